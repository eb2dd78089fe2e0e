"""Tables with names or dates across the top: demand, plans and changeover times."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from planning.files import units
from planning.files.headers import assign, is_heading, measure_in
from planning.files.limits import LIMITS, LimitError
from planning.files.report import Report
from planning.files.schema import ARTICLE, CHANGEOVERS, DEMAND, MACHINE, PLAN, UNIT, Field
from planning.files.shapes.block import (
    Block,
    Column,
    Entry,
    Figure,
    Known,
    Section,
    is_index,
    looks_dated,
    looks_numeric,
)
from planning.files.shapes.body import Role, classified, column_tally, unmerged
from planning.files.shapes.lists import machine_of
from planning.files.shapes.recognition import corner_order
from planning.files.sheet import Broken, Cell, Row, is_blank, shown
from planning.files.units import words
from planning.problems import Problem

_SETUP, _WARMUP = CHANGEOVERS.field("setup_h"), CHANGEOVERS.field("warmup_h")
_PAIR = re.compile(r"([^/+|;]*\d[^/+|;]*?) ?[/+|;] ?(\d[^/+|;]*)")


def read_dated(section: Section, known: Known, report: Report) -> Block:
    """Demand or a plan, with its dates along either side."""
    table, header = section.table, section.header
    date, name = table.field("date"), ARTICLE if table is DEMAND else MACHINE
    value = DEMAND.field("demand_t") if table is DEMAND else PLAN.field("article")
    down, across = (name, date) if section.shape == "dates_across" else (date, name)
    labelled = {key: at for key, (at, _) in assign(table, header.cells).items()}
    side = labelled.get(down.name, 0) if down.name in labelled or down is date else _first_date(header) - 1
    fixed = {down.name: Column(side, section.label(side), down)}
    if "unit" in labelled:
        fixed["unit"] = Column(labelled["unit"], section.label(labelled["unit"]), UNIT)
    unit = () if "unit" in fixed else section.stated_unit(value, shown(header.at(side)))

    body = section.body
    if section.shape == "dates_across" and body and body[0].at(side) == "" and not _has_number(body[0]):
        body = body[1:]  # weekdays or units under the dates
        unit = units.stated_in(f"({shown(section.body[0].filled[-1])})") or unit
    rows = classified(section, body, [side], known, report)
    taken = {column.at for column in fixed.values()}
    tops = _dated_tops(section, rows, taken, known, report) if across is date else _named_tops(section, side + 1, known)
    values = [
        (Column(at, section.label(at), value, _top(header.at(at))[1] or unit), role)
        for at, role in tops
        if at not in taken
    ]
    block = Block(section, fields={down.name, across.name, value.name})
    for row, column in _cells(block, rows, fixed, values, report):
        if table is PLAN or not is_blank(row.at(column.at)):
            block.entries.append(_entry(section, row, fixed, column, across))
    return block


def read_from_to(section: Section, known: Known, report: Report) -> Block:
    """Changeovers. What the cells hold, and for which machine, is in a column, the corner, a title or a name."""
    header = section.header
    labelled = {key: at for key, (at, _) in assign(CHANGEOVERS, header.cells[:4]).items()}
    corner = next((at for at, cell in enumerate(header.cells[:3]) if corner_order(cell)), None)
    side = labelled.get("from_article", int("machine" in labelled)) if corner is None else corner
    sides = [CHANGEOVERS.field("from_article"), CHANGEOVERS.field("to_article")]
    down, across = sides[::-1] if corner_order(header.at(side)) == "to" else sides
    fixed = {down.name: Column(side, section.label(side), down)}
    if labelled.get("machine", side) != side:
        fixed["machine"] = Column(labelled["machine"], section.label(labelled["machine"]), MACHINE)
    rows = classified(section, section.body, [side], known, report)
    per_row = _measure_column(rows, side)
    first = max(per_row or 0, *(column.at for column in fixed.values())) + 1
    values = [(Column(at, section.label(at), _SETUP), role) for at, role in _named_tops(section, first, known)]

    corner_text = shown(header.at(side))
    machine = None if "machine" in fixed else machine_of(section, known, report, corner_text)
    stated = next(filter(None, map(measure_in, (corner_text, *section.labels))), None)
    block = Block(section)
    for row, column in _cells(block, rows, fixed, values, report):
        cell, label = row.at(column.at), "" if per_row is None else shown(row.at(per_row))
        if is_blank(cell) or cell in ("x", "X"):
            continue
        for field, part in _parts(cell, measure_in(label) or stated):
            unit = section.stated_unit(field, label, corner_text)
            entry = _entry(section, row, fixed, column._replace(field=field, unit=unit), across, part)
            block.entries.append(entry if machine is None else _on(machine, entry, header))
            block.fields.add(field.name)
    if not stated and per_row is None and block.fields == {_SETUP.name}:
        report.note(Problem("matrix_read_as_setup", file=section.sheet.place, row=header.number))
    return block


def _cells(
    block: Block,
    rows: Sequence[tuple[Row, Role]],
    fixed: dict[str, Column],
    values: Sequence[tuple[Column, Role]],
    report: Report,
) -> Iterator[tuple[Row, Column]]:
    """Each cell of data. The totals along either side go to the block's tallies."""
    parts = [column for column, role in values if role == "part"]
    if any(role != "part" for _, role in rows):
        block.tallies += [(column.field, column_tally(rows, column)) for column, _ in values]
    for row, role in rows:
        if len(parts) < len(values):
            figures = [Figure(row.number, column.label, row.at(column.at), kind) for column, kind in values]
            block.tallies.append((values[0][0].field, figures))
        if len(block.entries) > LIMITS["rows"]:
            raise LimitError("rows", block.section.sheet.file)
        if role == "part":
            whole = unmerged(block.section, row, [*fixed.values(), *parts], report)
            yield from ((whole, column) for column in parts)


