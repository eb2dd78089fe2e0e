"""Population annealing: several plans cool together, and on the way the worst are replaced by copies of the best."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from planning.arrays import Ints
from planning.engines.incumbent import Incumbent
from planning.engines.kernel_data import KernelData
from planning.engines.search.anneal import walk
from planning.engines.search.draws import seeded
from planning.engines.search.penalties import FIRST_RULE, SCORE_SIZE
from planning.engines.search.pricing import empty_state
from planning.engines.search.runs import empty_runs
from planning.engines.search.window import WHOLE_HORIZON, empty_window

# Temperatures, in units of `cost_scale`.
MOLTEN = 30.0  # hot enough to forget the starting plan
HOT = 0.8  # hot enough to reorder whole machines
COLD = 0.05

ONE_WALKER = 8
"""A cooling has n walkers if it is n² times this long, in moves for each unit of the plant's size (rates times days).

A long horizon always has one. Its months go well or badly each on their own, so picking among whole plans gains little.
"""

STAGES = 40  # the temperatures in a cooling
MELTING_STAGES = 4  # the temperatures from MOLTEN down to HOT, which together take as long as one other stage
CULLED = 1 / 8  # the share of the walkers that is replaced after each stage
SHORTEST_WALK, LONGEST_WALK = 256, 20_000  # moves in one call of the kernel; the clock is read between calls

FIRST_PENALTY = 3  # in units of `cost_scale`, times the temperature while melting
STUCK_PENALTY_RISE = 1.5  # the factor after a whole stage without a feasible plan


class PopulationAnnealing:
    """One thread's annealing. A walker is one plan of the population, as a grid of articles.

    The methods are generators, which yield the number of moves made every few milliseconds so that the caller can
    stop or do other work. Each plan that beats the incumbent is offered to it at once. `moves_left` estimates how many
    more moves the caller will allow.
    """

    def __init__(
        self, data: KernelData, incumbent: Incumbent, seed: tuple[int, int], moves_left: Callable[[], float]
    ) -> None:
        machines, days = data.may_change.shape
        self.data, self.incumbent, self.moves_left = data, incumbent, moves_left
        self.scale = data.cost_scale
        self.size = int(data.option_count.sum()) * days
        self.random = seeded(seed)
        self.runs = empty_window(machines), empty_runs(machines, days), empty_runs(machines, days)
        self.state = empty_state(machines, len(data.holding), days)
        self.score, self.penalties = self.state.score, np.ones(SCORE_SIZE)
        self.best_grid = np.zeros((machines, days), np.int64)

    def cool(self, grid: Ints, moves: float, hottest: float) -> Iterator[int]:
        """Anneal from `grid` in about `moves`, or in those that are left. From `HOT` up, the plan is melted first."""
        count = max(1, round(math.sqrt(max(0, min(moves, self.moves_left())) / (ONE_WALKER * self.size))))
        walkers = [grid.copy() for _ in range(count if self.data.days <= WHOLE_HORIZON else 1)]
        if hottest >= HOT:
            for temperature in np.geomspace(MOLTEN, HOT, MELTING_STAGES, endpoint=False):
                self.penalties[FIRST_RULE:] = FIRST_PENALTY * temperature * self.scale
                yield from self._stage(walkers, temperature, moves / STAGES / MELTING_STAGES, culled=0)
        self.penalties[FIRST_RULE:] = FIRST_PENALTY * self.scale
        for stage, temperature in enumerate(np.geomspace(hottest, COLD, STAGES)):
            share = min(moves / STAGES, self.moves_left() / (STAGES - stage))
            yield from self._stage(walkers, temperature, share, culled=round(CULLED * len(walkers)))

    def _stage(self, walkers: list[Ints], temperature: float, moves: float, culled: int) -> Iterator[int]:
        """Share `moves` among the walkers at one temperature, then replace the `culled` worst by the best."""
        each, costs, scores = max(SHORTEST_WALK, int(moves / len(walkers))), [], []
        for grid in walkers:
            costs.append((yield from self.advance(grid, float(temperature) * self.scale, each)))
            scores.append(self.score.copy())
        ranking = np.minimum(costs, np.array(scores) @ self.penalties).argsort(kind="stable")
        for better, worse in zip(ranking[:culled], ranking[::-1], strict=False):
            walkers[worse][:] = walkers[better]
        if min(costs) == math.inf:  # the penalties are too low for the walk's own small adjustments to catch up
            self.penalties[FIRST_RULE:] *= np.where(np.any(scores, axis=0)[FIRST_RULE:], STUCK_PENALTY_RISE, 1)

    def advance(self, grid: Ints, temperature: float, moves: int) -> Generator[int, None, float]:
        """Walk from `grid`, changing it, and return the least cost of a feasible plan on the way."""
        best = math.inf
        for done in range(0, moves, LONGEST_WALK):
            step = min(LONGEST_WALK, moves - done)
            cost = self._walk(grid, temperature, step)
            if cost < self.incumbent.to_beat:
                self.incumbent.offer(self.best_grid)
            best = min(best, cost)
            yield step
        return best

    def _walk(self, grid: Ints, temperature: float, moves: int) -> float:
        arrays = *self.runs, self.state, self.random, grid, self.penalties, self.best_grid
        return walk(self.data, *arrays, temperature, moves)
