"""Remembering recent calls, chiefly so that a retry can check whether a failed try took effect after all."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from typing import Generic, TypeVar

T = TypeVar("T")

_MOST = 500


class FailedCalls(Generic[T]):
    """A note for each recent call. It is kept in memory only, and the oldest notes are dropped."""

    def __init__(self) -> None:
        self._notes: dict[int, T] = {}  # keyed by hash, so that the bytes of a file are not kept alive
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
