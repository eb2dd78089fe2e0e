"""What would come of not acting on a change: the plan in force as it would run, and the days that can follow it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Unpack

from planning.evaluate import Evaluation, Violation, evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.rules.published_plan import FrozenDays
from planning.running.floor import followed
from planning.running.replan import Options, changes, keep, rules_broken, saving_of

PATIENCE = 5
"""A search that finds no later days at all is repeated for this many times as long."""


@dataclass(frozen=True)
class KeptPlan:
    """What it costs to keep a plan, beside a new one.

    Attributes:
        ends: The last of its own days.
        broken: The rules that it breaks on those days, as it is written.
        possible: Whether it keeps the rules as it would run, when the changeovers that cannot be made wait.
        last: The last day that is priced. The days after `ends` were planned to follow it.
        total: Its cost up to that day.
        saving: What the new plan saves up to that day. `None` unless it is possible and fills the horizon.
    """

    ends: date
    broken: tuple[Violation, ...]
    possible: bool
    last: date
    total: float
    saving: float | None

    @property
    def follows(self) -> date:
        """The day after its own."""
        return self.ends + timedelta(days=1)


def left_to_run(plant: Plant, plan: Plan) -> Evaluation:
    """Price `plan` as it would run, on those of its own days that are in the horizon.

    A changeover that falls in a stop is made when the machine restarts.
    """
    days = min((plan.last - plant.dates[0]).days + 1, plant.settings.days)
    window = replace(plant.with_settings(days=max(days, 1)), commitment=None)
    return evaluate(window, followed(window, plan))


def run_to_end(plant: Plant, plan: Plan) -> Evaluation:
    """Like `left_to_run`, but on all the days that `plan` has left, even if they outlast the horizon."""
    return left_to_run(plant.with_settings(days=(plan.last - plant.dates[0]).days + 1, lookahead_days=0), plan)


def continued(
    plant: Plant, plan: Plan, starts: Sequence[Plan], *, seconds: float, **options: Unpack[Options]
) -> Plan | None:
    """`plan` as it would run, and the best later days that `keep` finds for it. `None` if there are none."""
    held = left_to_run(plant, plan).plan if rules_broken(plant, plan) else plan
    found = keep(plant, held, seconds=seconds, starts=starts, **options)
    if found.status == "unknown":
        found = keep(plant, held, seconds=PATIENCE * seconds, starts=starts, **options)
    return found.plan


def price_keeping(plant: Plant, plan: Plan, going_on: Plan | None, new: Plan) -> KeptPlan:
    """Set keeping `plan` against the plan `new`. `going_on` is what `continued` gave for it, if anything."""
    own, broken = left_to_run(plant, plan), rules_broken(plant, plan)
    possible, ends = own.feasible or not broken, own.plan.last
    if possible and not changes(own.plan if broken else plan, new, plant):
        going_on = new
    elif going_on is None and possible and ends == plant.dates[-1]:
        going_on = own.plan
    if possible and going_on:
        priced = evaluate(plant, going_on.until(new.last))
        if all(each.rule == FrozenDays.name for each in priced.violations):
            return KeptPlan(ends, broken, True, priced.plan.last, priced.total, saving_of(plant, priced.plan, new))
    return KeptPlan(ends, broken, possible, ends, own.total, None)
