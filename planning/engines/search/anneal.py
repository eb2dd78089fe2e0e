"""The Metropolis walk. Broken rules are fined, and each fine rises while its rule stays broken."""

from __future__ import annotations

import math

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.jit import inline, kernel
from planning.engines.search.ledger import COST, PRICE_SIZE, Ledger, clear, try_draft, weighted
from planning.engines.search.moves import Random, Runs, below, propose, push
from planning.engines.tables import Tables

REVIEW_EVERY = 256
"""Moves between two changes to the fines."""


@inline
def _read(grid: Ints, plan: Runs, draft: Runs) -> None:
    """Draft the grid's runs, against an empty plan."""
    for m in range(grid.shape[0]):
        plan.size[m] = draft.size[m] = 0
        for t in range(grid.shape[1]):
            if t == 0 or grid[m, t] != grid[m, t - 1]:
                push(draft, m, grid[m, t], 0)
            draft.days[m, draft.size[m] - 1] += 1


@inline
def _write(plan: Runs, grid: Ints) -> None:
    for m in range(grid.shape[0]):
        t = 0
        for k in range(plan.size[m]):
            for _ in range(plan.days[m, k]):
                grid[m, t] = plan.article[m, k]
                t += 1


@inline
def _feasible(price: Floats) -> bool:
    broken = 0.0
    for k in range(COST + 1, PRICE_SIZE):
        broken += price[k]
    return broken == 0


@inline
def _review_fines(price: Floats, weights: Floats, temperature: float) -> None:
    """Fines settle where each rule that binds is broken about two thirds of the time: the short cuts lie there."""
    for k in range(COST + 1, PRICE_SIZE):
        weights[k] = min(max(weights[k] * (1.015 if price[k] > 0 else 0.97), temperature), 1e9 * temperature)


@kernel
def walk(
    tables: Tables,
    plan: Runs,
    draft: Runs,
    ledger: Ledger,
    random: Random,
    grid: Ints,
    weights: Floats,
    best_grid: Ints,
    temperature: float,
    moves: int,
) -> float:
    """Try `moves` changes to `grid`, and leave the last plan there and its price in `ledger`.

    Returns the least cost of a feasible plan on the way, which is left in `best_grid`; infinity if there was none.
    """
    clear(tables, ledger)
    _read(grid, plan, draft)
    best, ceiling = np.inf, np.inf  # the first draft is the grid itself
    for move in range(moves + 1):
        if move:
            if move % REVIEW_EVERY == 0:
                _review_fines(ledger.price, weights, temperature)
            if not propose(tables, plan, draft, ledger.net, random):
                continue
            ceiling = weighted(ledger.price, weights) - temperature * math.log((below(random, 1 << 30) + 1) / (1 << 30))
        taken = try_draft(tables, plan, draft, ledger, weights, ceiling)
        if taken and ledger.price[COST] < best and _feasible(ledger.price):
            best = ledger.price[COST]
            _write(plan, best_grid)
    _write(plan, grid)
    return best
