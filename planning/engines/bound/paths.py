"""One machine's best plan at given prices, as a shortest path over runs. It is found backwards from the last day.

Articles are numbered here by their option k on the machine (see `KernelData.options`), so that the innermost loop runs
over adjacent memory and vectorises.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.bound.covers import has_safety_stock
from planning.engines.bound.node import Node, is_potential_row, read_span
from planning.engines.bound.shared_limits import add_use, has_room_for_changeover, has_room_for_day, price_of_day
from planning.engines.bound.subtours import SubtourPrices, add_refund, add_rises, empty_subtour_prices, price_subtours
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData, working_days

PRICE_ROUNDING = 1e-13
"""Large prices cancel out in the bound. Each row gives up this share, so that their rounding cannot lift the bound."""

LEAST, MOST = 0, 1


class Paths(NamedTuple):
    """Data by option, running sums of the prices, and room for finding one machine's path."""

    switch_cost: Floats  # [m, to, from], infinite from an article to itself
    subtours: SubtourPrices
    lost: Floats  # [m, to, from], the tonnes lost in the changeover
    lost_range: Floats  # [m, to, LEAST or MOST], over all that can come before
    price_after: Floats  # [r, t], Σ price from day t on
    worth_after: Floats  # [r, t], Σ price · wanted from day t on
    need_after: Floats  # [r, t], the least wanted from day t on
    day_cost: Floats  # [k, t], of having the article that day; infinite if that is not allowed
    changing: Floats  # [t, k], the cheapest way on, given a changeover out of option k on day t
    choice: Ints  # [t, k], the run with which that way begins (see `_pack_run`)
    staying: Floats  # [t, k], as `changing`, but option k may first run on without earning any more
    stay_end: Ints  # [t, k], the day up to which it then runs on
    value: Floats  # [end], the cost less the earnings of the run that is being priced
    slope: Floats  # [end], what each further tonne lost in its changeover adds to that
    opening: Floats  # [m, k, end], the cheapest path that begins with this run


def empty_paths(data: KernelData, node: Node) -> Paths:
    machines, days = data.may_change.shape
    options, rows = int(data.option_count.max()), node.rows.end
    article = data.options[:, :options]
    pairs = np.arange(machines)[:, None, None], article[:, None, :], article[:, :, None]
    real = (np.arange(options) < data.option_count[:, None, None]) & ~np.eye(options, dtype=bool)
    lost = np.ascontiguousarray(data.lost[pairs])
    most = lost.max(axis=2)
    return Paths(
        switch_cost=np.ascontiguousarray(np.where(real, data.switch_cost[pairs], np.inf)),
        subtours=empty_subtour_prices(options),
        lost=lost,
        lost_range=np.stack([np.where(real, lost, most[:, :, None]).min(axis=2), most], axis=2),
        price_after=np.zeros((rows, days + 1)),
        worth_after=np.zeros((rows, days + 1)),
        need_after=np.full((rows, days + 1), np.inf),
        day_cost=np.zeros((options, days)),
        changing=np.zeros((days + 1, options)),
        choice=np.zeros((days + 1, options), np.int64),
        staying=np.zeros((days + 1, options)),
        stay_end=np.full((days + 1, options), days, np.int64),
        value=np.zeros(days + 1),
        slope=np.zeros(days + 1),
        opening=np.zeros((machines, options, days + 1)),
    )


@inline
def _pack_run(data: KernelData, k: int, end: int) -> int:
    """An option and an end day as one number, which is cheaper to store in the innermost loop than two."""
    return k * (data.days + 1) + end


@inline
def _unpack_run(data: KernelData, run: int) -> tuple[int, int]:
    return divmod(run, data.days + 1)


@inline
def sum_prices(data: KernelData, node: Node, paths: Paths, prices: Floats, today: int) -> float:
    """Fill the running sums of the prices, and return Σ price · wanted over all rows."""
    total = 0.0
    for span in range(node.span_count[0]):
        r, _, _ = read_span(node, span)
        if is_potential_row(node, r):
            continue
        price, worth, need = 0.0, 0.0, np.inf
        for t in range(data.days - 1, today - 1, -1):
            price += prices[r, t]
            worth += prices[r, t] * node.wanted[r, t]
            need = min(need, node.wanted[r, t])
            paths.price_after[r, t], paths.worth_after[r, t], paths.need_after[r, t] = price, worth, need
        total += worth - PRICE_ROUNDING * abs(worth)
    return total


