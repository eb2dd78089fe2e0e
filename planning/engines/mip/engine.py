"""The `mip` and `paper` engines: they run a solver, and pass its plan and bound to the incumbent."""

from __future__ import annotations

import math
from functools import partial

from planning.engines.incumbent import Incumbent
from planning.engines.mip.feasibility import feasibility_problem
from planning.engines.mip.formulations import cost_unit, paper_problem, strong_problem
from planning.engines.mip.solvers import Outcome, run_solver
from planning.engines.mip.variables import read_plan


def optimise(incumbent: Incumbent, solver: str, *, paper: bool) -> None:
    """Solve the paper's formulation, or else the strong one, in the time that is left."""
    plant, clock = incumbent.plant, incumbent.clock
    build = partial(paper_problem if paper else strong_problem, plant)
    outcome = run_solver(build, solver, seconds=clock.left, should_stop=clock.is_over)
    _record(incumbent, outcome)
    if outcome.bound is not None:
        incumbent.raise_bound(outcome.bound * cost_unit(plant))


def decide_feasibility(incumbent: Incumbent, solver: str) -> None:
    """Find any plan or prove that there is none. It gives up as soon as another thread finds one."""
    outcome = run_solver(
        partial(feasibility_problem, incumbent.plant),
        solver,
        seconds=incumbent.clock.left,
        should_stop=lambda: incumbent.clock.is_over() or incumbent.best is not None,
    )
    _record(incumbent, outcome)


def _record(incumbent: Incumbent, outcome: Outcome) -> None:
    if outcome.values:
        incumbent.offer_plan(read_plan(incumbent.plant, outcome.values))
    if outcome.status == "infeasible":
        incumbent.raise_bound(math.inf)
