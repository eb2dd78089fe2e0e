"""What each kind of figure is held against, and how far out it may be.

The bounds are wide on purpose. An overloaded plant or an overfull warehouse is the solver's to report, and only a
figure that is out by a factor gets a question.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from planning.files.draft import Draft
from planning.files.sense.figures import FigureColumn, stored_column

_LARGEST_SITE_T = 3000.0
"""The tonnes a day that stand in for a furnace that has not come yet."""

_MOST_STORAGE_DAYS = 2000
_LONG_CHANGEOVER_H = 72

_USUAL = {
    # field: (the usual range, the least and the most for a typical figure, and those for a single one)
    "setup_h": ((0.5, 8), 0.24, 24, 0.15, _LONG_CHANGEOVER_H),
    "warmup_h": ((1, 12), 0.24, 48, 0.15, _LONG_CHANGEOVER_H),
    "weight_g": ((100, 900), 3, 10_000, 1, 10_000),
    "per_section_per_min": ((5, 30), 0.5, 80, 0.5, 80),
}


class Yardstick(NamedTuple):
    """A bound on one measure of a column.

    Attributes:
        measure: `total`, `largest` or `typical`.
        least: Under this, the column is too small.
        most: Over this, it is too large.
        against: Names what it is held against, for the question's words.
        figures: The figures of that.
    """

    measure: str
    least: float
    most: float
    against: str
    figures: tuple[float, ...]


class Expectation(NamedTuple):
    """What makes sense for a column.

    Attributes:
        yardsticks: The bounds that it has to keep.
        likeliest: The likeliest value of the first yardstick's measure, which ranks the units that it may be in.
        lowest: A single figure under this is wild, if it also stands apart from the others.
        highest: So is one over this.
    """

    yardsticks: tuple[Yardstick, ...]
    likeliest: float
    lowest: float = 0.0
    highest: float = math.inf

    def broken_by(self, column: FigureColumn) -> Yardstick | None:
        bounds = self.yardsticks
        return next((each for each in bounds if not each.least <= column.measured(each.measure) <= each.most), None)

    def distance(self, column: FigureColumn) -> float:
        return abs(math.log(column.measured(self.yardsticks[0].measure) / self.likeliest))


def expectation(column: FigureColumn, draft: Draft, previous: FigureColumn) -> Expectation:
    """Return what makes sense for a column, as far as the draft's tables can tell."""
    name, capacity = column.field.name, _capacity(draft)
    if name in _USUAL:
        return _usual(column)
    if name == "demand_t":
        return _demand(column, draft, capacity, previous)
    if name in ("stock_t", "backlog_t", "blocked_t", "safety_stock_t"):
        return _stock(column, draft, capacity)
    if name in ("pull_t_per_day", "good_t_per_day"):
        return _output(draft, capacity)
    if name in ("furnace_t_per_day", "capacity_t_per_day", "min_pull_t_per_day"):
        return _furnace(name, draft)
    if name == "storage_t" and capacity:
        return _storage(column, draft, capacity)
    return Expectation((Yardstick("typical", 0, math.inf, "", ()),), column.measured("typical"))


def _capacity(draft: Draft) -> float:
    """Return the tonnes a day that the furnaces melt, or 0 if that is not known yet."""
    listed = sum(furnace.capacity_t_per_day for furnace in draft.furnaces)
    return listed or (draft.settings.furnace_t_per_day if draft.settings else 0.0)


def is_unlimited(column: FigureColumn) -> bool:
    """Say whether this is a storage such as 999999 or 1000000, which is how people write that there is no limit."""
    return column.field.name == "storage_t" and bool(re.fullmatch(r"9{5,}|10{5,}", f"{column.daily[0]:.0f}"))


def _days_covered(column: FigureColumn, draft: Draft) -> int:
    """Return the days that demand is due over, and at least the horizon. A stray date adds no more than a month."""
    ends = {figure.first.toordinal() + days for figure in column.figures for days in (0, figure.days)}
    longest = max(31, *(figure.days for figure in column.figures))
    days = sum(min(later - earlier, longest) for earlier, later in pairwise(sorted(ends)))
    return max(days, draft.settings.days if draft.settings else 31)


def _leeway(column: FigureColumn) -> int:
    """Return how many times the furnace or the warehouse an amount may be.

    Thousands of bottles and pallets are out by only a few times. They are likeliest where nothing gives the unit, in a
    plant that has weights to count them by.
    """
    return {("none", True): 2, ("file", False): 10}.get((column.unit_source, column.converts("bottles")), 3)


