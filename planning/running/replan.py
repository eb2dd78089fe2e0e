"""Planning again while staying close to the published plan."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from itertools import groupby
from typing import TypedDict, Unpack

from planning import engines
from planning.arrays import NONE, Bools
from planning.clock import Clock
from planning.evaluate import Violation, evaluate
from planning.lookahead import covered, extended, window_days, without_lookahead
from planning.plan import Plan
from planning.plant import Commitment, Plant
from planning.result import Progress, Result
from planning.rules.counting import cost_ceiling
from planning.running.floor import followed, is_down, mended

TIE = 0.005
"""Plans whose costs differ by less than this, which is half a cent, cost the same."""

LEAST_SECONDS = 0.05
"""A solve gets this long even when the time is up, so that it can still return its starting plan."""

# Each solve may use this share of the time that is left, so that the solves after it still have some.
KEEPING_SHARE, FROZEN_SHARE = 0.3, 1 / 2
WAITING_SHARE, UNFROZEN_SHARE, FEWEST_CHANGES_SHARE = 1 / 4, 1 / 2, 1 / 3
BEFORE_KEEPING_AGAIN_SHARE = 0.7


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
class PlanChange:
    """Consecutive days on which a machine has `new` instead of the published `old`, or is idle in only one of them."""

    machine: str
    first: date
    last: date
    old: str
    new: str
    old_idle: bool = False
    new_idle: bool = False


@dataclass(frozen=True)
class Replan:
    """A new plan, beside what it would cost to keep the published one.

    Attributes:
        plant: The plant as it was finally solved, without any frozen days that had to be let go.
        result: The new plan.
        thawed: The number of frozen days on which something had to change.
        keeping: The best plan found that leaves every published day alone, and plans only the days after them.
    """

    plant: Plant
    result: Result
    thawed: int = 0
    keeping: Result | None = None

    @property
    def saving(self) -> float | None:
        """What the new plan saves, after its replanning cost. `None` if either it or `keeping` has no plan."""
        kept, new = self.keeping.plan if self.keeping else None, self.result.plan
        return saving_of(self.plant, kept, new) if kept and new else None


def changes(published: Plan, plan: Plan, plant: Plant | None = None) -> tuple[PlanChange, ...]:
    """Where `plan` departs from `published`, by date. Days that only one of them covers are no change.

    Nor is an idle day on which `plant` now has the machine down.
    """

    def cell(machine: str, day: date) -> tuple[str, str, bool, bool]:
        was_idle, is_idle = published.idle_on(machine, day), plan.idle_on(machine, day)
        if was_idle != is_idle and plant and is_down(plant, machine, day):
            was_idle = is_idle = False
        return published.article_on(machine, day) or "", plan.article_on(machine, day) or "", was_idle, is_idle

    found, dates = [], [plan.start + timedelta(days=t) for t in range(plan.days)]
    for machine in plan.machines:
        for (old, new, was_idle, is_idle), same in groupby(dates, partial(cell, machine)):
            if old and (old, was_idle) != (new, is_idle):
                days = list(same)
                found.append(PlanChange(machine, days[0], days[-1], old, new, was_idle, is_idle))
    return tuple(sorted(found, key=lambda change: change.first))


def rules_broken(plant: Plant, plan: Plan) -> tuple[Violation, ...]:
    """The rules that a plan made for other data breaks on this plant, on those of its own days that are in the horizon.

    Changes to frozen days are not counted.
    """
    days = min((plan.last - plant.dates[0]).days + 1, plant.settings.days)
    if days < 1 or plan.start > plant.dates[0]:
        return ()
    window = replace(plant.with_settings(days=days), commitment=None)
    fitted = plan.fitted(window)
    replaced = (each for each in changes(plan, fitted) if each.old != each.new)
    impossible = [Violation("rate", each.first, each.machine, each.old) for each in replaced]
    return tuple(sorted([*impossible, *evaluate(window, fitted).violations], key=lambda each: each.date))


def keep(
    plant: Plant, plan: Plan, *, seconds: float, starts: Iterable[Plan | None] = (), **options: Unpack[Options]
) -> Result:
    """The best plan found that leaves every day of `plan` alone. Whatever prices keeping a plan does so with this.

    The days after its end are planned to follow it. If the machines merely ran on there, or took up another plan's
    days, keeping it would look dear or impossible. The search begins with the best later days among `starts`.
    """
    if rules_broken(plant, plan):
        return Result("infeasible")
    held = replace(plant, commitment=Commitment(plan, window_days(plant)))
    window = extended(held)
    if window.arrays.frozen.all() and (own := evaluate(window, plan.fitted(window))).feasible:
        return Result("optimal", own.plan, own.costs)
    joins = dict.fromkeys(plan.followed_by(each).fitted(window) for each in (options.get("start"), *starts))
    priced = [evaluate(window, each) for each in joins]
    priced += [evaluate(window, mended(window, each.plan)) for each in priced if not each.feasible]
    start = min(priced, key=lambda each: (len(each.violations), each.total)).plan
    quiet: Options = {**options, "start": start, "on_progress": None}
    return engines.solve(held, seconds=seconds, **quiet)


def saving_of(plant: Plant, kept: Plan, new: Plan) -> float:
    """What `new` saves against `kept`, on the days of both: either may have had to settle for a shorter look-ahead."""
    return evaluate(plant, kept.until(new.last)).total - evaluate(plant, new.until(kept.last)).total


def replan(plant: Plant, *, seconds: float = 10.0, **options: Unpack[Options]) -> Replan:
    """Run `solve_steady`, and also price keeping the published plan. If the two cost the same, the plan is kept."""
    if plant.commitment is None:
        return Replan(*solve_steady(plant, seconds=seconds, **options))
    clock, published = Clock(seconds), plant.commitment.plan
    keeping = keep(plant, published, seconds=seconds * KEEPING_SHARE, **options)
    if keeping.plan is not None:
        options["start"] = cheaper(plant, keeping.plan, options.get("start"))
    again = keeping.status in ("feasible", "unknown")
    share = BEFORE_KEEPING_AGAIN_SHARE if again else 1
    solved, result, thawed = solve_steady(plant, seconds=_time_left(clock) * share, **options)
    if again and result.plan and changes(published, result.plan, plant):
        # What the longer search has gained in the later days is no reason to change the published ones.
        second = keep(plant, published, seconds=_time_left(clock), starts=(keeping.plan, result.plan), **options)
        keeping = _in_place_of(keeping, second) if keeping.plan else second
        if (saving := Replan(solved, result, thawed, keeping).saving) is not None and saving < TIE:
            result = _in_place_of(result, keeping)
    if result.plan is not None and not changes(published, result.plan, plant):
        # The new plan differs only after the published one ends, so it is itself the best way of keeping it.
        keeping = Result("feasible", result.plan, result.costs)
    return Replan(solved, replace(result, seconds=clock.spent), thawed, keeping)


def solve_steady(plant: Plant, *, seconds: float = 10.0, **options: Unpack[Options]) -> tuple[Plant, Result, int]:
    """Solve a plant that may have a published plan, keeping its frozen days if that is at all possible.

    When the frozen days cannot be kept, a second search finds the fewest machine-days to let go, and only those are
    freed: one machine's breakdown does not open the others' days. Without a commitment this is `engines.solve`.

    Returns the plant as it was finally solved, its result, and the number of frozen days on which something changed.
    """
    commitment = plant.commitment
    if commitment is None:
        return plant, engines.solve(plant, seconds=seconds, **options), 0
    start = options["start"] = options.get("start") or commitment.plan
    if not plant.arrays.frozen.any() or evaluate(plant, start.fitted(plant)).feasible:
        return plant, engines.solve(plant, seconds=seconds, **options), 0
    if plant.arrays.has_colours:  # a machine that misses a colour change is hard for a search to bring back in
        start = options["start"] = mended(covered(plant, start), commitment.plan.followed_by(start))

    clock = Clock(seconds)
    result = (
        Result("infeasible")
        if _frozen_days_fail(plant)
        else engines.solve(plant, seconds=seconds * FROZEN_SHARE, **options)
    )
    solved, thawed = plant, 0
    if result.plan is None:
        result = _fewest_changes(without_lookahead(plant), commitment, clock, {**options, "on_progress": None})
        if result.plan is None:
            return _unfrozen(plant, commitment), replace(result, seconds=clock.spent), 0
        solved, thawed = _thaw(plant, commitment, result.plan)
    elif result.status == "optimal":
        return plant, result, 0
    options["start"] = result.plan.followed_by(start)
    return solved, replace(engines.solve(solved, seconds=_time_left(clock), **options), seconds=clock.spent), thawed


def nearest(plant: Plant, plan: Plan, *, seconds: float, **options: Unpack[Options]) -> tuple[Plant, Plan | None, int]:
    """Like `solve_steady`, but the plan changes as few machine-days of `plan` as the search can find.

    Its cost comes second. The plant that is returned has its own prices and commitment, less any thawed days.
    """
    commitment = plant.commitment
    held = Commitment(plan, commitment.frozen_days if commitment else 0)
    steady = replace(plant.with_settings(replan_cost=cost_ceiling(plant)), commitment=held)
    found = solve_steady(steady, seconds=seconds, **options)[1].plan
    solved, days = thawed_for(plant, found) if found else (plant, 0)
    return solved, found, days


def thawed_for(plant: Plant, plan: Plan) -> tuple[Plant, int]:
    """The plant without any frozen machine-days that `plan` changes, and the number of days that this affects."""
    thawed, days = _thaw(plant, plant.commitment, plan.fitted(plant)) if plant.commitment else (plant, 0)
    return thawed if days else plant, days


def carry_on(plant: Plant, plan: Plan, *, seconds: float = 10.0, **options: Unpack[Options]) -> Plan:
    """`plan` with its own days held, and as much of the look-ahead planned after them as keeps the rules."""
    return keep(plant, plan, seconds=seconds, **options).plan or plan


def _in_place_of(result: Result, other: Result) -> Result:
    """`result` with the other's plan, unless that ends sooner. The bound is kept only for the same days."""
    if result.plan is None or other.plan is None or other.plan.last < result.plan.last:
        return result
    bound = result.lower_bound if other.plan.last == result.plan.last else None
    return replace(result, plan=other.plan, costs=other.costs).with_bound(bound)


