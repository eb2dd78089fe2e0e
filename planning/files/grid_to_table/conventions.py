"""Settling how an upload writes numbers and dates: its decimal mark, and its order of day and month."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import chain
from typing import Any, Literal, NamedTuple

from planning.fields import PRODUCED
from planning.files.grid import Sheet, cell_text
from planning.files.grid_to_table.raw_table import RawTable
from planning.files.upload import UploadReport
from planning.problems import InputError, Problem
from planning.vocabulary.numbers import WrittenNumber, read_number
from planning.vocabulary.periods import PeriodReadings, period_readings

_ANY_YEAR = date(2028, 1, 1)  # It is a leap year, so that 29/02 counts as evidence.
_DOTTED_DATE = re.compile(r"\d\d\.\d\d\.\d{4}")
_FIRST_ROWS = 60


class _ExampleCell(NamedTuple):
    row: int
    column: str
    value: str


_Evidence = dict[str, _ExampleCell]
"""For each convention that a sheet proves, such as `comma` or `dmy`, the first cell that proves it."""


@dataclass(frozen=True)
class Conventions:
    """How to read the numbers and dates that files leave ambiguous. What a file proves about itself always wins.

    Attributes:
        decimal: `point` reads `1.250` as 1.25, and `comma` reads it as 1250.
        dates: `dmy` reads `03/04/2027` as 3 April, and `mdy` reads it as 4 March.
        answers: The key of each question that has been answered, with the value of the option that was chosen.

    With `None`, which is the default for the first two, an ambiguous value raises `InputError`.
    """

    decimal: Literal["point", "comma"] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    answers: tuple[tuple[str, str], ...] = ()


class AmbiguityError(InputError):
    """A number or a date can be read two ways, so the planner has to be asked.

    Attributes:
        kind: The attribute of `Conventions` that would settle it.
        problem: Its place and value. The details hold both readings.
    """

    def __init__(self, kind: Literal["decimal", "dates"], problem: Problem) -> None:
        super().__init__(problem)
        self.kind, self.problem = kind, problem

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.kind, self.problem)


@dataclass
class _SheetEvidence:
    """What one sheet shows about one convention: the cells that prove it, and the first that reads two ways."""

    evidence: _Evidence = field(default_factory=dict)
    ambiguous: _ExampleCell | None = None

    def add(self, reading: WrittenNumber | PeriodReadings | None, example: _ExampleCell) -> None:
        if reading and reading.evidence:
            self.evidence.setdefault(reading.evidence, example)
        elif reading and reading[0] != reading[1]:
            self.ambiguous = self.ambiguous or example


def settle_conventions(
    raw_tables: Sequence[RawTable], answers: Conventions, start: date | None, report: UploadReport
) -> dict[Sheet, Conventions]:
    """Decide each sheet's conventions by its own cells, or else by the rest of the upload, or else by the answers.

    What was produced cannot be dated before the plant's `start`, which may rule one order of day and month out.
    """
    marks: dict[Sheet, _SheetEvidence] = defaultdict(_SheetEvidence)
    orders: dict[Sheet, _SheetEvidence] = defaultdict(_SheetEvidence)
    for raw in raw_tables:
        _gather_evidence(raw, marks[raw.region.sheet], orders[raw.region.sheet])
    by_start = {raw.region.sheet: _order_from(start, raw) for raw in raw_tables if raw.region.table is PRODUCED}

    def answered(sheet: Sheet, seen_in_sheet: _SheetEvidence, found: str | None, answer: str | None) -> Any:
        if answer and seen_in_sheet.ambiguous and not found:
            report.note(Problem("answer_used", {"answer": answer}, sheet.place, *seen_in_sheet.ambiguous))
        return found or answer

    return {
        sheet: Conventions(
            answered(sheet, marks[sheet], _decimal_mark(sheet, marks), answers.decimal),
            answered(sheet, orders[sheet], _date_order(sheet, orders, report), answers.dates) or by_start.get(sheet),
        )
        for sheet in marks
    }


def _order_from(start: date | None, raw: RawTable) -> Literal["dmy", "mdy"] | None:
    """Return the order of day and month that puts no date of a table before `start`, if only one does."""
    cells = {cell_text(row.at(columns["date"].at)) for row, columns in raw.rows}
    readings = [each for cell in cells if start and (each := period_readings(cell, start))]
    dmy, mdy = (
        all(start and day and day.first >= start for day in days)
        for days in ([r.dmy for r in readings], [r.mdy for r in readings])
    )
    return None if dmy == mdy else "dmy" if dmy else "mdy"


def _gather_evidence(raw: RawTable, marks: _SheetEvidence, orders: _SheetEvidence) -> None:
    seen: set[tuple[str, str]] = set()
    for row, columns in chain(raw.rows, *(each.rows for each in raw.left_out)):
        for column in columns.values():
            cell, kind = row.at(column.at), column.field.kind
            if kind in ("name", "text") or not isinstance(cell, str) or (kind, cell) in seen:
                continue
            seen.add((kind, cell))
            example = _ExampleCell(column.row or row.number, column.label, cell)
            if column.field.is_number:
                marks.add(read_number(cell), example)
            elif kind in ("date", "period"):
                orders.add(period_readings(cell, _ANY_YEAR), example)
    for _, figures in raw.lines_with_totals:
        for figure in figures:
            if figure.role != "part" and isinstance(figure.cell, str):
                marks.add(read_number(figure.cell), _ExampleCell(figure.row, figure.label, figure.cell))


def _decimal_mark(sheet: Sheet, marks: dict[Sheet, _SheetEvidence]) -> str | None:
    """Return a sheet's decimal mark, if the upload settles it.

    Files separated by commas and files separated by semicolons come from different programs. So evidence from one kind
    counts for the other only if it confirms what the sheet's own delimiter suggests. An ERP's list owes nothing to
    the other files, but has decimal commas if its dates are like 31.01.2027.
    """
    if sheet.delimiter != "," and not marks[sheet].evidence:
        cells = (cell for row in sheet.rows[:_FIRST_ROWS] for cell in row.cells if isinstance(cell, str))
        if any(map(_DOTTED_DATE.fullmatch, cells)):
            return "comma"
        if sheet.delimiter == "|":
            return None
    alike = _pooled(
        seen_in_sheet for other, seen_in_sheet in marks.items() if {sheet.delimiter, other.delimiter} != {",", ";"}
    )
    confirmed = _pooled(marks.values()) == {suggested := "comma" if sheet.delimiter == ";" else "point"}
    return _agreed(set(marks[sheet].evidence) or alike or ({suggested} if confirmed else set()))


def _date_order(sheet: Sheet, orders: dict[Sheet, _SheetEvidence], report: UploadReport) -> str | None:
    """Return a sheet's order of day and month, if the upload settles it. Both orders in one sheet are an error."""
    own = orders[sheet].evidence
    if len(own) > 1:
        first, second = own.values()
        report.error(Problem("dates_mixed", {"other": first.value, "other_row": first.row}, sheet.place, *second))
    return next(iter(own), None) or _agreed(_pooled(orders.values()))


def _pooled(sheets: Iterable[_SheetEvidence]) -> set[str]:
    return {convention for seen_in_sheet in sheets for convention in seen_in_sheet.evidence}


def _agreed(conventions: set[str]) -> str | None:
    return min(conventions) if len(conventions) == 1 else None
