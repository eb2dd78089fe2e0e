"""With the rows priced, each machine is on its own: its best plan is a shortest path over runs.

Articles are numbered here by their place k in the machine's `options`, so that the innermost loop vectorises.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.bound.detours import Detours, empty_detours, price_detours, supply_detour, supply_refund
from planning.engines.bound.node import CHANGEOVERS, FURNACE, STORAGE, Node
from planning.engines.jit import inline
from planning.engines.tables import Tables


class Paths(NamedTuple):
    switch_cost: Floats  # [m, to, from], infinite from an article to itself
    detours: Detours
    lost: Floats  # [m, to, from]
    lost_range: Floats  # [m, to], least and most
    price_after: Floats  # [r, t], Σ multipliers from t on
    worth_after: Floats  # [r, t], Σ multiplier · wanted from t on
    need_after: Floats  # [r, t], the least wanted from t on
    day_cost: Floats  # [k, t], of having the article that day; infinite if it may not
    changing: Floats  # [t, k], the cheapest way on from a changeover out of k on day t
    choice: Ints  # [t, k], its run: option · (days + 1) + end
    staying: Floats  # [t, k], the same if k may first run on, earning nothing more
    stay_end: Ints  # [t, k]
    value: Floats  # [end], of the run at hand
    slope: Floats  # [end], what each further tonne lost in the changeover adds to that
    opening: Floats  # [m, k, end], the cheapest path that starts with this run


def empty_paths(tables: Tables, node: Node) -> Paths:
    machines, days = tables.may_change.shape
    options, rows = int(tables.option_count.max()), len(node.wanted)
    article = tables.options[:, :options]
    pairs = np.arange(machines)[:, None, None], article[:, None, :], article[:, :, None]
    real = (np.arange(options) < tables.option_count[:, None, None]) & ~np.eye(options, dtype=bool)
    lost = np.ascontiguousarray(tables.lost[pairs])
    most = lost.max(axis=2)
    return Paths(
        switch_cost=np.ascontiguousarray(np.where(real, tables.switch_cost[pairs], np.inf)),
        detours=empty_detours(options),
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
def sum_prices(node: Node, paths: Paths, prices: Floats, today: int) -> float:
    """Prepare the running sums, and return Σ multiplier · wanted."""
    total, (articles, days) = 0.0, node.net.shape
    for r in node.spans[:, 0]:
        if r < 0:
            break
        if 3 * articles <= r < len(prices) + CHANGEOVERS:
            continue
        price, worth, need = 0.0, 0.0, np.inf
        for t in range(days - 1, today - 1, -1):
            price += prices[r, t]
            worth += prices[r, t] * node.wanted[r, t]
            need = min(need, node.wanted[r, t])
            paths.price_after[r, t], paths.worth_after[r, t], paths.need_after[r, t] = price, worth, need
        total += worth - 1e-13 * abs(
            worth
        )  # large multipliers cancel in the bound, and their rounding must not lift it
    return total


@inline
def _tonne_cost(tables: Tables, paths: Paths, j: int, t: int) -> float:
    """Of keeping a tonne from day t to the horizon's end."""
    cost: float = tables.holding[j] * (len(tables.furnace) - t) + paths.price_after[STORAGE, t]
    return cost


@inline
def _price_days(tables: Tables, node: Node, paths: Paths, prices: Floats, m: int) -> None:
    articles, days = node.net.shape
    for k in range(tables.option_count[m]):
        j = tables.options[m, k]
        moulds = 2 * articles + j
        for t in range(node.free[m], days):
            working = tables.worked[m, t + 1] - tables.worked[m, t]
            pull, good = working * tables.pull[m, j], working * tables.good[m, j]
            cost = good * _tonne_cost(tables, paths, j, t) + pull * prices[FURNACE, t] + prices[moulds, t]
            cost += tables.replan[m, j, t + 1] - tables.replan[m, j, t]
            barred = tables.barred[m, j, t + 1] > tables.barred[m, j, t]
            barred |= (pull + node.wanted[FURNACE, t] > 0) | (node.wanted[moulds, t] >= 0)
            paths.day_cost[k, t] = np.inf if barred else cost


@inline
def _price_run(
    tables: Tables, node: Node, paths: Paths, prices: Floats, m: int, k: int, first: int, lost: float, shortest: int
) -> int:
    """Fill `value` and `slope` for each end of a run, up to the one returned, beyond which it earns no more.

    A run's earnings are concave in the tonnes lost, so the line with that slope never understates its cost.
    """
    articles, days = node.net.shape
    j = tables.options[m, k]
    tonne_cost = _tonne_cost(tables, paths, j, first)
    cost, slope, end = -lost * tonne_cost, -tonne_cost, first
    top = articles + j if tables.safety_stock[j] > 0 and tables.safety_price > 0 else j
    short_from = first
    while end < days:
        cost += paths.day_cost[k, end]
        made = tables.good[m, j] * (tables.worked[m, end + 1] - tables.worked[m, first]) - lost
        later_worth = later_price = 0.0
        for r in range(j, top + 1, articles):
            cost -= prices[r, end] * min(made, node.wanted[r, end])
            slope += prices[r, end] * (made < node.wanted[r, end])
            short_from = max(short_from, end + 1) if top == j else end + 1
            while short_from < days and paths.need_after[r, short_from] <= made:
                short_from += 1
            later_worth += paths.worth_after[r, end + 1] - paths.worth_after[r, short_from]
            later_price += paths.price_after[r, short_from]
        end += 1
        owed, refund = node.wanted[j, days - 1], paths.detours.refund[k]
        later_worth -= refund * owed * (made >= owed)
        later_price -= refund * (made < owed)
        paths.value[end], paths.slope[end] = cost - later_worth - later_price * made, slope + later_price
        if cost == np.inf or (short_from == days and end - first >= shortest):
            break
    return end


