"""Planning again while staying close to the published plan."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby
from typing import TypedDict, Unpack

import numpy as np

from planning import engines
from planning.arrays import NONE
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Commitment, Plant
from planning.result import Progress, Result
from planning.running.roll import followed

TIE = 0.005  # less than a cent
KEEPING_SHARE = 0.3  # of the time, for the days after the published plan's end
LEAST_SECONDS = 0.05


class Options(TypedDict, total=False):
    """Passed on to `engines.solve`."""

    engine: str
    solver: str
    seed: int
    start: Plan | None
    iterations: int | None
    on_progress: Callable[[Progress], None] | None
    should_stop: Callable[[], bool] | None


@dataclass(frozen=True)
class Change:
    """Consecutive days on which a machine has `new` instead of the published `old`."""

    machine: str
    first: date
    last: date
    old: str
    new: str


@dataclass(frozen=True)
class Replan:
    """`plant` is as finally solved. `keeping` leaves every published day alone and plans only the days after them."""

    plant: Plant
    result: Result
    thawed: int = 0
    keeping: Result | None = None

    @property
    def saving(self) -> float | None:
        """Net of the replanning cost. `None` if there is no plan, or none was found that keeps the published one."""
        if self.keeping is None or self.keeping.total is None or self.result.total is None:
            return None
        return self.keeping.total - self.result.total


def changes(published: Plan, plan: Plan) -> tuple[Change, ...]:
    """Where `plan` departs from `published`, by date. Days that only one of them covers are no change."""
    found = []
    for machine, row in zip(plan.machines, plan.articles, strict=True):
        cells = [(plan.start + timedelta(days=t), article) for t, article in enumerate(row)]
        for (old, new), same in groupby(cells, lambda cell: (published.article_on(machine, cell[0]), cell[1])):  # noqa: B023
            if old and old != new:
                days = [day for day, _ in same]
                found.append(Change(machine, days[0], days[-1], old, new))
    return tuple(sorted(found, key=lambda change: change.first))


def replan(plant: Plant, *, seconds: float = 10.0, **options: Unpack[Options]) -> Replan:
    """`solve_steady`, set against keeping the published plan, which wins ties."""
    if plant.commitment is None:
        return Replan(*solve_steady(plant, seconds=seconds, **options))
    clock = _Clock(seconds)
    keeping = _keep(plant, plant.commitment, seconds * KEEPING_SHARE, options)
    if keeping.plan is not None:
        options["start"] = _cheaper(plant, keeping.plan, options.get("start"))
    solved, result, thawed = solve_steady(plant, seconds=clock.left(), **options)
    if result.plan is not None and not changes(plant.commitment.plan, result.plan):
        keeping = Result("feasible", result.plan, result.costs)  # a better ending is no reason to change anything
    return Replan(solved, replace(result, seconds=clock.spent()), thawed, keeping)


def solve_steady(plant: Plant, *, seconds: float = 10.0, **options: Unpack[Options]) -> tuple[Plant, Result, int]:
    """The plant as finally solved, its result, and the number of frozen days on which something had to change.

    When the frozen days cannot be kept, a second search finds the fewest machine-days to let go, and only those are
    freed: one machine's breakdown does not open the others' days. Without a commitment this is `engines.solve`.
    """
    commitment = plant.commitment
    if commitment is None:
        return plant, engines.solve(plant, seconds=seconds, **options), 0
    start = options["start"] = options.get("start") or commitment.plan
    if not plant.arrays.frozen.any() or evaluate(plant, start.fitted(plant)).feasible:
        return plant, engines.solve(plant, seconds=seconds, **options), 0

    clock = _Clock(seconds)
    result = Result("infeasible") if _frozen_days_fail(plant) else engines.solve(plant, seconds=seconds / 2, **options)
    solved, thawed = plant, 0
    if result.plan is None:
        result = _fewest_changes(plant, commitment, clock, {**options, "on_progress": None})
        if result.plan is None:
            return _unfrozen(plant, commitment), replace(result, seconds=clock.spent()), 0
        solved, thawed = _thaw(plant, commitment, result.plan)
    elif result.status == "optimal":
        return plant, result, 0
    options["start"] = result.plan
    return solved, replace(engines.solve(solved, seconds=clock.left(), **options), seconds=clock.spent()), thawed


class _Clock:
    def __init__(self, seconds: float) -> None:
        self._began, self._seconds = time.monotonic(), seconds

    def spent(self) -> float:
        return time.monotonic() - self._began

    def left(self) -> float:
        return max(self._seconds - self.spent(), LEAST_SECONDS)


def _keep(plant: Plant, commitment: Commitment, seconds: float, options: Options) -> Result:
    """Merely running on after the published plan's end would make any replan look good, so those days are planned."""
    held = replace(plant, commitment=replace(commitment, frozen_days=plant.settings.days))
    kept = commitment.plan.fitted(plant)
    if changes(commitment.plan, kept) or _frozen_days_fail(held):
        return Result("infeasible")
    if held.arrays.frozen.all():
        return Result("optimal", kept, evaluate(plant, kept).costs)
    quiet: Options = {**options, "start": kept, "on_progress": None}
    return engines.solve(held, seconds=seconds, **quiet)


