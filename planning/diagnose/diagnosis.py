"""The steps of a diagnosis: try each rule alone, then the rules together, and then find the first day that fails."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date
from functools import reduce

from planning import scenario
from planning.clock import Clock
from planning.diagnose.finder import STORAGE, Finding, RepairFinder, plainly_failing_days, storage_floor
from planning.diagnose.idle_repair import IDLING, repair_by_idling
from planning.diagnose.repairs import Repair, lifted, repair_for, standing_by
from planning.evaluate import evaluate
from planning.lookahead import without_lookahead
from planning.plan import Plan
from planning.plant import Plant
from planning.rules.counting import plainly_infeasible
from planning.rules.registry import RELAXABLE
from planning.rules.stops import Stops

THREADS = 2

# Each step may use this share of the time that is left, so that the steps after it still have some.
ALONE_SHARE, ONE_ALONE_SHARE = 0.6, 0.6
TOGETHER_SHARE, ONE_TOGETHER_SHARE = 0.75, 0.5
IDLING_SHARE, HORIZON_SHARE = 0.4, 0.6


@dataclass(frozen=True)
class Cause:
    """A rule that keeps the plant from having a plan.

    Attributes:
        rule: The rule's name, such as `furnace`.
        day: The day by which the rule has failed.
        earliest: The earliest day on which it may fail. It equals `day` where the day is settled.
        repair: A change that gives a plan. It changes other rules too if none of them is enough alone.
        floor: Tonnes of storage under which there is no plan. It is given only for a storage repair that is not
            proven least.
    """

    rule: str
    day: date
    earliest: date
    repair: Repair
    floor: float | None = None

    @property
    def value(self) -> float | None:
        """The rule's new capacity, limit or number of days, or `None` if its repair is not one number."""
        return self.repair.value(self.rule)

    @property
    def least(self) -> bool:
        """Whether it is proven that no smaller change to this rule is enough."""
        return self.repair.least


@dataclass(frozen=True)
class Diagnosis:
    """Why a plant has no plan.

    Attributes:
        causes: The rules in the way, each with its repair. If allowing machines to idle is a repair, it is the last.
        proven: Whether it is proven that no plan exists.
        plan: A plan that keeps every rule, if one turned up after all. There are then no causes.
    """

    causes: tuple[Cause, ...] = ()
    proven: bool = False
    plan: Plan | None = None

    @property
    def day(self) -> date | None:
        """The first day by which some rule has failed."""
        return min((cause.day for cause in self.causes), default=None)

    @property
    def repairs(self) -> tuple[Repair, ...]:
        """The different repairs. Any one of them is enough."""
        return tuple(dict.fromkeys(cause.repair for cause in self.causes))

    @property
    def main_repairs(self) -> tuple[Repair, ...]:
        """The repairs other than allowing machines to idle, unless that is the only one."""
        return tuple(repair for repair in self.repairs if repair.rules != (IDLING,)) or self.repairs


def diagnose(
    plant: Plant, *, seconds: float, solver: str = "cbc", should_stop: Callable[[], bool] | None = None
) -> Diagnosis:
    """Find which rules keep a plant from having a plan, from which day, and the least changes that give it one.

    Args:
        plant: A plant for which `solve` found no plan. The diagnosis is of its horizon, without any look-ahead.
        seconds: The time limit. However short it is, there is a repair, but that may not be the least.
        solver: The MIP solver, one of `planning.engines.available_solvers()`.
        should_stop: Asked now and then, from any thread. If it returns true, the diagnosis ends as if out of time.

    Returns:
        The causes, each with a repair that the evaluator has verified. If the plant has a plan after all, that plan.

    Raises:
        InputError: The solver is unknown.
        RuntimeError: The MIP solver's process failed.
    """
    plant = without_lookahead(plant)
    finder = RepairFinder(solver, Clock(seconds), should_stop or (lambda: False))
    easiest_first = sorted(RELAXABLE.values(), key=lambda rule: rule.effort)
    rules = [rule.name for rule in easiest_first if rule.can_bind(plant)]
    findings = _repair_each_alone(finder.share(ALONE_SHARE), plant, [rule for rule in rules if rule != IDLING])
    repairs = [each.repair for each in findings if each.repair and len(each.repair.rules) <= 1]
    if not repairs:
        findings.append(together := _repair_together(finder.share(TOGETHER_SHARE), plant, rules))
        repairs = [together.repair] if together.repair else []
    # Idling is a new way to run the plant, so it is offered beside the repairs that need none, and not in their place.
    if all(repair.changes for repair in repairs):
        plans = [standing_by(plant), *(repair.plan for repair in repairs)]
        findings.append(idling := repair_by_idling(finder.share(IDLING_SHARE), plant, plans))
        if idling.repair:
            repairs = [*(repair for repair in repairs if IDLING not in repair.rules), idling.repair]
    if legal := next((repair.plan for repair in repairs if not repair.changes), None):
        return Diagnosis(plan=legal)

    proven = any(each.needed for each in findings) or plainly_infeasible(plant)
    if len(repairs[0].rules) > 1:
        joint = _joint_causes(finder, plant, repairs[0])
        return Diagnosis((*joint, *(Cause(IDLING, joint[0].day, joint[0].earliest, r) for r in repairs[1:])), proven)
    works, fails = _first_failure(finder, plant, [repair.plan for repair in repairs])
    causes = (_cause(plant, repair.rules[0], repair, works, fails) for repair in repairs)
    return Diagnosis(tuple(causes), proven or fails is not None)


