"""What would run if nobody acted on a change: the plan in force, and the best that can follow it."""

from __future__ import annotations

from typing import Unpack

from planning.evaluate import Evaluation, evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.running.floor import followed
from planning.running.replan import Options, carry_on


def left_to_run(window: Plant, plan: Plan) -> Evaluation:
    """Price `plan` as it would run, on those of the plant's days that it reaches.

    A changeover that falls in a stop is made when the machine restarts.
    """
    days = min((plan.last - window.dates[0]).days + 1, window.settings.days)
    plant = window if days == window.settings.days else window.with_settings(days=max(days, 1), lookahead_days=0)
    return evaluate(plant, followed(plant, plan))


def continued(window: Plant, plan: Plan, best: Plan, *, seconds: float, **options: Unpack[Options]) -> Plan:
    """`plan` as it would run, with the days after its end planned anew if that keeps the rules.

    Joining it to another plan's later days would not do. Those follow from other stock and other mounted articles, so
    they would make keeping it look dear or impossible. `best` is the best plan known for the plant.
    """
    own = left_to_run(window, plan)
    if own.plan.last == best.last or not own.feasible:
        return own.plan
    if best.until(own.plan.last) == own.plan:
        return best
    return carry_on(window, own.plan, seconds=seconds, **options)
