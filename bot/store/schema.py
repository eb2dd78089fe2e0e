"""The tables. A `body` is a dataclass as JSON (`bot.codec`); times are seconds since the epoch.

A change here needs a migration in `migrations/versions/`.
"""

import zlib
from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    Dialect,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)


class Packed(TypeDecorator[str]):
    """A column of long text, stored compressed. A large plant is over a megabyte of JSON, and each plan keeps one."""

    impl = LargeBinary
    cache_ok = True

    @staticmethod
    def pack(text: str) -> bytes:
        """Compress text ahead of its transaction, which others then need not wait for. The column takes either."""
        return zlib.compress(text.encode(), 1)

    def process_bind_param(self, value: str | bytes | None, dialect: Dialect) -> bytes | None:
        return self.pack(value) if isinstance(value, str) else value

    def process_result_value(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else zlib.decompress(value).decode()


metadata = MetaData()


def _numbered(name: str, *more: Column[Any]) -> Table:
    return Table(
        name,
        metadata,
        Column("conversation", Text, primary_key=True),
        Column("number", Integer, primary_key=True, autoincrement=False),
        Column("at", Double, nullable=False),
        Column("body", Text, nullable=False),
        *more,
    )


versions = _numbered("versions", Column("draft", Packed, nullable=False), Column("statuses", Packed))
plans = _numbered("plans", Column("plant", Packed, nullable=False))
publications = _numbered("publications", Column("plan", Integer, nullable=False))

documents = Table(
    "documents",
    metadata,
    Column("conversation", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("body", Packed, nullable=False),
)

inbox = Table(
    "inbox",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("key", Text, nullable=False, unique=True),
    Column("conversation", Text, nullable=False),
    Column("at", Double, nullable=False),
    Column("body", Text),  # a Request, unless `job` is set
    Column("job", Text),  # the key of a job that has ended
    Column("done", Boolean, nullable=False, default=False),
    Column("begun", Integer, nullable=False, default=0),  # tries that neither finished nor were put off
    Column("attempts", Integer, nullable=False, default=0),
    Column("not_before", Double, nullable=False, default=0),
    Column("outcome", Text),  # a FeedOutcome, for the `glassplan send` that waits for this request
    Index("inbox_waiting", "done", "conversation", "id"),
    sqlite_autoincrement=True,
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("key", Text, nullable=False, unique=True),
    Column("conversation", Text, nullable=False),
    Column("at", Double, nullable=False),
    Column("body", Text, nullable=False),
    Column("task", Packed, nullable=False),
    Column("state", Text, nullable=False, default="queued"),
    Column("attempts", Integer, nullable=False, default=0),
    Column("losses", Integer, nullable=False, default=0),  # attempts whose worker died or hung
    Column("cancelled", Boolean, nullable=False, default=False),
    Column("started", Double),
    Column("progress", Text),
    Column("result", Packed),
    Column("error", Text),
    sqlite_autoincrement=True,
)

outbox = Table(
    "outbox",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("conversation", Text, nullable=False),
    Column("at", Double, nullable=False),
    Column("slot", Text, nullable=False),
    Column("kind", Text, nullable=False),  # message, file or progress
    Column("body", Text, nullable=False),
    Column("data", LargeBinary),
    Column("attempts", Integer, nullable=False, default=0),
    Column("not_before", Double, nullable=False, default=0),
    Index("outbox_waiting", "conversation", "slot", "id"),
    sqlite_autoincrement=True,
)

receipts = Table(
    "receipts",
    metadata,
    Column("slot", Text, primary_key=True),
    Column("at", Double, nullable=False),
    Column("body", Text, nullable=False),
)
