"""The plant and the plan that a what-if starts from."""

from __future__ import annotations

from dataclasses import dataclass, replace

from bot.commands.lookup import current_plan, is_outdated, plant_today
from bot.commands.turn import Turn
from bot.history import PlantState
from bot.store.records import PlanRecord
from planning.evaluate import evaluate
from planning.plant import Plant
from planning.result import Result


@dataclass(frozen=True)
class Baseline:
    """How things stand before any change.

    Attributes:
        state: Today's plant, over the days of the current plan if that still applies.
        current: The plant's latest plan, if it has one.
        known: That plan's result on today's plant, if it was made for these data.
    """

    state: PlantState
    current: PlanRecord | None
    known: Result | None = None


def baseline(turn: Turn) -> Baseline:
    """Return the conversation's baseline. Raises `CommandError` if a table is missing."""
    state, current = plant_today(turn), current_plan(turn)
    if current and not is_outdated(turn, current):
        made_for = turn.store.plant_of(current)
        shown = state.with_days(made_for.settings.days)  # after `solve 14d`, the question is about those days
        if known := _still_holds(current, made_for, shown.plant):
            return Baseline(shown, current, known)
    return Baseline(state, current)


def _still_holds(record: PlanRecord, made_for: Plant, plant: Plant) -> Result | None:
    """Return the plan's result on `plant`, or `None` if the plan no longer applies to it.

    It applies if nothing has changed since it was made, except perhaps for a publication that the plan respects.
    """
    if made_for == plant:
        return record.result
    if replace(made_for, commitment=plant.commitment) != plant:
        return None
    priced = evaluate(plant, record.plan)
    return Result("feasible", priced.plan, priced.costs, seconds=record.result.seconds) if priced.feasible else None
