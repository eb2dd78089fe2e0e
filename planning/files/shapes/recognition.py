"""Which table a row heads, and in what shape: by its columns, and by the file's name where those leave doubt."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from planning.files.headers import WIDEST_LIST, assign, hints, is_heading, matches
from planning.files.schema import CHANGEOVERS, DEMAND, PLAN, PLANT, SETTINGS, TABLES, Table
from planning.files.shapes.block import Section, Shape, looks_dated, looks_numeric
from planning.files.sheet import Cell, Row, Sheet, is_blank, shown
from planning.files.units import words

HEADER_WITHIN = 60
_SAMPLE = 30
_NAME_IS_WORTH = 1.5  # more than one column, and less than two
_FROM, _TO = {"from", "de", "origem"}, {"to", "para", "destino"}

Found = tuple[Table, Shape]


def named_for(sheet: Sheet) -> tuple[str, ...]:
    """A workbook of many sheets is named for the whole, and says nothing of any one."""
    return hints(sheet.tab) or (hints(sheet.stem) if sheet.among <= 2 else ())


def header_at(sheet: Sheet, index: int, named: Sequence[str], *, loose: bool, alone: bool = False) -> Section | None:
    """The section that this row heads, if any. `loose` admits a blank corner; `alone` ignores the row above."""
    row, below = sheet.rows[index], sheet.rows[index + 1 : index + 1 + _SAMPLE]
    if len(row.filled) < 2 and not loose:
        return None
    header = row if alone else _completed(sheet, index)
    found = _labelled(header, below, named) or (_unlabelled(sheet, index, named) if loose else None)
    return Section(sheet, *found, header) if found else None


def nearest_miss(sheet: Sheet) -> Section | None:
    """For a sheet with no table: the header that comes closest to being one."""
    tries = [
        (score, row, table)
        for row in sheet.rows[:HEADER_WITHIN]
        for table, score in _scores(row, named_for(sheet)).items()
        if score >= 2
    ]
    if not tries:
        return None
    _, row, table = max(tries, key=lambda each: each[0])
    return Section(sheet, table, "list", row)


def lacking(table: Table, header: Row) -> list[str]:
    """The fewest columns that would complete this header."""
    present = assign(table, header.cells)
    return min(([name for name in needs if name not in present] for needs in table.needs), key=len)


def corner_order(cell: Cell) -> str | None:
    """For the corner of a from-to matrix: whether its rows are the "from" or the "to"."""
    sides = ["from" if word in _FROM else "to" for word in _all_words(cell) if word in _FROM | _TO]
    return sides[0] if len(set(sides)) == 2 else None


def _all_words(cell: Cell) -> list[str]:
    """With the fillers, as "de" is no filler here."""
    return [word for part in shown(cell).replace("\\", " ").replace("/", " ").split() for word in words(part)]


def _completed(sheet: Sheet, index: int) -> Row:
    """In a header of two rows, a column with no second-row name goes by its first."""
    row, above = sheet.rows[index], sheet.rows[index - 1]
    if above.number != row.number - 1 or len(above.filled) < 2 or _has_labels(above):
        return row
    if not any(is_heading(cell) or looks_dated(cell) for cell in row.cells[:WIDEST_LIST]):
        return row
    pairs = zip_longest(row.cells, above.cells, fillvalue="")
    return Row(row.number, [upper if cell == "" else cell for cell, upper in pairs])


def _has_labels(row: Row) -> bool:
    """As in a report's filters: "Machine:", "all", "Article:", "all"."""
    return any(shown(cell).endswith(":") for cell in row.filled) and not all(map(is_heading, row.filled))


def _labelled(header: Row, below: Sequence[Row], named: Sequence[str]) -> Found | None:
    """A header that says what its columns are."""
    if not any(map(is_heading, header.cells[:WIDEST_LIST])) or _has_labels(header):
        return None
    listed = _listed(header, named)
    dates = len(_date_columns(header))
    if listed and (listed.name in named or dates < 2):
        return listed, "list"
    if dates and (table := _across(header, named)):
        return table, "dates_across"
    if listed:
        return listed, "list"
    columns = assign(CHANGEOVERS, header.cells)
    if any(map(corner_order, header.cells[:3])) or (
        "from_article" in columns and "to_article" not in columns and _repeats_below(header, below, 1)
    ):
        return CHANGEOVERS, "from_to"
    if len(assign(SETTINGS, header.cells)) >= 4 and len(below) == 1:
        return PLANT, "settings_across"
    return _down(header, below, named)


