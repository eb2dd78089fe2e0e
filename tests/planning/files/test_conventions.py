"""1.250 and 03/04/2027: settled by the upload where it can, and otherwise asked about."""

from datetime import date

import pytest

from planning.files import AmbiguityError, Conventions, read
from tests.planning.files.uploads import codes, read_as_is, refusal, sent

STOCK = {"articles.csv": "article;stock_t;backlog_t\nJAR;1.250;0\n"}
ORDER = {"demand.csv": "date;article;demand_t\n03/04/2027;JAR;5\n"}


def stock(files, **answers):
    return read_as_is(sent(files), **answers).draft.articles[0].stock_t


def due(files, **answers):
    return read(sent(files), conventions=Conventions(**answers)).draft.demand[0].date


def test_a_number_that_reads_two_ways_is_asked_about():
    with pytest.raises(AmbiguityError) as raised:
        stock(STOCK)
    problem = raised.value.problem
    assert (raised.value.kind, problem.row, problem.column, problem.value) == ("decimal", 2, "stock_t", "1.250")
    assert problem.details == {"point": 1.25, "comma": 1250}
    assert (stock(STOCK, decimal="point"), stock(STOCK, decimal="comma")) == (1.25, 1250)


def test_a_date_that_reads_two_ways_is_asked_about():
    with pytest.raises(AmbiguityError) as raised:
        due(ORDER)
    assert (raised.value.kind, raised.value.problem.value) == ("dates", "03/04/2027")
    assert (due(ORDER, dates="dmy"), due(ORDER, dates="mdy")) == (date(2027, 4, 3), date(2027, 3, 4))


def test_another_file_settles_it_and_beats_a_remembered_answer():
    assert stock(STOCK | {"demand.csv": "date;article;demand_t\n2027-03-04;JAR;5,5"}, decimal="point") == 1250
    assert due(ORDER | {"calendar.csv": "from;machine;rule\n03/13/2027;M1;down"}, dates="dmy") == date(2027, 3, 4)


def test_a_file_s_own_cells_beat_the_other_files():
    files = {"articles.csv": STOCK["articles.csv"] + "POT;2,5;0", "d.csv": "date;article;demand_t\n2027-03-04;JAR;5.5"}
    assert stock(files) == 1250


def test_a_comma_separated_file_does_not_vouch_for_the_points_of_a_semicolon_one():
    with pytest.raises(AmbiguityError):
        stock(STOCK | {"demand.csv": "date,article,demand_t\n2027-03-04,JAR,5.5"})


def test_names_and_unknown_columns_are_no_evidence():
    with pytest.raises(AmbiguityError):
        stock({"articles.csv": "article;stock_t;height\n1.5;1.250;2.5\n"})


def test_a_file_with_both_date_orders_is_refused():
    both = ORDER["demand.csv"] + "13/04/2027;JAR;5\n04/14/2027;JAR;5\n"
    assert codes(refusal(due, {"demand.csv": both}, dates="dmy")) == ["dates_mixed"]


@pytest.mark.parametrize(("text", "tonnes"), [("0.125", 0.125), ("1234,567", 1234.567), ("1.250.000", 1_250_000)])
def test_a_number_that_reads_one_way_needs_no_answer(text, tonnes):
    assert stock({"articles.csv": STOCK["articles.csv"].replace("1.250", text)}) == tonnes


def test_a_remembered_answer_is_stated_when_it_decides():
    (note,) = read(sent(STOCK), conventions=Conventions("comma", "mdy")).notes
    assert (note.code, note.value, note.details) == ("answer_used", "1.250", {"answer": "comma"})


@pytest.mark.parametrize(
    "files",
    [
        {"articles.csv": "article,stock_t,backlog_t\nJAR,1.250,0\n"},
        {"articles.csv": "Artigo,Estoque,Atraso\nJAR,1.250,0\n"},
        {"articles.csv": 'article,stock_t,backlog_t\nJAR,"1,250",0\n'},
        {"demand.csv": "date,article,demand_t\n13/03/2027,JAR,1.250\n"},
        {"articles.csv": "article,stock_t\nJAR,1.250\n", "demand.csv": "date;article;demand_t\n2027-03-04;JAR;5,5"},
    ],
)
def test_a_number_that_nothing_settles_is_asked_about_even_under_the_clean_headers(files):
    with pytest.raises(AmbiguityError):
        read(sent(files))
