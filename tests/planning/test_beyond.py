"""The warnings about a plan's closing stock, and what it says was estimated."""

from dataclasses import replace

import pytest

from planning.beyond import Estimate, Overstock, RunningOut, beyond
from planning.evaluate import evaluate
from tests.plants import day, plan_of, with_article
from tests.running import PLAN, steady_plant


def test_an_article_runs_out_unless_a_machine_is_left_making_it():
    found = beyond(evaluate(steady_plant(), PLAN))
    # BEER closes with 50 + 300 - 300 t and sells 30 t a day. JAR has 200 t for 80 t a day, but M1 goes on making it.
    assert found.running_out == (RunningOut("BEER", 50, day(11), 160),)
    assert (found.estimate, found.overstock, found.warnings_estimated) == (None, (), False)


def test_tentative_days_that_make_it_in_time_lift_the_warning():
    plan = PLAN.followed_by(plan_of(day(10), M1="JAR JAR JAR JAR", M2="BEER BEER BEER WINE"))
    assert beyond(evaluate(steady_plant(lookahead_days=4), plan)).running_out == ()


def test_what_is_already_owed_is_a_shortage_and_not_about_to_run_out():
    assert beyond(evaluate(with_article(steady_plant(), "BEER", stock_t=-10), PLAN)).running_out == ()


def test_stock_is_far_too_high_beyond_three_months_of_sales_and_its_safety_stock():
    plant = with_article(steady_plant(), "BEER", stock_t=3600)
    found = beyond(evaluate(plant, PLAN))
    assert (found.overstock, found.warnings_estimated) == ((Overstock("BEER", 3600, pytest.approx(120)),), True)
    assert beyond(evaluate(with_article(plant, "BEER", safety_stock_t=1000), PLAN)).overstock == ()


@pytest.mark.parametrize(("stock", "expected"), [(0, ()), (1, (Overstock("BEER", 301, None),))])
def test_an_article_without_demand_may_hold_one_short_run(stock, expected):
    plant = with_article(steady_plant(), "BEER", stock_t=stock)
    plant = replace(plant, demand=tuple(order for order in plant.demand if order.article != "BEER"))
    assert beyond(evaluate(plant, PLAN)).overstock == expected


def test_the_estimate_is_exactly_the_demand_that_the_window_adds():
    plant = steady_plant(lookahead_days=13)
    priced = evaluate(plant, PLAN.fitted(steady_plant(days=23)))
    assert beyond(priced).estimate == Estimate(day(20), 510, day(0), day(19))
    assert priced.plant.arrays.demand.sum() == sum(order.demand_t for order in plant.demand) + 510
    assert beyond(priced.firm).estimate is None
