"""From a list of fixed runs to the node that they leave."""

from __future__ import annotations

import numpy as np

from planning.arrays import Ints
from planning.engines.bound.covers import write_covers
from planning.engines.bound.node import Node, add_span, is_potential_row, next_machine
from planning.engines.bound.shared_limits import add_use, allow_limit_prices, reset_limits, write_storage
from planning.engines.bound.subtours import allow_potentials
from planning.engines.jit import inline, kernel
from planning.engines.kernel_data import KernelData, add_output, run_cost, shortage_cost

COVER_ROUNDING = 1e-14
"""The bound subtracts a sum (see `covers.write_covers`) that may be far larger than the bound itself. That sum is
increased by this share first, so that its rounding error can only lower the bound."""

HASH_MULTIPLIER, HASH_SHIFT = 0x2545F4914F6CDD1D, 29
HASH_STEPS_PER_TONNE = 1e8  # stocks that differ by less count as equal


@inline
def _apply_runs(data: KernelData, node: Node, runs: Ints) -> float:
    """Enter the runs' days, output and use of the limits. Returns their cost, with the plant's fixed cost."""
    for m in range(len(node.free)):
        node.free[m], node.last[m] = 0, data.mounted[m]
    for i in range(len(node.net)):
        for t in range(data.days):
            node.net[i, t] = data.unserved[i, t]
    reset_limits(data, node)
    cost = data.fixed_cost
    for k in range(len(runs)):
        m, j, end = runs[k, 0], runs[k, 1], runs[k, 2]
        i, first = node.last[m], node.free[m]
        cost += run_cost(data, m, i, j, first, end)
        add_output(data, node.net, m, i, j, first, end, 1)
        add_use(data, node, node.wanted, m, i, j, first, end)
        node.last[m], node.free[m] = j, end
    return cost


@inline
def _list_spans(data: KernelData, node: Node, today: int) -> None:
    """Fill `node.spans` with the prices that can be above 0. They are few, and `volume` then visits only those."""
    node.span_count[0] = 0
    for r in range(node.rows.end):
        if is_potential_row(node, r):
            m, i = divmod(r - node.rows.potentials, len(node.net))
            allow_potentials(data, node, m, i)
        else:
            first = data.days
            for t in range(data.days - 1, today - 1, -1):
                first = t if node.ceiling[r, t] > 0 else first
            add_span(node, r, first, data.days)


@inline
def _mix(key: int, value: int) -> int:
    key = (key ^ value) * HASH_MULTIPLIER
    return key ^ (key >> HASH_SHIFT)


@inline
def _future_key(data: KernelData, node: Node, today: int) -> int:
    """A hash that two nodes share if the same runs can follow both, at the same cost."""
    articles, last_day = len(node.net), data.days - 1
    key = _mix(1, int(node.wanted[node.rows.changeover_limit, min(today, last_day)]))
    for m in range(len(node.free)):
        key = _mix(key, node.free[m] * articles + node.last[m])
    for i in range(articles):
        stock_matters = data.storage_can_bind
        for t in range(today, data.days):
            stock_matters |= node.net[i, t] < data.safety_stock[i]
        if stock_matters:
            key = _mix(_mix(key, i), int(node.net[i, last_day] * HASH_STEPS_PER_TONNE))
    return key


@kernel
def fix_runs(data: KernelData, node: Node, runs: Ints) -> tuple[float, float, int]:
    """Fill `node` for the fixed `runs`, which are rows of machine, article and end day, in the order of their start.

    Returns three things: the cost if nothing more were made, which is infinite if the warehouse overflows; the base of
    the bound, which is that cost less all that the covers can charge; and the node's `_future_key`.
    """
    cost = _apply_runs(data, node, runs)
    if write_storage(data, node):
        return np.inf, np.inf, 0
    today, covered = node.free[next_machine(node)], 0.0
    for i in range(len(node.net)):
        cost += shortage_cost(data, i, node.net)
        covered += write_covers(data, node, i, today)
    allow_limit_prices(data, node, today)
    _list_spans(data, node, today)
    covered *= 1 + COVER_ROUNDING
    return cost, cost - covered, _future_key(data, node, today)
