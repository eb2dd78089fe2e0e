"""Every engine, under every plant rule, against the optimum found by pricing every plan."""

from dataclasses import replace

import pytest

from planning.clock import Clock
from planning.engines import solve
from planning.engines.bound.tree import NodeSolver, Tree
from planning.engines.incumbent import Incumbent
from planning.engines.kernel_data import build_kernel_data
from planning.engines.mip.feasibility import feasibility_problem
from planning.engines.mip.formulations import cost_unit, paper_problem, strong_problem
from planning.engines.mip.solvers import solve_here
from planning.engines.mip.variables import read_grid
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import CalendarRule
from tests.planning.engines.plants import enumerated, longer_plant, with_articles
from tests.plants import day, enumerated_optimum, plan_of, random_plant, small_plant
from tests.seeds import each_seed

SEEDS = range(45)
ENGINES = ("auto", "search", "mip", pytest.param("paper", marks=pytest.mark.slow))


def branch_alone(plant):
    """The optimum or None. With no search to refute it, a bound that is too high cannot be dropped unseen."""
    incumbent = Incumbent(plant, Clock(120))
    nodes = NodeSolver(Tree(build_kernel_data(plant), incumbent))
    bounds = [incumbent.bound for _ in nodes.bound_root()]
    while nodes.solve_next():
        bounds.append(incumbent.bound)
    assert incumbent.clock.stopped
    assert max(bounds, default=0) <= incumbent.total
    return incumbent.best and incumbent.total


def test_the_seeds_cover_every_rule_and_plants_without_a_plan():
    plants = [random_plant(seed) for seed in SEEDS]
    assert {rule.rule for plant in plants for rule in plant.calendar} == {
        "down",
        "no_changeover",
        "pin",
        "bar",
        "furnace",
    }
    assert any(plant.arrays.frozen.any() for plant in plants)
    assert any(plant.commitment and plant.settings.replan_cost for plant in plants)
    assert any(plant.settings.safety_stock_cost and plant.arrays.safety_stock.any() for plant in plants)
    assert 3 <= sum(solve(plant, seconds=120).status == "infeasible" for plant in plants) <= 20


@each_seed(len(SEEDS), quick=20)
def test_auto_proves_the_optimum_or_that_there_is_no_plan(seed):
    plant, optimum = enumerated(seed)
    result = solve(plant, seconds=120)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.total == pytest.approx(optimum)


@each_seed(len(SEEDS), quick=20)
def test_the_optimum_lies_between_the_bound_and_the_search(seed):
    plant, optimum = enumerated(seed)
    result = solve(plant, engine="search", iterations=100_000, seconds=120)
    assert result.total == pytest.approx(optimum)
    assert optimum is None or result.lower_bound <= optimum


@each_seed(len(SEEDS), quick=20)
def test_branching_alone_finds_the_optimum_and_never_bounds_above_it(seed):
    plant, optimum = enumerated(seed)
    assert branch_alone(plant) == pytest.approx(optimum)


@each_seed(20, quick=6)
def test_branching_and_the_mip_agree_beyond_the_reach_of_enumeration(seed, tmp_path):
    plant = longer_plant(seed)
    objective = solve_here(strong_problem(plant), "highs", 120, tmp_path).objective
    assert branch_alone(plant) == pytest.approx(objective and objective * cost_unit(plant))


@each_seed(len(SEEDS), quick=20)
def test_the_formulations_price_and_allow_what_the_evaluator_does(seed, tmp_path):
    plant, optimum = enumerated(seed)
    for build in (paper_problem, strong_problem, feasibility_problem):
        outcome = solve_here(build(plant), "highs" if seed % 2 else "cbc", 120, tmp_path)
        assert outcome.status == ("infeasible" if optimum is None else "optimal")
        if optimum is not None:
            assert evaluate(plant, Plan.from_grid(plant, read_grid(plant, outcome.values))).feasible
            assert build is feasibility_problem or outcome.objective * cost_unit(plant) == pytest.approx(optimum)


def fully_pinned():
    rows = plan_of(M1="JAR BEER BEER BEER", M2="BEER BEER WINE WINE")
    pins = tuple(CalendarRule(run.first, run.last, run.machine, "pin", run.article) for run in rows.runs())
    return replace(small_plant(), calendar=pins)


AWKWARD = {
    "fully pinned": fully_pinned(),
    "safety stock dearer than backlog": with_articles(small_plant(safety_stock_cost=400), safety_stock_t=90),
    "changeovers that would shed unwanted stock": small_plant(melt_cost=0, holding_cost=500),
    "nothing costs anything": small_plant(melt_cost=0, holding_cost=0, backlog_cost=0, lost_sale_cost=0, storage_t=420),
    "a machine with one article": replace(small_plant(), rates=small_plant().rates[:3]),
    "one day": small_plant(days=1),
    "no changeovers allowed": small_plant(changeovers_per_day=0),
    "every machine down": replace(small_plant(), calendar=(CalendarRule(day(0), day(3), "*", "down"),)),
    "opening stock above storage": small_plant(storage_t=149),
}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", AWKWARD)
def test_engines_agree_on_awkward_plants(case, engine):
    best = enumerated_optimum(AWKWARD[case])
    result = solve(AWKWARD[case], engine=engine, seconds=120, iterations=100_000)
    assert result.total == pytest.approx(best and best.total)
    assert engine == "search" or result.status == ("optimal" if best else "infeasible")


def test_a_machine_that_is_down_keeps_its_moulds():
    plant = with_articles(small_plant(), mould_sets=1)
    calendar = CalendarRule(day(0), day(3), "M2", "down"), CalendarRule(day(2), day(2), "M1", "pin", "BEER")
    assert solve(replace(plant, calendar=calendar)).status == "infeasible"
