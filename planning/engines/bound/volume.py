"""The volume algorithm (Barahona and Anbil, 2000): steps from the best multipliers along an average of subgradients.

Any multipliers give a valid bound, so it may stop at any time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats
from planning.engines.bound.node import Node, next_machine
from planning.engines.bound.paths import Paths, shortest_path, sum_prices
from planning.engines.jit import inline, kernel
from planning.engines.tables import Tables


class Ascent(NamedTuple):
    best: Floats  # [r, t], multipliers
    trial: Floats  # [r, t]
    excess: Floats  # [r, t], the subgradient at `trial`
    direction: Floats  # [r, t]
    child_bounds: Floats  # [k, end], for each run that the next machine could have


def empty_ascent(node: Node, paths: Paths) -> Ascent:
    best, trial, excess, direction = (np.zeros_like(node.wanted) for _ in range(4))
    return Ascent(best, trial, excess, direction, np.zeros(paths.opening.shape[1:]))


@inline
def _restart(node: Node, paths: Paths, ascent: Ascent) -> None:
    for r in range(len(ascent.best)):
        for t in range(ascent.best.shape[1]):
            ascent.trial[r, t] = ascent.best[r, t] = min(ascent.best[r, t], node.ceiling[r, t])
        for t in range(node.net.shape[1]):
            paths.price_after[r, t] = paths.worth_after[r, t] = paths.need_after[r, t] = 0.0
    for k in range(len(ascent.child_bounds)):
        for end in range(ascent.child_bounds.shape[1]):
            ascent.child_bounds[k, end] = -np.inf


@inline
def _relax(tables: Tables, node: Node, paths: Paths, ascent: Ascent, settled: float) -> float:
    """The bound at the trial multipliers. What each opening run costs beyond the cheapest bounds that child."""
    branching, days = next_machine(node), len(tables.furnace)
    bound, cheapest = settled + sum_prices(node, paths, ascent.trial, node.free[branching]), 0.0
    for span in range(len(node.spans)):
        r, first, end = node.spans[span, 0], node.spans[span, 1], node.spans[span, 2]
        if r < 0:
            break
        for t in range(first, end):
            ascent.excess[r, t] = node.wanted[r, t]
    for m in range(len(node.free)):
        if node.free[m] < days:
            cost = shortest_path(tables, node, paths, ascent.trial, ascent.excess, m)
            if cost == np.inf:
                return cost
            bound += cost
            cheapest = cost if m == branching else cheapest
    for k in range(tables.option_count[branching]):
        for end in range(days + 1):
            child = bound - cheapest + paths.opening[branching, k, end]
            ascent.child_bounds[k, end] = max(ascent.child_bounds[k, end], child)
    return bound


@inline
def _turn(node: Node, ascent: Ascent, share: float, improved: bool) -> tuple[float, float]:
    """Mix the new subgradient in. Returns the direction's squared length, and its product with the subgradient."""
    length = agreement = 0.0
    for span in range(len(node.spans)):
        r, first, end = node.spans[span, 0], node.spans[span, 1], node.spans[span, 2]
        if r < 0:
            break
        for t in range(first, end):
            price = ascent.best[r, t] = ascent.trial[r, t] if improved else ascent.best[r, t]
            way = ascent.direction[r, t] = (1 - share) * ascent.direction[r, t] + share * ascent.excess[r, t]
            room = price < node.ceiling[r, t] if way > 0 else price > 0
            length += room * node.weight[r, t] * way * way
            agreement += room * node.weight[r, t] * way * ascent.excess[r, t]
    return length, agreement


@inline
def _step(node: Node, ascent: Ascent, size: float) -> None:
    for span in range(len(node.spans)):
        r, first, end = node.spans[span, 0], node.spans[span, 1], node.spans[span, 2]
        if r < 0:
            break
        for t in range(first, end):
            price = ascent.best[r, t] + size * node.weight[r, t] * ascent.direction[r, t]
            ascent.trial[r, t] = min(max(price, 0.0), node.ceiling[r, t])


@kernel
def ascend(
    tables: Tables,
    node: Node,
    paths: Paths,
    ascent: Ascent,
    settled: float,
    cutoff: float,
    target: float,
    steps: int,
    pace: float,
    share: float,
    fresh: bool,
) -> tuple[float, float]:
    """Improve `ascent.best` for up to `steps` steps, or until the bound reaches `cutoff`. Returns it, and the pace.

    A step aims `pace` of the way to `target`, and each subgradient makes `share` of the direction.
    """
    best = -np.inf
    _restart(node, paths, ascent)
    for step in range(steps):
        bound = _relax(tables, node, paths, ascent, settled)
        improved, best = bound > best, max(best, bound)
        if best >= cutoff:
            break
        length, agreement = _turn(node, ascent, 1.0 if fresh and step == 0 else share, improved)
        if length < 1e-18:
            break
        if not improved:
            pace *= 1 - 0.6 * share
        elif step and agreement > 0:
            pace = min(1.1 * pace, 2.0)
        _step(node, ascent, pace * max(target - best, 1e-3 * abs(best)) / length)
    return best, pace
