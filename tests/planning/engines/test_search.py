import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.synthetic import synthetic_plant
from planning.clock import Clock
from planning.engines import solve
from planning.engines.incumbent import Incumbent
from planning.engines.kernel_data import build_kernel_data
from planning.engines.search.penalties import COST
from planning.engines.search.population import PopulationAnnealing
from planning.engines.search.window import WHOLE_HORIZON
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Article, ChangeoverRule, Demand, Machine, Plant, Rate, Settings
from tests.planning.engines.plants import longer_plant, month, repriced, with_articles
from tests.plants import MONDAY, day, random_plant


def wander(plant, seed, moves):
    """The evaluator's view of the plan that a hot walk ends on, and the score that the walk kept."""
    search = PopulationAnnealing(build_kernel_data(plant), Incumbent(plant, Clock(math.inf)), (seed, 0), lambda: moves)
    grid = np.repeat(plant.arrays.mounted[:, None], plant.settings.days, axis=1)
    assert sum(search.advance(grid, 30 * search.scale, moves)) == moves
    return evaluate(plant, Plan.from_grid(plant, grid)), search.state.score


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 3000))
def test_incremental_pricing_equals_the_evaluator(seed, moves):
    evaluation, score = wander(random_plant(seed), seed, moves)
    assert score[COST] == pytest.approx(evaluation.total, rel=1e-9)
    assert (not score[COST + 1 :].any()) == evaluation.feasible


@pytest.mark.parametrize("seed", range(25))
def test_pricing_window_by_window_equals_the_evaluator(seed):
    plant = longer_plant(seed, times=24)
    assert plant.settings.days > WHOLE_HORIZON
    evaluation, score = wander(plant, seed, 4000)
    assert score[COST] == pytest.approx(evaluation.total, rel=1e-9)
    assert (not score[COST + 1 :].any()) == evaluation.feasible


def test_incremental_pricing_does_not_drift_on_a_month():
    plant = with_articles(month().with_settings(safety_stock_cost=3, backlog_cost=2), safety_stock_t=50, mould_sets=1)
    evaluation, score = wander(plant, 0, 50_000)
    assert score[COST] == pytest.approx(evaluation.total, rel=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e-3, 1e6])
def test_a_month_is_certified_within_five_percent_in_any_currency(factor):
    result = solve(repriced(month(), factor), iterations=1_500_000, seconds=300)
    assert result.gap < 0.05


def test_a_month_under_many_rules_gets_a_plan_and_a_close_bound():
    plant = with_articles(month().with_settings(changeover_weekdays=(0, 1, 2, 3, 4), min_run_days=2), mould_sets=2)
    assert solve(plant, iterations=1_500_000, seconds=300).gap < 0.08


@pytest.mark.slow
def test_a_season_gets_a_plan_within_twelve_percent_of_its_bound():
    assert solve(synthetic_plant("season", 100, 1), iterations=1_200_000, seconds=300).gap < 0.12


def test_unit_lots_with_no_slack_are_sequenced_exactly():
    """Nothing like a glass plant: each day's one unit is due at once, so a single order avoids the penalty."""
    order = "ABCDDCBAACBD"
    plant = Plant(
        Settings(MONDAY, len(order), 1, 100, melt_cost=0, holding_cost=1, backlog_cost=1e4, lost_sale_cost=1e4),
        tuple(Article(name) for name in "ABCD"),
        (Machine("M", "A"),),
        tuple(Rate("M", name, 1, 1) for name in "ABCD"),
        (ChangeoverRule("*", "*", "*", 0, 0, 7),),
        tuple(Demand(day(t), name, 1) for t, name in enumerate(order)),
    )
    result = solve(plant, engine="search", iterations=200_000, seconds=120)
    assert ("".join(result.plan.articles[0]), result.total) == (order, 9 * 7)
