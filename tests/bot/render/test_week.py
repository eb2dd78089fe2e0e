"""The week's sheet stays on one page, with nothing lost, for a large plant with awkward names."""

import io
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from pypdf import PdfReader

from bot.render.charts import WeekSheet, week_pdf
from bot.render.charts.canvas import text_width
from bot.render.charts.page import SMALLEST_PT, fitted
from bot.render.renderer import get_renderer
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Article, Machine, Rate
from planning.running.machine_days import machine_days
from tests.plants import day
from tests.running import steady_plant

NAMES = "Garrafa âmbar retornável 600 ml", r"$5 \frac{ <b>$"


@pytest.mark.slow
@pytest.mark.parametrize(("count", "pages"), [(20, 1), (32, 2)])
def test_many_machines_keep_every_figure_and_name(count, pages):
    machines = tuple(Machine(f"Máquina {m}", NAMES[0]) for m in range(count))
    plant = replace(
        steady_plant(days=7),
        articles=tuple(Article(name, weight_g=250) for name in NAMES),
        machines=machines,
        rates=tuple(Rate(each.name, name, 110, 100) for each in machines for name in NAMES),
        demand=(),
    )
    plan = Plan(day(0), plant.arrays.machines, ((NAMES[0],) * 6 + (NAMES[1],),) * count)
    sheet = WeekSheet(day(0), tuple(machine_days(evaluate(plant, plan))), "", (1,), "draft", datetime.now(UTC))
    read = PdfReader(io.BytesIO(week_pdf(sheet, get_renderer("pt-BR").in_units("bottles", plant.articles)))).pages
    text = " ".join(" ".join(page.extract_text() for page in read).split())
    assert len(read) == pages
    assert [text.count(each) for each in (" → ".join(NAMES), "300.000 garrafas", "T1 4 h · T2 4 h")] == [count] * 3


@pytest.mark.parametrize("name", [*NAMES, "W" * 200, "GARRAFA-LONG-NECK-355-AMBAR", "A"])
@pytest.mark.parametrize("tall", [0, 9, 30])
def test_a_name_fits_its_box_and_can_be_read(name, tall):
    text, size = fitted(name, 10, 55, tall)
    lines = text.split("\n")
    assert size >= SMALLEST_PT and max(map(text_width, lines)) * size <= 55.001
    assert len(lines) * size <= (tall or 10)
