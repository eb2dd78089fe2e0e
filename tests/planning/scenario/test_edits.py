"""Edits of the schedule, bars, moved orders, and statements in everyday words."""

import random
import re
from dataclasses import replace
from pathlib import Path

import pytest

from bot import codec
from bot.render.renderer import get_renderer
from planning.evaluate import evaluate
from planning.plant import Article, ChangeoverRule, Commitment, Demand, Machine, Rate
from planning.problems import InputError
from planning.scenario import RunEdit, apply, edits_schedule, parse, write
from tests.plants import day, plan_of, small_plant

MAKES = {"M1": ("JAR", "BEER", "POT"), "M2": ("BEER", "WINE")}
PLAN = plan_of(M1="JAR " * 3 + "BEER " * 4 + "POT " * 3 + "JAR " * 4, M2="BEER " * 2 + "WINE " * 12)
"""From Monday 1 March. M1 changes over on the 4th, 8th and 11th, and M2 on the 3rd."""

ORDERS = (
    Demand(day(3), "JAR", 10, "firm", "4711", "Acme"),
    Demand(day(5), "WINE", 20, order="4711", customer="Acme"),
    Demand(day(7), "JAR", 30, customer="Vidros Sul"),
    Demand(day(7), "JAR", 40),
)
PLANT = replace(
    small_plant(days=14, changeover_weekdays=(0, 1, 2, 3, 4), changeovers_per_day=1, storage_t=1e5),
    articles=tuple(Article(name, 100) for name in ("JAR", "BEER", "POT", "WINE")),
    machines=(Machine("M1", "JAR", 1), Machine("M2", "BEER")),
    rates=tuple(Rate(machine, name, 100, 90) for machine, made in MAKES.items() for name in made),
    changeovers=(ChangeoverRule("*", "*", "*", 2, 2),),
    demand=ORDERS,
    commitment=Commitment(PLAN, 2),
)


def read(text, plant=PLANT, **more):
    return parse(text, plant, **more)


def short(changes):
    return write(changes).replace("2027-03-", "").replace('"', "")


def echo(text, plant=PLANT):
    changes = read(text, plant)
    assert get_renderer("pt-BR").text("whatif.understood", changes)
    return get_renderer().text("whatif.understood", changes)


UNDERSTOOD = {
    "pin M1 POT 05..07; bar M1 POT 04; bar M1 POT 08..10": (
        "move POT 3 days earlier",
        "start POT on 5 Mar",
        "move POT up 3 days",
        "bring POT forward by three days",
        "antecipa a campanha do POT em 3 dias",
        "passa o POT do dia 8 pro dia 5",
        "move the next run on M1 8 Mar to Friday",
    ),
    "pin M1 POT 09..11; bar M1 POT 01..08": (
        "push back POT a day",
        "adia o POT pra terça",
        "joga o POT 1 dia pra frente",
    ),
    "pin M1 JAR 09..12; bar M1 JAR 08": ("move JAR to 9 Mar",),
    "pin M2 BEER 04..07; bar M1 BEER 04..07; bar M2 BEER 03": ("move BEER to M2", "passa a BEER da M1 pra M2"),
    "pin M1 JAR 04; pin M1 BEER 05": ("move changeover M1 4 Mar to 5 Mar", "adiar a troca de quinta pra sexta"),
    "pin M2 BEER 01; pin M2 WINE 02..03": ("move the next changeover 1 day earlier",),
    "pin M1 JAR 01..05": (
        "extend the current run on M1 by two days",
        "estende o JAR até sexta",
        "run JAR 2 days longer",
        "add 2 days to the JAR run",
        "keep JAR running for 2 more days",
    ),
    "pin M2 WINE 03..09; bar M2 WINE 02; bar M2 WINE 10..14": (
        "shorten WINE to 7 days",
        "encurta o WINE em 5 dias",
        "take 5 days off the WINE run",
        "tira cinco dias do WINE",
        "end WINE on 9 Mar",
    ),
    "pin M1 POT 04..07; pin M1 BEER 08..11; bar M1 BEER 04..07; bar M1 POT 08..10": (
        "swap BEER and POT",
        "run POT before BEER",
        "troca o POT com a BEER",
    ),
    "bar M1 POT 08..10": ("skip the POT run", "cancela a campanha do POT"),
    "pin M1 POT 03": ("switch M1 to POT on Wednesday",),
    "bar M1 BEER 01..14": ("keep BEER off M1", "tira a BEER da M1", "run no BEER on M1", "BEER only on M2"),
    "bar all machines POT 01..09": (
        "no POT before 10 Mar",
        "não rodar POT até dia 9",
        "o molde do POT só chega dia 10",
    ),
    "max run JAR 7": (
        "don't run JAR for more than 7 days",
        "limit JAR to a week",
        "não roda JAR mais de 7 dias",
        "JAR no máximo 7 dias seguidos",
    ),
    "stock JAR -30t": ("we scrapped 30 t of JAR", "refugamos 30 t de JAR"),
    "stock JAR 20t": ("o estoque de JAR na verdade é 20 t",),
    "melt cost +20%": ("energy goes up 20%", "o gás subir 20%"),
    "horizon 61": ("plan April too", "planeja abril também"),
    "changeover weekdays mon,tue,wed,thu,fri,sat,sun": (
        "we allow changeovers on weekends",
        "pudermos trocar no fim de semana",
    ),
    "no changeovers all machines 05": ("não pode ter troca dia 5, é feriado", "we can't change over on Friday"),
    "furnace 180 08..14": ("o forno cair pra 180 t/dia na semana que vem",),
    "M1 down 6 h/day 01": ("M1 broke down this morning, should be back in 6 hours", "a M1 volta em 6 horas"),
    "M1 down 10; M1 down 11": ("M1 parada dia 10 e 11",),
    "M1 down 02": ("a M1 vai parar amanhã pra manutenção", "a M1 para amanhã"),
    "cancel order JAR 01..14": ("we lose the JAR customer",),
}


