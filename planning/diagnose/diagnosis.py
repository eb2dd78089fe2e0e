"""The order of a diagnosis: each rule alone, then rules together, then the first day that fails."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date
from functools import reduce

from planning import scenario
from planning.diagnose.probe import Finding, Probe, plainly_failing_days, storage_floor
from planning.diagnose.repairs import Repair, lifted, repair_for
from planning.engines.limits import plainly_infeasible, storage_can_bind
from planning.evaluate import Rule, evaluate
from planning.plan import Plan
from planning.plant import Plant

LANES = 2


@dataclass(frozen=True)
class Cause:
    """A rule that fails from `day` on. Where that is not settled, it fails on some day from `earliest` to `day`.

    Its repair may change other rules too, where none of them is enough alone. `floor` is a value below which no
    repair can lie, where one is known and the repair is not proven least.
    """

    rule: Rule
    day: date
    earliest: date
    repair: Repair
    floor: float | None = None

    @property
    def value(self) -> float | None:
        return self.repair.value(self.rule)

    @property
    def least(self) -> bool:
        return self.repair.least


@dataclass(frozen=True)
class Diagnosis:
    """`proven` says that no plan exists. If one does after all, it is `plan`, and there are no causes."""

    causes: tuple[Cause, ...] = ()
    proven: bool = False
    plan: Plan | None = None

    @property
    def day(self) -> date | None:
        return min((cause.day for cause in self.causes), default=None)

    @property
    def repairs(self) -> tuple[Repair, ...]:
        """Any one of them is enough."""
        return tuple(dict.fromkeys(cause.repair for cause in self.causes))


def diagnose(
    plant: Plant, *, seconds: float, solver: str = "cbc", should_stop: Callable[[], bool] | None = None
) -> Diagnosis:
    """The causes found in `seconds`. However short the time, there is a repair, which need not be least."""
    probe = Probe(solver, time.monotonic() + seconds, should_stop or (lambda: False))
    rules = _rules_in_force(plant)
    findings = _each_alone(probe.share(0.6), plant, rules)
    repairs = [each.repair for each in findings if each.repair and len(each.repair.rules) <= 1]
    if not repairs:
        findings.append(together := _in_turn(probe.share(0.75), plant, rules))
        repairs = [together.repair] if together.repair else []
    if legal := next((repair.plan for repair in repairs if not repair.changes), None):
        return Diagnosis(plan=legal)

    proven = any(each.needed for each in findings) or plainly_infeasible(plant)
    if len(repairs[0].rules) > 1:
        return Diagnosis(_joint_causes(probe, plant, repairs[0]), proven)
    works, fails = _first_failure(probe, plant, [repair.plan for repair in repairs])
    causes = (_cause(plant, repair.rules[0], repair, works, fails) for repair in repairs)
    return Diagnosis(tuple(causes), proven or fails is not None)


def _rules_in_force(plant: Plant) -> list[Rule]:
    """The rules that could rule out a plan, those that are easiest for a planner to change first."""
    data, machines = plant.arrays, len(plant.machines)
    in_force: dict[Rule, object] = {
        "pin": data.pinned.any(),
        "frozen": data.frozen.any(),
        "furnace": data.pull.max(axis=1).sum() > data.furnace.min(),
        "storage": storage_can_bind(plant) or data.stock.sum() > plant.settings.storage_t,
        "mould_sets": (data.mould_sets < data.can_make.sum(axis=0)).any(),
        "min_run": (data.min_run > 1).any(),
        "changeover_limit": plant.settings.changeovers_per_day < machines,
        "no_changeover": (~data.may_change & ~data.down).any(),
        "down": data.down.any(),
    }
    return [rule for rule, binds in in_force.items() if binds]


def _each_alone(probe: Probe, plant: Plant, rules: list[Rule]) -> list[Finding]:
    hopeful = [rule for rule in rules if not plainly_infeasible(lifted(plant, rule))]

    def attempt(rule: Rule) -> Finding:
        rounds = math.ceil((len(hopeful) - hopeful.index(rule)) / LANES)
        return probe.share(1 if rounds == 1 else 0.6).least_repair(plant, rule)

    with ThreadPoolExecutor(LANES, thread_name_prefix="diagnose") as pool:
        return list(pool.map(attempt, hopeful))


def _in_turn(probe: Probe, plant: Plant, rules: list[Rule]) -> Finding:
    """Lift every rule, then put them back one by one, the hardest to change first, each with its least repair.

    No part of the result can then be smaller while the others stay. There is a plan at every step, at first the
    one in which the machines run on as they are, so running out of time only costs that proof.
    """
    waiting = sorted(set(rules) - {"down"}, key=lambda rule: (rule == "storage", -rules.index(rule)))
    plan, mended = Plan(plant.settings.start_date, (), ()).fitted(plant), plant
    least, needed = True, False
    while waiting:
        rule = waiting.pop(0)
        eased = reduce(lifted, waiting, mended)
        if not evaluate(eased, plan).feasible:
            finding = probe.share(0.5 if waiting else 1).least_repair(eased, rule, plan)
            repair = finding.repair or repair_for(eased, plan)
            plan, mended = repair.plan, scenario.apply_trusted(mended, repair.changes)
            least, needed = least and repair.least, needed or finding.needed
    return Finding(replace(repair_for(plant, plan), least=least), needed)


def _joint_causes(probe: Probe, plant: Plant, repair: Repair) -> tuple[Cause, ...]:
    """Each rule's day is the one from which it fails when the other rules are repaired."""
    causes = []
    for number, rule in enumerate(repair.rules):
        alone = scenario.apply_trusted(plant, repair.without(rule))
        days = _first_failure(probe.share(1 / (len(repair.rules) - number)), alone, [repair.plan])
        causes.append(_cause(alone, rule, repair, *days))
    return tuple(sorted(causes, key=lambda cause: cause.day))


def _cause(plant: Plant, rule: Rule, repair: Repair, works: int, fails: int | None) -> Cause:
    floor = math.floor(storage_floor(plant) * 10) / 10 if rule == "storage" and not repair.least else 0.0
    day = plant.dates[(fails or plant.settings.days) - 1]
    return Cause(rule, day, plant.dates[works], repair, floor if floor > plant.settings.storage_t else None)


def _first_failure(probe: Probe, plant: Plant, plans: list[Plan]) -> tuple[int, int | None]:
    """The longest horizon known to have a plan, and the shortest one proven to have none.

    A plan cut short is a plan for the shorter horizon, so bisection applies.
    """
    whole, fails = plant.settings.days, plainly_failing_days(plant)
    breaches = [evaluate(plant, plan).violations[0] for plan in plans]
    plan, breach = max(zip(plans, breaches, strict=True), key=lambda each: each[1].date)
    works = tried = plant.dates.index(breach.date)
    # Except with storage, the answer is usually where counting or the best plan puts it, so that is tried first.
    trial = (works + (fails or whole)) // 2 if breach.rule == "storage" else fails - 1 if fails else works + 1
    while tried < trial < (fails or whole) and not probe.is_over:
        finding = probe.share(0.6).least_repair(plant.with_settings(days=trial), None, plan)
        if finding.needed:
            fails = trial
        else:
            tried = trial
            works = trial if finding.repair and not finding.repair.changes else works
        trial = (tried + (fails or whole)) // 2
    return works, fails