def _cheaper(plant: Plant, kept: Plan, other: Plan | None) -> Plan:
    rival = evaluate(plant, other.fitted(plant)) if other else None
    return rival.plan if rival and rival.feasible and rival.total < evaluate(plant, kept).total - TIE else kept


def _frozen_days_fail(plant: Plant) -> bool:
    """Proof without a search: the first days, on which nothing is left to choose, break a rule by themselves."""
    fixed = int(plant.arrays.frozen.all(axis=0).cumprod().sum())
    if not fixed:
        return False
    opening = plant.with_settings(days=fixed)
    return not evaluate(opening, Plan.from_grid(opening, plant.arrays.published[:, :fixed])).feasible


def _unfrozen(plant: Plant, commitment: Commitment) -> Plant:
    return replace(plant, commitment=replace(commitment, frozen_days=0))


def _fewest_changes(plant: Plant, commitment: Commitment, clock: _Clock, options: Options) -> Result:
    """A plan that changes as few frozen machine-days as the search can find; its costs mean nothing.

    A search that prices those days so high is slow to find a first plan, so it is given one: the usual repair, where
    a stopped machine's changeovers wait for it, or else any plan at all.
    """
    waiting = followed(plant, commitment.plan)
    repaired, days = _thaw(plant, commitment, waiting)
    first = Result("unknown")
    if days and not _frozen_days_fail(repaired):
        first = engines.solve(repaired, seconds=clock.left() / 4, **options | {"start": waiting})
    if first.plan is None:
        first = engines.solve(_unfrozen(plant, commitment), seconds=clock.left() / 2, **options)
    if first.plan is None:
        return first
    return engines.solve(_counting_changes(plant), seconds=clock.left() / 3, **options | {"start": first.plan})


def _counting_changes(plant: Plant) -> Plant:
    """The same rules with nothing frozen, where changing a frozen machine-day costs more than a plan could save."""
    data = plant.arrays
    rows = tuple(
        tuple(data.articles[i] if frozen else "" for i, frozen in zip(row, mask, strict=True))
        for row, mask in zip(data.published, data.frozen, strict=True)
    )
    window = Commitment(Plan(plant.settings.start_date, data.machines, rows), frozen_days=0)
    return replace(plant.with_settings(replan_cost=_dearest(plant) + 1), commitment=window)


def _dearest(plant: Plant) -> float:
    """No two plans differ by more than this: every changeover allowed, a full warehouse, and nothing delivered."""
    data, settings = plant.arrays, plant.settings
    changeovers = min(settings.changeovers_per_day, len(data.machines)) * (data.changeover_cost + data.variation_cost)
    stock = min(settings.storage_t, data.stock.sum() + settings.days * data.good.max(axis=1).sum())
    owed = np.maximum(data.backlog - data.stock + data.demand.sum(axis=1), 0)
    daily = changeovers.max() + data.holding_cost.max() * stock + data.backlog_cost @ owed
    daily += settings.safety_stock_cost * data.safety_stock.sum()
    return float(settings.days * daily + data.lost_sale_cost @ owed)


def _thaw(plant: Plant, commitment: Commitment, plan: Plan) -> tuple[Plant, int]:
    """Take out of the commitment the frozen machine-days that `plan` changes."""
    data = plant.arrays
    freed = data.frozen & (plan.grid(plant) != data.published)
    rows = tuple(
        tuple("" if free or i == NONE else data.articles[i] for i, free in zip(row, mask, strict=True))
        for row, mask in zip(data.published, freed, strict=True)
    )
    rest = replace(commitment, plan=Plan(plant.settings.start_date, data.machines, rows))
    return replace(plant, commitment=rest), int(freed.any(axis=0).sum())
