import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot import codec
from bot.render.renderer import get_renderer
from planning.plant import Article, Machine, Rate
from planning.problems import InputError
from planning.scenario import Change, apply, find_article, parse, write
from tests.plants import small_plant

AWKWARD = ("LN355-03", "Long Neck 355", "Long Neck", "A;B", "down", "300", "500", "Garrafão", "a", 'pint 5"', "all in")


def awkward_plant():
    plant = small_plant(start_date=date(2027, 1, 4), days=31)
    return replace(
        plant,
        articles=(*plant.articles, *(Article(name, family="LN355", weight_g=200) for name in AWKWARD)),
        machines=(*plant.machines, Machine("Line 3", "JAR")),
        rates=(*plant.rates, Rate("Line 3", "JAR", 50, 40), *(Rate("M1", name, 100, 90) for name in AWKWARD)),
    )


PLANT = awkward_plant()
MONTH = "2027-01-04..2027-02-03"
STOP = '"M2" down 2027-01-12..2027-01-14'

UNDERSTOOD = {
    "demand LN355-03 +20%": f'demand "LN355-03" +20% {MONTH}',
    "*Demand* `ln355–03` −20 %": f'demand "LN355-03" -20% {MONTH}',
    "LN355-03 demand goes up by 20%?": f'demand "LN355-03" +20% {MONTH}',
    "demand * to 80%": f"demand all articles -20% {MONTH}",
    "demand LN355 +300t from 20 Jan": 'demand family "LN355" +300 2027-01-20..2027-02-03',
    "demand family drink 1,250 t until Jan 8th": 'demand family "DRINK" 1250 2027-01-04..2027-01-08',
    "demand Long Neck 355 +1% next week": 'demand "Long Neck 355" +1% 2027-01-11..2027-01-17',
    "demand “Long Neck” 355": f'demand "Long Neck" 355t {MONTH}',
    "demand a +5% in February": 'demand "a" +5% 2027-02-01..2027-02-28',
    "demand all in +5%": f'demand "all in" +5% {MONTH}',
    "demand A;B +5%; storage 15k": f'demand "A;B" +5% {MONTH}; storage 15000',
    'demand "pint 5"" +5%': f'demand "pint 5"" +5% {MONTH}',
    "demanda de garrafao +2,5% de 11 a 15 de janeiro": 'demand "Garrafão" +2.5% 2027-01-11..2027-01-15',
    "order WINE 300t by 20 Jan": 'order "WINE" 300t by 2027-01-20',
    "rush order of 300 tonnes of wine, due 20/1": 'order "WINE" 300t by 2027-01-20',
    "order 300 500t by friday": 'order "300" 500t by 2027-01-08',
    "order LN355-03 500,000 bottles on Jan 20, 2027": 'order "LN355-03" 100t by 2027-01-20',
    "order WINE 5t by 03/02": 'order "WINE" 5t by 2027-02-03',
    "pedido WINE 1500 kg até dia 20": 'order "WINE" 1.5t by 2027-01-20',
    "cancel order WINE 50t on 20 Jan": 'cancel order "WINE" 50t 2027-01-20',
    "cancelar pedidos de WINE": f'cancel order "WINE" {MONTH}',
    "M2 down 12 Jan..14 Jan": STOP,
    "m2 DOWN 12 jan…14 jan": STOP,
    "M2 is down 12–14 Jan": STOP,
    "M2 down Jan 12-14": STOP,
    "M2 down 12-Jan-27 to 14-Jan-27": STOP,
    "M2 down between 12 and 14 January 2027": STOP,
    "M2 down from Tue 12 Jan for 3 days": STOP,
    "M2 down 1/12 - 1/14": STOP,
    "M2 down 12.01.2027..14.01.2027": STOP,
    "M2 parada de 12/01 até 14/01": STOP,
    "Line 3 down today": '"Line 3" down 2027-01-04',
    "M2 down tomorrow for a week": '"M2" down 2027-01-05..2027-01-11',
    "M2 down 02/01": '"M2" down 2027-02-01',
    "M2 down 01/02": '"M2" down 2027-02-01',
    "M2 down 28 Dec..5 Jan": '"M2" down 2026-12-28..2027-01-05',
    "M2 down 10 Feb; horizon 6 weeks": '"M2" down 2027-02-10; horizon 42',
    "M2 off on 12.01 for two days": '"M2" down 2027-01-12..2027-01-13',
    "M2 down this weekend": '"M2" down 2027-01-09..2027-01-10',
    "M2 down after 1 Feb": '"M2" down 2027-02-02..2027-02-03',
    "M2 parasse antes de 6 de janeiro": '"M2" down 2027-01-04..2027-01-05',
    "2 changeovers a day; cost of holding 10% higher": "changeovers per day 2; holding cost +10%",
    "M2 back up from 13 Jan": '"M2" up from 2027-01-13',
    "pin M1 to JAR 2027-01-11..2027-01-15": 'pin "M1" "JAR" 2027-01-11..2027-01-15',
    "fixar M1 down amanhã": 'pin "M1" "down" 2027-01-05',
    "unpin all": "unpin all machines from 2027-01-04",
    "no changeovers on the 9th": "no changeovers all machines 2027-01-09",
    "allow changeovers M1 9 Jan": 'allow changeovers "M1" 2027-01-09',
    "furnace 340; storage 15000;": "furnace 340; storage 15000",
    "furnace 340 t/day and storage = 15 000 t": "furnace 340; storage 15000",
    "forno 226,5\narmazém 1.234,5": "furnace 226.5; storage 1234.5",
    "furnace -10% 12..14 Jan": "furnace -10% 2027-01-12..2027-01-14",
    "increase storage to 20000": "storage 20000",
    "melt_cost R$ 800/t, lost sale cost +10%": "melt cost 800; lost sale cost +10%",
    "holding cost WINE 0.125": 'holding cost "WINE" 0.1250',
    "pull_step_loss 0.03; pull step 5": "pull step loss 3%; pull step 5",
    "changeovers per day 2; changeovers mon-wed, fri": "changeovers per day 2; changeover weekdays mon,tue,wed,fri",
    "trocas seg a sex": "changeover weekdays mon,tue,wed,thu,fri",
    "min run 3 days; min run WINE 5; mould sets BEER +1": 'min run 3; min run "WINE" 5; mould sets "BEER" +1',
    "frozen_days 0; replan_cost 500": "frozen days 0; replan cost 500",
    "estoque JAR 250; safety stock DRINK 40t": 'stock "JAR" 250t; safety stock family "DRINK" 40',
    "stock -10%": "stock all articles -10%",
    "efficiency M1 85%; efficiency M2 WINE -2 points": 'efficiency "M1" 85%; efficiency "M2" "WINE" -2pp',
    "rate M1 JAR 95; speed +5%": 'rate "M1" "JAR" 95t/day; rate +5%',
    "changeover time -20%; setup +30 min": "changeover time -20%; setup +0.5",
    "M1 and M2 down 12 Jan": '"M1" down 2027-01-12; "M2" down 2027-01-12',
    "M2, Line 3 paradas depois de amanhã": '"M2" down 2027-01-06; "Line 3" down 2027-01-06',
    "M1 down 12 Jan and M2 down 13 Jan": '"M1" down 2027-01-12; "M2" down 2027-01-13',
    "shut down M2 on Tuesday and Thursday": '"M2" down 2027-01-05; "M2" down 2027-01-07',
    "M2 down 12, 13 and 15 Jan": '"M2" down 2027-01-12; "M2" down 2027-01-13; "M2" down 2027-01-15',
    "M2 down Jan 12, 13 and 15": '"M2" down 2027-01-12; "M2" down 2027-01-13; "M2" down 2027-01-15',
    "M2 em manutenção dias 12 e 14": '"M2" down 2027-01-12; "M2" down 2027-01-14',
    "M2 down on weekends until 17 Jan": '"M2" down 2027-01-09..2027-01-10; "M2" down 2027-01-16..2027-01-17',
    "M2 parada aos domingos até dia 17": '"M2" down 2027-01-10; "M2" down 2027-01-17',
    "M2 down Tuesday next week for 3 days": STOP,
    "M2 down tues": '"M2" down 2027-01-05',
    "M2 down for the rest of the week": '"M2" down 2027-01-04..2027-01-10',
    "M2 down the week of 20 Jan": '"M2" down 2027-01-18..2027-01-24',
    "no changeovers on weekends": "changeover weekdays mon,tue,wed,thu,fri",
    "sem trocas às sextas-feiras": "changeover weekdays mon,tue,wed,thu,sat,sun",
    "no changeovers mon-wed": "no changeovers all machines 2027-01-04..2027-01-06",
    "demand JAR and WINE doubles": f'demand "JAR" +100% {MONTH}; demand "WINE" +100% {MONTH}',
    "vendas de JAR caírem pela metade mês que vem": 'demand "JAR" -50% 2027-02-01..2027-02-28',
    "no demand for JAR": f'demand "JAR" 0t {MONTH}',
    "the customer wants 1.5 million bottles of LN355-03 by end of month": 'order "LN355-03" 300t by 2027-01-31',
    "pedido de 1,5 milhão de garrafas de LN355-03 daqui a 10 dias": 'order "LN355-03" 300t by 2027-01-14',
    "order WINE 5t by 9 Feb; order WINE 5t on 9 Mar": 'order "WINE" 5t by 2027-02-09; order "WINE" 5t by 2027-03-09',
    "M1 runs 10% slower; changeovers take 20% longer": 'rate "M1" -10%; changeover time +20%',
    "run JAR on M1 tomorrow for 3 days": 'pin "M1" "JAR" 2027-01-05..2027-01-07',
    "manter JAR no M1 até sexta": 'pin "M1" "JAR" 2027-01-04..2027-01-08',
    "furnace 300 t/day; melt cost 742/t; pull step 5 tpd": "furnace 300; melt cost 742; pull step 5",
    "holding cost $2/t/day; replan cost $5 a day": "holding cost 2; replan cost 5",
    "melt cost +5% per tonne; furnace -10%/day": "melt cost +5%; furnace -10%",
    "demand JAR 10 t/day on 12 Jan": 'demand "JAR" 10t 2027-01-12',
    "demand JAR 0 t/day": f'demand "JAR" 0t {MONTH}',
    "demand JAR 70 t for a week": 'demand "JAR" 70t 2027-01-04..2027-01-10',
    "order JAR 10 t/day on 9 Mar": 'order "JAR" 10t by 2027-03-09',
    "cancel WINE week 2 of 2027": 'cancel order "WINE" 2027-01-11..2027-01-17',
    "horizon until 17 Jan": "horizon 14",
    "start 1 Mar; currency usd; name North works": 'start 2027-03-01; currency "USD"; name "North works"',
}


