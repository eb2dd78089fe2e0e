import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.synthetic import synthetic_plant
from planning.clock import Clock
from planning.engines.beam.lines import empty_lines
from planning.engines.beam.prices import CHANGEOVER, PULL
from planning.engines.beam.rebuilding import Found, Rebuilder
from planning.engines.beam.selection import empty_candidates
from planning.engines.beam.sweep import grid_of, start_line, sweep
from planning.engines.beam.values import fill_values
from planning.engines.incumbent import Incumbent
from planning.engines.kernel_data import build_kernel_data
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import ANY, CalendarRule
from tests.planning.engines.plants import enumerated, longer_plant, repriced
from tests.plants import enumerated_optimum


def priced_beam(plant, steps):
    beam = Rebuilder(build_kernel_data(plant), Incumbent(plant, Clock(math.inf)), (0, 0))
    list(beam.find_prices(steps))
    return beam


def last_lines(plant, width, guide=None):
    """The cost and the grid of each line that one sweep ends with."""
    beam = priced_beam(plant, 5)
    data, days = beam.data, plant.settings.days
    guide = np.repeat(data.mounted[:, None], days, axis=1) if guide is None else guide
    lines, pool = empty_lines(data, width), empty_candidates(width, int(data.option_count.sum()))
    fill_values(data, beam.values, beam.market.prices, 0, None)
    start_line(data, lines)
    first, size = sweep(data, beam.values, lines, pool, guide, np.full(days, width), 0, days, 0, 1)
    return [(lines.cost[first + number], grid_of(lines, number)) for number in range(size)]


@pytest.mark.parametrize("seed", range(30))
def test_a_line_costs_what_the_evaluator_says_and_more_if_it_breaks_a_rule(seed):
    plant = longer_plant(seed)
    lines = last_lines(plant, 12)
    assert 0 < len(lines) <= 12
    for cost, grid in lines:
        judged = evaluate(plant, Plan.from_grid(plant, grid))
        if judged.feasible:
            assert cost == pytest.approx(judged.total, rel=1e-7)
        else:
            assert cost > judged.total + 1


def test_a_beam_of_one_line_repeats_its_guide():
    plants = [plant for plant, optimum in map(enumerated, range(12)) if optimum]
    assert len(plants) > 5
    for plant in plants:
        guide = enumerated_optimum(plant).plan.grid(plant)
        [(_, grid)] = last_lines(plant, 1, guide)
        assert np.array_equal(grid, guide)


def test_the_beam_alone_finds_the_optimum_of_most_tiny_plants():
    hits = []
    for plant, optimum in filter(lambda each: each[1], map(enumerated, range(30))):
        beam = priced_beam(plant, 10)
        beam.set_effort(2000)
        list(beam.build(3))
        hits.append(beam.incumbent.total == pytest.approx(optimum))
    assert len(hits) > 15
    assert np.mean(hits) >= 0.9


def test_prices_rise_where_changeovers_and_the_furnace_are_short():
    plant = synthetic_plant("ruled", 31, 1)
    dip = CalendarRule(plant.dates[14], plant.dates[18], ANY, "furnace", tonnes=300)
    prices = priced_beam(replace(plant, calendar=(dip,)).with_settings(furnace_t_per_day=500), 100).market.prices
    assert prices[PULL, 14:19].min() > 10 * prices[PULL, :10].max()
    assert prices[CHANGEOVER, :5].min() > prices[CHANGEOVER, -3:].max()


@pytest.mark.parametrize("factor", [1e-3, 1e6])
def test_the_beam_alone_plans_a_ruled_month_well_in_any_currency(factor):
    """505,512.03 is the best plan known for this plant, from much longer solves."""
    plant = synthetic_plant("ruled", 31, 1)
    plant = repriced(plant, factor).with_settings(safety_stock_cost=factor * plant.settings.safety_stock_cost)
    beam = priced_beam(plant, 100)
    beam.set_effort(20_000)
    list(beam.build(8))
    list(beam.improve(Found(beam.incumbent.total, beam.incumbent.grid), 4, 8))
    assert beam.incumbent.total / factor < 1.015 * 505_512.03


def test_guided_sweeps_improve_a_long_plan():
    beam = priced_beam(synthetic_plant("season", 100, 1), 40)
    beam.set_effort(10_000)
    list(beam.build(1))
    first = beam.incumbent.total
    list(beam.improve(Found(first, beam.incumbent.grid), 10, 10))
    assert beam.incumbent.total < 0.99 * first
