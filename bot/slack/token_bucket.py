"""Keeping optional calls within a rate limit, so that there is room for the calls that are needed."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable


class TokenBucket:
    """Allows at most `per_minute` calls in any minute, and `burst` of them at once."""

    def __init__(self, per_minute: int, burst: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._rate, self._burst, self._clock = (per_minute - burst) / 60, burst, clock
        self._tokens, self._counted = float(burst), clock()
        self._lock = threading.Lock()

    def allows(self, *, needed: bool = False) -> bool:
        """Whether to make a call now. A `needed` call is always allowed, and later optional ones pay for it."""
        with self._lock:
            now = self._clock()
            self._tokens = min(self._burst, self._tokens + (now - self._counted) * self._rate)
            self._counted = now
            if self._tokens < 1 and not needed:
                return False
            self._tokens = max(self._tokens - 1, -60 * self._rate)
            return True