def _listed(header: Row, named: Sequence[str]) -> Table | None:
    """A few columns make a machines table, so a near miss of a larger table must not pass for one."""
    scores = _scores(header, named)
    complete = [table for table in scores if not lacking(table, header)]
    if {DEMAND, PLAN} <= set(complete) and assign(DEMAND, header.cells)["demand_t"][1].rank > 1:
        complete.reverse()  # on a tie: date, machine, article and mere "tonnes" are a plan with its output
    best = max(complete, key=scores.__getitem__, default=None)
    if best is None or (best.name in ("machines", "articles", "plan") and scores[best] < max(scores.values())):
        return None
    return best


def _across(header: Row, named: Sequence[str]) -> Table | None:
    """Articles by date are demand, unless the name says they are something else, such as stock or production."""
    sides = {name for name, (at, _) in assign(PLAN, header.cells).items() if at < _date_columns(header)[0]}
    if "article" in sides:
        return DEMAND if "demand" in named or ("machine" not in sides and set(named) <= {"plant"}) else None
    return PLAN if "machine" in sides and "calendar" not in named else None


def _down(header: Row, below: Sequence[Row], named: Sequence[str]) -> Found | None:
    """Dates down the side, and articles or machines across."""
    columns = assign(DEMAND, header.cells)
    if "date" not in columns or {"article", "demand_t"} & columns.keys() or not below:
        return None
    at = columns["date"][0]
    if not looks_dated(below[0].at(at)) or any(matches(PLAN, shown(cell)) for cell in header.cells[at + 2 :]):
        return None
    if "machine" in assign(PLAN, header.cells) or set(named) - {"demand", "plan", "plant"}:
        return None
    cells = [cell for row in below for cell in row.cells[at + 1 :] if not is_blank(cell)]
    if not cells:
        return None
    numeric = sum(map(looks_numeric, cells)) > len(cells) / 2
    return DEMAND if "demand" in named or ("plan" not in named and numeric) else PLAN, "dates_down"


def _unlabelled(sheet: Sheet, index: int, named: Sequence[str]) -> Found | None:
    """A matrix with nothing useful in its corner."""
    header = sheet.rows[index]
    below = sheet.rows[index + 1 : index + 1 + max(len(header.cells), _SAMPLE)]
    if not below or (header.at(0) != "" and matches(SETTINGS, shown(header.at(0)))):
        return None
    if _repeats_below(header, below, 1 if "changeovers" in named else 2):
        return CHANGEOVERS, "from_to"
    if {"article", "machine"} & assign(PLAN, header.cells).keys():
        return None
    dates = _date_columns(header)
    if not dates and header.at(0) == "" and {"demand", "plan"} & set(named):
        return _down(Row(header.number, ["date", *header.cells[1:]]), below, named)
    if not dates or dates[0] == 0 or below[0].at(dates[0] - 1) == "" or set(named) - {"demand", "plan", "plant"}:
        return None
    if named and named[0] != "plant" and (len(dates) > 1 or header.at(0) == ""):
        return TABLES["demand" if "demand" in named else "plan"], "dates_across"
    cells = [row.at(column) for row in below for column in dates if not is_blank(row.at(column))]
    if len(dates) < 3 or header.at(0) != "":
        return None
    return DEMAND if sum(map(looks_numeric, cells)) > len(cells) / 2 else PLAN, "dates_across"


def _date_columns(header: Row) -> list[int]:
    """Serial numbers count only in a run of close ones, as 46,398 may just as well be kilograms."""
    dated = [at for at, cell in enumerate(header.cells) if looks_dated(cell)]
    serials = [float(text) for at in dated if re.fullmatch(r"\d{5}(\.\d+)?", text := shown(header.at(at)))]
    steps = [abs(later - earlier) for earlier, later in pairwise(serials)]
    in_a_run = all(0 < step <= 92 for step in steps) and len(serials) >= len(header.filled) / 2 - 1
    return dated if not serials or (in_a_run and (len(steps) > 1 or any(map(is_heading, header.cells)))) else []


def _repeats_below(header: Row, below: Sequence[Row], least: int) -> bool:
    """Whether the names across the top are also those down the side."""
    across = [shown(cell).casefold() for cell in header.cells[1:] if cell != ""]
    down = {shown(cell).casefold() for row in below for cell in row.cells[:1]}
    if is_heading(header.at(0)):
        down |= {shown(cell).casefold() for row in below for cell in row.cells[1:3] if not looks_numeric(cell)}
    if header.at(0) != "" and all(looks_numeric(cell) or is_blank(cell) for cell in header.cells[1:]):
        return False
    return len(set(across)) == len(across) and len(down.intersection(across)) >= max(least, min(len(across), 20) / 2)


def _scores(header: Row, named: Sequence[str]) -> dict[Table, float]:
    """How well the header fits each table: a point for each column that it knows."""
    return {
        table: len(assign(table, header.cells).keys() - {"unit"}) + _NAME_IS_WORTH * (table.name in named)
        for table in TABLES.values()
    }
