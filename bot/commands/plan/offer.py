"""Offering a look-ahead to a plant that has none."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from bot.commands.turn import Turn
from bot.store.records import PlanRecord
from planning.beyond import beyond
from planning.evaluate import Evaluation
from planning.lookahead import USUAL_LOOKAHEAD_DAYS
from planning.plant import MOST_DAYS, Plant


@dataclass(frozen=True)
class LookaheadChoice:
    """Whether the planners have set the look-ahead to 0 themselves. It is then neither switched on nor offered."""

    document: ClassVar[str] = "lookahead"

    declined: bool = False


def has_later_demand(plant: Plant) -> bool:
    """Whether some demand is due after a horizon that a look-ahead could extend."""
    return plant.settings.days < MOST_DAYS and any(each.last > plant.dates[-1] for each in plant.demand)


def days_to_offer(turn: Turn, record: PlanRecord, evaluation: Evaluation) -> int:
    """Return the look-ahead to offer under this plan, or 0 if it has been chosen already or would change nothing."""
    plant, settings = evaluation.given, turn.store.draft().settings
    if record.kind not in ("solve", "replan") or settings is None or settings.lookahead_days:
        return 0
    useful = has_later_demand(plant) or (plant.settings.days < MOST_DAYS and beyond(evaluation).running_out)
    return USUAL_LOOKAHEAD_DAYS if useful and not turn.store.get(LookaheadChoice).declined else 0
