"""What the workbook formats share: scattered cells, merged ranges, and numbers that a format gives meaning to."""

from __future__ import annotations

import math
import re
from datetime import date, timedelta
from functools import lru_cache
from itertools import product

from planning.files import units
from planning.files.limits import Budget
from planning.files.sheet import Cell, Measured, Row, Sheet

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm')
_LAST_SERIAL = 2_900_000


class Grid:
    """Collects a sheet's cells. Rows count from 1, columns from 0."""

    def __init__(self, file: str, tab: str, budget: Budget, hidden: bool = False) -> None:
        self._sheet, self._budget = Sheet(file, tab, hidden=hidden), budget
        self._rows: dict[int, list[Cell]] = {}
        self._ranges: list[tuple[range, range]] = []

    def put(self, row: int, column: int, cell: Cell) -> None:
        if cell == "":
            return
        cells = self._rows.get(row)
        if cells is None:
            self._budget.spend("rows", 1, self._sheet.file)
            cells = self._rows[row] = []
        if (more := column + 1 - len(cells)) > 0:
            self._budget.spend("cells", more, self._sheet.file)
            cells += [""] * more
        cells[column] = cell

    def merge(self, rows: range, columns: range) -> None:
        self._budget.spend("cells", 1, self._sheet.file)
        self._ranges.append((rows, columns))

    def sheet(self) -> Sheet:
        sheet = self._sheet
        sheet.rows = [Row(number, cells) for number, cells in sorted(self._rows.items())]
        for rows, columns in self._ranges:
            first = Row(0, self._rows.get(rows.start, [])).at(columns.start)
            if first != "":
                self._budget.spend("cells", len(rows) * len(columns), sheet.file)
                sheet.merged.update(dict.fromkeys(product(rows, columns), first))
                sheet.merged.pop((rows.start, columns.start), None)
        return sheet


def formatted(value: float, code: str, from_1904: bool = False) -> Cell:
    """A stored number as its Excel format shows it: a date, a month, a duration, a percentage or a padded code."""
    meaning = _meaning(code)
    if not math.isfinite(value) or value < 0:
        return value
    if meaning == "number":
        return measured(value, _literal_text(code))
    if meaning == "percent":
        return Measured(value * 100, "%")
    if meaning == "code":
        return f"{value:0{len(code)}.0f}" if value.is_integer() else value
    if value > _LAST_SERIAL:
        return value
    if meaning == "duration" or value < 1:
        return timedelta(seconds=round(value * 86_400, 2))
    day = (date(1904, 1, 1) if from_1904 else date(1899, 12, 30)) + timedelta(days=int(value + 1e-8))
    return f"{day:%Y-%m}" if meaning == "month" else day


def measured(value: float, unit: str) -> Cell:
    """A format may add the only word of a number's unit."""
    return Measured(value, unit) if unit and units.is_physical(unit) else value


@lru_cache(maxsize=256)
def _literal_text(code: str) -> str:
    """The text that a format puts after the number. None is taken from one that also divides by thousands."""
    after = re.fullmatch(r"[#,]*[#0](?:\.[#0]+)?((?:\"[^\"]*\"|\\.| )+)", code.partition(";")[0])
    return re.sub(r'["\\]', "", after[1]).strip() if after else ""


@lru_cache(maxsize=256)
def _meaning(code: str) -> str:
    symbols = _LITERALS.sub("", code.lower()).partition(";")[0]
    if "d" in symbols:
        return "date"
    if "y" in symbols or "mmm" in symbols:
        return "month"
    if "h" in symbols or "s" in symbols or "[m" in symbols:
        return "duration"
    if "%" in symbols:
        return "percent"
    return "code" if re.fullmatch("00+", code) else "number"