@inline
def _keeping_cost(data: KernelData, node: Node, paths: Paths, j: int, t: int) -> float:
    """The holding cost and the storage's price for a tonne of article j, from day t to the horizon's end."""
    cost: float = data.holding[j] * (data.days - t) + paths.price_after[node.rows.storage, t]
    return cost


@inline
def _price_days(data: KernelData, node: Node, paths: Paths, prices: Floats, m: int) -> None:
    """Fill `day_cost` for machine m."""
    for k in range(data.option_count[m]):
        j = data.options[m, k]
        for t in range(node.free[m], data.days):
            working = working_days(data, m, t, t + 1)
            pull, good = working * data.pull[m, j], working * data.good[m, j]
            cost = good * _keeping_cost(data, node, paths, j, t) + price_of_day(node, prices, j, pull, t)
            cost += data.replan[m, j, t + 1] - data.replan[m, j, t]
            allowed = (data.barred[m, j, t + 1] == data.barred[m, j, t]) & has_room_for_day(node, j, pull, t)
            paths.day_cost[k, t] = cost if allowed else np.inf


@inline
def _price_run(
    data: KernelData, node: Node, paths: Paths, prices: Floats, m: int, k: int, first: int, lost: float, shortest: int
) -> int:
    """Fill `value` and `slope` for each end of a run of option k from day `first`, whose changeover loses `lost`.

    It stops once the run has lasted `shortest` days and meets every later need, and returns that end.

    A run's earnings are concave in the tonnes lost, so its value is convex in them. For any other loss, the line with
    `slope` is therefore never above the true value, and using it keeps the bound valid.
    """
    days, j = data.days, data.options[m, k]
    keeping_cost = _keeping_cost(data, node, paths, j, first)
    cost, slope, end = -lost * keeping_cost, -keeping_cost, first
    demand_row, safety_row, both_covers = node.rows.demand + j, node.rows.safety_stock + j, has_safety_stock(data, j)
    short_from = first  # the first day from which the need is always more than the run has made
    while end < days:
        cost += paths.day_cost[k, end]
        made = data.good[m, j] * working_days(data, m, first, end + 1) - lost
        later_worth = later_price = 0.0
        for cover in range(1 + both_covers):
            r = safety_row if cover else demand_row
            cost -= prices[r, end] * min(made, node.wanted[r, end])
            slope += prices[r, end] * (made < node.wanted[r, end])
            short_from = end + 1 if both_covers else max(short_from, end + 1)  # with one cover, it never moves back
            while short_from < days and paths.need_after[r, short_from] <= made:
                short_from += 1
            later_worth += paths.worth_after[r, end + 1] - paths.worth_after[r, short_from]
            later_price += paths.price_after[r, short_from]
        end += 1
        owed, refund = node.wanted[demand_row, days - 1], paths.subtours.refund[k]
        later_worth -= refund * owed * (made >= owed)
        later_price -= refund * (made < owed)
        paths.value[end], paths.slope[end] = cost - later_worth - later_price * made, slope + later_price
        if cost == np.inf or (short_from == days and end - first >= shortest):
            break
    return end


@inline
def _may_change(data: KernelData, node: Node, m: int, t: int) -> bool:
    return bool(data.may_change[m, t] and has_room_for_changeover(node, t))


