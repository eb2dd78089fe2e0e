"""Every rule in the registry has all its parts: each engine obeys it, a diagnosis repairs it, and it has its words."""

import inspect
import math
import pkgutil
from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np
import pytest

import planning.rules
from bot.render.renderer import get_renderer
from bot.resources import TEMPLATES
from planning import scenario
from planning.clock import Clock
from planning.diagnose import diagnose
from planning.diagnose.repairs import repair_for
from planning.engines.bound.fixing import fix_runs
from planning.engines.bound.node import empty_node
from planning.engines.bound.tree import NodeSolver, Tree
from planning.engines.incumbent import Incumbent
from planning.engines.kernel_data import build_kernel_data
from planning.engines.mip.feasibility import feasibility_problem
from planning.engines.mip.formulations import cost_unit, paper_problem, strong_problem
from planning.engines.mip.solvers import solve_here
from planning.engines.search.anneal import walk
from planning.engines.search.penalties import COST, FIRST_RULE
from planning.engines.search.population import PopulationAnnealing
from planning.evaluate import Violation, evaluate
from planning.plan import Plan
from planning.plant import CalendarRule, Commitment
from planning.rules.base import Constraint, Cost
from planning.rules.counting import cost_ceiling, open_choices, plainly_infeasible
from planning.rules.registry import CONSTRAINTS, COSTS, RELAXABLE
from tests.planning.rules.examples import CONSTRAINT_EXAMPLES, COST_EXAMPLES, SITE_EXAMPLES
from tests.plants import MONDAY, every_plan, random_plant
from tests.seeds import each_seed

EXAMPLES = CONSTRAINT_EXAMPLES | COST_EXAMPLES | SITE_EXAMPLES


def example(rule):
    assert rule.name in EXAMPLES, f"add a plant for {rule.name!r} to tests/planning/rules/examples.py"
    return EXAMPLES[rule.name]


def each(rules):
    return pytest.mark.parametrize("rule", rules, ids=lambda rule: rule.name)


def each_plain(rules):
    """The rules that are not a site's. Those have kernels of their own, which tests/planning/engines covers."""
    return each([rule for rule in rules if rule.name not in SITE_EXAMPLES])


@cache
def every_plan_of(rule):
    if rule.name == "idling":
        return [evaluate(example(rule), judged.plan) for judged in every_plan(rule.lifted(example(rule)))]
    return list(every_plan(example(rule)))


def best_plan(rule):
    return min((judged for judged in every_plan_of(rule) if judged.feasible), key=lambda judged: judged.total)


def tempting_plan(rule):
    """The cheapest plan of the rule's example that breaks this rule and no other."""
    plans = every_plan_of(rule)
    return min((p for p in plans if {v.rule for v in p.violations} == {rule.name}), key=lambda p: p.total)


def test_every_rule_that_is_written_is_registered_under_a_name_of_its_own():
    modules = [import_module(f"planning.rules.{found.name}") for found in pkgutil.iter_modules(planning.rules.__path__)]
    classes = {kind for module in modules for _, kind in inspect.getmembers(module, inspect.isclass)}
    written = {kind for kind in classes if issubclass(kind, Constraint | Cost) and "name" in vars(kind)}
    assert written == {type(rule) for rule in CONSTRAINTS + COSTS}, "list every rule in planning/rules/registry.py"
    assert sorted(rule.name for rule in CONSTRAINTS + COSTS) == sorted(EXAMPLES), "each needs an example"


def test_only_facts_about_machines_and_glass_have_no_repair():
    facts = ["rate", "long_changeover", "one_colour", "changing_colour", "idle_changeover"]
    assert [rule.name for rule in CONSTRAINTS if rule.name not in RELAXABLE] == facts


@each(RELAXABLE.values())
def test_the_example_of_a_constraint_makes_the_best_plan_dearer(rule):
    """Otherwise an engine that ignored the constraint would pass the tests below."""
    assert tempting_plan(rule).total < best_plan(rule).total


@each(COSTS)
def test_the_example_of_a_cost_pays_it_until_it_is_waived(rule):
    best = best_plan(rule)
    assert best.costs[rule.name] > 0
    assert evaluate(rule.waived(best.plant), best.plan).costs[rule.name] == 0


@each_plain(CONSTRAINTS + COSTS)
def test_the_search_prices_and_judges_every_plan_as_the_evaluator_does(rule):
    plant = example(rule)
    search = PopulationAnnealing(build_kernel_data(plant), Incumbent(plant, Clock(math.inf)), (0, 0), lambda: 0)
    for judged in every_plan_of(rule):
        arrays = *search.runs, search.state, search.random, judged.plan.grid(plant), search.penalties, search.best_grid
        walk(search.data, *arrays, 1.0, 0)
        assert search.state.score[COST] == pytest.approx(judged.total)
        assert search.state.score[FIRST_RULE:].any() != judged.feasible


@each_plain(CONSTRAINTS + COSTS)
def test_the_bound_reaches_the_optimum_through_legal_plans_only(rule):
    plant, offered = example(rule), []

    class Recording(Incumbent):
        def offer(self, grid):
            super().offer(grid)
            offered.append(evaluate(plant, Plan.from_grid(plant, grid)))

    best, data = best_plan(rule), build_kernel_data(plant)
    nodes = NodeSolver(Tree(data, Recording(plant, Clock(math.inf))))
    list(nodes.bound_root())
    while nodes.solve_next():
        pass
    assert [plan.violations for plan in offered if not plan.feasible] == []
    assert min(plan.total for plan in offered) == pytest.approx(best.total)


