"""Random changes to a site's plan, written day by day into `SiteDays.trial`. They come on top of those in `moves`.

Most leave every other changeover on its weekday. The last two move all the machines of a furnace, as a colour must.
"""

from __future__ import annotations

from itertools import accumulate

import numpy as np

from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData
from planning.engines.search.draws import RandomState, below, either_way, few, one_in, up_to
from planning.engines.search.runs import Runs
from planning.engines.search.site_days import SiteDays, widen
from planning.engines.search.window import Window, stretch_around
from planning.engines.site_data import Colours, Site

SPREAD, REST, SWAP, CARRY, SHIFT_COLOUR, RECOLOUR = accumulate((30, 6, 30, 24, 7, 3))
"""How often each move is tried, in percent, as running totals."""

MOST_DAYS = 6  # that a move spreads, swaps or carries
MOST_EXTRA_IDLE_DAYS = 12
MOST_DISTANCE = 24
MOST_SHIFT_DAYS = 7
COLOUR_DRAWS = 8  # tries to find an article of a given colour


def with_idling(data: KernelData, site: Site) -> KernelData:
    """The data that `moves` draws from. Idling is one more article, and another colour is never a cheap changeover."""
    machines, articles = data.can_make.shape
    can_make = np.column_stack([data.can_make, np.full(machines, site.can_idle)])
    switch_cost = np.zeros((machines, articles + 1, articles + 1))
    switch_cost[:, :-1, :-1] = np.where(site.colour_of[:, None] == site.colour_of, data.switch_cost, np.inf)
    switch_cost[:, :, -1] = site.restart_cost
    return data._replace(
        options=np.ascontiguousarray(np.argsort(~can_make, axis=1, kind="stable"), dtype=np.int64),
        option_count=can_make.sum(axis=1, dtype=np.int64),
        can_make=can_make,
        good=np.column_stack([data.good, np.zeros(machines)]),
        switch_cost=switch_cost,
    )


@inline
def write_runs(window: Window, candidate: Runs, days: SiteDays) -> None:
    """Make the candidate of a move in `moves` the trial."""
    for m in range(len(candidate.size)):
        t = window.first[m]
        for k in range(candidate.size[m]):
            for _ in range(candidate.days[m, k]):
                if days.trial[m, t] != candidate.article[m, k]:
                    days.trial[m, t] = candidate.article[m, k]
                    widen(days.span, m, t, t + 1)
                t += 1


@inline
def _paint(days: SiteDays, m: int, first: int, end: int, article: int) -> None:
    first, end = max(first, 0), min(end, days.grid.shape[1])
    for t in range(first, end):
        days.trial[m, t] = article
    widen(days.span, m, first, end)


@inline
def _copy(days: SiteDays, m: int, first: int, end: int, source: int, offset: int) -> None:
    """Give machine m, on the days from `first` up to `end`, what machine `source` has `offset` days later."""
    first, end = max(first, 0), min(end, days.grid.shape[1])
    for t in range(first, end):
        days.trial[m, t] = days.grid[source, min(max(t + offset, 0), days.grid.shape[1] - 1)]
    widen(days.span, m, first, end)


@inline
def _spread(days: SiteDays, random: RandomState, m: int, t: int) -> None:
    """Let a run take days from the one before or after it."""
    (first, end), length = stretch_around(days.grid[m], t), few(random, MOST_DAYS)
    start = end if one_in(random, 2) else first - length
    _paint(days, m, start, start + length, days.grid[m, t])


@inline
def _rest(site: Site, days: SiteDays, random: RandomState, m: int, t: int) -> None:
    """Let the machine stand idle, mostly up to the end of a run."""
    length = site.min_idle - 1 + few(random, MOST_EXTRA_IDLE_DAYS)
    first = t if one_in(random, 3) else stretch_around(days.grid[m], t)[1] - length
    _paint(days, m, first, first + length, len(site.colour_of))


