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
from bot.ops import backup
from bot.settings import Config
from bot.store import migrations, schema
from bot.store.database import FILE_NAME, Database
from bot.store.inbox import FeedOutcome
from bot.store.outbox import Post
from bot.store.queue import Ticket
from bot.store.records import PlanRecord, Publication, Version, VersionStatuses
from bot.transport import Receipt, Request
from planning.evaluate import evaluate
from planning.files.draft import Draft
from planning.plant import Plant
from tests.chat import Chat
from tests.release import EVE, RELEASES, document_kinds, this_release
from tests.running import hurry


def task_of(row):
    return TASKS[json.loads(row.body)["kind"]]


COLUMNS = {
    "versions": lambda row: {"body": Version, "draft": Draft, "statuses": VersionStatuses},
    "plans": lambda row: {"body": PlanRecord, "plant": Plant},
    "publications": lambda row: {"body": Publication},
    "documents": lambda row: {"body": document_kinds()[row.name]},
    "inbox": lambda row: {"body": Request, "outcome": FeedOutcome},
    "jobs": lambda row: {"body": Ticket, "task": task_of(row), "result": task_of(row).returns},
    "outbox": lambda row: {"body": Post},
    "receipts": lambda row: {"body": Receipt},
}


@pytest.fixture(params=sorted(RELEASES.glob("*.sql")), ids=lambda path: path.stem)
def release(request, tmp_path):
    """That release's SQLite file."""
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as connection:
        connection.executescript(request.param.read_text("utf-8"))
    return tmp_path / FILE_NAME


@pytest.fixture
def old(release, setup):
    """A bot started on that file, or on PostgreSQL with that release's tables and rows. Starting upgrades either."""
    config = Config(data_dir=release.parent, **setup)
    with closing(Database(release)) as source, closing(Database(config)) as target:
        if setup:
            backup._save(source, target)
        assert revision_of(target) == revision_of(source)
        chat = Chat(release.parent, **setup)
        assert revision_of(target) == migrations.known_revisions()[0]
    chat.now = EVE + timedelta(days=2)
    yield chat
    chat.runtime.stop()


def revision_of(database):
    with database.snapshot() as connection:
        return migrations.revision(connection)


def lost(stored, loaded, path):
    """The stored values that loading dropped or changed, as it would after a field was renamed."""
    if isinstance(stored, list) and isinstance(loaded, list):
        stored, loaded = dict(enumerate(stored)), dict(enumerate(loaded))
    if isinstance(stored, dict) and isinstance(loaded, dict):
        return [each for key in stored for each in lost(stored[key], loaded.get(key, ...), f"{path}.{key}")]
    return [] if stored == loaded else [path]


def test_this_release_has_a_stored_database():
    assert this_release().is_file(), "run python -m tests.release"


def test_a_backup_of_it_restores_every_row(release, config):
    with closing(sqlite3.connect(release)) as connection:
        rows = {name: connection.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in COLUMNS}
    assert backup.restore(config, release) == rows


def test_every_stored_value_loads(old):
    for table, kinds in COLUMNS.items():
        rows = old.runtime.database.rows(select(schema.metadata.tables[table]))
        assert rows, table
        for row in rows:
            for column, kind in kinds(row).items():
                if text := getattr(row, column):
                    again = codec.dump(codec.load(kind, text))
                    assert lost(json.loads(text), json.loads(again), kind.__name__) == []


def test_its_plans_cost_what_they_did(old):
    assert {record.kind for record in old.store.plans()} == {"solve", "whatif", "manual", "replan"}
    for store in map(old.runtime.store, old.runtime.conversations()):
        for record in store.plans():
            assert evaluate(store.plant_of(record), record.plan).total == pytest.approx(record.total)


@pytest.mark.slow
def test_its_unfinished_work_is_answered(old, caplog, monkeypatch):
    hurry(monkeypatch)
    plans, reply = old.store.plans(), old.wait()
    assert any(name.startswith("glassplan-v") for name in reply.files)
    assert len(old.store.plans()) > len(plans)
    assert [record.getMessage() for record in caplog.records if record.levelno >= logging.ERROR] == []
