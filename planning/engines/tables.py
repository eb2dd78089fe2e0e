"""A plant laid out for compiled code, so that a run is priced by a few look-ups.

A run is article j on machine m from day `first` up to, not including, day `end`, after article i. A plan's cost is

    fixed_cost + Σ runs (changeover + replanning + holding all its output to the end) + Σ articles shortage cost,

since stock = net stock + backlog: holding is linear in output but for a surcharge on every tonne of backlog.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import NONE, TOLERANCE_T, Bools, Floats, Ints
from planning.engines.jit import inline
from planning.engines.limits import changeover_days, shortage_prices, storage_can_bind, unserved_stock
from planning.plant import Plant


class Tables(NamedTuple):
    """Arrays marked "before t" are running sums with one entry more than there are days."""

    mounted: Ints  # [m]
    options: Ints  # [m, k], the articles it has a rate for
    option_count: Ints  # [m]
    place: Ints  # [m, i], in `options`
    can_make: Bools  # [m, i]
    pull: Floats  # [m, i]
    good: Floats  # [m, i]
    lost: Floats  # [m, i, j], tonnes of j
    switch_cost: Floats  # [m, i, j], changeover and pull variation
    worked: Floats  # [m, t], days not down before t
    carried: Floats  # [m, t], days from each of those to the horizon's end
    barred: Ints  # [m, i, t], days before t on which a rate, a pin or a frozen day forbids i
    replan: Floats  # [m, i, t], the cost of having i on every day before t
    may_change: Bools  # [m, t]
    min_run: Ints  # [i]
    mould_sets: Ints  # [i]
    unserved: Floats  # [i, t], closing net stock if nothing were made
    holding: Floats  # [i]
    shortage_price: Floats  # [i, t], per tonne of backlog, with the surcharge
    safety_stock: Floats  # [i]
    safety_price: float
    furnace: Floats  # [t], with the evaluator's tolerance
    storage: float  # likewise
    changeover_limit: int
    fixed_cost: float
    dearest: float  # more than any plan costs, so a bound this high shows that there is none
    storage_can_bind: bool
    usual_output: float  # a machine's day, in tonnes


def build_tables(plant: Plant) -> Tables:
    data, settings = plant.arrays, plant.settings
    unserved = unserved_stock(plant)
    options = np.ascontiguousarray(np.argsort(~data.can_make, axis=1, kind="stable"), dtype=np.int64)
    negotiable = (data.published != NONE) & ~data.frozen
    moved = negotiable[:, None, :] & (data.published[:, None, :] != np.arange(len(data.articles))[:, None])
    return Tables(
        mounted=data.mounted,
        options=options,
        place=np.argsort(options, axis=1).astype(np.int64),
        option_count=data.can_make.sum(axis=1, dtype=np.int64),
        can_make=data.can_make,
        pull=data.pull,
        good=data.good,
        lost=np.ascontiguousarray(data.loss * data.good[:, None, :]),
        switch_cost=np.ascontiguousarray(data.changeover_cost + data.variation_cost),
        worked=_before(~data.down),
        carried=_before(~data.down * np.arange(settings.days, 0, -1)),
        barred=_before(~data.allowed.transpose(0, 2, 1)).astype(np.int64),
        replan=_before(moved) * settings.replan_cost,
        may_change=changeover_days(plant),
        min_run=data.min_run,
        mould_sets=data.mould_sets,
        unserved=unserved,
        holding=data.holding_cost,
        shortage_price=shortage_prices(plant) + data.holding_cost[:, None],
        safety_stock=data.safety_stock,
        safety_price=float(settings.safety_stock_cost),
        furnace=data.furnace + TOLERANCE_T,
        storage=float(settings.storage_t + TOLERANCE_T),
        changeover_limit=int(settings.changeovers_per_day),
        fixed_cost=float(data.holding_cost @ (data.stock + unserved.sum(axis=1)) + data.backlog_cost @ data.backlog),
        dearest=_dearest(plant),
        storage_can_bind=storage_can_bind(plant),
        usual_output=float(data.good.max(axis=1).mean()) or 1.0,
    )


def _dearest(plant: Plant) -> float:
    data, settings = plant.arrays, plant.settings
    machine_day = (data.changeover_cost + data.variation_cost).max(axis=(1, 2)) + settings.replan_cost
    machine_day += settings.days * (data.good * data.holding_cost).max(axis=1)
    day = machine_day.sum() + data.holding_cost @ data.stock + settings.safety_stock_cost * data.safety_stock.sum()
    shortage = (shortage_prices(plant) * np.maximum(-unserved_stock(plant), 0)).sum() + data.backlog_cost @ data.backlog
    return float((settings.days + 1) * day + shortage + 1)


def _before(daily: np.ndarray) -> Floats:
    sums = np.zeros((*daily.shape[:-1], daily.shape[-1] + 1))
    sums[..., 1:] = np.cumsum(daily, axis=-1)
    return sums


@inline
def lost_output(tables: Tables, m: int, i: int, j: int, first: int) -> float:
    """Tonnes that the changeover takes from the run's first day."""
    lost: float = tables.lost[m, i, j] * (tables.worked[m, first + 1] - tables.worked[m, first])
    return lost


@inline
def run_cost(tables: Tables, m: int, i: int, j: int, first: int, end: int) -> float:
    """What a run costs whatever the rest of the plan is."""
    tonne_days = tables.good[m, j] * (tables.carried[m, end] - tables.carried[m, first])
    tonne_days -= lost_output(tables, m, i, j, first) * (len(tables.furnace) - first)
    replan = tables.replan[m, j, end] - tables.replan[m, j, first]
    cost: float = tables.switch_cost[m, i, j] + replan + tables.holding[j] * tonne_days
    return cost


@inline
def run_faults(tables: Tables, m: int, i: int, j: int, first: int, end: int) -> int:
    """How far a run breaks the rules that concern one machine alone, in days."""
    faults: int = tables.barred[m, j, end] - tables.barred[m, j, first]
    if i != j:
        faults += not tables.may_change[m, first]
        if end < len(tables.furnace):
            faults += max(0, tables.min_run[j] - (end - first))
    return faults


@inline
def shortage_cost(tables: Tables, i: int, net: Floats) -> float:
    """What backlog and missing safety stock cost, for article i's closing net stock `net[i, t]`."""
    cost = 0.0
    for t in range(net.shape[1]):
        cost += tables.shortage_price[i, t] * max(-net[i, t], 0.0)
    if tables.safety_stock[i] > 0:
        for t in range(net.shape[1]):
            cost += tables.safety_price * max(tables.safety_stock[i] - max(net[i, t], 0.0), 0.0)
    return cost


@inline
def add_output(tables: Tables, net: Floats, m: int, i: int, j: int, first: int, end: int, sign: int) -> None:
    """Add a run's output to the closing net stocks, or with `sign` -1 take it away."""
    rate, lost = sign * tables.good[m, j], sign * lost_output(tables, m, i, j, first)
    since, until = tables.worked[m, first], tables.worked[m, end]
    for t in range(net.shape[1]):  # over all days and without a branch, so that it vectorises
        days = min(tables.worked[m, t + 1], until) - since
        net[j, t] += rate * days - lost if days > 0 else 0.0
