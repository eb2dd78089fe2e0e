"""A what-if: the best plan before and after a change, found so that the difference comes from the change.

Two separate searches would differ by luck as well. So every plan found for either plant is priced on both, each side
takes the cheapest, and the plan that the planner already has wins ties. As a result, loosening a limit never costs
money, tightening one never saves any, and a change that matters to no plan reports a difference of zero.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from planning import engines
from planning.clock import Clock
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.result import Result
from planning.running.replan import LEAST_SECONDS, TIE, solve_steady
from planning.stretches import stretches

# Each solve may use this share of the time that is left, so that the solves after it still have some.
BASE_SHARE, CHANGED_SHARE, BASE_POLISH_SHARE = 0.4, 0.65, 0.5


@dataclass(frozen=True)
class SolvedPlant:
    """One side of a what-if. If frozen days had to change, `thawed` counts them and `plant` no longer freezes them."""

    plant: Plant
    result: Result
    thawed: int = 0

    @property
    def can_improve(self) -> bool:
        return self.result.status in ("feasible", "unknown")

    def offered(self, plan: Plan | None, *, wins_ties: bool = False) -> SolvedPlant:
        """This side with `plan` in place of its own, if that keeps the rules and is cheaper. Otherwise unchanged."""
        if plan is None:
            return self
        rival, total = evaluate(self.plant, plan.fitted(self.plant)), self.result.total
        if not rival.feasible or (total is not None and rival.total >= total + (TIE if wins_ties else -TIE)):
            return self
        result = replace(self.result, plan=rival.plan, costs=rival.costs)
        return replace(self, result=result.with_bound(result.lower_bound))


@dataclass(frozen=True)
class Study:
    """The two sides of a what-if. Either may be without a plan."""

    before: SolvedPlant
    after: SolvedPlant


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
    """Plan for a plant before and after a change.

    Args:
        base: The plant as it is.
        changed: The plant with the change.
        seconds: The time limit for both together.
        known: A result for exactly `base`, which saves solving it again.
        starts: Plans worth starting from, the likeliest first. They may have been made for other data.
        solver: As for `engines.solve`.
        should_stop: As for `engines.solve`.
    """
    search = _TimedSolver(Clock(seconds), solver, should_stop)
    before = (
        SolvedPlant(base, known)
        if known and known.plan
        else search.solve(base, starts, 1 if base == changed else BASE_SHARE)
    )
    if base == changed:
        return Study(before, before)
    opening = before.result.plan
    after = search.solve(changed, [opening, *starts] if opening else starts, CHANGED_SHARE if opening else 1)
    if after.result.plan is None:
        return Study(before, after)

    # The new plan may be better for reasons that have nothing to do with the change. Let the base plan gain those too.
    before = before.offered(after.result.plan)
    if before.result.plan != after.result.plan:
        before = search.polish(before, after.result.plan, BASE_POLISH_SHARE)
    after = after.offered(before.result.plan)
    after = search.polish(after, after.result.plan, 1)
    before = before.offered(after.result.plan)
    after = after.offered(before.result.plan, wins_ties=True)
    if before.result.plan:
        after = _without_needless_changes(after, before.result.plan.fitted(after.plant))
        before = before.offered(after.result.plan)
    return Study(before, replace(after, result=replace(after.result, seconds=search.clock.spent)))


def _without_needless_changes(side: SolvedPlant, base: Plan) -> SolvedPlant:
    """Put back the base plan's articles on each machine, and each stretch of days, where that costs nothing."""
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
class _TimedSolver:
    """Runs solves that share one time limit."""

    clock: Clock
    solver: str
    should_stop: Callable[[], bool] | None

    def solve(self, plant: Plant, starts: Sequence[Plan], share: float) -> SolvedPlant:
        """Solve from the cheapest start that keeps the rules or, if none does, from the first."""
        published = [plant.commitment.plan] if plant.commitment else []
        best = SolvedPlant(plant, Result("unknown"))
        for plan in [*starts, *published]:
            best = best.offered(plan)
        start = best.result.plan or next(iter(starts), None)
        seconds, stop = self._time(share), self.should_stop
        return SolvedPlant(*solve_steady(plant, seconds=seconds, start=start, solver=self.solver, should_stop=stop))

    def polish(self, side: SolvedPlant, start: Plan | None, share: float) -> SolvedPlant:
        """Search again from `start`, with another seed, unless the side is proven or the time is up."""
        if not side.can_improve or self.clock.is_over():
            return side
        found = engines.solve(
            side.plant, seconds=self._time(share), engine="search", seed=1, start=start, should_stop=self.should_stop
        )
        return side.offered(found.plan)

    def _time(self, share: float) -> float:
        return max(self.clock.left * share, LEAST_SECONDS)
