"""Finding what does not make sense in a column: all its figures are out by a factor, or a few are wild."""

from __future__ import annotations

import math
from statistics import fmean, median
from typing import Any, NamedTuple

from planning.files.sense.figures import Figure, FigureColumn
from planning.files.sense.yardsticks import Expectation, is_unlimited
from planning.vocabulary.units import STORED_UNITS

_COUNTED = ("bottles", "thousand-bottles", "pallets")
_RARE = ("kt", "t/h")
_UNITS = {
    "tonnes": ("t", "kg", "kt", *_COUNTED),
    "demand": ("t", "kg", "kt", *_COUNTED),
    "flow": ("t", "kg", "t/h", "bottles", "thousand-bottles"),
    "grams": ("g", "kg"),
    "hours": ("h", "min", "days"),
}
_APART = 5
"""A figure stands apart if it is this many times its neighbour."""
_JUMPS = {"flow": 10, "grams": 10, "hours": 10, "price": 500}
"""For what seldom changes much, how many times the previous version is too much, whatever the cause."""


class Doubt(NamedTuple):
    """A column that is out by a factor.

    Attributes:
        details: The two figures that show it, and what they are.
        causes: The units in which it would make sense, the likeliest first, each with the figure that it would give.
        units: Every unit that would bring it nearer, the likeliest first.
    """

    details: dict[str, Any]
    causes: tuple[tuple[str, float], ...]
    units: tuple[str, ...]


def wild_figures(
    column: FigureColumn, expected: Expectation, previous: FigureColumn
) -> tuple[list[Figure], dict[str, Any]]:
    """Return the few figures that are far from all the others, or about 1,000 times off their previous version.

    The details give the figure that the first of them is held against.
    """
    values, few = column.daily, len(column.figures) // 2
    above = (values[-n - 1] for n in range(few, 0, -1) if values[-n] > max(expected.highest, _APART * values[-n - 1]))
    below = (values[n] for n in range(few, 0, -1) if values[n - 1] < min(expected.lowest, values[n] / _APART))
    if (most := next(above, 0)) and (wild := [each for each in column.figures if each.value / each.days > most]):
        return wild, {"against": "most", "other": most * wild[0].days}
    if (least := next(below, 0)) and (wild := [each for each in column.figures if each.value / each.days < least]):
        return wild, {"against": "least", "other": least}
    slips = {
        key
        for key, ratio in _ratios(column, previous).items()
        if 900 <= max(ratio, 1 / ratio) <= 1100 and expected.lowest <= previous.by_key[key] <= expected.highest
    }
    if not slips or len(slips) > len(column.by_key) // 2:
        return [], {}
    wild = [each for each in column.figures if each.key in slips]
    return wild, {"against": "previous", "other": previous.by_key[wild[0].key]}


def doubt_about(column: FigureColumn, expected: Expectation, previous: FigureColumn) -> Doubt | None:
    """Return what shows a column to be out by a factor, if anything does."""
    broken, ratios = expected.broken_by(column), _ratios(column, previous)
    ratio = median(ratios.values()) if ratios else 1.0
    factor = max(ratio, 1 / ratio)
    before = previous.only(each for each in previous.figures if each.key in ratios)
    least = 100 if column.is_part and ratio < 1 and not _is_steady(column) else 1.3
    has_jumped = factor >= least and not _was_out(before, expected, ratio) and not is_unlimited(column)
    if not broken and not has_jumped:
        return None
    readings = {unit: column.read_as(unit) for unit in units_for(column)}
    explaining = [
        unit
        for unit, read in readings.items()
        if has_jumped and column.converts(unit) and _restores(read, previous, factor)
    ]
    is_steady = _is_steady(column)
    if broken:
        measure, found = broken.measure, column.measured(broken.measure)
        details = {"against": broken.against, "others": broken.figures, "too_large": found > broken.most}
    elif explaining or (is_steady and factor >= _JUMPS.get(column.field.kind, 500)):
        measure = "typical" if is_steady else "total"
        readings = {unit: _matched(read, before) for unit, read in readings.items()}
        column = _matched(column, before)
        expected = expected._replace(likeliest=before.measured(expected.yardsticks[0].measure))
        details = {"against": "previous", "others": (before.measured(measure),), "too_large": ratio > 1}
    else:
        return None
    figure, way = column.measured(measure), -1 if details["too_large"] else 1
    nearer = [unit for unit, read in readings.items() if way * math.log(read.measured(measure) / figure) > 1e-6]
    nearer.sort(key=lambda unit: (unit not in explaining, unit == "kt", _distance(readings[unit], expected, before)))
    fitting = explaining or [unit for unit in nearer if _fits(readings[unit], column, expected)]
    causes = tuple((unit, readings[unit].measured(measure)) for unit in nearer if unit in fitting)
    details |= {"measure": measure if len(column.figures) > 1 else "one", "figure": figure, "unit": unit_of(column)}
    return Doubt(details, causes[:2], tuple(unit for unit in nearer if unit in fitting or unit not in _RARE))


