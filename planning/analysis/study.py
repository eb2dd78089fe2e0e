"""A what-if: the best plan before and after a change, found so that the difference comes from the change.

Two separate searches would differ by luck as well. So every plan found for either plant is priced on both, each side
takes the cheapest, and the plan that the planner already has wins ties. As a result, loosening a limit never costs
money, tightening one never saves any, and a change that matters to no plan reports a difference of zero.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from planning.analysis.keeping import continued
from planning.clock import Clock
from planning.evaluate import evaluate
from planning.lookahead import covered, extended, window_days
from planning.plan import Plan
from planning.plant import Plant
from planning.result import Result
from planning.running.floor import mended
from planning.running.replan import LEAST_SECONDS, TIE, Options, solve_steady
from planning.stretches import stretches

BASE_SHARE = 0.35
"""The share of the time for a base plan that still needs searching. The changed plant gets the rest, in one solve."""

KEEPING_SHARE = 0.2
"""The share for planning the days after the end of the plan in force, to price keeping it."""

SETTLED_AFTER = 2
"""A base plan that has been searched this many times as long as the whole study needs none of the study's time."""


@dataclass(frozen=True)
class SolvedPlant:
    """One side of a what-if. If frozen days had to change, `thawed` counts them and `plant` no longer freezes them."""

    plant: Plant
    result: Result
    thawed: int = 0

    @property
    def can_improve(self) -> bool:
        return self.result.status in ("feasible", "unknown")

    @property
    def window(self) -> Plant:
        """The plant over the days that this side's total covers, which take in the look-ahead."""
        return covered(self.plant, self.result.plan) if self.result.plan else extended(self.plant)

    @property
    def stops_short(self) -> bool:
        """Whether its plan leaves out days of the look-ahead, for which none was found."""
        return self.window.settings.days < window_days(self.plant)

    def offered(self, *plans: Plan | None, wins_ties: bool = False) -> SolvedPlant:
        """This side with the cheapest of `plans` that keeps the rules, if that is cheaper than its own plan."""
        result, window = self.result, self.window
        for plan in dict.fromkeys(each for each in plans if each and each != result.plan):
            rival, total = evaluate(window, plan.fitted(window)), result.total
            if rival.feasible and (total is None or rival.total < total + (TIE if wins_ties else -TIE)):
                result = replace(result, plan=rival.plan, costs=rival.costs).with_bound(result.lower_bound)
        return replace(self, result=result)


@dataclass(frozen=True)
class Study:
    """The two sides of a what-if. Either may be without a plan.

    `keeping` is the plan in force as it would run after the change, with the days after its end planned to follow it.
    `held` is the plan that both sides stay close to, if the what-if is an edit of it.
    """

    before: SolvedPlant
    after: SolvedPlant
    keeping: Plan | None = None
    held: Plan | None = None

    @property
    def totals(self) -> tuple[float, float]:
        """The cost before and after, with 0 for a side that has no plan."""
        return self.before.result.total or 0.0, self.after.result.total or 0.0

    def in_force(self, changed: Plant) -> Plan | None:
        """The plan that would run on `changed` if nobody acted: the published one, or else the base's firm days."""
        if changed.commitment:
            return changed.commitment.plan
        return self.before.result.plan and self.before.result.plan.until(self.before.plant.dates[-1])

    def reconciled(self, *plans: Plan | None) -> Study:
        """This study after each side has been offered `plans` and the other side's plan.

        A plan may be better for reasons that have nothing to do with the change, and both sides must gain from those.
        """
        before, after = self.before, self.after
        if after.result.plan is None or self.held:
            return self
        after = after.offered(*plans)
        before = before.offered(*plans, after.result.plan, _with_frozen_days(before, after))
        if before.result.plan:
            after = _without_needless_changes(after.offered(before.result.plan, wins_ties=True), before.result.plan)
            before = before.offered(after.result.plan)
        return replace(self, before=before, after=after)


def best_of(first: Result | None, second: Result | None) -> Result | None:
    """Join two results for one plant: the cheaper plan, the higher bound and the longer search. `first` wins ties.

    If one plan stops short in the look-ahead, their totals cannot be compared, and the longer plan wins.
    """
    if first is None or first.plan is None:
        return second or first
    if second is None or second.plan is None:
        return first
    if first.plan.days != second.plan.days:
        return first if first.plan.days > second.plan.days else second
    cheaper = second if sum(second.costs.values()) < sum(first.costs.values()) - TIE else first
    bound = max((each.lower_bound for each in (first, second) if each.lower_bound is not None), default=None)
    return replace(cheaper, seconds=max(first.seconds, second.seconds)).with_bound(bound)


def study(
    base: Plant,
    changed: Plant,
    *,
    seconds: float,
    known: Result | None = None,
    known_after: Result | None = None,
    starts: Sequence[Plan] = (),
    solver: str = "cbc",
    seed: int = 0,
    should_stop: Callable[[], bool] | None = None,
) -> Study:
    """Plan for a plant before and after a change.

    The `seconds` of each side's result count all the searching that has gone into it, earlier searches included.

    Args:
        base: The plant as it is.
        changed: The plant with the change.
        seconds: The time limit for both together.
        known: An earlier result for exactly `base`, to carry on from.
        known_after: The same for `changed`.
        starts: Plans worth starting from, the likeliest first. They may have been made for other data.
        solver: As for `engines.solve`.
        seed: As for `engines.solve`.
        should_stop: As for `engines.solve`.
    """
    ends = changed.commitment.plan.last if changed.commitment else base.dates[-1]
    set_aside = seconds * KEEPING_SHARE if ends < extended(changed).dates[-1] else 0
    search = TimedSearch(Clock(seconds - set_aside), solver, seed, should_stop)
    found = _both_sides(search, base, changed, known, known_after, starts)
    in_force, after = found.in_force(changed), found.after
    if not set_aside or in_force is None or after.result.plan is None:
        return found
    options: Options = {"solver": solver, "seed": seed, "should_stop": should_stop}
    later = [after.result.plan, *_plans_of(found.before.result), *starts]
    keeping = continued(after.plant, in_force, later, seconds=max(set_aside, LEAST_SECONDS), **options)
    found = replace(found, keeping=keeping)
    return found if after.offered(keeping) == after else found.reconciled(keeping)


