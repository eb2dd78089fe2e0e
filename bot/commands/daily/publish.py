"""Making a plan the plan of record."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date, timedelta

from bot.commands.daily.schedule import Schedule
from bot.commands.state import books_of, is_outdated, numbered_plan
from bot.commands.table import Command
from bot.commands.turn import CommandError, Turn
from bot.message import Message
from bot.running.books import Books
from bot.running.lineage import Lineage
from bot.running.outlook import rules_broken
from bot.store.records import PlanRecord
from planning.evaluate import Violation, evaluate
from planning.names import fold
from planning.plan import Plan
from planning.plant import Plant
from planning.running.replan import Change, changes

_CONFIRMING = ("confirm", "confirmed", "anyway", "yes", "confirmar", "confirmo", "confirma", "sim")


@dataclass(frozen=True)
class Doubts:
    """Reasons to ask before publishing."""

    kind: str  # "whatif", "manual" or empty
    outdated: bool
    broken: tuple[Violation, ...]
    frozen: tuple[Change, ...]

    def __bool__(self) -> bool:
        return bool(self.kind or self.outdated or self.broken or self.frozen)


def departures(turn: Turn, record: PlanRecord) -> tuple[Message, ...]:
    """A note on how a replan differs from what is published now."""
    if record.kind != "replan" or turn.ledger.draft().missing:
        return ()
    books = books_of(turn)
    commitment = books.on(turn.today).commitment
    if commitment is None or books.publication is None or not (moved := changes(commitment.plan, record.plan)):
        return ()
    return (turn.renderer.message("publish.departures", books.publication.plan, moved),)


def _publish(turn: Turn, words: str) -> None:
    typed = words.split()
    naming = [word for word in typed if fold(word).strip(".,!") not in _CONFIRMING]
    record, books = numbered_plan(turn, " ".join(naming)), books_of(turn)
    _refuse_if_pointless(turn, books, record)
    plant = books.on(turn.today)
    doubts = _doubts(turn, books, plant, record)
    if doubts and naming == typed:
        turn.say("publish.confirm", record=record, doubts=doubts)
        return
    publication = turn.ledger.publish(record)
    after = books_of(turn)
    turn.say(
        "publish.done",
        record=record,
        at=publication.at.astimezone(turn.zone),
        user=publication.user,
        replaced=books.publication.plan if books.publication and plant.commitment else None,
        moved=changes(plant.commitment.plan, record.plan) if plant.commitment else (),
        frozen=_frozen_changes(plant, record.plan),
        effect=_effect(after, record.plan, turn.today),
        first=after.past.first,
        scheduled=turn.ledger.get(Schedule).active,
    )


def _refuse_if_pointless(turn: Turn, books: Books, record: PlanRecord) -> None:
    if books.publication and books.publication.plan == record.number:
        at = books.publication.at.astimezone(turn.zone)
        raise CommandError("publish.already", number=record.number, user=books.publication.user, at=at)
    can_make = {(rate.machine, rate.article) for rate in books.stored.rates}
    foreign = not any((run.machine, run.article) in can_make for run in record.plan.runs())
    if foreign or not Lineage(turn.ledger).same_plant(record.version, books.version):
        raise CommandError("publish.other_plant", number=record.number)
    if record.plan.last < turn.today and books.past.published:
        raise CommandError("publish.over", record=record)


def _doubts(turn: Turn, books: Books, plant: Plant, record: PlanRecord) -> Doubts:
    own = turn.ledger.plant_of(record)
    # Another version may hold the same data, as after an undo. On a later day the same version may not.
    same = _data(own) == _data(plant)
    outdated = not same and is_outdated(turn, record)
    broken = rules_broken(plant, record.plan)
    if not broken and not same:
        broken = tuple(each for each in evaluate(own, record.plan).violations if each.rule != "frozen")
    thawed = own.commitment.plan if own.commitment else None  # a replan's own thawing was announced with it
    unannounced = tuple(
        change
        for change in _frozen_changes(plant, record.plan)
        if thawed is None or thawed.article_on(change.machine, change.first) != ""
    )
    return Doubts(record.kind if record.kind in ("whatif", "manual") else "", outdated, broken, unannounced)


def _data(plant: Plant) -> Plant:
    return replace(plant.with_settings(days=1), commitment=None)


def _frozen_changes(plant: Plant, plan: Plan) -> tuple[Change, ...]:
    if plant.commitment is None:
        return ()
    open_from = plant.dates[0] + timedelta(days=plant.commitment.frozen_days)
    return tuple(change for change in changes(plant.commitment.plan, plan) if change.first < open_from)


def _effect(books: Books, plan: Plan, today: date) -> str:
    if plan.last < today:
        return "over"
    if books.past.has_begun(today):
        return "rolling"
    return "waiting" if books.on(today).commitment else "apart"


COMMANDS = (Command("publish", ("publicar", "publique"), _publish, "publish.help_publish", "planner"),)
