"""What the cells of a column look like, whatever its header says."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import islice, pairwise

from planning.files.grid import Cell, NumberWithUnit, Row, cell_text, is_blank
from planning.files.grid_to_table.raw_table import looks_like_date
from planning.names import fold
from planning.vocabulary.numbers import read_clock_hours, read_number

_ENOUGH, _MOST_COMPARED = 200, 5000
_MOST = 0.7
_NO = frozenset(("", "-", "n", "no", "nao", "false", "falso", "0", "0.0", "00"))
_YES = frozenset(("x", "*", "y", "s", "yes", "sim", "true", "verdadeiro", "1"))


def mostly(rows: Sequence[Row], at: int, test: Callable[[Cell], bool], share: float = _MOST) -> bool:
    """Say whether most of a column's first filled cells pass a test. An empty column passes none."""
    cells = list(islice((cell for row in rows if not is_blank(cell := row.at(at))), _ENOUGH))
    return bool(cells) and sum(map(test, cells)) >= share * len(cells)


def is_figure(cell: Cell) -> bool:
    """Say whether a cell could be an amount or a time. A number with leading zeros is a code."""
    if not isinstance(cell, str):
        return isinstance(cell, float | NumberWithUnit) or read_clock_hours(cell_text(cell)) is not None
    if cell.isdigit():
        return cell == "0" or not cell.startswith("0")
    return read_number(cell) is not None or read_clock_hours(cell) is not None


def is_date(cell: Cell) -> bool:
    """Say whether a cell is written as a date. A bare number, which may be an Excel date, is not, and nor is `W1`."""
    text = cell_text(cell)
    is_code = (is_figure(cell) and not re.fullmatch(r"\d{8}", text)) or re.fullmatch(r"[^\W\d]+-?\d{0,2}", text)
    return not is_code and looks_like_date(cell)


def is_text(cell: Cell) -> bool:
    return not is_figure(cell) and not is_date(cell)


def is_no(text: str) -> bool:
    return fold(text) in _NO


def is_flag(text: str) -> bool:
    return fold(text) in _NO or fold(text) in _YES


def values_in(rows: Sequence[Row], at: int) -> list[str]:
    """Return the different texts of a column, in their order. An empty cell counts as one."""
    return list(dict.fromkeys(map(cell_text, dict.fromkeys(row.at(at) for row in rows))))


def differ(rows: Sequence[Row], first: int, second: int) -> bool:
    return any(row.at(first) != row.at(second) for row in rows)


def figures(rows: Sequence[Row], *columns: int) -> list[list[float]]:
    """Return the first figures of some columns, for comparing them. The decimal mark need not be settled yet."""
    cells = [[row.at(at) for row in rows[:_MOST_COMPARED]] for at in columns]
    read = [[read_number(cell_text(cell)) for cell in column] for column in cells]
    mark = next((each.evidence for column in read for each in column if each and each.evidence), None)
    return [
        [0.0 if each is None else (mark and getattr(each, mark)) or max(each.point or 0, each.comma or 0) for each in c]
        for c in read
    ]


def is_part_of(rows: Sequence[Row], part: int, whole: int) -> bool:
    """Say whether a column could be a part of another: it is seldom larger, and is no constant or count of rows."""
    parts, wholes = figures(rows, part, whole)
    steps = {later - earlier for earlier, later in pairwise(parts)}
    is_regular = len(parts) > 2 and len(steps) == 1 and steps <= {0, 1, 10}
    within = sum(0 <= each <= most for each, most in zip(parts, wholes, strict=True))
    return any(parts) and not is_regular and within >= _MOST * len(parts)
