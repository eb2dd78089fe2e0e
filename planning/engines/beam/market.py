"""Finds the prices at which the articles, each planned alone, together use about what the plant has."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from planning.arrays import Floats
from planning.engines.adam import Adam, move_prices, pace_at, start_adam
from planning.engines.beam.prices import CHANGEOVER, MACHINE_DAY, PULL, STORE, price_rows
from planning.engines.beam.use import find_excess
from planning.engines.beam.values import Values, fill_values
from planning.engines.kernel_data import KernelData

# `Adam.reach` at each level of smoothing, in units of `KernelData.cost_scale`, and `Adam.noise`. Tonnes are counted
# in days of a machine's output.
LIMIT_REACH, PULL_REACH, STORE_REACH = (0.5, 0.5, 0.0), (1.5, 1.5, 0.0), (0.01, 0.01, 0.0)
MACHINE_REACH, HANDOVER_REACH = (0.3, 0.5, 1.0), (0.1, 0.5, 0.5)
NOISE, PULL_NOISE, HANDOVER_NOISE = 0.3, 0.05, 0.05

FIRST_REBATE = 0.5
"""A machine's day starts with a negative price, which pays back this share of the cost of holding its output."""


def opening_market(data: KernelData) -> Adam:
    rows, lot = price_rows(data), data.usual_output
    machines = slice(MACHINE_DAY, MACHINE_DAY + len(data.mounted))
    prices, lowest = np.zeros((rows, data.days)), np.full(rows, -np.inf)
    daily_holding = (data.good * data.holding).sum(axis=1) / data.option_count
    prices[machines] = -FIRST_REBATE * np.outer(daily_holding, np.arange(data.days, 0, -1))
    lowest[:MACHINE_DAY] = 0
    reach, noise = np.tile(HANDOVER_REACH, (rows, 1)), np.full(rows, HANDOVER_NOISE)
    reach[[CHANGEOVER, PULL, STORE]], reach[machines] = (LIMIT_REACH, PULL_REACH, STORE_REACH), MACHINE_REACH
    noise[: machines.stop], noise[PULL] = NOISE, PULL_NOISE
    reach[[PULL, STORE]] /= lot
    noise[[PULL, STORE]] *= lot
    return start_adam(prices, lowest, reach * data.cost_scale, noise)


def balance(data: KernelData, values: Values, market: Adam, steps: int) -> Iterator[None]:
    """Move the market's prices, and yield after each of the `steps`."""
    excess: Floats = np.zeros_like(market.prices)
    values.bias.fill(0)
    for step in range(steps):
        fill_values(data, values, market.prices, 0)
        find_excess(data, values, market.prices, excess)
        move_prices(market, excess, pace_at(step / steps))
        yield
