"""What physically follows from a plan: output, pull and stock. The rules check and price this."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planning.arrays import Bools, Floats, Ints
from planning.plant import Plant

NOISE_T = 1e-9
"""A net stock this close to 0 comes from adding floats, and is taken as 0."""


@dataclass(frozen=True, eq=False)
class Production:
    """A plan carried out, day by day. All rules share its arrays, so none may change them."""

    plant: Plant
    grid: Ints  # [m, t], the article
    before: Ints  # [m, t], the article on the day before, which for the first day is the mounted one
    output: Floats  # [m, t], good tonnes
    pull: Floats  # [m, t], tonnes taken from the furnace
    net_stock: Floats  # [i, t], at the day's close; backlog is negative

    @cached_property
    def changeovers(self) -> Bools:
        """[m, t]: whether the day opens with a changeover."""
        return np.asarray(self.grid != self.before)

    @cached_property
    def stock(self) -> Floats:
        """[i, t]: tonnes in stock at the day's close."""
        return np.maximum(self.net_stock, 0)

    @cached_property
    def backlog(self) -> Floats:
        """[i, t]: tonnes owed at the day's close."""
        return np.maximum(-self.net_stock, 0)

    def for_changeovers(self, table: Floats) -> Floats:
        """[m, t]: each day's entry of `table[m, i, j]`, where the machine goes from i to j."""
        return table[np.arange(len(self.grid))[:, None], self.before, self.grid]

    def for_articles(self, table: Bools) -> Bools:
        """[m, t]: each day's entry of `table[m, t, i]`, where the machine has i."""
        return table[np.arange(len(self.grid))[:, None], np.arange(self.grid.shape[1]), self.grid]


def produce(plant: Plant, grid: Ints) -> Production:
    """Carry out the plan `grid[m, t]`. A machine that is down, or has no rate for its article, makes nothing."""
    data = plant.arrays
    before = np.column_stack([data.mounted, grid[:, :-1]])
    machine = np.arange(len(grid))[:, None]
    output = (1 - data.loss[machine, before, grid]) * data.good[machine, grid] * ~data.down
    made = np.zeros_like(data.demand)
    np.add.at(made, (grid, np.arange(grid.shape[1])), output)
    net_stock = (data.stock - data.backlog)[:, None] + np.cumsum(made - data.demand, axis=1)
    net_stock[np.abs(net_stock) < NOISE_T] = 0.0
    return Production(plant, grid, before, output, data.pull[machine, grid] * ~data.down, net_stock)


def stock_without_output(plant: Plant) -> Floats:
    """[i, t]: the closing net stock if nothing were made."""
    data = plant.arrays
    return np.asarray((data.stock - data.backlog)[:, None] - np.cumsum(data.demand, axis=1))


def most_backlog(plant: Plant) -> Floats:
    """[i, t]: the closing backlog if nothing were made, which no plan exceeds."""
    return np.maximum(-stock_without_output(plant), 0)