@inline
def _offer_runs(data: KernelData, node: Node, paths: Paths, prices: Floats, m: int, k: int, t: int) -> None:
    """Update `changing[t]` with the runs of option k from day t, for every option that could come before.

    The run is priced once, for the least loss. Only the ends that are the best for some loss are then offered.
    """
    least = paths.lost_range[m, k, LEAST]
    shortest, spread = max(1, data.min_run[data.options[m, k]]), paths.lost_range[m, k, MOST] - least
    stop = _price_run(data, node, paths, prices, m, k, t, least, shortest)
    soonest, best = min(t + shortest, data.days), stop
    paths.value[stop] += paths.staying[stop, k]
    for end in range(soonest, stop):
        paths.value[end] += paths.changing[end, k]
        best = end if paths.value[end] < paths.value[best] else best
    at_most_loss = paths.value[best] + paths.slope[best] * spread
    for end in range(soonest, stop + 1):
        slope = paths.slope[end]
        if end == best or paths.value[end] + slope * spread < at_most_loss:
            value = paths.value[end] - slope * least + prices[node.rows.changeover_limit, t]
            run = _pack_run(data, k, paths.stay_end[stop, k] if end == stop else end)
            for before in range(paths.changing.shape[1]):
                cost = value + paths.subtours.switch_cost[k, before] + slope * paths.lost[m, k, before]
                paths.choice[t, before] = run if cost < paths.changing[t, before] else paths.choice[t, before]
                paths.changing[t, before] = min(cost, paths.changing[t, before])


@inline
def _price_first_runs(data: KernelData, node: Node, paths: Paths, prices: Floats, m: int) -> tuple[float, int]:
    """Fill `opening` for every run that machine m could have next. Returns the cheapest path's cost and first run."""
    days, i, first = data.days, node.last[m], node.free[m]
    best, choice = np.inf, 0
    for k in range(data.option_count[m]):
        j = data.options[m, k]
        for end in range(days + 1):
            paths.opening[m, k, end] = np.inf
        # A fixed run has its full length, so only the mounted article can go on without a changeover.
        if first == 0 if i == j else _may_change(data, node, m, first):
            stop = _price_run(data, node, paths, prices, m, k, first, data.lost[m, i, j], days)
            changeover = paths.subtours.switch_cost[k, data.option_of[m, i]] + prices[node.rows.changeover_limit, first]
            start = 0.0 if i == j else changeover
            for end in range(min(first + (1 if i == j else max(1, data.min_run[j])), days), stop + 1):
                cost = paths.opening[m, k, end] = start + paths.value[end] + paths.changing[end, k]
                if cost < best:
                    best, choice = cost, _pack_run(data, k, end)
    return best, choice


@inline
def _add_supply(data: KernelData, node: Node, excess: Floats, m: int, i: int, j: int, first: int, end: int) -> None:
    """Add a run's effect on the limits and the covers to the subgradient `excess`."""
    add_use(data, node, excess, m, i, j, first, end)
    demand_row, safety_row = node.rows.demand + j, node.rows.safety_stock + j
    for t in range(first, data.days):
        made = data.good[m, j] * working_days(data, m, first, min(t + 1, end)) - data.lost[m, i, j]
        excess[demand_row, t] -= min(made, node.wanted[demand_row, t])
        excess[safety_row, t] -= min(made, node.wanted[safety_row, t])
        excess[node.rows.storage, t] += made


@inline
def shortest_path(data: KernelData, node: Node, paths: Paths, prices: Floats, excess: Floats, m: int) -> float:
    """The cost of machine m's cheapest path, or infinity if it has none. Its runs are added to `excess`."""
    _price_days(data, node, paths, prices, m)
    price_subtours(data, node, paths.switch_cost, paths.subtours, prices, m)
    for t in range(data.days - 1, node.free[m], -1):
        for k in range(paths.changing.shape[1]):
            paths.changing[t, k] = np.inf
        if _may_change(data, node, m, t):
            for k in range(data.option_count[m]):
                _offer_runs(data, node, paths, prices, m, k, t)
        for k in range(data.option_count[m]):
            longer = paths.day_cost[k, t] + paths.staying[t + 1, k]
            paths.staying[t, k] = min(longer, paths.changing[t, k])
            paths.stay_end[t, k] = paths.stay_end[t + 1, k] if longer < paths.changing[t, k] else t
    cost, run = _price_first_runs(data, node, paths, prices, m)
    i, first = node.last[m], node.free[m]
    while cost < np.inf and first < data.days:
        k, end = _unpack_run(data, run)
        j = data.options[m, k]
        _add_supply(data, node, excess, m, i, j, first, end)
        add_rises(data, node, prices, excess, m, data.option_of[m, i], k)
        add_refund(data, node, prices, excess, m, i, j, first, end)
        i, first, run = j, end, paths.choice[end, k]
    return cost
