"""A what-if: the best plan before and after a change, found so that the difference comes from the change.

Two separate searches would differ by their luck. Here every plan found for either plant is priced on both, each
side takes the cheapest, and the plan that the planner already has wins ties. So loosening a limit never costs
money, tightening one never saves any, and a change that matters to no plan reports zero.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from planning import engines
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.result import Result
from planning.running.replan import LEAST_SECONDS, TIE, solve_steady
from planning.stretches import stretches


@dataclass(frozen=True)
class Side:
    """A plant as finally solved, with `thawed` frozen days let go, and its result."""

    plant: Plant
    result: Result
    thawed: int = 0

    @property
    def can_improve(self) -> bool:
        return self.result.status in ("feasible", "unknown")

    def offered(self, plan: Plan | None, *, wins_ties: bool = False) -> Side:
        """This side with `plan`, if that keeps its rules and is cheaper."""
        if plan is None:
            return self
        rival, total = evaluate(self.plant, plan.fitted(self.plant)), self.result.total
        if not rival.feasible or (total is not None and rival.total >= total + (TIE if wins_ties else -TIE)):
            return self
        result = replace(self.result, plan=rival.plan, costs=rival.costs)
        return replace(self, result=result.with_bound(result.lower_bound))


@dataclass(frozen=True)
class Study:
    """Either side may have no plan. If `after` has none, `before` may not have been solved."""

    before: Side
    after: Side


def study(
    base: Plant,
    changed: Plant,
    *,
    seconds: float,
    known: Result | None = None,
    starts: Sequence[Plan] = (),
    solver: str = "cbc",
    should_stop: Callable[[], bool] | None = None,
) -> Study:
    """`known` is a result for exactly `base`. `starts` are plans worth trying, from any data, the likeliest first."""
    search = _Search(time.monotonic(), seconds, solver, should_stop)
    before = Side(base, known) if known and known.plan else search.solve(base, starts, 1 if base == changed else 0.4)
    if base == changed:
        return Study(before, before)
    opening = before.result.plan
    after = search.solve(changed, [opening, *starts] if opening else starts, 0.65 if opening else 1)
    if after.result.plan is None:
        return Study(before, after)

    # Whatever the new plan does better for reasons other than the change, the base plan should do too.
    before = before.offered(after.result.plan)
    if before.result.plan != after.result.plan:
        before = search.polish(before, after.result.plan, 0.5)
    after = after.offered(before.result.plan)
    after = search.polish(after, after.result.plan, 1)
    before = before.offered(after.result.plan)
    after = after.offered(before.result.plan, wins_ties=True)
    if before.result.plan:
        after = _calmed(after, before.result.plan.fitted(after.plant))
        before = before.offered(after.result.plan)
    return Study(before, replace(after, result=replace(after.result, seconds=search.spent)))


def _calmed(side: Side, base: Plan) -> Side:
    """Give back to the base plan every machine, and every stretch of days, that moved for no gain."""
    old = base.grid(side.plant)
    for m in range(len(old)):
        moved = (side.result.plan or base).grid(side.plant)[m] != old[m]
        edges = stretches(moved)
        for first, end in [(0, len(moved)), *edges] if edges else ():
            grid = (side.result.plan or base).grid(side.plant)
            grid[m, first:end] = old[m, first:end]
            side = side.offered(Plan.from_grid(side.plant, grid), wins_ties=True)
    return side


@dataclass(frozen=True)
class _Search:
    began: float
    seconds: float
    solver: str
    should_stop: Callable[[], bool] | None

    @property
    def spent(self) -> float:
        return time.monotonic() - self.began

    def solve(self, plant: Plant, starts: Sequence[Plan], share: float) -> Side:
        """From the cheapest start that keeps the rules or, if none does, from the first."""
        published = [plant.commitment.plan] if plant.commitment else []
        best = Side(plant, Result("unknown"))
        for plan in [*starts, *published]:
            best = best.offered(plan)
        start = best.result.plan or next(iter(starts), None)
        seconds, stop = self._time(share), self.should_stop
        return Side(*solve_steady(plant, seconds=seconds, start=start, solver=self.solver, should_stop=stop))

    def polish(self, side: Side, start: Plan | None, share: float) -> Side:
        if not side.can_improve or self.spent >= self.seconds:
            return side
        found = engines.solve(
            side.plant, seconds=self._time(share), engine="search", seed=1, start=start, should_stop=self.should_stop
        )
        return side.offered(found.plan)

    def _time(self, share: float) -> float:
        return max((self.seconds - self.spent) * share, LEAST_SECONDS)
