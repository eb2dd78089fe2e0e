"""Storing requests as they arrive. Slack's acknowledgement waits for this, and this waits for the disk."""

from __future__ import annotations

import threading
import time
from collections import deque
from concurrent.futures import Future
from dataclasses import dataclass, replace

from sqlalchemy import Connection, func, select, update
from sqlalchemy.dialects import postgresql, sqlite

from bot import codec
from bot.store.database import Database
from bot.store.schema import inbox
from bot.transport import Request

_WAITING = inbox.c.done == False  # noqa: E712 (with NOT, the database would not use the index)


@dataclass(frozen=True)
class Incoming:
    """A request, or the key of a job that has ended. `begun` counts earlier tries that were cut short."""

    id: int
    conversation: str
    attempts: int
    begun: int
    body: str | None
    job: str | None

    @property
    def request(self) -> Request | None:
        return codec.load(Request, self.body) if self.body else None


class InboxWriter:
    """Requests that arrive together share one transaction, so a burst waits for the disk once and not once each."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._insert = (
            (sqlite if database.path else postgresql).insert(inbox).on_conflict_do_nothing().returning(inbox.c.key)
        )
        self._waiting: deque[tuple[dict[str, object], Future[bool]]] = deque()
        self._writing = threading.Lock()

    def accept(self, request: Request) -> bool:
        """Returns once the request is on disk. False if its key is known."""
        files = tuple(replace(file, name=_storable(file.name)) for file in request.files)
        body = codec.dump(replace(request, text=_storable(request.text), files=files))
        row = {"key": request.key, "conversation": request.address.conversation, "body": body, "at": time.time()}
        stored: Future[bool] = Future()
        self._waiting.append((row, stored))
        with self._writing:
            if not stored.done():
                self._write([self._waiting.popleft() for _ in range(len(self._waiting))])
        return stored.result()

    def _write(self, batch: list[tuple[dict[str, object], Future[bool]]]) -> None:
        try:
            with self._database.transaction() as connection:
                new = set(connection.scalars(self._insert, [row for row, _ in batch]))
        except Exception as error:
            for _, stored in batch:
                stored.set_exception(error)
        else:
            for row, stored in batch:
                stored.set_result(row["key"] in new)
                new.discard(row["key"])


def due(database: Database) -> dict[str, int]:
    """The first waiting item of each conversation, unless it is put off."""
    firsts = select(func.min(inbox.c.id)).where(_WAITING).group_by(inbox.c.conversation)
    query = select(inbox.c.conversation, inbox.c.id).where(inbox.c.id.in_(firsts), inbox.c.not_before <= time.time())
    return {row.conversation: row.id for row in database.rows(query.order_by(inbox.c.id))}


def get(database: Database, item: int) -> Incoming | None:
    for row in database.rows(select(inbox).where(inbox.c.id == item, _WAITING)):
        return Incoming(row.id, row.conversation, row.attempts, row.begun, row.body, row.job)
    return None


def waiting(database: Database) -> int:
    return int(database.value(select(func.count()).select_from(inbox).where(_WAITING)))


def longest_wait(database: Database) -> float:
    """In seconds."""
    oldest = database.value(select(func.min(inbox.c.at)).where(_WAITING))
    return max(0.0, time.time() - float(oldest)) if oldest else 0.0


def put_off(database: Database, item: int, seconds: float) -> None:
    later = {"attempts": inbox.c.attempts + 1, "not_before": time.time() + seconds, "begun": 0}
    database.change(update(inbox).where(inbox.c.id == item).values(later))


def mark_begun(database: Database, item: int) -> None:
    database.change(update(inbox).where(inbox.c.id == item).values(begun=inbox.c.begun + 1))


def mark_done(connection: Connection, item: int) -> bool:
    """False if it was done already. The key stays, to recognise a repeat."""
    done = update(inbox).where(inbox.c.id == item, _WAITING).values(done=True, body=None)
    return connection.execute(done).rowcount == 1


def _storable(text: str) -> str:
    """Half an emoji, or a byte that a terminal could not decode, has no UTF-8."""
    return text.encode(errors="replace").decode()
