"""Each article's cheapest future at given prices, by dynamic programming backwards from the last day.

An article's state is its output so far, and the machine that has it, if any. Output is kept on a grid and interpolated,
so a value is an estimate and never a bound. An article that needs several machines at once is treated as that many
equal copies, each with its share of the demand. On a site, the machine that has it may also stand idle.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.arrays import Floats, Ints
from planning.engines.beam.prices import CHANGEOVER, MACHINE_DAY, PULL, STORE, handover_row
from planning.engines.jit import inline, kernel
from planning.engines.kernel_data import KernelData, day_shortage_cost, run_cost, working_days
from planning.engines.site_data import Site, price_of_pull

Singles = NDArray[np.float32]

STEPS_PER_DAY = 8  # of the grid, in a day of the fastest machine's output
MOST_STEPS = 160  # for one article
MOST_VALUES = 12e6  # in the whole table; a larger plant gets a coarser grid
COPY_LOAD = 0.8  # the share of a machine's time that one copy of an article may need

OFF = -1
"""In place of a machine: no machine has the article."""

NEVER = 1e30
"""A cost that no choice has, and that single precision can still add to."""


class Values(NamedTuple):
    """`table[t]` holds curves over the output so far, for one copy. The `_at` arrays say where each begins."""

    table: Singles  # [t, place]
    off_at: Ints  # [i], the cost from day t's close on, shortage included, if no machine has the article
    running_at: Ints  # [m, i], the same if machine m has it, and may change over from tomorrow
    starting_at: (
        Ints  # [m, i], what starting it on day t adds to its `off_at` cost, without the changeover and day t's prices
    )
    resting_at: Ints  # [m, i], as `running_at`, if the machine stands idle; empty where machines never do
    copies: Ints  # [i]
    needed: Floats  # [i], the output beyond which more is of no use
    steps: Ints  # [i], the grid's steps up to there
    steps_per_tonne: Floats  # [i], of the output of all copies together
    day_cost: Floats  # [m, i, t], of having the article that day, with the prices
    rest_cost: Floats  # [m, t], of standing idle that day, with the prices
    bias: Singles  # [m, i, t], a further price on that day, which the caller sets; on a site, idling is one more i
    entry_cost: Singles  # [m, k, t], of changing over to option k, with the prices
    entry_from: NDArray[np.int32]  # [m, k, t], the option from which that is cheapest
    switch_cost: Singles  # [m, from, to], by option
    extra_pull: Floats  # [m, i], over the machine's average, which is all that the price of pull is charged on
    stored: Floats  # [t], the price of storing a tonne from day t on
    curves: Singles  # [m, m + machines if resting, SHORTAGE, STARTING or OFF, step], room to work in


SHORTAGE, STARTING = -3, -2


def empty_values(data: KernelData, site: Site | None = None) -> Values:
    (machines, articles), days = data.can_make.shape, data.days
    needed = np.maximum(data.safety_stock * (data.safety_price > 0) - data.unserved.min(axis=1), 0)
    days_needed = needed / np.where(data.good.any(axis=0), data.good.max(axis=0), np.inf)
    copies = np.minimum(np.ceil(days_needed / days / COPY_LOAD), np.minimum(data.mould_sets, data.can_make.sum(axis=0)))
    copies = np.maximum(copies, np.bincount(data.mounted, minlength=articles).clip(1)).astype(np.int64)
    kinds = np.vstack([np.ones(articles, bool), *[data.can_make] * (3 if site and site.can_idle else 2)])
    wanted_steps = np.minimum(days_needed / copies * STEPS_PER_DAY, MOST_STEPS)
    coarseness = max(1.0, days * float((kinds * wanted_steps).sum()) / MOST_VALUES)
    steps = np.ceil(wanted_steps / coarseness - 1e-9).clip(1).astype(np.int64)
    lengths = (kinds * (steps + 2)).T  # one place more than the grid has, for interpolating at its end
    places = np.ascontiguousarray((lengths.cumsum().reshape(lengths.shape) - lengths).T)
    options = data.options[:, : data.option_count.max()]
    switch_cost = data.switch_cost[np.arange(machines)[:, None, None], options[:, :, None], options[:, None, :]]
    return Values(
        table=np.zeros((days, lengths.sum()), np.float32),
        off_at=places[0],
        running_at=places[1 : machines + 1],
        starting_at=places[machines + 1 : 2 * machines + 1],
        resting_at=places[2 * machines + 1 :],
        copies=copies,
        needed=needed,
        steps=steps,
        steps_per_tonne=steps / np.maximum(needed, 1e-6),
        day_cost=np.zeros((machines, articles, days)),
        rest_cost=np.zeros((machines, days)),
        bias=np.zeros((machines, articles + (site is not None), days), np.float32),
        entry_cost=np.zeros((*options.shape, days), np.float32),
        entry_from=np.zeros((*options.shape, days), np.int32),
        switch_cost=np.ascontiguousarray(switch_cost + NEVER * np.eye(options.shape[1]), np.float32),
        extra_pull=data.pull - data.pull.mean(axis=1, where=data.can_make, keepdims=True),
        stored=np.zeros(days + 1),
        curves=np.zeros((2 * machines - SHORTAGE, steps.max() + 1), np.float32),
    )


@inline
def look_up(values: Values, place: int, j: int, t: int, made: float) -> float:
    """The curve of article j that begins at `place`, where its output so far is `made`."""
    position = min(max(made, 0.0) * values.steps_per_tonne[j], values.steps[j])  # a long changeover loses all at once
    step = int(position)
    day, at = np.uint64(t), np.uint64(place + step)  # an unsigned index needs no check for a negative one
    below = values.table[day, at]
    value: float = below + (position - step) * (values.table[day, at + np.uint64(1)] - below)
    return value


@inline
def running_value(data: KernelData, values: Values, m: int, j: int, t: int, made: float, owed_days: int) -> float:
    """The cost of a copy of article j from day t's close on, if machine m must keep it for `owed_days` more."""
    cost, copies, last = 0.0, values.copies[j], min(t + max(owed_days, 0), data.days - 1)
    for day in range(t, last):
        cost += day_shortage_cost(data, j, day, data.unserved[j, day] + made) / copies + values.day_cost[m, j, day + 1]
        made += copies * data.good[m, j] * working_days(data, m, day + 1, day + 2)
    return cost + look_up(values, values.running_at[m, j], j, last, made)


