"""Each machine's cheapest path of runs at given prices, found backwards from the last day for all machines at once.

A run's whole output counts as made on its first day. That is never later than it really is, so the bound stays valid
however the runs of several machines overlap. Articles are numbered by their option k on the machine.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.allocation.lots import Lots, cost_of_lacking
from planning.engines.allocation.stops import RESTART, STAND, STOP, SitePaths
from planning.engines.jit import inline, kernel
from planning.engines.kernel_data import KernelData, working_days
from planning.engines.site_data import add_pull, price_of_pull

# The rows of `prices` and `excess`. One row of mould sets for each article follows, and then one of lots for each.
CHANGEOVER_LIMIT, FURNACE, MOULD_SETS = range(3)


class Earnings(NamedTuple):
    """Data by option, and room for finding the paths."""

    switching: Floats  # [m, to, from], infinite from an article to itself
    extra_loss: Floats  # [m, to, from], where the changeover's lost tonnes lie from the least (0) to the most (1)
    least_loss: Floats  # [m, to]
    loss_spread: Floats  # [m, to]
    worth: Floats  # [i, lot], what a tonne earns in a run that starts on the day at hand
    order: Ints  # [i, place], the lots from the one that is worth most
    day_cost: Floats  # [m, k, t], of having the article that day; infinite if that is not allowed
    changing: Floats  # [m, t, k], the cheapest way on, given a changeover out of option k on day t
    next_option: Ints  # [m, t, k], with which that way begins
    run_end: Ints  # [m, t, k], the best end of a run of option k from day t
    staying: Floats  # [m, t, k], as `changing`, but option k may first run on without earning any more
    stay_end: Ints  # [m, t, k], the day up to which it then runs on
    opening_end: Ints  # [m], the day up to which the path keeps the mounted article


def empty_earnings(data: KernelData, lots: Lots) -> Earnings:
    machines, days = data.may_change.shape
    options = int(data.option_count.max())
    article = data.options[:, :options]
    pairs = np.arange(machines)[:, None, None], article[:, None, :], article[:, :, None]
    real = (np.arange(options) < data.option_count[:, None, None]) & ~np.eye(options, dtype=bool)
    lost = data.lost[pairs]
    most = np.where(real, lost, 0).max(axis=2, keepdims=True)
    least = np.where(real, lost, most).min(axis=2, keepdims=True)
    by_day = machines, days + 1, options
    return Earnings(
        switching=np.ascontiguousarray(np.where(real, data.switch_cost[pairs], np.inf)),
        extra_loss=np.ascontiguousarray(real * (lost - least) / np.where(most > least, most - least, 1)),
        least_loss=np.ascontiguousarray(least[:, :, 0]),
        loss_spread=np.ascontiguousarray((most - least)[:, :, 0]),
        worth=np.zeros_like(lots.tonnes),
        order=np.tile(np.arange(lots.tonnes.shape[1]), (len(lots.number), 1)),
        day_cost=np.zeros((machines, options, days)),
        changing=np.zeros(by_day),
        next_option=np.zeros(by_day, np.int64),
        run_end=np.zeros(by_day, np.int64),
        staying=np.zeros(by_day),
        stay_end=np.full(by_day, days, np.int64),
        opening_end=np.zeros(machines, np.int64),
    )


@inline
def lot_row(data: KernelData, i: int) -> int:
    return MOULD_SETS + len(data.holding) + i


@inline
def _sort_lots(lots: Lots, room: Earnings, j: int) -> None:
    """An insertion sort, because the order changes little from one day to the next."""
    order, worth = room.order[j], room.worth[j]
    for place in range(1, lots.number[j]):
        lot, gap = order[place], place
        while gap and worth[order[gap - 1]] < worth[lot]:
            order[gap], gap = order[gap - 1], gap - 1
        order[gap] = lot


@inline
def _price_days(data: KernelData, room: Earnings, more: SitePaths | None, prices: Floats, m: int) -> None:
    for k in range(data.option_count[m]):
        j = data.options[m, k]
        for t in range(data.days):
            per_working_day = data.good[m, j] * data.holding[j] * (data.days - t) + data.pull[m, j] * prices[FURNACE, t]
            cost = per_working_day * working_days(data, m, t, t + 1) + prices[MOULD_SETS + j, t]
            cost += data.replan[m, j, t + 1] - data.replan[m, j, t]
            if more is not None:
                cost += data.pull[m, j] * price_of_pull(more.site, prices, m, t)
            room.day_cost[m, k, t] = cost if data.barred[m, j, t + 1] == data.barred[m, j, t] else np.inf


@inline
def _best_run(
    data: KernelData, lots: Lots, room: Earnings, more: SitePaths | None, m: int, k: int, first: int, opens: bool
) -> tuple[float, float, int]:
    """The cheapest way on that begins with a run of option k on day `first`. If it `opens`, it needs no changeover.

    Returns that cost if the changeover loses the least that it can, a lower bound on it if it loses the most, and the
    run's end. Earnings are concave in the output, so for each end a tangent gives that bound. The least of those
    tangents is concave in the loss, and so never under the straight line between the two costs.
    """
    j = data.options[m, k]
    keeping = data.holding[j] * (data.days - first)
    lost = 0.0 if opens else room.least_loss[m, k] * working_days(data, m, first, first + 1)
    soonest = min(first + (1 if opens else max(1, data.min_run[j])), data.days)
    cost, filled, place, end = -lost * keeping, 0.0, 0, first
    best, best_at_most_loss, best_end = np.inf, np.inf, data.days
    while end < data.days and cost < np.inf:
        cost += room.day_cost[m, k, end]
        end += 1
        made, marginal = data.good[m, j] * working_days(data, m, first, end) - lost, 0.0
        while place < lots.number[j] and room.worth[j, room.order[j, place]] > 0:
            lot = room.order[j, place]
            if filled + lots.tonnes[j, lot] > made:
                marginal = room.worth[j, lot]
                break
            cost, filled, place = (
                cost - lots.tonnes[j, lot] * room.worth[j, lot],
                filled + lots.tonnes[j, lot],
                place + 1,
            )
        value = np.inf
        if end >= soonest:
            value = room.changing[m, end, k] if marginal else room.staying[m, end, k]
        elif more is not None:  # idle days count towards a minimum run
            value = more.stopping[m, end, k]
        value += cost - marginal * (made - filled)
        best_at_most_loss = min(best_at_most_loss, value + (marginal - keeping) * room.loss_spread[m, k])
        if value < best:
            best, best_end = value, end if marginal or end < soonest else room.stay_end[m, end, k]
        if end >= soonest and not marginal:
            break
    return best, best_at_most_loss, best_end


@inline
def _offer_free_changeovers(data: KernelData, room: Earnings, more: SitePaths, m: int, t: int) -> None:
    """A machine that worked yesterday has an article of the old colour. Any other may have the new one already."""
    changing, colour_of, may_have_it = room.changing[m, t], more.site.colour_of, t == 0 or not more.site.up[m, t - 1]
    for k in range(data.option_count[m]):
        for before in range(data.option_count[m] * (more.free_run[k] < np.inf)):
            differs = colour_of[data.options[m, before]] != colour_of[data.options[m, k]]
            if (differs or may_have_it) and more.free_run[k] < changing[before]:
                changing[before], room.next_option[m, t, before] = more.free_run[k], k + len(changing)


@inline
def _offer_stops(data: KernelData, lots: Lots, room: Earnings, more: SitePaths, m: int, t: int) -> None:
    """Fill the arrays of an idle machine for day t, and let `changing` begin with a stop."""
    freest = 0
    for k in range(data.option_count[m]):
        freest = k if more.free_run[k] < more.free_run[freest] else freest
    for k in range(data.option_count[m]):
        restarting, _, more.restart_end[m, t, k] = _best_run(data, lots, room, more, m, k, t, True)
        best, way = more.site.idle_day[m, t] + more.standing[m, t + 1, k], STAND
        if restarting < best:
            best, way = restarting, RESTART
        if room.changing[m, t, k] < best:
            best, way = room.changing[m, t, k], room.next_option[m, t, k]
        if more.free_run[freest] < best:
            best, way = more.free_run[freest], freest + len(more.free_run)
        more.standing[m, t, k], more.after_standing[m, t, k] = best, way
        more.stopping[m, t, k] = more.stop_cost[m, t] + more.standing[m, more.stop_end[m, t], k]
        if more.stopping[m, t, k] < room.changing[m, t, k]:
            room.changing[m, t, k], room.next_option[m, t, k] = more.stopping[m, t, k], STOP


@inline
def _offer_runs(
    data: KernelData, lots: Lots, room: Earnings, more: SitePaths | None, prices: Floats, m: int, t: int
) -> float:
    """Fill machine m's arrays for day t. On the first day, return the cost of going on with its mounted article."""
    changing, next_option, going_on = room.changing[m, t], room.next_option[m, t], np.inf
    for k in range(len(changing)):
        changing[k] = np.inf
        if more is not None:
            more.free_run[k] = np.inf
    for k in range(-(t == 0), data.option_count[m] * data.may_change[m, t]):
        opens = k < 0
        option = data.option_of[m, data.mounted[m]] if opens else k
        cost, cost_at_most_loss, end = _best_run(data, lots, room, more, m, option, t, opens)
        if opens:
            going_on, room.opening_end[m] = cost, end
        elif cost < np.inf:
            if more is not None:
                is_free = more.free_into[m, t, more.site.colour_of[data.options[m, k]]]
                more.free_run[k] = cost if is_free else np.inf
            room.run_end[m, t, k], rise, cost = end, cost_at_most_loss - cost, cost + prices[CHANGEOVER_LIMIT, t]
            switching, extra_loss = room.switching[m, k], room.extra_loss[m, k]
            for before in range(len(changing)):
                offer = cost + switching[before] + rise * extra_loss[before]
                next_option[before] = k if offer < changing[before] else next_option[before]
                changing[before] = min(offer, changing[before])
    if more is not None:
        _offer_free_changeovers(data, room, more, m, t)
        if more.site.can_idle:
            _offer_stops(data, lots, room, more, m, t)
    for k in range(data.option_count[m]):
        longer = room.day_cost[m, k, t] + room.staying[m, t + 1, k]
        room.staying[m, t, k] = min(longer, changing[k])
        room.stay_end[m, t, k] = room.stay_end[m, t + 1, k] if longer < changing[k] else t
    return going_on


