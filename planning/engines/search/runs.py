"""A plan as the search holds it: a list of runs for each machine."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Ints
from planning.engines.jit import inline
from planning.engines.search.window import Window

SPARE_RUNS = 4
"""Room for the runs that a move adds by splitting and inserting."""


class Runs(NamedTuple):
    """Each machine's runs in the window, in order. In a candidate, a machine that the move left alone has none."""

    article: Ints  # [m, k]
    days: Ints  # [m, k]
    size: Ints  # [m], how many runs there are


def empty_runs(machines: int, days: int) -> Runs:
    shape = machines, 2 * days + SPARE_RUNS  # until it is cut to the horizon, a candidate may hold two machines' runs
    return Runs(np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(machines, np.int64))


@inline
def append_run(runs: Runs, m: int, article: int, days: int) -> None:
    k = runs.size[m]
    runs.article[m, k], runs.days[m, k], runs.size[m] = article, days, k + 1


@inline
def copy_runs(plan: Runs, source: int, candidate: Runs, m: int, first: int, end: int, backwards: bool) -> None:
    """Append runs number `first` up to `end` of machine `source` to machine m of the candidate."""
    for step in range(end - first):
        k = end - 1 - step if backwards else first + step
        append_run(candidate, m, plan.article[source, k], plan.days[source, k])


@inline
def copy_days(plan: Runs, window: Window, source: int, candidate: Runs, m: int, first: int, end: int) -> None:
    """Append what machine `source` has from day `first` up to day `end` to machine m of the candidate."""
    day = window.first[source]
    for k in range(plan.size[source]):
        days = min(day + plan.days[source, k], end) - max(day, first)
        if days > 0:
            append_run(candidate, m, plan.article[source, k], days)
        day += plan.days[source, k]


@inline
def run_on_day(runs: Runs, m: int, day: int) -> int:
    """The number of machine m's run that includes `day`, which is counted from the start of its stretch."""
    k = 0
    while day >= runs.days[m, k]:
        day -= runs.days[m, k]
        k += 1
    return k


@inline
def runs_from_grid(grid: Ints, window: Window, runs: Runs) -> None:
    for m in range(grid.shape[0]):
        runs.size[m] = 0
        for t in range(window.first[m], window.end[m]):
            if t == window.first[m] or grid[m, t] != grid[m, t - 1]:
                append_run(runs, m, grid[m, t], 0)
            runs.days[m, runs.size[m] - 1] += 1


@inline
def runs_to_grid(runs: Runs, window: Window, grid: Ints) -> None:
    for m in range(grid.shape[0]):
        t = window.first[m]
        for k in range(runs.size[m]):
            for _ in range(runs.days[m, k]):
                grid[m, t] = runs.article[m, k]
                t += 1