def _usual(column: FigureColumn) -> Expectation:
    usual, least, most, lowest, highest = _USUAL[column.field.name]
    if column.field.kind == "hours" and _are_fractions_of_a_day(column):
        least = 1
    if column.field.kind == "hours" and column.daily[len(column.daily) // 4] <= usual[1]:
        most = highest  # The ordinary ones among them show that the long ones are no minutes.
    return Expectation(
        (Yardstick("typical", least, most, "usual", usual),), math.sqrt(math.prod(usual)), lowest, highest
    )


def _are_fractions_of_a_day(column: FigureColumn) -> bool:
    """Say whether these are numbers like 0.4375, which nobody types as hours but are round as parts of a day."""
    written = {figure.written if figure.written == figure.value else math.nan for figure in column.figures}
    is_round = all(math.isfinite(each) and abs(each * 48 - round(each * 48)) < 0.01 for each in written if each)
    return is_round and any(each and abs(each * 12 - round(each * 12)) > 0.01 for each in written)


def _demand(column: FigureColumn, draft: Draft, capacity: float, previous: FigureColumn) -> Expectation:
    days, daily = _days_covered(column, draft), capacity or _LARGEST_SITE_T
    melt, stock = daily * days, sum(article.stock_t for article in draft.articles or ())
    least = min(1.5 if capacity else 0.5, daily / 200) / (1 if len(column.figures) > 2 else 10)
    if not capacity:
        usual = Yardstick("typical", 0, 5 * daily, "usual", (10, 500))
        bounds = (usual, usual._replace(measure="largest", least=least, most=math.inf))
        return Expectation(bounds, 70, highest=5 * daily)
    most = _leeway(column) * melt + stock
    if previous.figures:  # The plant's own history allows a closer bound.
        most = min(most, max(1.5 * melt, 3 * days * previous.measured("total") / _days_covered(previous, draft)))
    by_day = Yardstick("typical", 0, (6 if column.unit_source == "none" else 15) * daily, "furnace", (daily,))
    bounds = (
        Yardstick("total", 0, most, "melt", (melt, days)),
        by_day._replace(measure="largest", least=least, most=math.inf),
    )
    if len(column.figures) < 5:  # A few orders are not meant to fill the furnace.
        return Expectation((by_day, *bounds), daily / 4, highest=10 * daily)
    return Expectation((*bounds, by_day), 0.8 * melt, highest=10 * daily)


def _stock(column: FigureColumn, draft: Draft, capacity: float) -> Expectation:
    name, daily = column.field.name, capacity or _LARGEST_SITE_T
    if draft.settings is None:
        usual = Yardstick("typical", 0, 20_000, "usual", (10, 3000))
        return Expectation((usual,), 200 if name == "stock_t" else 20, highest=20_000)
    storage = draft.settings.storage_t
    if name == "backlog_t":
        return Expectation((Yardstick("total", 0, 30 * daily, "furnace", (daily,)),), daily / 5, highest=20 * daily)
    is_limit = storage <= _MOST_STORAGE_DAYS * daily
    room = max(storage, 4 * capacity, 1) if is_limit else 150 * daily
    stocked = sum(bool(article.stock_t) for article in draft.articles or ())
    is_whole = name == "stock_t" and not column.is_part and len(column.by_key) >= max(2, stocked)
    least = min(storage, 100 * daily) / 600 if is_whole else 0
    against = ("storage", (storage,)) if is_limit else ("furnace", (daily,))
    share = len(column.by_key) / max(len(column.by_key), len(draft.articles or ())) / (2 if name == "stock_t" else 20)
    total = Yardstick("total", least, _leeway(column) * room, *against)
    largest = Yardstick("largest", 0, max(total.most / 2, 2 * room), *against)
    return Expectation((total, largest), share * room, highest=room)


def _output(draft: Draft, capacity: float) -> Expectation:
    """Hold a machine's day against its share of the furnace. No machine is known to pull 600 t."""
    if not capacity:
        return Expectation((Yardstick("typical", 0, 600, "usual", (30, 200)),), 100, 5, 600)
    share = capacity / max(len({rate.machine for rate in draft.rates or ()}), 1)
    most = max(300, min(2 * share, 600))
    return Expectation((Yardstick("typical", min(share / 10, 10), most, "furnace", (capacity,)),), share, 5, most)


def _furnace(name: str, draft: Draft) -> Expectation:
    pulls = defaultdict(list)
    for figure in stored_column(draft, "rates", "pull_t_per_day").figures:
        pulls[figure.key[0]].append(figure.value)
    means = [fmean(each) for each in pulls.values()]
    usual = Yardstick("typical", 0, 5 * _LARGEST_SITE_T, "usual", (100, 1000))
    if not means or max(means) > 300 or name == "min_pull_t_per_day":  # Such pulls are themselves in doubt.
        return Expectation((usual,), 300, 5, usual.most)
    return Expectation(
        (Yardstick("total", sum(means) / 10, math.inf, "pull", (sum(means),)), usual), sum(means), 5, usual.most
    )


def _storage(column: FigureColumn, draft: Draft, capacity: float) -> Expectation:
    stock = sum(article.stock_t for article in draft.articles or ())
    least, most = min(capacity / 4, stock / 100), math.inf if is_unlimited(column) else _MOST_STORAGE_DAYS * capacity
    return Expectation((Yardstick("total", least, most, "furnace", (capacity,)),), 30 * capacity)