@inline
def is_free(data: KernelData, m: int, t: int) -> bool:
    """Whether a changeover that is allowed on day t comes with a colour change. Nothing is packed on such a day."""
    return working_days(data, m, t, t + 1) == 0


@inline
def handover_price(data: KernelData, prices: Floats, m: int, j: int, t: int) -> float:
    """What article j earns for leaving machine m on day t."""
    price: float = prices[handover_row(data, m, data.option_of[m, j]), t] * (not is_free(data, m, t))
    return price


@inline
def entry(data: KernelData, values: Values, m: int, j: int, t: int) -> tuple[float, float]:
    """The cheapest changeover to article j on day t: its cost, less the keeping that it saves, and its lost tonnes."""
    if is_free(data, m, t):
        return 0.0, 0.0
    k = data.option_of[m, j]
    lost: float = data.lost[m, data.options[m, values.entry_from[m, k, t]], j]
    return values.entry_cost[m, k, t] - lost * (data.holding[j] * (data.days - t) + values.stored[t]), lost


@inline
def average_pull(data: KernelData, values: Values, m: int) -> float:
    pull: float = data.pull[m, data.mounted[m]] - values.extra_pull[m, data.mounted[m]]
    return pull


@inline
def _price_days(data: KernelData, site: Site | None, values: Values, prices: Floats, m: int) -> None:
    for k in range(data.option_count[m]):
        j = data.options[m, k]
        for t in range(data.days):
            used = values.extra_pull[m, j] * prices[PULL, t] + data.good[m, j] * values.stored[t]
            cost = prices[MACHINE_DAY + m, t] + used * working_days(data, m, t, t + 1) + values.bias[m, j, t]
            barred = data.barred[m, j, t + 1] - data.barred[m, j, t]
            values.day_cost[m, j, t] = cost + run_cost(data, m, j, j, t, t + 1) + barred * data.cost_ceiling
            if site is not None:
                values.day_cost[m, j, t] += values.extra_pull[m, j] * price_of_pull(site, prices, m, t)
    if site is not None:
        for t in range(data.days):
            cost = min(site.idle_day[m, t], data.cost_ceiling) + prices[MACHINE_DAY + m, t] + values.bias[m, -1, t]
            values.rest_cost[m, t] = cost - average_pull(data, values, m) * price_of_pull(site, prices, m, t)


