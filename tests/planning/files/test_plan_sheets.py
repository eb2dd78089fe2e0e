"""A plan's workbook, edited and sent back."""

import csv
import io
from dataclasses import replace
from functools import cache

import openpyxl
import pytest

from bot.render.plan_workbook import plan_workbook
from bot.render.renderer import get_renderer
from planning.evaluate import evaluate
from planning.files import Draft, Source, read
from planning.plant import CalendarRule
from tests.planning.files.uploads import codes, places, refusal
from tests.plants import day, plan_of, renamed, small_plant
from tests.running import SITE_PLAN, steady_site

PLANT = small_plant()
PLAN = plan_of(M1="JAR BEER BEER BEER", M2="BEER BEER WINE WINE")
EDITED = plan_of(M1="JAR JAR BEER BEER", M2="BEER BEER WINE WINE")
LIST, GRID, RUNS = 1, 2, 3
IN_GRID, IN_LIST = {(GRID, "B3"): "jar "}, {(LIST, "C4"): "JAR"}


@cache
def written(plant, plan, language):
    return plan_workbook(evaluate(plant, plan), None, [], get_renderer(language), "Plan 1")


def opened(edits=(), language="en", plant=PLANT, plan=PLAN, *, released=False):
    """The workbook with those cells changed. If `released`, it is laid out as release 0.1.0 wrote it."""
    book = openpyxl.load_workbook(io.BytesIO(written(plant, plan, language)))
    for (sheet, cell), value in dict(edits).items():
        book.worksheets[sheet][cell] = value
    if released:
        book.worksheets[GRID].title = f"▸ {book.worksheets[GRID].title}"
        book.worksheets[GRID].delete_cols(len(plan.machines) + 2, 2)
        for sheet in book.worksheets[-2:]:
            book.remove(sheet)
    return book


def sent(book, plant=PLANT):
    book.save(saved := io.BytesIO())
    return read([Source("mine.xlsx", saved.getvalue())], Draft.of(plant))


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    ("edits", "language"), [(IN_GRID, "en"), (IN_GRID, "pt-BR"), (IN_LIST, "pt-BR"), (IN_GRID | IN_LIST, "en")]
)
def test_whichever_sheet_was_edited_counts(edits, language, released):
    reading = sent(opened(edits, language, released=released))
    assert (reading.plan, reading.plan_origin, reading.notes) == (EDITED, PLAN, ())


def test_two_edited_sheets_that_disagree_are_refused_at_their_cells():
    problems = refusal(sent, opened({(GRID, "C4"): "BEER"} | IN_LIST))
    assert codes(problems)[0] == "plan_sheets_differ"
    assert [(each.row, each.column, each.details["row"]) for each in problems[1:]] == [(3, "M1", 4), (4, "M2", 7)]


def test_edits_to_the_runs_are_named_and_never_make_the_wrong_sheet_count():
    both = IN_GRID | {(RUNS, "D2"): day(1), (RUNS, "C3"): day(2)}
    reading = sent(opened(both))
    assert (reading.plan, codes(reading.notes)) == (EDITED, ["plan_report_edited"])
    assert "plan_sheets_differ" in codes(refusal(sent, opened(both, released=True)))


def test_a_typo_is_refused_at_its_cell_with_the_article_meant():
    (problem,) = problems = refusal(sent, opened({(GRID, "C5"): "WINR"}))
    assert places(problems) == [("article_unknown", 5, "M2", "WINR")]
    assert (problem.file, problem.suggestions) == ("mine.xlsx › Schedule", ("WINE",))


@pytest.mark.parametrize(("typed", "code"), [(None, "plan_cell_empty"), ("parada", "plan_cell_down")])
def test_only_a_day_on_which_the_machine_is_down_needs_no_article(typed, code):
    book = opened({(GRID, "B4"): typed})
    assert codes(refusal(sent, book)) == [code]
    assert sent(book, replace(PLANT, calendar=(CalendarRule(day(2), day(2), "M1", "down"),))).plan == PLAN


def test_titles_remarks_merged_cells_hidden_rows_and_copies_do_no_harm():
    book = opened({(GRID, "D1"): "Obs", (GRID, "D3"): "ask Rui"})
    grid = book.copy_worksheet(book["Schedule"])
    grid.title = "Schedule (2)"
    grid.insert_rows(1)
    grid["A1"], grid.row_dimensions[3].hidden = "My week", True
    grid.merge_cells("B3:B4")
    assert sent(book).plan == EDITED


def test_days_may_be_taken_off_the_end_but_not_out_of_the_middle():
    assert sent(opened({(GRID, "B5"): None, (GRID, "C5"): None})).plan == PLAN.until(day(2))
    book = opened()
    book["Schedule"].delete_rows(3)
    assert set(codes(refusal(sent, book))) == {"plan_gap"}


@pytest.mark.parametrize(
    ("language", "dates", "delimiter"), [("en", "%Y-%m-%d", ","), ("en", "%m/%d/%Y", ","), ("pt-BR", "%d/%m/%Y", ";")]
)
def test_the_grid_alone_as_csv_under_any_name(language, dates, delimiter):
    plant = renamed(renamed(renamed(PLANT, "JAR", "10"), "BEER", "20"), "WINE", "30")
    book = opened({(GRID, "B3"): 10}, language, plant, plan_of(M1="10 20 20 20", M2="20 20 30 30"))
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [f"{cell:{dates}}" if hasattr(cell, "year") else cell for cell in row] for row in book.worksheets[GRID].values
    )
    reading = read([Source("semana.csv", text.getvalue().encode("cp1252"))], Draft.of(plant))
    assert (reading.plan, reading.notes) == (plan_of(M1="10 10 20 20", M2="20 20 30 30"), ())


@pytest.mark.parametrize(("language", "released"), [("en", True), ("pt-BR", False)])
def test_a_machine_is_stopped_and_restarted_in_the_grid(language, released):
    site, t = steady_site(), SITE_PLAN.idle[2].index(True)
    edits = {(GRID, f"D{t + 2}"): SITE_PLAN.articles[2][t], (GRID, "B2"): "Ociosa"}
    reading = sent(opened(edits, language, site, SITE_PLAN, released=released), site)
    idle = [list(row) for row in SITE_PLAN.idle]
    idle[2][t], idle[0][0] = False, True
    assert (reading.plan, reading.plan_origin) == (replace(SITE_PLAN, idle=tuple(map(tuple, idle))), SITE_PLAN)
