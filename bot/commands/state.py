"""The plant and the plan that a command starts from."""

from __future__ import annotations

from dataclasses import dataclass

from bot.commands.turn import CommandError, Turn
from bot.message import Message
from bot.store.records import PlanRecord, Version
from planning.plant import Plant

RECENT_PLANS = 50


@dataclass(frozen=True)
class Working:
    """The plant to plan now, the data version it comes from, and what a reply should say about it."""

    plant: Plant
    version: int
    notes: tuple[Message, ...] = ()


def stored_plant(turn: Turn) -> tuple[Plant, Version]:
    """The latest data as uploaded and edited. Answers for the command if there are none, or tables are missing."""
    version = turn.ledger.version()
    if version is None:
        raise CommandError("general.no_plant")
    draft = turn.ledger.draft()
    if draft.missing:
        raise CommandError("general.missing_tables", missing=draft.missing)
    return draft.plant(), version


def working_plant(turn: Turn) -> Working:
    plant, version = stored_plant(turn)
    return Working(plant, version.number)


def current_plan(turn: Turn) -> PlanRecord | None:
    """The latest plan for the plant itself, as opposed to a what-if or a planner's own. Its data may be older."""
    return next((record for record in turn.ledger.plans(RECENT_PLANS) if record.kind in ("solve", "replan")), None)


def numbered_plan(turn: Turn, words: str) -> PlanRecord:
    """The plan that `12`, `#12` or `plan 12` names; with no words, the latest."""
    typed = words.lower().strip(" .*_`").removeprefix("plano").removeprefix("plan").strip(" #")
    latest = next(iter(turn.ledger.plans(1)), None)
    if latest is None:
        raise CommandError("general.no_plans")
    if not typed:
        return latest
    record = turn.ledger.plan(int(typed)) if typed.isdecimal() and len(typed) < 10 else None
    if record is None:
        raise CommandError("general.no_such_plan", words=words[:60], latest=latest.number)
    return record
