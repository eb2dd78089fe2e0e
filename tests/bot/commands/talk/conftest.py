"""Wednesday 3 March at the steady plant, whose plan ends on the 10th. M2 goes from BEER to WINE on Thursday.

JAR opens the day with 120 t, BEER with 190 t and WINE with 80 t. Order 4711, 200 t of WINE for Friday, leaves WINE 90 t
short on Friday and 30 t on Saturday.
"""

from dataclasses import replace

import pytest

from bot.commands.turn import Turn
from bot.render.markup import parse
from planning import scenario
from planning.plant import Demand
from tests.plants import day, with_article
from tests.running import go_to, start_running, steady_plant


@pytest.fixture(autouse=True)
def jobs_only_say_what_they_are(monkeypatch):
    def submit(turn, task, **_):
        if not task.background:
            words = scenario.write(task.changes) if task.kind == "whatif" else getattr(task, "article", "")
            turn.post(parse(f"<p>job {task.kind} {words}</p>"))

    monkeypatch.setattr(Turn, "submit", submit)


@pytest.fixture
def wednesday(chat):
    plant = with_article(steady_plant(), "JAR", weight_g=200, safety_stock_t=135)
    plant = with_article(plant, "WINE", weight_g=500)
    order = Demand(day(4), "WINE", 200, order="4711", customer="Adega Aurora")
    start_running(chat, replace(plant, demand=(*plant.demand, order)))
    go_to(chat, 2)
    yield chat
    assert chat.store.version().number == 1 or chat.changes_data, "free text changed the data"


@pytest.fixture(autouse=True)
def data_stay(chat):
    chat.changes_data = False
