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

MOVES_BETWEEN_ADJUSTMENTS = 256
"""How often the penalties are adjusted."""


@kernel
def walk(
    data: KernelData,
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
    returns infinity. `plan` and `candidate` are only room to work in.
    """
    # The grid is priced as the first candidate, against a plan with no runs, and is always accepted.
    clear(data, plan, state)
    runs_from_grid(grid, candidate)
    best, threshold = np.inf, np.inf
    for move in range(moves + 1):
        if move:
            if move % MOVES_BETWEEN_ADJUSTMENTS == 0:
                adjust_penalties(state.score, penalties, temperature)
            if not propose(data, plan, candidate, state.net, random):
                continue
            # Drawing the threshold before pricing lets the pricing stop early.
            threshold = penalised_cost(state.score, penalties) - temperature * math.log(fraction(random))
        accepted = try_candidate(data, plan, candidate, state, penalties, threshold)
        if accepted and state.score[COST] < best and is_feasible(state.score):
            best = state.score[COST]
            runs_to_grid(plan, best_grid)
    runs_to_grid(plan, grid)
    return best
