from dataclasses import replace

import pytest

from bot.render.renderer import get_renderer
from planning import scenario
from planning.analysis.explain import facts_about, try_otherwise
from planning.analysis.obstacles import find_costly_rule, find_obstacles, relief_of
from planning.evaluate import evaluate
from planning.plan import running_on
from planning.plant import CalendarRule, Commitment, Demand, Machine
from tests.planning.rules.examples import flint_wanted
from tests.plants import day, enumerated_optimum, every_plan, random_plant, small_plant, with_article

SECONDS = 120  # plants this small are proven long before
RUSH = replace(small_plant(), demand=(Demand(day(1), "WINE", 150),))  # only M2 makes WINE, and it has BEER


def booked(plant, machine, rule, article="", days=4):
    return replace(plant, calendar=(*plant.calendar, CalendarRule(day(0), day(days - 1), machine, rule, article)))


def explained(plant, article, plan=None):
    """The obstacles, and the reply's words for them."""
    old = evaluate(plant, plan) if plan else enumerated_optimum(plant)
    other = try_otherwise(plant, old.plan, article, seconds=SECONDS)
    found = find_obstacles(plant, old.plan, article, other.plan, seconds=SECONDS)
    data = facts_about(old, article), [relief_of(old, article, each) for each in found]
    assert get_renderer("pt-BR").text("why.answer", *data)
    return found, get_renderer().text("why.answer", *data).replace("\N{NO-BREAK SPACE}", " ")


BEER_ON_A_STOPPED_MACHINE = replace(
    booked(with_article(small_plant(), "BEER", mould_sets=1), "M2", "down"), demand=(Demand(day(3), "BEER", 300),)
)
JUST_MOUNTED = replace(
    with_article(RUSH, "BEER", min_run_days=3), machines=(RUSH.machines[0], Machine("M2", "BEER", 1))
)


@pytest.mark.parametrize(
    ("plant", "article", "rules", "words"),
    [
        (RUSH.with_settings(furnace_t_per_day=225), "WINE", {"furnace"}, "pull 228.2 t, and the furnace melts 225 t"),
        (JUST_MOUNTED, "WINE", {"min_run"}, "M2 has to stay on BEER until Wed 3 Mar"),
        (booked(RUSH, "M2", "pin", "BEER"), "WINE", {"pin"}, "Unpin M2"),
        (booked(RUSH, "M2", "no_changeover", days=2), "WINE", {"no_changeover"}, "Open to changeovers: M2"),
        (replace(RUSH, commitment=Commitment(running_on(RUSH), 2)), "WINE", {"frozen"}, "the frozen days"),
        (RUSH.with_settings(changeovers_per_day=0), "WINE", {"changeover_limit"}, "the limit on changeovers"),
        (BEER_ON_A_STOPPED_MACHINE, "BEER", {"mould_sets", "down"}, "A set stays on M2, which is stopped"),
    ],
)
def test_the_rule_in_the_way_is_named_with_a_change_that_ends_the_shortage(plant, article, rules, words):
    found, reply = explained(plant, article)
    assert {rule for each in found for rule in each.rules} == rules
    assert words in reply
    for each in found:
        relaxed = evaluate(scenario.apply(plant, scenario.parse(each.text, plant)), each.plan)
        assert relaxed.feasible and relaxed.net_stock[plant.arrays.article_index[article], -1] >= 0


def test_a_colour_campaign_is_named_with_its_end():
    plant = flint_wanted({"days_running": 0}, min_campaign_days=20)
    found, reply = explained(plant, "JAR", running_on(plant))
    assert [each.rules for each in found] == [("min_campaign",)]
    assert "keeps furnace F1 in amber until Sun 21 Mar" in reply


def test_rules_that_block_only_together_are_named_together():
    found, reply = explained(booked(RUSH.with_settings(furnace_t_per_day=225), "M2", "pin", "BEER"), "WINE")
    assert [set(each.rules) for each in found] == [{"furnace", "pin"}]
    assert "WINE: 170 t unserved, because of a pin and the furnace capacity" in reply


def test_no_rule_is_blamed_for_a_shortage_that_is_only_cheaper_or_beyond_any_machine():
    cheap = booked(RUSH.with_settings(lost_sale_cost=1, backlog_cost=0), "M1", "pin", "JAR")
    assert explained(cheap, "WINE")[0] == ()
    assert explained(replace(cheap, demand=(Demand(day(0), "WINE", 9000),)), "WINE")[0] == ()


def test_a_rule_that_only_makes_serving_dear_is_named_with_a_cheaper_plan():
    # Both machines should change over on the first day. Only one may, and JAR costs more to deliver late than WINE.
    plant = replace(
        with_article(small_plant(furnace_t_per_day=300), "JAR", stock_t=0, backlog_cost=900),
        machines=(Machine("M1", "BEER"), Machine("M2", "BEER")),
        demand=(Demand(day(0), "WINE", 50), Demand(day(0), "JAR", 50)),
    )
    old = enumerated_optimum(plant)
    assert try_otherwise(plant, old.plan, "WINE", seconds=SECONDS).plan
    (repair,) = find_costly_rule(plant, old.plan, "WINE", seconds=SECONDS)
    relief = relief_of(old, "WINE", repair)
    assert repair.rules == ("changeover_limit",) and relief.comparison.after.feasible
    assert relief.comparison.after.total < old.total and relief.facts.shortage is None
    assert find_costly_rule(plant.with_settings(changeovers_per_day=2), old.plan, "WINE", seconds=SECONDS) == ()


def test_a_pin_that_makes_what_nobody_needs_is_priced():
    found, reply = explained(booked(replace(small_plant(), demand=()), "M1", "pin", "BEER"), "BEER")
    assert found[0].rules == ("pin",)
    assert "less of it" in reply


@pytest.mark.slow
def test_whenever_a_rule_is_named_no_plan_within_the_rules_does_as_well():
    claims = 0
    for plant in map(random_plant, range(10)):
        plans = [each for each in every_plan(plant) if each.feasible]
        best = min(plans, key=lambda each: each.total, default=None)
        for short in best.shortages if best else ():
            i = plant.arrays.article_index[short.article]
            owed = [each.production.backlog[i] for each in plans]
            for repair in explained(plant, short.article, best.plan)[0]:
                new = relief_of(best, short.article, repair).comparison.after
                left = new.production.backlog[i]
                assert new.feasible
                assert not any(each[-1] <= left[-1] and each.sum() <= left.sum() for each in owed)
                claims += 1
    assert claims > 3


def test_a_stop_that_is_under_way_is_dated_from_its_first_day():
    stop = replace(BEER_ON_A_STOPPED_MACHINE.calendar[-1], first=day(-1))
    _, reply = explained(replace(BEER_ON_A_STOPPED_MACHINE, calendar=(stop,)), "BEER")
    assert "M2, which can make it, is down from Sun 28 Feb" in reply