def _time_left(clock: Clock) -> float:
    return max(clock.left, LEAST_SECONDS)


def cheaper(plant: Plant, kept: Plan, other: Plan | None) -> Plan:
    """`other` on the days of `kept`, if it then keeps the rules and costs less. Otherwise `kept`."""
    rival = evaluate(plant, other.fitted(covered(plant, kept))) if other else None
    return rival.plan if rival and rival.feasible and rival.total < evaluate(plant, kept).total - TIE else kept


def _frozen_days_fail(plant: Plant) -> bool:
    """Whether the first days, on which every machine is frozen, break a rule by themselves. This needs no search."""
    fixed = int(plant.arrays.frozen.all(axis=0).cumprod().sum())
    if not fixed:
        return False
    opening = plant.with_settings(days=fixed, lookahead_days=0)
    return not evaluate(opening, _published(plant, plant.arrays.frozen)).feasible


def _unfrozen(plant: Plant, commitment: Commitment) -> Plant:
    return replace(plant, commitment=replace(commitment, frozen_days=0))


def _fewest_changes(plant: Plant, commitment: Commitment, clock: Clock, options: Options) -> Result:
    """A plan that changes as few frozen machine-days as the search can find; its costs mean nothing.

    The search counts those days by giving them a very high price, and is then slow to find a first plan. So it is given
    one. That is the usual repair, in which a stopped machine's changeovers wait for it, or else any plan at all.
    """
    waiting = (mended if plant.arrays.has_colours else followed)(plant, commitment.plan)
    repaired, days = _thaw(plant, commitment, waiting)
    first = Result("unknown")
    if days and not _frozen_days_fail(repaired):
        first = engines.solve(repaired, seconds=_time_left(clock) * WAITING_SHARE, **options | {"start": waiting})
    if first.plan is None:
        first = engines.solve(_unfrozen(plant, commitment), seconds=_time_left(clock) * UNFROZEN_SHARE, **options)
    if first.plan is None:
        return first
    return engines.solve(
        _counting_changes(plant), seconds=_time_left(clock) * FEWEST_CHANGES_SHARE, **options | {"start": first.plan}
    )


