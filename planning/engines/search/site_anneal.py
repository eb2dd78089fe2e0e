"""The annealing of a site. It has the moves and the temperatures of any plant's, and is priced day by day."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.incumbent import Incumbent
from planning.engines.jit import inline, kernel
from planning.engines.kernel_data import KernelData
from planning.engines.search.anneal import MOVES_BETWEEN_ADJUSTMENTS, MOVES_PER_MACHINE_DAY
from planning.engines.search.draws import RandomState, fraction, one_in
from planning.engines.search.moves import propose
from planning.engines.search.penalties import COST, adjust_penalties, is_feasible, penalised_cost
from planning.engines.search.population import PopulationAnnealing
from planning.engines.search.runs import Runs, runs_from_grid
from planning.engines.search.site_days import SiteDays, empty_days
from planning.engines.search.site_moves import propose_days, with_idling, write_runs
from planning.engines.search.site_pricing import SiteState, empty_site_state, try_trial
from planning.engines.search.window import Window, place_window, random_days
from planning.engines.site_data import Colours, Site

DAY_MOVE_ONE_IN = 2
EFFORT_PER_MOVE = 2
"""A site's move takes about this many times as long as that of a plain plant, which is the unit of effort."""


@inline
def _copy_grid(source: Ints, target: Ints) -> None:
    for m in range(len(source)):
        for t in range(source.shape[1]):
            target[m, t] = source[m, t]


@kernel
def walk_site(
    data: KernelData,
    menu: KernelData,
    site: Site,
    colours: Colours,
    days: SiteDays,
    window: Window,
    plan: Runs,
    candidate: Runs,
    state: SiteState,
    random: RandomState,
    grid: Ints,
    penalties: Floats,
    best_grid: Ints,
    temperature: float,
    moves: int,
) -> float:
    """As `anneal.walk`. `days` and `state` go on from the last walk, and `menu` comes from `with_idling`."""
    _copy_grid(grid, days.trial)
    for m in range(len(grid)):
        days.span[m, 1] = data.days
    best, threshold, window_ends, first, end, stale = np.inf, np.inf, 1, 0, data.days, True
    for move in range(moves + 1):
        if move:
            if move == window_ends:
                (first, end), stale = random_days(data, random), True
                window.days[0], window.days[1] = first, end
                window_ends += MOVES_PER_MACHINE_DAY * len(grid) * (end - first)
            if move % MOVES_BETWEEN_ADJUSTMENTS == 0:
                adjust_penalties(state.score, penalties, temperature)
            if one_in(random, DAY_MOVE_ONE_IN):
                propose_days(menu, site, colours, window, days, random)
            else:
                if stale:
                    place_window(data, days.grid, window, first, end)
                    runs_from_grid(days.grid, window, plan)
                    stale = False
                if not propose(menu, window, plan, candidate, state.net, random):
                    continue
                write_runs(window, candidate, days)
            threshold = penalised_cost(state.score, penalties) - temperature * math.log(fraction(random))
        stale |= try_trial(data, site, colours, days, state, penalties, threshold)
        if state.score[COST] < best and is_feasible(state.score):
            best = state.score[COST]
            _copy_grid(days.grid, best_grid)
    _copy_grid(days.grid, grid)
    return best


class SiteAnnealing(PopulationAnnealing):
    def __init__(
        self,
        data: KernelData,
        site: Site,
        colours: Colours,
        incumbent: Incumbent,
        seed: tuple[int, int],
        moves_left: Callable[[], float],
    ) -> None:
        super().__init__(data, incumbent, seed, moves_left)
        self.site, self.colours, self.menu = site, colours, with_idling(data, site)
        self._forget()

    def _forget(self) -> None:
        """Price the next plan from nothing, so that rounding errors do not add up for ever."""
        self.days, self.site_state = (
            empty_days(self.data, self.site, self.colours),
            empty_site_state(self.data, self.site),
        )
        self.score = self.site_state.score

    def price(self, grid: Ints) -> float:
        """What the plan costs by this annealing's data, whatever rules it breaks."""
        self._walk(grid.copy(), 1.0, 0)
        return float(self.score[COST])

    def cool(self, grid: Ints, moves: float, hottest: float) -> Iterator[int]:
        self._forget()
        return super().cool(grid, moves, hottest)

    def _walk(self, grid: Ints, temperature: float, moves: int) -> float:
        state = self.days, *self.runs, self.site_state, self.random, grid, self.penalties, self.best_grid
        return walk_site(self.data, self.menu, self.site, self.colours, *state, temperature, moves // EFFORT_PER_MOVE)
