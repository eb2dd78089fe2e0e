"""The Metropolis walk: it takes every move that helps, and a worse one with a chance that the temperature sets."""

from __future__ import annotations

import math

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.jit import kernel
from planning.engines.kernel_data import KernelData
from planning.engines.search.draws import RandomState, fraction
from planning.engines.search.moves import propose
from planning.engines.search.penalties import COST, adjust_penalties, is_feasible, penalised_cost
from planning.engines.search.pricing import PlanState, clear, try_candidate
from planning.engines.search.runs import Runs, runs_from_grid, runs_to_grid
from planning.engines.search.window import Window, place_window, random_days

MOVES_BETWEEN_ADJUSTMENTS = 256
"""How often the penalties are adjusted."""

MOVES_PER_MACHINE_DAY = 4
"""How long the walk stays in one window."""


@kernel
def walk(
    data: KernelData,
    window: Window,
    plan: Runs,
    candidate: Runs,
    state: PlanState,
    random: RandomState,
    grid: Ints,
    penalties: Floats,
    best_grid: Ints,
    temperature: float,
    moves: int,
) -> float:
    """Try `moves` changes to the plan in `grid`. The last plan is left there, and its score in `state`.

    Returns the least cost of a feasible plan on the way, and leaves that plan in `best_grid`. If there was none, it
    returns infinity. `window`, `plan` and `candidate` are only room to work in.
    """
    # The grid is priced as the first candidate, against a plan with no runs, and is always accepted.
    clear(data, plan, state)
    place_window(data, grid, window, 0, data.days)
    runs_from_grid(grid, window, candidate)
    best, threshold, window_ends = np.inf, np.inf, 1
    for move in range(moves + 1):
        if move == window_ends:
            runs_to_grid(plan, window, grid)
            first, end = random_days(data, random)
            place_window(data, grid, window, first, end)
            runs_from_grid(grid, window, plan)
            window_ends += MOVES_PER_MACHINE_DAY * len(grid) * (end - first)
        if move:
            if move % MOVES_BETWEEN_ADJUSTMENTS == 0:
                adjust_penalties(state.score, penalties, temperature)
            if not propose(data, window, plan, candidate, state.net, random):
                continue
            # Drawing the threshold before pricing lets the pricing stop early.
            threshold = penalised_cost(state.score, penalties) - temperature * math.log(fraction(random))
        accepted = try_candidate(data, window, plan, candidate, state, penalties, threshold)
        if accepted and state.score[COST] < best and is_feasible(state.score):
            best = state.score[COST]
            for m in range(len(grid)):
                for t in range(data.days):
                    best_grid[m, t] = grid[m, t]
            runs_to_grid(plan, window, best_grid)
    runs_to_grid(plan, window, grid)
    return best
