"""Planning and pricing with a look-ahead."""

from dataclasses import replace

import pytest

from planning import engines, scenario
from planning.diagnose import diagnose
from planning.evaluate import evaluate
from planning.lookahead import extended
from planning.plant import MOST_DAYS, CalendarRule, Commitment, Demand
from planning.result import Result
from planning.running.past import Past, Published
from planning.running.replan import carry_on, changes, replan
from planning.running.roll import roll
from tests.plants import day, plan_of, small_plant
from tests.running import PLAN, steady_plant

QUICK = {"iterations": 20_000, "seconds": 60}
LONG_PLAN = PLAN.followed_by(plan_of(day(10), M1="JAR " * 8, M2="BEER " * 8))


def clashing_on(offset, **settings):
    """M2 is pinned to two articles on that day."""
    pins = tuple(CalendarRule(day(offset), day(offset), "M2", "pin", name) for name in ("BEER", "WINE"))
    return replace(steady_plant(**{"lookahead_days": 8} | settings), calendar=pins)


def test_without_a_lookahead_the_window_is_the_plant_itself():
    plant = steady_plant()
    assert extended(plant) is plant


def test_the_window_is_an_ordinary_plant_that_is_made_once_and_never_passes_a_year():
    plant = steady_plant(lookahead_days=8)
    assert extended(plant) == steady_plant(days=18)
    assert extended(plant) is extended(plant)
    assert extended(steady_plant(days=360, lookahead_days=28)).settings.days == MOST_DAYS


def test_what_the_table_leaves_out_of_the_horizon_falls_due_right_after_it():
    plant = steady_plant(days=23, lookahead_days=3)
    assert extended(plant).arrays.demand[0, 19:].tolist() == [80, 0, 0, 0, 320, 80, 80]


def test_a_running_plant_estimates_from_the_orders_that_it_has_already_shipped():
    plant = steady_plant(days=2, lookahead_days=3)
    today = roll(plant, Past.opening(plant, (Published(PLAN, day(0)),)), day(20))
    assert today.demand == ()
    assert extended(today).arrays.demand[0].tolist() == [0, 0, 240, 80, 80]


@pytest.mark.parametrize(
    ("words", "more"), [("order JAR 100t by 15 Mar", 100), ("order JAR 100t by 23 Mar", 100), ("demand JAR +10%", 160)]
)
def test_a_what_if_adds_its_own_demand_and_leaves_the_estimate_alone(words, more):
    plant = steady_plant(days=20, lookahead_days=7)
    changed = scenario.apply(plant, scenario.parse(words, plant))
    assert extended(changed).arrays.demand.sum() - extended(plant).arrays.demand.sum() == pytest.approx(more)


def test_a_plan_is_priced_over_the_days_that_it_covers_and_no_further_than_the_window():
    plant = steady_plant(lookahead_days=5)
    assert evaluate(plant, PLAN).costs == evaluate(steady_plant(), PLAN).costs
    assert evaluate(plant, LONG_PLAN.until(day(11))).costs == evaluate(steady_plant(days=12), LONG_PLAN).costs
    whole = evaluate(plant, LONG_PLAN)
    assert whole.costs == evaluate(steady_plant(days=15), LONG_PLAN).costs
    assert (whole.tentative_days, whole.firm.plan, whole.firm.costs) == (5, PLAN, evaluate(plant, PLAN).costs)