@pytest.mark.parametrize(("typed", "meaning"), UNDERSTOOD.items())
def test_what_a_planner_types_is_understood_and_survives_writing_storing_and_wording(typed, meaning):
    changes = parse(typed, PLANT)
    assert write(changes) == meaning
    assert parse(meaning, PLANT, language="pt-BR", today=date(2027, 1, 20)) == changes
    assert tuple(codec.load(Change, codec.dump(each)) for each in changes) == changes
    for language in ("en", "pt-BR"):
        assert get_renderer(language, "BRL").text("whatif.understood", changes).count("• ") == len(changes)


REFUSED = [
    ("demand LN355-99 +20%", "no article or family “LN355-99”. Did you mean LN355 or LN355-03?"),
    ("demand LN355-99", "no article or family “LN355-99”"),
    ("demand Long Neck 356 +20%", "Did you mean Long Neck 355"),
    ("M22 down today", "no machine “M22”. Did you mean M2?"),
    ("pin M1 JARR today", "no article “JARR”. Did you mean JAR?"),
    ("demand JAR 20%", "Write `+20%` or `-20%`"),
    ("storage by 500", "Up or down?"),
    ("demand JAR", "needs an amount"),
    ("order WINE by 20 Jan 2027", "needs an amount"),
    ("order WINE 300t", "needs a date"),
    ("order WINE 300t 12..14 Jan", "one day"),
    ("order WINE -3t by 14 Jan", "above zero"),
    ("order WINE 3000 bottles by 14 Jan", "weight_g"),
    ("demand down -5%", "more than one way"),
    ("storage 17.000", "Did you mean 17000 or 17?"),
    ("storage 1,2,3", "as a number"),
    ("storage 1e99", "as a number"),
    ("storage 3 days", "expected tonnes"),
    ("storage $500", "I expected tonnes, and got “$500”"),
    ("demand JAR +R$ 500", "expected tonnes"),
    ("horizon €30", "expected days"),
    ("changeovers $2", "expected a whole number"),
    ("demand JAR 10 t/day", "“10 t/day” is a rate, and I need the total"),
    ("demand JAR 10 tpd 12..14 Jan", "is a rate"),
    ("demanda JAR +10 t por dia", "is a rate"),
    ("demand JAR +5% a day", "is a rate"),
    ("order JAR 10 t/day by 20 Jan", "is a rate"),
    ("cancel order JAR 10 t/day", "is a rate"),
    ("storage 500 t/day", "“500 t/day” has a “per” that does not fit"),
    ("furnace 300/t", "does not fit"),
    ("melt cost 742/day", "does not fit"),
    ("lost sale cost 9/t/day", "does not fit"),
    ("extra cost 5/t", "does not fit"),
    ("pull M1 JAR 95/t", "does not fit"),
    ("setup 2 h/day", "does not fit"),
    ("mould sets JAR 2/day", "does not fit"),
    ("demand 10 t of JAR a day", "“a day” could be a rate or a length of time"),
    ("furnace 2100 t a week", "a rate or a length of time"),
    ("M2 down 30 Feb", "no such day"),
    ("M2 down Mon 12 Jan", "no such day"),
    ("M2 down 14 Jan..12 Jan", "ends before it begins"),
    ("M2 down 12 Mar", "outside the plan, which runs from 4 Jan 2027 to 3 Feb 2027"),
    ("M2 down 12..14 Jan for 5 days", "does not last"),
    ("horizon 120; M2 down 03/04", "Did you mean 2027-04-03 or 2027-03-04?"),
    ("horizon 60; M2 down on the 12th", "more than one date"),
    ("M2 down every Sunday 12..14 Jan", "no such weekday"),
    ("M2 no maintenance tomorrow", "did not understand"),
    ("horizon 300; M1, M2, Line 3 down on Mondays and Wednesdays", "more than 200 changes"),
    ("M2 down " + "dia 12, " * 300, "did not understand"),
    ("M2 down 9 Feb", "add `; horizon until 2027-02-09`"),
    ("changeover cost +10%", "follows from other figures"),
    ("stock 500", "of which article?"),
    ("furnce 340", "Did you mean furnace?"),
    ("furnace 340 please hurry", "did not understand “please hurry”"),
    ("currency doubloons", "three letters"),
    (" ; ", "did not understand"),
    ("storage 1;" * 400, "too long"),
]


