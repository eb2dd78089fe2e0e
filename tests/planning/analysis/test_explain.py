from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from bot.render.renderer import get_renderer
from planning.analysis.explain import Hindrance, RunNeed, facts_about, try_otherwise
from planning.evaluate import evaluate
from planning.plan import running_on
from planning.plant import Article, CalendarRule, Demand, Furnace
from tests.planning.rules.examples import flint_wanted
from tests.plants import (
    SITE_SEEDS,
    day,
    enumerated_optimum,
    every_plan,
    legal_site_plans,
    plan_of,
    random_plant,
    small_plant,
    small_site,
    with_article,
)


@pytest.mark.slow
def test_no_plan_does_better_than_the_shortage_called_unavoidable():
    claims = 0
    plain = [[each for each in every_plan(random_plant(seed)) if each.feasible] for seed in range(12)]
    for plans in filter(None, [*plain, *map(legal_site_plans, SITE_SEEDS[5:])]):
        plant = plans[0].plant
        for i, article in enumerate(plant.arrays.articles):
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


RENDERERS = get_renderer("pt-BR"), get_renderer()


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


def site_facts(plant, article, **rows):
    """The facts, and their words."""
    plan = plan_of(**{"M1": "BEER " * 6, "M2": "WINE " * 6, "M3": "JAR " * 6} | rows)
    facts, record = facts_about(evaluate(plant, plan), article), SimpleNamespace(number=1)
    said = [f"{each.text('why.answer', facts)}\n{each.text('why.facts', record, facts)}" for each in RENDERERS]
    return facts, said[-1]


def test_an_article_waits_for_its_colour_or_never_gets_it():
    plant = flint_wanted({"days_running": 0}, min_campaign_days=2)
    facts, words = site_facts(plant, "JAR")
    assert (facts.ready, facts.unavoidable.lost_t) == (day(4), 60)
    assert "It has to wait until a furnace has changed to flint" in words
    assert "furnace F1 melts amber, and JAR is flint" in words
    assert "No furnace can have its colour in time" in site_facts(replace(plant, colour_changes=()), "JAR")[1]


def test_what_stands_in_the_way_is_that_of_the_first_day_short():
    away = (CalendarRule(day(5), day(5), "*", "mould_away", "POT"),)
    plant = replace(with_article(small_site(), "POT", mould_sets=2), calendar=away)
    rows = {"M1": "BEER " * 5 + "JAR", "M2": "WINE " * 5 + "POT", "M3": "JAR " * 5 + "JAR*"}
    facts, words = site_facts(plant, "POT", **rows)
    assert facts.hindrances == (
        Hindrance("changing", "F1", "flint"),
        Hindrance("idle", "M3"),
        Hindrance("moulds", sets=1),
    )
    assert "none of it is packed" in words
    assert "1 set of its moulds is in the shop or away" in words


def test_an_article_on_an_idle_machine_is_not_said_to_be_made():
    facts, words = site_facts(replace(small_site(), demand=()), "JAR", M3="JAR* " * 6)
    assert (facts.question, facts.idle_days) == (None, 6)
    assert words.startswith("JAR: it is not made, because its stock covers its demand.")


def test_late_firm_orders_are_part_of_what_a_shortage_costs():
    plant = replace(small_site(firm_late_cost=10), demand=(Demand(day(0), "JAR", 200, "firm"),))
    facts, words = site_facts(plant, "JAR")
    assert (facts.firm_late_t, facts.firm_cost, facts.shortage_cost) == (10, 100, 150)
    assert "Up to 10 t of its 200 t of firm orders are late" in words.replace("\N{NO-BREAK SPACE}", " ")


def test_serving_an_article_is_worth_a_dear_colour_change_to_the_question():
    plant = replace(flint_wanted(lost_sale_cost=1, holding_cost=0, backlog_cost=0), furnaces=(Furnace("F1", 250),))
    plant = replace(plant, colour_changes=tuple(replace(row, extra_cost=1e7) for row in plant.colour_changes))
    other = try_otherwise(plant, running_on(plant), "JAR", seconds=120)
    assert evaluate(plant, other.plan).shortages == ()


def test_a_long_run_is_told_how_many_days_demand_and_safety_stock_need():
    plant = with_article(small_plant(days=10, safety_stock_cost=1, min_run_days=3), "WINE", safety_stock_t=300)
    plant = replace(plant, demand=(*plant.demand, Demand(day(10), "WINE", 500, "forecast", until=day(19))))
    facts = facts_about(evaluate(plant, plan_of(M1="JAR " * 10, M2="WINE " * 10)), "WINE")
    # 220 t are due, and the days make 105 t and then 120 t each.
    assert (list(facts.needs.values()), facts.later_t) == ([RunNeed(2, 5, 3, spare=5)], 500)
    words = get_renderer().text("why.facts", SimpleNamespace(number=1), facts)
    assert "demand needs 2 of its 10 days, with safety stock 5, and the rest only keeps M2 busy" in words
    assert (
        get_renderer().text("why.answer", facts).startswith("WINE: demand needs 2 of its 10 days on M2, and the rest")
    )


def test_a_run_on_a_machine_that_is_down_throughout_is_not_said_to_be_needless():
    plant = replace(small_site(), calendar=(CalendarRule(day(0), day(5), "M3", "down"),))
    assert "it only stays on the machine, which is down" in site_facts(plant, "JAR")[1]


def test_hours_down_count_towards_what_no_plan_could_make():
    stop = CalendarRule(day(0), day(3), "M2", "hours_down", hours=12)
    plant = replace(small_plant(), calendar=(stop,), demand=(Demand(day(3), "WINE", 400),))
    least = min(-each.net_stock[2, -1] for each in every_plan(plant) if each.feasible)
    assert facts_about(evaluate(plant, running_on(plant)), "WINE").unavoidable.lost_t == pytest.approx(least)