def test_late_tonnes_count_each_order_once_and_leave_out_the_opening_backlog():
    plant = replace(
        small_plant(), demand=(Demand(day(0), "JAR", 400), Demand(day(1), "JAR", 50), Demand(day(3), "JAR", 5))
    )
    priced = evaluate(plant, plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER BEER BEER"))
    # 190 t are there on the first day. The second day's order waits behind the rest, and the last is met.
    assert (priced.late_t, priced.on_time_share) == (210 + 50, pytest.approx(195 / 455))
    assert evaluate(replace(plant, demand=()), priced.plan).on_time_share == 1


def test_the_horizon_prepares_for_an_order_just_after_it():
    plant = replace(small_plant(changeovers_per_day=2), demand=(Demand(day(4), "WINE", 400),))
    blind = engines.solve(plant.with_settings(lost_sale_cost=300), **QUICK)
    plant = plant.with_settings(lost_sale_cost=300, lookahead_days=2)
    result = engines.solve(plant, **QUICK)
    assert "WINE" not in blind.plan.articles[1]
    assert "WINE" in result.plan.articles[1][:4]
    assert (result.status, result.plan.days, result.total) == ("optimal", 6, evaluate(plant, result.plan).total)


@pytest.mark.parametrize(("clash", "days"), [(16, 14), (13, 12), (10, 10)])
def test_a_clash_in_the_later_days_only_shortens_the_lookahead(clash, days):
    plant, seen = clashing_on(clash), []
    result = engines.solve(plant, on_progress=seen.append, **QUICK)
    assert (result.plan.days, result.total) == (days, evaluate(plant, result.plan).total)
    assert all((each.lower_bound or 0) <= result.total for each in seen)


@pytest.mark.parametrize("engine", ["auto", "mip"])
def test_a_warehouse_that_overflows_only_after_the_horizon_costs_no_plan(engine):
    plant = replace(small_plant(storage_t=1000, lookahead_days=8), demand=(Demand(day(300), "JAR", 1),))
    result = engines.solve(plant, engine=engine, **QUICK)
    assert result.plan.days == 4
    assert evaluate(plant, result.plan).feasible


def test_no_plan_is_possible_only_if_the_horizon_has_none_and_the_diagnosis_is_of_the_horizon():
    assert engines.solve(clashing_on(9), **QUICK).status == "infeasible"
    assert diagnose(clashing_on(12), seconds=60).plan.days == 10


def test_a_solve_that_is_stopped_at_once_still_returns_a_start_that_fits_the_horizon():
    assert engines.solve(clashing_on(10), start=PLAN, should_stop=lambda: True).plan == PLAN


def test_carrying_on_holds_the_plan_s_own_days():
    longer = carry_on(steady_plant(lookahead_days=8), PLAN, **QUICK)
    assert (longer.days, longer.until(PLAN.last)) == (18, PLAN)


def test_a_replan_and_keeping_the_published_plan_are_priced_over_the_same_days():
    plant = replace(steady_plant(lookahead_days=8), commitment=Commitment(PLAN, 2))
    outcome = replan(plant, **QUICK)
    kept = outcome.keeping.plan
    assert (kept.days, outcome.result.plan.days, changes(PLAN, kept)) == (18, 18, ())
    assert outcome.saving == pytest.approx(evaluate(plant, kept).total - evaluate(plant, outcome.result.plan).total)
    assert outcome.saving >= 0


def test_a_saving_is_over_the_shared_days_if_the_published_plan_cannot_be_carried_on():
    calendar = (
        CalendarRule(day(10), day(10), "M2", "pin", "BEER"),
        CalendarRule(day(10), day(10), "M2", "no_changeover"),
    )
    plant = replace(steady_plant(lookahead_days=8), calendar=calendar, commitment=Commitment(PLAN, 2))
    outcome = replan(plant, **QUICK)
    assert (outcome.keeping.plan, outcome.result.plan.days) == (PLAN, 18)
    assert outcome.saving == pytest.approx(
        evaluate(plant, PLAN).total - evaluate(plant, outcome.result.plan).firm.total
    )


def test_trouble_in_the_later_days_thaws_no_frozen_day():
    outcome = replan(replace(clashing_on(12), commitment=Commitment(PLAN, 10)), **QUICK)
    assert (outcome.thawed, outcome.result.plan.days, outcome.result.plan.until(PLAN.last)) == (0, 12, PLAN)


def test_what_a_replan_gains_only_in_the_later_days_is_no_saving(monkeypatch):
    plant, solve, calls = steady_plant(lookahead_days=8), engines.solve, []
    best = solve(plant, **QUICK).plan
    published = best.until(day(9))
    other = replace(best, articles=(("JAR", "JAR", "BEER", *best.articles[0][3:]), best.articles[1]))
    poor = published.followed_by(plan_of(day(10), M1="BEER " * 8, M2="BEER " * 8))
    assert evaluate(plant, best).total < evaluate(plant, other).total < evaluate(plant, poor).total

    def unlucky(plant, **options):
        """The first search, which keeps the published days, ends badly. The second, which is free, a little better."""
        calls.append(plant)
        if len(calls) > 2:
            return solve(plant, **options)
        plan = (poor, other)[len(calls) - 1]
        return Result("feasible", plan, evaluate(plant, plan).costs)

    monkeypatch.setattr(engines, "solve", unlucky)
    outcome = replan(replace(plant, commitment=Commitment(published, 2)), **QUICK)
    assert (outcome.saving, changes(published, outcome.result.plan)) == (0, ())


@pytest.mark.parametrize("words", ["M1 down 15 Mar", "M1 down 21 Mar; lookahead 14"])
def test_a_what_if_may_fall_in_the_lookahead(words):
    plant = steady_plant(lookahead_days=8)
    assert extended(scenario.apply(plant, scenario.parse(words, plant))).arrays.down.sum() == 1


def test_a_what_if_without_dates_holds_for_the_lookahead_too():
    plant = steady_plant(lookahead_days=8)
    assert scenario.parse("demand JAR +10%", plant)[0].last == day(17)


@pytest.mark.parametrize(
    ("words", "days"),
    [("lookahead off", 0), ("no look-ahead", 0), ("sem visão à frente", 0), ("lookahead on", 28), ("lookahead 7", 7)],
)
def test_the_lookahead_is_switched_in_words(words, days):
    plant = steady_plant(lookahead_days=8)
    assert scenario.apply(plant, scenario.parse(words, plant)).settings.lookahead_days == days
