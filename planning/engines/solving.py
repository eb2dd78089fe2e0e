"""`solve`: it checks its arguments, starts an engine's threads and reports on them until they end."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cache, partial

from planning.arrays import Ints
from planning.clock import Clock
from planning.engines.incumbent import Incumbent
from planning.engines.mip.solvers import check_solver
from planning.lookahead import extended
from planning.names import suggest
from planning.plan import Plan, running_on
from planning.plant import Plant
from planning.problems import InputError, Problem
from planning.result import Progress, Result
from planning.rules.counting import plainly_infeasible

ENGINES = ("auto", "search", "mip", "paper")

# Loading compiled code counts against the time limit, but compiling it does not. The two cannot be told apart from
# here, so whatever the wait takes beyond these allowances is taken for compiling.
_LOADING_SECONDS = 1.0
_LOADING_SHARE = 0.25  # of the time limit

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
    """Find the cheapest plan that the time allows, and a lower bound on the cost of any plan.

    Args:
        plant: The plant to plan.
        seconds: The time limit. The solve ends sooner if its answer is proven. Compiling the search, which happens
            once after installation, does not count.
        engine: `auto` searches, bounds and branches, and `search` does not branch. `mip` and `paper` hand a strong
            formulation, or the paper's, to `solver`.
        solver: The MIP solver, one of `available_solvers()`. `auto` uses it only when it finds no plan by itself.
        seed: The seed of the search's random numbers.
        start: A plan to carry on from, which may have been made for other data or another horizon. If it keeps the
            rules, only a strictly cheaper plan replaces it.
        iterations: Stop the search after this many moves. It then uses one thread, and the same seed gives the same
            result unless time runs out first.
        on_progress: Called on the caller's thread, four times a second and once at the end.
        should_stop: Asked on the caller's thread, twenty times a second. If it returns true, the solve ends with the
            best plan so far.

    Returns:
        The plan, its costs and the bound. If there is no plan, the status says whether that is proven.

    Raises:
        InputError: The engine or the solver is unknown.
        RuntimeError: The MIP solver's process failed.
    """
    if engine not in ENGINES:
        details = {"known": list(ENGINES)}
        raise InputError(Problem("unknown_engine", details, value=engine, suggestions=suggest(engine, ENGINES)))
    if solver != "cbc" or engine in ("mip", "paper"):  # CBC comes with the package, and PuLP is slow to load
        solver = check_solver(solver)

    plant = extended(plant)
    clock = Clock(seconds)
    incumbent = Incumbent(plant, clock)
    first_grid = _first_grid(plant, start)
    incumbent.offer(first_grid)
    if incumbent.best is None and plainly_infeasible(plant):
        incumbent.raise_bound(math.inf)
    runner = _ThreadRunner(incumbent, on_progress, should_stop)
    if engine in ("auto", "search") and not clock.is_over():
        before = clock.spent
        runner.wait_for({_loading()})
        clock.extend(max(0.0, clock.spent - before - min(_LOADING_SECONDS, seconds * _LOADING_SHARE)))
    if not clock.is_over():
        runner.run(_threads(incumbent, engine, solver, seed, first_grid, iterations))
    if on_progress:
        on_progress(incumbent.progress())
    return incumbent.result(engine)


def warm_up() -> None:
    """Compile the search and the bound, or load them from the disk cache, so that no later solve waits for that.

    The first call after installation takes about 20 seconds, and the first in any later process about one.
    """
    _loading().result()


@cache
def _loading() -> Future[None]:
    """Start loading the kernels. It has a thread of its own, so a solve can be stopped without losing that work."""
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
        start = plant.commitment.plan if plant.commitment else running_on(plant)
    return start.fitted(plant).grid(plant)


def _threads(
    incumbent: Incumbent, engine: str, solver: str, seed: int, first_grid: Ints, iterations: int | None
) -> Sequence[Callable[[], None]]:
    """The engine's work, as one function for each thread. Engines are imported here because they load slowly."""
    if engine in ("mip", "paper"):
        from planning.engines.mip.engine import optimise

        return [partial(optimise, incumbent, solver, paper=engine == "paper")]

    from planning.engines.strategy import Strategy

    return Strategy(incumbent, solver if engine == "auto" else None, seed, first_grid).threads(iterations)


@dataclass
class _ThreadRunner:
    """Runs work on other threads, while the caller's thread reports progress and listens for a stop."""

    incumbent: Incumbent
    on_progress: Callable[[Progress], None] | None
    should_stop: Callable[[], bool] | None
    report_at: float = _REPORT_SECONDS  # a report at once would only show the plan that the search starts from

    def run(self, functions: Sequence[Callable[[], None]]) -> None:
        """Run each function on a thread. However this ends, none is left running."""
        with ThreadPoolExecutor(len(functions), thread_name_prefix="solve") as pool:
            try:
                self.wait_for({pool.submit(function) for function in functions})
            finally:
                self.incumbent.clock.stop()

    def wait_for(self, running: set[Future[None]]) -> None:
        """Return when all are done or the caller asks to stop. An error in any of them is raised here."""
        while running:
            if self.should_stop and self.should_stop():
                self.incumbent.clock.stop()
                return
            self._report()
            ended, running = wait(running, _POLL_SECONDS, FIRST_EXCEPTION)
            for future in ended:
                future.result()

    def _report(self) -> None:
        if self.on_progress and (now := self.incumbent.progress()).seconds >= self.report_at:
            self.report_at = now.seconds + _REPORT_SECONDS
            self.on_progress(now)
