"""Checking a file's own totals. One that does not add up means that rows are missing or were misread."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import accumulate

from planning.files.grid import Cell, ErrorCell, NumberWithUnit, cell_text, is_blank
from planning.files.grid_to_table.conventions import Conventions
from planning.files.grid_to_table.raw_table import RawTable, SummedCell
from planning.problems import Problem
from planning.vocabulary.numbers import read_number, round_off

_NESTED_WITHIN = 200


def wrong_totals(raw: RawTable, conventions: Conventions) -> Iterator[Problem]:
    """Yield a problem for each total that matches no sum, allowing for rounding. It may leave out hidden rows."""
    hidden = raw.region.sheet.hidden_rows
    for field, figures in raw.lines_with_totals:
        may_average = field.kind not in ("tonnes", "demand")
        shown = [figure for figure in figures if figure.row not in hidden]
        if hidden and not any(_mismatches(shown, conventions, may_average)):
            continue
        for figure, expected in _mismatches(figures, conventions, may_average):
            code = "total_wrong" if figure.role == "total" else "row_unnamed"
            code = "cell_error" if isinstance(figure.cell, ErrorCell) else code
            place = raw.region.sheet.place, figure.row, figure.label
            yield Problem(code, {"sum": round_off(expected)}, *place, cell_text(figure.cell))


def _mismatches(
    figures: Sequence[SummedCell], conventions: Conventions, may_average: bool
) -> Iterator[tuple[SummedCell, float]]:
    """Yield each wrong total of one row or column, with the sum that was expected.

    A total may cover everything, the group below it, or the rows above it back to any earlier total.
    """
    parts = [_number(figure.cell, conventions) if figure.role == "part" else 0.0 for figure in figures]
    if not all(map(math.isfinite, parts)):
        return  # The unreadable cells are reported when they are parsed.
    sums = [0.0, *accumulate(parts)]
    counts = [0, *accumulate(part != 0 for part in parts)]
    finest = min(map(_last_place, parts), default=1.0)
    totals = [index for index, figure in enumerate(figures) if figure.role != "part"]
    edges = [0, *totals, len(figures)]
    for position, index in enumerate(totals):
        figure = figures[index]
        if isinstance(figure.cell, ErrorCell) and figure.cell.text.startswith("#"):
            yield figure, sums[-1]
        stated = _number(figure.cell, conventions)
        if is_blank(figure.cell) or math.isnan(stated):
            continue
        spans = [(0, len(figures)), (index, edges[position + 2])]
        spans += [(start, index) for start in edges[max(position - _NESTED_WITHIN, 0) : position + 1]]
        groups = [(sums[stop] - sums[start], counts[stop] - counts[start]) for start, stop in spans]
        groups = [group for group in groups if group[1]] or [(0.0, 0)]
        if index and figures[index - 1].role == "part" and counts[index] == counts[edges[position]]:
            groups.append((0.0, 0))  # The rows just above are all 0.
        if may_average:
            groups += [(total / count, 1) for total, count in groups if count]
        # A sheet adds up exact values but shows rounded ones. The error grows with the root of their number.
        slack = 0.5 * _last_place(stated) + 1e-9 * stated
        if not any(abs(stated - total) <= slack + 0.25 * finest * math.sqrt(count) for total, count in groups):
            is_grand = len(totals) == 1 or index == len(figures) - 1
            yield figure, sums[-1] if is_grand else sums[index] - sums[edges[position]]


def _number(cell: Cell, conventions: Conventions) -> float:
    if is_blank(cell):
        return 0.0
    if isinstance(cell, float):
        return cell
    if isinstance(cell, NumberWithUnit):
        return cell.value
    number = read_number(cell) if isinstance(cell, str) else None
    if number is None or (number.point != number.comma and not (number.evidence or conventions.decimal)):
        return math.nan
    return float(getattr(number, number.evidence or conventions.decimal or "point"))


def _last_place(value: float) -> float:
    """Return the value of the last digit that is written, such as 0.01 for 3.25."""
    return 10.0 ** min(int(Decimal(f"{value:.12g}").as_tuple().exponent), 0) if math.isfinite(value) else 1.0
