"""How the `auto` and `search` engines spend their threads."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial

from planning.arrays import Ints
from planning.engines.board import Board
from planning.engines.bound.tree import Explorer, Tree
from planning.engines.search.population import Search
from planning.engines.tables import build_tables
from planning.plant import Article, Machine, Plant, Rate, Settings

PATIENCE_SECONDS = 0.5
"""With no plan after this long, a MIP solver is asked whether there is one."""

MIP_CELLS = 100_000
"""Beyond this many rates times days, a MIP would take gigabytes and settle nothing."""

LEAST_PROOF_WORK, PROOF_WORK_PER_MOVE = 1_000_000, 3
"""Under an iteration limit, the bound gets about half the search's time, and enough to prove a tiny plant."""


def load_kernels() -> None:
    """Run every kernel once, on the smallest plant there is."""
    settings = Settings(date.min, 1, 1, 1, 1, 1, 1, 1)
    plant = Plant(settings, (Article("A"),), (Machine("M", "A"),), (Rate("M", "A", 1, 1),), (), ())
    tables, board = build_tables(plant), Board(plant, 1)
    next(Explorer(Tree(tables, board)).bound_root())
    next(Search(tables, board, (0, 0), lambda: 1).rounds(tables.mounted.reshape(1, 1)))


class Strategy:
    """Without a `solver` this is the `search` engine, which bounds the whole plant but does not branch."""

    def __init__(self, board: Board, solver: str | None, seed: int, first_grid: Ints) -> None:
        self.board, self.solver, self.seed, self.first_grid = board, solver, seed, first_grid
        self.tables = build_tables(board.plant)
        self.tree = Tree(self.tables, board)

    def lanes(self, iterations: int | None) -> list[Callable[[], None]]:
        """One function for each thread."""
        if iterations is not None:
            return [partial(self._in_turn, iterations)]
        return [partial(self._share_time, 0), partial(self._share_time, 1), self._doubt]

    def _search(self, lane: int, moves_left: Callable[[], float]) -> Iterator[int]:
        return Search(self.tables, self.board, (self.seed, lane), moves_left).rounds(self.first_grid)

    def _proof(self, explorer: Explorer, *, from_root: bool) -> Iterator[bool]:
        """Yields whether there was work to do."""
        if from_root:
            yield from (True for _ in explorer.bound_root())
        while True:
            yield self.solver is not None and explorer.explore()

    def _proof_share(self, lane: int) -> float:
        """The more of the gap that branching has closed, the likelier a proof, and the more time it gets."""
        closed = self.tree.gap_closed
        return min(0.35 + closed, 0.97) if lane else min(2 * closed - 0.8, 0.9)

    def _share_time(self, lane: int) -> None:
        began, moves = time.monotonic(), 0

        def moves_left() -> float:
            return moves / (time.monotonic() - began + 1e-9) * self.board.seconds_left if moves else math.inf

        search, proof = self._search(lane, moves_left), self._proof(Explorer(self.tree), from_root=lane == 1)
        credit = 0.0  # seconds owed to the proof
        while not self.board.is_over():
            started = time.monotonic()
            proving = credit > 0 and next(proof)
            if not proving:
                moves += next(search)
            spent = time.monotonic() - started
            credit = min(credit + spent * (max(self._proof_share(lane), 0) - proving), 0.05)

    def _doubt(self) -> None:
        if not self.board.finished.wait(min(PATIENCE_SECONDS, self.board.seconds_left / 4)):
            self._decide_feasibility()

    def _decide_feasibility(self) -> None:
        cells = self.tables.option_count.sum() * len(self.tables.furnace)
        if self.solver and cells < MIP_CELLS and self.board.best is None and not self.board.is_over():
            from planning.engines.mip.engine import decide_feasibility

            decide_feasibility(self.board, self.solver)

    def _in_turn(self, iterations: int) -> None:
        """The same steps on one thread and without a look at the clock, so that they repeat exactly."""
        left = iterations
        search = self._search(0, lambda: left)
        while left > 0 and not self.board.is_over():
            left -= next(search)
        explorer, most_work = Explorer(self.tree), LEAST_PROOF_WORK + PROOF_WORK_PER_MOVE * iterations
        for busy in self._proof(explorer, from_root=True):
            if not busy or explorer.work > most_work or self.board.is_over():
                break
        self._decide_feasibility()
