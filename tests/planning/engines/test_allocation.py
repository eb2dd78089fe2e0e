"""The allocation bound, taken as it is made, before the incumbent can drop one that a plan refutes."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from planning.engines.allocation.ascent import lower_bounds
from planning.engines.allocation.lots import cut_lots
from planning.engines.kernel_data import build_kernel_data
from planning.plant import Article, CalendarRule, ChangeoverRule, Demand, Machine, Plant, Rate, Settings
from tests.planning.engines.test_bound import SEEDS, cheapest_under_each_node, strained_plant
from tests.plants import MONDAY, day, small_plant


def best_bound(plant, steps=260):
    return max(islice(lower_bounds(build_kernel_data(plant)), steps))


@pytest.mark.slow
def test_no_bound_is_above_the_optimum_and_most_are_close():
    """The steps suit long horizons. A tiny plant's prices are nearer to its lost sales, so it is given longer ones."""
    shares = []
    for seed in SEEDS[:20]:
        if optimum := cheapest_under_each_node(strained_plant(seed)).get(()):
            data = build_kernel_data(strained_plant(seed))
            shares.append(max(islice(lower_bounds(data._replace(cost_scale=3000 * data.usual_output)), 260)) / optimum)
    assert len(shares) > 12
    assert max(shares) <= 1
    assert np.median(shares) > 0.85


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_the_lots_together_cost_what_making_nothing_does(seed):
    data = build_kernel_data(strained_plant(seed))
    lots, stock = cut_lots(data), np.maximum(data.unserved, 0)
    missing = np.maximum(data.safety_stock[:, None] - stock, 0).sum()
    expected = (data.shortage_price * (stock - data.unserved)).sum() + data.safety_price * missing
    assert (lots.never * lots.tonnes).sum() == pytest.approx(expected)


def test_every_lot_of_a_long_horizon_pays_for_its_own_changeovers():
    """A day of B is due every tenth day and is dear to hold, so each of the six takes a changeover there and back."""
    plant = Plant(
        Settings(MONDAY, 63, 10, 1e6, melt_cost=0, holding_cost=0, backlog_cost=1000, lost_sale_cost=1000),
        (Article("A"), Article("B", holding_cost=20)),
        (Machine("M", "A"),),
        (Rate("M", "A", 10, 10), Rate("M", "B", 10, 10)),
        (ChangeoverRule("*", "*", "*", 0, 0, 100),),
        tuple(Demand(day(t), "B", 10) for t in range(5, 60, 10)),
    )
    assert 0.95 * 1200 < best_bound(plant, 860) <= 1200


def test_a_machine_without_any_path_gives_an_infinite_bound():
    pins = tuple(CalendarRule(day(1), day(1), "M1", "pin", article) for article in ("JAR", "BEER"))
    assert best_bound(replace(small_plant(), calendar=pins)) == math.inf