@inline
def _fill_lots(
    data: KernelData, lots: Lots, room: Earnings, prices: Floats, excess: Floats, j: int, first: int, made: float
) -> None:
    """Take from `excess` the share of each lot that a run from day `first` fills."""
    row = lot_row(data, j)
    for lot in range(lots.number[j]):
        room.worth[j, lot] = prices[row, lot]
    for t in range(first):
        for lot in range(lots.number[j]):
            room.worth[j, lot] -= cost_of_lacking(data, lots, j, lot, t)
    _sort_lots(lots, room, j)
    for place in range(lots.number[j]):
        lot = room.order[j, place]
        if made > 0 and room.worth[j, lot] > 0:
            excess[row, lot] -= min(1.0, made / lots.tonnes[j, lot])
            made -= lots.tonnes[j, lot]


@inline
def _add_path(
    data: KernelData, lots: Lots, room: Earnings, more: SitePaths | None, prices: Floats, excess: Floats, m: int
) -> None:
    k, first, options = data.option_of[m, data.mounted[m]], 0, room.changing.shape[2]
    way, restart_end = RESTART if room.opening_end[m] > 0 else room.next_option[m, 0, k], room.opening_end[m]
    while first < data.days:
        if more is not None:
            stands = first == 0 and more.site.days_idle[m] > 0
            while first < data.days and (stands or way in (STOP, STAND)):
                first = first if stands else more.stop_end[m, first] if way == STOP else first + 1
                way, restart_end, stands = more.after_standing[m, first, k], more.restart_end[m, first, k], False
            if first == data.days:
                break
        i, end, lost, soonest = data.options[m, k], restart_end, 0.0, first
        if way != RESTART:
            k, is_paid = way % options, way < options
            end, soonest = room.run_end[m, first, k], first + data.min_run[data.options[m, k]]
            lost = data.lost[m, i, data.options[m, k]] if is_paid else room.least_loss[m, k]
            excess[CHANGEOVER_LIMIT, first] += is_paid
        j = data.options[m, k]
        for t in range(first, end):
            excess[FURNACE, t] += data.pull[m, j] * working_days(data, m, t, t + 1)
            excess[MOULD_SETS + j, t] += 1
            if more is not None:
                add_pull(more.site, excess, m, t, data.pull[m, j])
        made = data.good[m, j] * working_days(data, m, first, end) - lost * working_days(data, m, first, first + 1)
        _fill_lots(data, lots, room, prices, excess, j, first, made)
        first, way = end, STOP if end < soonest else room.next_option[m, end, k]


