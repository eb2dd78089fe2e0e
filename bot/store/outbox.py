"""The inbox and the outbox. Each keeps a conversation's items in order, and an item stays until it is dealt with."""

from __future__ import annotations

import time
from dataclasses import dataclass

from sqlalchemy import Connection, delete, func, insert, select, update

from bot import codec
from bot.message import Message
from bot.store.database import Database
from bot.store.schema import outbox, receipts
from bot.transport import Address, Receipt

STUCK_AFTER_ATTEMPTS = 12  # about six minutes of failures; then later messages may pass it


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


def enqueue(connection: Connection, conversation: str, post: Post, data: bytes | None = None) -> None:
    same_slot = (outbox.c.conversation == conversation) & (outbox.c.slot == post.slot)
    connection.execute(delete(outbox).where(same_slot, outbox.c.kind == "progress"))
    row = {"conversation": conversation, "slot": post.slot, "kind": post.kind, "body": codec.dump(post)}
    connection.execute(insert(outbox), row | {"at": time.time(), "data": data})


def due(database: Database) -> dict[str, int]:
    """What each conversation should be sent next.

    Messages keep their order, and so do a slot's posts. Progress goes last, and a file that is put off holds up
    nothing but its own thread, so that neither delays an answer.
    """
    firsts = select(func.min(outbox.c.id)).group_by(outbox.c.conversation, outbox.c.slot)
    query = select(outbox.c.id, outbox.c.conversation, outbox.c.kind, outbox.c.attempts, outbox.c.not_before)
    chosen: dict[str, int] = {}
    blocked = set()
    for row in database.rows(query.where(outbox.c.id.in_(firsts)).order_by(outbox.c.kind == "progress", outbox.c.id)):
        if row.not_before > time.time():
            if row.kind == "message" and row.attempts < STUCK_AFTER_ATTEMPTS:
                blocked.add(row.conversation)
        elif row.conversation not in blocked:
            chosen.setdefault(row.conversation, row.id)
    return chosen


def get(database: Database, item: int) -> Outgoing | None:
    for row in database.rows(select(outbox).where(outbox.c.id == item)):
        return Outgoing(row.id, row.conversation, row.slot, row.attempts, row.at, row.body, row.data)
    return None


def waiting(database: Database) -> int:
    return int(database.value(select(func.count()).select_from(outbox)))


def longest_wait(database: Database) -> float:
    """In seconds."""
    oldest = database.value(select(func.min(outbox.c.at)))
    return max(0.0, time.time() - float(oldest)) if oldest else 0.0


def put_off(database: Database, item: int, seconds: float) -> None:
    later = {"attempts": outbox.c.attempts + 1, "not_before": time.time() + seconds}
    database.change(update(outbox).where(outbox.c.id == item).values(later))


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
