"""A plant laid out for the compiled search and bound, and the formulas that both use to price a run.

A run is article j on machine m from day `first` up to, but not including, day `end`. It follows article i. With
running sums over the days, a few look-ups give its cost, whatever its length. A plan's cost is then

    fixed_cost + Σ over runs of `run_cost` + Σ over articles of `shortage_cost`.

To make this possible, holding is charged on the net stock, which is linear in output: each run pays for holding all
its output to the horizon's end. While an article is in backlog, its net stock is negative, and that would earn money.
Adding the holding cost to the price of backlog cancels the error exactly.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from planning.arrays import TOLERANCE_T, Bools, Floats, Ints
from planning.engines.jit import inline
from planning.plant import Plant
from planning.rules.changeovers import switch_costs
from planning.rules.counting import allowed_articles, allowed_changeovers, cost_ceiling
from planning.rules.production import stock_without_output
from planning.rules.published_plan import departures
from planning.rules.stock_costs import shortage_prices
from planning.rules.storage import output_can_overflow

CHEAP_CHANGEOVER_QUANTILE = 0.2
SHORTAGE_DIVISOR = 100  # the cost scale is at least the cost of lacking this fraction of a day's output ...
MOST_CHANGEOVERS = 10  # ... unless that is more than this many cheap changeovers


class KernelData(NamedTuple):
    """Arrays described as "before t" are running sums, with one entry more than there are days."""

    days: int
    mounted: Ints  # [m]
    options: Ints  # [m, k], the articles that the machine has a rate for, followed by the others
    option_count: Ints  # [m], how many it has a rate for
    option_of: Ints  # [m, i], the k at which `options` has article i
    can_make: Bools  # [m, i]
    pull: Floats  # [m, i]
    good: Floats  # [m, i]
    usual_output: float  # a typical machine's good tonnes in a day, as a scale for tonnes
    lost: Floats  # [m, i, j], the tonnes of j that the changeover loses
    switch_cost: Floats  # [m, i, j], the changeover and its pull variation
    worked: Floats  # [m, t], the days before t on which the machine is not down
    carried: Floats  # [m, t], for those same days, the sum of the days from each to the horizon's end
    barred: Ints  # [m, i, t], the days before t on which some rule forbids article i
    may_change: Bools  # [m, t]
    replan: Floats  # [m, i, t], the replanning cost of having article i on every day before t
    min_run: Ints  # [i]
    mould_sets: Ints  # [i]
    changeover_limit: int
    furnace: Floats  # [t], the capacity of all furnaces together, plus the evaluator's tolerance
    storage: float  # likewise
    storage_can_bind: bool
    unserved: Floats  # [i, t], the closing net stock if nothing were made
    holding: Floats  # [i], per tonne and day
    shortage_price: Floats  # [i, t], per tonne of backlog, including the holding cost (see above)
    safety_stock: Floats  # [i]
    safety_price: float
    fixed_cost: float  # the part of the cost that no plan changes
    cost_scale: float  # see `_cost_scale`
    cost_ceiling: float  # more than any plan costs, so a bound this high proves that there is none


def build_kernel_data(plant: Plant) -> KernelData:
    """Every plant gives the same types and memory layouts, since any other would make Numba compile again."""
    data, settings = plant.arrays, plant.settings
    unserved = stock_without_output(plant)
    options = np.ascontiguousarray(np.argsort(~data.can_make, axis=1, kind="stable"), dtype=np.int64)
    switch_cost = np.ascontiguousarray(switch_costs(plant))
    shortage_price = shortage_prices(plant) + data.holding_cost[:, None]
    return KernelData(
        days=int(settings.days),
        mounted=data.mounted,
        options=options,
        option_count=data.can_make.sum(axis=1, dtype=np.int64),
        option_of=np.argsort(options, axis=1).astype(np.int64),
        can_make=data.can_make,
        pull=data.pull,
        good=data.good,
        usual_output=float(data.good.max(axis=1).mean()) or 1.0,
        lost=np.ascontiguousarray(data.loss * data.good[:, None, :]),
        switch_cost=switch_cost,
        worked=sum_before(~data.down),
        carried=sum_before(~data.down * np.arange(settings.days, 0, -1)),
        barred=sum_before(~allowed_articles(plant).transpose(0, 2, 1)).astype(np.int64),
        may_change=allowed_changeovers(plant),
        replan=sum_before(departures(plant).transpose(0, 2, 1)) * settings.replan_cost,
        min_run=data.min_run,
        mould_sets=data.mould_sets,
        changeover_limit=int(settings.changeovers_per_day),
        furnace=(data.capacity + TOLERANCE_T).sum(axis=0),
        storage=float(data.room + TOLERANCE_T),
        storage_can_bind=output_can_overflow(plant),
        unserved=unserved,
        holding=data.holding_cost,
        shortage_price=shortage_price,
        safety_stock=data.safety_stock,
        safety_price=float(settings.safety_stock_cost),
        fixed_cost=float(data.holding_cost @ (data.stock + unserved.sum(axis=1)) + data.backlog_cost @ data.backlog),
        cost_scale=_cost_scale(plant, switch_cost, shortage_price),
        cost_ceiling=float(cost_ceiling(plant)),
    )


def _cost_scale(plant: Plant, switch_cost: Floats, shortage_price: Floats) -> float:
    """The cost of a typical small mistake. Temperatures and prices are multiples of it, whatever the currency.

    It is usually the cost of a cheap changeover. Where changeovers cost next to nothing, holding a day's output or
    lacking a little of it takes that place.
    """
    data = plant.arrays
    paid = data.can_make[:, :, None] & data.can_make[:, None, :] & (switch_cost > 0)
    changeover = float(np.quantile(switch_cost[paid], CHEAP_CHANGEOVER_QUANTILE)) if paid.any() else 0.0
    per_tonne = shortage_price.max(axis=1) + plant.settings.safety_stock_cost * (data.safety_stock > 0)
    shortage = float(np.mean(data.good.max(axis=0) * per_tonne)) / SHORTAGE_DIVISOR
    holding = float(np.mean(data.good.max(axis=0) * data.holding_cost))
    return max(changeover, holding, min(shortage, MOST_CHANGEOVERS * changeover or math.inf)) or 1.0


def sum_before(daily: np.ndarray) -> Floats:
    """The running sums along the last axis, from 0."""
    sums = np.zeros((*daily.shape[:-1], daily.shape[-1] + 1))
    sums[..., 1:] = np.cumsum(daily, axis=-1)
    return sums


@inline
def working_days(data: KernelData, m: int, first: int, end: int) -> float:
    """The days from `first` up to `end` on which machine m is not down."""
    days: float = data.worked[m, end] - data.worked[m, first]
    return days


@inline
def lost_output(data: KernelData, m: int, i: int, j: int, first: int) -> float:
    """The tonnes that the changeover takes from the run's first day."""
    lost: float = data.lost[m, i, j] * working_days(data, m, first, first + 1)
    return lost


