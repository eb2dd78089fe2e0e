"""Entries to records: values that know which cell they came from."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from planning.files import units
from planning.files.conventions import AmbiguityError, Conventions
from planning.files.dates import YEARS
from planning.files.report import Report
from planning.files.shapes.block import Block, Column, Entry, is_numeric
from planning.files.sheet import Cell, is_dash, shown
from planning.files.values import BadCellError, TwoReadingsError, value_of
from planning.problems import Problem

_MUST_BE_FILLED = {
    "articles": {"article"},
    "machines": {"machine", "article"},
    "rates": {"machine", "article"},
    "changeovers": {"machine", "from_article", "to_article", "setup_h", "warmup_h"},
    "demand": {"date", "article", "demand_t"},
    "calendar": {"from", "rule"},
    "plan": {"date", "first", "last", "machine", "article"},
}
_DASH_IS_ZERO = ("tonnes", "demand", "flow", "hours", "money")
UNREADABLE = math.nan
"""Stands for a cell that was refused. It fails every comparison, so one fault is not reported as several."""


@dataclass(slots=True, eq=False)
class Record:
    """A row's values by field: `None` for an empty cell, and no key where the file has no such column."""

    block: Block
    entry: Entry
    values: dict[str, Any]

    def get(self, name: str) -> Any:
        return self.values.get(name)

    def placed(self, problem: Problem, name: str = "") -> Problem:
        """The problem, at the cell that holds the field `name`."""
        row, column = self.entry.row, self.entry.columns.get(name)
        problem = replace(problem, file=self.block.section.sheet.place, row=row.number)
        if column is None:
            return problem
        value = shown(row.at(column.at))[:80]
        return replace(problem, row=column.row or row.number, column=column.label, value=value)


def records_of(block: Block, conventions: Conventions, near: date | None, report: Report) -> list[Record]:
    """Raises `AmbiguityError`. A record whose names cannot be read is reported and left out."""
    table = block.section.table.name
    required = _MUST_BE_FILLED.get(table, set())
    records: list[Record] = []
    known: dict[tuple[Column, str, date | None], Any] = {}  # a table repeats few values many times
    for entry in block.entries:
        record = Record(block, entry, {})
        columns, year = _with_row_unit(record, report), _year(entry) or near
        for name, column in columns.items():
            cell = entry.row.at(column.at)
            key = (column, cell, year) if isinstance(cell, str) else None
            try:
                value = known.get(key) if key else None
                if value is None:
                    value = _value(cell, column, table, conventions, year)
                if value is None and name in required:
                    raise BadCellError("cell_empty", under_another=bool(records) and not is_numeric(column))
                if key:
                    known[key] = value
            except TwoReadingsError as doubt:
                raise AmbiguityError(doubt.kind, record.placed(Problem(doubt.code, doubt.details), name)) from None
            except BadCellError as fault:
                problem = record.placed(Problem(fault.code, fault.details), name)
                report.error(_at_header(problem, block, column) if _header_is_at_fault(fault, entry, name) else problem)
                value = UNREADABLE
            record.values[name] = value
        if not any(record.get(name) is UNREADABLE for name in ("machine", "article", "from_article", "to_article")):
            records.append(record)
    return records


def merged(records: Iterable[Record], keys: Sequence[str], report: Report) -> list[Record]:
    """One record for each key. Rows may repeat or complete one another, and are refused if they disagree."""
    firsts: dict[tuple[object, ...], Record] = {}
    givers: dict[tuple[Record, str], Record] = {}
    for record in records:
        key = tuple(value.casefold() if isinstance(value := record.get(name), str) else value for name in keys)
        first = firsts.setdefault(key, record)
        if first is record:
            continue
        news = {name: value for name, value in record.values.items() if name not in keys}
        clashes = [name for name, value in news.items() if _disagree(first.get(name), value)]
        if clashes:
            other = givers.get((first, clashes[0]), first).placed(Problem("rows_conflict"), clashes[0])
            details = {"other": other.value, "other_row": other.row, "other_file": other.file}
            report.error(record.placed(Problem("rows_conflict", details), clashes[0]))
        elif news.keys() <= first.values.keys() and record.block is first.block:
            report.note(record.placed(Problem("row_repeated", {"other_row": first.entry.row.number})))
        for name, value in news.items():
            if first.get(name) is None:
                first.values[name], givers[first, name] = value, record
    return list(firsts.values())


def _header_is_at_fault(fault: BadCellError, entry: Entry, name: str) -> bool:
    """A unit that cannot be used is one fault of its column, not one of each row. A setting's row is its header."""
    column = entry.columns[name]
    return fault.code == "unit_unknown" and len(entry.columns) > 1 and not units.scale(column.field.kind, column.unit)


def _at_header(problem: Problem, block: Block, column: Column) -> Problem:
    label = column.label if block.section.shape == "list" else ""
    return replace(problem, row=block.section.header.number, column=label, value=label)


def _disagree(first: Any, second: Any) -> bool:
    if first is None or second is None or first is UNREADABLE or second is UNREADABLE:
        return False
    return bool(first.casefold() != second.casefold() if isinstance(first, str) else first != second)


def _value(cell: Cell, column: Column, table: str, conventions: Conventions, near: date | None) -> Any:
    if cell == "":
        return None
    if is_dash(cell):
        field = column.field
        zero = is_numeric(column) and not field.positive and (field.kind in _DASH_IS_ZERO or table == "plant")
        if not zero:
            return None
        cell = 0.0
    return value_of(cell, column, conventions, near)


def _year(entry: Entry) -> date | None:
    """A year column places week and month numbers."""
    text = shown(entry.row.at(entry.columns["year"].at)) if "year" in entry.columns else ""
    return date(int(text), 1, 1) if text.isdecimal() and int(text) in YEARS else None


def _with_row_unit(record: Record, report: Report) -> dict[str, Column]:
    """The entry's columns, with the unit that an ERP's unit column gives to this row's amounts."""
    row, columns = record.entry
    if "unit" not in columns:
        return columns
    unit = units.words(shown(row.at(columns["unit"].at)))
    columns = {name: column for name, column in columns.items() if name != "unit"}
    for name, column in columns.items():
        kind = column.field.kind
        if kind not in ("tonnes", "demand", "flow", "hours") or not unit:
            continue
        if not column.unit:
            columns[name] = column._replace(unit=unit)
        elif kind == "demand" and units.scale(kind, unit) not in (None, units.scale(kind, column.unit)):
            report.error(record.placed(Problem("units_conflict", {"header": column.label}), "unit"))
    return columns
