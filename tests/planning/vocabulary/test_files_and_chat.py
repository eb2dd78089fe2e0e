"""A date, a number or a unit means the same in a file and in chat, and what is ambiguous is refused in both."""

from dataclasses import replace
from datetime import date

import pytest

from planning.files import Conventions, Draft, read
from planning.plant import Article, Machine, Rate
from planning.problems import InputError
from planning.scenario import apply, parse, write
from tests.planning.files import uploads
from tests.planning.files.uploads import codes, refusal, sent

PLANT = uploads.PLANT.with_settings(start_date=date(2027, 1, 4), days=90)
STORED = Draft.of(PLANT)


def days_in_a_file(text):
    table = f'date;article;demand_t\n"{text}";JAR;70'
    demand = read(sent({"demand.csv": table}), STORED, Conventions(dates="dmy")).plant.demand
    return f"{demand[0].date:%d %b}..{demand[-1].date:%d %b}"


def days_in_chat(text, plant=PLANT):
    (change,) = parse(f"M2 down {text}", plant, language="pt-BR")
    return f"{change.first:%d %b}..{change.last:%d %b}"


PERIODS = {
    "12 Jan..12 Jan": [
        "2027-01-12", "12/01/2027", "12/01", "12-01-27", "12.01.27", "20270112", "12012027", "12JAN27", "12-Jan-27",
        "Jan 12th, 2027", "Jan-12-2027", "2027-Jan-12", "the 12th of January", "dia 12 de janeiro", "on 12 Jan",
        "Tue 12 Jan", "ter. 12/01", "12/01/2027 (ter)", "2027-01-12 00:00:00", "2027-01-12T00:00",
    ],
    "11 Jan..17 Jan": [
        "week 2", "Semana 02", "W2", "S2", "wk 2", "CW02", "sem. 2", "2027-W02", "W02/27", "week 2 2027", "in week 2",
        "na semana 2", "week of 11 Jan", "week starting 11/01", "w/c 11 Jan", "11..17 Jan", "Jan 11 - 17",
        "11-17 Jan 2027", "Jan 11-17, 2027", "11/01-17/01", "11 a 17/01", "de 11 a 17 de janeiro", "11.01..17.01",
        "from 11 Jan until 17 Jan", "between 11 and 17 January", "11/01 → 17/01", "week 2 of 2027", "W2 of 2027",
        "semana 2 de 2027", "11-17 Jan", "Jan 11-17", "11th-17th Jan", "11-17 de janeiro",
        "Mon 11-Sun 17 Jan", "Jan 11 - 17, 2027",
    ],
    "01 Jan..07 Jan": ["1-7 Jan"],
    "08 Jan..14 Jan": ["on 8-14 Jan"],
    "12 Jan..14 Jan": ["12-14 Jan"],
    "25 Jan..27 Jan": ["25-27 Jan", "Jan 25-27"],
    "25 Jan..31 Jan": ["25 Jan-31 Jan", "Jan 25-Jan 31"],
    "25 Jan..05 Feb": ["25 Jan-5 Feb"],
    "05 Mar..11 Mar": ["Mar 5 - 11, 2027", "Mar 5 to 11 2027", "5 de março a 11 de 2027"],
    "13 Jan..19 Jan": ["week starting 13 Jan"],
    "11 Jan..24 Jan": ["week 2..week 3", "semana 2 a semana 3"],
    "01 Mar..31 Mar": ["March", "março", "in March", "em março", "mar/27", "March 2027", "2027-03", "03/2027"],
    "01 Feb..31 Mar": ["fev a mar", "2027-02..2027-03"],
}  # fmt: skip


@pytest.mark.parametrize(("text", "days"), [(text, days) for days, texts in PERIODS.items() for text in texts])
def test_a_period_covers_the_same_days(text, days):
    assert days_in_a_file(text) == days_in_chat(text) == days


@pytest.mark.parametrize(
    "text",
    [
        "tomorrow", "next week", "friday", "the 12th", "until 20 Jan", "from 12 Jan", "12.01", "14-12 Jan",
        "Week 2 - 11 Jan", "W2 - 11/01", "2 - 11/01", "1/3..5", "12..March", "17..11 Jan", "week 54",
    ],
)  # fmt: skip
def test_a_file_refuses_a_date_that_depends_on_today_or_would_be_a_guess(text):
    assert codes(refusal(days_in_a_file, text)) == ["not_a_date"]


