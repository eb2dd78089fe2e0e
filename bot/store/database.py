"""Opening the database, and its transactions."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from sqlalchemy import Connection, Executable, Row, create_engine, event

from bot.settings import Config
from bot.store.schema import metadata


class Database:
    def __init__(self, config: Config) -> None:
        config.data_dir.mkdir(parents=True, exist_ok=True)
        url = f"sqlite:///{config.data_dir / 'glassplan.db'}"
        self.engine = create_engine(url, connect_args={"timeout": 30}, max_overflow=-1, hide_parameters=True)
        event.listen(self.engine, "connect", _tune_sqlite)
        # SQLite makes a second writer sleep and poll; a lock hands over at once.
        self._writing = threading.Lock() if self.engine.dialect.name == "sqlite" else nullcontext()

    def upgrade(self) -> None:
        metadata.create_all(self.engine)

    def rows(self, query: Executable) -> Sequence[Row[Any]]:
        with self.engine.connect() as connection:
            return connection.execute(query).all()

    def value(self, query: Executable) -> Any:
        """The first column of the first row, or None."""
        with self.engine.connect() as connection:
            return connection.scalar(query)

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """Keep it short: acknowledging a request waits for it."""
        with self._writing, self.engine.begin() as connection:
            yield connection

    def change(self, statement: Executable) -> int:
        """Run one statement, and count the rows it touched."""
        with self.transaction() as connection:
            return connection.execute(statement).rowcount

    def close(self) -> None:
        self.engine.dispose()


def _tune_sqlite(connection: Any, _: object) -> None:
    connection.execute("PRAGMA journal_mode = WAL")
