"""Which sweeps to make: some from nothing, and then some that are drawn towards the best plan, while that improves."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from planning.arrays import Ints
from planning.engines.beam.bias import Bias, biased_prices, distance_from, nearby_bias, random_bias
from planning.engines.beam.lines import empty_lines
from planning.engines.beam.market import balance, opening_market
from planning.engines.beam.selection import empty_candidates
from planning.engines.beam.site_lines import empty_site_lines, start_site_line
from planning.engines.beam.site_sweep import sweep_site
from planning.engines.beam.sweep import grid_of, start_line, sweep
from planning.engines.beam.values import empty_values, fill_values
from planning.engines.incumbent import ROUNDING, Incumbent
from planning.engines.kernel_data import KernelData
from planning.engines.site_data import Site

# Effort is counted in moves of the annealing, and never in seconds, so that a seed can be repeated.
VALUES_PER_MOVE, ENTRIES_PER_MOVE, LOOKS_PER_MOVE, MOVES_PER_CALL = 400, 5000, 70, 300
SITE_EFFORT = 1.5  # a site's line takes this many times as long
MOST_MOVES_AT_ONCE = 20_000  # the clock is read between calls

NARROWEST, MOST_BYTES = 8, 40e6  # of a beam
WEAKEST_PULL, STRONGEST_PULL = 0.05, 0.5  # of a guide, for each machine-day, in units of `KernelData.cost_scale`
FREE_DAYS, NARROWER_AFTER = 40, 4  # a long guide is left only for so many days, and the beam then narrows so many times

MOST_NOISE = 0.15
"""A sweep from nothing takes each article on each machine to cost up to about this much more or less a day."""

KEY_BITS = 2, 3, 5, 32
"""A sweep keeps one of these numbers of bits from the hash of the outputs. With few, only a few lines can have the same
articles mounted, which keeps the beam varied where the furnace or the changeovers are short."""


class Found(NamedTuple):
    cost: float  # with penalties, if it breaks rules
    grid: Ints


class Rebuilder:
    """One thread's beam search. The methods are generators, which yield their effort every few milliseconds.

    Each plan that beats the incumbent is offered to it at once. On a site, `data` is that of its working days under one
    calendar of colours, and may be exchanged for another's together with `market`.
    """

    def __init__(self, data: KernelData, incumbent: Incumbent, seed: tuple[int, int], site: Site | None = None) -> None:
        self.data, self.site, self.incumbent = data, site, incumbent
        self.random = np.random.default_rng([abs(part) for part in seed])
        self.values, self.market = empty_values(data, site), opening_market(data, site)
        machines, articles = data.can_make.shape
        entries = int((data.option_count**2).sum()) * data.days
        self.pricing_moves = MOVES_PER_CALL + self.values.table.size // VALUES_PER_MOVE + entries // ENTRIES_PER_MOVE
        looks = articles + int(data.option_count.sum()) * math.sqrt(min(machines, data.changeover_limit))
        self._moves_per_line_day = (machines + looks) / LOOKS_PER_MOVE * (SITE_EFFORT if site else 1)
        self._widest = max(NARROWEST, int(MOST_BYTES / (16 * articles + (2 * machines + 4) * data.days + 400)))
        self._best_bias: tuple[float, Bias] | None = None  # of the sweeps from nothing, with its plan's cost
        self._make_room(NARROWEST)

    def find_prices(self, steps: int) -> Iterator[int]:
        self._best_bias = None
        return self.adjust_prices(steps, 0.0)

    def adjust_prices(self, steps: int, begun: float) -> Iterator[int]:
        return (self.pricing_moves for _ in balance(self.data, self.values, self.market, steps, self.site, begun))

    def set_effort(self, moves: float) -> int:
        """Choose the width at which a sweep takes about `moves`, and return what it will really take."""
        per_line = self._moves_per_line_day * self.data.days
        width = max(moves - self.pricing_moves, self.pricing_moves) / per_line
        self._make_room(int(min(max(width, NARROWEST), self._widest)))
        return int(self.pricing_moves + self.width * per_line)

    def _make_room(self, width: int) -> None:
        self.width, self.lines = width, empty_lines(self.data, width)
        self.pool = empty_candidates(width, int(self.data.option_count.sum()))
        self.site_lines = self.site and empty_site_lines(self.data, self.site, width)

    def build(self, sweeps: int) -> Generator[int, None, Found]:
        """The best of some sweeps from nothing."""
        running_on, found = np.repeat(self.data.mounted[:, None], self.data.days, axis=1), []
        for _ in range(sweeps):
            noise = self.random.normal(size=(*self.values.bias.shape[:2], 1))
            self.values.bias[:] = MOST_NOISE * self.data.cost_scale * self.random.random() * noise
            explores = self._best_bias is None or self.random.random() < 1 / 2
            bias = random_bias(self.random) if explores else self._usual_bias(1)
            found.append((yield from self._sweep(bias, running_on, np.full(self.data.days, self.width))))
            self._best_bias = min(self._best_bias or (math.inf, bias), (found[-1].cost, bias))
        return min(found, key=lambda each: each.cost)

    def improve(self, best: Found, patience: int, most_sweeps: int) -> Generator[int, None, Found]:
        """Sweep with the best plan as the guide, until `patience` sweeps in a row have found no better one."""
        failures = 0
        for _ in range(most_sweeps):
            found = yield from self.redraw(best.grid)
            best, failures = (found, 0) if found.cost < best.cost * (1 - ROUNDING) else (best, failures + 1)
            if failures >= patience:
                break
        return best

    def redraw(self, guide: Ints, around: int | None = None) -> Generator[int, None, Found]:
        """One sweep that is drawn towards the guide. A long guide is left only `around` that day, or a random one."""
        days = self.data.days
        widths = np.full(days, self.width)
        pull = np.full(days, WEAKEST_PULL * (STRONGEST_PULL / WEAKEST_PULL) ** self.random.random())
        if days > FREE_DAYS:
            first = max(0, int(self.random.integers(days) if around is None else around) - FREE_DAYS // 2)
            widths[:first], widths[first + FREE_DAYS :] = 1, max(NARROWEST, self.width // NARROWER_AFTER)
            pull[first + FREE_DAYS :] = STRONGEST_PULL
        distance = distance_from(guide, self.values.bias.shape[1], self.random)
        np.multiply(distance, pull * self.data.cost_scale, out=self.values.bias)
        return (yield from self._sweep(self._usual_bias(self.random.random()), guide, widths))

    def _usual_bias(self, factor: float) -> Bias:
        return nearby_bias(self.random, self._best_bias[1] if self._best_bias else random_bias(self.random), factor)

    def _sweep(self, bias: Bias, guide: Ints, widths: Ints) -> Generator[int, None, Found]:
        data, lines = self.data, self.lines
        prices = biased_prices(data, self.market.prices, bias, self.random)
        fill_values(data, self.values, prices, int((widths > 1).argmax()), self.site)
        yield self.pricing_moves
        bits = self.random.choice(KEY_BITS)
        lines.salt[-1] = self.random.integers(1, 2**bits, size=len(data.holding)) << (64 - bits)
        start_line(data, lines)
        extend: Callable[..., tuple[int, int]] = sweep
        if self.site and self.site_lines:
            start_site_line(self.site, self.site_lines)
            extend = partial(sweep_site, self.site, self.site_lines)
        stride, first, size = max(1, int(MOST_MOVES_AT_ONCE / self._moves_per_line_day / self.width)), 0, 1
        for today in range(0, data.days, stride):
            end = min(today + stride, data.days)
            first, size = extend(data, self.values, lines, self.pool, guide, widths, today, end, first, size)
            yield 1 + int(widths[today:end].sum() * self._moves_per_line_day)
        number = int(lines.cost[first : first + size].argmin())
        found = Found(float(lines.cost[first + number]), grid_of(lines, number))
        if found.cost < self.incumbent.to_beat:
            self.incumbent.offer(found.grid)
        return found
