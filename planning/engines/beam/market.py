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
from planning.engines.site_data import Site, furnace_rows

# `Adam.reach` at each level of smoothing, in units of `KernelData.cost_scale`, and `Adam.noise`. Tonnes are counted
# in days of a machine's output.
LIMIT_REACH, PULL_REACH, STORE_REACH = (0.5, 0.5, 0.0), (1.5, 1.5, 0.0), (0.01, 0.01, 0.0)
MACHINE_REACH, HANDOVER_REACH = (0.3, 0.5, 1.0), (0.1, 0.5, 0.5)
NOISE, PULL_NOISE, HANDOVER_NOISE = 0.3, 0.05, 0.05

FIRST_REBATE = 0.5
"""A machine's day starts with a negative price, which pays back this share of the cost of holding its output."""

FIRST_FLOOR_SHARE = 0.9
"""While a colour changes, pull is lost whether a machine takes it or not. So the floor starts near the melt cost."""


def opening_market(data: KernelData, site: Site | None = None) -> Adam:
    rows, lot = price_rows(data) + (2 * len(site.floor) if site else 0), data.usual_output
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
    if site:
        capacities, floors = furnace_rows(site)
        own = slice(capacities.start, None)
        reach[own], noise[own], lowest[own], reach[PULL] = reach[PULL].copy(), noise[PULL], 0, 0
        turning = np.zeros(site.floor.shape, bool)
        np.logical_or.at(turning, site.furnace_of, site.up & (np.diff(data.worked) == 0))
        prices[floors] = FIRST_FLOOR_SHARE * site.melt_cost * (turning & (site.floor > 0))
        if site.can_idle:
            prices[machines] = prices[machines].clip(-site.idle_cost)
    return start_adam(prices, lowest, reach * data.cost_scale, noise)


def balance(
    data: KernelData, values: Values, market: Adam, steps: int, site: Site | None, begun: float = 0.0
) -> Iterator[None]:
    """Move the market's prices, and yield after each of the `steps`. `begun` skips that share of the paces."""
    excess: Floats = np.zeros_like(market.prices)
    values.bias.fill(0)
    for step in range(steps):
        fill_values(data, values, market.prices, 0, site)
        find_excess(data, values, market.prices, excess, site)
        if site:
            excess[CHANGEOVER] += data.changeover_limit - site.changeovers
            excess[furnace_rows(site)[0]] -= site.capacity
            excess[furnace_rows(site)[1]] += site.floor
        move_prices(market, excess, pace_at(begun + (1 - begun) * step / steps))
        if site:
            floors = market.prices[furnace_rows(site)[1]]
            floors.clip(max=site.melt_cost, out=floors)
        yield
