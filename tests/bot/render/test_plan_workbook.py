import io
from dataclasses import replace

import openpyxl
import pytest

from bot.render.plan_workbook import plan_workbook
from bot.render.renderer import get_renderer
from planning import files
from planning.alerts import find_alerts
from planning.evaluate import evaluate
from planning.plant import Demand
from planning.result import Result
from tests.plants import day, plan_of, renamed, small_plant
from tests.running import SITE_PLAN, steady_site

PLANT = renamed(renamed(small_plant(), "JAR", "=1+1"), "WINE", "00123")
PLAN = plan_of(M1="=1+1 BEER BEER BEER", M2="BEER BEER 00123 00123")


def workbook(language):
    evaluation = evaluate(PLANT, PLAN)
    result = Result("feasible", PLAN, evaluation.costs, 100.0)
    return plan_workbook(evaluation, result, find_alerts(evaluation), get_renderer(language, "BRL"), "Plan 1")


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_the_plan_loads_back_and_no_report_is_taken_for_a_table(language):
    reading = files.read([files.Source("plan-1.xlsx", workbook(language))], files.Draft.of(PLANT))
    assert (reading.plan, reading.draft, reading.notes) == (PLAN, files.Draft.of(PLANT), ())


def test_no_cell_is_a_formula_and_costs_are_numbers():
    book = openpyxl.load_workbook(io.BytesIO(workbook("en")))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert dict(book.worksheets[0].values)["Changeovers"] == pytest.approx(18_600)


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_a_site_s_workbook_has_its_events_and_loads_back_with_its_idle_days(language):
    site = steady_site()
    site = replace(site, demand=(*site.demand, Demand(day(4), "WINE", 500, "firm")))
    priced = evaluate(site, SITE_PLAN)
    data = plan_workbook(priced, Result("feasible"), find_alerts(priced), get_renderer(language, "BRL"), "Plan 1")
    reading = files.read([files.Source("plan-1.xlsx", data)], files.Draft.of(site))
    assert (reading.plan, reading.notes) == (SITE_PLAN, ())
    changeovers, colours, idle, firm, furnaces = (
        list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data)).worksheets[4:9]
    )
    assert [bool(row[-1]) for row in changeovers[1:]] == [True, True, False]
    assert (colours[1][:3], colours[1][-2:]) == (("F1", "amber", "flint"), (600, 61_000))
    assert (idle[1][0], idle[1][4], firm[1][0]) == ("M3", 4, "WINE")
    assert 100 * sum(row[-1] for row in furnaces[1:]) == priced.costs["drain"]
