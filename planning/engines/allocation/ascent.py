"""Looks for the prices of the lots and the shared limits that give the highest bound. Any prices give a valid one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from planning.engines.adam import move_prices, pace_at, start_adam
from planning.engines.allocation.earnings import CHANGEOVER_LIMIT, FURNACE, MOULD_SETS, cheapest_paths, empty_earnings
from planning.engines.allocation.lots import cut_lots
from planning.engines.allocation.outlines import Relaxation
from planning.engines.allocation.stops import empty_site_paths
from planning.engines.kernel_data import KernelData
from planning.engines.site_data import Site, furnace_rows

# `Adam.reach` at each level of smoothing, in units of `KernelData.cost_scale`, and `Adam.noise`. Tonnes are counted
# in days of a machine's output.
LOT_REACH, LIMIT_REACH, MOULD_REACH = (0.1, 0.2, 0.5), (0.5, 0.5, 0.0), (0.2, 0.1, 0.0)
NOISE = 0.1

FIRST_PRICE = 0.5
"""Of a day's output. Prices start low, because all that are too low rise together and the others fall one at a time."""

ROUNDS = (60, 0.0, 1.0), (200, 0.2, 1.0), (600, 0.3, 1.0), (2000, 0.35, 1.0)
"""The steps in each round, and where in the schedule of paces it begins and ends. The rough rounds come first."""

ROUNDING = 1e-11
"""Large sums cancel out in the bound. It gives up this share of them, so that their rounding cannot lift it."""


def lower_bounds(data: KernelData) -> Iterator[float]:
    """Yield a lower bound after each step. They rise on the whole, though not at every step."""
    allocation = Allocation(data)
    for schedule in ROUNDS:
        yield from allocation.bounds(*schedule)


class Allocation:
    """The prices, in the rows that `earnings` names and then a site's `furnace_rows`, and the state of their search."""

    def __init__(self, data: KernelData, site: Site | None = None) -> None:
        self.data, self.lots, self.paths = data, cut_lots(data, site), site and empty_site_paths(data, site)
        self.room, articles, day = empty_earnings(data, self.lots), len(data.holding), data.usual_output
        moulds = slice(MOULD_SETS, MOULD_SETS + articles)
        self.of_lots = of_lots = slice(moulds.stop, moulds.stop + articles)
        shape = of_lots.stop + (2 * len(site.floor) if site else 0), self.lots.tonnes.shape[1]
        self.wanted, self.prices, self.highest = wanted, prices, highest = np.zeros((3, *shape))
        wanted[CHANGEOVER_LIMIT, : data.days], wanted[FURNACE, : data.days] = -data.changeover_limit, -data.furnace
        wanted[moulds, : data.days], wanted[of_lots] = -data.mould_sets[:, None], self.lots.tonnes > 0
        highest[:], highest[of_lots] = np.inf, self.lots.never
        prices[of_lots] = FIRST_PRICE * data.cost_scale / day
        if site and site.can_idle:  # no run is then made for less than the holding that `KernelData` charges it
            for i, middle in enumerate(self.lots.middle):
                prices[of_lots][i] += data.holding[i] * (data.days - np.searchsorted(-data.unserved[i], middle))

        reach, noise = np.tile(LIMIT_REACH, (len(prices), 1)), np.full(len(prices), NOISE)
        reach[moulds] = np.outer(data.mould_sets < data.can_make.sum(axis=0), MOULD_REACH)
        for pull in (FURNACE, slice(of_lots.stop, None)):
            reach[pull], noise[pull] = reach[pull] / day, NOISE * day
        if site:
            capacities, floors = furnace_rows(site)
            wanted[capacities, : data.days], wanted[floors, : data.days], reach[FURNACE] = -site.capacity, site.floor, 0
        self.charged = wanted.copy()
        self.charged[of_lots] = self.lots.tonnes
        self.adam = start_adam(prices, np.zeros(len(prices)), reach * data.cost_scale, noise)

    def turn_to(self, relaxed: Relaxation, prices: NDArray[np.float32]) -> None:
        """Go on from `prices`, with a site under some outlines of its colours."""
        if self.paths:
            site, days = self.paths.site, slice(relaxed.data.days)
            floors, self.data, self.prices[:] = furnace_rows(site)[1], relaxed.data, prices
            self.paths.free_into[:] = relaxed.free_into[site.furnace_of, :, : self.paths.free_into.shape[2]]
            self.highest[floors, days] = relaxed.highest_floor
            self.prices[floors, days][relaxed.changing] = site.melt_cost

    def bounds(self, steps: int, begun: float, ended: float) -> Iterator[float]:
        """Yield the bound at each step of one round. An infinite one ends it."""
        data, lots, prices, of_lots = self.data, self.lots, self.prices, self.of_lots
        for progress in np.linspace(begun, ended, steps):
            np.minimum(prices, self.highest, out=prices)
            excess, charges = self.wanted.copy(), prices * self.charged
            paths = cheapest_paths(data, lots, self.room, prices, excess, self.paths)
            if paths == np.inf:
                yield paths
                return
            size = abs(data.fixed_cost) + np.abs(charges).sum() + lots.never.ravel() @ lots.tonnes.ravel()
            yield float(data.fixed_cost + charges.sum() + paths - ROUNDING * size)
            usual = prices[of_lots].sum(axis=1) / lots.number.clip(1)  # an article that is dear takes longer steps
            self.adam.reach[of_lots] = np.outer(np.maximum(usual, data.cost_scale / data.usual_output), LOT_REACH)
            move_prices(self.adam, excess, pace_at(progress))
