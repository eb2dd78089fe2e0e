"""Allowing only one bot at a time on a database. Two would both answer a conversation's next request."""

from __future__ import annotations

import sqlite3
from contextlib import closing, suppress

from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError, OperationalError

from bot.store.database import Database, StoreError

WAIT_S = 2  # how long to wait for the lock of a bot that has just been killed
_ADVISORY_KEY = int.from_bytes(b"glasspln")


class InUseError(StoreError):
    """Another process has locked the database."""

    def __init__(self, database: Database) -> None:
        super().__init__(
            f"another glassplan (serve, chat or restore) is using {database}. Stop it first, "
            f"or give this one its own {'GLASSPLAN_DATA_DIR' if database.path else 'GLASSPLAN_DATABASE_URL'}."
        )


class Lock:
    """The lock on a database, taken when this is created. Raises `InUseError` if another process has it.

    A database connection holds the lock, so it is released however the process ends.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._holder = self._take()

    def renew(self) -> None:
        """Take the lock again if a restart of PostgreSQL has dropped it."""
        if isinstance(self._holder, Connection):
            if not self._holder.invalidated:
                with suppress(DBAPIError):
                    self._holder.exec_driver_sql("SELECT 1")
                    return
            self._holder = self._take()

    def release(self) -> None:
        if isinstance(self._holder, Connection) and not self._holder.closed:
            self._holder.invalidate()  # this ends the session, whereas closing would return it to the pool
        self._holder.close()

    def _take(self) -> sqlite3.Connection | Connection:
        return self._lock_file() if self._database.path else self._lock_session()

    def _lock_file(self) -> sqlite3.Connection:
        """Lock by opening a transaction on an empty SQLite file, which works on every operating system."""
        path = f"{self._database.path}.lock"
        try:
            holder = sqlite3.connect(path, timeout=WAIT_S, check_same_thread=False)
        except sqlite3.Error as error:
            raise StoreError(f"cannot write {path}: {error}") from None
        try:
            holder.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            with closing(holder):
                if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                    raise InUseError(self._database) from None
                raise StoreError(f"cannot write {path}: {error}") from None
        return holder

    def _lock_session(self) -> Connection:
        holder = self._database.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
        try:
            # With keep-alives, PostgreSQL frees the lock of a machine that lost power in half a minute.
            holder.exec_driver_sql(
                "SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3; "
                f"SET lock_timeout = '{WAIT_S}s'; SELECT pg_advisory_lock({_ADVISORY_KEY})"
            )
        except OperationalError as error:
            holder.invalidate()
            if getattr(error.orig, "sqlstate", None) == "55P03":  # lock_not_available
                raise InUseError(self._database) from None
            raise
        return holder


def is_locked(database: Database) -> bool:
    """Whether some process has the lock. This only tries to share it, so two who ask never see each other."""
    if not database.path:
        return not database.value(text(f"SELECT pg_try_advisory_xact_lock_shared({_ADVISORY_KEY})"))
    try:
        with closing(sqlite3.connect(f"{database.path}.lock", timeout=0)) as probe:
            probe.execute("SELECT count(*) FROM sqlite_master")
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            return True
        raise StoreError(f"cannot open {database.path}.lock: {error}") from None
    return False