@inline
def _block(days: SiteDays, random: RandomState, m: int, t: int) -> tuple[int, int]:
    """The first day and length of a few days at one end of the run that includes day t, or of the whole run."""
    first, end = stretch_around(days.grid[m], t)
    length = end - first if one_in(random, 3) else min(few(random, MOST_DAYS), end - first)
    return first if one_in(random, 2) else end - length, length


@inline
def _swap(menu: KernelData, days: SiteDays, random: RandomState, m: int, t: int) -> None:
    """Swap some days with as many others, on this machine or another."""
    first, length = _block(days, random, m, t)
    n = m if one_in(random, 2) else below(random, len(days.span))
    other = min(max(first + either_way(random, up_to(random, MOST_DISTANCE)), 0), menu.days - length)
    possible = (n != m or abs(other - first) >= length) and menu.can_make[n, days.grid[m, first]]
    for step in range(length * possible):
        possible &= menu.can_make[m, days.grid[n, other + step]]
    if possible:
        _copy(days, m, first, first + length, n, other - first)
        _copy(days, n, other, other + length, m, first - other)


@inline
def _carry(days: SiteDays, random: RandomState, m: int, t: int) -> None:
    """Take some days out and put them in elsewhere. The days between move up."""
    first, length = _block(days, random, m, t)
    other = min(max(first + either_way(random, up_to(random, MOST_DISTANCE)), 0), days.grid.shape[1] - length)
    _copy(days, m, min(first, other), max(first, other) + length, m, length if other > first else -length)
    _paint(days, m, other, other + length, days.grid[m, first])


@inline
def _shift_colour(site: Site, days: SiteDays, random: RandomState, f: int, start: int, end: int) -> None:
    """Move the furnace's next colour change by some days, with a few of each machine's days around it."""
    while start < end and not days.furnace[f, start + 1]["starts"]:
        start += 1
    after = start + 1 - days.furnace[f, min(start + 1, end)]["age"]
    shift = few(random, MOST_SHIFT_DAYS) * (1 if one_in(random, 2) else -1)
    for m in range(len(days.span) * (start < end)):
        if site.furnace_of[m] == f:
            first, stop = max(start + 1 - few(random, MOST_DAYS), 0), after + few(random, MOST_DAYS)
            if shift > 0:
                _paint(days, m, first, first + shift, days.machine[m, first]["article"])
            else:
                _paint(days, m, stop + shift, stop, days.grid[m, min(stop, days.grid.shape[1]) - 1])
            _copy(days, m, first + shift, stop + shift, m, -shift)


@inline
def _recolour(
    data: KernelData, site: Site, colours: Colours, days: SiteDays, random: RandomState, f: int, first: int
) -> None:
    """Give each of the furnace's machines an article of one colour, from day `first` on."""
    colour = below(random, colours.allows.shape[2])
    end = data.days if one_in(random, 2) else first + up_to(random, data.days - first)
    for m in range(len(days.span)):
        for _ in range(COLOUR_DRAWS * (site.furnace_of[m] == f)):
            j = data.options[m, below(random, data.option_count[m])]
            if j == len(site.colour_of) or site.colour_of[j] == colour:
                _paint(days, m, first, end, j)
                break


@inline
def propose_days(
    menu: KernelData, site: Site, colours: Colours, window: Window, days: SiteDays, random: RandomState
) -> None:
    """Write a random change into the trial. If the move is not possible, the trial stays the current plan."""
    m, t = below(random, len(days.span)), window.days[0] + below(random, window.days[1] - window.days[0])
    kind = below(random, RECOLOUR if colours.allows.shape[2] > 1 else CARRY)
    if kind < SPREAD or (kind < REST and not site.can_idle):
        _spread(days, random, m, t)
    elif kind < REST:
        _rest(site, days, random, m, t)
    elif kind < SWAP:
        _swap(menu, days, random, m, t)
    elif kind < CARRY:
        _carry(days, random, m, t)
    elif kind < SHIFT_COLOUR:
        _shift_colour(site, days, random, site.furnace_of[m], t, window.days[1])
    else:
        _recolour(menu, site, colours, days, random, site.furnace_of[m], t)