@pytest.mark.parametrize(("typed", "answer"), REFUSED, ids=[typed[:40] for typed, _ in REFUSED])
def test_what_is_unclear_is_refused_with_its_cause(typed, answer):
    with pytest.raises(InputError) as error:
        parse(typed, PLANT)
    assert answer in get_renderer().text("general.problems", error.value.problems)
    assert get_renderer("pt-BR").text("general.problems", error.value.problems)


@pytest.mark.parametrize("setting", sorted(set(vars(PLANT.settings)) - {"start_date", "name", "currency"}))
def test_every_setting_goes_by_its_column_name(setting):
    typed, value = {"changeover_weekdays": ("tue", (1,)), "pull_step_loss": ("0.5", 0.5)}.get(setting, ("7", 7))
    assert getattr(apply(PLANT, parse(f"{setting} {typed}", PLANT)).settings, setting) == value


def test_every_faulty_clause_is_reported():
    with pytest.raises(InputError) as error:
        parse("M9 down; storage 5; demand JAR 5%", PLANT)
    assert [each.code for each in error.value.problems] == ["change_unknown_name", "change_up_or_down"]


def test_portuguese_settles_thousands_and_day_first_dates():
    assert write(parse("armazém 17.000; horizonte 120; M2 parada 03/04", PLANT, language="pt-BR")) == (
        'storage 17000; horizon 120; "M2" down 2027-04-03'
    )
    with pytest.raises(InputError) as error:
        parse("forno 1,250", PLANT, language="pt-BR")
    assert error.value.problems[0].suggestions == ("1250", "1,25")


