import sqlite3
import sys
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect, text

from bot.settings import Config
from bot.store import lock, migrations, schema
from bot.store.database import Database, StoreError
from bot.store.lock import InUseError, Lock
from tests.chat import Chat
from tests.fake_slack import free_port


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(lock, "WAIT_S", 0.05)


def test_the_migrations_build_the_declared_tables(database):
    with database.snapshot() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_a_migration_that_is_cut_short_leaves_no_table(config):
    with closing(Database(config)) as database:
        with pytest.raises(KeyboardInterrupt), database.transaction() as connection:
            migrations.upgrade(connection)
            raise KeyboardInterrupt
        assert inspect(database.engine).get_table_names() == []


def test_a_database_of_a_newer_release_is_refused(bot):
    bot.runtime.database.change(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(StoreError, match="newer glassplan"):
        bot.restart()


def test_a_second_bot_is_refused_until_the_first_stops(bot, setup):
    with pytest.raises(InUseError, match="another glassplan"):
        Chat(bot.config.data_dir, **setup)
    bot.restart()
    assert "solve" in bot.say("help")


def test_the_lock_is_taken_again_after_postgresql_drops_it(group):
    end_sessions = text(
        "SELECT pg_terminate_backend(pid, 10000) FROM pg_locks WHERE locktype = 'advisory'"
        " AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
    )
    with closing(Database(Config(**group))) as database:
        first = Lock(database)
        assert database.value(end_sessions)
        first.renew()
        with pytest.raises(InUseError):
            Lock(database)
        assert database.value(end_sessions)
        second = Lock(database)
        with pytest.raises(InUseError):
            first.renew()
        second.release()


def test_an_unreachable_postgresql_is_named_without_its_password(group, tmp_path):
    url = f"postgresql://ana:very-secret@127.0.0.1:{free_port()}/plans"
    with pytest.raises(StoreError, match=r"cannot use the database postgresql://ana:\*\*\*@127") as refusal:
        Chat(tmp_path, **group | {"database_url": url})
    assert "very-secret" not in str(refusal.value)


def test_a_file_that_is_no_database_is_named_and_left_alone(tmp_path):
    (tmp_path / "glassplan.db").write_text("article,demand\n" * 100)
    with pytest.raises(StoreError, match=r"glassplan\.db: file is not a database"):
        Chat(tmp_path)
    assert (tmp_path / "glassplan.db").read_text() == "article,demand\n" * 100


def test_an_old_sqlite_is_refused_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(StoreError, match=r"SQLite 3\.35 or later is needed, and this Python has 3\.34\.1"):
        Chat(tmp_path)
    assert list(tmp_path.iterdir()) == []
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 35, 0))
    Chat(tmp_path).runtime.stop()


def test_any_folder_name_will_do(tmp_path):
    folder = tmp_path / ("fábrica 100%a=b#c" if sys.platform == "win32" else "fábrica 100%?a=b#c")
    Chat(folder).runtime.stop()
    assert (folder / "glassplan.db").stat().st_size > 0


@pytest.mark.skipif(sys.platform == "win32", reason="no file modes")
def test_stored_plants_are_private_and_flushed_to_disk(chat):
    folder = chat.config.data_dir
    assert {path.stat().st_mode & 0o077 for path in (folder, folder / "glassplan.db", folder / "glassplan.db-wal")} == {
        0
    }
    assert chat.runtime.database.value(text("PRAGMA synchronous")) == 2
