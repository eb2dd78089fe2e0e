"""Drafts calendars of colours, by annealing on their estimate."""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from planning.arrays import Ints
from planning.engines.campaigns.estimate import Allowance, ColourPlant, colour_plant, estimate
from planning.engines.jit import inline, kernel
from planning.engines.kernel_data import KernelData
from planning.engines.search.draws import RandomState, below, few, fraction, one_in, seeded, up_to
from planning.engines.search.window import stretch_around
from planning.engines.site_data import Colours, Site

USUAL_ALLOWANCE = Allowance(lead_days=5, yield_share=0.95, change_factor=1.1)
MOST_LEAD_DAYS, LEAST_YIELD_SHARE, CHANGE_FACTORS = 12, 0.88, (0.8, 1.6)

HOTTEST, COLDEST, STAGES = 0.5, 0.004, 20  # temperatures, as shares of what a colour change costs
MOVES_PER_DAY = 120  # of a draft, for each furnace that can change its colour
CELLS_PER_EFFORT = 150  # colours times sources times days, in the time of one move of the annealing
MOST_SHIFT_DAYS, MOST_NEW_DAYS = 21, 60


@inline
def _fill(row: Ints, first: int, end: int, colour: int) -> None:
    for t in range(max(first, 0), min(end, len(row))):
        row[t] = colour


@inline
def _change(plant: ColourPlant, colours: Colours, row: Ints, random: RandomState, f: int) -> None:
    """Lengthen, shift, recolour or insert a campaign, or swap it with the next."""
    t = below(random, len(row))
    (first, end), colour, days, kind = stretch_around(row, t), row[t], few(random, MOST_SHIFT_DAYS), below(random, 8)
    if kind < 4:
        shift = days if one_in(random, 2) else -days
        if kind == 0 and first > 0 and end < len(row):
            before, after = row[first - 1], row[end]
            _fill(row, first, first + shift, before)
            _fill(row, end + shift, end, after)
        _fill(row, end, end + shift, colour)
        _fill(row, first + shift, first, colour)
    elif kind == 4 and end < len(row):
        stop, other = stretch_around(row, end)[1], row[end]
        _fill(row, first, stop, other)
        _fill(row, first + stop - end, stop, colour)
    else:
        start = first if kind == 5 else t
        stop = end if one_in(random, 3) else start + colours.min_campaign + up_to(random, MOST_NEW_DAYS)
        _fill(row, start, stop, below(random, len(plant.holding)))
    for day in range(len(row)):
        if not plant.may_start[f, day]:
            row[day] = row[day - 1] if day else colours.opening[f]


@kernel
def improve_calendar(
    plant: ColourPlant,
    colours: Colours,
    turning: Ints,
    calendar: Ints,
    kept: Ints,
    random: RandomState,
    temperature: float,
    moves: int,
) -> None:
    """Try `moves` changes to the calendars of the furnaces `turning`. `kept` is room for one furnace's."""
    cost = np.inf
    for move in range(moves + 1):
        f = turning[below(random, len(turning))]
        row = calendar[f]
        for t in range(len(row)):
            kept[t] = row[t]
        if move:
            _change(plant, colours, row, random, f)
        new = estimate(plant, colours, calendar)
        if new <= cost - temperature * math.log(fraction(random)):
            cost = new
        else:
            for t in range(len(row)):
                row[t] = kept[t]


class Drafter:
    """One thread's drafts. The first is for the usual `Allowance`, and each later one for a random one."""

    def __init__(self, data: KernelData, site: Site, colours: Colours, seed: tuple[int, int]) -> None:
        self.data, self.site, self.colours = data, site, colours
        self.random, self.draws = np.random.default_rng([abs(part) for part in seed]), seeded(seed)
        self.turning = np.flatnonzero(colours.change_days.any(axis=(1, 2)))
        self.unchanged = np.repeat(colours.opening[:, None], data.days, axis=1)
        self._guess = USUAL_ALLOWANCE._replace(lead_days=min(USUAL_ALLOWANCE.lead_days, data.days // 4))

    def draft(self, start: Ints | None = None, doubt: float = 0.0) -> Generator[int, None, Ints]:
        """A calendar from nothing, or one that keeps the outline of `start`. It yields its effort.

        With `doubt`, the prices of lateness and of a colour change are out by random factors of about e to that power.
        """
        calendar = (self.unchanged if start is None else start).copy()
        if not len(self.turning):
            return calendar
        data, colours = self.data, self.colours
        plant = colour_plant(data, self.site, colours, self._guess)
        if doubt:
            change, *late = self.random.lognormal(sigma=doubt, size=1 + len(plant.holding))
            plant = plant._replace(change_day=plant.change_day * change, lateness=plant.lateness * np.c_[late])
        prices = colours.change_cost + colours.change_days * plant.change_day.mean(axis=1)[:, None, None]
        scale = max(float(prices[colours.change_days > 0].mean()), data.cost_scale)
        moves = MOVES_PER_DAY * data.days * len(self.turning) // STAGES
        for share in np.geomspace(HOTTEST, COLDEST, STAGES)[0 if start is None else STAGES // 3 :]:
            arrays = self.turning, calendar, calendar[0].copy(), self.draws
            improve_calendar(plant, colours, *arrays, float(share * scale), moves)
            yield 1 + moves * plant.need.size // CELLS_PER_EFFORT
        self._guess = Allowance(
            int(self.random.integers(1 + min(MOST_LEAD_DAYS, data.days // 2))),
            self.random.uniform(LEAST_YIELD_SHARE, 1),
            self.random.uniform(*CHANGE_FACTORS),
        )
        return calendar
