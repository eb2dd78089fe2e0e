"""The part of a long plan that the search is changing. A change in May hardly touches January, so moves stay inside it.

Each machine's stretch is widened to whole runs. The search holds only those runs, so a move takes as long in a year's
plan as in a month's.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Ints
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData
from planning.engines.search.draws import RandomState, below

SHORTEST_WINDOW, DOUBLINGS = 16, 4  # a window has 16, 32, 64 or 128 days
WHOLE_HORIZON = 45  # up to this many days, the window is the whole horizon

NOTHING = -1
"""In place of the article after a stretch that ends with the horizon."""


class Window(NamedTuple):
    days: Ints  # the first and the end day that every machine's stretch includes
    first: Ints  # [m], the first day of the machine's stretch
    end: Ints  # [m], and the day after its last
    before: Ints  # [m], the article on the day before the stretch
    after: Ints  # [m], the article of the run that follows it
    after_end: Ints  # [m], the day on which that run ends


def empty_window(machines: int) -> Window:
    return Window(np.zeros(2, np.int64), *(np.zeros(machines, np.int64) for _ in range(5)))


@inline
def stretch_around(row: Ints, t: int) -> tuple[int, int]:
    """The first and end day of the run, or the campaign, that includes day t."""
    first, end = t, t + 1
    while first and row[first - 1] == row[t]:
        first -= 1
    while end < len(row) and row[end] == row[t]:
        end += 1
    return first, end


@inline
def _end_of_run(grid: Ints, m: int, day: int) -> int:
    end = day + 1
    while end < grid.shape[1] and grid[m, end] == grid[m, day]:
        end += 1
    return end


@inline
def place_window(data: KernelData, grid: Ints, window: Window, first: int, end: int) -> None:
    window.days[0], window.days[1] = first, end
    for m in range(len(grid)):
        start, stop = first, _end_of_run(grid, m, end - 1)
        while start and grid[m, start - 1] == grid[m, first]:
            start -= 1
        window.first[m], window.end[m] = start, stop
        window.before[m] = grid[m, start - 1] if start else data.mounted[m]
        window.after[m] = grid[m, stop] if stop < data.days else NOTHING
        window.after_end[m] = _end_of_run(grid, m, stop)


@inline
def random_days(data: KernelData, random: RandomState) -> tuple[int, int]:
    """The first and end day of a window. Days near the horizon's ends are covered about as often as the others."""
    if data.days <= WHOLE_HORIZON:
        return 0, data.days
    length = min(data.days, SHORTEST_WINDOW << below(random, DOUBLINGS))
    first = min(max(below(random, data.days) - length // 2, 0), data.days - length)
    return first, first + length


@inline
def joins_neighbour(window: Window, m: int, first_article: int, last_article: int) -> bool:
    """Whether a stretch with these articles at its ends would lengthen a run outside it, which is not priced."""
    return bool((window.first[m] > 0 and first_article == window.before[m]) or last_article == window.after[m])
