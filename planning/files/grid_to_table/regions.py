"""Finding the tables in a sheet: where each starts, which table it is, and what shape it has.

A table is recognised by its columns. The name of the file or sheet decides only where those leave doubt.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from planning.fields import (
    CHANGEOVERS,
    COLOUR_CHANGES,
    DEMAND,
    FURNACES,
    PLAN,
    PLANT,
    PRODUCED,
    SETTINGS,
    TABLES,
    TableSpec,
)
from planning.files.grid import Cell, Row, Sheet, cell_text, is_blank
from planning.files.grid_to_table import meanings
from planning.files.grid_to_table.raw_table import Shape, TableRegion, is_lone_date, looks_like_date, looks_like_number
from planning.files.headers import (
    WIDEST_LIST,
    assign_columns,
    changeover_field_in,
    is_heading,
    match_header,
    mentions_colour,
    tables_named_in,
)
from planning.vocabulary.units import words

_MOST_TITLES = 30
_HEADER_WITHIN_ROWS = 60
_SAMPLE_ROWS = 30
_NAME_SCORE = 1.5  # A file's name counts for more than one known column, and for less than two.
_FROM, _TO = {"from", "de", "origem"}, {"to", "para", "destino"}
_TableAndShape = tuple[TableSpec, Shape]


def find_regions(sheet: Sheet) -> list[TableRegion]:
    """Cut a sheet into its tables. There are several if tables are stacked, or a header is repeated on each page."""
    first = _first_header(sheet)
    return _headless_settings(sheet) if first is None else regions_from(*first)


def regions_from(start: int, region: TableRegion) -> list[TableRegion]:
    """Fill in a sheet's first region, whose header is the row at `start`, and return it with those that follow."""
    sheet = region.sheet
    region.titles = sheet.rows[:start]
    found = [region]
    for index in range(start + 1, len(sheet.rows)):
        if following := _next_header(sheet, index, found[-1]):
            following.titles = _take_titles(found[-1], following)
            found.append(following)
        else:
            found[-1].body.append(sheet.rows[index])
    return found


def _first_header(sheet: Sheet) -> tuple[int, TableRegion] | None:
    for loose in (False, True):
        for index in range(min(len(sheet.rows), _HEADER_WITHIN_ROWS)):
            if region := _region_at(sheet, index, tables_named_by(sheet), loose=loose):
                return index, region
    return None


def _next_header(sheet: Sheet, index: int, current: TableRegion) -> TableRegion | None:
    """Return the region that a later row starts, if it is a header.

    This is far stricter than for the first header. A row of data that was taken for a header would be lost, and the
    rows below it misread.
    """
    row, above = sheet.rows[index], sheet.rows[index - 1]
    if row.cells == current.header.cells and current.shape != "dates_across":
        return replace(current, header=row, titles=[], body=[], unit_titles={})
    apart = row.number > above.number + 1 or len(above.filled) == 1
    if not apart and (current.shape == "list" or not is_heading(row.at(0))):
        return None
    named = (tables_named_in(cell_text(above.filled[0])) if len(above.filled) == 1 else ()) or (current.table.name,)
    region = _region_at(sheet, index, named, loose=current.shape != "list", alone=True)
    if region is None or index + 1 == len(sheet.rows):
        return None
    if region.shape == "list":
        return None if any(map(looks_like_number, row.filled)) else region
    if current.shape == region.shape or (apart and is_heading(row.at(0)) and region.table is not current.table):
        return region
    return None


