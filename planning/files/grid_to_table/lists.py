"""Reading a list: a table with one column for each field."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from planning.fields import CALENDAR_RULES, COLOUR_CHANGES, MACHINE, SETTINGS, Field, calendar_rule_named
from planning.files.grid import Row, cell_text, is_blank
from planning.files.grid_to_table.blanks import fill_down
from planning.files.grid_to_table.choosing import ColumnChoice
from planning.files.grid_to_table.contents import is_date, is_text, mostly
from planning.files.grid_to_table.meanings import OF_COUNT, is_place
from planning.files.grid_to_table.raw_table import (
    Column,
    PlantNames,
    RawRow,
    RawTable,
    TableRegion,
    classify_rows,
    fill_merged_cells,
    is_row_numbering,
    looks_like_date,
    looks_like_number,
    summed_column,
)
from planning.files.grid_to_table.statuses import screen_rows
from planning.files.headers import HeaderMatch, header_words, match_header, suggest_header
from planning.files.upload import UploadReport
from planning.names import fold
from planning.plant import ANY
from planning.problems import Problem
from planning.vocabulary import units
from planning.vocabulary.units import words

_MACHINE_LIKE = re.compile(r"(?<![^\W_])(?:is|m|maq|linha|line)[ -]?\d+(?![^\W_])", re.IGNORECASE)
_INDEX_HEADER = re.compile(r"|#|unnamed: \d+|index|indice|id|n\W?o?\W?|row|linha|item|seq\.?")


def read_list(region: TableRegion, known: PlantNames, report: UploadReport) -> RawTable:
    table = SETTINGS if region.shape == "settings_across" else region.table
    assigned = region.assigned
    rows, unit_row = _split_off_unit_row(region, assigned)
    columns = {name: Column(at, region.label(at), match.field, match.unit) for name, (at, match) in assigned.items()}
    keys = [columns[name].at for name in table.keys if name in columns] or [column.at for column in columns.values()]
    roles = classify_rows(region, rows, keys, known, report)
    parts = [row for row, role in roles if role == "part"]
    foreign = {name: each for name, each in columns.items() if has_other_choices(region, each, parts, report)}
    choice = ColumnChoice(region, parts, {name: columns[name] for name in columns if name not in foreign}, report)
    choice.settle(known)
    columns = {name: _with_unit_below(column, unit_row) for name, column in choice.columns.items()}
    if "unit" not in columns and table is not SETTINGS:
        columns = {name: _with_title_unit(region, column) for name, column in columns.items()}
    _note_data_above(region, columns, report)

    raw = RawTable(region, fields={name for name in columns if not columns[name].sign}, unread=choice.unread)
    parts = [fill_merged_cells(region, row, columns.values(), report) for row in parts]
    parts = fill_down(region, parts, columns, report)
    raw.rows = [RawRow(row, columns) for row in parts]
    raw.deliveries = {name: _with_unit_below(column, unit_row) for name, column in choice.deliveries().items()}
    if "stock_t" in columns:
        raw.date_column = next((at for at in raw.unread if _dates_count(region, parts, at)), None)
    screen_rows(raw, parts, report)
    noted = {*choice.settled, raw.date_column, *(column.at for column in foreign.values())}
    _note_unused(region, table.fields, columns, [at for at in raw.unread if at not in noted], parts, report)
    has_one_unit = "unit" not in columns or len({row.at(columns["unit"].at) for row in parts}) < 2
    if len(parts) < len(roles) and has_one_unit:
        raw.lines_with_totals = [
            (each.field, summed_column(roles, each)) for each in columns.values() if each.field.is_number
        ]
    if table.name == "changeovers" and "machine" not in columns:
        _add_column(raw, columns, MACHINE, machine_named_by(region, known, report))
    elif table is COLOUR_CHANGES and "furnace" not in columns:
        _add_column(raw, columns, table.field("furnace"), every_furnace(region, report))
    elif table.name == "calendar" and "value" in columns:
        raw.rows = [_with_rule_value(raw_row) for raw_row in raw.rows]
    elif region.shape == "list" and table.name == "plant":
        return _as_settings(raw, report)
    return raw


def machine_named_by(region: TableRegion, known: PlantNames, report: UploadReport, *nearer: str) -> str:
    """Return the machine that a changeover table without a machine column is named after, or `ANY` if there is none."""
    machine = ANY
    for label in (*nearer, *region.labels):
        spaced = f" {' '.join(words(label))} "
        named = [name for key, name in known.machines.items() if f" {' '.join(words(key))} " in spaced]
        if not named and re.search(r" (all machines|todas (as )?maquinas) ", spaced):
            break
        if named := named or _MACHINE_LIKE.findall(label):
            machine = max(named, key=len)
            if any(fold(name) not in fold(machine) for name in named):
                report.error(region.problem("machine_unclear", region.header, names=tuple(named)))
            break
    report.note(Problem("machine_assumed", {"machine": machine}, region.sheet.place, region.header.number))
    return machine


def every_furnace(region: TableRegion, report: UploadReport) -> str:
    """Return the furnace of colour changes that have no column for it, and note that."""
    report.note(Problem("furnace_assumed", file=region.sheet.place, row=region.header.number))
    return ANY


def has_other_choices(region: TableRegion, column: Column, rows: Sequence[Row], report: UploadReport) -> bool:
    """Say whether a column such as "type" or "status" holds something else than its field's choices, and note that.

    Exports use those headers for all sorts of things. Only under the field's own name is another value an error.
    """
    field = column.field
    if not field.choices or header_words(column.label) == (field.name,):
        return False
    examples = {cell_text(row.at(column.at)): row for row in reversed(rows) if not is_blank(row.at(column.at))}
    others = [row for text, row in examples.items() if field.choice_named(text) is None]
    if others:
        first = min(others, key=lambda row: row.number)
        report.note(region.problem("choices_not_read", first, column.at, field=field.name))
    return bool(others)


def _dates_count(region: TableRegion, rows: Sequence[Row], at: int) -> bool:
    """Say whether a column gives the day of a stock count. A number is an Excel date only under the word "date"."""
    header = region.heading(at)
    test = looks_like_date if {"date", "data", "dt"} & set(words(header)) else is_date
    return OF_COUNT.covers(header) and mostly(rows, at, test)


def _split_off_unit_row(region: TableRegion, assigned: dict[str, tuple[int, HeaderMatch]]) -> tuple[list[Row], Row]:
    """If the row under the header holds units, return the body without it, and that row. Otherwise it is empty."""
    numeric = {name: at for name, (at, match) in assigned.items() if match.field.is_number}
    if region.body and not any(map(looks_like_number, region.body[0].filled)):
        first = region.body[0]
        stated = [words(cell_text(first.at(at))) for at in numeric.values() if not is_blank(first.at(at))]
        nameless = all(is_blank(first.at(at)) for name, (at, _) in assigned.items() if name not in numeric)
        if stated and (nameless or all(units.is_unit(word) for unit in stated for word in unit)):
            return region.body[1:], first
    return region.body, Row(0, [])


def _with_unit_below(column: Column, unit_row: Row) -> Column:
    if not column.field.is_number:
        return column
    return column._replace(
        unit=units.with_multiplier_of(column.unit, units.read_code(cell_text(unit_row.at(column.at))))
    )


def _with_title_unit(region: TableRegion, column: Column) -> Column:
    """Give a column the unit of a title. The cell above its header counts first, as it may head a group of columns."""
    if column.unit or not column.field.is_number:
        return column
    above = [cell_text(cell) for row in region.titles[-1:] for cell in row.cells[: column.at + 1] if cell != ""]
    return column._replace(unit=region.stated_unit(column.field, *above[-1:]))


def _note_unused(
    region: TableRegion,
    fields: Sequence[Field],
    columns: dict[str, Column],
    unread: Sequence[int],
    rows: Sequence[Row],
    report: UploadReport,
) -> None:
    """Report each of the `unread` columns, unless it only numbers the rows or says where stock lies."""
    absent = [field for field in fields if field.name not in (*columns, "unit") and not field.choices]
    for at in unread:
        header = region.heading(at)
        if _INDEX_HEADER.fullmatch(fold(header)) and is_row_numbering([row.at(at) for row in rows]):
            continue
        if "stock_t" in columns and is_place(header):
            continue
        same_field = [(columns[m.field.name], m) for m in match_header(region.table, header) if m.field.name in columns]
        if same_field:
            _report_second_column(region, at, *same_field[0], rows, report)
        else:
            unknown = region.problem("column_unknown", region.header, at)
            lacks_figures = mostly(rows, at, is_date) or mostly(rows, at, is_text)
            fitting = [field for field in absent if not (field.is_number and lacks_figures)]
            report.note(replace(unknown, suggestions=suggest_header(header, fitting)))


def _report_second_column(
    region: TableRegion, at: int, used: Column, match: HeaderMatch, rows: Sequence[Row], report: UploadReport
) -> None:
    """Report a second column for one field. It is an error if neither header is better, as then nothing decides.

    ERPs give both the code and the name of an article or a customer, and there the first will do.
    """
    if all(row.at(at) == row.at(used.at) for row in rows):
        return
    twin = words(cell_text(region.header.at(at))) == words(cell_text(region.header.at(used.at)))
    ties = any(each == match for each in match_header(region.table, used.label)) and used.field.name != "article"
    if (twin or ties) and used.field.name not in ("order", "customer"):
        report.error(region.problem("column_twice", region.header, at))
    else:
        report.note(region.problem("column_not_used", region.header, at, used=used.label))


def _note_data_above(region: TableRegion, columns: dict[str, Column], report: UploadReport) -> None:
    """Warn of data above the header, which is what sorting a sheet together with its header leaves."""
    numeric = [column.at for column in columns.values() if column.field.is_number]
    names = [column.at for column in columns.values() if column.field.kind == "name"]
    for row in region.titles:
        is_label = cell_text(row.filled[0]).endswith(":")
        if (
            not is_label
            and all(row.at(at) != "" for at in names)
            and any(looks_like_number(row.at(at)) for at in numeric)
        ):
            report.note(region.problem("row_passed_over", row))


def _add_column(raw: RawTable, columns: dict[str, Column], field: Field, name: str) -> None:
    """Give every row a column that holds this name."""
    width = max(column.at for column in columns.values()) + 1
    columns = columns | {field.name: Column(width, "", field, row=raw.region.header.number)}
    raw.rows = [RawRow(Row(row.number, [*map(row.at, range(width)), name]), columns) for row, _ in raw.rows]


def _with_rule_value(raw_row: RawRow) -> RawRow:
    """Choose the field as which a calendar row's value is read, since that depends on the row's rule."""
    rule = calendar_rule_named(cell_text(raw_row.row.at(raw_row.columns["rule"].at)))
    field = CALENDAR_RULES[rule].value if rule else None
    value = raw_row.columns["value"]
    return RawRow(raw_row.row, raw_row.columns | {"value": value._replace(field=field)}) if field else raw_row


def _as_settings(raw: RawTable, report: UploadReport) -> RawTable:
    """Turn rows of setting and value into rows that each hold the one field that they name."""
    region, settings = raw.region, RawTable(raw.region)
    for row, columns in raw.rows:
        label, value = cell_text(row.at(columns["setting"].at)), columns["value"]
        if found := match_header(SETTINGS, label):
            field, unit, _ = found[0]
            beside = words(cell_text(row.at(columns["unit"].at))) if "unit" in columns else ()
            unit = units.with_multiplier_of(unit, units.without_asides(field.kind, beside))
            settings.rows.append(RawRow(row, {field.name: Column(value.at, value.label, field, unit)}))
            settings.fields.add(field.name)
        elif row.at(value.at) != "":
            unknown = region.problem("setting_unknown", row, columns["setting"].at)
            report.note(replace(unknown, suggestions=suggest_header(label, SETTINGS.fields)))
    return settings
