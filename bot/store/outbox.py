"""The outbox table: posts that wait to be delivered, and receipts that say where the delivered ones landed."""

from __future__ import annotations

import time
from dataclasses import dataclass

from sqlalchemy import Connection, delete, func, insert, select, update

from bot import codec
from bot.message import Message
from bot.store.database import Database
from bot.store.schema import outbox, receipts
from bot.transport import Address, Receipt

STUCK_AFTER_ATTEMPTS = 12  # after about five minutes of failures, later messages may overtake it


@dataclass(frozen=True)
class Post:
    """A message or a file to send, which takes one call to the transport.

    Attributes:
        address: Where it goes.
        slot: A random name for one message in the chat. A job's progress, its answer and the files under that answer
            all share a slot.
        message: The message, or `None` for a file.
        threaded: Whether it goes into the thread of the slot's message. Otherwise it creates or replaces that message.
        passing: Whether it is a progress update, which any newer post in the slot supersedes.
        apology: Whether it stands in for a post that failed. If it fails too, it is dropped.
        sketched: Whether the file's content is a stored `ComparisonSketch`, which has yet to be drawn.
    """

    address: Address
    slot: str
    message: Message | None = None
    threaded: bool = False
    file_name: str = ""
    file_title: str = ""
    passing: bool = False
    apology: bool = False
    sketched: bool = False

    @property
    def kind(self) -> str:
        return "progress" if self.passing else "file" if self.message is None else "message"


@dataclass(frozen=True)
class Outgoing:
    """An outbox row: a stored `Post`, its failed attempts so far and, for a file, the content."""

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
    """Add a post, with the file's content in `data`. Any unsent progress in the same slot is dropped."""
    same_slot = (outbox.c.conversation == conversation) & (outbox.c.slot == post.slot)
    connection.execute(delete(outbox).where(same_slot, outbox.c.kind == "progress"))
    row = {"conversation": conversation, "slot": post.slot, "kind": post.kind, "body": codec.dump(post)}
    connection.execute(insert(outbox), row | {"at": time.time(), "data": data})


def due(database: Database) -> dict[str, int]:
    """Return the id of the post that each conversation should be sent next.

    Messages keep their order, and so do the posts of one slot. So that nothing delays an answer, progress goes last,
    and a file that is put off holds up only its own thread.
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
    """Return the item with that id, or `None` if it has been sent or superseded."""
    for row in database.rows(select(outbox).where(outbox.c.id == item)):
        return Outgoing(row.id, row.conversation, row.slot, row.attempts, row.at, row.body, row.data)
    return None


def waiting(database: Database) -> int:
    """Count the posts that are not yet sent."""
    return int(database.value(select(func.count()).select_from(outbox)))


def longest_wait(database: Database) -> float:
    """Return the age of the oldest unsent post, in seconds."""
    oldest = database.value(select(func.min(outbox.c.at)))
    return max(0.0, time.time() - float(oldest)) if oldest else 0.0


def put_off(database: Database, item: int, seconds: float) -> None:
    """Count a failed attempt, and try the post again after `seconds`."""
    later = {"attempts": outbox.c.attempts + 1, "not_before": time.time() + seconds}
    database.change(update(outbox).where(outbox.c.id == item).values(later))


def substitute(database: Database, item: Outgoing, post: Post) -> None:
    """Replace the item's post with another, keeping its place in the order."""
    database.change(
        update(outbox).where(outbox.c.id == item.id).values(kind=post.kind, body=codec.dump(post), data=None)
    )


def receipt(database: Database, slot: str) -> Receipt | None:
    """Return where the slot's message was posted, or `None` if it has not been."""
    body = database.value(select(receipts.c.body).where(receipts.c.slot == slot))
    return codec.load(Receipt, body) if body else None


def mark_sent(database: Database, item: Outgoing, landed: Receipt | None = None) -> None:
    """Remove the item from the outbox and, if `landed` is given, record it as the place of the slot's message."""
    with database.transaction() as connection:
        connection.execute(delete(outbox).where(outbox.c.id == item.id))
        if landed:
            connection.execute(delete(receipts).where(receipts.c.slot == item.slot))
            connection.execute(insert(receipts).values(slot=item.slot, at=time.time(), body=codec.dump(landed)))
