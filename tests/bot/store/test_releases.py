"""The database of every release opens whole. `tests.release` makes them."""

import json
import logging
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from sqlalchemy import select

from bot import codec
from bot.commands.task import TASKS
from bot.ops.backup import restore
from bot.store import schema
from bot.store.outbox import Post
from bot.store.queue import Ticket
from bot.store.records import PlanRecord, Publication, Version
from bot.transport import Receipt, Request
from planning.evaluate import evaluate
from planning.files.draft import Draft
from planning.plant import Plant
from tests.release import EVE, RELEASES, document_kinds, this_release


def task_of(row):
    return TASKS[json.loads(row.body)["kind"]]


COLUMNS = {
    "versions": lambda row: {"body": Version, "draft": Draft},
    "plans": lambda row: {"body": PlanRecord, "plant": Plant},
    "publications": lambda row: {"body": Publication},
    "documents": lambda row: {"body": document_kinds()[row.name]},
    "inbox": lambda row: {"body": Request},
    "jobs": lambda row: {"body": Ticket, "task": task_of(row), "result": task_of(row).returns},
    "outbox": lambda row: {"body": Post},
    "receipts": lambda row: {"body": Receipt},
}


@pytest.fixture(params=sorted(RELEASES.glob("*.sql")), ids=lambda path: path.stem)
def old(request, make_chat, setup, tmp_path):
    """A bot started on that release's SQLite file, or on PostgreSQL after restoring it there."""
    chat = make_chat(**setup)
    chat.runtime.stop()
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(request.param.read_text("utf-8"))
    if setup:
        restore(chat.config, tmp_path / "old.db")
    else:
        (tmp_path / "old.db").replace(chat.runtime.database.path)
    chat.now = EVE + timedelta(days=2)
    chat.restart()
    return chat


def lost(stored, loaded, path):
    """The stored values that loading dropped or changed, as it would after a field was renamed."""
    if isinstance(stored, list) and isinstance(loaded, list):
        stored, loaded = dict(enumerate(stored)), dict(enumerate(loaded))
    if isinstance(stored, dict) and isinstance(loaded, dict):
        return [each for key in stored for each in lost(stored[key], loaded.get(key, ...), f"{path}.{key}")]
    return [] if stored == loaded else [path]


def test_this_release_has_a_stored_database():
    assert this_release().is_file(), "run python -m tests.release"


def test_every_stored_value_loads(old):
    for table, kinds in COLUMNS.items():
        rows = old.runtime.database.rows(select(schema.metadata.tables[table]))
        assert rows, table
        for row in rows:
            for column, kind in kinds(row).items():
                if text := getattr(row, column):
                    again = codec.dump(codec.load(kind, text))
                    assert lost(json.loads(text), json.loads(again), kind.__name__) == []


def test_its_plans_cost_what_they_did_and_its_unfinished_work_is_answered(old, caplog):
    plans = old.store.plans()
    assert {record.kind for record in plans} == {"solve", "whatif", "manual", "replan"}
    for record in plans:
        assert evaluate(old.store.plant_of(record), record.plan).total == pytest.approx(record.total)
    reply = old.wait()
    assert any(name.startswith("glassplan-v") for name in reply.files)
    assert len(old.store.plans()) > len(plans)
    assert [record.getMessage() for record in caplog.records if record.levelno >= logging.ERROR] == []
