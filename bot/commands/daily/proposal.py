"""A replan set against the published plan: what it saves, what it changes, and whether it is worth proposing."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from bot.commands.daily.alerts import AlertSettings
from bot.commands.turn import Turn
from bot.history import Outlook
from bot.store.records import PlanRecord
from planning.plant import Plant
from planning.result import Result
from planning.running.replan import TIE, Change, Replan, changes

Reason = Literal["repair", "saving", "extension"]


@dataclass(frozen=True)
class ReplanComparison:
    """`saving` is `None` where no way was found to keep the published plan."""

    saving: float | None
    replan_cost: float
    changes: tuple[Change, ...]
    thawed: int


@dataclass(frozen=True)
class Proposal:
    record: PlanRecord
    reason: Reason
    comparison: ReplanComparison


def compare_replan(plant: Plant, outcome: Replan) -> ReplanComparison:
    """`plant` is as it was before anything thawed."""
    plan = outcome.result.plan
    moved = changes(plant.commitment.plan, plan) if plant.commitment and plan else ()
    return ReplanComparison(outcome.saving, outcome.result.costs.get("replan", 0.0), moved, outcome.thawed)


def propose(turn: Turn, outlook: Outlook, outcome: Replan) -> Proposal | None:
    """Store the replan if it is worth a planner's attention."""
    if outcome.result.plan is None:
        return None
    reason = _reason(turn.store.get(AlertSettings), outlook, outcome)
    if reason is None:
        return None
    if reason == "extension" and outcome.keeping and outcome.keeping.plan != outcome.result.plan:
        # The changes save too little to be worth making, so only the new days are proposed.
        kept = replace(outcome.result, status="feasible", plan=outcome.keeping.plan, costs=outcome.keeping.costs)
        outcome = replace(outcome, result=kept)
    return Proposal(
        _stored(turn, outcome.plant, outcome.result, outlook.version), reason, compare_replan(outlook.plant, outcome)
    )


def _reason(settings: AlertSettings, outlook: Outlook, outcome: Replan) -> Reason | None:
    if outlook.plant.commitment is None:
        return "extension"
    if outcome.saving is None:
        return "repair"
    keeping = (outcome.result.total or 0.0) + outcome.saving
    if outcome.saving >= max(settings.saving_share * keeping if settings.saving is None else settings.saving, TIE):
        return "saving"
    return "extension" if outlook.ending else None


def _stored(turn: Turn, plant: Plant, result: Result, version: int) -> PlanRecord:
    """Asking twice does not number the same plan twice."""
    for latest in turn.store.plans(1):
        same = (latest.kind, latest.version, latest.plan) == ("replan", version, result.plan)
        if same and turn.store.plant_of(latest) == plant:
            return latest
    return turn.store.add_plan(plant, result, version, "replan")
