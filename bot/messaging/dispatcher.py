"""Working through a mailbox: conversations side by side, each one's items in order."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

from bot.logs import GuardedStep, log_failure

POLL_EVERY_S = 0.1
AFTER_FAILURE_S = 2.0


class Dispatcher:
    """`due` gives each conversation's next item, and `handle` deals with one."""

    def __init__(
        self, name: str, due: Callable[[], Mapping[str, int]], handle: Callable[[int], None], threads: int
    ) -> None:
        self._name, self._due, self._handle = name, due, handle
        self.polling = GuardedStep(f"reading the {name}", self._poll)
        self._threads = ThreadPoolExecutor(threads, thread_name_prefix=name)
        self._poller = threading.Thread(target=self._keep_polling, name=name, daemon=True)
        self._busy: set[str] = set()
        self._woken, self._stopped = threading.Event(), threading.Event()

    def start(self) -> None:
        self._poller.start()

    def wake(self) -> None:
        self._woken.set()

    def stop(self) -> None:
        """Items that are begun are finished first."""
        self._stopped.set()
        self._woken.set()
        if self._poller.is_alive():
            self._poller.join()
        self._threads.shutdown(cancel_futures=True)

    def step(self) -> bool:
        """Handle what is due in the calling thread, for a dispatcher that is not started."""
        items = self._due()
        for item in items.values():
            self._handle(item)
        return bool(items)

    def _keep_polling(self) -> None:
        while not self._stopped.is_set():
            self._woken.clear()
            self.polling()
            self._woken.wait(POLL_EVERY_S)

    def _poll(self) -> None:
        busy = set(self._busy)  # before the query, whose rows may be stale for those that finish meanwhile
        for conversation, item in self._due().items():
            if conversation not in busy:
                self._busy.add(conversation)
                self._threads.submit(self._run, conversation, item)

    def _run(self, conversation: str, item: int) -> None:
        try:
            self._handle(item)
        except Exception:
            log_failure(f"an item stays in the {self._name}", conversation=conversation, item=item)
            self._stopped.wait(AFTER_FAILURE_S)
        finally:
            self._busy.discard(conversation)
            self._woken.set()
