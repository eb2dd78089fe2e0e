"""Expected dates and promises against a brute force, which books the order on every day and serves line by line."""

import random
from dataclasses import replace

import numpy as np
import pytest

from planning.analysis.promise import Availability, Inroads
from planning.analysis.rush import Rush, rush
from planning.demand import due
from planning.evaluate import evaluate
from planning.plant import Article, ChangeoverRule, Demand, Forecast, Machine, Plant, Rate, Settings
from planning.rules.firm_orders import late_firm
from planning.running.service import expected_orders, supplies
from planning.scenario import Order, apply
from tests.plants import MONDAY, day, enumerated_optimum, plan_of
from tests.running import hurry

DAYS = 7
SEEDS = range(60)


def plant_of(demand, **article):
    """M1 packs 40 t of A or B a day, and a changeover loses 10 t."""
    return Plant(
        Settings(MONDAY, DAYS, 100, 9000, 100, 1, 5, 900),
        (Article("A", **article), Article("B")),
        (Machine("M1", "A"),),
        (Rate("M1", "A", 50, 40), Rate("M1", "B", 50, 40)),
        (ChangeoverRule("*", "*", "*", 4, 4),),
        tuple(demand),
    )


def case(seed):
    rng = random.Random(seed)
    kinds = ["order", "order", "firm"] if seed % 3 else ["order"]
    rows = [Demand(day(rng.randrange(DAYS + 2)), "A", rng.randint(5, 50), rng.choice(kinds), f"n{n}") for n in range(6)]
    if seed % 2:
        rows.append(Demand(day(rng.randrange(3)), "A", rng.randint(50, 260), "forecast", until=day(rng.randint(3, 9))))
    late = [Demand(day(-2), "A", rng.randint(5, 30), rng.choice(kinds), "late") for _ in range(rng.randrange(2))]
    plant = plant_of(rows, stock_t=rng.choice([0, 30, 120]), backlog_t=sum(row.demand_t for row in late), blocked_t=99)
    plant = replace(plant, overdue=tuple(late), firm_backlog=tuple(row for row in late if row.kind == "firm"))
    return plant, plan_of(M1=" ".join(rng.choices("AAB", k=DAYS))), rng.randint(5, 90)


def served(plant, plan):
    """What each numbered order is still owed at each day's close, and the stock and the forecast's backlog then."""
    judged = evaluate(plant, plan)
    made = (judged.output[0] * (np.array(plan.articles[0]) == "A")).tolist()
    rows = sorted([*plant.overdue, *due(plant.demand)], key=lambda row: row.date)
    left, stock, owed, closing = [row.demand_t for row in rows], plant.articles[0].stock_t, {}, []
    for t in range(DAYS):
        stock += made[t]
        for kind in ("firm", "order", "forecast"):
            firm = [row for row in rows if row.kind == "firm" and row.date > day(t) and kind != "firm"]
            needs = (
                sum(r.demand_t for r in firm if r.date <= day(u)) - sum(made[t + 1 : u + 1]) for u in range(t, DAYS)
            )
            held = min(stock, max(needs))
            for n, row in enumerate(rows):
                if row.kind == kind and row.date <= day(t):
                    sent = min(left[n], stock - held)
                    left[n], stock = left[n] - sent, stock - sent
        for n, row in enumerate(rows):
            owed.setdefault(row.order, [0.0] * DAYS)[t] += left[n] * (row.date <= day(t))
        closing.append(stock)
    return owed, closing


def fits(plant, plan, tonnes, t):
    before, _ = served(plant, plan)
    after, _ = served(replace(plant, demand=(*plant.demand, Demand(day(t), "A", tonnes, "firm", "new"))), plan)
    others = (np.subtract(after[name], before[name]).max() for name in before if name)
    return max(*after["new"], *others) < 1e-6


def availability(plant, plan, today=MONDAY, **more):
    return Availability(supplies(evaluate(plant, plan))["A"], today, **more)


@pytest.mark.parametrize("seed", SEEDS)
def test_expected_dates_follow_the_order_of_service_and_the_evaluators_backlog(seed):
    plant, plan, _ = case(seed)
    judged, (owed, stock) = evaluate(plant, plan), served(plant, plan)
    assert np.subtract(stock, np.sum(list(owed.values()), axis=0)) == pytest.approx(judged.net_stock[0])
    assert supplies(judged)["A"].owed().firm == pytest.approx(late_firm(judged.production)[0])
    found = [each for each in expected_orders(judged) if not each.after_plan]
    assert {each.line.order for each in found} == {
        r.order for r in (*plant.overdue, *plant.demand) if r.date < day(DAYS)
    } - {""}
    for each in found:
        done = (day(t) for t in range(DAYS) if day(t) >= each.line.date and owed[each.line.order][t] < 1e-6)
        assert each.expected == next(done, None)
        assert each.is_late == (each.expected != each.line.date)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_promise_is_the_first_day_that_delays_no_order(seed):
    plant, plan, tonnes = case(seed)
    stock, fitting = availability(plant, plan), [day(t) for t in range(DAYS) if fits(plant, plan, tonnes, t)]
    assert [day(t) for t in range(DAYS) if stock.fits(tonnes, day(t))] == fitting
    assert stock.earliest(tonnes) == min(fitting, default=None)
    if fitting and not seed % 2:  # there is no forecast to use up
        assert evaluate(plant, plan).net_stock[0, (fitting[0] - MONDAY).days :].min() >= tonnes


