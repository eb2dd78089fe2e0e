"""Figures that are out by a factor get a question, and those that are merely unusual get none."""

from itertools import permutations

import pytest

from bot.render.renderer import get_renderer
from planning.files import Conventions, Draft, QuestionError, read
from tests.planning.files import containers
from tests.planning.files.containers import Formatted
from tests.planning.files.uploads import CLEAN, codes, refusal, sent, typed_rows

TABLES = CLEAN | {
    "articles": "article,stock_t,backlog_t,weight_g,pieces_per_pallet\nJAR,400,0,200,1000\nBEER,50,0,250,1000\n"
    "WINE,120,2,200,2000\n",
    "demand": "date,article,demand_t\n2027-03-11,JAR,250\n2027-03-12,BEER,200\n2027-03-13,JAR,180\n"
    "2027-03-14,BEER,145\n2027-03-14,WINE,160\n",
}
STORED = read(sent({f"{table}.csv": text for table, text in TABLES.items()})).draft
IN_ONE = {
    "bottles": {"JAR": 200e-6, "BEER": 250e-6, "WINE": 200e-6},
    "thousand-bottles": {"JAR": 0.2, "BEER": 0.25, "WINE": 0.2},
    "pallets": {"JAR": 0.2, "BEER": 0.25, "WINE": 0.4},
}
SIZES = {"t": 1, "kg": 1e-3, "min": 1 / 60, "days": 24}


def rewritten(table, columns, unit):
    """The table with these columns in another unit, or divided by a number, and its headers as they were."""
    header, *rows = typed_rows(TABLES[table])
    for row in rows:
        size = IN_ONE[unit][row[header.index("article")]] if unit in IN_ONE else SIZES.get(unit, unit)
        row[:] = [cell / size if name in columns else cell for name, cell in zip(header, row, strict=True)]
    return containers.plain_csv([header, *rows]).decode()


def reading(tables, base=None, answers=()):
    """Read these tables on top of `base`, or else as part of a whole plant."""
    files = {f"{table}.csv": text for table, text in (tables if base else TABLES | tables).items()}
    return read(sent(files), base or Draft(), Conventions(decimal="point", answers=tuple(answers)))


def asked(tables, base=None, answers=()):
    with pytest.raises(QuestionError) as error:
        reading(tables, base, answers)
    (question,) = error.value.questions
    assert words(question, "pt-BR") != words(question)
    return question


def words(question, language="en"):
    problems = (question.problem, *(option.label for option in question.options))
    return " ".join(get_renderer(language).text("common.problem", each) for each in problems).replace("\xa0", " ")


def values(question):
    return [option.value.partition("as-is")[0] or "as-is" for option in question.options]


TIMES, RATES, STOCK = ("setup_h", "warmup_h"), ("pull_t_per_day", "good_t_per_day"), ("stock_t", "backlog_t")


@pytest.mark.parametrize("base", [None, STORED], ids=["whole", "update"])
@pytest.mark.parametrize(
    ("table", "columns", "unit"),
    [
        ("demand", ["demand_t"], "kg"),
        ("demand", ["demand_t"], "bottles"),
        ("demand", ["demand_t"], "thousand-bottles"),
        ("articles", STOCK, "kg"),
        ("articles", ["stock_t"], "kg"),
        ("articles", STOCK, "bottles"),
        ("rates", RATES, "kg"),
        ("rates", RATES, "bottles"),
        ("changeovers", TIMES, "min"),
        ("changeovers", ["setup_h"], "min"),
        ("changeovers", TIMES, "days"),
    ],
)
def test_a_column_in_another_unit_is_asked_about_and_converted(table, columns, unit, base):
    tables = {table: rewritten(table, columns, unit)}
    question = asked(tables, base)
    assert values(question)[0] == unit == question.problem.details["causes"][0][0]
    draft = reading(tables, base, [(question.key, unit)]).draft
    assert draft.plant().arrays.loss.sum() == pytest.approx(STORED.plant().arrays.loss.sum())
    assert table == "changeovers" or draft == STORED


@pytest.mark.parametrize(("table", "columns"), [("demand", ["demand_t"]), ("articles", STOCK)])
def test_pallets_show_against_the_previous_version(table, columns):
    tables = {table: rewritten(table, columns, "pallets")}
    question = asked(tables, STORED)
    assert values(question)[0] == "pallets"
    assert reading(tables, STORED, [(question.key, "pallets")]).draft == STORED


