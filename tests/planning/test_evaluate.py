"""The evaluator, against figures that the comments work out."""

from dataclasses import replace

import pytest

from planning.evaluate import evaluate
from planning.plant import CalendarRule, ChangeoverRule, Commitment, Machine
from planning.problems import InputError
from planning.rules.stock_costs import shortage_cost
from tests.plants import day, plan_of, small_plant, with_article

STEADY = plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER BEER BEER")
CHANGING = plan_of(M1="JAR BEER BEER BEER", M2="BEER BEER WINE WINE")


def with_calendar(*rules):
    return replace(small_plant(), calendar=rules)


def broken(plant, plan=CHANGING):
    return [(each.rule, each.date) for each in evaluate(plant, plan).violations]


def test_stock_is_charged_from_the_opening_and_backlog_until_the_last_day():
    # JAR: 100, then 40 130 220 310. BEER: 50, then 150 50 150 70. WINE: 20 owed, then 20 20 20 220.
    assert evaluate(small_plant(), STEADY).costs == {
        "changeover": 0,
        "pull_variation": 0,
        "holding": 800 + 470,
        "backlog": 5 * 80,
        "lost_sales": 900 * 220,
    }


def test_a_changeover_loses_its_setup_and_half_its_warm_up_at_the_better_rate():
    # M1 loses 2 + 4/2 hours at 96 t a day, and M2 1 + 4/2 hours at 120; a tonne costs 600.
    result = evaluate(small_plant(), CHANGING)
    first, second = result.changeovers
    assert result.output.tolist() == [[90, pytest.approx(80), 96, 96], [100, 100, 105, 120]]
    assert (first.setup_cost, first.warmup_cost, second.setup_cost, second.warmup_cost) == (4800, 4800, 3000, 6000)
    assert result.costs["changeover"] == pytest.approx(18_600)
    assert result.feasible


def test_exactly_one_step_of_pull_costs_and_just_under_one_does_not():
    result = evaluate(small_plant(), CHANGING)
    assert [(each.pull_change_t, each.steps) for each in result.changeovers] == [(9.9, 0), (10, 1)]
    assert result.costs["pull_variation"] == pytest.approx(600 * 0.02 * 260)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("loser", "winner"),
    [
        (("*", "*", "*"), ("M2", "*", "*")),
        (("M2", "*", "*"), ("*", "DRINK", "DRINK")),
        (("M2", "DRINK", "DRINK"), ("*", "BEER", "WINE")),
        (("*", "BEER", "WINE"), ("M2", "BEER", "WINE")),
        (("*", "BEER", "*"), ("*", "DRINK", "DRINK")),
    ],
)
def test_the_most_specific_changeover_row_wins(loser, winner, order):
    rows = (ChangeoverRule(*loser, 5, 0), ChangeoverRule(*winner, 1, 0))[::order]
    assert evaluate(replace(small_plant(), changeovers=rows), CHANGING).changeovers[1].setup_h == 1


def test_a_day_one_changeover_is_from_the_mounted_article_and_counts_against_the_limit():
    plan = plan_of(M1="BEER BEER BEER BEER", M2="WINE WINE WINE WINE")
    assert broken(small_plant(), plan) == [("changeover_limit", day(0))]
    assert broken(small_plant(changeovers_per_day=2), plan) == []


def test_a_changeover_day_counts_the_new_articles_full_pull():
    assert broken(small_plant(furnace_t_per_day=238.1)) == []
    assert broken(small_plant(furnace_t_per_day=238)) == [("furnace", day(2)), ("furnace", day(3))]


def test_a_limit_allows_for_the_rounding_of_floats_but_not_for_a_kilogram():
    rates = tuple(replace(rate, pull_t_per_day=0.1 if rate.machine == "M1" else 0.2) for rate in small_plant().rates)
    assert broken(replace(small_plant(furnace_t_per_day=0.3), rates=rates)) == []  # as floats, 0.1 + 0.2 > 0.3
    assert broken(small_plant(furnace_t_per_day=238.099)) == [("furnace", day(2)), ("furnace", day(3))]


def test_a_kilogram_that_is_owed_is_a_shortage():
    plant = with_article(small_plant(days=1), "WINE", backlog_t=0.001)
    assert [(each.article, each.lost_t) for each in evaluate(plant, STEADY).shortages] == [("WINE", 0.001)]


def test_storage_holds_the_opening_stock_too_and_backlog_frees_no_room():
    assert broken(small_plant(storage_t=379), STEADY) == [("storage", day(3))]
    overfull = with_article(small_plant(days=1, storage_t=1000), "JAR", stock_t=955)
    drained = replace(overfull, demand=(replace(overfull.demand[0], demand_t=900),))
    assert [(each.rule, each.amount) for each in evaluate(drained, STEADY).violations] == [("storage", 1005)]


