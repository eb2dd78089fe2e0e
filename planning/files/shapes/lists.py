"""Tables with one row for each thing and one column for each field."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from planning.files import units
from planning.files.headers import WIDEST_LIST, Match, assign, is_quantity, matches, nearest
from planning.files.report import Report
from planning.files.schema import ARTICLE, MACHINE, SETTINGS, Field, rule_named
from planning.files.shapes.block import Block, Column, Entry, Known, Section, is_index, is_numeric, looks_numeric
from planning.files.shapes.body import classified, column_tally, unmerged
from planning.files.sheet import Row, is_blank, shown
from planning.files.units import words
from planning.names import fold
from planning.plant import ANY
from planning.problems import Problem

_MACHINE_LIKE = re.compile(r"(?<![^\W_])(?:is|m|maq|linha|line)[ -]?\d+(?![^\W_])", re.IGNORECASE)
_INDEX_HEADER = re.compile(r"|#|unnamed: \d+|index|indice|id|n\W?o?\W?|row|linha|item|seq\.?")
_CALENDAR_VALUES = {"pin": ARTICLE, "furnace": SETTINGS.field("furnace_t_per_day")}


def read_list(section: Section, known: Known, report: Report) -> Block:
    table = SETTINGS if section.shape == "settings_across" else section.table
    assigned = assign(table, section.header.cells)
    rows, stated = _below_units(section, assigned)
    columns = {
        name: Column(at, section.label(at), match.field, match.unit or stated.get(name, ()))
        for name, (at, match) in assigned.items()
    }
    if "unit" not in columns and table is not SETTINGS:
        columns = {name: _with_title_unit(section, column) for name, column in columns.items()}
    keys = [columns[name].at for name in table.keys if name in columns] or [column.at for column in columns.values()]
    roles = classified(section, rows, keys, known, report)
    _note_unused(section, table.fields, columns, [row for row, role in roles if role == "part"], report)
    _note_data_above(section, columns, report)
    if "unit" not in columns:
        _check_bare_quantities(section, columns, report)

    block = Block(section, fields=set(columns))
    block.entries = [
        Entry(unmerged(section, row, columns.values(), report), columns) for row, role in roles if role == "part"
    ]
    if len(block.entries) < len(roles):
        block.tallies = [(each.field, column_tally(roles, each)) for each in columns.values() if is_numeric(each)]
    if table.name == "changeovers" and "machine" not in columns:
        _add_machine(block, columns, machine_of(section, known, report))
    elif table.name == "calendar" and "value" in columns:
        block.entries = [_with_rule_value(entry) for entry in block.entries]
    elif section.shape == "list" and table.name == "plant":
        return _as_settings(block, report)
    return block


def machine_of(section: Section, known: Known, report: Report, *nearer: str) -> str:
    """The machine that a table with no machine column is named after, or else all of them."""
    machine = ANY
    for label in (*nearer, *section.labels):
        spaced = f" {' '.join(words(label))} "
        named = [name for key, name in known.machines.items() if f" {' '.join(words(key))} " in spaced]
        if not named and re.search(r" (all machines|todas (as )?maquinas) ", spaced):
            break
        if named := named or _MACHINE_LIKE.findall(label):
            machine = max(named, key=len)
            if any(fold(name) not in fold(machine) for name in named):
                report.error(section.problem("machine_unclear", section.header, names=tuple(named)))
            break
    report.note(Problem("machine_assumed", {"machine": machine}, section.sheet.place, section.header.number))
    return machine


def _below_units(section: Section, assigned: dict[str, tuple[int, Match]]) -> tuple[list[Row], dict[str, units.Words]]:
    """The body without a first row of units, and those units by field."""
    numeric = {name: at for name, (at, match) in assigned.items() if is_numeric(Column(at, "", match.field))}
    if not section.body or any(map(looks_numeric, section.body[0].filled)):
        return section.body, {}
    first = section.body[0]
    stated = {name: words(shown(first.at(at))) for name, at in numeric.items() if not is_blank(first.at(at))}
    nameless = all(is_blank(first.at(at)) for name, (at, _) in assigned.items() if name not in numeric)
    if stated and (nameless or all(units.is_unit(word) for unit in stated.values() for word in unit)):
        return section.body[1:], stated
    return section.body, {}


def _with_title_unit(section: Section, column: Column) -> Column:
    """The cell above a header is the nearest title: "Stock (kg)" may head a group of columns."""
    if column.unit or not is_numeric(column):
        return column
    above = [shown(cell) for row in section.titles[-1:] for cell in row.cells[: column.at + 1] if cell != ""]
    return column._replace(unit=section.stated_unit(column.field, *above[-1:]))


def _note_unused(
    section: Section, fields: Sequence[Field], columns: dict[str, Column], rows: Sequence[Row], report: Report
) -> None:
    used = {column.at for column in columns.values()}
    absent = [field for field in fields if field.name not in columns and field.name != "unit"]
    for at in sorted(section.filled_columns):
        header = shown(section.header.at(at))
        if at in used or (_INDEX_HEADER.fullmatch(fold(header)) and is_index([row.at(at) for row in rows])):
            continue
        rivals = [(columns[m.field.name], m) for m in matches(section.table, header) if m.field.name in columns]
        if rivals:
            _report_rival(section, at, *rivals[0], rows, report)
        else:
            unknown = section.problem("column_unknown", section.header, at)
            report.note(replace(unknown, suggestions=nearest(header, absent)))


def _report_rival(section: Section, at: int, used: Column, match: Match, rows: Sequence[Row], report: Report) -> None:
    """Of two columns for one field the better named is read. If their names are as good, nothing says which."""
    if all(row.at(at) == row.at(used.at) for row in rows):
        return
    twin = words(shown(section.header.at(at))) == words(shown(section.header.at(used.at)))
    winner = next(each for each in matches(section.table, used.label) if each.field is match.field)
    if twin or (match.rank, match.unit) == (winner.rank, winner.unit):
        report.error(section.problem("column_twice", section.header, at))
    else:
        report.note(section.problem("column_not_used", section.header, at, used=used.label))


def _note_data_above(section: Section, columns: dict[str, Column], report: Report) -> None:
    """A sort that takes the header along leaves data above it."""
    numeric = [column.at for column in columns.values() if is_numeric(column)]
    names = [column.at for column in columns.values() if column.field.kind == "name"]
    for row in section.titles:
        is_label = shown(row.filled[0]).endswith(":")
        if not is_label and all(row.at(at) != "" for at in names) and any(looks_numeric(row.at(at)) for at in numeric):
            report.note(section.problem("row_passed_over", row))


def _check_bare_quantities(section: Section, columns: dict[str, Column], report: Report) -> None:
    """A "quantity" is taken for tonnes, unless a column of weights beside it suggests that it counts bottles."""
    for column in columns.values():
        if column.field.kind not in ("tonnes", "demand") or column.unit or not is_quantity(column.label):
            continue
        headers = map(shown, section.header.cells[:WIDEST_LIST])
        weights = [
            each for each in headers if any(m.field is column.field and m.is_bulk for m in matches(section.table, each))
        ]
        if weights:
            report.error(section.problem("quantity_unclear", section.header, column.at, other=weights[0]))
        else:
            report.note(section.problem("tonnes_assumed", section.header, column.at))


def _add_machine(block: Block, columns: dict[str, Column], machine: str) -> None:
    width = max(column.at for column in columns.values()) + 1
    columns = columns | {"machine": Column(width, "", MACHINE, row=block.section.header.number)}
    block.entries = [Entry(Row(row.number, [*map(row.at, range(width)), machine]), columns) for row, _ in block.entries]


def _with_rule_value(entry: Entry) -> Entry:
    """A calendar's value is an article or a capacity, depending on the rule."""
    field = _CALENDAR_VALUES.get(rule_named(shown(entry.row.at(entry.columns["rule"].at))) or "")
    value = entry.columns["value"]
    return Entry(entry.row, entry.columns | {"value": value._replace(field=field)}) if field else entry


def _as_settings(block: Block, report: Report) -> Block:
    """Each row becomes an entry with the one field that it names."""
    section, settings = block.section, Block(block.section)
    for row, columns in block.entries:
        label, value = shown(row.at(columns["setting"].at)), columns["value"]
        if found := matches(SETTINGS, label):
            field, unit, _ = found[0]
            beside = words(shown(row.at(columns["unit"].at))) if "unit" in columns else ()
            unit = unit or units.without_asides(beside)
            settings.entries.append(Entry(row, {field.name: Column(value.at, value.label, field, unit)}))
            settings.fields.add(field.name)
        elif row.at(value.at) != "":
            unknown = section.problem("setting_unknown", row, columns["setting"].at)
            report.note(replace(unknown, suggestions=nearest(label, SETTINGS.fields)))
    return settings
