"""Whether a replan can deliver an order sooner than the plan in force, what that costs, and whom it delays."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass, replace
from datetime import date
from typing import Unpack

from planning.analysis.keeping import left_to_run, run_to_end
from planning.analysis.promise import Availability, Inroads
from planning.arrays import TOLERANCE_T
from planning.clock import Clock
from planning.evaluate import Evaluation, evaluate
from planning.plan import Plan
from planning.plant import Demand, Plant
from planning.result import Result
from planning.running.replan import LEAST_SECONDS, Options, PlanChange, changes, cheaper, solve_steady
from planning.running.service import ExpectedOrder, expected_orders, supplies
from planning.scenario import Order, apply_trusted

GENTLE_SHARE = 0.3
"""What a gentle search pays for a late tonne of an ordinary order, as a share of a firm one's price."""


@dataclass(frozen=True)
class Rush:
    """The outcome of the search. Without a `day`, it found nothing better and the rest is empty.

    Attributes:
        day: The day on which the new plan delivers the order in full.
        result: The new plan, which keeps every rule.
        cost: What it costs over the best plan found without the order.
        delays: The orders that leave later than under the plan in force, firm ones first.
        moved: How it differs from that plan.
        thawed: The number of frozen days on which something had to change.
        cheapest: The cost of a cheaper plan for that day which delays more orders, and how many it delays.
        inroads: What else the order takes, under the new plan.
    """

    day: date | None = None
    result: Result | None = None
    cost: float = 0.0
    delays: tuple[ExpectedOrder, ...] = ()
    moved: tuple[PlanChange, ...] = ()
    thawed: int = 0
    cheapest: tuple[float, int] | None = None
    inroads: Inroads | None = None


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

    Of the plans found for that day, it takes the one that delays the fewest orders, and then the cheapest.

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

    def searched(order: Order, start: Plan, share: float, *, gently: bool) -> tuple[Plant, Result, int]:
        others = plant if asked else _all_firm(plant, order.article)
        return solved(_insisting(apply_trusted(others, [order]), gently=gently), start, share)

    start = plan.followed_by(options.get("start"))
    first = searched(order, start, 0.3, gently=True)
    day = _first_day(plant, first[1].plan, order, asked=asked, rolled=rolled) if first[1].plan else None
    if not first[1].plan or day is None or (to_beat and day >= to_beat):
        return Rush()
    order = replace(order, due=day)
    booked, before, found = apply_trusted(plant, [order]), run_to_end(plant, plan), []
    gentle = searched(order, first[1].plan, 0.3, gently=True)
    for problem, result, thawed in (first, gentle, searched(order, gentle[1].plan or start, 0.5, gently=False)):
        priced = evaluate(replace(booked, commitment=problem.commitment), result.plan) if result.plan else None
        if priced and priced.feasible and _first_day(plant, priced.plan, order, asked=asked, rolled=rolled) == day:
            found.append((_delays(before, left_to_run(booked, priced.plan), rolled), priced, thawed))
    if not found:
        return Rush()
    delays, best, thawed = min(found, key=lambda each: (*_harm(each[0]), -each[1].plan.days, each[1].total))
    more, cheapest, _ = min(found, key=lambda each: (-each[1].plan.days, each[1].total))
    unbooked = solved(plant, cheaper(plant, cheapest.plan, start), 1)[1].plan
    without = cheaper(plant, unbooked or cheapest.plan, cheapest.plan)

    def cost(new: Plan) -> float:
        return evaluate(booked, new.until(without.last)).total - evaluate(plant, without.until(new.last)).total

    result, moved = Result("feasible", best.plan, best.costs, seconds=clock.spent), changes(plan, best.plan, plant)
    other = (cost(cheapest.plan), len(more)) if len(more) > len(delays) else None
    supply = supplies(left_to_run(plant, best.plan), rolled=rolled)[order.article]
    inroads = Availability(supply, day).inroads(order.tonnes, day)
    return Rush(day, result, cost(best.plan), tuple(delays), moved, thawed, other, inroads)


def _insisting(plant: Plant, *, gently: bool) -> Plant:
    """The plant with a price on late firm orders that outweighs a changeover, however low its own is.

    `gently`, other late orders are dear too, so that the search does not delay them merely to save a changeover.
    """
    data = plant.arrays
    price = float(max(data.firm_late_cost.max(), data.lost_sale_cost.max(), plant.settings.melt_cost, 1))
    costs = data.backlog_cost.clip(min=GENTLE_SHARE * price if gently else 0).tolist()
    articles = (replace(each, backlog_cost=cost) for each, cost in zip(plant.articles, costs, strict=True))
    return replace(plant.with_settings(firm_late_cost=price), articles=tuple(articles))


def _all_firm(plant: Plant, article: str) -> Plant:
    rows = (replace(row, kind="firm") if (row.article, row.kind) == (article, "order") else row for row in plant.demand)
    return replace(plant, demand=tuple(rows))


def _first_day(plant: Plant, plan: Plan, order: Order, *, asked: bool, rolled: bool) -> date | None:
    """The first day from the order's on which `plan` can deliver it, without making another firm order later."""
    supply = supplies(left_to_run(plant, plan), rolled=rolled)[order.article]
    if asked:
        supply = replace(supply, ordinary=supply.ordinary * 0)
    return Availability(supply, order.due).earliest(order.tonnes)


def _delays(before: Evaluation, after: Evaluation, rolled: bool) -> list[ExpectedOrder]:
    """Orders that are due after the old plan's end had no date to lose, unless its closing stock covered them."""
    old, found = defaultdict[Demand, deque[ExpectedOrder]](deque), []
    for each in expected_orders(before, rolled=rolled):
        old[each.line].append(each)
    for now in expected_orders(after, rolled=rolled):
        was = old[now.line].popleft() if old[now.line] else None
        if was and now.is_late and (was.expected or not was.after_plan):
            slips = (now.expected or date.max) > (was.expected or date.max)
            if slips or now.late_t > was.late_t + TOLERANCE_T:
                found.append(now)
    return sorted(found, key=lambda each: each.line.kind != "firm")


def _harm(delays: list[ExpectedOrder]) -> tuple[int, int]:
    return sum(each.line.kind == "firm" for each in delays), len(delays)
