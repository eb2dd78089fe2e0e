"""Backing up and restoring. A backup is always an SQLite file, and restores into either SQLite or PostgreSQL."""

from __future__ import annotations

import shutil
import tempfile
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, MetaData, func, insert, select
from sqlalchemy.exc import DBAPIError

from bot.settings import Config
from bot.store import migrations, schema
from bot.store.database import FILE_NAME, Database, StoreError
from bot.store.lock import Lock
from planning.folders import check_writable

_ROWS_AT_ONCE = 50  # a row may hold a whole plant

Counts = dict[str, int]


def back_up(config: Config, path: Path) -> Counts:
    """Copy a consistent snapshot of the database to the new file `path`. The bot may be running.

    Returns:
        The number of rows in each table.

    Raises:
        StoreError: The file exists already or cannot be written, or there is no database to copy.
    """
    if path.exists():
        raise StoreError(f"{path} exists already; choose a new name")
    if not path.parent.is_dir():
        raise StoreError(f"there is no folder {path.parent}")
    if not config.database_url and not (config.data_dir / FILE_NAME).exists():
        advice = "set GLASSPLAN_DATA_DIR as for the bot, or add --chat for the database of `glassplan chat`"
        raise StoreError(f"there is no database in {config.data_dir}; {advice}")
    try:
        check_writable(path.parent)
    except OSError as error:
        raise StoreError(f"cannot write in {path.parent} ({error.strerror}); choose another folder") from None
    # Write under another name first, so that an interrupted backup never looks like a complete one.
    with tempfile.TemporaryDirectory(prefix=".glassplan-", dir=path.parent) as folder:
        part = Path(folder) / FILE_NAME
        with closing(Database(config)) as live, closing(Database(part)) as copy, live.explaining():
            counts = _save(live, copy)
        part.replace(path)
    return counts


def restore(config: Config, path: Path, *, replace: bool = False) -> Counts:
    """Load the backup at `path` in one transaction. With `replace`, overwrite a database that is not empty.

    Returns:
        The number of rows in each table.

    Raises:
        StoreError: The file is not a sound backup, a bot is running, or the database is not empty.
    """
    if not path.is_file():
        raise StoreError(f"there is no file {path}")
    if (journal := Path(f"{path}-wal")).exists() and journal.stat().st_size:
        raise StoreError(f"{path} is a bot's own database, part of which is in {journal.name}: use `glassplan backup`")
    with tempfile.TemporaryDirectory(prefix="glassplan-") as folder:
        copy = Path(folder) / FILE_NAME  # work on a copy, because an older backup has to be migrated
        shutil.copyfile(path, copy)
        with closing(Database(copy)) as backup:
            _prepare(backup, path)
            with closing(Database(config)) as live, live.explaining(), backup.snapshot() as source:
                return _load(source, live, replace=replace)


def _save(live: Database, copy: Database) -> Counts:
    with live.snapshot() as source, copy.transaction() as target:
        if (revision := migrations.revision(source)) is None:
            raise StoreError(f"{live} holds nothing of glassplan's yet")
        migrations.upgrade(target, revision)
        return _copy(source, target)


def _prepare(backup: Database, name: Path) -> None:
    """Check that the backup is sound, and migrate it to this release's tables."""
    try:
        with backup.transaction() as connection:
            if migrations.revision(connection) is None:
                raise StoreError(f"{name} is not a glassplan backup")
            if (verdict := connection.exec_driver_sql("PRAGMA integrity_check").scalar()) != "ok":
                raise StoreError(f"{name} is damaged: {verdict}")
            migrations.upgrade(connection)
    except DBAPIError as error:
        raise StoreError(f"{name} is damaged or not a glassplan backup: {error.orig}") from None


def _load(source: Connection, live: Database, *, replace: bool) -> Counts:
    lock = Lock(live)
    try:
        with live.transaction() as target:
            migrations.upgrade(target)
            for table in schema.metadata.sorted_tables:
                if target.execute(table.delete()).rowcount and not replace:  # raising rolls the deletion back
                    raise StoreError(f"{live} is not empty. Back it up, then add --replace to overwrite it.")
            return _copy(source, target)
    finally:
        lock.release()


def _copy(source: Connection, target: Connection) -> Counts:
    """Copy every row. The tables are reflected from the target, because they may be those of an older release."""
    tables = MetaData()
    tables.reflect(target, only=lambda name, _: name in schema.metadata.tables)
    counts = {}
    for table in tables.sorted_tables:
        query = select(table).order_by(*table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
        for rows in source.execute(query).mappings().partitions():
            target.execute(insert(table), [dict(row) for row in rows])
        counts[table.name] = target.execute(select(func.count()).select_from(table)).scalar_one()
        # Advance the sequence, or new rows would be given the ids of the copied ones.
        if "id" in table.c and target.dialect.name == "postgresql":
            target.execute(select(func.setval(func.pg_get_serial_sequence(table.name, "id"), func.max(table.c.id))))
    return counts
