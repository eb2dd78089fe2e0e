"""A short memory of calls that failed but may have taken effect, so that a retry can check before it repeats one."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from typing import Generic, TypeVar

T = TypeVar("T")

_MOST = 500


class Doubts(Generic[T]):
    def __init__(self) -> None:
        self._open: dict[int, T] = {}  # by hash, so that no file's bytes are kept alive
        self._lock = threading.Lock()

    def add(self, call: Hashable, evidence: T) -> None:
        with self._lock:
            self._open[hash(call)] = evidence
            if len(self._open) > _MOST:
                del self._open[next(iter(self._open))]

    def get(self, call: Hashable) -> T | None:
        return self._open.get(hash(call))

    def settle(self, call: Hashable) -> None:
        with self._lock:
            self._open.pop(hash(call), None)
