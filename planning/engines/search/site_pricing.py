"""The score of a site's plan. As in `pricing`, a candidate is dropped at the first stage that shows it too dear."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData, shortage_cost
from planning.engines.search.penalties import (
    COST,
    FURNACE,
    MOULD_SETS,
    SCORE_SIZE,
    STORAGE,
    furnace_violation,
    penalised_cost,
    storage_violation,
)
from planning.engines.search.pricing import ADD, REMOVE, UNTOUCHED
from planning.engines.search.site_days import (
    Records,
    SiteDays,
    end_trial,
    follow_colours,
    follow_machine,
    furnace_days,
    put_back_machines,
    tidy,
)
from planning.engines.site_data import Colours, Site, day_firm_cost, drain_cost

MOST_NEW_COLOUR_FAULTS = 2
"""A candidate that breaks the colour rules on more new days than this is dropped unpriced."""

STEPS_PER_VIOLATION = 64
"""A furnace's violation is rounded up to such steps. They add up exactly, so a total can return to 0."""


class SiteState(NamedTuple):
    """The same as `pricing.PlanState`, but for what `SiteDays` holds. `net` has one more row, for idling."""

    score: Floats
    net: Floats
    shortage: Floats
    stock: Floats
    moulds_in_use: Ints  # [i, t], on machines or in the shop
    touched: Ints
    new_score: Floats
    new_net: Floats
    new_shortage: Floats
    new_stock: Floats


def empty_site_state(data: KernelData, site: Site) -> SiteState:
    """The state that goes with `site_days.empty_days`."""
    articles, stock = len(data.holding), data.unserved.clip(0)
    shortage = (
        data.shortage_price * (stock - data.unserved)
        + data.safety_price * (data.safety_stock[:, None] - stock).clip(0)
        + site.firm_price[:, None] * (site.firm_line - data.unserved).clip(0)
    ).sum(axis=1)
    in_use = np.repeat(np.bincount(data.mounted, minlength=articles)[:, None], data.days, axis=1)
    score, net = np.zeros(SCORE_SIZE), np.vstack([data.unserved, np.zeros(data.days)])
    score[COST] = data.fixed_cost + shortage.sum() + site.melt_cost * site.floor.sum()
    score[MOULD_SETS] = (in_use - site.moulds).clip(0).sum()
    room = np.zeros(articles, np.int64), score.copy(), net.copy(), np.full(articles, UNTOUCHED), np.zeros(data.days)
    return SiteState(score, net, shortage, stock.sum(axis=0), in_use, *room)


@inline
def _price_pull(site: Site, days: SiteDays, score: Floats, f: int) -> None:
    first, end = furnace_days(site, days, f)
    for t in range(first, end):
        old = new = 0.0
        for m in range(len(days.span)):
            if site.furnace_of[m] == f:
                pull, written = days.machine[m, t + 1]["pull"], days.span[m, 0] <= t < days.span[m, 1]
                old, new = old + (days.old_machine[m, t + 1]["pull"] if written else pull), new + pull
        score[COST] += drain_cost(site, f, t, new) - drain_cost(site, f, t, old)
        if max(old, new) > site.capacity[f, t]:
            steps = math.ceil(STEPS_PER_VIOLATION * furnace_violation(new, site.capacity[f, t]))
            steps -= math.ceil(STEPS_PER_VIOLATION * furnace_violation(old, site.capacity[f, t]))
            score[FURNACE] += steps / STEPS_PER_VIOLATION


@inline
def _price_last_day(data: KernelData, days: SiteDays, state: SiteState) -> int:
    """List the articles whose output differs, and count only their last day's shortage. Returns their number."""
    touched, last = 0, data.days - 1
    for m in range(len(days.span)):
        for t in range(days.span[m, 0] + 1, days.span[m, 1] + 1):
            day, old = days.machine[m, t], days.old_machine[m, t]
            if day["article"] != old["article"] or day["output"] != old["output"]:
                for j, tonnes in ((day["article"], day["output"]), (old["article"], -old["output"])):
                    if state.new_shortage[j] == UNTOUCHED:
                        state.touched[touched], state.new_shortage[j] = j, 0.0
                        state.new_net[j, last], touched = state.net[j, last], touched + 1
                    state.new_net[j, last] += tonnes
    for k in range(touched):
        i = state.touched[k]
        state.new_shortage[i] = data.shortage_price[i, last] * max(-state.new_net[i, last], 0.0)
        state.new_score[COST] += state.new_shortage[i] - state.shortage[i]
    return touched


