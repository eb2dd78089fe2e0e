"""Opening the database, and its transactions."""

from __future__ import annotations

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Executable, Row, create_engine, event, make_url
from sqlalchemy.exc import DBAPIError

from bot.settings import Config, SettingsError

FILE_NAME = "glassplan.db"
OLDEST_SQLITE = (3, 35)  # the first with RETURNING


class StoreError(SettingsError):
    """The database cannot be used as it is set up. The text is for the operator, and holds no secret."""


class Database:
    """A connection pool for the configured database or, given a path, for that SQLite file."""

    def __init__(self, where: Config | Path) -> None:
        self.path: Path | None = None
        if isinstance(where, Config) and where.database_url:
            self.engine = _postgres(where.database_url.get_secret_value())
        else:
            self.path = where.data_dir / FILE_NAME if isinstance(where, Config) else where
            self.engine = _sqlite(self.path)
        locks: Sequence[AbstractContextManager[object]] = _write_locks(self.path) if self.path else [nullcontext()] * 2
        self._next_in_line, self._writing = locks

    def __str__(self) -> str:
        return str(self.path or self.engine.url.set(drivername="postgresql", query={}))

    def rows(self, query: Executable) -> Sequence[Row[Any]]:
        """Run a query outside any transaction, and return all its rows."""
        with self.engine.connect() as connection:
            return connection.execute(query).all()

    def value(self, query: Executable) -> Any:
        """Run a query, and return the first column of its first row, or `None`."""
        with self.engine.connect() as connection:
            return connection.scalar(query)

    @contextmanager
    def transaction(self, *, urgent: bool = False) -> Iterator[Connection]:
        """Open a write transaction. Keep it short, because acknowledging a request may have to wait for it.

        An `urgent` one waits only for the transaction that is under way, and not for those that wait.
        """
        with nullcontext() if urgent else self._next_in_line, self._writing, self.engine.begin() as connection:
            if self.path:  # sqlite3 itself would leave reads and CREATE TABLE outside the transaction
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """Open a connection whose reads all see the same moment. It does not block writers."""
        with self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN" if self.path else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield connection

    def change(self, statement: Executable) -> int:
        """Run one statement in a transaction of its own, and return how many rows it touched."""
        with self.transaction() as connection:
            return connection.execute(statement).rowcount

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn the driver's failures into a `StoreError`, for work that an operator started."""
        try:
            yield
        except DBAPIError as error:
            raise StoreError(f"cannot use the database {self}: {' '.join(str(error.orig).split())}") from None

    def close(self) -> None:
        self.engine.dispose()


@cache
def _write_locks(path: Path) -> tuple[threading.Lock, threading.Lock]:
    """Return this process's locks on that file: one for being next in line, and one for writing.

    SQLite makes a second writer sleep and poll, whereas a lock is handed over at once.
    """
    return threading.Lock(), threading.Lock()


def require_sqlite() -> None:
    """Raise `StoreError` if this Python's SQLite is too old."""
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        raise StoreError(
            f"SQLite {'.'.join(map(str, OLDEST_SQLITE))} or later is needed, and this Python has "
            f"{sqlite3.sqlite_version}. Install glassplan with a Python that has a newer one, such as conda's or uv's."
        )


def _sqlite(path: Path) -> Engine:
    require_sqlite()
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Do not touch an existing file: closing any handle on it would drop this process's locks on it.
        if not path.exists():
            path.touch(mode=0o600)
    except OSError as error:
        raise StoreError(f"cannot keep a database in {path.parent}: {error.strerror}") from None
    url = URL.create("sqlite", database=str(path))
    engine = create_engine(url, connect_args={"timeout": 30}, pool_size=8, max_overflow=-1, hide_parameters=True)
    event.listen(engine, "connect", _tune_sqlite)
    return engine


def _tune_sqlite(connection: Any, _: object) -> None:
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")  # an acknowledged request has to outlast a power cut
    connection.execute("PRAGMA journal_size_limit = 16777216")


def _postgres(text: str) -> Engine:
    url = make_url(text).set(drivername="postgresql+psycopg")
    # Without time-outs, a host that vanishes would hold a thread for a quarter of an hour.
    usual = {"connect_timeout": 10, "tcp_user_timeout": 30_000, "keepalives_idle": 30, "client_encoding": "utf8"}
    arguments = {name: value for name, value in usual.items() if name not in url.query}
    return create_engine(url, connect_args=arguments, pool_pre_ping=True, max_overflow=25, hide_parameters=True)
