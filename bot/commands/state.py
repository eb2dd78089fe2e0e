"""The plant and the plan that a command starts from."""

from __future__ import annotations

from dataclasses import dataclass

from bot.commands.turn import CommandError, Turn
from bot.message import Message
from bot.running.books import Books, read_books
from bot.running.lineage import Lineage
from bot.store.records import PlanRecord, Version
from planning.plant import Plant

RECENT_PLANS = 50


@dataclass(frozen=True)
class Working:
    """The plant to plan now, the data version it comes from, and what a reply should say about it."""

    plant: Plant
    version: int
    notes: tuple[Message, ...] = ()
    published: int | None = None  # the plan that the plant is bound to


def stored_plant(turn: Turn) -> tuple[Plant, Version]:
    """The latest data as uploaded and edited. Answers for the command if there are none, or tables are missing."""
    version = turn.ledger.version()
    if version is None:
        raise CommandError("general.no_plant")
    draft = turn.ledger.draft()
    if draft.missing:
        raise CommandError("general.missing_tables", missing=draft.missing)
    return draft.plant(), version


def books_of(turn: Turn) -> Books:
    return read_books(turn.ledger, turn.zone, stored_plant(turn)[1].number)


def working_plant(turn: Turn, days: int | None = None) -> Working:
    """The stored plant rolled to today and bound to the published plan, if there is one. `days` sets its horizon."""
    books = books_of(turn)
    plant = books.on(turn.today)
    if days:
        plant = plant.with_settings(days=days)
    basis = books.basis(plant, turn.today)
    notes = (turn.renderer.message("roll.basis", basis),) if basis else ()
    published = books.publication.plan if books.publication and plant.commitment else None
    return Working(plant, books.version, notes, published)


def current_plan(turn: Turn) -> PlanRecord | None:
    """The latest plan for the plant itself, not a what-if or a planner's own. Its data may be older, but not undone."""
    lineage, latest = Lineage(turn.ledger), turn.ledger.version()
    own = (record for record in turn.ledger.plans(RECENT_PLANS) if record.kind in ("solve", "replan"))
    return next((record for record in own if latest and lineage.still_stands(record.version, latest.number)), None)


def is_outdated(turn: Turn, record: PlanRecord) -> bool:
    """Whether the data have changed since that plan was made."""
    latest = turn.ledger.version()
    return latest is not None and not Lineage(turn.ledger).same_data(record.version, latest.number)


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