def _both_sides(
    search: TimedSearch,
    base: Plant,
    changed: Plant,
    known: Result | None,
    known_after: Result | None,
    starts: Sequence[Plan],
) -> Study:
    before, after = resumed(base, known), resumed(changed, known_after)
    starts = [*_plans_of(known), *starts, *_plans_of(known_after)]
    if base == changed:
        before = search.improve(before, starts)
        return Study(before, before)
    before = _cut_like(before, after)
    if before.result.plan is None or before.result.seconds < SETTLED_AFTER * search.clock.left:
        before = search.improve(before, starts, BASE_SHARE)
    opening = _plans_of(before.result)
    after = search.improve(after, [*_plans_of(known_after), *opening, *starts])
    if after.result.plan is None:
        return Study(before, after)
    shorter = _cut_like(before, after)
    if shorter != before or (before.result.plan and search.clock.left > LEAST_SECONDS):
        before = search.improve(shorter, [*opening, after.result.plan])
    return Study(before, after).reconciled()


def resumed(plant: Plant, known: Result | None) -> SolvedPlant:
    """The side to carry on from. A known plan that needed frozen days to be let go does not count as the plant's."""
    if known and known.plan and evaluate(plant, known.plan).feasible:
        return SolvedPlant(plant, known)
    return SolvedPlant(plant, Result("unknown"))


def _plans_of(result: Result | None) -> list[Plan]:
    return [result.plan] if result and result.plan else []


def _with_frozen_days(before: SolvedPlant, after: SolvedPlant) -> Plan | None:
    """The changed site's plan, fitted to the base's frozen days if it had to let go of some."""
    commitment, plan = before.plant.commitment, after.result.plan
    if not (after.thawed and commitment and plan and before.plant.arrays.has_colours):
        return None
    frozen = commitment.plan.until(commitment.plan.start + timedelta(days=commitment.frozen_days - 1))
    return mended(before.window, frozen.followed_by(plan))


def _cut_like(before: SolvedPlant, after: SolvedPlant) -> SolvedPlant:
    """The base side, to be planned anew for fewer days if the changed plant's plan stops short in the look-ahead.

    Merely cutting its plan would charge it for preparing days that the other side ignores.
    """
    days = after.window.settings.days
    if not after.stops_short or before.result.plan is None:
        return before
    if before.plant.dates != after.plant.dates or before.window.settings.days <= days:
        return before
    plant = before.plant.with_settings(lookahead_days=days - before.plant.settings.days)
    return SolvedPlant(plant, Result("unknown"), before.thawed)


def _without_needless_changes(side: SolvedPlant, base: Plan) -> SolvedPlant:
    """Put back the base plan's days on each machine, and each stretch of days, where that costs nothing.

    A colour change cannot be moved on one machine alone, so each furnace's machines are first put back together.
    """
    window, data = side.window, side.window.arrays
    old = base.fitted(window)
    old_grid, old_idle = old.grid(window), old.idle_grid(window)
    for machines in [*(data.feeds if data.has_colours else ()), *np.eye(len(old_grid), dtype=bool)]:
        plan = side.result.plan or base
        moved = ((plan.grid(window) != old_grid) | (plan.idle_grid(window) != old_idle))[machines].any(axis=0)
        edges = stretches(moved)
        for first, end in [(0, len(moved)), *edges] if len(edges) > 1 else edges:
            plan, cells = side.result.plan or base, (machines, slice(first, end))
            grid, idle = plan.grid(window), plan.idle_grid(window)
            grid[cells], idle[cells] = old_grid[cells], old_idle[cells]
            side = side.offered(Plan.from_grid(window, grid, idle), wins_ties=True)
    return side


@dataclass(frozen=True)
class TimedSearch:
    """Runs solves that share one time limit. The other attributes are as for `engines.solve`."""

    clock: Clock
    solver: str
    seed: int
    should_stop: Callable[[], bool] | None

    def improve(self, side: SolvedPlant, starts: Sequence[Plan], share: float = 1) -> SolvedPlant:
        """Search for that share of the time left, from the cheapest plan that keeps the rules or else the first."""
        plant = side.plant
        side = side.offered(*starts, plant.commitment.plan if plant.commitment else None)
        stopped = self.should_stop is not None and self.should_stop()
        if not side.can_improve or (side.result.plan and (self.clock.is_over() or stopped)):
            return side
        solved, found, thawed = solve_steady(
            plant,
            seconds=max(self.clock.left * share, LEAST_SECONDS),
            start=side.result.plan or next(iter(starts), None),
            solver=self.solver,
            seed=self.seed,
            should_stop=self.should_stop,
        )
        if solved != plant:
            return SolvedPlant(solved, found, thawed).offered(*starts)
        result = best_of(side.result, found) or found
        return replace(side, result=replace(result, seconds=side.result.seconds + found.seconds))
