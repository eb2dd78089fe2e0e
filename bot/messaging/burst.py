"""Standing back while a burst of requests is being acknowledged."""

from __future__ import annotations

import time

BURST_REQUESTS = 6  # so many, each soon after the last, are a burst; one mention alone comes as two
WITHIN_S = 0.05
LULL_S = 0.2
LONGEST_WAIT_S = 0.5  # so that a steady flood cannot stop the answers


class Burst:
    """Knows whether requests are pouring in. The server's threads share one interpreter, so the others wait then."""

    def __init__(self) -> None:
        self._count, self._last, self._ends = 0, 0.0, 0.0

    def note(self, requests: int) -> None:
        """Count requests that have just arrived."""
        now = time.monotonic()
        self._count = requests + (self._count if now < max(self._last + WITHIN_S, self._ends) else 0)
        self._last = now
        if self._count >= BURST_REQUESTS:
            self._ends = now + LULL_S

    def wait(self) -> None:
        """Return when no burst is under way, which is usually at once."""
        latest = time.monotonic() + LONGEST_WAIT_S
        while (left := min(self._ends, latest) - time.monotonic()) > 0:
            time.sleep(left)
