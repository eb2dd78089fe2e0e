"""The inbox table: requests and job results that wait for their turn, in order for each conversation."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from sqlalchemy import Connection, func, insert, select, update
from sqlalchemy.dialects import postgresql, sqlite

from bot import codec
from bot.store.database import Database
from bot.store.schema import inbox
from bot.transport import Request

_WAITING = inbox.c.done == False  # noqa: E712 (with NOT, the database would not use the index)


@dataclass(frozen=True)
class Incoming:
    """An inbox item, which is either a request or the end of a job.

    Attributes:
        attempts: How often it was put off because the chat system did not answer.
        begun: How many tries since then were cut short by a crash.
        body: The stored request.
        job: The key of the job that has ended.
    """

    id: int
    conversation: str
    attempts: int
    begun: int
    body: str | None
    job: str | None

    @property
    def request(self) -> Request | None:
        return codec.load(Request, self.body) if self.body else None


FeedStatus = Literal["stored", "waiting", "refused", "unknown_channel", "failed", "no_bot", "timed_out"]


@dataclass(frozen=True)
class FeedOutcome:
    """What came of the files that `glassplan send` handed over.

    Attributes:
        reply: The bot's reply, as plain text.
        options: For files that wait, each answer that would do: the question's key, the value and its label.
    """

    status: FeedStatus
    reply: str = ""
    options: tuple[tuple[str, str, str], ...] = ()


def accept(database: Database, requests: Sequence[Request]) -> int:
    """Store the requests whose keys are new, and count them. They are on disk when this returns.

    Slack's acknowledgements wait for this, so it goes ahead of the other transactions.
    """
    rows = [_row(request) for request in requests]
    adding = (sqlite if database.path else postgresql).insert(inbox).on_conflict_do_nothing().returning(inbox.c.key)
    with database.transaction(urgent=True) as connection:
        return len(connection.scalars(adding, rows).all())


def add(connection: Connection, request: Request) -> None:
    """Store a request with a new key, within the caller's transaction."""
    connection.execute(insert(inbox), _row(request))


def due(database: Database) -> dict[str, int]:
    """Return the id of each conversation's first waiting item, unless that item is put off until later."""
    firsts = select(func.min(inbox.c.id)).where(_WAITING).group_by(inbox.c.conversation)
    query = select(inbox.c.conversation, inbox.c.id).where(inbox.c.id.in_(firsts), inbox.c.not_before <= time.time())
    return {row.conversation: row.id for row in database.rows(query.order_by(inbox.c.id))}


def get(database: Database, item: int) -> Incoming | None:
    """Return the item with that id, or `None` if it is done."""
    for row in database.rows(select(inbox).where(inbox.c.id == item, _WAITING)):
        return Incoming(row.id, row.conversation, row.attempts, row.begun, row.body, row.job)
    return None


def waiting(database: Database) -> int:
    """Count the items that are not done."""
    return int(database.value(select(func.count()).select_from(inbox).where(_WAITING)))


def longest_wait(database: Database) -> float:
    """Return the age of the oldest waiting item, in seconds."""
    oldest = database.value(select(func.min(inbox.c.at)).where(_WAITING))
    return max(0.0, time.time() - float(oldest)) if oldest else 0.0


def put_off(database: Database, item: int, seconds: float) -> None:
    """Try the item again after `seconds`. The later items of its conversation wait behind it."""
    later = {"attempts": inbox.c.attempts + 1, "not_before": time.time() + seconds, "begun": 0}
    database.change(update(inbox).where(inbox.c.id == item).values(later))


def mark_begun(database: Database, item: int) -> None:
    """Count a try before it starts, so that an item that crashes the bot can be recognised afterwards."""
    database.change(update(inbox).where(inbox.c.id == item).values(begun=inbox.c.begun + 1))


def mark_done(connection: Connection, item: int, outcome: FeedOutcome | None = None) -> bool:
    """Mark the item as done, and return false if it already was. Its key is kept, to recognise a repeat."""
    done = {"done": True, "body": None, "outcome": codec.dump(outcome) if outcome else None}
    return connection.execute(update(inbox).where(inbox.c.id == item, _WAITING).values(done)).rowcount == 1


def outcome_of(database: Database, key: str) -> FeedOutcome | None:
    """Return what came of the feed request with that key, once it is done."""
    body = database.value(select(inbox.c.outcome).where(inbox.c.key == key))
    return codec.load(FeedOutcome, body) if body else None


def withdraw(database: Database, key: str) -> None:
    """Take back a request that is not done. A turn that is already at work on it then commits nothing."""
    database.change(update(inbox).where(inbox.c.key == key, _WAITING).values(done=True, body=None))


def _row(request: Request) -> dict[str, object]:
    storable = replace(
        request,
        text=_storable(request.text),
        files=tuple(replace(file, name=_storable(file.name)) for file in request.files),
        app=_storable(request.app),
        passed_over=tuple(map(_storable, request.passed_over)),
        answers=tuple((_storable(key), _storable(value)) for key, value in request.answers),
    )
    conversation = request.address.conversation
    return {"key": request.key, "conversation": conversation, "body": codec.dump(storable), "at": time.time()}


def _storable(text: str) -> str:
    """Replace what UTF-8 cannot encode, such as half an emoji or a byte that the terminal could not decode."""
    return text.encode(errors="replace").decode()
