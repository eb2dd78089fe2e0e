"""Puts a solver's findings on the board."""

from __future__ import annotations

import math
from functools import partial

from planning.engines.board import Board
from planning.engines.mip.formulations import cost_unit, paper_problem, strong_problem
from planning.engines.mip.rules import feasibility_problem, read_grid
from planning.engines.mip.solvers import Outcome, run_solver


def optimise(board: Board, solver: str, *, paper: bool) -> None:
    build = partial(paper_problem if paper else strong_problem, board.plant)
    outcome = run_solver(build, solver, seconds=board.seconds_left, should_stop=board.is_over)
    _post(board, outcome)
    if outcome.bound is not None:
        board.raise_bound(outcome.bound * cost_unit(board.plant))


def decide_feasibility(board: Board, solver: str) -> None:
    """Find any plan or prove that there is none, unless another thread finds one first."""
    outcome = run_solver(
        partial(feasibility_problem, board.plant),
        solver,
        seconds=board.seconds_left,
        should_stop=lambda: board.is_over() or board.best is not None,
    )
    _post(board, outcome)


def _post(board: Board, outcome: Outcome) -> None:
    if outcome.values:
        board.offer(read_grid(board.plant, outcome.values))
    if outcome.status == "infeasible":
        board.raise_bound(math.inf)
