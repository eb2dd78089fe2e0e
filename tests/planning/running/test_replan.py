from dataclasses import replace

import pytest

from planning.evaluate import evaluate
from planning.plant import CalendarRule, Commitment
from planning.running.replan import PlanChange, changes, replan, solve_steady
from tests.plants import day, enumerated_optimum, every_plan, plan_of, random_plant, small_plant
from tests.running import SITE_PLAN, steady_site

SECONDS = 20  # plants this small are proven long before


def bound_to(plan, plant=None, frozen=2):
    return replace(plant or small_plant(), commitment=Commitment(plan, frozen))


def test_changes_are_runs_of_days_that_both_plans_cover():
    published, new = plan_of(M1="A A A B", M2="C C C C"), plan_of(day(1), M1="B B B A", M2="C C C D")
    assert changes(published, new) == (PlanChange("M1", day(1), day(2), "A", "B"),)


def test_without_a_commitment_it_is_a_plain_solve():
    plant, result, thawed = solve_steady(small_plant(), seconds=SECONDS)
    assert (plant, thawed) == (small_plant(), 0)
    assert result.total == pytest.approx(enumerated_optimum(plant).total)


def test_a_breakdown_thaws_only_the_machine_days_that_it_must():
    published = plan_of(M1="BEER BEER JAR JAR", M2="BEER WINE WINE WINE")  # M1 would rather stay on JAR
    plant = replace(bound_to(published), calendar=(CalendarRule(day(1), day(1), "M2", "down"),))
    solved, result, thawed = solve_steady(plant, seconds=SECONDS)
    assert thawed == 1
    assert [row[:2] for row in result.plan.articles] == [("BEER", "BEER"), ("BEER", "BEER")]
    assert evaluate(solved, result.plan).feasible


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_changes_fewer_frozen_machine_days(seed):
    free = replace(random_plant(seed), commitment=None).with_settings(days=3)
    plans = list(every_plan(free))
    published = plans[len(plans) * 2 // 3].plan

    def moved(plan):
        return int((plan.grid(free) != published.grid(free))[:, :2].sum())

    _, result, _ = solve_steady(bound_to(published, free), seconds=SECONDS)
    fewest = min((moved(each.plan) for each in plans if each.feasible), default=None)
    assert (result.plan and moved(result.plan)) == fewest
    assert (result.status == "infeasible") == (fewest is None)


def test_the_saving_is_net_of_replanning_and_against_a_planned_ending():
    plant = bound_to(plan_of(M1="JAR JAR JAR", M2="BEER BEER BEER"), small_plant(replan_cost=100), frozen=1)
    keeping = enumerated_optimum(bound_to(plant.commitment.plan, plant, frozen=3))
    outcome = replan(plant, seconds=SECONDS)
    assert keeping.plan.article_on("M2", day(3)) == "WINE"
    assert outcome.result.costs["replan"] > 0
    assert outcome.saving == pytest.approx(keeping.total - enumerated_optimum(plant).total)


def test_a_tie_keeps_the_published_plan():
    free = small_plant(melt_cost=0, holding_cost=0, backlog_cost=0, lost_sale_cost=0)
    published, rival = plan_of(M1="JAR JAR BEER JAR", M2="BEER " * 4), plan_of(M1="JAR " * 4, M2="BEER " * 4)
    outcome = replan(bound_to(published, free), seconds=SECONDS, start=rival)
    assert (outcome.result.plan, outcome.saving) == (published, 0)


def test_there_is_no_saving_against_a_plan_that_breaks_a_rule():
    plant = bound_to(plan_of(M1="JAR " * 4, M2="BEER BEER WINE WINE"))
    outcome = replan(replace(plant, calendar=(CalendarRule(day(2), day(2), "M2", "down"),)), seconds=SECONDS)
    assert outcome.result.plan is not None
    assert (outcome.saving, outcome.thawed) == (None, 0)


def test_an_idle_day_is_a_change_unless_the_machine_is_down():
    published, new = plan_of(M3="JAR JAR* JAR*"), plan_of(M3="JAR* JAR* JAR")
    stopped = replace(steady_site(), calendar=(CalendarRule(day(2), day(2), "F2", "down"),))
    to_idle = PlanChange("M3", day(0), day(0), "JAR", "JAR", new_idle=True)
    assert changes(published, new) == (to_idle, PlanChange("M3", day(2), day(2), "JAR", "JAR", old_idle=True))
    assert changes(published, new, stopped) == (to_idle,)


def test_a_pin_thaws_only_its_own_frozen_idle_day():
    published = plan_of(M1="BEER* BEER* BEER", M2="STOUT STOUT STOUT", M3="JAR* JAR* JAR")
    pinned = replace(steady_site(days=3, min_idle_days=1), calendar=(CalendarRule(day(1), day(1), "M3", "pin", "JAR"),))
    solved, result, thawed = solve_steady(bound_to(published, pinned), seconds=SECONDS)
    assert (thawed, [row[:2] for row in result.plan.idle]) == (1, [(True, True), (False, False), (True, False)])
    assert evaluate(solved, result.plan).feasible


def test_a_breakdown_on_idle_days_leaves_the_plan_one_that_can_be_kept():
    plant = replace(steady_site(), calendar=(CalendarRule(day(2), day(2), "M3", "down"),))
    outcome = replan(bound_to(SITE_PLAN, plant, frozen=10), seconds=SECONDS)
    assert (outcome.saving, outcome.thawed) == (0, 0)


def test_frozen_days_are_checked_without_the_look_ahead():
    plant = bound_to(plan_of(M1="JAR " * 4, M2="BEER WINE WINE WINE"), small_plant(lookahead_days=2))
    stopped = replace(plant, calendar=(CalendarRule(day(1), day(1), "M2", "down"),))
    assert solve_steady(stopped, seconds=SECONDS)[2] == 1