@inline
def _price_entries(data: KernelData, values: Values, prices: Floats, m: int) -> None:
    first_row = handover_row(data, m, 0)
    for k in range(data.option_count[m]):
        cost, source = values.entry_cost[m, k], values.entry_from[m, k]
        for t in range(data.days):
            cost[t] = NEVER
        for before in range(data.option_count[m]):
            switch, handover = values.switch_cost[m, before, k], prices[first_row + before]
            for t in range(data.days):
                offer = switch + np.float32(handover[t])
                source[t] = np.int32(before) if offer < cost[t] else source[t]
                cost[t] = min(offer, cost[t])
        for t in range(data.days):
            cost[t] += prices[CHANGEOVER, t]


@inline
def _read_ahead(values: Values, m: int, j: int, t: int, tonnes: float, cost: float, curve: Singles) -> None:
    """Set `curve` to `cost` plus machine m's running curve of day t, after a copy has made `tonnes` more."""
    position = min(max(tonnes, 0.0) * values.copies[j] * values.steps_per_tonne[j], values.steps[j])
    whole = int(position)
    share, extra, known = np.float32(position - whole), np.float32(cost), values.steps[j] - whole
    source = values.table[t, values.running_at[m, j] + whole :]
    for step in range(known):
        curve[step] = extra + source[step] + share * (source[step + 1] - source[step])
    rest, flat = curve[known:], extra + source[known]
    for step in range(whole + 1):
        rest[step] = flat


@inline
def _add_shortage(
    data: KernelData, site: Site | None, values: Values, j: int, t: int, tonnes: float, curve: Singles
) -> None:
    """Add a copy's `day_shortage_cost` to `curve`, after it has made `tonnes` more. Single precision is faster."""
    copies, zero = values.copies[j], np.float32(0)
    first, stride = (
        np.float32(data.unserved[j, t] / copies + tonnes),
        np.float32(1 / values.steps_per_tonne[j] / copies),
    )
    price, safety_price = np.float32(data.shortage_price[j, t]), np.float32(data.safety_price)
    safety_stock = np.float32(data.safety_stock[j] / copies)
    for step in range(values.steps[j] + 1):
        net = first + np.float32(np.int32(step)) * stride
        curve[step] += price * max(-net, zero) + safety_price * max(safety_stock - max(net, zero), zero)
    if site is not None:
        firm_price, firm_line = np.float32(site.firm_price[j]), np.float32(site.firm_line[j, t] / copies)
        for step in range((values.steps[j] + 1) * (firm_price > 0)):
            curve[step] += firm_price * max(firm_line - first - np.float32(np.int32(step)) * stride, zero)


@inline
def _close_day(data: KernelData, site: Site | None, values: Values, j: int, t: int) -> None:
    """Write day t's curves: its shortage, and the `curves` from the next morning on."""
    points, shortage = values.steps[j] + 1, values.curves[SHORTAGE]
    for step in range(points):
        shortage[step] = 0
    _add_shortage(data, site, values, j, t, 0.0, shortage)
    for m in range(OFF, len(data.mounted)):
        if m == OFF or data.can_make[m, j]:
            later, row = (
                values.curves[m],
                values.table[t, values.off_at[j] if m == OFF else values.running_at[m, j] :],
            )
            for step in range(points):
                row[step] = shortage[step] + later[step]
    if site is not None:
        for m in range(len(values.resting_at)):
            later, row = values.curves[len(data.mounted) + m], values.table[t, values.resting_at[m, j] :]
            for step in range(points * data.can_make[m, j]):
                row[step] = shortage[step] + later[step]
    off = values.curves[OFF]
    for step in range(points):
        off[step] += shortage[step]


