"""The cost of the current plan, kept up to date as runs come and go.

A draft is priced in three stages, each dearer than the last, and dropped at the first that shows it too costly.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.jit import inline
from planning.engines.search.moves import Runs
from planning.engines.tables import Tables, add_output, lost_output, run_cost, run_faults, shortage_cost

# A price is a vector: the cost, then how far each kind of rule is broken.
COST, MACHINE_RULES, CHANGEOVER_LIMIT, FURNACE, STORAGE, MOULD_SETS = range(6)
PRICE_SIZE = 6


class Ledger(NamedTuple):
    price: Floats
    net: Floats  # [i, t]
    shortage: Floats  # [i], its cost
    changeovers: Ints  # [t]
    pull: Floats  # [t]
    stock: Floats  # [t]
    in_use: Ints  # [i, t], machines
    edits: Ints  # [k], the runs that differ in the draft: m, i, j, first, end, and +1 or -1
    touched: Ints  # [k], their articles
    new_price: Floats
    new_net: Floats  # [i, t]
    new_shortage: Floats  # [i], negative while untouched


def empty_ledger(machines: int, articles: int, days: int) -> Ledger:
    return Ledger(
        price=np.zeros(PRICE_SIZE),
        net=np.zeros((articles, days)),
        shortage=np.zeros(articles),
        changeovers=np.zeros(days, np.int64),
        pull=np.zeros(days),
        stock=np.zeros(days),
        in_use=np.zeros((articles, days), np.int64),
        edits=np.zeros((2 * machines * days + 1, 6), np.int64),
        touched=np.zeros(articles, np.int64),
        new_price=np.zeros(PRICE_SIZE),
        new_net=np.zeros((articles, days)),
        new_shortage=np.zeros(articles),
    )


@inline
def clear(tables: Tables, ledger: Ledger) -> None:
    """Start from a plan with no runs at all."""
    for k in range(PRICE_SIZE):
        ledger.price[k] = 0.0
    ledger.price[COST] = tables.fixed_cost
    for t in range(len(ledger.pull)):
        ledger.changeovers[t], ledger.pull[t], ledger.stock[t] = 0, 0.0, 0.0
        for i in range(len(ledger.shortage)):
            ledger.net[i, t], ledger.in_use[i, t] = tables.unserved[i, t], 0
            ledger.stock[t] += max(tables.unserved[i, t], 0.0)
    for i in range(len(ledger.shortage)):
        ledger.shortage[i], ledger.new_shortage[i] = shortage_cost(tables, i, ledger.net), -1.0
        ledger.price[COST] += ledger.shortage[i]


@inline
def _note(edits: Ints, k: int, m: int, i: int, j: int, first: int, end: int, sign: int) -> None:
    edits[k, 0], edits[k, 1], edits[k, 2], edits[k, 3], edits[k, 4], edits[k, 5] = m, i, j, first, end, sign


@inline
def _edit(edits: Ints, k: int) -> tuple[int, int, int, int, int, int]:
    return edits[k, 0], edits[k, 1], edits[k, 2], edits[k, 3], edits[k, 4], edits[k, 5]


@inline
def _list_edits(tables: Tables, plan: Runs, draft: Runs, edits: Ints) -> int:
    """Walk the old and new runs side by side, and note those that are not in both."""
    count = 0
    for m in range(len(plan.size)):
        old = new = old_day = new_day = 0
        old_before = new_before = tables.mounted[m]
        while draft.size[m] and (old < plan.size[m] or new < draft.size[m]):
            old_article, old_end = plan.article[m, old], old_day + plan.days[m, old]
            new_article, new_end = draft.article[m, new], new_day + draft.days[m, new]
            has_old = old < plan.size[m] and old_day <= new_day
            has_new = new_day <= old_day or old == plan.size[m]
            differ = not (has_old & has_new & (old_end == new_end))
            differ |= (old_article != new_article) | (old_before != new_before)
            if has_old:
                _note(edits, count, m, old_before, old_article, old_day, old_end, -1)
                count, old, old_day, old_before = count + differ, old + 1, old_end, old_article
            if has_new:
                _note(edits, count, m, new_before, new_article, new_day, new_end, 1)
                count, new, new_day, new_before = count + differ, new + 1, new_end, new_article
    return count


@inline
def _price_runs(tables: Tables, ledger: Ledger, edits: int) -> int:
    """Stage one, a few look-ups a run: all but the shortages before the last day. Returns the articles touched."""
    touched, last, limit = 0, len(ledger.pull) - 1, tables.changeover_limit
    cost, faults, excess = 0.0, 0, 0
    for k in range(edits):
        m, i, j, first, end, sign = _edit(ledger.edits, k)
        cost += sign * run_cost(tables, m, i, j, first, end)
        faults += sign * run_faults(tables, m, i, j, first, end)
        before = ledger.changeovers[first]
        ledger.changeovers[first] = after = before + sign * (i != j)
        excess += max(after, limit) - max(before, limit)
        if ledger.new_shortage[j] < 0:
            ledger.touched[touched], ledger.new_shortage[j], ledger.new_net[j, last] = j, 0.0, ledger.net[j, last]
            touched += 1
        made = tables.good[m, j] * (tables.worked[m, end] - tables.worked[m, first])
        ledger.new_net[j, last] += sign * (made - lost_output(tables, m, i, j, first))
    for k in range(touched):
        j = ledger.touched[k]
        ledger.new_shortage[j] = tables.shortage_price[j, last] * max(-ledger.new_net[j, last], 0.0)
        cost += ledger.new_shortage[j] - ledger.shortage[j]
    ledger.new_price[COST] = ledger.price[COST] + cost
    ledger.new_price[MACHINE_RULES] = ledger.price[MACHINE_RULES] + faults
    ledger.new_price[CHANGEOVER_LIMIT] = ledger.price[CHANGEOVER_LIMIT] + excess
    ledger.new_price[FURNACE] = ledger.new_price[STORAGE] = ledger.new_price[MOULD_SETS] = 0.0
    return touched


@inline
def _price_shortages(tables: Tables, ledger: Ledger, edits: int, touched: int) -> None:
    """Stage two: the touched articles, day by day."""
    for k in range(touched):
        j = ledger.touched[k]
        for t in range(len(ledger.pull)):
            ledger.new_net[j, t] = ledger.net[j, t]
    for k in range(edits):
        m, i, j, first, end, sign = _edit(ledger.edits, k)
        add_output(tables, ledger.new_net, m, i, j, first, end, sign)
    for k in range(touched):
        j = ledger.touched[k]
        cost = shortage_cost(tables, j, ledger.new_net)
        ledger.new_price[COST] += cost - ledger.new_shortage[j]
        ledger.new_shortage[j] = cost


@inline
def _book(tables: Tables, ledger: Ledger, edits: int, touched: int, direction: int) -> int:
    """Enter the draft's pull, moulds and stock, or take them out again. Returns the change in moulds lacking."""
    lacking = 0
    for k in range(edits):
        m, _, j, first, end, sign = _edit(ledger.edits, k)
        for t in range(first, end):
            ledger.pull[t] += direction * sign * tables.pull[m, j] * (tables.worked[m, t + 1] - tables.worked[m, t])
            lacking -= max(ledger.in_use[j, t], tables.mould_sets[j])
            ledger.in_use[j, t] += direction * sign
            lacking += max(ledger.in_use[j, t], tables.mould_sets[j])
    for k in range(touched):
        j = ledger.touched[k]
        for t in range(len(ledger.pull)):
            ledger.stock[t] += direction * (max(ledger.new_net[j, t], 0.0) - max(ledger.net[j, t], 0.0))
    return lacking