def _repair_each_alone(finder: RepairFinder, plant: Plant, rules: list[str]) -> list[Finding]:
    """A finding for each rule, except those that plainly cannot give a plan even when lifted altogether."""
    hopeful = [rule for rule in rules if not plainly_infeasible(lifted(plant, rule))]

    def attempt(rule: str) -> Finding:
        is_last_on_its_thread = len(hopeful) - hopeful.index(rule) <= THREADS
        return finder.share(1 if is_last_on_its_thread else ONE_ALONE_SHARE).repair_alone(plant, rule)

    with ThreadPoolExecutor(THREADS, thread_name_prefix="diagnose") as pool:
        return list(pool.map(attempt, hopeful))


def _repair_together(finder: RepairFinder, plant: Plant, rules: list[str]) -> Finding:
    """Lift every rule, and then put them back one by one, each with its least repair.

    The hardest to change comes back first, and storage, the slowest to solve, last. No part of the result can then be
    made smaller while the others stay. There is a plan at every step, so running out of time costs only that proof.
    The first plan leaves each article on its machine. It never breaks a stop, so stops need no lifting.
    """
    waiting = sorted(set(rules) - {Stops.name}, key=lambda rule: (rule == STORAGE, -rules.index(rule)))
    plan, repaired = standing_by(plant), plant
    least, needed = True, False
    while waiting:
        rule = waiting.pop(0)
        eased = reduce(lifted, waiting, repaired)
        if not evaluate(eased, plan).feasible:
            finding = finder.share(ONE_TOGETHER_SHARE if waiting else 1).least_repair(eased, rule, plan)
            repair = finding.repair or repair_for(eased, plan)
            plan, repaired = repair.plan, scenario.apply_trusted(repaired, repair.changes)
            least, needed = least and repair.least, needed or finding.needed
    return Finding(replace(repair_for(plant, plan), least=least), needed)


def _joint_causes(finder: RepairFinder, plant: Plant, repair: Repair) -> tuple[Cause, ...]:
    """A cause for each rule in `repair`. Its day is the one from which it fails when the other rules are repaired."""
    causes = []
    for number, rule in enumerate(repair.rules):
        alone = scenario.apply_trusted(plant, repair.without(rule))
        days = _first_failure(finder.share(1 / (len(repair.rules) - number)), alone, [repair.plan])
        causes.append(_cause(alone, rule, repair, *days))
    return tuple(sorted(causes, key=lambda cause: cause.day))


def _cause(plant: Plant, rule: str, repair: Repair, works: int, fails: int | None) -> Cause:
    floor = math.floor(storage_floor(plant) * 10) / 10 if rule == STORAGE and not repair.least else 0.0
    day = plant.dates[(fails or plant.settings.days) - 1]
    return Cause(rule, day, plant.dates[works], repair, floor if floor > plant.settings.storage_t else None)


def _first_failure(finder: RepairFinder, plant: Plant, plans: list[Plan]) -> tuple[int, int | None]:
    """The longest horizon that is known to have a plan, and the shortest that is proven to have none, in days.

    A plan that is cut short is a plan for the shorter horizon, so the two can be found by bisection. It starts from
    the one of `plans` that keeps the rules for longest.
    """
    whole, fails = plant.settings.days, plainly_failing_days(plant)
    violations = [evaluate(plant, plan).violations[0] for plan in plans]
    plan, violation = max(zip(plans, violations, strict=True), key=lambda each: each[1].date)
    works = tried = plant.dates.index(violation.date)
    # Except with storage, the answer is usually the day that counting or that plan gives, so it is tried first.
    trial = (works + (fails or whole)) // 2 if violation.rule == STORAGE else fails - 1 if fails else works + 1
    while tried < trial < (fails or whole) and not finder.is_over:
        finding = finder.share(HORIZON_SHARE).least_repair(plant.with_settings(days=trial), None, plan)
        if finding.needed:
            fails = trial
        else:
            tried = trial
            works = trial if finding.repair and not finding.repair.changes else works
        trial = (tried + (fails or whole)) // 2
    return works, fails
