"""A time limit that can also be ended early."""

import threading
import time


class Clock:
    """Counts `seconds` from its creation. Threads may share one, and changes to the wall clock do not affect it."""

    def __init__(self, seconds: float) -> None:
        self._started = time.monotonic()
        self._limit = seconds
        self._stopped = threading.Event()

    @property
    def spent(self) -> float:
        """Seconds since it was created."""
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        """Seconds until the limit, and negative after it."""
        return self._limit - self.spent

    @property
    def stopped(self) -> bool:
        """Whether `stop` was called."""
        return self._stopped.is_set()

    def is_over(self) -> bool:
        """Whether it was stopped or has reached its limit."""
        return self.stopped or self.left <= 0

    def stop(self) -> None:
        self._stopped.set()

    def extend(self, seconds: float) -> None:
        self._limit += seconds

    def wait(self, seconds: float) -> None:
        """Sleep for that long, or until the clock is stopped."""
        self._stopped.wait(seconds)
