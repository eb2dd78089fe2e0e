"""Cells in which a number could be a day, a week, a month or a year."""

from datetime import date

import pytest

from bot.render.renderer import get_renderer
from planning.files import read
from tests.planning.files.uploads import STORED, codes, places, refusal, sent


def demand(table, stored=STORED):
    return read(sent({"demand.csv": table}), stored).draft.demand


def days(text):
    rows = demand(f"date;article;demand_t\n{text};JAR;70")
    return f"{rows[0].date}..{rows[-1].date}"


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("12-14 Jan", "2027-01-12..2027-01-14"),
        ("25 Jan-31 Jan", "2027-01-25..2027-01-31"),
        ("12-Jan-14-Jan", "2027-01-12..2027-01-14"),
        ("11/jan-17/jan", "2027-01-11..2027-01-17"),
        ("28 Dec-3 Jan", "2026-12-28..2027-01-03"),
        ("week of 11-17 Jan", "2027-01-11..2027-01-17"),
        ("Semana 11 jan-17 jan", "2027-01-11..2027-01-17"),
        ("12-Jan-27", "2027-01-12..2027-01-12"),
        ("12-Jan-14", "2014-01-12..2014-01-12"),
        ("Jan-12-27", "2027-01-12..2027-01-12"),
        ("12 Jan 27", "2027-01-12..2027-01-12"),
        ("Jan 12, 27", "2027-01-12..2027-01-12"),
        ("week 2 of 2027", "2027-01-11..2027-01-17"),
        ("week 2 of 2027 - week 4 of 2027", "2027-01-11..2027-01-31"),
        ("Week 02-27", "2027-01-11..2027-01-17"),
        ("W02/24", "2024-01-08..2024-01-14"),
        ("semana 4 de janeiro", "2027-01-04..2027-01-10"),
        ("w/c 3 Jan", "2027-01-03..2027-01-09"),
        ("Sep 5 - 11, 2027", "2027-09-05..2027-09-11"),
        ("Sep 5 - Nov 2027", "2027-09-05..2027-11-30"),
        ("20 Sep - 11/2027", "2027-09-20..2027-11-30"),
    ],
)
def test_each_number_is_read_as_what_it_is(text, period):
    assert days(text) == period


@pytest.mark.parametrize(
    "text",
    [
        "12 Jan-14", "12, 14 Jan", "12/14 Jan", "12-14/01", "1/12-14", "12.-14.01", "Sep 5 - 11/2027", "week 25-27",
        "week 25..27", "2027-W10-12", "week 2027-02", "week of March", "week 2 of January", "semana 2 de janeiro",
        "Semana 11-17 Jan", "Week 2 11/01",
    ],
)  # fmt: skip
def test_a_cell_that_can_mean_different_days_is_refused(text):
    problems = refusal(days, text)
    assert places(problems) == [("date_unclear", 2, "date", text)]
    assert "can mean different days" in get_renderer().text("general.problems", problems)
    assert "dias diferentes" in get_renderer("pt-BR").text("general.problems", problems)


@pytest.mark.parametrize("text", ["week 10-12", "Semana 11/01", "Week 10 Mar 08", "28-03 Feb", "Jan 28 - 3, 2027"])
def test_a_day_or_a_week_is_not_taken_for_a_distant_year_or_month(text):
    assert codes(refusal(days, text)) == ["not_a_date"]


def test_ranges_head_a_matrix():
    rows = demand("article;1-7 Mar;8-14 Mar\nJAR;7;14")
    assert {row.date: row.demand_t for row in rows} == {date(2027, 3, day): 1 + (day > 7) for day in range(1, 15)}


def test_an_unclear_last_column_of_a_matrix_is_refused_and_not_passed_over():
    problems = refusal(demand, "article;week 23;week 24;week 25-27\nJAR;7;7;21")
    assert places(problems) == [("date_unclear", 1, "week 25-27", "week 25-27")]
