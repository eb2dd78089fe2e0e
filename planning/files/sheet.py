"""A grid of cells, whatever format it came in."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple


class Measured(NamedTuple):
    """A workbook's number as its format shows it: 2 and "%" for a stored 0.02, or 1500 and "kg"."""

    value: float
    unit: str


@dataclass(frozen=True)
class Broken:
    """An error such as `#REF!`, or a formula that was never computed (its text starts with `=`)."""

    text: str


Cell = str | float | Measured | date | timedelta | Broken
"""An empty cell is `""`."""

_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_DASHES = frozenset(("-", "--", "–", "—", "−"))


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(eq=False)
class Sheet:
    """The rows that hold something. `tab` is the sheet's name, if the file is a workbook."""

    file: str
    tab: str = ""
    rows: list[Row] = field(default_factory=list)
    delimiter: str = ""
    hidden: bool = False
    among: int = 1
    """How many sheets of its file hold something."""
    merged: dict[tuple[int, int], Cell] = field(default_factory=dict)
    """By row number and column: what a merged range shows over each cell but its first."""

    @property
    def place(self) -> str:
        return f"{self.file} › {self.tab}" if self.tab else self.file

    @property
    def stem(self) -> str:
        return self.file.rpartition(" › ")[2].rsplit(".", 1)[0]


def clean(text: str) -> str:
    """The text as it looks: one spelling of each accent, no stray spaces, nothing invisible."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def is_dash(cell: Cell) -> bool:
    return cell in _DASHES


def is_blank(cell: Cell) -> bool:
    return cell == "" or cell in _DASHES


def shown(cell: Cell) -> str:
    """A cell as text, for names and messages."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Broken):
        return cell.text
    if isinstance(cell, Measured):
        return f"{cell.value:.15g} {cell.unit}"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