def _take_titles(previous: TableRegion, following: TableRegion) -> list[Row]:
    """Return the titles of a later region, taking the lone cells just above its header off the region before it.

    Earlier titles of the same table still apply, with the unit or the machine that they name. A title about T1 or T2 is
    the exception, as the new title replaces it.
    """
    own: list[Row] = []
    while previous.body and len(own) < 4 and len(filled := previous.body[-1].filled) == 1:
        if previous.shape == "list" and is_lone_date(previous, filled[0]):
            break
        own.insert(0, previous.body.pop())
    earlier = list(previous.titles) if previous.table is following.table else []
    if own:
        earlier = [row for row in earlier if not any(changeover_field_in(cell_text(cell)) for cell in row.filled)]
    del earlier[_MOST_TITLES // 2 : -_MOST_TITLES // 2]  # Only the first and the latest titles matter.
    return earlier + own


def _headless_settings(sheet: Sheet) -> list[TableRegion]:
    """Find settings and their values that are listed under no header, or under one of the planner's own invention."""
    least = 1 if "plant" in tables_named_by(sheet) else 4
    for column in range(3):
        rows = [row for row in sheet.rows[:_HEADER_WITHIN_ROWS] if match_header(SETTINGS, cell_text(row.at(column)))]
        rows = [row for row in rows if row.at(column + 1) != "" and not is_heading(row.at(column + 1))]
        if len(rows) >= least and any(
            looks_like_number(row.at(column + 1)) or looks_like_date(row.at(column + 1)) for row in rows
        ):
            start = sheet.rows.index(rows[0])
            header = Row(rows[0].number - 1, [*[""] * column, "setting", "value"])
            return [TableRegion(sheet, PLANT, "list", header, sheet.rows[:start], sheet.rows[start:])]
    return []


def tables_named_by(sheet: Sheet) -> tuple[str, ...]:
    """Return the tables that a sheet's name points to, or else its file's name.

    The name of a workbook with many sheets describes the whole, so it is not used for any one of them.
    """
    return tables_named_in(sheet.tab) or (tables_named_in(sheet.stem) if sheet.sheets_in_file <= 2 else ())


def _region_at(
    sheet: Sheet, index: int, named: Sequence[str], *, loose: bool, alone: bool = False
) -> TableRegion | None:
    """Return the region that a row is the header of, if any.

    Args:
        sheet: The sheet.
        index: The row's position in `sheet.rows`.
        named: The tables that the sheet's name or a title points to.
        loose: Whether to accept a matrix whose corner says nothing.
        alone: Whether to ignore the row above, which could be the upper half of the header.
    """
    row, below = sheet.rows[index], sheet.rows[index + 1 : index + 1 + _SAMPLE_ROWS]
    if len(row.filled) < 2 and not loose:
        return None
    header = row if alone else _with_upper_row(sheet, index)
    found = _table_by_headers(header, below, named) or (_table_by_content(sheet, index, named) if loose else None)
    return TableRegion(sheet, *found, header) if found else None


def closest_header(sheet: Sheet) -> TableRegion | None:
    """Return the row of a sheet that comes closest to being a header, so that an error can say what it lacks."""
    tries = [
        (score, row, table)
        for row in sheet.rows[:_HEADER_WITHIN_ROWS]
        for table, score in _scores(row, tables_named_by(sheet)).items()
        if score >= 2
    ]
    if not tries:
        return None
    _, row, table = max(tries, key=lambda each: each[0])
    return TableRegion(sheet, table, "list", row)


def missing_columns(table: TableSpec, header: Row) -> list[str]:
    """Return the fewest columns that would complete this header."""
    present = assign_columns(table, header.cells)
    return min(([name for name in sufficient if name not in present] for sufficient in table.sufficient), key=len)


def corner_order(cell: Cell) -> str | None:
    """Read the corner of a from-to matrix.

    Return `from` or `to` for what its rows are, or `None` for any other cell.
    """
    sides = ["from" if word in _FROM else "to" for word in _all_words(cell) if word in _FROM | _TO]
    return sides[0] if len(set(sides)) == 2 else None


def _all_words(cell: Cell) -> list[str]:
    """Return the words of a corner cell, including "de", which `words` would drop as a filler."""
    return [word for part in cell_text(cell).replace("\\", " ").replace("/", " ").split() for word in words(part)]


def _with_upper_row(sheet: Sheet, index: int) -> Row:
    """Complete a header of two rows: a column with no name in the lower row takes the name above it."""
    row, above = sheet.rows[index], sheet.rows[index - 1]
    if above.number != row.number - 1 or len(above.filled) < 2 or _has_labels(above):
        return row
    if not any(is_heading(cell) or looks_like_date(cell) for cell in row.cells[:WIDEST_LIST]):
        return row
    pairs = zip_longest(row.cells, above.cells, fillvalue="")
    return Row(row.number, [upper if cell == "" else cell for cell, upper in pairs])


def _has_labels(row: Row) -> bool:
    """Say whether a row lists a report's filters, such as "Machine:", "all", "Article:", "all"."""
    return any(cell_text(cell).endswith(":") for cell in row.filled) and not all(map(is_heading, row.filled))


def _table_by_headers(header: Row, below: Sequence[Row], named: Sequence[str]) -> _TableAndShape | None:
    """Recognise a table and its shape from a header that names its columns."""
    if not any(map(is_heading, header.cells[:WIDEST_LIST])) or _has_labels(header):
        return None
    listed = _list_table(header, named)
    dates = len(_date_columns(header))
    if listed and (listed.name in named or dates < 2):
        return listed, "list"
    if dates and (table := _table_with_dates_across(header, named)):
        return table, "dates_across"
    if listed:
        return listed, "list"
    columns = assign_columns(CHANGEOVERS, header.cells)
    if any(map(corner_order, header.cells[:3])) or (
        "from_article" in columns and "to_article" not in columns and _repeats_below(header, below, 1)
    ):
        return _from_to_table(header, named), "from_to"
    if len(assign_columns(SETTINGS, header.cells)) >= 4 and len(below) == 1:
        return PLANT, "settings_across"
    return _table_with_dates_down(header, below, named)


def _from_to_table(header: Row, named: Sequence[str]) -> TableSpec:
    return COLOUR_CHANGES if "colour_changes" in named or mentions_colour(header.at(0)) else CHANGEOVERS


def _list_table(header: Row, named: Sequence[str]) -> TableSpec | None:
    """Return the table that this header is a complete list of.

    Two columns are enough for a machines table, so a larger table that lacks a column must not be taken for one.
    """
    scores = _scores(header, named)
    complete = [table for table in scores if not missing_columns(table, header)]
    if {DEMAND, PLAN} <= set(complete) and assign_columns(DEMAND, header.cells)["demand_t"][1].rank > 1:
        complete.reverse()  # On a tie, date, machine, article and mere "tonnes" are a plan with its output.
    best = max(complete, key=scores.__getitem__, default=None)
    needs_few_columns = best and best.name in ("machines", "articles", "furnaces", "plan")
    if best is DEMAND and PRODUCED.name in named:
        needs_few_columns = True  # Output that lacks its machines must not replace the demand.
    return None if best is None or (needs_few_columns and scores[best] < max(scores.values())) else best


def _table_with_dates_across(header: Row, named: Sequence[str]) -> TableSpec | None:
    """Recognise a matrix with dates across the top.

    Articles by date are demand, unless the name points to something else, such as stock. Machines by date are a plan.
    """
    sides = {name for name, (at, _) in assign_columns(PLAN, header.cells).items() if at < _date_columns(header)[0]}
    if "article" in sides:
        return DEMAND if "demand" in named or ("machine" not in sides and set(named) <= {"plant"}) else None
    return PLAN if "machine" in sides and "calendar" not in named else None


def _table_with_dates_down(header: Row, below: Sequence[Row], named: Sequence[str]) -> _TableAndShape | None:
    """Recognise a matrix with dates down the side, and articles or machines across the top."""
    columns = assign_columns(DEMAND, header.cells)
    if "date" not in columns or {"article", "demand_t"} & columns.keys() or not below:
        return None
    at = columns["date"][0]
    if not looks_like_date(below[0].at(at)) or any(
        match_header(PLAN, cell_text(cell)) for cell in header.cells[at + 2 :]
    ):
        return None
    if "machine" in assign_columns(PLAN, header.cells) or set(named) - {"demand", "plan", "plant"}:
        return None
    cells = [cell for row in below for cell in row.cells[at + 1 :] if not is_blank(cell)]
    if not cells:
        return None
    numeric = sum(map(looks_like_number, cells)) > len(cells) / 2
    return DEMAND if "demand" in named or ("plan" not in named and numeric) else PLAN, "dates_down"


def _table_by_content(sheet: Sheet, index: int, named: Sequence[str]) -> _TableAndShape | None:
    """Recognise a matrix whose corner says nothing, by what its cells hold and by the name of its sheet."""
    header = sheet.rows[index]
    below = sheet.rows[index + 1 : index + 1 + max(len(header.cells), _SAMPLE_ROWS)]
    if not below or (header.at(0) != "" and match_header(SETTINGS, cell_text(header.at(0)))):
        return None
    if _repeats_below(header, below, 1 if {"changeovers", "colour_changes"} & set(named) else 2):
        return _from_to_table(header, named), "from_to"
    if {"article", "machine"} & assign_columns(PLAN, header.cells).keys():
        return None
    dates = _date_columns(header)
    if not dates and header.at(0) == "" and {"demand", "plan"} & set(named):
        return _table_with_dates_down(Row(header.number, ["date", *header.cells[1:]]), below, named)
    if not dates or dates[0] == 0 or below[0].at(dates[0] - 1) == "" or set(named) - {"demand", "plan", "plant"}:
        return None
    if named and named[0] != "plant" and (len(dates) > 1 or header.at(0) == ""):
        return TABLES["demand" if "demand" in named else "plan"], "dates_across"
    cells = [row.at(column) for row in below for column in dates if not is_blank(row.at(column))]
    if len(dates) < 3 or header.at(0) != "":
        return None
    return DEMAND if sum(map(looks_like_number, cells)) > len(cells) / 2 else PLAN, "dates_across"


def _date_columns(header: Row) -> list[int]:
    """Return the columns that a date heads.

    Excel serial numbers count only in a run of close ones, since 46,398 could just as well be kilograms.
    """
    dated = [at for at, cell in enumerate(header.cells) if looks_like_date(cell)]
    serials = [float(text) for at in dated if re.fullmatch(r"\d{5}(\.\d+)?", text := cell_text(header.at(at)))]
    steps = [abs(later - earlier) for earlier, later in pairwise(serials)]
    in_a_run = all(0 < step <= 92 for step in steps) and len(serials) >= len(header.filled) / 2 - 1
    return dated if not serials or (in_a_run and (len(steps) > 1 or any(map(is_heading, header.cells)))) else []


def _repeats_below(header: Row, below: Sequence[Row], least: int) -> bool:
    """Say whether the names across the top also run down the side, as in a from-to matrix."""
    across = [cell_text(cell).casefold() for cell in header.cells[1:] if cell != ""]
    down = {cell_text(cell).casefold() for row in below for cell in row.cells[:1]}
    if is_heading(header.at(0)):
        down |= {cell_text(cell).casefold() for row in below for cell in row.cells[1:3] if not looks_like_number(cell)}
    if header.at(0) != "" and all(looks_like_number(cell) or is_blank(cell) for cell in header.cells[1:]):
        return False
    return len(set(across)) == len(across) and len(down.intersection(across)) >= max(least, min(len(across), 20) / 2)


def _scores(header: Row, named: Sequence[str]) -> dict[TableSpec, float]:
    """Score how well the header fits each table: a point for each known column, and a bonus if the name agrees.

    A unit, a furnace, a colour or a customer earns no point as an optional column, because any table may have one.
    """
    scores = {}
    for table in TABLES.values():
        found = [match.field for _, match in assign_columns(table, header.cells).values()]
        if table is PRODUCED and table.name not in named and not _says_made(header):
            continue
        if not table.site or table.name in named or (found and _is_site_header(table, header)):
            points = sum(field.name != "unit" and not (field.site or field.extra) for field in found)
            scores[table] = points + _NAME_SCORE * (table.name in named)
    return scores


def _says_made(header: Row) -> bool:
    """Say whether a header has a column of what was really made. A mere "output" may be that of a plan."""
    columns = assign_columns(PRODUCED, header.cells)
    return "good_t" in columns and meanings.MADE(cell_text(header.at(columns["good_t"][0])))


def _is_site_header(table: TableSpec, header: Row) -> bool:
    """Say whether a header that no name points to can be that of the furnaces or of the colour changes.

    Their columns are common words. "From, to, days" may list holidays, and "date, furnace, colour" is a log.
    """
    cells = header.cells[:WIDEST_LIST]
    if {"date", "machine", "article"} & assign_columns(PLAN, cells).keys():
        return False
    has_furnace = "furnace" in assign_columns(COLOUR_CHANGES, cells)
    if table is FURNACES:
        return has_furnace
    return any(map(mentions_colour, cells)) or (has_furnace and not missing_columns(table, header))
