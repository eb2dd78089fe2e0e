"""Reading a matrix: demand, a plan, changeover times or colour changes, with dates or names across the top."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from planning.fields import ARTICLE, CHANGEOVERS, COLOUR_CHANGES, DEMAND, MACHINE, PLAN, UNIT, Field
from planning.files.grid import Cell, ErrorCell, Row, cell_text, is_blank
from planning.files.grid_to_table.lists import every_furnace, has_other_choices, machine_named_by
from planning.files.grid_to_table.raw_table import (
    Column,
    PlantNames,
    RawRow,
    RawTable,
    Role,
    SummedCell,
    TableRegion,
    classify_rows,
    fill_merged_cells,
    is_row_numbering,
    looks_like_date,
    looks_like_number,
    summed_column,
)
from planning.files.grid_to_table.regions import corner_order
from planning.files.grid_to_table.statuses import screen_rows
from planning.files.grid_to_table.unit_doubts import find_unit_column
from planning.files.headers import assign_columns, changeover_field_in, is_heading
from planning.files.upload import LIMITS, LimitError, UploadReport
from planning.problems import Problem
from planning.vocabulary import units
from planning.vocabulary.units import words

_SETUP, _WARMUP = CHANGEOVERS.field("setup_h"), CHANGEOVERS.field("warmup_h")
_PAIR = re.compile(r"([^/+|;]*\d[^/+|;]*?) ?[/+|;] ?(\d[^/+|;]*)")


def read_date_matrix(region: TableRegion, known: PlantNames, report: UploadReport) -> RawTable:
    """Read demand or a plan that has its dates across the top or down the side."""
    table, header = region.table, region.header
    date, name = table.field("date"), ARTICLE if table is DEMAND else MACHINE
    value = DEMAND.field("demand_t") if table is DEMAND else PLAN.field("article")
    down, across = (name, date) if region.shape == "dates_across" else (date, name)
    labelled = {key: at for key, (at, _) in assign_columns(table, header.cells).items()}
    side = labelled.get(down.name, 0) if down.name in labelled or down is date else _first_date(header) - 1
    fixed = {down.name: Column(side, region.label(side), down)}
    if "unit" in labelled:
        fixed["unit"] = Column(labelled["unit"], region.label(labelled["unit"]), UNIT)
    elif across is date:
        spare = sorted(at for at in region.filled_columns - {*labelled.values(), side} if at < _first_date(header))
        if table is DEMAND and (at := find_unit_column(region, region.body, spare, report)) is not None:
            fixed["unit"] = Column(at, region.label(at), UNIT)
    captions = [cell_text(header.at(side))]
    unit = () if "unit" in fixed else region.stated_unit(value, *captions)

    body = region.body
    if region.shape == "dates_across" and body and body[0].at(side) == "" and not _has_number(body[0]):
        body = body[1:]  # The row under the dates holds weekdays or units.
        captions.append(f"({cell_text(region.body[0].filled[-1])})")
        unit = units.unit_in_title(captions[-1]) or unit
    rows = classify_rows(region, body, [side], known, report)
    taken = {column.at for column in fixed.values()}
    if "kind" in labelled and across is date:
        kind = Column(labelled["kind"], region.label(labelled["kind"]), DEMAND.field("kind"))
        taken.add(kind.at)
        if not has_other_choices(region, kind, [row for row, role in rows if role == "part"], report):
            fixed["kind"] = kind
    for key in ("order", "customer"):
        if key in labelled and across is date:
            fixed[key] = Column(labelled[key], region.label(labelled[key]), DEMAND.field(key))
            taken.add(labelled[key])
    columns_across = (
        _date_columns(region, rows, taken, known) if across is date else _name_columns(region, side + 1, known)
    )
    values = [
        (Column(at, region.label(at), value, _split_header(header.at(at))[1] or unit), role)
        for at, role in columns_across
        if at not in taken
    ]
    raw = RawTable(region, fields={down.name, across.name, value.name}, captions=captions)
    for row, column in _data_cells(raw, rows, fixed, values, report):
        if table is PLAN or not is_blank(row.at(column.at)):
            raw.rows.append(_raw_row(region, row, fixed, column, across))
    if across is date:
        parts = [row for row, role in rows if role == "part"]
        others = sorted(region.filled_columns - taken - dict(columns_across).keys())
        raw.unread = [at for at in others if not _says_nothing(region, at, parts)]
        screen_rows(raw, parts, report)
        for at in raw.unread:
            report.note(region.problem("column_unknown", header, at))
    return raw


def read_from_to_matrix(region: TableRegion, known: PlantNames, report: UploadReport) -> RawTable:
    """Read changeovers from a matrix of old articles by new articles.

    The machine, and whether the cells hold T1 or T2, may be given by a column, the corner, a title or the file's name.
    """
    if region.table is COLOUR_CHANGES:
        return _read_colour_matrix(region, known, report)
    header = region.header
    labelled = {key: at for key, (at, _) in assign_columns(CHANGEOVERS, header.cells[:4]).items()}
    corner = next((at for at, cell in enumerate(header.cells[:3]) if corner_order(cell)), None)
    side = labelled.get("from_article", int("machine" in labelled)) if corner is None else corner
    sides = [CHANGEOVERS.field("from_article"), CHANGEOVERS.field("to_article")]
    down, across = sides[::-1] if corner_order(header.at(side)) == "to" else sides
    fixed = {down.name: Column(side, region.label(side), down)}
    if labelled.get("machine", side) != side:
        fixed["machine"] = Column(labelled["machine"], region.label(labelled["machine"]), MACHINE)
    rows = classify_rows(region, region.body, [side], known, report)
    per_row = _t1_t2_column(rows, side)
    first = max(per_row or 0, *(column.at for column in fixed.values())) + 1
    values = [(Column(at, region.label(at), _SETUP), role) for at, role in _name_columns(region, first, known)]

    corner_text = cell_text(header.at(side))
    machine = None if "machine" in fixed else machine_named_by(region, known, report, corner_text)
    stated = next(filter(None, map(changeover_field_in, (corner_text, *region.labels))), None)
    raw = RawTable(region, captions=[corner_text])
    for row, column in _data_cells(raw, rows, fixed, values, report):
        cell, label = row.at(column.at), "" if per_row is None else cell_text(row.at(per_row))
        if is_blank(cell) or cell in ("x", "X"):
            continue
        for field, part in _times_in_cell(cell, changeover_field_in(label) or stated):
            unit = region.stated_unit(field, label, corner_text)
            raw_row = _raw_row(region, row, fixed, column._replace(field=field, unit=unit), across, part)
            raw.rows.append(raw_row if machine is None else _with_name(MACHINE, machine, raw_row, header))
            raw.fields.add(field.name)
    if not stated and per_row is None and raw.fields == {_SETUP.name}:
        report.note(Problem("matrix_read_as_setup", file=region.sheet.place, row=header.number))
    return raw


def _read_colour_matrix(region: TableRegion, known: PlantNames, report: UploadReport) -> RawTable:
    """Read the days of colour changes from a matrix of old colours by new ones. An empty cell allows no change."""
    header, field = region.header, COLOUR_CHANGES.field
    furnace_at, _ = assign_columns(COLOUR_CHANGES, header.cells[:2]).get("furnace", (None, None))
    side = int(furnace_at == 0)
    sides = [field("from_colour"), field("to_colour")]
    down, across = sides[::-1] if corner_order(header.at(side)) == "to" else sides
    fixed = {down.name: Column(side, region.label(side), down)}
    if furnace_at is not None:
        fixed["furnace"] = Column(furnace_at, region.label(furnace_at), field("furnace"))
    furnace = None if "furnace" in fixed else every_furnace(region, report)
    captions = [cell_text(header.at(side))]
    unit = next(filter(units.times_in, map(units.unit_in_title, (*captions, *region.labels))), ())
    names = _name_columns(region, len(fixed), known)
    values = [(Column(at, region.label(at), field("days"), unit), role) for at, role in names]
    raw = RawTable(region, fields={"days"}, captions=captions)
    for row, column in _data_cells(
        raw, classify_rows(region, region.body, [side], known, report), fixed, values, report
    ):
        cell = row.at(column.at)
        if not (is_blank(cell) or cell in ("x", "X") or row.at(side) == header.at(column.at)):
            raw_row = _raw_row(region, row, fixed, column, across)
            raw.rows.append(raw_row if furnace is None else _with_name(field("furnace"), furnace, raw_row, header))
    return raw


def _data_cells(
    raw: RawTable,
    rows: Sequence[tuple[Row, Role]],
    fixed: dict[str, Column],
    values: Sequence[tuple[Column, Role]],
    report: UploadReport,
) -> Iterator[tuple[Row, Column]]:
    """Yield each cell of data. The rows and columns that have totals are added to `raw.lines_with_totals`."""
    parts = [column for column, role in values if role == "part"]
    if any(role != "part" for _, role in rows):
        raw.lines_with_totals += [(column.field, summed_column(rows, column)) for column, _ in values]
    for row, role in rows:
        if len(parts) < len(values):
            figures = [SummedCell(row.number, column.label, row.at(column.at), kind) for column, kind in values]
            raw.lines_with_totals.append((values[0][0].field, figures))
        if len(raw.rows) > LIMITS["rows"]:
            raise LimitError("rows", raw.region.sheet.file)
        if role == "part":
            whole = fill_merged_cells(raw.region, row, [*fixed.values(), *parts], report)
            yield from ((whole, column) for column in parts)


def _raw_row(
    region: TableRegion, row: Row, fixed: dict[str, Column], value: Column, across: Field, cell: Cell | None = None
) -> RawRow:
    """Make a row of a list out of one cell, the heading above it and the names beside it."""
    cells = [row.at(value.at) if cell is None else cell, _split_header(region.header.at(value.at))[0]]
    columns = {
        value.field.name: value._replace(at=0),
        across.name: Column(1, value.label, across, row=region.header.number),
    }
    for name, column in fixed.items():
        columns[name] = column._replace(at=len(cells))
        cells.append(row.at(column.at))
    return RawRow(Row(row.number, cells), columns)


@lru_cache(maxsize=2048)
def _split_header(cell: Cell) -> tuple[Cell, units.Words]:
    return units.split_off_unit(cell) if isinstance(cell, str) else (cell, ())


def _with_name(field: Field, name: str, raw_row: RawRow, header: Row) -> RawRow:
    raw_row.columns[field.name] = Column(len(raw_row.row.cells), "", field, row=header.number)
    raw_row.row.cells.append(name)
    return raw_row


def _has_number(row: Row) -> bool:
    return any(map(looks_like_number, row.cells))


def _first_date(header: Row) -> int:
    return next(at for at, cell in enumerate(header.cells) if looks_like_date(cell))


def _date_columns(
    region: TableRegion, rows: Sequence[tuple[Row, Role]], taken: set[int], known: PlantNames
) -> list[tuple[int, Role]]:
    """Return the columns of dates and of totals.

    A column with a mistyped date is included so that it gets refused. Skipping it would lose that day's figures.
    """
    columns_across: list[tuple[int, Role]] = []
    dates = [at for at, cell in enumerate(region.header.cells) if looks_like_date(cell)]
    for at in sorted(region.filled_columns - taken):
        heading, cells = region.header.at(at), [row.at(at) for row, role in rows if role == "part"]
        if known.is_total(heading):
            columns_across.append((at, "total"))
        elif at in dates:
            columns_across.append((at, "part"))
        elif all(map(is_blank, cells)) or (at < dates[0] and heading == "" and is_row_numbering(cells)):
            continue
        elif _meant_as_date(heading, cells, after_first=at > dates[0], before_last=at < dates[-1]):
            columns_across.append((at, "part"))
    return columns_across


def _says_nothing(region: TableRegion, at: int, rows: Sequence[Row]) -> bool:
    cells = [row.at(at) for row in rows]
    return all(map(is_blank, cells)) or (region.header.at(at) == "" and is_row_numbering(cells))


def _meant_as_date(heading: Cell, cells: Sequence[Cell], *, after_first: bool, before_last: bool) -> bool:
    if isinstance(heading, ErrorCell) or cell_text(heading).startswith(("#", *"0123456789")):
        return True
    return after_first and (before_last or heading == "") and any(map(looks_like_number, cells))


def _name_columns(region: TableRegion, first: int, known: PlantNames) -> list[tuple[int, Role]]:
    """Return the columns from `first` on that hold something, except one that just gives the day of the week."""
    columns_across: list[tuple[int, Role]] = []
    for at in sorted(region.filled_columns - set(range(first))):
        heading = region.header.at(at)
        weekday = words(cell_text(heading)) in (("weekday",), ("day",), ("dia",), ("dia", "semana"))
        if not weekday and any(row.at(at) != "" for row in region.body):
            columns_across.append((at, "total" if known.is_total(heading) else "part"))
    return columns_across


def _t1_t2_column(rows: Sequence[tuple[Row, Role]], side: int) -> int | None:
    """Return the column that says of each row whether it holds T1 or T2, if there is one."""
    for at in range(side + 2):
        if (
            at != side
            and rows
            and all(is_heading(row.at(at)) and changeover_field_in(cell_text(row.at(at))) for row, _ in rows)
        ):
            return at
    return None


def _times_in_cell(cell: Cell, field: Field | None) -> list[tuple[Field, Cell]]:
    """Return the fields that a cell gives, with their parts of it. One cell may hold both times, as in 1.5/3."""
    if isinstance(cell, str) and (pair := _PAIR.fullmatch(cell)) and "e+" not in cell.lower():
        return [(_SETUP, pair[1]), (_WARMUP, pair[2])]
    return [(field or _SETUP, cell)]
