from dataclasses import replace

import pytest

from planning import scenario
from planning.analysis.capacity import takes_capacity
from planning.analysis.compare import RunChange, compare
from planning.evaluate import evaluate
from planning.plan import Run
from planning.plant import CalendarRule, Demand
from tests.plants import day, plan_of, small_plant, with_article
from tests.running import SITE_PLAN, steady_plant, steady_site

STEADY = plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER BEER BEER")
SWITCHED = plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER WINE WINE")


def test_costs_runs_and_shortages_are_set_side_by_side():
    before, after = evaluate(small_plant(), STEADY), evaluate(small_plant(), SWITCHED)
    found = compare(before, after)
    assert found.total.difference == round(after.total - before.total, 2)
    assert {each.key: each.after for each in found.costs} == after.costs
    assert found.moves == (
        RunChange("BEER", Run("M2", "BEER", day(0), day(3)), Run("M2", "BEER", day(0), day(1))),
        RunChange("WINE", None, Run("M2", "WINE", day(2), day(3))),
    )
    assert [(each.article, each.tonnes) for each in found.gained] == [("BEER", 130)]
    assert [(each.article, each.tonnes) for each in found.eased] == [("WINE", -220)]
    assert (found.same_horizon, found.tables) == (True, ())


def test_a_shorter_horizon_moves_no_run_and_the_order_of_rows_is_no_difference():
    plant = small_plant()
    other = replace(plant, demand=plant.demand[::-1], rates=plant.rates[:3]).with_settings(days=2)
    found = compare(evaluate(plant, SWITCHED), evaluate(other, STEADY))
    assert (found.moves, found.same_horizon, found.tables) == ((), False, ("rates",))
    assert found.same_days and found.total.before == evaluate(plant.with_settings(days=2), SWITCHED).total


@pytest.mark.parametrize(
    ("text", "setback"),
    [
        ("M1 down 4 Mar", True),
        ("rate M1 -5%", True),
        ("efficiency M2 50%", True),
        ("changeover time +20%", True),
        ("furnace 250", True),  # it makes pull variation cheaper
        ("storage 1900", False),  # nothing comes of it
        ("rate M1 +5%", False),
        ("demand all +10%", False),
    ],
)
def test_any_loss_of_capacity_that_shows_is_a_setback(text, setback):
    plant = small_plant()
    changed = scenario.apply(plant, scenario.parse(text, plant))
    assert compare(evaluate(plant, SWITCHED), evaluate(changed, SWITCHED)).is_setback == setback


def test_orders_can_wait_longer_although_no_more_are_late():
    plant = replace(small_plant(), demand=())  # WINE is owed from the opening
    sooner, later = (
        evaluate(plant, plan_of(M1="JAR " * 4, M2=row)) for row in ("BEER WINE WINE WINE", "BEER BEER WINE WINE")
    )
    assert (compare(sooner, later).late.difference, compare(sooner, later).waits_longer) == (0, True)
    assert not compare(later, sooner).waits_longer


def test_idle_stretches_and_colour_changes_are_compared_too():
    later = plan_of(M1="BEER " * 4 + "JAR " * 6, M2="STOUT " * 4 + "WINE " * 6, M3="JAR " * 6 + "WINE " * 4)
    found = compare(evaluate(steady_site(), SITE_PLAN), evaluate(steady_site(), later))
    assert RunChange("", Run("M3", "", day(2), day(5)), None) in found.moves
    assert [[each.first for each in side] for side in found.colour_changes] == [[day(3)], [day(4)]]
    assert found.output.difference == 4 * 90


SITE = steady_site()
LIMITED = with_article(SITE, "JAR", mould_sets=2)


@pytest.mark.parametrize(
    "less",
    [
        replace(LIMITED, calendar=(CalendarRule(day(1), day(1), "F2", "down"),)),
        replace(LIMITED, calendar=(CalendarRule(day(1), day(1), "F2", "furnace", tonnes=90),)),
        replace(LIMITED, calendar=(CalendarRule(day(1), day(1), "*", "mould_away", "JAR"),)),
        replace(LIMITED, furnaces=(replace(SITE.furnaces[0], capacity_t_per_day=200), SITE.furnaces[1])),
        replace(LIMITED, colour_changes=(replace(SITE.colour_changes[0], days=4),)),
        replace(LIMITED, colour_changes=()),
        replace(LIMITED, calendar=(CalendarRule(day(1), day(1), "M1", "hours_down", hours=6),)),
        replace(LIMITED, calendar=(CalendarRule(day(1), day(1), "M1", "efficiency", share=0.5),)),
        with_article(LIMITED, "JAR", blocked_t=10),
        LIMITED.with_settings(mould_repair_days=1),
    ],
)
def test_a_site_loses_capacity_in_more_ways(less):
    assert takes_capacity(LIMITED, less)
    assert not takes_capacity(less, LIMITED)


def test_a_shortage_in_the_tentative_days_is_dated_and_hides_no_earlier_one():
    plant = replace(steady_plant(days=5, lookahead_days=5), demand=(Demand(day(1), "WINE", 250),))
    plant = replace(plant, demand=(*plant.demand, Demand(day(6), "WINE", 350), Demand(day(9), "JAR", 1)))
    late = plan_of(M1="JAR " * 10, M2="BEER " * 2 + "WINE " * 8)
    early = plan_of(M1="JAR " * 10, M2="WINE " + "BEER " * 6 + "WINE " * 3)
    found = compare(evaluate(plant, late), evaluate(plant, early))
    assert [(each.article, each.peak_before, each.tentative_on) for each in found.eased] == [("WINE", 50, None)]
    assert [(each.article, each.peak_after, each.tentative_on) for each in found.gained] == [("WINE", 310, day(6))]
