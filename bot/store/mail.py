"""The inbox and the outbox. Each keeps a conversation's items in order, and an item stays until it is dealt with."""

from __future__ import annotations

import time
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, Table, delete, func, insert, select, true, update
from sqlalchemy.exc import IntegrityError

from bot import codec
from bot.message import Message
from bot.store.database import Database
from bot.store.schema import inbox, outbox, receipts
from bot.transport import Address, Receipt, Request


@dataclass(frozen=True)
class Incoming:
    """A request, or the key of a job that has ended."""

    id: int
    attempts: int
    request: Request | None
    job: str | None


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


@dataclass(frozen=True)
class Outgoing:
    id: int
    attempts: int
    at: float
    post: Post
    data: bytes | None


def accept(database: Database, request: Request) -> bool:
    row = {"key": request.key, "conversation": request.address.conversation, "body": codec.dump(request)}
    try:
        database.change(insert(inbox).values(**row, at=time.time()))
    except IntegrityError:
        return False
    return True


def due(database: Database, table: Table) -> list[tuple[str, int]]:
    """The first waiting item of each conversation, unless it is put off."""
    firsts = select(func.min(table.c.id)).where(_waiting(table)).group_by(table.c.conversation)
    query = select(table.c.conversation, table.c.id).where(table.c.id.in_(firsts), table.c.not_before <= time.time())
    return [(row.conversation, row.id) for row in database.rows(query.order_by(table.c.id))]


def waiting(database: Database, table: Table) -> int:
    return int(database.value(select(func.count()).select_from(table).where(_waiting(table))))


def put_off(database: Database, table: Table, item: int, seconds: float) -> None:
    later = {"attempts": table.c.attempts + 1, "not_before": time.time() + seconds}
    database.change(update(table).where(table.c.id == item).values(later))


def incoming(database: Database, item: int) -> Incoming | None:
    for row in database.rows(select(inbox).where(inbox.c.id == item, _waiting(inbox))):
        return Incoming(row.id, row.attempts, codec.load(Request, row.body) if row.body else None, row.job)
    return None


def mark_done(connection: Connection, item: int) -> bool:
    """False if it was done already. The key stays, to recognise a repeat."""
    done = update(inbox).where(inbox.c.id == item, _waiting(inbox)).values(done=True, body=None)
    return connection.execute(done).rowcount == 1


def enqueue(connection: Connection, conversation: str, post: Post, data: bytes | None = None) -> None:
    connection.execute(
        delete(outbox).where(outbox.c.conversation == conversation, outbox.c.slot == post.slot, outbox.c.passing)
    )
    row = {"conversation": conversation, "slot": post.slot, "passing": post.passing, "body": codec.dump(post)}
    connection.execute(insert(outbox), row | {"at": time.time(), "data": data})


def outgoing(database: Database, item: int) -> Outgoing | None:
    for row in database.rows(select(outbox).where(outbox.c.id == item)):
        return Outgoing(row.id, row.attempts, row.at, codec.load(Post, row.body), row.data)
    return None


def receipt(database: Database, slot: str) -> Receipt | None:
    body = database.value(select(receipts.c.body).where(receipts.c.slot == slot))
    return codec.load(Receipt, body) if body else None


def mark_sent(database: Database, item: Outgoing, landed: Receipt | None = None) -> None:
    with database.transaction() as connection:
        connection.execute(delete(outbox).where(outbox.c.id == item.id))
        if landed:
            connection.execute(delete(receipts).where(receipts.c.slot == item.post.slot))
            connection.execute(insert(receipts).values(slot=item.post.slot, at=time.time(), body=codec.dump(landed)))


def _waiting(table: Table) -> ColumnElement[bool]:
    return ~table.c.done if table is inbox else true()
