"""`solve`: checks its arguments, starts an engine's threads and watches over them."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import partial

from planning.arrays import Ints
from planning.engines.board import Board
from planning.engines.limits import plainly_infeasible
from planning.engines.mip.solvers import check_solver
from planning.names import suggest
from planning.plan import Plan
from planning.plant import Plant
from planning.problems import InputError, Problem
from planning.result import Progress, Result

ENGINES = ("auto", "search", "mip", "paper")

_POLL_SECONDS = 0.05
_REPORT_SECONDS = 0.25


def solve(
    plant: Plant,
    *,
    seconds: float = 10.0,
    engine: str = "auto",
    solver: str = "cbc",
    seed: int = 0,
    start: Plan | None = None,
    iterations: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """The best plan found in `seconds`, or sooner once it is proven best, with a lower bound on any plan's cost.

    `start` may come from other data; if it is feasible, only a strictly cheaper plan replaces it. With `iterations`,
    the search stops after that many moves, and a seed repeats exactly unless time runs out first. Both callbacks are
    called on the caller's thread. Compiling the search, once after installation, does not count against `seconds`.

    Raises `InputError` for an unknown engine or solver.
    """
    if engine not in ENGINES:
        details = {"known": list(ENGINES)}
        raise InputError(Problem("unknown_engine", details, value=engine, suggestions=suggest(engine, ENGINES)))
    if solver != "cbc" or engine in ("mip", "paper"):  # CBC comes with the package, and PuLP is slow to load
        solver = check_solver(solver)

    board = Board(plant, seconds)
    first_grid = _first_grid(plant, start)
    board.offer(first_grid)
    if board.best is None and plainly_infeasible(plant):
        board.raise_bound(math.inf)
    if not board.is_over():
        _watch(board, _lanes(board, engine, solver, seed, first_grid, iterations), on_progress, should_stop)
    if on_progress:
        on_progress(board.progress())
    return board.result(engine)


def warm_up() -> None:
    """Compile the search and the bound, or load them from the cache, so that no solve waits for it."""
    from planning.engines.compiled import load

    load()


def _first_grid(plant: Plant, start: Plan | None) -> Ints:
    """`start`, or else the published plan, or else every machine keeping what it has."""
    if start is None:
        nothing = Plan(plant.settings.start_date, (), ())
        start = plant.commitment.plan if plant.commitment else nothing
    return start.fitted(plant).grid(plant)


def _lanes(
    board: Board, engine: str, solver: str, seed: int, first_grid: Ints, iterations: int | None
) -> Sequence[Callable[[], None]]:
    if engine in ("mip", "paper"):
        from planning.engines.mip.engine import optimise

        return [partial(optimise, board, solver, paper=engine == "paper")]

    from planning.engines.compiled import Strategy

    return Strategy(board, solver if engine == "auto" else None, seed, first_grid, iterations).lanes()


def _watch(
    board: Board,
    lanes: Sequence[Callable[[], None]],
    on_progress: Callable[[Progress], None] | None,
    should_stop: Callable[[], bool] | None,
) -> None:
    """Run each lane on a thread until all have ended. However this ends, none is left running."""
    report_at, reported_plan = 0.0, False
    with ThreadPoolExecutor(len(lanes), thread_name_prefix="solve") as pool:
        try:
            running = {pool.submit(lane) for lane in lanes}
            while running and not (should_stop and should_stop()):
                if on_progress and (time.monotonic() >= report_at or (board.best and not reported_plan)):
                    report_at, reported_plan = time.monotonic() + _REPORT_SECONDS, board.best is not None
                    on_progress(board.progress())
                ended, running = wait(running, _POLL_SECONDS, FIRST_EXCEPTION)
                for lane in ended:
                    lane.result()
        finally:
            board.finished.set()
