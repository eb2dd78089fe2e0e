"""Demand by week and month, and demand outside the horizon."""

from datetime import date, timedelta

import pytest

from planning.files import read
from tests.planning.files.uploads import CLEAN, STORED, codes, refusal, sent, xlsx


def daily(first, days, tonnes):
    return {first + timedelta(days=day): tonnes for day in range(days)}


def demand_in(files):
    reading = read(sent(files), STORED)
    return {row.date: row.demand_t for row in reading.draft.demand}, reading.notes


def shown_as_months(book):
    for cell in book["demand"][1][1:]:
        cell.number_format = "mmm-yy"


WEEKS = [
    "article,2027-W11,2027-W12\nJAR,70,140",
    "Artigo;Semana 11;Semana 12\nJAR;70;140",
    "article,Week of 15 Mar,Week of 22 Mar\nJAR,70,140",
    "Demanda semanal\nArtigo;15/03/2027;22/03/2027\nJAR;70;140",
    "week,article,demand_t\n2027-03-15,JAR,70\n2027-03-22,JAR,140",
    "week ending,article,demand_t\n2027-03-21,JAR,70\n2027-03-28,JAR,140",
    "Ano;Semana;Artigo;Demanda\n2027;11;JAR;70\n2027;12;JAR;140",
    "date,article,demand (t/week)\n2027-03-15,JAR,70\n2027-03-22,JAR,140",
    "week,article,demand (t/day)\nW11,JAR,10\nW12,JAR,20",
    "Artigo;15/03 a 21/03;22/03 a 28/03\nJAR;70;140",
]
MONTHS = [
    "Artigo;mar/27;abr/27\nJAR;310;600",
    "article,March 2027,April 2027\nJAR,310,600",
    "Artigo;Março;Abril\nJAR;310;600",
    "date,article,demand_t\n2027-03,JAR,310\n04/2027,JAR,600",
    "Mês;Artigo;Demanda\n2027-03-01;JAR;310\n2027-04-01;JAR;600",
    xlsx({"demand": "article,2027-03-01,2027-04-01\nJAR,310,600"}, shown_as_months),
]


@pytest.mark.parametrize("text", WEEKS)
def test_weekly_demand_is_spread_over_seven_days_and_says_so(text):
    demand, notes = demand_in({"orders.csv": text})
    assert demand == daily(date(2027, 3, 15), 7, 10) | daily(date(2027, 3, 22), 7, 20)
    assert "demand_spread" in codes(notes)


@pytest.mark.parametrize("content", MONTHS, ids=lambda content: str(content)[:20])
def test_monthly_demand_is_spread_over_its_month_and_says_so(content):
    demand, notes = demand_in({"orders.xls": content})
    assert demand == daily(date(2027, 3, 1), 31, 10) | daily(date(2027, 4, 1), 30, 20)
    assert {"demand_spread", "demand_before_horizon"} <= set(codes(notes))


def test_dates_a_week_apart_are_due_dates_unless_called_weekly():
    demand, notes = demand_in({"demand.csv": "article,2027-03-12,2027-03-19,2027-03-26\nJAR,7,7,7"})
    assert demand == {date(2027, 3, day): 7 for day in (12, 19, 26)}
    assert "demand_not_spread" in codes(notes)


@pytest.mark.parametrize(("name", "header"), [("demanda mensal.csv", "date"), ("d.csv", "Data (dia/mês/ano)")])
def test_daily_demand_is_not_spread_for_a_word_in_a_name(name, header):
    assert demand_in({name: CLEAN["demand"].replace("date", header)})[1] == ()


def test_demand_per_week_on_daily_dates_is_refused():
    upload = {"demand.csv": CLEAN["demand"].replace("demand_t", "demand (t/week)")}
    assert codes(refusal(demand_in, upload)) == ["demand_spacing"]


def test_demand_outside_the_horizon_is_kept_and_reported():
    demand, notes = demand_in({"demand.csv": "date,article,demand_t\n2027-03-10,JAR,3\n2027-03-15,JAR,4"})
    assert demand == {date(2027, 3, 10): 3, date(2027, 3, 15): 4}
    assert {note.code: note.details["tonnes"] for note in notes} == {
        "demand_before_horizon": 3,
        "demand_after_horizon": 4,
    }


def test_files_for_different_days_join():
    header = "date,article,demand_t\n"
    demand, _ = demand_in({"a.csv": header + "2027-03-11,JAR,3", "b.csv": header + "2027-03-12,JAR,4"})
    assert demand == {date(2027, 3, 11): 3, date(2027, 3, 12): 4}


def test_a_table_with_no_rows_is_allowed():
    demand, notes = demand_in({"demand.csv": "date,article,demand_t\n"})
    assert (demand, codes(notes)) == ({}, ["demand_none"])


@pytest.mark.parametrize("name", ["Estoque projetado.csv", "Plano de produção.csv"])
def test_a_matrix_named_as_something_else_is_not_demand(name):
    assert "column_missing" in codes(refusal(demand_in, {name: "Artigo,2027-03-11,2027-03-12\nJAR,5,6"}))