def _entry(
    section: Section, row: Row, fixed: dict[str, Column], value: Column, across: Field, cell: Cell | None = None
) -> Entry:
    cells = [row.at(value.at) if cell is None else cell, _top(section.header.at(value.at))[0]]
    columns = {
        value.field.name: value._replace(at=0),
        across.name: Column(1, value.label, across, row=section.header.number),
    }
    for name, column in fixed.items():
        columns[name] = column._replace(at=len(cells))
        cells.append(row.at(column.at))
    return Entry(Row(row.number, cells), columns)


@lru_cache(maxsize=2048)
def _top(cell: Cell) -> tuple[Cell, units.Words]:
    return units.split_off(cell) if isinstance(cell, str) else (cell, ())


def _on(machine: str, entry: Entry, header: Row) -> Entry:
    entry.columns["machine"] = Column(len(entry.row.cells), "", MACHINE, row=header.number)
    entry.row.cells.append(machine)
    return entry


def _has_number(row: Row) -> bool:
    return any(map(looks_numeric, row.cells))


def _first_date(header: Row) -> int:
    return next(at for at, cell in enumerate(header.cells) if looks_dated(cell))


def _dated_tops(
    section: Section, rows: Sequence[tuple[Row, Role]], taken: set[int], known: Known, report: Report
) -> list[tuple[int, Role]]:
    """A mistyped date is kept, to be refused: passing its column over would lose that day's figures."""
    tops: list[tuple[int, Role]] = []
    dates = [at for at, cell in enumerate(section.header.cells) if looks_dated(cell)]
    for at in sorted(section.filled_columns - taken):
        top, cells = section.header.at(at), [row.at(at) for row, role in rows if role == "part"]
        if known.is_total(top):
            tops.append((at, "total"))
        elif at in dates:
            tops.append((at, "part"))
        elif all(map(is_blank, cells)) or (at < dates[0] and top == "" and is_index(cells)):
            continue
        elif _meant_as_date(top, cells, after_first=at > dates[0], before_last=at < dates[-1]):
            tops.append((at, "part"))
        else:
            report.note(section.problem("column_unknown", section.header, at))
    return tops


def _meant_as_date(top: Cell, cells: Sequence[Cell], *, after_first: bool, before_last: bool) -> bool:
    if isinstance(top, Broken) or shown(top).startswith(("#", *"0123456789")):
        return True
    return after_first and (before_last or top == "") and any(map(looks_numeric, cells))


def _named_tops(section: Section, first: int, known: Known) -> list[tuple[int, Role]]:
    """The columns from `first` on that hold something and are not just the day of the week."""
    tops: list[tuple[int, Role]] = []
    for at in sorted(section.filled_columns - set(range(first))):
        top = section.header.at(at)
        weekday = words(shown(top)) in (("weekday",), ("day",), ("dia",), ("dia", "semana"))
        if not weekday and any(row.at(at) != "" for row in section.body):
            tops.append((at, "total" if known.is_total(top) else "part"))
    return tops


def _measure_column(rows: Sequence[tuple[Row, Role]], side: int) -> int | None:
    """The column, if any, that says of each row whether it is T1 or T2."""
    for at in range(side + 2):
        if at != side and rows and all(is_heading(row.at(at)) and measure_in(shown(row.at(at))) for row, _ in rows):
            return at
    return None


def _parts(cell: Cell, field: Field | None) -> list[tuple[Field, Cell]]:
    """A cell may hold both times, as in 1.5/3."""
    if isinstance(cell, str) and (pair := _PAIR.fullmatch(cell)) and "e+" not in cell.lower():
        return [(_SETUP, pair[1]), (_WARMUP, pair[2])]
    return [(field or _SETUP, cell)]