@pytest.mark.parametrize(("typed", "meant"), [(typed, meant) for meant, ways in UNDERSTOOD.items() for typed in ways])
def test_words_come_out_as_changes_that_need_no_plan(typed, meant):
    changes, unplanned = read(typed), replace(PLANT, commitment=None)
    assert short(changes) == meant
    assert apply(unplanned, read(write(changes), unplanned)) == apply(unplanned, changes)


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("move POT 2 weeks earlier", "which is past"),
        ("move POT to M2", "M2 cannot make POT"),
        ("move POT to 6 Mar", "can change over on Fri 5 Mar or Mon 8 Mar"),
        ("M1 down 9 Mar; move POT 1 day later", "when M1 is down"),
        ("move POT 3 days", "Earlier or later?"),
        ("delay POT 3 days earlier", "Earlier or later?"),
        ("delay POT to 5 Mar", "is no later"),
        ("move POT", "the new date or a number of days"),
        ("move POT 3 weeks later", "outside the plan"),
        ("move POT on 2 Mar to 4 Mar", "It has POT on M1, Mon 8 Mar"),
        ("move changeover 9 Mar to 10 Mar", "no such changeover"),
        ("shorten POT by 3 days", "leave nothing"),
        ("extend POT until 8 Mar", "would shorten it"),
        ("swap POT and WINE", "has no rate"),
        ("bar POT M2", "M2 cannot make POT"),
        ("unbar POT", "no such bar"),
        ("move order JAR to 12 Mar", "Which order?"),
        ("cancel orders of customer Acmee", "Did you mean Acme?"),
        ("quero no máximo 8 trocas no mês", "only per day"),
        ("energy 900", "Give a percentage"),
        ("do not move POT 3 days earlier", "“not” there"),
        ("M1 should not be down", "“not”"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(typed, answer):
    with pytest.raises(InputError) as error:
        apply(PLANT, read(typed))
    assert answer in get_renderer().text("general.problems", error.value.problems)
    assert get_renderer("pt-BR").text("general.problems", error.value.problems)


@pytest.mark.parametrize(
    ("typed", "changeovers"),
    [("move POT to 6 Mar", [4]), ("move changeover M1 4 Mar to 7 Mar", [4, 7]), ("shorten WINE by 8 days", [4, 7])],
)
def test_an_edit_on_a_closed_day_is_offered_on_the_nearest_open_ones_with_the_other_clauses(typed, changeovers):
    with pytest.raises(InputError) as error:
        read(f"storage 900; {typed}")
    retries = error.value.problems[0].details["retries"]
    assert [when for when, _ in retries] == [day(t) for t in changeovers]
    assert "whatif storage 900;" in repr(get_renderer().message("general.problems", error.value.problems))
    for when, words in retries:
        setting, edit = read(words)
        assert setting.field == "storage_t"
        assert when in {step.first for step in edit.steps}


def test_without_a_published_plan_the_given_one_is_edited():
    unplanned = replace(PLANT, commitment=None)
    with pytest.raises(InputError, match="edit_no_plan"):
        read("extend POT by 1 day", unplanned)
    changes = read("extend POT by 1 day", unplanned, plan=PLAN)
    assert short(changes) == "pin M1 POT 08..11"
    assert edits_schedule(changes)
    assert not edits_schedule(read("M1 down"))


def test_the_echo_gives_the_edit_and_what_it_meets():
    assert "changeover of M1 moves to Wed 3 Mar, from Thu 4 Mar" in (said := echo("move changeover M1 1 day earlier"))
    assert "M1 and M2 would change over" in said
    assert "a minimum run (POT)" in echo("shorten POT by 1 day", PLANT.with_settings(min_run_days=3))
    assert "clashes" not in echo("shorten POT by 1 day")
    assert "No other machine can make it" in echo("keep WINE off M2")
    assert "No other machine" not in echo("keep BEER off M1")


def test_an_edit_lifts_the_pins_and_bars_that_say_the_opposite_and_no_others():
    plant = apply(PLANT, read("pin M1 POT 8..10 Mar; bar POT 1..7 Mar; bar BEER M1 5 Mar"))
    moved = apply(plant, read("move POT to 5 Mar", plant))
    assert [(each.first, each.article) for each in moved.calendar if each.rule == "pin"] == [(day(4), "POT")]
    assert moved.arrays.barred[0, :, 2].nonzero()[0].tolist() == [0, 1, 2, 3, 7, 8, 9]
    assert moved.arrays.barred[0, 4, 1]
    assert "It lifts the bar on POT" in echo("move POT to 5 Mar", plant)


def test_a_mounted_article_is_barred_from_the_first_day_on_which_it_can_come_off():
    plant = PLANT.with_settings(min_run_days=3)
    assert short(read("bar JAR", plant)) == "bar M1 JAR 03..14"
    assert "has to come off on Wed 3 Mar" in echo("bar JAR", plant)
    assert short(read("bar JAR 1..5 Mar", plant)) == "bar all machines JAR 01..05"


@pytest.mark.parametrize("seed", range(30))
def test_the_plan_that_was_edited_no_longer_keeps_the_rules_and_no_day_is_both_pinned_and_barred(seed):
    draw, plant = (
        random.Random(seed),
        replace(PLANT.with_settings(changeover_weekdays=tuple(range(7))), commitment=None),
    )
    days = draw.randint(1, 2)
    typed = draw.choice(
        ["move {} {} days earlier", "delay {} {} days", "shorten {} by {} days", "extend {} by {} days"]
    )
    changes = read(typed.format(draw.choice(["BEER M1", "POT"]), days), plant, plan=PLAN)
    data = (edited := apply(plant, changes)).arrays
    assert {each.rule for each in evaluate(edited, PLAN).violations} & {"pin", "bar"}
    assert not (data.pinned[:, :, None] & data.pin_allows & data.barred).any()


def test_an_edit_is_stored_whole():
    changes = read("move changeover M1 1 day earlier")
    assert codec.load(RunEdit, codec.dump(changes[0])) == changes[0]


def test_the_manuals_edits_mean_the_same_in_both_languages():
    manual = (Path(__file__).parents[3] / "docs" / "what-if.md").read_text("utf-8")
    table = manual.split("### Editing the schedule")[1].split("###")[0]
    pairs = re.findall(r"^\| `(.+?)`.*? \| `(.+?)` \|", table.replace("IS1", "M1").replace("IS2", "M2"), re.MULTILINE)
    assert len(pairs) > 6
    for english, portuguese in pairs:
        assert read(english) == read(portuguese, language="pt-BR")


def moved_by(typed):
    demand = apply(PLANT, read(typed)).demand
    assert len(demand) == len(ORDERS)
    return {row for row in demand if row not in ORDERS}


def test_a_moved_order_keeps_its_number_customer_and_firmness():
    assert moved_by("delay order 4711 by 2 days") == {replace(ORDERS[0], date=day(5)), replace(ORDERS[1], date=day(7))}
    assert moved_by("move order 4711 JAR to 12 Mar") == {replace(ORDERS[0], date=day(11))}
    assert moved_by("a Vidros Sul adiou o pedido pro dia 12") == {replace(ORDERS[2], date=day(11))}
    assert moved_by("move the JAR orders from 8 Mar to 9 Mar") == {replace(row, date=day(8)) for row in ORDERS[2:]}


def test_a_customers_orders_are_cancelled_together():
    assert apply(PLANT, read("cancel orders of customer Acme")).demand == ORDERS[2:]
