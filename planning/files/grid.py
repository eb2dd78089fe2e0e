"""A grid of cells, which is the same whatever format the file had."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple


class NumberWithUnit(NamedTuple):
    """A number whose spreadsheet format shows a unit: 1500 and "kg", or 2 and "%" for a stored 0.02."""

    value: float
    unit: str


class ScaledNumber(float):
    """A number whose spreadsheet format shows it in thousands or millions, with no unit: 120000 shown as 120.0."""

    scale: int

    @classmethod
    def of(cls, stored: float, scale: int) -> ScaledNumber:
        number = cls(stored)
        number.scale = scale
        return number


@dataclass(frozen=True)
class ErrorCell:
    """A spreadsheet error such as `#REF!`, or a formula that was never computed, whose text starts with `=`."""

    text: str


Cell = str | float | NumberWithUnit | date | timedelta | ErrorCell
"""The content of a cell. An empty one is `""`."""

_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_DASHES = frozenset(("-", "--", "–", "—", "−"))


class Row(NamedTuple):
    """A row of cells. `number` counts from 1, as in a spreadsheet, so that a problem can point to it."""

    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        """Return the cell in a column, counted from 0. Beyond the end of the row, cells are empty."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(eq=False)
class Sheet:
    """One sheet of a workbook, or a whole CSV file.

    Attributes:
        file: The file's name. For a member of a ZIP file, it starts with the archive's name.
        tab: The sheet's name, if the file is a workbook.
        rows: The rows that are not empty.
        delimiter: What separates the cells, if the file is CSV.
        hidden: Whether the workbook hides this sheet.
        sheets_in_file: How many sheets of its file are not empty.
        merged: By row number and column, what a merged range shows over each of its cells but the first.
        hidden_rows: The numbers of those of `rows` that a filter or a person has hidden.
    """

    file: str
    tab: str = ""
    rows: list[Row] = field(default_factory=list)
    delimiter: str = ""
    hidden: bool = False
    sheets_in_file: int = 1
    merged: dict[tuple[int, int], Cell] = field(default_factory=dict)
    hidden_rows: frozenset[int] = frozenset()

    @property
    def place(self) -> str:
        """What problems call this sheet."""
        return f"{self.file} › {self.tab}" if self.tab else self.file

    @property
    def stem(self) -> str:
        """The file's own name, without its extension or the archive that it came in."""
        return self.file.rpartition(" › ")[2].rsplit(".", 1)[0]


def clean_text(text: str) -> str:
    """Remove the differences that nobody can see: extra spaces, invisible characters and two codes for one accent."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def is_dash(cell: Cell) -> bool:
    return cell in _DASHES


def is_blank(cell: Cell) -> bool:
    return cell == "" or cell in _DASHES


def cell_text(cell: Cell) -> str:
    """Return a cell as text, to use as a name or to quote in a message."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, ErrorCell):
        return cell.text
    if isinstance(cell, NumberWithUnit):
        return f"{cell.value:.15g} {cell.unit}"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