def test_a_machine_that_is_down_makes_and_pulls_nothing_and_cannot_change_over():
    plant = with_calendar(CalendarRule(day(1), day(1), "M1", "down"))
    result = evaluate(plant, STEADY)
    assert (result.output[0].tolist(), result.pull[0].tolist()) == ([90, 0, 90, 90], [100, 0, 100, 100])
    assert result.feasible
    assert result.costs["pull_variation"] == 0
    assert broken(plant) == [("down", day(1))]


@pytest.mark.parametrize(
    ("plant", "expected"),
    [
        (with_calendar(CalendarRule(day(2), day(9), "*", "no_changeover")), ("no_changeover", day(2))),
        (small_plant(changeover_weekdays=(0, 2)), ("no_changeover", day(1))),
        (with_calendar(CalendarRule(day(-3), day(1), "M1", "pin", "JAR")), ("pin", day(1))),
        (with_calendar(CalendarRule(day(3), day(3), "*", "furnace", tonnes=230)), ("furnace", day(3))),
        (with_article(small_plant(), "BEER", mould_sets=1), ("mould_sets", day(1))),
        (replace(small_plant(), commitment=Commitment(STEADY, 2)), ("frozen", day(1))),
    ],
)
def test_each_plant_rule_is_reported_on_its_day(plant, expected):
    assert broken(plant) == [expected]


def test_pull_variation_uses_the_nominal_furnace():
    plant = with_calendar(CalendarRule(day(0), day(3), "*", "furnace", tonnes=500))
    assert evaluate(plant, CHANGING).costs == evaluate(small_plant(), CHANGING).costs


def test_a_minimum_run_counts_days_before_the_horizon_and_may_be_cut_by_its_end():
    plant = small_plant(min_run_days=3)
    assert broken(plant) == []
    young = replace(plant, machines=(Machine("M1", "JAR", 1), Machine("M2", "BEER", 1)))
    assert broken(young) == [("min_run", day(1))]
    assert broken(with_article(young, "JAR", min_run_days=2)) == []
    assert broken(plant, plan_of(M1="BEER BEER JAR JAR", M2="BEER BEER BEER BEER")) == [("min_run", day(2))]


def test_the_safety_stock_shortfall_is_at_most_the_target():
    plant = with_article(small_plant(safety_stock_cost=2), "JAR", safety_stock_t=150)
    plant = with_article(plant, "WINE", safety_stock_t=10)
    assert evaluate(plant, STEADY).costs["safety_stock"] == 2 * (110 + 20 + 4 * 10)


@pytest.mark.parametrize(("price", "target", "listed"), [(0, 0, False), (2, 0, True), (0, 150, True)])
def test_the_safety_stock_cost_is_listed_if_it_has_a_price_or_a_target(price, target, listed):
    plant = with_article(small_plant(safety_stock_cost=price), "JAR", safety_stock_t=target)
    assert ("safety_stock" in evaluate(plant, STEADY).costs) == listed


def test_an_articles_own_costs_win_even_when_zero():
    costs = evaluate(with_article(small_plant(), "WINE", backlog_cost=0, lost_sale_cost=1), STEADY).costs
    assert (costs["backlog"], costs["lost_sales"]) == (0, 220)


def test_replanning_pays_for_each_changed_day_after_the_frozen_ones():
    plant = replace(small_plant(replan_cost=7), commitment=Commitment(STEADY, 1))
    assert evaluate(plant, CHANGING).costs["replan"] == 7 * 5


def test_the_cost_of_one_articles_shortage_is_its_backlog_and_its_lost_sale():
    # WINE closes 20 20 20 220 short.
    assert shortage_cost(small_plant(), 2, evaluate(small_plant(), STEADY).net_stock[2]) == 5 * 60 + 900 * 220


def test_an_article_without_a_rate_is_a_broken_rule():
    assert broken(small_plant(), plan_of(M1="JAR JAR JAR WINE", M2="BEER BEER BEER BEER")) == [("rate", day(3))]


def test_gaps_and_unknown_articles_are_bad_input():
    with pytest.raises(InputError) as raised:
        evaluate(small_plant(), plan_of(M1="JAR JAR JAR MUG"))
    assert [problem.code for problem in raised.value.problems] == ["plan_unknown_article", "plan_gap"]


def test_a_plan_fitted_to_a_later_horizon_keeps_its_last_articles():
    assert CHANGING.fitted(small_plant(start_date=day(3), days=2)) == plan_of(day(3), M1="BEER BEER", M2="WINE WINE")
