"""Storing requests as they arrive. Slack's acknowledgement waits for this, and this waits for the disk."""

from __future__ import annotations

import threading
import time
from collections import deque
from concurrent.futures import Future
from dataclasses import replace

from sqlalchemy.dialects import postgresql, sqlite

from bot import codec
from bot.store.database import Database
from bot.store.schema import inbox
from bot.transport import Request


class Intake:
    """Requests that arrive together share one transaction, so a burst waits for the disk once and not once each."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._insert = (
            (sqlite if database.path else postgresql).insert(inbox).on_conflict_do_nothing().returning(inbox.c.key)
        )
        self._waiting: deque[tuple[dict[str, object], Future[bool]]] = deque()
        self._writing = threading.Lock()

    def accept(self, request: Request) -> bool:
        """Returns once the request is on disk. False if its key is known."""
        files = tuple(replace(file, name=_storable(file.name)) for file in request.files)
        body = codec.dump(replace(request, text=_storable(request.text), files=files))
        row = {"key": request.key, "conversation": request.address.conversation, "body": body, "at": time.time()}
        stored: Future[bool] = Future()
        self._waiting.append((row, stored))
        with self._writing:
            if not stored.done():
                self._write([self._waiting.popleft() for _ in range(len(self._waiting))])
        return stored.result()

    def _write(self, batch: list[tuple[dict[str, object], Future[bool]]]) -> None:
        try:
            with self._database.transaction() as connection:
                new = set(connection.scalars(self._insert, [row for row, _ in batch]))
        except Exception as error:
            for _, stored in batch:
                stored.set_exception(error)
        else:
            for row, stored in batch:
                stored.set_result(row["key"] in new)
                new.discard(row["key"])


def _storable(text: str) -> str:
    """Half an emoji, or a byte that a terminal could not decode, has no UTF-8."""
    return text.encode(errors="replace").decode()