def shares_doubt(column: FigureColumn, expected: Expectation, beside: FigureColumn, doubt: Doubt) -> bool:
    """Say whether a column is likely to be in the same wrong unit as the one beside it, even if it could pass."""
    unit = doubt.causes[0][0] if doubt.causes else ""
    if unit not in units_for(column):
        return False
    read = column.read_as(unit)
    change = read.measured("total") / column.measured("total")
    if math.isclose(change, 1) or (change < 1) != doubt.details["too_large"]:
        return False
    if column.field.kind == "tonnes":
        if 1 / 30 < change < 30:  # Its size cannot tell, so its header has to.
            return column.unit_source == beside.unit_source
        # A backlog or a safety stock is a modest part of the stock.
        usual = beside.read_as(unit).measured("largest") * (0.03 if change < 1 else 0.3)
        expected = Expectation((expected.yardsticks[0]._replace(measure="largest"),), usual)
    return expected.distance(read) < expected.distance(column)


def units_for(column: FigureColumn) -> list[str]:
    """Return the units that the column's numbers could be in. Counts need an article."""
    if all(figure.written is None for figure in column.figures):
        return []
    return [unit for unit in _UNITS.get(column.field.kind, ()) if column.figures[0].article or unit not in _COUNTED]


def unit_of(column: FigureColumn) -> str:
    kind = column.field.kind
    return next((unit for measure, unit in STORED_UNITS.items() if measure == kind and kind in _UNITS), "")


def _ratios(column: FigureColumn, previous: FigureColumn) -> dict[tuple[object, ...], float]:
    return {key: column.by_key[key] / value for key, value in previous.by_key.items() if key in column.by_key}


def _matched(column: FigureColumn, other: FigureColumn) -> FigureColumn:
    return column.only(figure for figure in column.figures if figure.key in other.by_key)


def _was_out(before: FigureColumn, expected: Expectation, ratio: float) -> bool:
    """Say whether the jump is the correction of a previous version that made no sense."""
    broken = expected.broken_by(before)
    return broken is not None and (before.measured(broken.measure) > broken.most) == (ratio < 1)


def _restores(read: FigureColumn, previous: FigureColumn, factor: float) -> bool:
    """Say whether a unit undoes a jump by this factor for most rows. The larger the jump, the less exact it need be."""
    ratios = _ratios(read, previous).values()
    restored = sum(max(ratio, 1 / ratio) < factor**0.25 for ratio in ratios)
    return restored >= max(1 if factor >= 20 and _is_steady(read) else 2, 2 / 3 * len(ratios))


def _is_steady(column: FigureColumn) -> bool:
    """Say whether the figures seldom change much. One article's stock or one order may change by any factor."""
    return column.table == "plant" or column.field.kind in _JUMPS


def _distance(read: FigureColumn, expected: Expectation, before: FigureColumn) -> float:
    """Return how far a reading is from the previous version or, without a sound one, from what is likeliest."""
    if len(before.by_key) < 2 or expected.broken_by(before):
        return expected.distance(read)
    return fmean(abs(math.log(ratio)) for ratio in _ratios(read, before).values())


def _fits(read: FigureColumn, column: FigureColumn, expected: Expectation) -> bool:
    """Say whether a reading keeps the bounds, and comes much of the way to what is likeliest."""
    return not expected.broken_by(read) and expected.distance(read) < 0.7 * expected.distance(column)
