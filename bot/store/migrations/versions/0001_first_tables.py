"""The first tables."""

from typing import Any

from alembic import op
from sqlalchemy import Boolean, Column, Double, Integer, LargeBinary, Text

revision = "0001"
down_revision = None


def _required(**columns: Any) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name, kind in columns.items()]


def _optional(**columns: Any) -> list[Column[Any]]:
    return [Column(name, kind) for name, kind in columns.items()]


def _numbered(name: str, **more: Any) -> None:
    op.create_table(
        name,
        Column("conversation", Text, primary_key=True),
        Column("number", Integer, primary_key=True, autoincrement=False),
        *_required(at=Double, body=Text, **more),
    )


def _queue(name: str, *more: Column[Any]) -> None:
    shared = _required(conversation=Text, at=Double, attempts=Integer)
    op.create_table(name, Column("id", Integer, primary_key=True), *shared, *more, sqlite_autoincrement=True)


def upgrade() -> None:
    _numbered("versions", draft=LargeBinary)
    _numbered("plans", plant=LargeBinary)
    _numbered("publications", plan=Integer)
    op.create_table(
        "documents",
        Column("conversation", Text, primary_key=True),
        Column("name", Text, primary_key=True),
        *_required(body=LargeBinary),
    )
    _queue(
        "inbox",
        Column("key", Text, nullable=False, unique=True),
        *_required(done=Boolean, begun=Integer, not_before=Double),
        *_optional(body=Text, job=Text),
    )
    _queue(
        "jobs",
        Column("key", Text, nullable=False, unique=True),
        *_required(body=Text, task=LargeBinary, state=Text, losses=Integer, cancelled=Boolean),
        *_optional(started=Double, progress=Text, result=LargeBinary, error=Text),
    )
    _queue("outbox", *_required(slot=Text, kind=Text, body=Text, not_before=Double), *_optional(data=LargeBinary))
    op.create_table("receipts", Column("slot", Text, primary_key=True), *_required(at=Double, body=Text))
    op.create_index("inbox_waiting", "inbox", ["done", "conversation", "id"])
    op.create_index("outbox_waiting", "outbox", ["conversation", "slot", "id"])
