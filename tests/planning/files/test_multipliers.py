"""A multiplier such as "million" is applied or refused wherever it stands. A JAR weighs 200 g."""

import pytest

from bot.render.renderer import get_renderer
from tests.planning.files.uploads import STORED, codes, places, read_as_is, refusal, sent, xlsx

IN_TITLE = "Demand {}\ndate;article;demand\n2027-03-12;JAR;2"
IN_HEADER = "date;article;Demand {}\n2027-03-12;JAR;2"
LAYOUTS = [
    IN_TITLE,
    IN_HEADER,
    "Demand {}\narticle;2027-03-12;2027-03-13\nJAR;2;0",
    "article {};2027-03-12;2027-03-13\nJAR;2;0",
    "article;2027-03-12 {};2027-03-13\nJAR;2;0",
]


def draft(table, name="export.csv"):
    return read_as_is(sent({name: table}), STORED).draft


def tonnes(table, name="demand.csv"):
    return sum(row.demand_t for row in draft(table, name).demand)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("unit", "total"),
    [
        ("(million bottles)", 400),
        ("(millions of bottles)", 400),
        ("(milhões de garrafas)", 400),
        ("(million kg)", 2000),
        ("(mil garrafas)", 0.4),
        ("(kg)", 0.002),
        ("(mt)", 2),
    ],
)
def test_a_multiplier_is_applied_wherever_it_stands(layout, unit, total):
    assert tonnes(layout.format(unit)) == total


@pytest.mark.parametrize(
    "table",
    [
        IN_TITLE.format("in million bottles"),
        IN_TITLE.format("em milhões de garrafas"),
        "date;article;bottles\n;;millions\n2027-03-12;JAR;2",
        "article;2027-03-12;2027-03-13\n;million bottles;million bottles\nJAR;2;0",
        "Demand - million bottles\ndate;article;demand\n2027-03-12;JAR;2 million bottles",
        "Demand (million bottles)\ndate;article;demand_t\n2027-03-12;JAR;400",
        "Demanda (mil garrafas)\ndate;article;qty;unit\n2027-03-12;JAR;2000;milheiro",
    ],
)
def test_a_multiplier_counts_once(table):
    assert tonnes(table) == 400


def test_a_cell_s_format_may_show_the_multiplier():
    def shown_in_millions(book):
        book["demand"]["C2"].number_format = '0.0 "million bottles"'

    assert tonnes(xlsx({"demand": "date,article,demand\n2027-03-12,JAR,2"}, shown_in_millions), "d.xlsx") == 400


@pytest.mark.parametrize("layout", [IN_TITLE, IN_HEADER])
@pytest.mark.parametrize(
    "unit",
    [
        "(millions)", "(em milhões)", "(MM bottles)", "(mi garrafas)", "(M bottles)", "(MM)", "(billion bottles)",
        "(dúzias)", "(000s)", "(1,000 bottles)", "(x 1.000 garrafas)", "(10³ t)", "(mil milheiros)",
        "(2027, million bottles)",
    ],
)  # fmt: skip
def test_a_multiplier_that_cannot_be_read_is_refused(layout, unit):
    assert codes(refusal(tonnes, layout.format(unit))) in (["unit_unknown"], ["multiplier_unclear"])


@pytest.mark.parametrize(
    ("title", "table", "column"),
    [
        ("Demand - million bottles", "date;article;demand\n2027-03-12;JAR;2", "demand"),
        ("Demand in kg x 1000", "date;article;demand\n2027-03-12;JAR;2", "demand"),
        ("Demand (million bottles)", "date;article;Bottles\n2027-03-12;JAR;2", "Bottles"),
        ("Demand (thousands)", "date;article;qty;unit\n2027-03-12;JAR;2;un", "qty"),
        ("Demand (MM bottles)", "article;2027-03-12;2027-03-13\nJAR;2;0", ""),
        ("Rates (mil garrafas)", "machine;article;pull;good\nM1;JAR;2;1\nM2;BEER;2;1", "pull"),
        ("Plant (thousand t)", "setting;value\nstorage;2", "value"),
    ],
)
def test_a_title_s_multiplier_that_would_be_lost_is_refused(title, table, column):
    problems = refusal(draft, f"{title}\n{table}")
    assert places(problems) == [("multiplier_unclear", 2, column, title)]
    assert "has a multiplier" in get_renderer().text("general.problems", problems)
    assert "tem um multiplicador" in get_renderer("pt-BR").text("general.problems", problems)


def test_a_row_s_multiplier_under_a_header_of_bottles_is_refused():
    assert codes(refusal(tonnes, "date;article;bottles;unit\n2027-03-12;JAR;2;mil")) == ["units_conflict"]


@pytest.mark.parametrize(
    "words", ["(MI)", "Thousand Oaks", "Mil Sabores", "above 5 million bottles", "- 1000 g", "6 x 1000 ml", "(dd/mm)"]
)
def test_a_name_or_a_count_in_a_title_is_no_multiplier(words):
    assert tonnes(IN_TITLE.format(words)) == 2


def test_a_column_keeps_its_own_unit_beside_one_that_takes_the_title_s():
    articles = draft("Stock (thousand t)\narticle;stock;Backlog (t)\nJAR;1;5").articles
    jar = next(each for each in articles if each.name == "JAR")
    assert (jar.stock_t, jar.backlog_t) == (1000, 5)


@pytest.mark.parametrize(("unit", "pull"), [("(thousand bottles/day)", 100), ("(kg/h)", 12), ("(t/day)", 500)])
def test_rates_take_a_title_s_unit(unit, pull):
    table = f"Rates {unit}\nmachine;article;pull;good\nM1;JAR;500;400\nM2;BEER;500;400"
    assert draft(table).rates[0].pull_t_per_day == pull


def test_a_changeover_s_cost_takes_a_title_s_multiplier():
    (rule,) = draft("Trocas (R$ mil)\nfrom;to;setup;warmup;extra cost\n*;*;1;1;2").changeovers
    assert (rule.setup_h, rule.extra_cost) == (1, 2000)


def test_a_setting_takes_the_multiplier_in_its_unit_column():
    assert draft("setting;value;unit\nstorage_t;3;mil t").settings.storage_t == 3000