@each_plain(COSTS)
def test_the_bound_prices_fixed_runs_as_the_evaluator_does(rule):
    plant = example(rule)
    best, data, names = best_plan(rule), build_kernel_data(plant), plant.arrays
    runs = [
        (names.machines.index(run.machine), names.article_index[run.article], (run.last - MONDAY).days + 1)
        for run in best.plan.runs()
    ]
    assert fix_runs(data, empty_node(data), np.array(runs))[0] == pytest.approx(best.total)


@each(CONSTRAINTS + COSTS)
@pytest.mark.parametrize("build", [paper_problem, strong_problem])
def test_the_formulations_reach_the_optimum(rule, build, tmp_path):
    plant = example(rule)
    objective = solve_here(build(plant), "highs", 120, tmp_path).objective
    assert objective * cost_unit(plant) == pytest.approx(best_plan(rule).total)


@each(RELAXABLE.values())
def test_a_constraint_can_be_lifted(rule):
    plant = example(rule)
    assert rule.can_bind(plant)
    assert not rule.can_bind(rule.lifted(plant))
    assert evaluate(rule.lifted(plant), tempting_plan(rule).plan).feasible


@each(RELAXABLE.values())
def test_a_constraint_has_a_repair_that_a_planner_can_type(rule):
    plant, plan = example(rule), tempting_plan(rule).plan
    repair = repair_for(plant, plan)
    assert evaluate(scenario.apply(plant, scenario.parse(repair.text, plant)), plan).feasible
    owners = {other.name for other in RELAXABLE.values() if any(map(other.is_repaired_by, repair.changes))}
    assert owners == {rule.name}


def forced_to_break(rule):
    """The rule's example, with its tempting plan made the only one."""
    plant, plan = example(rule), tempting_plan(rule).plan
    if rule.name == "pin" or plan.idle:
        return replace(plant, commitment=Commitment(plan, plan.days))
    pins = (CalendarRule(run.first, run.last, run.machine, "pin", run.article) for run in plan.runs())
    return replace(plant, calendar=(*plant.calendar, *pins))


@each(RELAXABLE.values())
def test_the_rows_of_a_constraint_give_way_only_when_it_is_relaxed(rule, tmp_path):
    plant = forced_to_break(rule)
    assert solve_here(feasibility_problem(plant), "highs", 120, tmp_path).status == "infeasible"
    assert solve_here(feasibility_problem(plant, rule.name), "highs", 120, tmp_path).objective > 0.5


@pytest.mark.slow
@each(RELAXABLE.values())
def test_a_diagnosis_names_the_constraint_with_its_least_repair(rule):
    causes = diagnose(forced_to_break(rule), seconds=120).causes
    assert (rule.name, True) in [(cause.rule, cause.least) for cause in causes]


@each(CONSTRAINTS + COSTS)
def test_a_rule_has_its_words_in_both_languages(rule):
    macros = {}
    if isinstance(rule, Cost) or rule.name in RELAXABLE:
        macros["name"] = ()
    if isinstance(rule, Constraint):
        macros["broken"] = (Violation(rule.name, MONDAY, "M1", "JAR", 3, 2, "F1", ("amber", "flint")),)
        if type(rule).fixes_run is not Constraint.fixes_run:
            macros["fixes_run"] = ()
    written = (TEMPLATES / "rules.j2").read_text("utf-8")
    for macro, values in macros.items():
        assert f"macro {rule.name}_{macro}(" in written, f"add {rule.name}_{macro} to templates/rules.j2"
        english, portuguese = (
            get_renderer(code).text(f"rules.{rule.name}_{macro}", *values) for code in ("en", "pt-BR")
        )
        assert english and portuguese and english != portuguese, "translate it in templates/locale/pt_BR/rules.po"


@each_seed(20, quick=6)
def test_counting_never_rules_out_a_legal_plan_or_its_cost(seed):
    plant = random_plant(seed)
    choices, ceiling = open_choices(plant), cost_ceiling(plant)
    legal = [judged for judged in every_plan(plant) if judged.feasible]
    assert not (legal and plainly_infeasible(plant))
    for judged in legal:
        assert choices.articles[(*np.indices(choices.changeovers.shape), judged.plan.grid(plant))].all()
        assert judged.total < ceiling


@each_seed(20, quick=6)
def test_counting_allows_limits_that_some_plan_only_just_keeps(seed):
    roomy = RELAXABLE["storage"].lifted(RELAXABLE["furnace"].lifted(random_plant(seed)))
    owing = replace(roomy, articles=tuple(replace(each, stock_t=0, backlog_t=30) for each in roomy.articles))
    plant = (roomy, owing, replace(roomy, demand=()))[seed % 3]
    if legal := [judged for judged in every_plan(plant) if judged.feasible]:
        storage = max(plant.arrays.stock.sum(), min(judged.total_stock.max() for judged in legal))
        assert not plainly_infeasible(plant.with_settings(storage_t=storage))
        pulls = zip(plant.dates, legal[0].pull.sum(axis=0), strict=True)
        furnace = tuple(CalendarRule(day, day, "*", "furnace", tonnes=pull) for day, pull in pulls)
        assert not plainly_infeasible(replace(plant, calendar=plant.calendar + furnace))


@each(COSTS)
def test_the_ceiling_allows_for_a_cost_that_is_the_only_one(rule):
    plant = example(rule)
    lost_glass = {"changeover", "pull_variation", "colour_change", "drain"}
    shares_a_price = lost_glass if rule.name in lost_glass else set()
    for other in COSTS:
        if other is not rule and other.name not in shares_a_price:
            plant = other.waived(plant)
    assert 1 < max(judged.total for judged in every_plan(plant)) < cost_ceiling(plant)
