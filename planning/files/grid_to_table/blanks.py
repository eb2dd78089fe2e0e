"""Blank cells that mean "as above", which pivot tables and Odoo's exports of orders leave."""

from __future__ import annotations

from collections.abc import Sequence

from planning.files.grid import Row
from planning.files.grid_to_table.asking import question_key, sample
from planning.files.grid_to_table.raw_table import AMOUNTS, Column, TableRegion
from planning.files.headers import LINE_PREFIX
from planning.files.questions import Option, Question
from planning.files.upload import UploadReport


def fill_down(region: TableRegion, rows: list[Row], columns: dict[str, Column], report: UploadReport) -> list[Row]:
    """Return the rows, where those that continue the row above have its date, names and status, if that is agreed.

    A row with an order number of its own continues no other, so its blank date stays an error.
    """
    if region.table.name not in AMOUNTS:
        return rows
    keys = [columns[name].at for name in region.table.keys if name in columns]
    order = [columns["order"].at] if "order" in columns else []
    of_lines = {at for at in region.filled_columns if LINE_PREFIX.match(region.heading(at))}
    of_order = sorted(region.filled_columns - of_lines) if of_lines else []
    amounts = {column.at for column in columns.values() if column.field.is_number}

    def gaps(row: Row) -> Sequence[int]:
        if of_order and all(row.at(at) == "" for at in of_order):
            return of_order
        blank = [at for at in keys if row.at(at) == ""]
        if not blank or all(row.at(at) == "" for at in amounts):
            return ()
        leading = range(next(at for at, cell in enumerate(row.cells) if cell != ""))
        has_own_order = any(row.at(at) != "" and at not in of_lines and at < min(blank) for at in order)
        return () if has_own_order and min(blank) == keys[0] else [*blank, *(at for at in leading if at not in amounts)]

    continued = {index: found for index, row in enumerate(rows) if index and (found := gaps(row))}
    needed = ((index, at) for index, found in continued.items() for at in keys if at in found)
    if first := next(((index, at) for index, at in needed if rows[index - 1].at(at) != ""), None):
        index, at = first
        options = (Option("above", "option_as_above"), Option("missing", "option_blank_is_missing"))
        shown = sample(region, [at], rows[index - 1 :])
        problem = region.problem("blank_unclear", rows[index], at)
        if report.ask(Question(question_key(region, "blanks"), problem, options, shown)) != "above":
            return rows
    filled = list(rows)
    for index, found in continued.items():
        row, above = rows[index], filled[index - 1]
        width = max(len(row.cells), max(found) + 1)
        filled[index] = Row(row.number, [(above if at in found else row).at(at) for at in range(width)])
    return filled
