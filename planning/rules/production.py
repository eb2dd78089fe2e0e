"""What physically follows from a plan: colours, output, pull and stock. The rules check and price this."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planning.arrays import TOLERANCE_DAYS, Bools, Floats, Ints
from planning.plant import Plant

NOISE_T = 1e-9
"""A net stock this close to 0 comes from adding floats, and is taken as 0."""


@dataclass(frozen=True, eq=False)
class Campaigns:
    """Each furnace's colour, day by day."""

    colour: Ints  # [f, t], which it has or is changing to
    before: Ints  # [f, t], the colour on the day before
    age: Ints  # [f, t], `Arrays.campaign_age` at the day's opening, with one more entry for the horizon's close
    changing: Bools  # [f, t], whether the day is one of a colour change

    @property
    def starts(self) -> Bools:
        """[f, t]: whether a colour change begins."""
        return np.asarray(self.colour != self.before)


@dataclass(frozen=True, eq=False)
class Production:
    """A plan carried out, day by day. All rules share its arrays, so none may change them."""

    plant: Plant
    grid: Ints  # [m, t], the article
    before: Ints  # [m, t], the article on the day before, which for the first day is the mounted one
    idle: Bools  # [m, t], never true when the machine is down
    campaigns: Campaigns
    ordinary_changeovers: Bools  # [m, t], those that are paid and counted: all but on a colour change's first day
    loss_left: Floats  # [m, t], the days still to be lost at the day's opening, with one more entry for the close
    output: Floats  # [m, t], good tonnes
    pull: Floats  # [m, t], tonnes taken from the furnace
    net_stock: Floats  # [i, t], at the day's close; backlog is negative

    @cached_property
    def changeovers(self) -> Bools:
        """[m, t]: whether the day opens with a changeover."""
        return np.asarray(self.grid != self.before)

    @cached_property
    def working(self) -> Bools:
        """[m, t]: whether the machine is neither down nor idle."""
        return ~self.plant.arrays.down & ~self.idle

    @cached_property
    def idle_age(self) -> Ints:
        """[m, t]: how many days the machine has stood idle at the day's opening, with one more entry for the close."""
        age = np.zeros((len(self.grid), self.grid.shape[1] + 1), dtype=np.int64)
        age[:, 0] = self.plant.arrays.days_idle
        for t in range(self.grid.shape[1] if self.idle.any() or age.any() else 0):
            age[:, t + 1] = (age[:, t] + self.idle[:, t]) * ~self.working[:, t]
        return age

    @cached_property
    def furnace_pull(self) -> Floats:
        """[f, t]: tonnes that the furnace's machines take."""
        return np.array([self.pull[fed].sum(axis=0) for fed in self.plant.arrays.feeds])

    @cached_property
    def stock(self) -> Floats:
        """[i, t]: tonnes in stock at the day's close."""
        return np.maximum(self.net_stock, 0)

    @cached_property
    def backlog(self) -> Floats:
        """[i, t]: tonnes owed at the day's close."""
        return np.maximum(-self.net_stock, 0)

    def for_changeovers(self, table: Floats) -> Floats:
        """[m, t]: each day's entry of `table[m, i, j]`, where an ordinary changeover goes from i to j, and else 0."""
        return table[np.arange(len(self.grid))[:, None], self.before, self.grid] * self.ordinary_changeovers

    def for_articles(self, table: Bools) -> Bools:
        """[m, t]: each day's entry of `table[m, t, i]`, where the machine has i."""
        return table[np.arange(len(self.grid))[:, None], np.arange(self.grid.shape[1]), self.grid]


def produce(plant: Plant, grid: Ints, idle: Bools | None = None) -> Production:
    """Carry out the plan `grid[m, t]`. A machine that is down or idle, or lacks the rate, makes nothing."""
    data = plant.arrays
    idle = np.zeros_like(data.down) if idle is None else idle & ~data.down
    before, working = np.column_stack([data.mounted, grid[:, :-1]]), ~data.down & ~idle
    machine, campaigns = np.arange(len(grid))[:, None], _campaigns(plant, grid, working)
    ordinary = (grid != before) & ~campaigns.starts[data.furnace_of]
    lost, left = _losses(plant, data.loss[machine, before, grid] * ordinary, grid != before, working)
    packs = data.packs[machine, grid, np.arange(grid.shape[1])]
    output = (1 - lost) * packs * (working & ~campaigns.changing[data.furnace_of])
    made = np.zeros_like(data.demand)
    np.add.at(made, (grid, np.arange(grid.shape[1])), output)
    net_stock = (data.stock - data.backlog)[:, None] + np.cumsum(made - data.demand, axis=1)
    net_stock[np.abs(net_stock) < NOISE_T] = 0.0
    pull = data.pull[machine, grid] * working
    return Production(plant, grid, before, idle, campaigns, ordinary, left, output, pull, net_stock)


def _campaigns(plant: Plant, grid: Ints, working: Bools) -> Campaigns:
    """A furnace keeps its colour while a working machine has it, or none works. A forbidden change counts as a day."""
    data, days = plant.arrays, grid.shape[1]
    colour, age = (each.copy() for each in data.steady_campaigns)
    for f, fed in enumerate(data.feeds if len(data.colours) > 1 else ()):
        for t, today in enumerate(np.where(working, data.colour_of[grid], -1)[fed].T.tolist()):
            if colour[f, t] not in today and (new := max(today, default=-1)) >= 0:
                age[f, t + 1 :] = np.arange(1, days - t + 1) - max(data.change_days[f, colour[f, t], new], 1)
                colour[f, t + 1 :] = new
    return Campaigns(colour[:, 1:], colour[:, :-1], age, age[:, 1:] <= 0)


def _losses(plant: Plant, loss: Floats, changeovers: Bools, working: Bools) -> tuple[Floats, Floats]:
    """The share of each day that is lost, and `Production.loss_left`, given the whole `loss` of each changeover."""
    left = np.zeros((len(loss), loss.shape[1] + 1))
    if not plant.arrays.has_long_changeovers:
        return loss, left
    lost, left[:, 0] = np.zeros_like(loss), plant.arrays.loss_left
    for t in range(loss.shape[1]):
        due = np.where(changeovers[:, t], loss[:, t], left[:, t])
        lost[:, t] = np.minimum(due, 1) * (working[:, t] | changeovers[:, t])
        left[:, t + 1] = np.where(due - lost[:, t] > TOLERANCE_DAYS, due - lost[:, t], 0)
    return lost, left


def stock_without_output(plant: Plant) -> Floats:
    """[i, t]: the closing net stock if nothing were made."""
    data = plant.arrays
    return np.asarray((data.stock - data.backlog)[:, None] - np.cumsum(data.demand, axis=1))


def most_backlog(plant: Plant) -> Floats:
    """[i, t]: the closing backlog if nothing were made, which no plan exceeds."""
    return np.maximum(-stock_without_output(plant), 0)
