"""How an upload writes numbers and dates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, NamedTuple

from planning.files.dates import dated
from planning.files.numbers import written
from planning.files.report import Report
from planning.files.schema import NUMERIC
from planning.files.shapes.block import Block
from planning.files.sheet import Sheet
from planning.problems import InputError, Problem

_ANY_YEAR = date(2028, 1, 1)


class _Witness(NamedTuple):
    row: int
    column: str
    value: str


Evidence = dict[str, _Witness]
"""For each convention that a sheet shows, the first cell to show it."""


@dataclass(frozen=True)
class Conventions:
    """A user's answers, used where an upload does not settle the matter itself."""

    decimal: Literal["point", "comma"] | None = None
    dates: Literal["dmy", "mdy"] | None = None


class AmbiguityError(InputError):
    """A value that reads two ways. `problem` holds its place and value, and its details hold both readings."""

    def __init__(self, kind: Literal["decimal", "dates"], problem: Problem) -> None:
        super().__init__(problem)
        self.kind, self.problem = kind, problem

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.kind, self.problem)


def settle(blocks: Sequence[Block], answers: Conventions, report: Report) -> dict[Sheet, Conventions]:
    """Each sheet's conventions: from its own cells, else from the rest of the upload, else from the answers."""
    marks: dict[Sheet, Evidence] = defaultdict(dict)
    orders: dict[Sheet, Evidence] = defaultdict(dict)
    for block in blocks:
        _gather(block, marks[block.section.sheet], orders[block.section.sheet])
    settled = {}
    for sheet in marks:
        if len(orders[sheet]) > 1:
            first, second = orders[sheet].values()
            details = {"other": first.value, "other_row": first.row}
            report.error(Problem("dates_mixed", details, sheet.place, *second))
        alike = (found for other, found in marks.items() if {sheet.delimiter, other.delimiter} != {",", ";"})
        decimal = _agreed(marks[sheet] or _pooled(alike) or _expected(sheet, _pooled(marks.values())))
        dates = next(iter(orders[sheet]), None) or _agreed(_pooled(orders.values()))
        settled[sheet] = Conventions(decimal or answers.decimal, dates or answers.dates)  # type: ignore[arg-type]
    return settled


def _gather(block: Block, marks: Evidence, orders: Evidence) -> None:
    seen: set[tuple[str, str]] = set()
    for row, columns in block.entries:
        for column in columns.values():
            cell, kind = row.at(column.at), column.field.kind
            if kind == "name" or not isinstance(cell, str) or (kind, cell) in seen:
                continue
            seen.add((kind, cell))
            reading = (
                written(cell) if kind in NUMERIC else dated(cell, _ANY_YEAR) if kind in ("date", "period") else None
            )
            found = marks if kind in NUMERIC else orders
            if reading and reading.evidence and reading.evidence not in found:
                found[reading.evidence] = _Witness(column.row or row.number, column.label, cell)
    for _, figures in block.tallies:
        for figure in figures:
            if isinstance(figure.cell, str) and (number := written(figure.cell)) and number.evidence:
                marks.setdefault(number.evidence, _Witness(figure.row, figure.label, figure.cell))


def _pooled(evidence: Iterable[Evidence]) -> Evidence:
    return {convention: cell for found in evidence for convention, cell in found.items()}


def _expected(sheet: Sheet, evidence: Evidence) -> Evidence:
    """Files with commas and files with semicolons come from different programs, so one vouches for the other only
    as far as it confirms what the separator suggests."""
    return evidence if set(evidence) == {"comma" if sheet.delimiter == ";" else "point"} else {}


def _agreed(evidence: Evidence) -> str | None:
    return next(iter(evidence)) if len(evidence) == 1 else None