def test_a_lasting_change_may_come_after_the_horizon():
    assert write(parse("M2 down 12 Mar", PLANT, later=True)) == '"M2" down 2027-03-12'


def test_a_word_of_direction_gives_the_sign():
    assert parse("demand down 5%", small_plant()) == parse("demand -5%", small_plant())


def test_an_article_is_found_through_markup_or_suggested():
    assert find_article("*long neck 355*?", PLANT) == "Long Neck 355"
    with pytest.raises(InputError) as error:
        find_article("BEAR", PLANT)
    assert error.value.problems[0].suggestions == ("BEER",)


def test_the_manuals_examples_mean_the_same_in_both_languages():
    manual = (Path(__file__).parents[3] / "docs" / "what-if.md").read_text(encoding="utf-8").split("### Editing")[0]
    pairs = re.findall(r"^\| `(.+?)` \| `(.+?)` \|", manual.replace("IS1", "M1").replace("IS2", "M2"), re.MULTILINE)
    assert len(pairs) > 20
    for english, portuguese in pairs:
        assert parse(english, PLANT) == parse(portuguese, PLANT, language="pt-BR")


WORDS = sorted({word for typed in [*UNDERSTOOD, *dict(REFUSED)] for word in typed.split()} | {"0/0", "0", "9999-12-31"})


@pytest.mark.slow
@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=4), max_size=6))
def test_any_words_give_changes_that_read_back_or_a_worded_refusal(words):
    try:
        changes = parse(" ".join(words), PLANT)
        apply(PLANT, changes)
    except InputError as error:
        assert get_renderer().text("general.problems", error.problems)
    else:
        assert parse(write(changes), PLANT) == changes
