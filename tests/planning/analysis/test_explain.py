from dataclasses import replace

import numpy as np
import pytest

from planning.analysis.explain import facts_about, try_otherwise
from planning.evaluate import evaluate
from planning.plan import running_on
from planning.plant import Article
from tests.plants import enumerated_optimum, every_plan, random_plant, small_plant


def test_no_plan_does_better_than_the_shortage_called_unavoidable():
    claims = 0
    for plant in map(random_plant, range(12)):
        plans = [each for each in every_plan(plant) if each.feasible]
        for i, article in enumerate(plant.arrays.articles if plans else ()):
            if least := facts_about(plans[0], article).unavoidable:
                owed = np.maximum([-each.net_stock[i] for each in plans], 0)
                assert owed.max(axis=1).min() >= least.peak_t - 1e-6
                assert owed[:, -1].min() >= least.lost_t - 1e-6
                assert owed[:, plant.dates.index(least.first)].min() > 0
                claims += 1
    assert claims > 10


@pytest.mark.parametrize(("mould_sets", "lost_t"), [(1, 600), (2, 232)])
def test_mould_sets_limit_what_could_be_made(mould_sets, lost_t):
    # M2 has BEER, at 100 t a day. M1 can join it at 96 t a day, less 16 t for the changeover.
    plant = small_plant()
    beer = replace(plant.articles[1], stock_t=0, backlog_t=1000, mould_sets=mould_sets)
    plant = replace(plant, articles=(plant.articles[0], beer, plant.articles[2]), demand=())
    assert facts_about(evaluate(plant, running_on(plant)), "BEER").unavoidable.lost_t == pytest.approx(lost_t)


def test_the_cost_of_serving_is_that_of_the_cheapest_plan_that_serves():
    plant = small_plant(lost_sale_cost=20)
    best = enumerated_optimum(plant)
    assert facts_about(best, "WINE").question == "serve"
    serving = min(each.total for each in every_plan(plant) if each.feasible and each.net_stock[2, -1] >= 0)
    other = try_otherwise(plant, best.plan, "WINE", seconds=120)
    assert evaluate(plant, other.plan).total == pytest.approx(serving)
    assert serving > best.total


def test_the_worth_of_a_run_is_the_cheapest_plan_without_it():
    plant = replace(small_plant(), articles=(*small_plant().articles[:2], Article("WINE", family="DRINK")))
    best = enumerated_optimum(plant)
    facts = facts_about(best, "WINE")
    assert ([reason for _, reason in facts.runs], facts.question) == (["demand"], "drop")
    without = min(each.total for each in every_plan(plant) if each.feasible and "WINE" not in each.plan.articles[1])
    assert evaluate(plant, try_otherwise(plant, best.plan, "WINE", seconds=120).plan).total == pytest.approx(without)
