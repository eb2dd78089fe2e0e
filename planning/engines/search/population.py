"""Population annealing: walkers cool together, and on the way the worse give their places to the better."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from itertools import cycle

import numpy as np

from planning.arrays import Ints
from planning.engines.board import Board
from planning.engines.search.anneal import walk
from planning.engines.search.ledger import COST, PRICE_SIZE, empty_ledger
from planning.engines.search.moves import empty_runs
from planning.engines.tables import Tables

# Temperatures, in units of `cost_scale`.
MOLTEN = 30.0  # forgets the plan
HOT = 0.8  # reorders whole machines
WARM = 0.15, 0.4  # in turn: keeps a plan but for details, or only its outline
COLD = 0.05

# Moves, in units of the plant's size: its rates times its days.
FIRST_COOLING, LONGEST_COOLING = 20, 30_000
ONE_WALKER = 8  # a cooling n² times this long has n walkers
GROWTH = 4

STAGES = 40
CULLED = 1 / 8  # at each stage
SHORTEST_WALK, LONGEST_WALK = 256, 20_000  # moves in one call, between which the clock is read


def cost_scale(tables: Tables) -> float:
    """What a cheap changeover costs or, where they cost next to nothing, a little of a day's output gone wrong."""
    paid = tables.can_make[:, :, None] & tables.can_make[:, None, :] & (tables.switch_cost > 0)
    changeover = float(np.quantile(tables.switch_cost[paid], 0.2)) if paid.any() else 0.0
    per_tonne = tables.shortage_price.max(axis=1) + tables.safety_price * (tables.safety_stock > 0)
    shortage = float(np.mean(tables.good.max(axis=0) * per_tonne)) / 100
    holding = float(np.mean(tables.good.max(axis=0) * tables.holding))
    return max(changeover, holding, min(shortage, 10 * changeover or math.inf)) or 1.0


class Search:
    """One thread's search. Its generators yield the moves made, every few milliseconds."""

    def __init__(self, tables: Tables, board: Board, seed: tuple[int, int], moves_left: Callable[[], float]) -> None:
        machines, days = tables.may_change.shape
        self.tables, self.board, self.moves_left = tables, board, moves_left
        self.scale = cost_scale(tables)
        self.size = int(tables.option_count.sum()) * days
        self.random = np.random.default_rng([abs(part) for part in seed]).integers(2**63, size=1, dtype=np.uint64)
        self.runs = empty_runs(machines, days), empty_runs(machines, days)
        self.ledger = empty_ledger(machines, len(tables.holding), days)
        self.weights = np.ones(PRICE_SIZE)
        self.best_grid = np.zeros((machines, days), np.int64)

    def rounds(self, first_grid: Ints) -> Iterator[int]:
        """Cool again and again, each time for longer: briefly around the best plan, then from afresh.

        The last cooling is fitted to the moves left, as one that is cut short finds nothing.
        """
        moves = FIRST_COOLING * self.size
        for warm in cycle(WARM):
            yield from self.cool(first_grid if self.board.grid is None else self.board.grid, moves // 3, warm)
            if (left := self.moves_left()) < (1 + GROWTH / 2) * moves:
                moves = int(0.85 * left)
            yield from self.cool(first_grid, moves, HOT)
            moves = min(GROWTH * max(moves, self.size), LONGEST_COOLING * self.size)

    def cool(self, grid: Ints, moves: int, hottest: float) -> Iterator[int]:
        count = max(1, round(math.sqrt(max(0, min(moves, self.moves_left())) / (ONE_WALKER * self.size))))
        walkers = [grid.copy() for _ in range(count)]
        if hottest >= HOT:
            for temperature in np.geomspace(MOLTEN, HOT, 4, endpoint=False):
                self.weights[COST + 1 :] = 3 * temperature * self.scale
                yield from self._stage(walkers, temperature, moves / STAGES / 4, culled=0)
        self.weights[COST + 1 :] = 3 * self.scale
        for stage, temperature in enumerate(np.geomspace(hottest, COLD, STAGES)):
            share = min(moves / STAGES, self.moves_left() / (STAGES - stage))
            yield from self._stage(walkers, temperature, share, culled=round(CULLED * count))

    def _stage(self, walkers: list[Ints], temperature: float, moves: float, culled: int) -> Iterator[int]:
        each, costs, prices = max(SHORTEST_WALK, int(moves / len(walkers))), [], []
        for grid in walkers:
            costs.append((yield from self.advance(grid, float(temperature) * self.scale, each)))
            prices.append(self.ledger.price.copy())
        ranking = np.minimum(costs, np.array(prices) @ self.weights).argsort(kind="stable")
        for better, worse in zip(ranking[:culled], ranking[::-1], strict=False):
            walkers[worse][:] = walkers[better]
        if min(costs) == math.inf:  # the fines are far too low for the walk's own small steps
            self.weights[COST + 1 :] *= np.where(np.any(prices, axis=0)[COST + 1 :], 1.5, 1)

    def advance(self, grid: Ints, temperature: float, moves: int) -> Generator[int, None, float]:
        """Walk from `grid`, changing it, and return the least cost of a feasible plan on the way."""
        best = math.inf
        for done in range(0, moves, LONGEST_WALK):
            step = min(LONGEST_WALK, moves - done)
            state = *self.runs, self.ledger, self.random, grid, self.weights, self.best_grid
            cost = walk(self.tables, *state, temperature, step)
            if cost < self.board.to_beat:
                self.board.offer(self.best_grid)
            best = min(best, cost)
            yield step
        return best
