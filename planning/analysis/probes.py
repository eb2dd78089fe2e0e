"""Small edits that give a plan more of an article, or less, whatever rules they break."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain, zip_longest

import numpy as np

from planning.arrays import TOLERANCE_T
from planning.evaluate import Evaluation
from planning.plan import Plan
from planning.stretches import stretches

SLACK_DAYS = 3
"""A new run is also tried up to this much sooner, later and longer, which gets it past a weekend."""


def with_more(base: Evaluation, i: int) -> Iterator[Plan]:
    """The plan with one more run of article i, which is short, on each machine that can make it in turn."""
    makers = np.flatnonzero(base.plant.arrays.good[:, i] > 0).tolist()
    for each in chain(*zip_longest(*(_runs_to_add(base, m, i) for m in makers))):
        if each:
            yield _edited(base, *each)


def with_less(base: Evaluation, i: int) -> Iterator[Plan]:
    """The plan with another article in place of a run of article i, or of its later days."""
    data, grid = base.plant.arrays, base.production.grid
    for share in (0, 1 / 2, 1 / 4, 3 / 4):
        for m, row in enumerate(grid):
            for first, end in stretches(row == i):
                others = [j for j in np.flatnonzero(data.can_make[m]).tolist() if j != i]
                for j in sorted(others, key=lambda j: j not in row[max(first - 1, 0) : end + 1]):
                    yield _edited(base, m, j, first + int(share * (end - first)), end)


def _runs_to_add(base: Evaluation, m: int, i: int) -> Iterator[tuple[int, int, int, int]]:
    """The machine, article, first day and end of runs that could cover the shortage, the likeliest first."""
    data, days, net = base.plant.arrays, base.plan.days, base.net_stock[i]
    short = np.flatnonzero(net < -TOLERANCE_T).tolist()
    if not short:
        return
    lead = math.ceil(data.loss[m, :, i].max()) + int(data.change_days[data.furnace_of[m]].max())
    length = lead + math.ceil(-net.min() / data.good[m, i])
    edges = np.flatnonzero(base.production.changeovers[m]).tolist()
    near = range(short[0] - lead - SLACK_DAYS, short[0] + SLACK_DAYS)
    earlier = (t for t in reversed(edges) if t <= short[-1])
    firsts = dict.fromkeys(max(t, 0) for t in (*near, short[0] - length, 0, *earlier) if t <= short[-1])
    ends = {}
    for first in firsts:
        least = first + max(length, int(data.min_run[i]))
        following = next((t for t in edges if t >= least), days)
        ends[first] = dict.fromkeys(min(t, days) for t in (following, *range(least, least + SLACK_DAYS), days))
    for choice in zip_longest(*ends.values()):
        yield from ((m, i, first, end) for first, end in zip(firsts, choice, strict=True) if end)


def _edited(base: Evaluation, m: int, i: int, first: int, end: int) -> Plan:
    """The plan with article i on machine m from day `first` to the eve of `end`.

    The furnace's other machines go with it to the article's colour, or stand idle if they have no article of it.
    """
    data, production = base.plant.arrays, base.production
    grid, idle = production.grid.copy(), production.idle.copy()
    grid[m, first:end], idle[m, first:end] = i, False
    same_colour = data.colour_of == data.colour_of[i]
    for other in np.flatnonzero(data.feeds[data.furnace_of[m]]):
        days = first + np.flatnonzero(~same_colour[grid[other, first:end]])
        choices = np.flatnonzero(data.can_make[other] & same_colour).tolist()
        if choices:
            grid[other, days] = min((j == i, data.pull[other, j], j) for j in choices)[-1]
        else:
            idle[other, days] = True
    for other, t in np.argwhere(idle | data.down):  # a machine that stands keeps its article
        grid[other, t] = grid[other, t - 1] if t else data.mounted[other]
    return Plan.from_grid(base.plant, grid, idle)