@inline
def _offer_start(data: KernelData, site: Site | None, values: Values, m: int, j: int, t: int) -> None:
    """Let an article that is on no machine start its shortest run on machine m, where that is cheaper than waiting."""
    end, starting, off = min(t + max(1, data.min_run[j]), data.days), values.curves[STARTING], values.curves[OFF]
    entry_cost, lost = entry(data, values, m, j, t)
    first_day = run_cost(data, m, j, j, t, t + 1) - lost * data.holding[j] * (data.days - t)
    cost = first_day
    for day in range(t + 1, end):
        cost += values.day_cost[m, j, day]
    _read_ahead(values, m, j, end - 1, data.good[m, j] * working_days(data, m, t, end) - lost, cost, starting)
    for day in range(t, end - 1):
        _add_shortage(data, site, values, j, day, data.good[m, j] * working_days(data, m, t, day + 1) - lost, starting)
    priced = np.float32(entry_cost + values.day_cost[m, j, t] - first_day)
    waiting, row = values.table[t, values.off_at[j] :], values.table[t, values.starting_at[m, j] :]
    for step in range(values.steps[j] + 1):
        row[step] = starting[step] - waiting[step]
    for step in range(values.steps[j] + 1):
        off[step] = min(off[step], starting[step] + priced)


@inline
def _run_on_or_leave(data: KernelData, values: Values, prices: Floats, m: int, j: int, t: int) -> None:
    running, off = values.curves[m], values.curves[OFF]
    _read_ahead(values, m, j, t, data.good[m, j] * working_days(data, m, t, t + 1), values.day_cost[m, j, t], running)
    if data.may_change[m, t]:
        handover = np.float32(handover_price(data, prices, m, j, t))
        for step in range(values.steps[j] + 1):
            running[step] = min(running[step], off[step] - handover)


@inline
def _offer_rest(data: KernelData, site: Site, values: Values, m: int, j: int, t: int) -> None:
    """Let machine m stand idle on day t with article j on it. The shortest stretch is left to the lines."""
    running, resting = values.curves[m], values.curves[len(data.mounted) + m]
    later, cost = values.table[t, values.resting_at[m, j] :], np.float32(values.rest_cost[m, t])
    restart, forced = np.float32(site.restart_cost), np.float32(NEVER * (not site.up[m, t]))
    for step in range(values.steps[j] + 1):
        resting[step] = min(cost + later[step], running[step] + forced)
        running[step] = min(running[step], cost + later[step] + restart + forced)


@kernel
def fill_values(data: KernelData, values: Values, prices: Floats, today: int, site: Site | None) -> None:
    """Fill `values` for the days from `today` on."""
    machines, articles = data.can_make.shape
    for t in range(data.days - 1, -1, -1):
        values.stored[t] = values.stored[t + 1] + prices[STORE, t]
    for m in range(machines):
        _price_days(data, site, values, prices, m)
        _price_entries(data, values, prices, m)
    for j in range(articles):
        for m in range(OFF, machines + len(values.resting_at)):
            for step in range(values.steps[j] + 1):
                values.curves[m, step] = 0
        for t in range(data.days - 1, today - 1, -1):
            _close_day(data, site, values, j, t)
            for m in range(machines):
                if data.can_make[m, j] and data.may_change[m, t]:
                    _offer_start(data, site, values, m, j, t)
            for m in range(machines):
                if data.can_make[m, j]:
                    _run_on_or_leave(data, values, prices, m, j, t)
            if site is not None:
                for m in range(len(values.resting_at)):
                    if data.can_make[m, j]:
                        _offer_rest(data, site, values, m, j, t)
