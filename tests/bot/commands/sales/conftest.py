"""On day 2, JAR opens with 120 t and gains 10 t a day. BEER closes that day with 260 t, and the plan with 50 t."""

from dataclasses import replace

import pytest

from bot.commands.daily import morning
from bot.commands.sales import sooner
from planning.analysis.rush import Rush
from planning.result import Result
from planning.running.replan import Replan
from tests.plants import with_article
from tests.running import go_to, start_running, steady_plant


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(sooner, "rush", lambda *_, **__: Rush())
    monkeypatch.setattr(morning, "replan", lambda plant, **_: Replan(plant, Result("unknown")))
    monkeypatch.setattr(morning, "schedule_chart", lambda *_: b"chart")


@pytest.fixture
def running(make_chat):
    """`running(*orders)` starts the plant with those orders too, and goes to day 2."""

    def start(*orders, **settings):
        chat, plant = make_chat(**settings), with_article(steady_plant(), "JAR", weight_g=500)
        start_running(chat, replace(plant, demand=(*plant.demand, *orders)))
        go_to(chat, 2)
        return chat

    return start
