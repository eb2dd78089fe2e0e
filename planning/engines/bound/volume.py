"""The volume algorithm (Barahona and Anbil, 2000), which looks for the prices that give the highest bound.

Each step goes from the best prices so far along a running average of the subgradients. Any prices give a valid bound,
so it can stop at any time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats
from planning.engines.bound.node import Node, next_machine, read_span
from planning.engines.bound.paths import Paths, shortest_path, sum_prices
from planning.engines.jit import inline, kernel
from planning.engines.kernel_data import KernelData

PACE_FALL = 0.6  # after a step that did not help, the pace falls by this times the subgradient's share
PACE_RISE, HIGHEST_PACE = 1.1, 2.0  # after a step that helped and could have been longer
LEAST_AIM = 1e-3  # a step aims at least this share above the best bound
NO_DIRECTION = 1e-18  # a squared length under which the prices cannot be improved


class Ascent(NamedTuple):
    """The state of the volume algorithm."""

    best: Floats  # [r, t], the prices that gave the best bound
    trial: Floats  # [r, t], the prices to try next
    excess: Floats  # [r, t], the subgradient at `trial`: by how much the machines' paths break each row
    direction: Floats  # [r, t], the running average of the subgradients
    child_bounds: Floats  # [k, end], a bound for each run that the next machine could have


def empty_ascent(node: Node, paths: Paths) -> Ascent:
    best, trial, excess, direction = (np.zeros_like(node.wanted) for _ in range(4))
    return Ascent(best, trial, excess, direction, np.zeros(paths.opening.shape[1:]))


@inline
def _restart(data: KernelData, node: Node, paths: Paths, ascent: Ascent) -> None:
    """Bring the prices under this node's ceilings, and forget what was computed for another node."""
    for r in range(len(ascent.best)):
        for t in range(ascent.best.shape[1]):
            ascent.trial[r, t] = ascent.best[r, t] = min(ascent.best[r, t], node.ceiling[r, t])
        for t in range(data.days):
            paths.price_after[r, t] = paths.worth_after[r, t] = paths.need_after[r, t] = 0.0
    for k in range(len(ascent.child_bounds)):
        for end in range(ascent.child_bounds.shape[1]):
            ascent.child_bounds[k, end] = -np.inf


@inline
def _bound_at_trial(data: KernelData, node: Node, paths: Paths, ascent: Ascent, base: float) -> float:
    """The bound at the trial prices. It also fills `excess`, and raises `child_bounds` where it can.

    A child fixes the next machine's first run. Its bound is this one, plus what that run adds to the machine's path.
    """
    branching = next_machine(node)
    bound, cheapest = base + sum_prices(data, node, paths, ascent.trial, node.free[branching]), 0.0
    for span in range(node.span_count[0]):
        r, first, end = read_span(node, span)
        for t in range(first, end):
            ascent.excess[r, t] = node.wanted[r, t]
    for m in range(len(node.free)):
        if node.free[m] < data.days:
            cost = shortest_path(data, node, paths, ascent.trial, ascent.excess, m)
            if cost == np.inf:
                return cost
            bound += cost
            cheapest = cost if m == branching else cheapest
    for k in range(data.option_count[branching]):
        for end in range(data.days + 1):
            child = bound - cheapest + paths.opening[branching, k, end]
            ascent.child_bounds[k, end] = max(ascent.child_bounds[k, end], child)
    return bound


@inline
def _update_direction(node: Node, ascent: Ascent, share: float, improved: bool) -> tuple[float, float]:
    """Keep the trial prices if they `improved` the bound, and mix `share` of their subgradient into the direction.

    Returns the direction's squared length and its product with the subgradient, over the prices that can move.
    """
    length = agreement = 0.0
    for span in range(node.span_count[0]):
        r, first, end = read_span(node, span)
        for t in range(first, end):
            price = ascent.best[r, t] = ascent.trial[r, t] if improved else ascent.best[r, t]
            way = ascent.direction[r, t] = (1 - share) * ascent.direction[r, t] + share * ascent.excess[r, t]
            can_move = price < node.ceiling[r, t] if way > 0 else price > 0
            length += can_move * node.weight[r, t] * way * way
            agreement += can_move * node.weight[r, t] * way * ascent.excess[r, t]
    return length, agreement


@inline
def _step(node: Node, ascent: Ascent, size: float) -> None:
    for span in range(node.span_count[0]):
        r, first, end = read_span(node, span)
        for t in range(first, end):
            price = ascent.best[r, t] + size * node.weight[r, t] * ascent.direction[r, t]
            ascent.trial[r, t] = min(max(price, 0.0), node.ceiling[r, t])


@kernel
def ascend(
    data: KernelData,
    node: Node,
    paths: Paths,
    ascent: Ascent,
    base: float,
    cutoff: float,
    target: float,
    steps: int,
    pace: float,
    share: float,
    fresh: bool,
) -> tuple[float, float]:
    """Improve `ascent.best` for up to `steps` steps, or until the bound reaches `cutoff`.

    `base` comes from `fix_runs`. A step aims to raise the bound by `pace` of the way to `target`. Each subgradient
    makes up `share` of the direction, except that a `fresh` ascent begins with the subgradient alone.

    Returns the best bound, and the pace to carry on with.
    """
    best = -np.inf
    _restart(data, node, paths, ascent)
    for step in range(steps):
        bound = _bound_at_trial(data, node, paths, ascent, base)
        improved, best = bound > best, max(best, bound)
        if best >= cutoff:
            break
        length, agreement = _update_direction(node, ascent, 1.0 if fresh and step == 0 else share, improved)
        if length < NO_DIRECTION:
            break
        if not improved:
            pace *= 1 - PACE_FALL * share
        elif step and agreement > 0:
            pace = min(PACE_RISE * pace, HIGHEST_PACE)
        _step(node, ascent, pace * max(target - best, LEAST_AIM * abs(best)) / length)
    return best, pace
