"""Looking for work in the database again and again, on a thread of its own."""

from __future__ import annotations

import threading
from collections.abc import Callable

from bot.logs import GuardedStep

POLL_EVERY_S = 0.1
HURRIED_EVERY_S = 0.015


class Poller:
    """Repeats a step ten times a second, or at once when it is woken.

    Args:
        step: The work.
        hurried: Whether a planner is waiting for something that nobody will wake the poller for, such as a result
            from another machine. The step is then repeated more often.
    """

    def __init__(self, step: GuardedStep, hurried: Callable[[], bool] = lambda: False) -> None:
        self.step, self._hurried = step, hurried
        self._thread = threading.Thread(target=self._keep_polling, name=step.name, daemon=True)
        self._woken, self.stopped = threading.Event(), threading.Event()

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        """Take the step now, without waiting for the next poll."""
        self._woken.set()

    def stop(self) -> None:
        """Stop, after finishing the step that is being taken."""
        self.stopped.set()
        self._woken.set()
        if self._thread.is_alive():
            self._thread.join()

    def _keep_polling(self) -> None:
        while not self.stopped.is_set():
            self._woken.clear()
            self.step()
            self._woken.wait(HURRIED_EVERY_S if self._hurried() else POLL_EVERY_S)
