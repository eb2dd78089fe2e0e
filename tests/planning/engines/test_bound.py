"""The bound at every node of a tiny plant's tree, against the best plan under that node.

Comparing only final answers lets a bound that is too high pass, whenever it does not cut off the optimum.
"""

import math
import random
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from planning.clock import Clock
from planning.engines.bound.fixing import fix_runs
from planning.engines.bound.tree import NodeSolver, Tree
from planning.engines.bound.volume import ascend
from planning.engines.incumbent import Incumbent
from planning.engines.kernel_data import build_kernel_data
from planning.plant import Demand
from tests.planning.engines.plants import week
from tests.plants import MONDAY, day, every_plan, random_plant, small_plant
from tests.seeds import each_seed

SEEDS = range(45)


@cache
def strained_plant(seed):
    """A random tiny plant, with more of what makes the bound delicate: safety stocks, a full warehouse, small needs."""
    rng, plant = random.Random(seed), random_plant(seed)
    if seed % 3 == 0:
        articles = tuple(replace(each, safety_stock_t=rng.choice([0, 40, 150])) for each in plant.articles)
        return replace(plant, articles=articles).with_settings(safety_stock_cost=rng.choice([5, 200]))
    if seed % 3 == 1:
        peaks = sorted(each.total_stock.max() for each in every_plan(plant))
        return plant.with_settings(storage_t=peaks[len(peaks) // 3])
    orders = (Demand(day(rng.randrange(5)), name, rng.randint(70, 110)) for name in "ABCD")
    articles = tuple(replace(each, stock_t=0, backlog_t=0) for each in plant.articles)
    return replace(plant, articles=articles, demand=tuple(orders)).with_settings(melt_cost=20, backlog_cost=80)


def node_solver(plant):
    return NodeSolver(Tree(build_kernel_data(plant), Incumbent(plant, Clock(math.inf))))


@cache
def cheapest_under_each_node(plant):
    """For each list of first runs, in the order in which the tree fixes them, the cheapest legal plan that has them."""
    names, cheapest = plant.arrays, defaultdict(lambda: math.inf)
    for judged in filter(lambda each: each.feasible, every_plan(plant)):
        runs = tuple(
            (names.machines.index(run.machine), names.article_index[run.article], (run.last - MONDAY).days + 1)
            for run in sorted(judged.plan.runs(), key=lambda run: run.first)
        )
        for count in range(len(runs) + 1):
            cheapest[runs[:count]] = min(cheapest[runs[:count]], judged.total)
    return dict(cheapest)


def fix(nodes, runs):
    return fix_runs(nodes.data, nodes.node, np.array(runs, np.int64).reshape(-1, 3))


@each_seed(len(SEEDS), quick=15)
def test_no_bound_is_above_the_best_plan_under_its_node(seed):
    plant = strained_plant(seed)
    nodes, cheapest = node_solver(plant), cheapest_under_each_node(plant)
    for runs, best in cheapest.items():
        _, base, _ = fix(nodes, runs)
        if nodes.node.free.min() == plant.settings.days:
            continue
        state = nodes.data, nodes.node, nodes.paths, nodes.ascent
        bound, _ = ascend(*state, base, math.inf, 1.05 * best + 1, 150, 0.3, 0.1, True)
        assert bound <= best * (1 + 1e-9) + 1e-6, runs
        for child, best_of_child in cheapest.items():
            if child and child[:-1] == runs:
                m, article, end = child[-1]
                child_bound = nodes.ascent.child_bounds[nodes.data.option_of[m, article], end]
                assert child_bound <= best_of_child * (1 + 1e-9) + 1e-6, child


@pytest.mark.slow
def test_nodes_share_a_key_only_if_the_rest_of_the_plan_costs_the_same():
    shared = 0
    for seed in SEEDS:
        plant = strained_plant(seed)
        nodes, rest_by_key = node_solver(plant), {}
        for runs, best in cheapest_under_each_node(plant).items():
            cost, _, key = fix(nodes, runs)
            shared += key in rest_by_key and nodes.node.free.min() < plant.settings.days
            assert rest_by_key.setdefault(key, best - cost) == pytest.approx(best - cost, abs=1e-4), (seed, runs)
    assert shared > 20


JAR, BEER = 0, 1


def test_a_changeover_already_made_today_changes_the_key():
    """Both nodes leave M1 on BEER to the end and M2 free on day 2, but only one has used up that day's changeover."""
    nodes = node_solver(replace(small_plant(storage_t=1e6), demand=()))
    on_day_1, on_day_2 = ([(0, JAR, end), (1, BEER, 2), (0, BEER, 4)] for end in (1, 2))
    assert fix(nodes, on_day_1)[2] != fix(nodes, on_day_2)[2]


@pytest.mark.parametrize(("storage_t", "same"), [(1e6, True), (900, False)])
def test_stock_that_nobody_needs_changes_the_key_only_if_the_warehouse_can_fill(storage_t, same):
    nodes = node_solver(replace(small_plant(storage_t=storage_t), demand=()))
    sooner, later = ([(0, JAR, end), (1, BEER, 3), (0, BEER, 3)] for end in (1, 2))
    assert (fix(nodes, sooner)[2] == fix(nodes, later)[2]) == same


@each_seed(len(SEEDS), quick=15)
def test_the_covers_can_charge_exactly_what_the_shortages_cost(seed):
    """With less the bound would be wrong, and with more it would be needlessly weak."""
    nodes = node_solver(strained_plant(seed).with_settings(storage_t=1e6))
    assert fix(nodes, [])[1] == pytest.approx(nodes.data.fixed_cost, abs=1e-4)


@each_seed(len(SEEDS), quick=15)
def test_the_tree_never_claims_more_than_the_optimum(seed, monkeypatch):
    """The claims are taken as they are made, before the incumbent can drop one that a plan refutes."""
    plant, claims = strained_plant(seed), []
    best, nodes = cheapest_under_each_node(plant).get((), math.inf), node_solver(plant)
    monkeypatch.setattr(nodes.incumbent, "raise_bound", claims.append)
    list(nodes.bound_root())
    while nodes.solve_next():
        pass
    assert nodes.incumbent.total == pytest.approx(best)
    assert max(claims) <= best


def test_a_node_that_another_thread_is_solving_holds_the_bound_down():
    nodes = node_solver(week())
    list(nodes.bound_root())
    first, second = nodes.tree.take(), nodes.tree.take()
    while (later := nodes.tree.take()) is not None:
        nodes.tree.finish(later[0], None)
    nodes.tree.finish(second[0], None)
    assert nodes.incumbent.bound == pytest.approx(first[0])
    assert not nodes.incumbent.clock.stopped


def test_a_node_is_dropped_only_if_one_with_its_key_cost_no_more():
    tree = node_solver(week()).tree
    arrivals = [(1, 100.0), (1, 100.0), (1, 90.0), (1, 95.0), (2, 200.0)]
    assert [tree.is_dominated(key, cost) for key, cost in arrivals] == [False, True, False, True, False]
