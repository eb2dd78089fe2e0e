"""Population annealing: several plans cool together, and on the way the worst are replaced by copies of the best."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from itertools import cycle

import numpy as np

from planning.arrays import Ints
from planning.engines.incumbent import Incumbent
from planning.engines.kernel_data import KernelData
from planning.engines.search.anneal import walk
from planning.engines.search.draws import seeded
from planning.engines.search.penalties import FIRST_RULE, SCORE_SIZE
from planning.engines.search.pricing import empty_state
from planning.engines.search.runs import empty_runs

# Temperatures, in units of `cost_scale`.
MOLTEN = 30.0  # hot enough to forget the starting plan
HOT = 0.8  # hot enough to reorder whole machines
WARM = 0.15, 0.4  # used by turns: the first changes only a plan's details, and the second keeps only its outline
COLD = 0.05

# Lengths of a cooling, in moves for each unit of the plant's size, which is its rates times its days.
FIRST_COOLING, LONGEST_COOLING = 20, 30_000
ONE_WALKER = 8  # a cooling n² times this long has n walkers

GROWTH = 4  # each round is this many times as long as the one before
WARM_DIVISOR = 3  # a round's warm cooling is this many times shorter than its hot one
LAST_COOLING_SHARE = 0.85  # of the moves left; the rest is for a last warm cooling

STAGES = 40  # the temperatures in a cooling
MELTING_STAGES = 4  # the temperatures from MOLTEN down to HOT, which together take as long as one other stage
CULLED = 1 / 8  # the share of the walkers that is replaced after each stage
SHORTEST_WALK, LONGEST_WALK = 256, 20_000  # moves in one call of the kernel; the clock is read between calls

FIRST_PENALTY = 3  # in units of `cost_scale`, times the temperature while melting
STUCK_PENALTY_RISE = 1.5  # the factor after a whole stage without a feasible plan

CHEAP_CHANGEOVER_QUANTILE = 0.2
SHORTAGE_DIVISOR = 100  # the scale is at least the cost of lacking this fraction of a day's output ...
MOST_CHANGEOVERS = 10  # ... unless that is more than this many cheap changeovers


def cost_scale(data: KernelData) -> float:
    """The cost of a typical small mistake. Temperatures are multiples of it, so the currency does not matter.

    It is usually the cost of a cheap changeover. Where changeovers cost next to nothing, holding a day's output or
    lacking a little of it takes that place.
    """
    paid = data.can_make[:, :, None] & data.can_make[:, None, :] & (data.switch_cost > 0)
    changeover = float(np.quantile(data.switch_cost[paid], CHEAP_CHANGEOVER_QUANTILE)) if paid.any() else 0.0
    per_tonne = data.shortage_price.max(axis=1) + data.safety_price * (data.safety_stock > 0)
    shortage = float(np.mean(data.good.max(axis=0) * per_tonne)) / SHORTAGE_DIVISOR
    holding = float(np.mean(data.good.max(axis=0) * data.holding))
    return max(changeover, holding, min(shortage, MOST_CHANGEOVERS * changeover or math.inf)) or 1.0


class PopulationAnnealing:
    """One thread's search. A walker is one plan of the population, as a grid of articles.

    The methods are generators, which yield the number of moves made every few milliseconds so that the caller can
    stop or do other work. Each plan that beats the incumbent is offered to it at once. `moves_left` estimates how many
    more moves the caller will allow.
    """

    def __init__(
        self, data: KernelData, incumbent: Incumbent, seed: tuple[int, int], moves_left: Callable[[], float]
    ) -> None:
        machines, days = data.may_change.shape
        self.data, self.incumbent, self.moves_left = data, incumbent, moves_left
        self.scale = cost_scale(data)
        self.size = int(data.option_count.sum()) * days
        self.random = seeded(seed)
        self.runs = empty_runs(machines, days), empty_runs(machines, days)
        self.state = empty_state(machines, len(data.holding), days)
        self.penalties = np.ones(SCORE_SIZE)
        self.best_grid = np.zeros((machines, days), np.int64)

    def run(self, first_grid: Ints) -> Iterator[int]:
        """Search for ever, in rounds that grow. Each has a warm cooling of the best plan, then a hot one from afresh.

        A cooling that is cut short finds nothing, so the last one is fitted to the moves that are left.
        """
        moves = FIRST_COOLING * self.size
        for warm in cycle(WARM):
            best = first_grid if self.incumbent.grid is None else self.incumbent.grid
            yield from self._cool(best, moves // WARM_DIVISOR, warm)
            if (left := self.moves_left()) < (1 + GROWTH / 2) * moves:  # no room for even half of the next round
                moves = int(LAST_COOLING_SHARE * left)
            yield from self._cool(first_grid, moves, HOT)
            moves = min(GROWTH * max(moves, self.size), LONGEST_COOLING * self.size)

    def _cool(self, grid: Ints, moves: int, hottest: float) -> Iterator[int]:
        count = max(1, round(math.sqrt(max(0, min(moves, self.moves_left())) / (ONE_WALKER * self.size))))
        walkers = [grid.copy() for _ in range(count)]
        if hottest >= HOT:
            for temperature in np.geomspace(MOLTEN, HOT, MELTING_STAGES, endpoint=False):
                self.penalties[FIRST_RULE:] = FIRST_PENALTY * temperature * self.scale
                yield from self._stage(walkers, temperature, moves / STAGES / MELTING_STAGES, culled=0)
        self.penalties[FIRST_RULE:] = FIRST_PENALTY * self.scale
        for stage, temperature in enumerate(np.geomspace(hottest, COLD, STAGES)):
            share = min(moves / STAGES, self.moves_left() / (STAGES - stage))
            yield from self._stage(walkers, temperature, share, culled=round(CULLED * count))

    def _stage(self, walkers: list[Ints], temperature: float, moves: float, culled: int) -> Iterator[int]:
        """Share `moves` among the walkers at one temperature, then replace the `culled` worst by the best."""
        each, costs, scores = max(SHORTEST_WALK, int(moves / len(walkers))), [], []
        for grid in walkers:
            costs.append((yield from self.advance(grid, float(temperature) * self.scale, each)))
            scores.append(self.state.score.copy())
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
            arrays = *self.runs, self.state, self.random, grid, self.penalties, self.best_grid
            cost = walk(self.data, *arrays, temperature, step)
            if cost < self.incumbent.to_beat:
                self.incumbent.offer(self.best_grid)
            best = min(best, cost)
            yield step
        return best
