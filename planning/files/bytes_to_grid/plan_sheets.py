"""Finding a planner's edits in a plan's workbook.

The workbook has the plan twice, as a grid and as a list, and either may be edited. A hidden copy tells which one was,
and only that one goes on to be read. Workbooks that have no such copy tell by their report of the runs.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from planning.fields import PLAN
from planning.files.grid import Cell, Row, Sheet, cell_text, is_blank
from planning.files.headers import assign_columns, tables_named_in
from planning.files.upload import LIMITS, UploadReport
from planning.problems import Problem
from planning.vocabulary.periods import YearUnknownError, period_readings

REPORT_MARK = "▸"
"""A sheet whose name starts with this mark is a report for people, and is never read as a table."""

ORIGINAL_TAB = f"{REPORT_MARK} Original"
"""The hidden sheet that keeps the plan as it was written, as a list."""

EMPTY_CELL = "(empty)"
"""Stands in an empty cell of the grid. Whether that is a fault depends on the plant's calendar."""

_GRID, _LIST = ("Schedule", "Programação"), ("Plan", "Plano")
_RUNS, _IDLE = ("Runs", "Campanhas"), ("Idle machines", "Máquinas ociosas")
_CHANGEOVERS = ("Changeovers", "Trocas de fabricação")
_GUIDE = re.compile(r"(You can edit|Voc.{1,2} pode editar) .*glassplan.*")
"""The heading of the guide beside the grid. It marks the grid under any name, and in a CSV file of that sheet."""
_HEADER_WITHIN_ROWS = 10
_BRACKETED = (re.compile(r"(?P<state>[^\W\d]+) ?\((?P<name>.+)\)"), re.compile(r"(?P<name>.+?) ?\((?P<state>\w+)\)"))


class MachineDay(NamedTuple):
    """What a sheet gives a machine on a day. The names are in lower case, and a day that is unclear stays as text."""

    day: Cell
    machine: str
    article: str
    idle: bool


_Entries = dict[MachineDay, tuple[int, str, str]]
"""Each machine-day of a sheet, with the row, the column and the text of its cell."""


@dataclass(eq=False)
class PlanSheet(Sheet):
    """The sheet of a plan's workbook that counts. `original` is what the workbook was written with, if it tells."""

    original: frozenset[MachineDay] = frozenset()


def without_reports(sheets: Sequence[Sheet], report: UploadReport) -> list[Sheet]:
    """Return the sheets to read: no report, and of those that hold a workbook's plan only the one that was edited."""
    kept: list[Sheet] = []
    for file in dict.fromkeys(sheet.file for sheet in sheets):
        own = [sheet for sheet in sheets if sheet.file == file]
        if any(isinstance(sheet, PlanSheet) for sheet in own):  # An archive's members have been through here.
            kept += own
            continue
        reports = [sheet for sheet in own if sheet.tab.startswith(REPORT_MARK)]
        grids = {sheet: grid for sheet in own if (grid := _as_grid(sheet, beside_reports=bool(reports)))}
        lists = [sheet for sheet in own if (grids or reports) and _is_named(sheet, _LIST) and sheet not in grids]
        kept += [sheet for sheet in own if sheet not in (*grids, *lists, *reports)]
        if versions := dict(grids.values()) | {_tidied(sheet, sheet.rows): _listed(sheet) for sheet in lists}:
            kept.append(_edited(versions, _original(reports, versions.values(), report), report))
    return kept


def split_idle(text: str) -> tuple[str, bool]:
    """Return the article in a cell such as `JAR` or `idle (JAR)`, and whether it is idle. A mere `idle` has none."""
    for pattern in _BRACKETED:
        if (found := pattern.fullmatch(text)) and _says_idle(found["state"]):
            return found["name"].strip(), True
    return ("", True) if _says_idle(text) else (text, False)


