"""Looks for the prices of the lots and the shared limits that give the highest bound. Any prices give a valid one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from planning.engines.adam import move_prices, pace_at, start_adam
from planning.engines.allocation.earnings import CHANGEOVER_LIMIT, FURNACE, MOULD_SETS, cheapest_paths, empty_earnings
from planning.engines.allocation.lots import cut_lots
from planning.engines.kernel_data import KernelData

# `Adam.reach` at each level of smoothing, in units of `KernelData.cost_scale`, and `Adam.noise`. Tonnes are counted
# in days of a machine's output.
LOT_REACH, LIMIT_REACH, MOULD_REACH = (0.1, 0.2, 0.5), (0.5, 0.5, 0.0), (0.2, 0.1, 0.0)
NOISE = 0.1

FIRST_PRICE = 0.5
"""Of a day's output. Prices start low, because all that are too low rise together and the others fall one at a time."""

ROUNDS = (60, 0.0), (200, 0.2), (600, 0.3), (2000, 0.35)
"""The steps in each round, and how far into the schedule of paces it begins. The rough rounds come first."""

ROUNDING = 1e-11
"""Large sums cancel out in the bound. It gives up this share of them, so that their rounding cannot lift it."""


def lower_bounds(data: KernelData) -> Iterator[float]:
    """Yield a lower bound after each step. They rise on the whole, though not at every step."""
    lots, articles, day = cut_lots(data), len(data.holding), data.usual_output
    room, moulds, of_lots = empty_earnings(data, lots), slice(MOULD_SETS, -articles), slice(-articles, None)
    wanted, prices, highest = np.zeros((3, MOULD_SETS + 2 * articles, lots.tonnes.shape[1]))
    wanted[CHANGEOVER_LIMIT, : data.days], wanted[FURNACE, : data.days] = -data.changeover_limit, -data.furnace
    wanted[moulds, : data.days], wanted[of_lots] = -data.mould_sets[:, None], lots.tonnes > 0
    highest[:], highest[of_lots] = np.inf, lots.never
    prices[of_lots] = FIRST_PRICE * data.cost_scale / day
    charged = wanted.copy()
    charged[of_lots] = lots.tonnes

    reach, noise = np.tile(LIMIT_REACH, (len(prices), 1)), np.full(len(prices), NOISE)
    reach[moulds] = np.outer(data.mould_sets < data.can_make.sum(axis=0), MOULD_REACH)
    reach[FURNACE], noise[FURNACE] = reach[FURNACE] / day, NOISE * day
    adam = start_adam(prices, np.zeros(len(prices)), reach * data.cost_scale, noise)
    for steps, begun in ROUNDS:
        for progress in np.linspace(begun, 1, steps):
            np.minimum(prices, highest, out=prices)
            excess, charges = wanted.copy(), prices * charged
            paths = cheapest_paths(data, lots, room, prices, excess)
            if paths == np.inf:
                yield paths
                return
            rounding = ROUNDING * (
                abs(data.fixed_cost) + np.abs(charges).sum() + lots.never.ravel() @ lots.tonnes.ravel()
            )
            yield float(data.fixed_cost + charges.sum() + paths - rounding)
            usual = prices[of_lots].sum(axis=1) / lots.number.clip(1)  # an article that is dear takes longer steps
            adam.reach[of_lots] = np.outer(np.maximum(usual, data.cost_scale / day), LOT_REACH)
            move_prices(adam, excess, pace_at(progress))