@pytest.mark.parametrize(
    "text",
    [
        "M2 down 46400", "M2 down Jan-27", "M2 down 12 Jan 14:30", "M2 down 12 Jan (Wed)", "M2 may be down",
        "M2 down Tuesday, week 2", "M2 down Tuesday week 2", "M2 down the 14th, March", "M2 down week 54",
        "furnace 12 Jan", "furnace 12 de janeiro", "furnace for 3 days", "furnace 300/kg", "melt cost 5 kg",
        "demand JAR 70 t/week", "demand JAR +5% per week", "demand JAR BRL 500", "storage 200 pallets", "storage 1:30",
    ],
)  # fmt: skip
def test_chat_refuses_what_would_be_a_guess(text):
    with pytest.raises(InputError):
        parse(text, PLANT)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("furnace 300 week 2", "furnace 300 2027-01-11..2027-01-17"),
        ("demanda JAR +30 semana 2", 'demand "JAR" +30t 2027-01-11..2027-01-17'),
        ("M2 down week 2..4", '"M2" down 2027-01-11..2027-01-31'),
        ("M2 down until week 2", '"M2" down 2027-01-04..2027-01-17'),
        ("M2 down before March", '"M2" down 2027-01-04..2027-02-28'),
        ("M2 down after week 12", '"M2" down 2027-03-29..2027-04-03'),
        ("order JAR 2 kt by week 2", 'order "JAR" 2000t by 2027-01-17'),
        ("cancel order JAR 20 Jan", 'cancel order "JAR" 2027-01-20'),
        ("set M2 out today", '"M2" down 2027-01-04'),
        ("demand JAR +10 mês que vem", 'demand "JAR" +10t 2027-02-01..2027-02-28'),
        ("changeover weekdays none", "changeover weekdays none"),
    ],
)
def test_weeks_months_and_units_leave_the_rest_of_a_sentence_its_meaning(text, meaning):
    assert write(parse(text, PLANT)) == meaning


def test_a_name_wins_over_a_date_or_a_unit_that_is_spelt_like_it():
    plant = replace(
        PLANT,
        articles=(*PLANT.articles, Article("FRASCO")),
        machines=(*PLANT.machines, Machine("S2", "JAR")),
        rates=(*PLANT.rates, Rate("S2", "JAR", 10, 9)),
    )
    assert write(parse("no changeovers S2", plant)) == 'no changeovers "S2" 2027-01-04..2027-04-03'
    assert codes(refusal(parse, "no changeovers S3", plant)) == ["change_unknown_name"]
    assert days_in_chat("semana 3", plant) == "18 Jan..24 Jan"
    assert write(parse("order 300 frasco by 20 Jan", plant)) == 'order "FRASCO" 300t by 2027-01-20'


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("storage_t", "2 kt", 2000),
        ("storage_t", "1.5E+04", 15000),
        ("storage_t", "15'000", 15000),
        ("storage_t", "2 million kg", 2000),
        ("storage_t", "2 mil toneladas", 2000),
        ("storage_t", "1000000 lb", 453.59237),
        ("furnace_t_per_day", "14 t/h", 336),
        ("furnace_t_per_day", "300 t a day", 300),
        ("furnace_t_per_day", "2100 t por semana", 300),
        ("melt_cost", "R$ 0,80/kg", 800),
        ("melt_cost", "800 R$/t", 800),
        ("melt_cost", "BRL 800", 800),
        ("melt_cost", "1.5k", 1500),
        ("replan_cost", "1,5 milhão", 1_500_000),
        ("pull_step_loss", "4 per cent", 0.04),
        ("pull_step_loss", "4 p.p.", 0.04),
        ("days", "6w", 42),
        ("min_run_days", "48 hrs", 2),
        ("min_run_days", "0", 0),
        ("currency", "reais", "BRL"),
        ("currency", "€", "EUR"),
    ],
)
def test_a_setting_has_the_same_value(name, text, value):
    from_file = read(sent({"plant.csv": f"setting;value\n{name};{text}"}), STORED).plant
    assert from_file == apply(PLANT, parse(f"{name} {text}", PLANT)) == PLANT.with_settings(**{name: value})


@pytest.mark.parametrize("text", ["1,5 milhão de garrafas", "1500 milheiros", "1500000 un", "1500k pcs"])
def test_bottles_weigh_the_same(text):
    from_file = read(sent({"articles.csv": f"article;stock_t\nJAR;{text}"}), STORED).plant
    assert from_file == apply(PLANT, parse(f"stock JAR {text}", PLANT)) == apply(PLANT, parse("stock JAR 300", PLANT))


@pytest.mark.parametrize("text", ["1:30", "1h30", "90 mins", "5400 s"])
def test_a_time_has_the_same_hours(text):
    table = f"from_article;to_article;setup_h;warmup_h\n*;*;{text};0"
    from_file = read(sent({"changeovers.csv": table}), STORED).plant
    assert from_file.changeovers[0].setup_h == parse(f"setup {text}", PLANT)[0].amount.value == 1.5


@pytest.mark.parametrize("text", ["15k", "2 million"])
def test_a_file_still_asks_what_a_bare_multiple_of_glass_counts(text):
    refusal(read, sent({"articles.csv": f"article;stock_t\nJAR;{text}"}), STORED)


@pytest.mark.parametrize("title", ["11 a 17 de janeiro", "from 11/01 to 17/01", "em março"])
def test_a_period_above_a_repeated_header_is_a_title(title):
    header = "date;article;demand_t\n"
    table = f"{header}2027-01-05;JAR;1\n{title}\n{header}2027-01-12;JAR;2\n"
    assert [row.demand_t for row in read(sent({"demand.csv": table}), STORED).plant.demand] == [1, 2]
