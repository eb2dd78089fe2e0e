"""Faults in a user's input, as data. The application turns each `code` into a sentence in the user's language."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Problem:
    """One fault or warning, with its place if it has one.

    Attributes:
        code: The kind of fault, such as `plan_gap`.
        details: The values that its sentence needs. The keys depend on the code.
        file: The file or sheet in which it was found.
        row: The row, counted from 1 as a spreadsheet does.
        column: The column's header.
        value: The text at fault, as it was written.
        suggestions: Known names that may have been meant, the likeliest first.
    """

    code: str
    details: Mapping[str, Any] = field(default_factory=dict)
    file: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""
    suggestions: tuple[str, ...] = ()


class InputError(ValueError):
    """Input that cannot be used.

    Attributes:
        problems: Every fault that was found in it. The constructor also takes a single one.
    """

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)