@inline
def _price_limits(tables: Tables, ledger: Ledger, edits: int, touched: int) -> None:
    """Stage three: the limits that machines share. A day over a limit counts even if only just, or it would linger."""
    ledger.new_price[MOULD_SETS] = ledger.price[MOULD_SETS] + _book(tables, ledger, edits, touched, 1)
    furnace = storage = 0.0
    for t in range(len(ledger.pull)):
        pull, stock = ledger.pull[t], ledger.stock[t]
        furnace += 0.5 + 30 * (1 - tables.furnace[t] / pull) if pull > tables.furnace[t] else 0.0
        storage += 0.1 + 100 * (1 - tables.storage / stock) if stock > tables.storage else 0.0
    ledger.new_price[FURNACE], ledger.new_price[STORAGE] = furnace, storage


@inline
def weighted(price: Floats, weights: Floats) -> float:
    total = 0.0
    for k in range(PRICE_SIZE):
        total += price[k] * weights[k]
    return total


@inline
def _adopt(plan: Runs, draft: Runs, ledger: Ledger, touched: int) -> None:
    for k in range(PRICE_SIZE):
        ledger.price[k] = ledger.new_price[k]
    for k in range(touched):
        j = ledger.touched[k]
        ledger.shortage[j] = ledger.new_shortage[j]
        for t in range(len(ledger.pull)):
            ledger.net[j, t] = ledger.new_net[j, t]
    for m in range(len(plan.size)):
        plan.size[m] = draft.size[m] or plan.size[m]
        for k in range(draft.size[m]):
            plan.article[m, k], plan.days[m, k] = draft.article[m, k], draft.days[m, k]


@inline
def try_draft(tables: Tables, plan: Runs, draft: Runs, ledger: Ledger, weights: Floats, ceiling: float) -> bool:
    """Make the draft the plan, if its weighted price is under `ceiling`."""
    edits = _list_edits(tables, plan, draft, ledger.edits)
    touched = _price_runs(tables, ledger, edits)
    taken = edits > 0 and weighted(ledger.new_price, weights) < ceiling
    if taken:
        _price_shortages(tables, ledger, edits, touched)
        taken = weighted(ledger.new_price, weights) < ceiling
    if taken:
        _price_limits(tables, ledger, edits, touched)
        taken = weighted(ledger.new_price, weights) < ceiling
        if not taken:
            _book(tables, ledger, edits, touched, -1)
    if taken:
        _adopt(plan, draft, ledger, touched)
    else:
        for k in range(edits):
            _, i, j, first, _, sign = _edit(ledger.edits, k)
            ledger.changeovers[first] -= sign * (i != j)
    for k in range(touched):
        ledger.new_shortage[ledger.touched[k]] = -1.0
    return taken