@kernel
def cheapest_paths(
    data: KernelData, lots: Lots, room: Earnings, prices: Floats, excess: Floats, more: SitePaths | None
) -> float:
    """The cost of all machines' cheapest paths, or infinity if one has none. Their use is added to `excess`."""
    machines, articles = data.can_make.shape
    for m in range(machines):
        _price_days(data, room, more, prices, m)
    for j in range(articles):
        for lot in range(lots.number[j]):
            room.worth[j, lot] = prices[lot_row(data, j), lot] - lots.never[j, lot]
    total = 0.0
    for t in range(data.days - 1, -1, -1):
        for j in range(articles):
            for lot in range(lots.number[j]):
                room.worth[j, lot] += cost_of_lacking(data, lots, j, lot, t)
            _sort_lots(lots, room, j)
        for m in range(machines):
            going_on = _offer_runs(data, lots, room, more, prices, m, t)
            if t == 0:
                k = data.option_of[m, data.mounted[m]]
                room.opening_end[m] *= going_on <= room.changing[m, 0, k]
                cheapest = min(going_on, room.changing[m, 0, k])
                if more is not None:
                    cheapest = more.standing[m, 0, k] if more.site.days_idle[m] else cheapest
                total += cheapest
    for m in range(machines if total < np.inf else 0):
        _add_path(data, lots, room, more, prices, excess, m)
    return total