@inline
def _price_shortages(data: KernelData, site: Site, days: SiteDays, state: SiteState, touched: int) -> None:
    """Follow the stock of each touched article. `new_net` first holds the difference in each day's output."""
    first, end = data.days, 0
    for k in range(touched):
        row = state.new_net[state.touched[k]]
        for t in range(data.days):
            row[t] = 0.0
    for m in range(len(days.span)):
        for t in range(days.span[m, 0], days.span[m, 1]):
            day, old = days.machine[m, t + 1], days.old_machine[m, t + 1]
            state.new_net[day["article"], t] += day["output"]
            state.new_net[old["article"], t] -= old["output"]
            first, end = min(first, t), max(end, t + 1)
    for k in range(touched):
        j, more = state.touched[k], 0.0
        row, later = state.new_net[j], state.new_net[j, end:]
        for t in range(first, end):
            row[t] = more = more + row[t]
        for t in range(len(later)):
            later[t] = more
        for t in range(data.days):
            row[t] += state.net[j, t]
        cost = shortage_cost(data, j, state.new_net)
        for t in range(data.days * (site.firm_price[j] > 0)):
            cost += day_firm_cost(site, j, t, row[t])
        state.new_score[COST] += cost - state.new_shortage[j]
        state.new_shortage[j] = cost


@inline
def _count_moulds(site: Site, state: SiteState, j: int, first: int, end: int, change: int) -> int:
    """Change the sets of article j that are in use on some days. Returns the change in sets lacking."""
    lacking = 0
    for t in range(first, min(end, site.moulds.shape[1])):
        before = state.moulds_in_use[j, t]
        state.moulds_in_use[j, t] = after = before + change
        lacking += max(after, site.moulds[j, t]) - max(before, site.moulds[j, t])
    return lacking


@inline
def _use_moulds(site: Site, days: SiteDays, state: SiteState, written: Records, change: int) -> int:
    """ADD or REMOVE the mould sets that the spans' days take, as they are `written`."""
    lacking = 0
    for m in range(len(days.span)):
        i = days.machine[m, days.span[m, 0]]["article"]
        for t in range(days.span[m, 0], days.span[m, 1]):
            j = written[m, t + 1]["article"]
            lacking += _count_moulds(site, state, j, t, t + 1, change)
            lacking += _count_moulds(site, state, i, t, t + site.repair_days[i] * (i != j), change)
            i = j
    return lacking


@inline
def _swap_moulds(site: Site, days: SiteDays, state: SiteState, direction: int) -> int:
    lacking = _use_moulds(site, days, state, days.old_machine, -direction)
    return lacking + _use_moulds(site, days, state, days.machine, direction)


@inline
def _price_storage(data: KernelData, state: SiteState, touched: int) -> None:
    for t in range(data.days):
        state.new_stock[t] = state.stock[t]
    for k in range(touched):
        j = state.touched[k]
        for t in range(data.days):
            state.new_stock[t] += max(state.new_net[j, t], 0.0) - max(state.net[j, t], 0.0)
    violation = 0.0
    for t in range(data.days):
        violation += storage_violation(state.new_stock[t], data.storage)
    state.new_score[STORAGE] = violation


@inline
def _accept(data: KernelData, state: SiteState, touched: int) -> None:
    for k in range(SCORE_SIZE):
        state.score[k] = state.new_score[k]
    for t in range(data.days):
        state.stock[t] = state.new_stock[t]
    for k in range(touched):
        j = state.touched[k]
        state.shortage[j] = state.new_shortage[j]
        for t in range(data.days):
            state.net[j, t] = state.new_net[j, t]


@inline
def _try_days(data: KernelData, site: Site, days: SiteDays, state: SiteState, penalties: Floats, most: float) -> bool:
    """The stages after the colours'."""
    score = state.new_score
    for m in range(len(days.span)):
        follow_machine(data, site, days, score, m)
    for f in range(len(site.floor)):
        _price_pull(site, days, score, f)
    touched = _price_last_day(data, days, state)
    score[STORAGE] = score[MOULD_SETS] = 0.0
    accepted = penalised_cost(score, penalties) < most
    if accepted:
        _price_shortages(data, site, days, state, touched)
        accepted = penalised_cost(score, penalties) < most
    if accepted:
        score[MOULD_SETS] = state.score[MOULD_SETS] + _swap_moulds(site, days, state, ADD)
        _price_storage(data, state, touched)
        accepted = penalised_cost(score, penalties) < most
        if not accepted:
            _swap_moulds(site, days, state, REMOVE)
    if accepted:
        _accept(data, state, touched)
    else:
        put_back_machines(days)
    for k in range(touched):
        state.new_shortage[state.touched[k]] = UNTOUCHED
    return accepted


@inline
def try_trial(
    data: KernelData, site: Site, colours: Colours, days: SiteDays, state: SiteState, penalties: Floats, most: float
) -> bool:
    """Make `days.trial` the current plan if its penalised cost is under `most`. Returns whether it was."""
    differs, faults = False, 0
    for m in range(len(days.span)):
        differs |= tidy(data, site, days, m)
    for k in range(SCORE_SIZE):
        state.new_score[k] = state.score[k]
    for f in range(len(site.floor) * (colours.allows.shape[2] > 1 or most == np.inf)):
        faults += follow_colours(site, colours, days, state.new_score, f)
    worth_trying = differs and (faults <= MOST_NEW_COLOUR_FAULTS or most == np.inf)
    accepted = worth_trying and _try_days(data, site, days, state, penalties, most)
    end_trial(days, accepted)
    return accepted
