"""Working through the inbox or the outbox on a pool of threads."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

from bot.logs import GuardedStep, log_failure
from bot.messaging.burst import Burst
from bot.messaging.poller import Poller

AFTER_FAILURE_S = 2.0


class Dispatcher:
    """Handles the items of different conversations in parallel, and those of one conversation one at a time.

    Args:
        name: The name of the inbox or outbox, for threads and log lines.
        due: Returns the id of the next item of each conversation that has one ready.
        handle: Deals with the item of that id. If it raises, the item stays and is tried again.
        threads: How many items may be handled at once.
        burst: No item is begun during a burst of requests.
        hurried: As for `Poller`.
    """

    def __init__(
        self,
        name: str,
        due: Callable[[], Mapping[str, int]],
        handle: Callable[[int], None],
        threads: int,
        burst: Burst,
        hurried: Callable[[], bool] = lambda: False,
    ) -> None:
        self._name, self._due, self._handle, self._burst = name, due, handle, burst
        self.polling = GuardedStep(f"reading the {name}", self._poll)
        self._threads = ThreadPoolExecutor(threads, thread_name_prefix=name)
        self._poller = Poller(self.polling, hurried)
        self._busy: set[str] = set()

    def start(self) -> None:
        self._poller.start()

    def wake(self) -> None:
        """Look for items now, without waiting for the next poll."""
        self._poller.wake()

    def begin_no_more(self) -> None:
        """Leave the items that are not yet being handled for the next start."""
        self._poller.stop()
        self._threads.shutdown(wait=False, cancel_futures=True)

    def stop(self) -> None:
        """Stop, after finishing the items that are being handled."""
        self.begin_no_more()
        self._threads.shutdown()

    def step(self) -> bool:
        """Handle the due items in the calling thread, in place of `start`. Return whether there were any."""
        items = self._due()
        for item in items.values():
            self._handle(item)
        return bool(items)

    def _poll(self) -> None:
        self._burst.wait()
        # Copy this before the query. A conversation that finishes during the query could otherwise be given the item
        # that it has just handled.
        busy = set(self._busy)
        for conversation, item in self._due().items():
            if conversation not in busy:
                self._busy.add(conversation)
                self._threads.submit(self._run, conversation, item)

    def _run(self, conversation: str, item: int) -> None:
        try:
            self._burst.wait()
            self._handle(item)
        except Exception:
            log_failure(f"an item stays in the {self._name}", conversation=conversation, item=item)
            self._poller.stopped.wait(AFTER_FAILURE_S)
        finally:
            self._busy.discard(conversation)
            self.wake()
