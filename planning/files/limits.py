"""How much one upload, and one plant, may hold. Each limit is several times what a large plant needs."""

from __future__ import annotations

from collections import Counter

from planning.plant import MOST_DAYS
from planning.problems import InputError, Problem

LIMITS = {
    "files": 200,
    "bytes": 20_000_000,
    "unpacked_bytes": 100_000_000,
    "rows": 300_000,
    "columns": 1_000,
    "cells": 2_000_000,
    "articles": 500,
    "machines": 20,
    "days": MOST_DAYS,
}
LONGEST_NAME = 200
LARGEST_NUMBER = 1e12


class LimitError(InputError):
    """Past a limit, reading stops at once."""

    def __init__(self, what: str, file: str = "") -> None:
        super().__init__(Problem("over_limit", {"what": what, "limit": LIMITS[what]}, file))


class Budget:
    """What one upload has used. Readers spend before they allocate, which is what bounds memory."""

    def __init__(self) -> None:
        self._spent: Counter[str] = Counter()

    def spend(self, what: str, amount: int, file: str) -> None:
        self._spent[what] += amount
        if self._spent[what] > LIMITS[what]:
            raise LimitError(what, file)
