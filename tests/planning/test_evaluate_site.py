"""A site's rules, on plans that are priced by hand. `small_site` has the figures."""

from dataclasses import replace

import pytest

from bot.render.renderer import get_renderer
from planning.evaluate import evaluate
from planning.plant import CalendarRule, ChangeoverRule, ColourChangeRule, Commitment, Demand, Furnace
from tests.plants import day, plan_of, small_plant, small_site, with_article

STEADY = {"M1": "BEER " * 6, "M2": "WINE " * 6, "M3": "JAR " * 6}
TO_FLINT = {"M1": "BEER BEER JAR JAR JAR JAR", "M2": "WINE WINE POT POT POT POT"}


def judged(plant, **rows):
    return evaluate(plant, plan_of(**STEADY | rows))


def broken(plant, **rows):
    return [(each.rule, (each.date - day(0)).days) for each in judged(plant, **rows).violations]


def with_calendar(plant, first, last, machine, rule, **value):
    return replace(plant, calendar=(*plant.calendar, CalendarRule(day(first), day(last), machine, rule, **value)))


def test_a_cost_is_listed_only_where_its_rule_is_used():
    plain = evaluate(small_plant(), plan_of(M1="JAR " * 4, M2="BEER " * 4))
    assert judged(small_site()).costs.keys() - plain.costs.keys() == {"colour_change", "drain", "idle"}


def test_a_colour_change_takes_its_days_of_glass_and_its_changeovers_are_free():
    result = judged(small_site(changeovers_per_day=0), **TO_FLINT)
    assert (result.feasible, result.costs["changeover"], result.costs["colour_change"]) == (True, 0, 43_000)
    assert result.output[0].tolist() == [90, 90, 0, 0, 90, 90]
    (change,) = result.colour_changes
    assert (change.furnace, change.first, change.last, change.cost) == ("F1", day(2), day(3), 43_000)
    assert [each.with_colour for each in result.changeovers] == [True, True]


def test_a_machine_that_stands_keeps_another_colour_and_pays_its_changeover_later():
    result = judged(small_site(), M1="BEER BEER JAR JAR JAR JAR", M2="WINE WINE WINE* WINE* WINE* POT")
    assert result.feasible
    assert [result.costs[key] for key in ("changeover", "colour_change", "drain", "idle")] == pytest.approx(
        [1500, 23_000, 15_000, 2500]
    )


def test_named_colours_beat_a_named_furnace():
    rows = ColourChangeRule("F1", "*", "*", 4), ColourChangeRule("*", "amber", "flint", 1)
    assert judged(replace(small_site(), colour_changes=rows), **TO_FLINT).costs["colour_change"] == 20_000


def test_an_unlisted_pair_of_colours_takes_the_slowest_changeover_into_the_new_article():
    rows = ChangeoverRule("*", "JAR", "POT", 6, 0), ChangeoverRule("*", "POT", "JAR", 12, 0)
    data = replace(small_site(), changeovers=rows).arrays
    assert data.loss[1, data.article_index["WINE"], data.article_index["POT"]] == 0.25


def test_nothing_is_drained_while_all_of_a_furnaces_machines_are_down():
    plant = with_calendar(with_calendar(small_site(), 0, 1, "F1", "down"), 2, 2, "M1", "down")
    assert judged(plant).costs["drain"] == 5000
    assert judged(with_calendar(plant, 2, 2, "F1", "furnace", tonnes=120)).costs["drain"] == 2000


def test_a_stop_neither_ends_nor_lengthens_an_idle_stretch():
    plant, row = with_calendar(small_site(min_idle_days=2), 2, 2, "M3", "down"), "JAR JAR* JAR JAR* JAR JAR"
    assert (broken(plant, M3=row), judged(plant, M3=row).costs["idle"]) == ([], 2000)
    assert broken(plant, M3="JAR JAR* JAR* JAR JAR JAR*") == [("min_idle", 3)]


def test_a_long_changeover_is_lost_over_working_days_only():
    plant = replace(small_site(), changeovers=(ChangeoverRule("*", "*", "*", 24, 24),))
    result = judged(plant, M3="POT POT* POT POT POT POT")
    assert (result.output[2].tolist(), result.costs["changeover"]) == ([0, 0, 45, 90, 90, 90], 13_500)
    assert broken(plant, M3="POT POT* JAR JAR JAR JAR") == [("long_changeover", 2)]


def test_a_set_of_moulds_is_back_after_its_repair_days():
    plant = with_article(small_site(mould_repair_days=2), "JAR", mould_sets=1)
    assert broken(plant, M3="JAR POT POT JAR JAR JAR") == []
    assert broken(plant, M3="JAR POT JAR JAR JAR JAR") == [("mould_sets", 2)]
    assert broken(with_calendar(plant, 5, 9, "*", "mould_away", article="JAR")) == [("mould_sets", 5)]


def test_firm_orders_come_before_the_backlog_and_other_orders():
    plant = with_article(small_site(firm_late_cost=10), "JAR", backlog_t=500)
    plant = replace(plant, demand=(*plant.demand, Demand(day(0), "JAR", 300, "firm")))
    assert judged(plant).costs["firm_orders"] == 10 * (110 + 20)


def test_a_published_day_keeps_its_idle_state_and_a_change_is_paid_once():
    published = Commitment(plan_of(**STEADY | {"M3": "JAR* JAR JAR JAR JAR* JAR"}), frozen_days=1)
    plant = replace(small_site(replan_cost=7), commitment=published)
    assert broken(plant) == [("frozen", 0)]
    assert judged(plant, M3="JAR* JAR* JAR JAR POT POT").costs["replan"] == 21


@pytest.mark.parametrize(
    ("plant", "rows", "sentence"),
    [
        (small_site(), {"M1": "JAR " * 6}, "M1 makes JAR, which is flint, while furnace F1 melts amber"),
        (replace(small_site(), colour_changes=()), TO_FLINT, "furnace F1 changes from amber to flint, which is not"),
        (small_site(), {"M3": "BEER JAR POT POT POT POT"}, "M3 changes over to POT in the middle of a colour change"),
        (small_site(), {"M3": "BEER JAR BEER BEER BEER BEER"}, "furnace F2 starts changing to amber before"),
        (with_calendar(small_site(), 1, 1, "M3", "pin", article="JAR"), {"M3": "JAR* " * 6}, "M3 stands idle on a day"),
        (
            replace(small_site(), furnaces=(Furnace("F1", 150), Furnace("F2", 120))),
            {},
            "the machines of F1 pull 200 t, and it melts 150 t",
        ),
    ],
)
def test_a_broken_rule_names_its_furnace_and_colours(plant, rows, sentence):
    first = judged(plant, **rows).violations[0]
    assert sentence in get_renderer().text("plan.violation", first)
