"""Following a conversation whose id has changed, as when a channel is shared with another organisation."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sqlalchemy import Table, select

from bot import codec
from bot.store import schema
from bot.store.database import Database
from bot.store.outbox import Post
from bot.store.plants import conversations
from bot.store.queue import Ticket
from bot.transport import Request

_ADDRESSED: dict[Table, type[Any]] = {schema.inbox: Request, schema.jobs: Ticket, schema.outbox: Post}


def move_conversation(database: Database, old: str, new: str) -> None:
    """Move a plant and its unfinished work to the new id, unless that already has a plant of its own."""
    if new in conversations(database):
        return
    with database.transaction() as connection:
        for table, kind in _ADDRESSED.items():
            waiting = select(table.c.id, table.c.body).where(table.c.conversation == old, table.c.body.is_not(None))
            for row in connection.execute(waiting).all():
                item = codec.load(kind, row.body)
                body = codec.dump(replace(item, address=replace(item.address, conversation=new)))
                connection.execute(table.update().where(table.c.id == row.id).values(body=body))
        for table in (*_ADDRESSED, schema.versions, schema.plans, schema.publications, schema.documents):
            connection.execute(table.update().where(table.c.conversation == old).values(conversation=new))
