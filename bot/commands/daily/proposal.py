"""Comparing a replan with the published plan: what it saves, what it changes, and whether to propose it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from bot.commands.daily.alerts import AlertSettings
from bot.commands.lookup import current_plan, is_outdated
from bot.commands.turn import Turn
from bot.commands.whatif_log import remember_keeping
from bot.history import Outlook
from bot.store.records import PlanRecord
from planning.plant import Plant
from planning.result import Result
from planning.running.replan import TIE, PlanChange, Replan, changes, saving_of, thawed_for

Reason = Literal["repair", "saving", "extension"]


@dataclass(frozen=True)
class ReplanComparison:
    """How a replan differs from keeping the published plan.

    Attributes:
        saving: The money saved, net of `replan_cost`. It is `None` if no way was found to keep the published plan.
        replan_cost: The price of the machine-days that change.
        changes: The stretches of days that change.
        thawed: How many frozen machine-days had to be freed.
        until: The last day that `saving` covers.
        dead_end: That day again, if the replan goes on after it but no way was found for the published plan to.
    """

    saving: float | None
    replan_cost: float
    changes: tuple[PlanChange, ...]
    thawed: int
    until: date | None = None
    dead_end: date | None = None


@dataclass(frozen=True)
class Proposal:
    """A stored replan that the morning post offers for publishing, and the reason for it.

    `rival` is the unpublished current plan for the same data, if that is another, and `gain` what this saves on it.
    """

    record: PlanRecord
    reason: Reason
    comparison: ReplanComparison
    rival: PlanRecord | None = None
    gain: float = 0.0


def compare_replan(plant: Plant, outcome: Replan) -> ReplanComparison:
    """Compare a replan with the plan that binds `plant`, which is the plant before any frozen days were freed."""
    plan = outcome.result.plan
    moved = changes(plant.commitment.plan, plan, plant) if plant.commitment and plan else ()
    found = ReplanComparison(outcome.saving, outcome.result.costs.get("replan", 0.0), moved, outcome.thawed)
    kept = outcome.keeping.plan if outcome.keeping else None
    if plan and kept:
        return replace(found, until=min(plan.last, kept.last), dead_end=kept.last if kept.last < plan.last else None)
    return found


def propose(turn: Turn, outlook: Outlook, outcome: Replan) -> Proposal | None:
    """Store the replan and return it as a proposal, or return `None` if it is not worth a planner's attention."""
    remember_keeping(turn.store, outcome)
    if outcome.result.plan is None:
        return None
    settings = turn.store.get(AlertSettings)
    reason = _reason(settings, outlook, outcome)
    if reason is None:
        return None
    if reason == "extension" and outcome.keeping and outcome.keeping.plan != outcome.result.plan:
        # The changes save too little to be worth making, so only the new days are proposed.
        kept = replace(outcome.result, status="feasible", plan=outcome.keeping.plan, costs=outcome.keeping.costs)
        if kept.plan and kept.plan.last != outcome.result.plan.last:
            kept = replace(kept, lower_bound=None)  # it was proven for other days
        outcome = replace(outcome, result=kept)
    rival, gain = _rival(turn, outlook), 0.0
    if rival and outcome.result.plan:
        gain = saving_of(outlook.plant, rival.plan, outcome.result.plan)
        # A planner who has a repair already is not offered another for the sake of a small saving.
        if gain < (_least_saving(settings, rival.total) if reason == "repair" else TIE):
            plant, thawed = thawed_for(outlook.plant, rival.plan)
            own = Replan(plant, rival.result, thawed, outcome.keeping)
            found = compare_replan(outlook.plant, own)
            return Proposal(rival, "saving" if reason == "extension" and found.changes else reason, found)
    record = _stored(turn, outcome.plant, outcome.result, outlook.version)
    return Proposal(record, reason, compare_replan(outlook.plant, outcome), rival, gain)


def unpublished_plan(turn: Turn, outlook: Outlook) -> PlanRecord | None:
    """Return the current plan, if it was made for these data since the plan in force was published."""
    current = current_plan(turn)
    is_newer = current and current.number > outlook.number and current.at >= outlook.in_force.publication.at
    return current if current and is_newer and not is_outdated(turn, current) else None


def _rival(turn: Turn, outlook: Outlook) -> PlanRecord | None:
    """Return that plan if it is for today's days too, so that it could be proposed as it is."""
    current, dates = unpublished_plan(turn, outlook), outlook.plant.dates
    return current if current and (current.plan.start, current.firm_plan.last) == (dates[0], dates[-1]) else None


def _least_saving(settings: AlertSettings, total: float) -> float:
    return max(settings.saving_share * total if settings.saving is None else settings.saving, TIE)


def _reason(settings: AlertSettings, outlook: Outlook, outcome: Replan) -> Reason | None:
    if outlook.plant.commitment is None:
        return "extension"
    if outcome.saving is None:
        return "repair"
    keeping = (outcome.result.total or 0.0) + outcome.saving
    if outcome.saving >= _least_saving(settings, keeping):
        return "saving"
    return "extension" if outlook.ending else None


def _stored(turn: Turn, plant: Plant, result: Result, version: int) -> PlanRecord:
    """Store the plan, unless it is already the latest one. Asking twice must not give one plan two numbers."""
    for latest in turn.store.plans(1):
        same = (latest.kind, latest.version, latest.plan) == ("replan", version, result.plan)
        if same and turn.store.plant_of(latest) == plant:
            return latest
    return turn.store.add_plan(plant, result, version, "replan")