@pytest.mark.parametrize("seed", range(16))
def test_what_is_free_can_be_promised_and_no_more(seed):
    plant, plan, _ = case(seed)
    free = availability(plant, plan).free()[day(4)]
    assert free < 0.01 or any(fits(plant, plan, free - 0.001, t) for t in range(5))
    assert not any(fits(plant, plan, free + 0.01, t) for t in range(5))


def test_the_cases_have_promises_for_today_for_later_and_for_never():
    dates = [availability(plant, plan).earliest(tonnes) for plant, plan, tonnes in map(case, SEEDS)]
    assert min(dates.count(MONDAY), dates.count(None), sum(each not in (MONDAY, None) for each in dates)) >= 8


IDLE = plan_of(M1="B " * DAYS)


def test_a_day_that_has_passed_is_not_promised():
    stock = availability(plant_of([], stock_t=50), IDLE, today=day(2))
    assert (stock.earliest(50), stock.fits(50, day(1)), stock.earliest(50.01)) == (day(2), False, None)


def without_estimates(plant):
    return replace(plant, forecast=Forecast(day(0), day(30), (1 / 7,) * 7, (), ()))


LATER = Demand(day(9), "A", 30), Demand(day(12), "A", 40, "firm")


def test_stock_that_a_later_order_counts_on_is_named():
    stock = availability(without_estimates(plant_of(LATER, stock_t=100)), IDLE)
    assert stock.inroads(30, day(2)) == Inroads()
    assert stock.inroads(45, day(2)) == stock.inroads(45, day(10)) == Inroads(15, LATER[1:])
    assert stock.inroads(100, day(2)) == Inroads(70, LATER)
    assert stock.inroads(30, day(20)) == Inroads()
    assert stock.inroads(31, day(20)) == Inroads(waits_until=day(20))


@pytest.mark.parametrize("before", [LATER[0], Demand(day(8), "A", 30, "forecast", until=day(10))])
@pytest.mark.parametrize(("stock", "expected"), [(70, day(12)), (69, None)])
def test_a_firm_order_after_the_plan_gets_only_what_earlier_demand_leaves(before, stock, expected):
    plant = without_estimates(plant_of([before, LATER[1]], stock_t=stock))
    assert expected_orders(evaluate(plant, IDLE))[-1].expected == expected


def test_usual_sales_go_on_after_the_tables_end():
    plant = plant_of([*(Demand(day(t), "A", 10) for t in range(DAYS)), Demand(day(60), "A", 40, "firm")], stock_t=200)
    assert expected_orders(evaluate(plant, IDLE))[-1].expected is None
    assert expected_orders(evaluate(without_estimates(plant), IDLE))[-1].expected == day(60)


def test_safety_stock_and_a_forecast_may_be_taken_but_are_named():
    plant = plant_of([Demand(day(4), "A", 60, "forecast", until=day(6))], stock_t=100, safety_stock_t=30)
    stock = availability(plant, IDLE)
    assert stock.inroads(60, day(4)) == Inroads()  # it is the sale that was forecast
    assert stock.inroads(60, day(0)) == Inroads(forecast_t=20, under_safety=day(4))


def test_an_order_that_uses_up_only_a_lapsed_forecast_frees_nothing():
    plant = plant_of([Demand(day(0), "A", 60, "forecast", until=day(2)), Demand(day(5), "A", 40)], stock_t=100)
    assert availability(plant, IDLE).earliest(50) == day(0)
    assert availability(plant, IDLE, lapsing_t=50).earliest(50) is None


@pytest.mark.slow
@pytest.mark.parametrize(("asked", "due_on", "delayed"), [(True, 1, ["a"]), (False, 2, [])])
def test_a_replan_gives_the_first_day_its_cost_and_who_waits(asked, due_on, delayed, monkeypatch):
    """Making A from the first day gives 40 t a day, and order `a` takes 30 t of them."""
    hurry(monkeypatch)
    plant, plan = plant_of([Demand(day(1), "A", 30, order="a")]), plan_of(M1="A " + "B " * 6)
    order = Order("A", 80, day(1 if asked else 0), firm=True)
    found = rush(plant, plan, order, asked=asked, to_beat=None, seconds=60)
    assert (found.day, [each.line.order for each in found.delays]) == (day(due_on), delayed)
    priced = evaluate(apply(plant, [replace(order, due=found.day)]), found.result.plan)
    assert priced.feasible and priced.costs["firm_orders"] == 0
    assert found.cost == pytest.approx(priced.total - enumerated_optimum(plant).total)
    assert rush(plant, plan, order, asked=asked, to_beat=found.day, seconds=60) == Rush()