def _edited(versions: dict[PlanSheet, _Entries], original: frozenset[MachineDay], report: UploadReport) -> PlanSheet:
    """Return the sheet that has all the edits, and report the cells at odds if none has.

    Where nothing else was done, taking days away is the edit.
    """
    edits = {sheet: entries.keys() - original for sheet, entries in versions.items()}
    chosen = max(versions, key=lambda sheet: (len(edits[sheet]), -len(versions[sheet])))
    for other in (sheet for sheet in versions if not edits[sheet] <= edits[chosen]):
        sides = {"tabs": (chosen.tab, other.tab), "both_edited": bool(original)}
        report.error(Problem("plan_sheets_differ", sides, chosen.file))
        theirs = {entry[:2]: place for entry, place in versions[other].items()}
        for entry, place in versions[chosen].items():
            if entry not in versions[other] and entry[:2] in theirs:
                row, _, value = theirs[entry[:2]]
                details = {"tab": other.tab, "row": row, "other": value}
                report.error(Problem("plan_cells_differ", details, chosen.place, *place))
    chosen.original = original
    return chosen


def _original(reports: Sequence[Sheet], versions: Iterable[_Entries], report: UploadReport) -> frozenset[MachineDay]:
    """Return the plan that the workbook was written with, or nothing if it does not tell.

    The runs may have been edited too, so they are believed only if the changeovers agree with them.
    """
    runs = _report_rows(reports, _RUNS)
    spans = [(_name(row.at(0)), _name(row.at(1)), _span(row)) for row in runs]
    days = {(day, machine, article) for machine, article, span in spans for day in span}
    if copy := next((sheet for sheet in reports if sheet.tab == ORIGINAL_TAB), None):
        original = frozenset(_listed(copy))
        untouched = days == {entry[:3] for entry in original}
    else:
        stood = {(day, _name(row.at(0))) for row in _report_rows(reports, _IDLE) for day in _span(row)}
        stood &= {entry[:2] for entries in versions for entry in entries if entry.idle}  # The others are days down.
        start = min((day for day, _, _ in days), default=None)
        starts = {(span[0], machine, article) for machine, article, span in spans if span and span[0] != start}
        changeovers = (row for row in _report_rows(reports, _CHANGEOVERS) if row.at(0) != start)
        untouched = starts == {(row.at(0), _name(row.at(1)), _name(row.at(3))) for row in changeovers}
        original = frozenset(MachineDay(*each, each[:2] in stood) for each in days if untouched)
    if runs and not untouched:
        place = next(sheet.place for sheet in reports if _is_named(sheet, _RUNS))
        report.note(Problem("plan_report_edited", file=place))
    return original


def _report_rows(reports: Sequence[Sheet], names: Sequence[str]) -> list[Row]:
    return next((sheet.rows[1:] for sheet in reports if _is_named(sheet, names)), [])


def _span(row: Row) -> list[date]:
    """Return the days of a run or of an idle stretch, whose first and last are in the third and fourth columns."""
    first, last = row.at(2), row.at(3)
    if not (isinstance(first, date) and isinstance(last, date)):
        return []
    return [first + timedelta(days=t) for t in range(min((last - first).days + 1, LIMITS["days"]))]


def _as_grid(sheet: Sheet, *, beside_reports: bool) -> tuple[PlanSheet, _Entries] | None:
    """If this is the grid of a plan's workbook, return it without its guide, and its machine-days."""
    if sheet.tab.startswith(REPORT_MARK) and not _is_named(sheet, _GRID):
        return None
    header = next((row for row in sheet.rows[:_HEADER_WITHIN_ROWS] if {"Date", "Data"} & set(row.cells[:3])), None)
    if header is None:
        return None
    side = next(at for at, cell in enumerate(header.cells) if cell in ("Date", "Data"))
    guide = {at for at, cell in enumerate(header.cells) if _GUIDE.fullmatch(cell_text(cell))}
    if not (guide or (beside_reports and _is_named(sheet, _GRID))) or "machine" in assign_columns(PLAN, header.cells):
        return None
    body = [_unmerged(sheet, row) for row in sheet.rows if row.number > header.number]
    headed = [at for at, cell in enumerate(header.cells) if at > side and cell != "" and at not in guide]
    columns = [at for at in headed if _is_machine_column([row.at(at) for row in body if row.at(side) != ""])]
    used = [index for index, row in enumerate(body) if not all(is_blank(row.at(at)) for at in columns)]
    if not used:
        return None
    # Days at either end whose cells were cleared are no longer in the plan.
    body = [row for row in body[used[0] : used[-1] + 1] if any(row.at(at) != "" for at in (side, *columns))]
    rows = [
        Row(row.number, [day, *(EMPTY_CELL if is_blank(row.at(at)) else row.at(at) for at in columns)])
        for row, day in zip(body, _days([row.at(side) for row in body]), strict=True)
    ]
    machines = [cell_text(header.at(at)) for at in columns]
    entries = {
        _entry(row.at(0), machine, cell): (row.number, machine, cell_text(cell))
        for row in rows
        for machine, cell in zip(machines, row.cells[1:], strict=True)
    }
    return _tidied(sheet, [Row(header.number, [header.at(side), *machines]), *rows]), entries


