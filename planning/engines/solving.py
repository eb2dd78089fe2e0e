"""`solve`: checks its arguments, starts an engine's threads and watches over them."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cache, partial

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

_LOADING_SECONDS = 1.0  # loading compiled code is quicker than this and counts against the limit; compiling does not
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
    watch = _Watch(board, on_progress, should_stop)
    if engine in ("auto", "search") and not board.is_over():
        before = time.monotonic()
        watch.until_done({_loading()})
        board.deadline += max(0.0, time.monotonic() - before - min(_LOADING_SECONDS, seconds / 4))
    if not board.is_over():
        watch.run(_lanes(board, engine, solver, seed, first_grid, iterations))
    if on_progress:
        on_progress(board.progress())
    return board.result(engine)


def warm_up() -> None:
    """Compile the search and the bound, or load them from the cache, so that no solve waits for it."""
    _loading().result()


@cache
def _loading() -> Future[None]:
    """Loads on a thread of its own, so that a solve can be stopped meanwhile and the work is not lost."""
    future: Future[None] = Future()

    def load() -> None:
        try:
            from planning.engines.strategy import load_kernels

            future.set_result(load_kernels())  # type: ignore[func-returns-value]
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=load, name="load-kernels", daemon=True).start()
    return future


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

    from planning.engines.strategy import Strategy

    return Strategy(board, solver if engine == "auto" else None, seed, first_grid).lanes(iterations)


@dataclass
class _Watch:
    """The caller's thread: it reports progress and listens for a stop while other threads work."""

    board: Board
    on_progress: Callable[[Progress], None] | None
    should_stop: Callable[[], bool] | None
    report_at: float = _REPORT_SECONDS  # not at once, when the best plan is still the one that the search starts from

    def run(self, lanes: Sequence[Callable[[], None]]) -> None:
        """Run each lane on a thread. However this ends, none is left running."""
        with ThreadPoolExecutor(len(lanes), thread_name_prefix="solve") as pool:
            try:
                self.until_done({pool.submit(lane) for lane in lanes})
            finally:
                self.board.finished.set()

    def until_done(self, running: set[Future[None]]) -> None:
        while running:
            if self.should_stop and self.should_stop():
                self.board.finished.set()
                return
            self._report()
            ended, running = wait(running, _POLL_SECONDS, FIRST_EXCEPTION)
            for future in ended:
                future.result()

    def _report(self) -> None:
        if self.on_progress and (now := self.board.progress()).seconds >= self.report_at:
            self.report_at = now.seconds + _REPORT_SECONDS
            self.on_progress(now)
