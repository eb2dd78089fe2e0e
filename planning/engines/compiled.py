"""How the `auto` and `search` engines spend their two threads."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cache, partial

from planning.arrays import Ints
from planning.engines.board import Board
from planning.engines.search.population import Search
from planning.engines.tables import build_tables
from planning.plant import Article, Machine, Plant, Rate, Settings


@cache
def load() -> None:
    """Run every kernel once, on the smallest plant there is."""
    settings = Settings(date.min, 1, 1, 1, 1, 1, 1, 1)
    plant = Plant(settings, (Article("A"),), (Machine("M", "A"),), (Rate("M", "A", 1, 1),), (), ())
    tables = build_tables(plant)
    next(Search(tables, Board(plant, 1), (0, 0)).rounds(tables.mounted.reshape(1, 1)))


@dataclass
class Strategy:
    board: Board
    solver: str | None
    seed: int
    first_grid: Ints
    iterations: int | None

    def lanes(self) -> list[Callable[[], None]]:
        started = time.monotonic()
        load()
        self.board.deadline += time.monotonic() - started
        if self.iterations is not None or self.solver is None:
            return [partial(self._search, 0)]
        return [partial(self._search, 0), self._prove]

    def _search(self, lane: int, most: float = float("inf")) -> None:
        most = most if self.iterations is None else self.iterations
        for moves in Search(build_tables(self.board.plant), self.board, (self.seed, lane)).rounds(self.first_grid):
            most -= moves
            if most <= 0 or self.board.is_over():
                return

    def _prove(self) -> None:
        from planning.engines.mip.engine import decide_feasibility, optimise

        assert self.solver
        if self.board.plant.arrays.can_make.sum() * self.board.plant.settings.days < 500:
            optimise(self.board, self.solver, paper=False)
        self._search(1, 1e6)
        if self.board.best is None:
            decide_feasibility(self.board, self.solver)
        self._search(2)