@pytest.mark.parametrize(
    ("table", "text", "unit"),
    [
        ("demand", TABLES["demand"].replace("demand_t", "demand (kg)"), "t"),
        ("articles", TABLES["articles"].replace("_t", " (kg)"), "t"),
        ("articles", rewritten("articles", ["weight_g"], 1000), "kg"),
        ("demand", rewritten("demand", ["demand_t"], 1000), "kt"),
        ("rates", rewritten("rates", RATES, 24), "t/h"),
        ("plant", TABLES["plant"].replace("260", "260000"), "kg"),
        ("plant", TABLES["plant"].replace("2000", "2000000"), "kg"),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_small_figures_and_settings_are_asked_about_too(table, text, unit):
    question = asked({table: text})
    assert reading({table: text}, answers=[(question.key, unit)]).draft == STORED


def test_the_question_gives_both_figures_and_offers_only_what_can_be_applied():
    tables = {
        "demand": rewritten("demand", ["demand_t"], "bottles"),
        "articles": "article,stock_t\nJAR,1\nBEER,5\nWINE,9",
    }
    question = asked(tables)
    assert values(question) == ["kg", "as-is"]
    assert "add up to 4,330,000 t. But the furnace melts only 1,040 t in 4 days." in words(question)
    assert "look like bottles." in words(question)
    assert "To convert bottles I need weight_g" in words(question)


def test_a_column_beside_the_wrong_one_keeps_its_unit_if_that_is_likelier():
    tables = {"articles": "article,stock_t,safety_stock_t\nJAR,400000,200\nBEER,50000,150\nWINE,120000,0"}
    articles = reading(tables, answers=[(asked(tables).key, "kg")]).draft.articles
    assert [(each.stock_t, each.safety_stock_t) for each in articles] == [(50, 150), (400, 200), (120, 0)]


@pytest.mark.parametrize(
    ("table", "text"),
    [("demand", "date,article,quantity\n2027-03-12,JAR,3000"), ("articles", "article,stock\nBEER,5000")],
)
def test_a_single_row_in_kilograms_is_asked_about(table, text):
    assert "kg" in values(asked({table: text}, STORED))


def test_as_it_is_holds_for_these_figures_alone():
    tables = {"demand": rewritten("demand", ["demand_t"], "kg").replace("demand_t", "quantity")}
    question = asked(tables, STORED)
    answers = [(question.key, question.options[-1].value)]
    assert reading(tables, STORED, answers).draft.demand[0].demand_t == 250_000
    assert values(asked({"demand": tables["demand"].replace("250000", "240000")}, STORED, answers))[0] == "kg"


def test_a_remembered_unit_does_not_shrink_a_later_file():
    question = asked({"demand": rewritten("demand", ["demand_t"], "kg").replace("demand_t", "quantity")}, STORED)
    tables, answers = {"demand": TABLES["demand"].replace("demand_t", "quantity")}, [(question.key, "kg")]
    again = asked(tables, STORED, answers)
    assert reading(tables, STORED, [*answers, (again.key, "t")]).draft == STORED


def test_correcting_a_wrong_version_needs_no_answer():
    tables = {"changeovers": rewritten("changeovers", TIMES, "days")}
    question = asked(tables)
    wrong = reading(tables, answers=[(question.key, question.options[-1].value)]).draft
    assert reading({"changeovers": TABLES["changeovers"]}, wrong).draft == STORED


@pytest.mark.parametrize(
    ("table", "old", "new", "row", "base"),
    [
        ("demand", "145", "145000", 5, None),
        ("demand", "145", "0.145", 5, STORED),
        ("articles", "BEER,50", "BEER,50000", 3, None),
        ("articles", "250", "0.25", 3, None),
        ("rates", "144", "1440", 4, None),
        ("changeovers", "2.5,4", "2.5,90", 5, None),
        ("changeovers", "1.5", "0.0625", 2, None),
    ],
)
def test_a_wild_cell_is_named_by_its_row(table, old, new, row, base):
    tables = {table: TABLES[table].replace(old, new)}
    question = asked(tables, base)
    assert (question.problem.code, question.problem.row, question.remember) == ("figure_wild", row, False)
    assert any(new.split(",")[-1] in line for line in question.sample)
    assert [(each.code, each.row) for each in refusal(reading, tables, base, [(question.key, "wrong")])] == [
        ("figure_wrong", row)
    ]
    assert table == "changeovers" or reading(tables, base, [(question.key, "as-is")]).draft != STORED


@pytest.mark.parametrize("order", list(permutations(("plant", "articles", "demand"))), ids="-".join)
@pytest.mark.parametrize("unit", ["kg", "bottles", "thousand-bottles"])
def test_tables_may_come_one_at_a_time_in_any_order(order, unit):
    tables, draft, count = TABLES | {"demand": rewritten("demand", ["demand_t"], unit)}, Draft(), 0
    for names in (("machines", "rates", "changeovers"), *((name,) for name in order)):
        files = sent({f"{name}.csv": tables[name] for name in names})
        try:
            draft = read(files, draft).draft
        except QuestionError as error:
            (question,), count = error.questions, count + 1
            assert words(question, "pt-BR") != words(question)
            draft = read(files, draft, Conventions(answers=((question.key, unit),))).draft
    assert (draft, count) == (STORED, 1)


def test_a_stored_table_that_is_called_wrong_holds_the_plant_up():
    early = read(sent({"demand.csv": TABLES["demand"].replace("145", "14500")})).draft
    rest = {table: text for table, text in TABLES.items() if table != "demand"}
    question = asked(rest, early)
    assert "BEER: This is 14,500 t, where the rest go up to 250 t." in words(question)
    assert codes(refusal(reading, rest, early, [(question.key, "wrong")])) == ["stored_wrong"]


def test_a_stray_date_does_not_hide_a_wrong_unit():
    question = asked({"demand": rewritten("demand", ["demand_t"], "kg") + "2099-12-31,JAR,10000\n"})
    assert question.problem.details["others"] == (260 * 36, 36)


@pytest.mark.parametrize("base", [None, STORED], ids=["whole", "update"])
@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("demand", rewritten("demand", ["demand_t"], 1 / 2.5)),
        ("demand", rewritten("demand", ["demand_t"], 10)),
        ("demand", "date,article,demand_t\n2027-03-12,JAR,0.4"),
        ("demand", "month,article,demand_t\n2027-03,JAR,4000\n2027-04,JAR,4200\n2027-03,BEER,3000\n2027-04,WINE,5"),
        ("articles", TABLES["articles"].replace("JAR,400", "JAR,1900").replace("BEER,50", "BEER,1500")),
        ("articles", TABLES["articles"].replace("BEER,50", "BEER,0.4")),
        ("changeovers", TABLES["changeovers"].replace("2.5,4", "18,36")),
        ("changeovers", TABLES["changeovers"].replace("2.5,4", "45,70")),
        ("changeovers", "machine,from_article,to_article,setup_h,warmup_h\n*,*,*,0.25,0"),
        ("changeovers", "machine,from_article,to_article,setup_h,warmup_h\n*,*,*,0,0"),
        ("plant", TABLES["plant"].replace("2000", "100")),
        ("plant", TABLES["plant"].replace("2000", "999999")),
        ("plant", TABLES["plant"].replace("260", "100")),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_what_is_merely_unusual_gets_no_question(table, text, base):
    assert reading({table: text}, base).draft != STORED


def test_long_changeovers_beside_an_ordinary_one_are_no_minutes():
    text = "machine,from_article,to_article,setup_h,warmup_h\n*,*,*,2,2\n*,JAR,BEER,30,12\n*,BEER,JAR,30,12"
    assert sorted(rule.setup_h for rule in reading({"changeovers": text}).draft.changeovers) == [2, 30, 30]


def test_a_count_far_below_the_last_may_be_one_warehouse():
    tables = {"articles": "article,warehouse,stock_t\nJAR,Recife,40\nBEER,Recife,12\nWINE,Recife,100"}
    question = asked(tables, STORED)
    assert "152 t in all, where that had 570 t. It lists only the warehouse “Recife”" in words(question)
    assert (values(question), question.remember) == (["part", "as-is"], False)
    assert codes(refusal(reading, tables, STORED, [(question.key, "part")])) == ["count_wrong"]
    assert reading(tables, STORED, [(question.key, "as-is")]).draft.articles[1].stock_t == 40


def test_a_count_far_above_the_last_may_be_in_another_unit():
    tables = {"articles": "article,stock\nJAR,1210\nBEER,600\nWINE,1300"}
    question = asked(tables, STORED)
    assert "It states no unit" in words(question)
    assert [each.stock_t for each in reading(tables, STORED, [(question.key, "pallets")]).draft.articles] == [
        150,
        242,
        520,
    ]


def test_one_warehouse_of_several_is_not_held_against_the_whole_stock():
    files = {
        "stock plant": "article,stock (thousand bottles)\nJAR,400\nBEER,50\nWINE,120",
        "stock dc": "article,stock_t\nJAR,320\nBEER,37.5\nWINE,96",
    }
    assert reading(files, STORED).draft == STORED


def test_an_overload_gets_a_note():
    assert "demand_overload" in codes(reading({"demand": rewritten("demand", ["demand_t"], 1 / 2.5)}).notes)


@pytest.mark.parametrize(("header", "answer"), [("demand_t", "shown"), ("demand (kg)", "stored")])
def test_a_number_shown_in_thousands_is_asked_about(header, answer):
    _, *rows = typed_rows(TABLES["demand"])
    rows = [[day, name, Formatted(tonnes * 1000, "#,##0.0,", "")] for day, name, tonnes in rows]
    tables = {"demand": containers.xlsx([["date", "article", header], *rows])}
    question = asked(tables)
    assert "shows 250 but holds 250,000" in words(question)
    assert reading(tables, answers=[(question.key, answer)]).draft == STORED
