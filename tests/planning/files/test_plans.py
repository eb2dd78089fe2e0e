"""A planner's own plan, as a list or a grid."""

from datetime import date

import pytest

from bot.render.plan_workbook import plan_workbook
from bot.render.renderer import get_renderer
from planning.evaluate import evaluate
from planning.files import Source, plan_csv, read, read_plan
from tests.planning.files.uploads import CLEAN, PLANT, STORED, codes, places, refusal, xlsx
from tests.plants import plan_of

PLAN = plan_of(date(2027, 3, 11), M1="JAR JAR JAR BEER", M2="BEER WINE WINE WINE")
LIST = plan_csv(PLAN).decode()
GRID = "Máquina,11/03/2027,12/03/2027,13/03/2027,14/03/2027\nm2,beer,WINE,WINE,WINE\nM1,JAR,JAR,JAR,BEER\n"
FORMS = {
    "list": LIST,
    "list with its output": LIST.replace("\n", ",99\n").replace("article,99", "article,tonnes"),
    "grid": GRID,
    "grid with a blank corner": GRID.removeprefix("Máquina"),
    "dates down the side": "Data,M1,M2\n46457,JAR,BEER\n46458,JAR,WINE\n46459,JAR,WINE\n46460,BEER,WINE\n",
    "runs": "machine,article,from,to\nM1,JAR,2027-03-11,2027-03-13\nM1,BEER,2027-03-14,2027-03-14\n"
    "M2,BEER,2027-03-11,2027-03-11\nM2,WINE,2027-03-12,2027-03-14\n",
    "runs as merged cells": xlsx({"Sheet1": GRID}, lambda book: book["Sheet1"].merge_cells("B3:D3")),
    "among other sheets": xlsx({"▸ Schedule": GRID.replace("JAR", "BEER"), "Plano": LIST, "stock": CLEAN["articles"]}),
}


def plan_in(content):
    return read_plan(Source("mine.csv", content.encode() if isinstance(content, str) else content), PLANT)


@pytest.mark.parametrize("name", FORMS)
def test_a_plan_reads_the_same_in_any_shape(name):
    assert plan_in(FORMS[name]) == PLAN


def test_a_plan_in_an_upload_leaves_the_plant_alone():
    reading = read([Source("x.csv", LIST.encode())], STORED)
    assert (reading.plan, reading.draft) == (PLAN, STORED)


def test_an_unknown_name_is_refused_at_its_cell():
    assert places(refusal(plan_in, GRID.replace("JAR,BEER", "JAR,BEAR"))) == [
        ("article_unknown", 3, "14/03/2027", "BEAR")
    ]


def test_a_day_may_be_neither_skipped_nor_given_twice():
    assert codes(refusal(plan_in, LIST.replace("2027-03-12,M1,JAR\n", ""))) == ["plan_gap"]
    assert codes(refusal(plan_in, LIST + "2027-03-12,M1,BEER\n")) == ["rows_conflict"]
    assert codes(refusal(plan_in, FORMS["runs"].replace("BEER,2027-03-14", "BEER,2027-03-13"))) == ["rows_conflict"]


def test_a_file_with_no_plan_says_so():
    assert codes(refusal(plan_in, CLEAN["demand"])) == ["table_missing"]


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_a_plan_s_own_workbook_gives_its_plan_and_nothing_else(language):
    workbook = plan_workbook(evaluate(PLANT, PLAN), None, [], get_renderer(language), "Plan 1")
    reading = read([Source("plan.xlsx", workbook)], STORED)
    assert (reading.plan, [each.table for each in reading.tables], reading.notes) == (PLAN, ["plan"], ())
