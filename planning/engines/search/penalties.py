"""The search may pass through plans that break rules, and pays a penalty for each kind of rule that it breaks.

A plan's score is a vector: its cost, and then how far it breaks each kind. The penalties are the weights that turn
this vector into one number. They rise and fall during the search.
"""

from __future__ import annotations

from planning.arrays import Floats
from planning.engines.jit import inline

# The entries of a score. MACHINE_RULES stands for all the rules that concern one machine alone.
SCORE_SIZE = 6
COST, MACHINE_RULES, CHANGEOVER_LIMIT, FURNACE, STORAGE, MOULD_SETS = range(SCORE_SIZE)
FIRST_RULE = COST + 1

PENALTY_RISE, PENALTY_FALL = 1.015, 0.97
"""The factors for a rule that is broken, and for one that is kept. They balance when a rule that binds is broken about
two thirds of the time. That is wanted, because the shortest way between two good plans often breaks a rule."""

HIGHEST_PENALTY = 1e9
"""In units of the temperature. The lowest penalty is the temperature itself."""

# A day over a limit scores a fixed part, plus a part for the share of its tonnes that do not fit. Without the fixed
# part, a tiny excess would cost almost nothing, and the search would never remove it.
FURNACE_PER_DAY, FURNACE_PER_SHARE = 0.5, 30
STORAGE_PER_DAY, STORAGE_PER_SHARE = 0.1, 100


@inline
def furnace_violation(pull: float, capacity: float) -> float:
    return FURNACE_PER_DAY + FURNACE_PER_SHARE * (1 - capacity / pull) if pull > capacity else 0.0


@inline
def storage_violation(stock: float, capacity: float) -> float:
    return STORAGE_PER_DAY + STORAGE_PER_SHARE * (1 - capacity / stock) if stock > capacity else 0.0


@inline
def penalised_cost(score: Floats, penalties: Floats) -> float:
    """The cost plus the penalties. `penalties[COST]` is always 1."""
    total = 0.0
    for k in range(SCORE_SIZE):
        total += score[k] * penalties[k]
    return total


@inline
def is_feasible(score: Floats) -> bool:
    broken = 0.0
    for k in range(FIRST_RULE, SCORE_SIZE):
        broken += score[k]
    return broken == 0


@inline
def adjust_penalties(score: Floats, penalties: Floats, temperature: float) -> None:
    """Raise the penalty of each rule that the current plan breaks, and lower the others."""
    for k in range(FIRST_RULE, SCORE_SIZE):
        penalty = penalties[k] * (PENALTY_RISE if score[k] > 0 else PENALTY_FALL)
        penalties[k] = min(max(penalty, temperature), HIGHEST_PENALTY * temperature)