@inline
def _may_change(tables: Tables, node: Node, m: int, t: int) -> bool:
    return bool(tables.may_change[m, t] and node.wanted[CHANGEOVERS, t] < 0)


@inline
def _offer_runs(tables: Tables, node: Node, paths: Paths, prices: Floats, m: int, k: int, t: int) -> None:
    """Offer runs of option k from day t to all that could come before: only ends that are best for some loss."""
    days, least = len(tables.furnace), paths.lost_range[m, k, 0]
    shortest, spread = max(1, tables.min_run[tables.options[m, k]]), paths.lost_range[m, k, 1] - least
    stop = _price_run(tables, node, paths, prices, m, k, t, least, shortest)
    soonest, best = min(t + shortest, days), stop
    paths.value[stop] += paths.staying[stop, k]
    for end in range(soonest, stop):
        paths.value[end] += paths.changing[end, k]
        best = end if paths.value[end] < paths.value[best] else best
    at_most_loss = paths.value[best] + paths.slope[best] * spread
    for end in range(soonest, stop + 1):
        slope = paths.slope[end]
        if end == best or paths.value[end] + slope * spread < at_most_loss:
            value = paths.value[end] - slope * least + prices[CHANGEOVERS, t]
            choice = k * (days + 1) + (paths.stay_end[stop, k] if end == stop else end)
            for before in range(paths.changing.shape[1]):
                cost = value + paths.detours.switch_cost[k, before] + slope * paths.lost[m, k, before]
                paths.choice[t, before] = choice if cost < paths.changing[t, before] else paths.choice[t, before]
                paths.changing[t, before] = min(cost, paths.changing[t, before])


@inline
def _open(tables: Tables, node: Node, paths: Paths, prices: Floats, m: int) -> tuple[float, int]:
    """Price every run that the machine could have next. Returns the cheapest path's cost and first run."""
    days, i, first = len(tables.furnace), node.last[m], node.free[m]
    best, choice = np.inf, 0
    for k in range(tables.option_count[m]):
        j = tables.options[m, k]
        for end in range(days + 1):
            paths.opening[m, k, end] = np.inf
        if first == 0 if i == j else _may_change(tables, node, m, first):
            stop = _price_run(tables, node, paths, prices, m, k, first, tables.lost[m, i, j], days)
            start = 0.0 if i == j else paths.detours.switch_cost[k, tables.place[m, i]] + prices[CHANGEOVERS, first]
            for end in range(min(first + (1 if i == j else max(1, tables.min_run[j])), days), stop + 1):
                cost = paths.opening[m, k, end] = start + paths.value[end] + paths.changing[end, k]
                if cost < best:
                    best, choice = cost, k * (days + 1) + end
    return best, choice


@inline
def _supply(tables: Tables, node: Node, excess: Floats, m: int, i: int, j: int, first: int, end: int) -> None:
    articles, days = node.net.shape
    excess[CHANGEOVERS, first] += i != j
    for t in range(first, end):
        excess[FURNACE, t] += tables.pull[m, j] * (tables.worked[m, t + 1] - tables.worked[m, t])
        excess[2 * articles + j, t] += 1
    for t in range(first, days):
        made = tables.good[m, j] * (tables.worked[m, min(t + 1, end)] - tables.worked[m, first]) - tables.lost[m, i, j]
        excess[j, t] -= min(made, node.wanted[j, t])
        excess[articles + j, t] -= min(made, node.wanted[articles + j, t])
        excess[STORAGE, t] += made


@inline
def shortest_path(tables: Tables, node: Node, paths: Paths, prices: Floats, excess: Floats, m: int) -> float:
    """The cost of machine m's cheapest path, whose supply is taken from `excess`."""
    days = len(tables.furnace)
    _price_days(tables, node, paths, prices, m)
    price_detours(tables, node, paths.switch_cost, paths.detours, prices, m)
    for t in range(days - 1, node.free[m], -1):
        for k in range(paths.changing.shape[1]):
            paths.changing[t, k] = np.inf
        if _may_change(tables, node, m, t):
            for k in range(tables.option_count[m]):
                _offer_runs(tables, node, paths, prices, m, k, t)
        for k in range(tables.option_count[m]):
            longer = paths.day_cost[k, t] + paths.staying[t + 1, k]
            paths.staying[t, k] = min(longer, paths.changing[t, k])
            paths.stay_end[t, k] = paths.stay_end[t + 1, k] if longer < paths.changing[t, k] else t
    cost, choice = _open(tables, node, paths, prices, m)
    i, first = node.last[m], node.free[m]
    while cost < np.inf and first < days:
        k, end = divmod(choice, days + 1)
        _supply(tables, node, excess, m, i, tables.options[m, k], first, end)
        supply_detour(tables, node, prices, excess, m, tables.place[m, i], k)
        supply_refund(tables, node, prices, excess, m, i, tables.options[m, k], first, end)
        i, first, choice = tables.options[m, k], end, paths.choice[end, k]
    return cost