def _counting_changes(plant: Plant) -> Plant:
    """The same rules with nothing frozen, where changing a frozen machine-day costs more than a plan could save."""
    window = Commitment(_published(plant, plant.arrays.frozen), frozen_days=0)
    return replace(plant.with_settings(replan_cost=cost_ceiling(plant)), commitment=window)


def _thaw(plant: Plant, commitment: Commitment, plan: Plan) -> tuple[Plant, int]:
    """The plant without the frozen machine-days that `plan` changes, and the number of days that this affects."""
    data = plant.arrays
    freed = data.frozen & ((plan.grid(plant) != data.published) | (plan.idle_grid(plant) != data.published_idle))
    rest = replace(commitment, plan=_published(plant, (data.published != NONE) & ~freed))
    return replace(plant, commitment=rest), int(freed.any(axis=0).sum())


def _published(plant: Plant, cells: Bools) -> Plan:
    """The published plan on the machine-days `cells[m, t]`, with the others left empty."""
    data = plant.arrays
    rows = tuple(
        tuple(data.articles[i] if kept else "" for i, kept in zip(row, mask, strict=True))
        for row, mask in zip(data.published, cells, strict=True)
    )
    idle = tuple(map(tuple, (data.published_idle & cells).tolist()))
    return Plan(plant.settings.start_date, data.machines, rows, idle)
