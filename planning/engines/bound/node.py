"""What is left to decide once each machine's first few runs are fixed, as rows for Lagrange multipliers to price.

Every row reads `wanted[r, t] − supply ≤ 0`. With N articles:

    r < N        cover: backlog + Σ runs min(need, the run's output so far) ≥ need
    N ≤ r < 2N   the same up to the safety stock
    2N ≤ r < 3N  mould sets
    next M · N   not rows but potentials, one for each option of a machine: see `detours`
    last three   the changeover limit, the furnace and the warehouse

A cover's multiplier is at most the price of going without, which is how backlog leaves the relaxation.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.jit import inline, kernel
from planning.engines.tables import Tables, add_output, run_cost, shortage_cost

CHANGEOVERS, FURNACE, STORAGE = -3, -2, -1

# How far each kind of multiplier moves in a step, with tonnes in machine-days. They bear on speed, never on validity.
POTENTIAL_WEIGHT, MOULD_WEIGHT, CHANGEOVER_WEIGHT, FURNACE_WEIGHT, STORAGE_WEIGHT = 0.6, 0.1, 0.5, 6.0, 0.03


class Node(NamedTuple):
    free: Ints  # [m], the first day not fixed
    last: Ints  # [m], the article on the day before
    net: Floats  # [i, t], closing net stock with the fixed runs alone
    wanted: Floats  # [r, t]; for a limit, minus the room left
    ceiling: Floats  # [r, t], of the multiplier
    weight: Floats  # [r, t], of its step
    spans: Ints  # row, first and end of the multipliers that can be above 0; after the last, a row of -1


def empty_node(tables: Tables) -> Node:
    machines, (articles, days) = len(tables.mounted), tables.unserved.shape
    shape = (3 + machines) * articles + 3, max(days, int(tables.option_count.max()))
    free, last, spans = (np.zeros(size, np.int64) for size in (machines, machines, (shape[0] + 1, 3)))
    return Node(free, last, np.zeros((articles, days)), np.zeros(shape), np.zeros(shape), np.zeros(shape), spans)


@inline
def potential_row(node: Node, m: int, i: int) -> int:
    return (3 + m) * len(node.net) + i


@inline
def has_potentials(tables: Tables, node: Node, m: int, i: int) -> bool:
    """Whether machine m could still serve a last-day need for article i."""
    last_day = node.net.shape[1] - 1
    return bool(node.ceiling[i, last_day] > 0 and tables.can_make[m, i] and node.free[m] <= last_day)


@inline
def next_machine(node: Node) -> int:
    """The machine that comes free first, and so is the next to be given a run."""
    first = 0
    for m in range(len(node.free)):
        if node.free[m] < node.free[first]:
            first = m
    return first


@inline
def _fix(tables: Tables, node: Node, runs: Ints) -> float:
    articles, days = node.net.shape
    for m in range(len(node.free)):
        node.free[m], node.last[m] = 0, tables.mounted[m]
    for t in range(days):
        node.wanted[CHANGEOVERS, t], node.wanted[FURNACE, t] = -tables.changeover_limit, -tables.furnace[t]
    for i in range(articles):
        for t in range(days):
            node.net[i, t], node.wanted[2 * articles + i, t] = tables.unserved[i, t], -tables.mould_sets[i]
    cost = tables.fixed_cost
    for k in range(len(runs)):
        m, j, end = runs[k, 0], runs[k, 1], runs[k, 2]
        i, first = node.last[m], node.free[m]
        cost += run_cost(tables, m, i, j, first, end)
        add_output(tables, node.net, m, i, j, first, end, 1)
        node.wanted[CHANGEOVERS, first] += i != j
        for t in range(first, end):
            node.wanted[FURNACE, t] += tables.pull[m, j] * (tables.worked[m, t + 1] - tables.worked[m, t])
            node.wanted[2 * articles + j, t] += 1
        node.last[m], node.free[m] = j, end
    return cost


@inline
def _overflows(tables: Tables, node: Node) -> bool:
    """More runs only add stock. The row left to price counts net stock, which is never more than stock."""
    full = False
    for t in range(node.net.shape[1]):
        stock = net = 0.0
        for i in range(node.net.shape[0]):
            stock += max(node.net[i, t], 0.0)
            net += node.net[i, t]
        node.wanted[STORAGE, t] = net - tables.storage
        full |= stock > tables.storage
    return full


@inline
def _cover_weight(importance: float, wanted: float, lot: float) -> float:
    """Steps are taken as if each cover's subgradient were a share of its need, and shorter on the cheaper days."""
    weight: float = importance**0.8 / (max(wanted, 0.1 * lot) * (min(wanted, lot) + 0.3 * lot) + 0.1 * wanted * wanted)
    return weight


