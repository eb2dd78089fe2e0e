"""Cutting a sheet into tables, each with the titles above it."""

from __future__ import annotations

from planning.files.headers import hints, is_heading, matches, measure_in
from planning.files.schema import PLANT, SETTINGS
from planning.files.shapes.block import Section, looks_dated, looks_numeric
from planning.files.shapes.recognition import HEADER_WITHIN, header_at, named_for
from planning.files.sheet import Row, Sheet, shown

_MOST_TITLES = 30


def sections(sheet: Sheet) -> list[Section]:
    """Usually one; more where a report repeats its header on each page, or tables are stacked."""
    first = _first_header(sheet)
    if first is None:
        return _bare_settings(sheet)
    start, section = first
    section.titles = sheet.rows[:start]
    found = [section]
    for index in range(start + 1, len(sheet.rows)):
        if following := _next_header(sheet, index, found[-1]):
            following.titles = _titles(found[-1], following)
            found.append(following)
        else:
            found[-1].body.append(sheet.rows[index])
    return found


def _first_header(sheet: Sheet) -> tuple[int, Section] | None:
    for loose in (False, True):
        for index in range(min(len(sheet.rows), HEADER_WITHIN)):
            if section := header_at(sheet, index, named_for(sheet), loose=loose):
                return index, section
    return None


def _next_header(sheet: Sheet, index: int, current: Section) -> Section | None:
    """Far stricter than the first: a row of data taken for a header would be lost, and the rows below misread."""
    row, above = sheet.rows[index], sheet.rows[index - 1]
    if row.cells == current.header.cells and current.shape != "dates_across":
        return Section(sheet, current.table, current.shape, row)
    apart = row.number > above.number + 1 or len(above.filled) == 1
    if not apart and (current.shape == "list" or not is_heading(row.at(0))):
        return None
    named = (hints(shown(above.filled[0])) if len(above.filled) == 1 else ()) or (current.table.name,)
    section = header_at(sheet, index, named, loose=current.shape != "list", alone=True)
    if section is None or index + 1 == len(sheet.rows):
        return None
    if section.shape == "list":
        return None if any(map(looks_numeric, row.filled)) else section
    if current.shape == section.shape or (apart and is_heading(row.at(0)) and section.table is not current.table):
        return section
    return None


def _titles(previous: Section, following: Section) -> list[Row]:
    """The lone cells just above a header, which the section before took for its last rows.

    Earlier titles of the same table, and the unit or machine in them, still hold, unless they were about T1 or T2.
    """
    own: list[Row] = []
    while previous.body and len(own) < 4 and len(filled := previous.body[-1].filled) == 1:
        if previous.shape == "list" and looks_dated(filled[0]):
            break
        own.insert(0, previous.body.pop())
    earlier = list(previous.titles) if previous.table is following.table else []
    if own:
        earlier = [row for row in earlier if not any(measure_in(shown(cell)) for cell in row.filled)]
    del earlier[_MOST_TITLES // 2 : -_MOST_TITLES // 2]  # the sheet's own and the latest are those that matter
    return earlier + own


def _bare_settings(sheet: Sheet) -> list[Section]:
    """Settings and their values under no header, or under one of the planner's own."""
    least = 1 if "plant" in named_for(sheet) else 4
    for column in range(3):
        rows = [row for row in sheet.rows[:HEADER_WITHIN] if matches(SETTINGS, shown(row.at(column)))]
        rows = [row for row in rows if row.at(column + 1) != "" and not is_heading(row.at(column + 1))]
        if len(rows) >= least and any(
            looks_numeric(row.at(column + 1)) or looks_dated(row.at(column + 1)) for row in rows
        ):
            start = sheet.rows.index(rows[0])
            header = Row(rows[0].number - 1, [*[""] * column, "setting", "value"])
            return [Section(sheet, PLANT, "list", header, sheet.rows[:start], sheet.rows[start:])]
    return []