def _is_machine_column(cells: Sequence[Cell]) -> bool:
    """Tell a machine's column from one of a planner's remarks, which few days have."""
    return sum(cell != "" for cell in cells) * 2 >= len(cells) or cells[0] != ""


def _listed(sheet: Sheet) -> _Entries:
    """Return the machine-days of a list. If it was given another shape, each of its rows counts as an edit."""
    for index, header in enumerate(sheet.rows[:_HEADER_WITHIN_ROWS]):
        at = {name: column for name, (column, _) in assign_columns(PLAN, header.cells).items()}
        if {"date", "machine", "article"} <= at.keys():
            return _list_entries(header, [_unmerged(sheet, row) for row in sheet.rows[index + 1 :]], at)
    return {MachineDay(repr(row.cells), "", "", False): (row.number, "", "") for row in sheet.rows}


def _list_entries(header: Row, body: Sequence[Row], at: dict[str, int]) -> _Entries:
    entries, body = {}, [row for row in body if row.at(at["date"]) or row.at(at["machine"])]
    for row, day in zip(body, _days([row.at(at["date"]) for row in body]), strict=True):
        text, state = cell_text(row.at(at["article"])), cell_text(row.at(at["state"])) if "state" in at else ""
        if state and PLAN.field("state").choice_named(state) != "working":
            text = f"{state} ({text})"
        entries[_entry(day, row.at(at["machine"]), text)] = row.number, cell_text(header.at(at["article"])), text
    return entries


def _tidied(sheet: Sheet, rows: list[Row]) -> PlanSheet:
    """Return these rows as a sheet that is named as a plan. Hiding a plan's days does not take them out of it."""
    named = tables_named_in(sheet.tab or sheet.stem) == ("plan",)
    tab = sheet.tab.removeprefix(REPORT_MARK).strip() if named else _GRID[0]
    return PlanSheet(sheet.file, tab, rows, sheet.delimiter, merged=sheet.merged if rows is sheet.rows else {})


def _unmerged(sheet: Sheet, row: Row) -> Row:
    if not sheet.merged:
        return row
    width = max(len(each.cells) for each in (row, *sheet.rows[:_HEADER_WITHIN_ROWS]))
    return Row(row.number, [sheet.merged.get((row.number, at), row.at(at)) for at in range(width)])


def _days(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Read dates that were saved as text or numbers. The days follow each other, which tells 03/04 from 04/03."""
    try:
        readings = {cell: period_readings(cell_text(cell), None) for cell in set(cells)}
    except YearUnknownError:
        return cells
    ways = set()
    for order in ("dmy", "mdy"):
        periods = [getattr(readings[cell], order, None) for cell in cells]
        days = tuple(each.first for each in periods if each and each.length == "day")
        if len(days) == len(cells) and all((b - a).days == 1 for a, b in pairwise(sorted(set(days)))):
            ways.add(days)
    return ways.pop() if len(ways) == 1 else cells


def _entry(day: Cell, machine: Cell, cell: Cell) -> MachineDay:
    return MachineDay(day, _name(machine), *split_idle(_name(cell)))


def _name(cell: Cell) -> str:
    return cell_text(cell).casefold()


@lru_cache(maxsize=1024)
def _says_idle(text: str) -> bool:
    return PLAN.field("state").choice_named(text) == "idle"


def _is_named(sheet: Sheet, names: Sequence[str]) -> bool:
    """Say whether a sheet has one of these names, or is a copy of such a sheet, as `Schedule (2)` is."""
    return re.sub(r"[ _]\(?\d+\)?$", "", sheet.tab.removeprefix(REPORT_MARK).strip()) in names