@inline
def _open_covers(tables: Tables, node: Node, i: int, today: int) -> float:
    """Write article i's two covers, and return the most that they can charge.

    The safety stock's cost stops growing in backlog. Where that makes the two together concave, the chord stands in.
    """
    articles, days = node.net.shape
    target, most = tables.safety_stock[i] if tables.safety_price > 0 else 0.0, 0.0
    for t in range(today, days):
        need, price = max(-node.net[i, t], 0.0), tables.shortage_price[i, t]
        top_up = safety = 0.0
        if target > 0:
            top_up = max(target - node.net[i, t], 0.0)
            safety = min(tables.safety_price, (price * need + tables.safety_price * target) / (need + target))
        for r, wanted, ceiling in ((i, need, price - safety), (articles + i, top_up, safety)):
            node.wanted[r, t], node.ceiling[r, t] = wanted, max(ceiling, 0.0) if wanted > 1e-9 else 0.0
            share = node.ceiling[r, t] / (tables.shortage_price[i, days - 1] + price + safety or 1.0)
            node.weight[r, t] = _cover_weight(2 * share, wanted, tables.usual_output)
            most += wanted * node.ceiling[r, t]
    return most


@inline
def _open_limits(tables: Tables, node: Node, today: int) -> None:
    (articles, days), lot = node.net.shape, tables.usual_output
    for t in range(today, days):
        for i in range(articles):
            node.ceiling[2 * articles + i, t] = tables.dearest if tables.mould_sets[i] < len(node.free) else 0.0
            node.weight[2 * articles + i, t] = MOULD_WEIGHT
        node.ceiling[CHANGEOVERS, t], node.weight[CHANGEOVERS, t] = tables.dearest, CHANGEOVER_WEIGHT
        node.ceiling[FURNACE, t], node.weight[FURNACE, t] = tables.dearest / lot, FURNACE_WEIGHT / lot**2
        node.ceiling[STORAGE, t] = tables.dearest / lot if tables.storage_can_bind else 0.0
        node.weight[STORAGE, t] = STORAGE_WEIGHT / lot**2


@inline
def _mix(key: int, value: int) -> int:
    key = (key ^ value) * 0x2545F4914F6CDD1D
    return key ^ (key >> 29)


@inline
def _future_key(tables: Tables, node: Node, today: int) -> int:
    """A hash that two nodes share if the same runs can follow both, at the same cost."""
    articles, days = node.net.shape
    key = _mix(1, int(node.wanted[CHANGEOVERS, min(today, days - 1)]))
    for m in range(len(node.free)):
        key = _mix(key, node.free[m] * articles + node.last[m])
    for i in range(articles):
        matters = tables.storage_can_bind
        for t in range(today, days):
            matters |= node.net[i, t] < tables.safety_stock[i]
        if matters:
            key = _mix(_mix(key, i), int(node.net[i, days - 1] * 1e8))
    return key


@inline
def _list_spans(tables: Tables, node: Node, today: int) -> None:
    (articles, days), count = node.net.shape, 0
    for r in range(len(node.ceiling)):
        m, i = r // articles - 3, r % articles
        first, end = days, days
        if m < 0 or r >= len(node.ceiling) + CHANGEOVERS:
            for t in range(days - 1, today - 1, -1):
                first = t if node.ceiling[r, t] > 0 else first
        elif has_potentials(tables, node, m, i):
            first, end = 0, tables.option_count[m]
            for k in range(end):
                node.ceiling[r, k] = node.ceiling[i, days - 1] * node.wanted[i, days - 1]
                node.weight[r, k] = POTENTIAL_WEIGHT
        node.spans[count, 0], node.spans[count, 1], node.spans[count, 2] = r, first, end
        count += first < end
    node.spans[count, 0] = -1


@kernel
def settle(tables: Tables, node: Node, runs: Ints) -> tuple[float, float, int]:
    """Fill `node` for the fixed `runs`: rows of machine, article and end day, in order.

    Returns the cost if nothing more were made (infinite if the warehouse overflows), that cost less all that the
    covers can charge, and the node's key.
    """
    cost = _fix(tables, node, runs)
    if _overflows(tables, node):
        return np.inf, np.inf, 0
    today, covered = node.free[next_machine(node)], 0.0
    for i in range(len(node.net)):
        cost += shortage_cost(tables, i, node.net)
        covered += _open_covers(tables, node, i, today)
    _open_limits(tables, node, today)
    _list_spans(tables, node, today)
    covered *= 1 + 1e-14  # it may dwarf the bound, and its rounding must not lift it
    return cost, cost - covered, _future_key(tables, node, today)