@inline
def run_cost(data: KernelData, m: int, i: int, j: int, first: int, end: int) -> float:
    """What a run costs whatever the rest of the plan is: its changeover, replanning, and holding its output."""
    tonne_days = data.good[m, j] * (data.carried[m, end] - data.carried[m, first])
    tonne_days -= lost_output(data, m, i, j, first) * (data.days - first)
    replan = data.replan[m, j, end] - data.replan[m, j, first]
    cost: float = data.switch_cost[m, i, j] + replan + data.holding[j] * tonne_days
    return cost


@inline
def run_violation(data: KernelData, m: int, i: int, j: int, first: int, end: int) -> int:
    """By how many days a run breaks the rules of a single machine: barred days, a closed day, and its minimum run."""
    days: int = data.barred[m, j, end] - data.barred[m, j, first]
    if i != j:
        days += not data.may_change[m, first]
        if end < data.days:
            days += max(0, data.min_run[j] - (end - first))
    return days


@inline
def day_shortage_cost(data: KernelData, i: int, t: int, net: float) -> float:
    """What article i pays for backlog, lost sales and missing safety stock, if day t closes with this net stock."""
    missing = max(data.safety_stock[i] - max(net, 0.0), 0.0)
    cost: float = data.shortage_price[i, t] * max(-net, 0.0) + data.safety_price * missing
    return cost


@inline
def shortage_cost(data: KernelData, i: int, net: Floats) -> float:
    """The sum of article i's `day_shortage_cost`, with closing net stock `net[i, t]`."""
    cost = 0.0
    for t in range(net.shape[1]):
        cost += day_shortage_cost(data, i, t, net[i, t])
    return cost


@inline
def add_output(data: KernelData, net: Floats, m: int, i: int, j: int, first: int, end: int, sign: int) -> None:
    """Add a run's output to the closing net stocks, or take it away if `sign` is -1."""
    rate, lost = sign * data.good[m, j], sign * lost_output(data, m, i, j, first)
    since, until = data.worked[m, first], data.worked[m, end]
    for t in range(net.shape[1]):  # over all days and without a branch, so that the loop vectorises
        days = min(data.worked[m, t + 1], until) - since
        net[j, t] += rate * days - lost if days > 0 else 0.0
