"""Population annealing: walkers cool together, and on the way the worse give their places to the better."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.board import Board
from planning.engines.search.anneal import walk
from planning.engines.search.ledger import COST, PRICE_SIZE, empty_ledger
from planning.engines.search.moves import empty_runs
from planning.engines.tables import Tables

HOT, WARM, COLD = 1.0, 0.35, 0.03
"""Temperatures, in units of `cost_scale`."""

STAGES = 40
SLICE = 50_000
"""Moves between two looks at the clock."""


def cost_scale(tables: Tables) -> float:
    """What a cheap changeover costs or, where they cost next to nothing, making a day's output at the wrong time."""
    pairs = tables.can_make[:, :, None] & tables.can_make[:, None, :] & (tables.switch_cost > 0)
    changeover = float(np.quantile(tables.switch_cost[pairs], 0.2)) if pairs.any() else 0.0
    daily = tables.good.max(axis=0) * (
        tables.shortage_price.min(axis=1) + tables.safety_price * (tables.safety_stock > 0)
    )
    lost_sale = tables.good.max(axis=0) * tables.shortage_price[:, -1]
    return max(changeover, float(daily.mean()) / 100, float(lost_sale.mean()) / 100) or 1.0


@dataclass
class Walker:
    grid: Ints
    weights: Floats
    score: float = np.inf

    def copy(self) -> Walker:
        return Walker(self.grid.copy(), self.weights.copy(), self.score)


class Search:
    """One thread's search. Its generators yield the moves made, every few milliseconds."""

    def __init__(self, tables: Tables, board: Board, seed: tuple[int, int]) -> None:
        machines, days = tables.may_change.shape
        self.tables, self.board = tables, board
        self.scale = cost_scale(tables)
        self.cells = int(tables.option_count.sum()) * days
        self.random = np.random.default_rng([abs(part) for part in seed]).integers(2**63, size=1, dtype=np.uint64)
        self.runs = empty_runs(machines, days), empty_runs(machines, days)
        self.ledger = empty_ledger(machines, len(tables.holding), days)
        self.best_grid = np.zeros((machines, days), np.int64)

    def rounds(self, first_grid: Ints) -> Iterator[int]:
        """Cool again and again, each time for longer, in turn from afresh and from the best plan."""
        moves = 10 * self.cells
        while True:
            for temperature in (WARM, HOT):
                grid = self.board.grid if self.board.grid is not None else first_grid
                moves = max(moves, STAGES)
                yield from self.cool(grid, temperature, max(1, moves // (1000 * self.cells)), moves)
            moves *= 3

    def cool(self, grid: Ints, hottest: float, size: int, moves: int) -> Iterator[int]:
        weights = np.full(PRICE_SIZE, 3 * self.scale)
        weights[COST] = 1.0
        walkers = [Walker(grid.copy(), weights.copy()) for _ in range(size)]
        for temperature in np.geomspace(hottest, COLD, STAGES) * self.scale:
            for walker in walkers:
                yield from self.advance(walker, float(temperature), moves // (STAGES * size))
            walkers.sort(key=lambda walker: walker.score)
            if culled := size // 4:
                walkers[-culled:] = [walker.copy() for walker in walkers[:culled]]

    def advance(self, walker: Walker, temperature: float, moves: int) -> Iterator[int]:
        best = np.inf
        for done in range(0, moves, SLICE):
            step = min(SLICE, moves - done)
            state = *self.runs, self.ledger, self.random, walker.grid, walker.weights, self.best_grid
            cost = walk(self.tables, *state, temperature, step)
            if cost < self.board.to_beat:
                self.board.offer(self.best_grid)
            best = min(best, cost)
            yield step
        walker.score = best
