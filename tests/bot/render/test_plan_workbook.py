import io

import openpyxl
import pytest

from bot.render.plan_workbook import plan_workbook
from bot.render.renderer import get_renderer
from planning import files
from planning.alerts import find_alerts
from planning.evaluate import evaluate
from planning.result import Result
from tests.plants import plan_of, renamed, small_plant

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
