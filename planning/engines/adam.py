"""Moves prices by day towards a balance of supply and demand, with Adam's steps (Kingma and Ba, 2015).

A step's length is set in money and shrinks on a schedule, so it needs no plan to aim at. Prices mostly change slowly
from day to day. So each moves by its own excess, and also by the excess around it over a few days and a few weeks.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from planning.arrays import Floats
from planning.engines.jit import kernel

DECAYS = 0.0, math.exp(-1 / 3), math.exp(-1 / 20)
"""For each level of smoothing, the weight of a day beside that of its neighbour."""

MOMENTUM, MEMORY = 0.85, 0.96
"""How much of the running averages of the excess, and of its square, is kept at each step."""

FIRST_PACE, LAST_PACE = 0.2, 0.001
"""The length of the first and last step, as a share of a row's `reach`."""


class Adam(NamedTuple):
    """Prices by row and day, and the state of their search."""

    prices: Floats  # [r, t]
    lowest: Floats  # [r]
    reach: Floats  # [r, level], the scale of the row's prices; 0 if they stay as they are
    noise: Floats  # [r], an excess this small moves a price at half pace
    average: Floats  # [r, t], of the excess
    square: Floats  # [r, level, t], the average square of the smoothed `average`
    smoothed: Floats  # [t], room to work in


def start_adam(prices: Floats, lowest: Floats, reach: Floats, noise: Floats) -> Adam:
    rows, days = prices.shape
    return Adam(
        prices, lowest, reach, noise, np.zeros_like(prices), np.zeros((rows, len(DECAYS), days)), np.zeros(days)
    )


def pace_at(progress: float) -> float:
    """The step's length when the share `progress` of all steps has been made."""
    return FIRST_PACE * math.pow(LAST_PACE / FIRST_PACE, progress)


@kernel
def move_prices(adam: Adam, excess: Floats, pace: float) -> None:
    """Raise the prices where `excess[r, t]` is positive, and lower them where it is negative."""
    rows, days = adam.prices.shape
    for r in range(rows):
        prices, average, smoothed = adam.prices[r], adam.average[r], adam.smoothed
        for t in range(days):
            average[t] += (1 - MOMENTUM) * (excess[r, t] - average[t])
        for level in range(len(DECAYS)):
            if adam.reach[r, level] > 0:
                decay, carried = DECAYS[level], 0.0
                for t in range(days):
                    can_move = average[t] > 0 or prices[t] > adam.lowest[r]
                    smoothed[t] = carried = decay * carried + (1 - decay) * average[t] * can_move
                carried = 0.0
                for t in range(days - 1, -1, -1):
                    smoothed[t] = carried = decay * carried + (1 - decay) * smoothed[t]
                square, length, noise = adam.square[r, level], pace * adam.reach[r, level], adam.noise[r]
                for t in range(days):
                    square[t] = max(MEMORY * square[t] + (1 - MEMORY) * smoothed[t] ** 2, smoothed[t] ** 2 / 4)
                    prices[t] += length * smoothed[t] / (math.sqrt(square[t]) + noise)
        for t in range(days):
            prices[t] = max(prices[t], adam.lowest[r])
