"""Settling numbers that a spreadsheet shows in thousands: a cell that holds 120000 and shows 120.0 may mean either."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from planning.files.grid import Row, ScaledNumber
from planning.files.grid_to_table.asking import question_key, sample
from planning.files.grid_to_table.raw_table import Column, RawTable
from planning.files.questions import Option, Question
from planning.files.upload import UploadReport
from planning.problems import Problem
from planning.vocabulary.numbers import round_off


def settle_scaled(raw_tables: Iterable[RawTable], report: UploadReport) -> None:
    """Ask which reading is meant wherever such a number is read, and put the shown ones in their cells if so."""
    for raw in raw_tables:
        found: dict[tuple[str, int], list[tuple[Row, Column, ScaledNumber]]] = defaultdict(list)
        for row, columns in raw.rows:
            if ScaledNumber in map(type, row.cells):
                for column in columns.values():
                    if column.field.is_number and isinstance(cell := row.at(column.at), ScaledNumber):
                        found[column.field.name, cell.scale].append((row, column, cell))
        for cells in found.values():
            if report.ask(_question(raw, *cells[0])) == "shown":
                for row, column, cell in cells:
                    row.cells[column.at] = round_off(cell / cell.scale)


def _question(raw: RawTable, row: Row, column: Column, cell: ScaledNumber) -> Question:
    figures = {"shown": cell / cell.scale, "stored": float(cell)}
    problem = Problem("number_scaled", figures, raw.region.sheet.place, row.number, column.label, f"{cell:.15g}")
    options = tuple(Option(name, f"option_{name}", {"figure": figure}) for name, figure in figures.items())
    key = question_key(raw.region, "scale", column.field.name, str(cell.scale))
    return Question(key, problem, options, sample(raw.region))
