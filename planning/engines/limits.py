"""Facts about a plant that need no solver: what a machine can reach, and limits that no plan can meet."""

from __future__ import annotations

import numpy as np

from planning.arrays import TOLERANCE_T, Bools, Floats
from planning.plant import Plant


def unserved_stock(plant: Plant) -> Floats:
    """[i, t]: closing net stock if nothing were made."""
    data = plant.arrays
    return np.asarray((data.stock - data.backlog)[:, None] - np.cumsum(data.demand, axis=1))


def shortage_prices(plant: Plant) -> Floats:
    """[i, t]: the cost of a tonne of closing backlog, which on the last day is a lost sale."""
    prices = np.repeat(plant.arrays.backlog_cost[:, None], plant.settings.days, axis=1)
    prices[:, -1] = plant.arrays.lost_sale_cost
    return prices


def opening_run_days(plant: Plant) -> Bools:
    """[m, t]: the days that the mounted article still needs to complete its minimum run."""
    data = plant.arrays
    least = data.min_run[data.mounted]
    return np.asarray(np.arange(plant.settings.days) < np.where(least > 1, least - data.days_running, 0)[:, None])


def changeover_days(plant: Plant) -> Bools:
    """[m, t]: whether the calendar, the opening run and the daily limit leave room for a changeover."""
    return plant.arrays.may_change & ~opening_run_days(plant) & (plant.settings.changeovers_per_day > 0)


def reachable(plant: Plant) -> Bools:
    """[m, t, i]: false where no plan has i, by rates, pins, frozen days and days without changeovers."""
    data, may_change = plant.arrays, changeover_days(plant)
    possible = data.allowed.copy()
    before = np.arange(len(data.articles)) == data.mounted[:, None]
    for t in range(plant.settings.days):
        possible[:, t] &= before | may_change[:, t, None]
        before = possible[:, t]
    for t in range(plant.settings.days - 1, 0, -1):
        possible[:, t - 1] &= possible[:, t] | may_change[:, t, None]
    return possible


def storage_can_bind(plant: Plant) -> bool:
    """False if the warehouse would hold the fastest articles on every machine, with none of them sold."""
    data = plant.arrays
    most_made = np.cumsum(data.good.max(axis=1) @ ~data.down)
    return bool((np.maximum(unserved_stock(plant), 0).sum(axis=0) + most_made).max() > plant.settings.storage_t)


def plainly_infeasible(plant: Plant) -> bool:
    """True if counting shows that no plan exists. False proves nothing."""
    data, possible = plant.arrays, reachable(plant)
    if data.stock.sum() > plant.settings.storage_t + TOLERANCE_T or not possible.any(axis=2).all():
        return True
    least_pull = np.where(possible, data.pull[:, None, :], np.inf).min(axis=2) * ~data.down
    forced = possible & (possible.sum(axis=2, keepdims=True) == 1)
    return bool(
        (least_pull.sum(axis=0) > data.furnace + 2 * TOLERANCE_T).any()
        or (forced.sum(axis=0) > data.mould_sets).any()
        or (least_stock(plant, possible) > plant.settings.storage_t + 2 * TOLERANCE_T).any()
    )


def least_stock(plant: Plant, possible: Bools) -> Floats:
    """[t]: machines never idle, so what they make beyond all that is owed has to be stored."""
    data, unserved = plant.arrays, unserved_stock(plant)
    steady = np.where(possible, data.good[:, None, :], np.inf).min(axis=2) * ~data.down
    changing = np.where(possible, (data.good * (1 - data.loss.max(axis=1)))[:, None, :], np.inf).min(axis=2)
    saved = np.where(changeover_days(plant), steady - changing, 0)
    most_saved = np.sort(saved, axis=0)[::-1][: plant.settings.changeovers_per_day].sum(axis=0)
    least_made = np.cumsum(steady.sum(axis=0) - most_saved)
    owed = np.maximum(-unserved, 0).sum(axis=0)
    return np.asarray(np.maximum(unserved, 0).sum(axis=0) + np.maximum(least_made - owed, 0))
