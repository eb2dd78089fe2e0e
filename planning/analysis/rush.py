"""Whether a replan can deliver an order sooner than the plan in force, what that costs, and whom it delays."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Unpack

from planning.analysis.keeping import left_to_run
from planning.analysis.promise import Availability
from planning.arrays import TOLERANCE_T
from planning.clock import Clock
from planning.evaluate import Evaluation, evaluate
from planning.plan import Plan
from planning.plant import Demand, Plant
from planning.result import Result
from planning.running.replan import LEAST_SECONDS, Options, PlanChange, changes, cheaper, solve_steady
from planning.running.service import ExpectedOrder, expected_orders, supplies
from planning.scenario import Order, apply_trusted


@dataclass(frozen=True)
class Delay:
    """An order that a replan makes later. `now` has its new date, and `was` the old one."""

    now: ExpectedOrder
    was: date | None


@dataclass(frozen=True)
class Rush:
    """The outcome of the search. Without a `day`, it found nothing better and the rest is empty.

    Attributes:
        day: The day on which the new plan delivers the order in full.
        plant: The plant with the order, as it was solved.
        result: The new plan, which keeps every rule.
        cost: What it costs over the best plan found without the order.
        delays: The orders that leave later than under the plan in force, firm ones first.
        moved: How it differs from that plan.
        thawed: The number of frozen days on which something had to change.
    """

    day: date | None = None
    plant: Plant | None = None
    result: Result | None = None
    cost: float = 0.0
    delays: tuple[Delay, ...] = ()
    moved: tuple[PlanChange, ...] = ()
    thawed: int = 0


def rush(
    plant: Plant,
    plan: Plan,
    order: Order,
    *,
    asked: bool,
    to_beat: date | None,
    seconds: float,
    rolled: bool = False,
    **options: Unpack[Options],
) -> Rush:
    """Search for a plan that delivers a firm order on its day, or else as soon after that as it can.

    Args:
        plant: Today's plant, without the order.
        plan: The plan in force.
        order: The new firm order, due on the first day that is of any use.
        asked: Whether the customer asked for that day. If so, the order may take the ordinary orders' glass. If not,
            the day is the first on which the new plan has glass to spare, or any stock would make it today.
        to_beat: The day on which `plan` can deliver it, if any.
        seconds: The time limit.
        rolled: As for `supplies`.
        **options: For the solves.
    """
    clock = Clock(seconds)

    def solved(problem: Plant, start: Plan, share: float) -> tuple[Plant, Result, int]:
        return solve_steady(problem, seconds=max(clock.left * share, LEAST_SECONDS), **options | {"start": start})

    start = plan.followed_by(options.get("start"))
    urgent = _insisting(apply_trusted(plant if asked else _all_firm(plant, order.article), [order]))
    if (first := solved(urgent, start, 0.4)[1].plan) is None:
        return Rush()
    day = _first_day(plant, first, order, asked=asked, rolled=rolled)
    if day is None or (to_beat and day >= to_beat):
        return Rush()
    order = replace(order, due=day)
    booked = apply_trusted(plant, [order])
    second = solved(_insisting(booked if asked else _all_firm(booked, order.article)), first, 0.5)
    candidates = [each for each in (second[1].plan, first) if each and _on_time(booked, each, order)]
    if not candidates:
        return Rush()
    new, booked = candidates[0], replace(booked, commitment=second[0].commitment)
    priced = evaluate(booked, new)
    if not priced.feasible:
        return Rush()
    without = cheaper(plant, solved(plant, start, 1)[1].plan or new, new)
    cost = evaluate(booked, new.until(without.last)).total - evaluate(plant, without.until(new.last)).total
    delays = _delays(rest_of(plant, plan), left_to_run(booked, new), rolled)
    result = Result("feasible", priced.plan, priced.costs, seconds=clock.spent)
    return Rush(day, booked, result, cost, tuple(delays), changes(plan, new, plant), second[2])


def rest_of(plant: Plant, plan: Plan) -> Evaluation:
    """`plan` as it would run on all the days that it has left, even if they outlast the horizon."""
    return left_to_run(plant.with_settings(days=(plan.last - plant.dates[0]).days + 1, lookahead_days=0), plan)


def _insisting(plant: Plant) -> Plant:
    """The plant with a price on late firm orders that outweighs a changeover, however low its own is."""
    dearest = max(plant.arrays.firm_late_cost.max(), plant.arrays.lost_sale_cost.max(), plant.settings.melt_cost, 1)
    return plant.with_settings(firm_late_cost=float(dearest))


def _all_firm(plant: Plant, article: str) -> Plant:
    rows = (replace(row, kind="firm") if (row.article, row.kind) == (article, "order") else row for row in plant.demand)
    return replace(plant, demand=tuple(rows))


def _first_day(plant: Plant, plan: Plan, order: Order, *, asked: bool, rolled: bool) -> date | None:
    """The first day from the order's on which `plan` can deliver it, without making another firm order later."""
    supply = supplies(left_to_run(plant, plan), rolled=rolled)[order.article]
    if asked:
        supply = replace(supply, ordinary=supply.ordinary * 0)
    return Availability(supply, order.due).earliest(order.tonnes)


def _on_time(booked: Plant, plan: Plan, order: Order) -> bool:
    line = Demand(order.due, order.article, order.tonnes, "firm", order.order, order.customer)
    alike = [each for each in supplies(left_to_run(booked, plan))[order.article].expected() if each.line == line]
    return alike[-1].expected == order.due


def _delays(before: Evaluation, after: Evaluation, rolled: bool) -> list[Delay]:
    """Orders that are due after the old plan's end had no date to lose, unless its closing stock covered them."""
    old = defaultdict[Demand, deque[ExpectedOrder]](deque)
    for each in expected_orders(before, rolled=rolled):
        old[each.line].append(each)

    def later() -> Iterator[Delay]:
        for now in expected_orders(after, rolled=rolled):
            was = old[now.line].popleft() if old[now.line] else None
            if was and now.is_late and (was.expected or not was.after_plan):
                slips = was.expected and (now.expected or date.max) > was.expected
                if slips or now.late_t > was.late_t + TOLERANCE_T:
                    yield Delay(now, was.expected)

    return sorted(later(), key=lambda each: each.now.line.kind != "firm")
