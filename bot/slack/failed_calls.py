"""A short memory of calls that failed but may have taken effect, so that a retry can check before it repeats one."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from typing import Generic, TypeVar

T = TypeVar("T")

_MOST = 500


class FailedCalls(Generic[T]):
    def __init__(self) -> None:
        self._notes: dict[int, T] = {}  # by hash, so that no file's bytes are kept alive
        self._lock = threading.Lock()

    def add(self, call: Hashable, note: T) -> None:
        with self._lock:
            self._notes[hash(call)] = note
            if len(self._notes) > _MOST:
                del self._notes[next(iter(self._notes))]

    def get(self, call: Hashable) -> T | None:
        return self._notes.get(hash(call))

    def forget(self, call: Hashable) -> None:
        with self._lock:
            self._notes.pop(hash(call), None)
