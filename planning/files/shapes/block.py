"""A table found in a sheet, in one form whatever its shape was: entries of cells that are not yet interpreted."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

from planning.files import units
from planning.files.dates import YearUnknownError, dated
from planning.files.numbers import clock_hours, written
from planning.files.schema import NUMERIC, Field, Table
from planning.files.sheet import Broken, Cell, Row, Sheet, shown
from planning.files.units import Words
from planning.names import fold
from planning.problems import Problem

Shape = Literal["list", "settings_across", "dates_across", "dates_down", "from_to"]

_TOTAL = re.compile(r"(grand )?(sub-? ?)?(total|totals|totais|soma|sum)(\W.*)?|.*\W(sub-?)?total\W*")


@dataclass(eq=False)
class Section:
    """A header, the titles above it and the rows below it."""

    sheet: Sheet
    table: Table
    shape: Shape
    header: Row
    titles: list[Row] = field(default_factory=list)
    body: list[Row] = field(default_factory=list)
    unit_titles: dict[str, None] = field(default_factory=dict)
    """The titles that changed a unit, so that the reply can say so."""

    @property
    def labels(self) -> list[str]:
        """What the section is called, from the nearest title out to the file's name."""
        titles = [" ".join(map(shown, row.filled)) for row in reversed(self.titles)]
        return [label for label in (*titles, self.sheet.tab, self.sheet.stem) if label]

    @cached_property
    def filled_columns(self) -> set[int]:
        return {at for row in (self.header, *self.body) for at, cell in enumerate(row.cells) if cell != ""}

    def label(self, column: int) -> str:
        """A column's header, or else its letters."""
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return shown(self.header.at(column))[:60] or letters

    def problem(self, code: str, row: Row, column: int | None = None, **details: Any) -> Problem:
        if column is None:
            return Problem(code, details, self.sheet.place, row.number, value=shown(row.filled[0])[:80])
        return Problem(code, details, self.sheet.place, row.number, self.label(column), shown(row.at(column))[:80])

    def stated_unit(self, field: Field, *nearer: str) -> Words:
        """The unit that a title gives to a quantity or a time whose header has none."""
        if field.kind in ("tonnes", "demand", "hours"):
            for label in (*nearer, *self.labels):
                unit = units.stated_in(label)
                if unit and (units.scale(field.kind, unit) or (field.kind != "hours" and units.is_amount(unit))):
                    if label not in nearer and units.scale(field.kind, unit) != units.Scale():
                        self.unit_titles[label[:80]] = None
                    return unit
        return ()


class Column(NamedTuple):
    """Where an entry holds a field. `row` is set if the cell came from another row, such as a matrix's header."""

    at: int
    label: str
    field: Field
    unit: Words = ()
    row: int | None = None


class Entry(NamedTuple):
    row: Row
    columns: dict[str, Column]


class Figure(NamedTuple):
    row: int
    label: str
    cell: Cell
    role: Literal["part", "total", "unnamed"]


@dataclass(eq=False)
class Block:
    section: Section
    entries: list[Entry] = field(default_factory=list)
    fields: set[str] = field(default_factory=set)
    """The fields that the file speaks of, even if with empty cells."""
    tallies: list[tuple[Field, list[Figure]]] = field(default_factory=list)
    """Each row or column that holds a total."""


@dataclass(frozen=True)
class Known:
    """The names that have a rate, folded: a machine or an article may well be called Total."""

    machines: dict[str, str]
    articles: frozenset[str]
    margin: str | None = None
    """One more word for a total, in tables where it can mean nothing else."""

    def is_total(self, cell: Cell) -> bool:
        if not isinstance(cell, str) or not (cell == self.margin or _says_total(cell)):
            return False
        return fold(cell) not in self.articles and fold(cell) not in self.machines


@lru_cache(maxsize=4096)
def _says_total(text: str) -> bool:
    return _TOTAL.fullmatch(fold(text[:200])) is not None


def looks_numeric(cell: Cell) -> bool:
    if isinstance(cell, str):
        return written(cell) is not None or clock_hours(cell) is not None
    return not isinstance(cell, Broken)


def looks_dated(cell: Cell) -> bool:
    try:
        return cell != "" and dated(units.split_off(shown(cell))[0], None) is not None
    except YearUnknownError:
        return True


def is_index(cells: Sequence[Cell]) -> bool:
    """Whether these merely number the rows."""
    texts = [shown(cell) for cell in cells if cell != ""]
    return all(text.isascii() and text.isdigit() for text in texts) and len(set(texts)) == len(texts)


def is_numeric(column: Column) -> bool:
    return column.field.kind in NUMERIC
