"""Counting and the MIP formulations against every plan of random tiny sites."""

from dataclasses import replace

import numpy as np
import pytest

from planning.engines import solve
from planning.engines.mip.feasibility import feasibility_problem
from planning.engines.mip.formulations import cost_unit, paper_problem, strong_problem
from planning.engines.mip.solvers import solve_here
from planning.engines.mip.variables import read_plan
from planning.evaluate import evaluate
from planning.rules.counting import allowed_working, cost_ceiling, open_choices, plainly_infeasible
from planning.rules.registry import COSTS
from planning.rules.storage import least_storage, output_can_overflow
from tests.plants import SITE_SEEDS, legal_site_plans, random_site, small_site

pytestmark = pytest.mark.slow


def test_the_seeds_cover_every_cost_and_sites_without_a_plan():
    legal = [legal_site_plans(seed) for seed in SITE_SEEDS]
    paid = {key for plans in legal for judged in plans for key, amount in judged.costs.items() if amount}
    assert paid == {cost.name for cost in COSTS}
    assert 1 <= legal.count([]) <= len(legal) / 2


@pytest.mark.parametrize("seed", SITE_SEEDS)
def test_counting_never_rules_out_a_legal_plan_or_its_cost(seed):
    plant, legal = random_site(seed), legal_site_plans(seed)
    choices, ceiling, data = open_choices(plant), cost_ceiling(plant), plant.arrays
    assert not (legal and plainly_infeasible(plant))
    for judged in legal:
        made, peak = judged.production, max(judged.total_stock.max(), data.stock.sum()) + data.blocked
        packs = made.working & ~made.campaigns.changing[data.furnace_of]
        assert made.for_articles(choices.articles).all()
        assert made.for_articles(choices.making)[made.working].all()
        assert made.for_articles(choices.packing)[packs].all()
        assert np.take_along_axis(choices.colours, made.campaigns.colour[:, :, None], axis=2).all()
        assert choices.changeovers[made.changeovers].all() and choices.idling[made.idle].all()
        assert allowed_working(plant)[made.working].all()
        assert least_storage(plant, choices) <= peak + 1e-6
        assert judged.total < ceiling
    if legal:
        fullest = data.blocked + max(each.total_stock.max() for each in legal)
        assert output_can_overflow(plant.with_settings(storage_t=fullest - 1e-3))


@pytest.mark.parametrize("seed", SITE_SEEDS)
def test_the_formulations_price_and_allow_what_the_evaluator_does(seed, tmp_path):
    plant, optimum = random_site(seed), min((each.total for each in legal_site_plans(seed)), default=None)
    for build in (paper_problem, strong_problem, feasibility_problem):
        outcome = solve_here(build(plant), "highs" if seed % 2 else "cbc", 120, tmp_path)
        assert outcome.status == ("infeasible" if optimum is None else "optimal")
        if optimum is not None:
            judged = evaluate(plant, read_plan(plant, outcome.values))
            assert judged.feasible
            if build is not feasibility_problem:
                assert (judged.total, outcome.objective * cost_unit(plant)) == pytest.approx((optimum, optimum))


def test_the_mip_engine_returns_idle_days():
    plant = small_site(days=3, holding_cost=100)
    result = solve(plant, engine="mip", seconds=120)
    assert (result.status, bool(result.plan.idle)) == ("optimal", True)
    assert evaluate(plant, result.plan).total == pytest.approx(result.total)


def test_colour_changes_can_shed_only_so_much_output():
    # In 20 days a furnace can start two changes of two days, so each machine packs 90 t on at least 16.
    plant = replace(small_site(days=20, idle_cost=None, min_campaign_days=8, changeovers_per_day=0), demand=())
    assert least_storage(plant, open_choices(plant)) == 250 + 3 * 16 * 90
