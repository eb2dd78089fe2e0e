"""Working through a mailbox: conversations side by side, each one's items in order."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from sqlalchemy import Table

from bot.logs import log_failure
from bot.store import mail
from bot.store.database import Database

LOOK_EVERY_S = 0.1
AFTER_FAILURE_S = 1.0


class Pump:
    def __init__(self, database: Database, table: Table, handle: Callable[[int], None], threads: int) -> None:
        self._database, self._table, self._handle = database, table, handle
        self._threads = ThreadPoolExecutor(threads, thread_name_prefix=table.name)
        self._looker = threading.Thread(target=self._look, name=table.name, daemon=True)
        self._busy: set[str] = set()
        self._woken, self._stopped = threading.Event(), threading.Event()

    def start(self) -> None:
        self._looker.start()

    def wake(self) -> None:
        self._woken.set()

    def stop(self) -> None:
        self._stopped.set()
        self._woken.set()
        if self._looker.is_alive():
            self._looker.join()
        self._threads.shutdown(cancel_futures=True)

    def step(self) -> bool:
        """Handle what is due in the calling thread, for a pump that is not started."""
        items = mail.due(self._database, self._table)
        for _, item in items:
            self._handle(item)
        return bool(items)

    def _look(self) -> None:
        while not self._stopped.is_set():
            self._woken.clear()
            try:
                busy = set(self._busy)  # before the query, whose rows may be stale for those that finish meanwhile
                for conversation, item in mail.due(self._database, self._table):
                    if conversation not in busy:
                        self._busy.add(conversation)
                        self._threads.submit(self._run, conversation, item)
            except Exception:
                log_failure("cannot read the mailbox", mailbox=self._table.name)
                self._stopped.wait(AFTER_FAILURE_S)
            self._woken.wait(LOOK_EVERY_S)

    def _run(self, conversation: str, item: int) -> None:
        try:
            self._handle(item)
        except Exception:
            log_failure("item stays in the mailbox", mailbox=self._table.name, item=item)
            self._stopped.wait(AFTER_FAILURE_S)
        finally:
            self._busy.discard(conversation)
            self._woken.set()
