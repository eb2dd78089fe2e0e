"""How an upload writes numbers and dates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple

from planning.files.dates import Dated, dated
from planning.files.numbers import Written, written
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


@dataclass
class _Survey:
    """What one sheet shows of one convention."""

    evidence: Evidence = field(default_factory=dict)
    doubt: _Witness | None = None

    def add(self, reading: Written | Dated | None, witness: _Witness) -> None:
        if reading and reading.evidence:
            self.evidence.setdefault(reading.evidence, witness)
        elif reading and reading[0] != reading[1]:
            self.doubt = self.doubt or witness


def settle(blocks: Sequence[Block], answers: Conventions, report: Report) -> dict[Sheet, Conventions]:
    """Each sheet's conventions: from its own cells, else from the rest of the upload, else from the answers."""
    marks: dict[Sheet, _Survey] = defaultdict(_Survey)
    orders: dict[Sheet, _Survey] = defaultdict(_Survey)
    for block in blocks:
        _gather(block, marks[block.section.sheet], orders[block.section.sheet])

    def answered(sheet: Sheet, survey: _Survey, found: str | None, answer: str | None) -> Any:
        if answer and survey.doubt and not found:
            report.note(Problem("answer_used", {"answer": answer}, sheet.place, *survey.doubt))
        return found or answer

    return {
        sheet: Conventions(
            answered(sheet, marks[sheet], _decimal(sheet, marks), answers.decimal),
            answered(sheet, orders[sheet], _order(sheet, orders, report), answers.dates),
        )
        for sheet in marks
    }


def _gather(block: Block, marks: _Survey, orders: _Survey) -> None:
    seen: set[tuple[str, str]] = set()
    for row, columns in block.entries:
        for column in columns.values():
            cell, kind = row.at(column.at), column.field.kind
            if kind == "name" or not isinstance(cell, str) or (kind, cell) in seen:
                continue
            seen.add((kind, cell))
            witness = _Witness(column.row or row.number, column.label, cell)
            if kind in NUMERIC:
                marks.add(written(cell), witness)
            elif kind in ("date", "period"):
                orders.add(dated(cell, _ANY_YEAR), witness)
    for _, figures in block.tallies:
        for figure in figures:
            if figure.role != "part" and isinstance(figure.cell, str):
                marks.add(written(figure.cell), _Witness(figure.row, figure.label, figure.cell))


def _decimal(sheet: Sheet, marks: dict[Sheet, _Survey]) -> str | None:
    """Files with commas and files with semicolons come from different programs, so one vouches for the other only
    where it confirms what the separator suggests.
    """
    alike = _pooled(survey for other, survey in marks.items() if {sheet.delimiter, other.delimiter} != {",", ";"})
    confirmed = _pooled(marks.values()) == {suggested := "comma" if sheet.delimiter == ";" else "point"}
    return _agreed(set(marks[sheet].evidence) or alike or ({suggested} if confirmed else set()))


def _order(sheet: Sheet, orders: dict[Sheet, _Survey], report: Report) -> str | None:
    own = orders[sheet].evidence
    if len(own) > 1:
        first, second = own.values()
        report.error(Problem("dates_mixed", {"other": first.value, "other_row": first.row}, sheet.place, *second))
    return next(iter(own), None) or _agreed(_pooled(orders.values()))


def _pooled(surveys: Iterable[_Survey]) -> set[str]:
    return {convention for survey in surveys for convention in survey.evidence}


def _agreed(conventions: set[str]) -> str | None:
    return min(conventions) if len(conventions) == 1 else None
