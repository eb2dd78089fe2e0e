"""The inbox and the outbox. Each keeps a conversation's items in order, and an item stays until it is dealt with."""

from __future__ import annotations

import time
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, Table, delete, func, insert, select, true, update

from bot import codec
from bot.message import Message
from bot.store.database import Database
from bot.store.schema import inbox, outbox, receipts
from bot.transport import Address, Receipt, Request

STUCK_AFTER_ATTEMPTS = 12  # about six minutes of failures; then later messages may pass it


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


@dataclass(frozen=True)
class Post:
    """One call to a transport: a message or a file.

    Posts about one message share a `slot`. One that is not `threaded` creates that message or replaces it.
    """

    address: Address
    slot: str
    message: Message | None = None
    threaded: bool = False
    file_name: str = ""
    file_title: str = ""
    passing: bool = False  # a progress update: a newer post supersedes it
    apology: bool = False  # stands in for a post that failed, so its own failure gets none

    @property
    def kind(self) -> str:
        return "progress" if self.passing else "file" if self.message is None else "message"


@dataclass(frozen=True)
class Outgoing:
    id: int
    conversation: str
    slot: str
    attempts: int
    at: float
    body: str
    data: bytes | None

    @property
    def post(self) -> Post:
        return codec.load(Post, self.body)


def due_incoming(database: Database) -> dict[str, int]:
    """The first waiting item of each conversation, unless it is put off."""
    firsts = select(func.min(inbox.c.id)).where(_waiting(inbox)).group_by(inbox.c.conversation)
    query = select(inbox.c.conversation, inbox.c.id).where(inbox.c.id.in_(firsts), inbox.c.not_before <= time.time())
    return {row.conversation: row.id for row in database.rows(query.order_by(inbox.c.id))}


def due_outgoing(database: Database) -> dict[str, int]:
    """What each conversation should be sent next.

    Messages keep their order, and so do a slot's posts. Progress goes last, and a file that is put off holds up
    nothing but its own thread, so that neither delays an answer.
    """
    firsts = select(func.min(outbox.c.id)).group_by(outbox.c.conversation, outbox.c.slot)
    query = select(outbox.c.id, outbox.c.conversation, outbox.c.kind, outbox.c.attempts, outbox.c.not_before)
    due: dict[str, int] = {}
    held = set()
    for row in database.rows(query.where(outbox.c.id.in_(firsts)).order_by(outbox.c.kind == "progress", outbox.c.id)):
        if row.not_before > time.time():
            if row.kind == "message" and row.attempts < STUCK_AFTER_ATTEMPTS:
                held.add(row.conversation)
        elif row.conversation not in held:
            due.setdefault(row.conversation, row.id)
    return due


def waiting(database: Database, table: Table) -> int:
    return int(database.value(select(func.count()).select_from(table).where(_waiting(table))))


def longest_wait(database: Database, table: Table) -> float:
    """In seconds."""
    oldest = database.value(select(func.min(table.c.at)).where(_waiting(table)))
    return max(0.0, time.time() - float(oldest)) if oldest else 0.0


def put_off(database: Database, table: Table, item: int, seconds: float) -> None:
    later = {"attempts": table.c.attempts + 1, "not_before": time.time() + seconds}
    database.change(update(table).where(table.c.id == item).values(later | ({"begun": 0} if table is inbox else {})))


def incoming(database: Database, item: int) -> Incoming | None:
    for row in database.rows(select(inbox).where(inbox.c.id == item, _waiting(inbox))):
        return Incoming(row.id, row.conversation, row.attempts, row.begun, row.body, row.job)
    return None


def mark_begun(database: Database, item: int) -> None:
    database.change(update(inbox).where(inbox.c.id == item).values(begun=inbox.c.begun + 1))


def mark_done(connection: Connection, item: int) -> bool:
    """False if it was done already. The key stays, to recognise a repeat."""
    done = update(inbox).where(inbox.c.id == item, _waiting(inbox)).values(done=True, body=None)
    return connection.execute(done).rowcount == 1


def enqueue(connection: Connection, conversation: str, post: Post, data: bytes | None = None) -> None:
    same_slot = (outbox.c.conversation == conversation) & (outbox.c.slot == post.slot)
    connection.execute(delete(outbox).where(same_slot, outbox.c.kind == "progress"))
    row = {"conversation": conversation, "slot": post.slot, "kind": post.kind, "body": codec.dump(post)}
    connection.execute(insert(outbox), row | {"at": time.time(), "data": data})


def outgoing(database: Database, item: int) -> Outgoing | None:
    for row in database.rows(select(outbox).where(outbox.c.id == item)):
        return Outgoing(row.id, row.conversation, row.slot, row.attempts, row.at, row.body, row.data)
    return None


def substitute(database: Database, item: Outgoing, post: Post) -> None:
    """Send this post in the item's place."""
    database.change(
        update(outbox).where(outbox.c.id == item.id).values(kind=post.kind, body=codec.dump(post), data=None)
    )


def receipt(database: Database, slot: str) -> Receipt | None:
    body = database.value(select(receipts.c.body).where(receipts.c.slot == slot))
    return codec.load(Receipt, body) if body else None


def mark_sent(database: Database, item: Outgoing, landed: Receipt | None = None) -> None:
    with database.transaction() as connection:
        connection.execute(delete(outbox).where(outbox.c.id == item.id))
        if landed:
            connection.execute(delete(receipts).where(receipts.c.slot == item.slot))
            connection.execute(insert(receipts).values(slot=item.slot, at=time.time(), body=codec.dump(landed)))


def _waiting(table: Table) -> ColumnElement[bool]:
    return table.c.done == False if table is inbox else true()  # noqa: E712 (NOT would pass over the index)
