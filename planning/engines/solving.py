"""`solve`: it checks its arguments, starts an engine's threads and reports on them until they end."""

from __future__ import annotations

import gc
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial

from planning.arrays import Ints
from planning.clock import Clock
from planning.engines.incumbent import Incumbent, coded_grid
from planning.engines.mip.solvers import check_solver
from planning.engines.site_rules import changes_runs, needs_site_kernels
from planning.evaluate import evaluate
from planning.lookahead import extended, window, window_days, without_lookahead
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

_PATIENCE_SHARE = 0.25  # of the time left, for finding a first plan with a look-ahead
_KEPT_FROM_MIP = 0.4  # of the time left, for the attempts that may have to follow

_OBJECTS_BETWEEN_COLLECTIONS = 200_000

_POLL_SECONDS = 0.05
_REPORT_SECONDS = 0.25

_loading_lock = threading.Lock()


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

    With `lookahead_days`, the plan goes on after the horizon, and its total, the bound and the status cover all its
    days. If no plan is found for that many, it covers fewer, or the horizon alone: `plan.days` tells. The status is
    `infeasible` only if the horizon itself has no plan.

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
    if solver != "cbc" or engine in ("mip", "paper"):  # CBC or its stand-in is there, and PuLP is slow to load
        solver = check_solver(solver)

    attempts = _Attempts(seconds, engine, solver, seed, iterations, on_progress, should_stop)
    start = start or (plant.commitment.plan if plant.commitment else running_on(plant))
    if window_days(plant) > plant.settings.days:
        result = _look_ahead(plant, start, attempts)
    else:
        result = attempts.run(plant, start)
    if on_progress:
        on_progress(Progress(attempts.spent, result.total, result.lower_bound))
    return replace(result, seconds=attempts.spent)


def _look_ahead(plant: Plant, start: Plan, attempts: _Attempts) -> Result:
    """Plan the whole window or, if no plan is found for it, a shorter one.

    Before it tries shorter ones it makes sure of a plan for the horizon, which may take all the time that is left. So
    trouble in the later days costs the planner no plan, and `infeasible` is said only of the horizon.
    """
    result = attempts.run(extended(plant), start, patience=_PATIENCE_SHARE)
    if result.plan:
        return result
    ahead = window_days(plant) - plant.settings.days
    lengths = {ahead // 2, ahead // 4} | (set() if result.status == "infeasible" else {ahead})
    horizon = without_lookahead(plant)
    if not evaluate(horizon, start.fitted(horizon)).feasible:
        result = attempts.run(horizon, start, any_plan=True)
        if result.plan is None:
            return result
        start = result.plan.followed_by(start)
    for length in sorted(lengths - {0}, reverse=True):
        result = attempts.run(window(plant, plant.settings.days + length), start, patience=_PATIENCE_SHARE)
        if result.plan:
            return result
    return attempts.run(horizon, start)


@dataclass
class _Attempts:
    """Runs the engine on one ordinary plant after another, all within one time limit."""

    left: float
    engine: str
    solver: str
    seed: int
    iterations: int | None
    on_progress: Callable[[Progress], None] | None
    should_stop: Callable[[], bool] | None
    spent: float = 0.0

    def run(self, plant: Plant, start: Plan, *, patience: float | None = None, any_plan: bool = False) -> Result:
        """Solve for the time that is left. When none is, the result is `start`, if that keeps the rules.

        Args:
            plant: A plant without a look-ahead.
            start: The plan to carry on from.
            patience: Give up if there is still no plan after this share of the time.
            any_plan: Stop at the first plan.
        """
        searches = self.engine in ("auto", "search")
        # A MIP solver shows its plan only when it ends, so it is given a part of the time and not watched.
        kept_back = self.left * _KEPT_FROM_MIP if not searches and (patience or any_plan) else 0.0
        clock = Clock(self.left - kept_back)
        incumbent = Incumbent(plant, clock)
        first_grid = coded_grid(plant, start.fitted(plant))
        incumbent.offer(first_grid)
        if incumbent.best is None and plainly_infeasible(plant):
            incumbent.raise_bound(math.inf)
        give_up_at = -math.inf  # in seconds left

        def should_stop() -> bool:
            if self.should_stop and self.should_stop():
                self.left = 0.0
                return True
            if incumbent.best is None:
                return clock.left < give_up_at
            return any_plan and self.iterations is None  # when the first plan is seen depends on the machine's speed

        def report(now: Progress) -> None:
            # Without a plan these days may yet be given up, and their bound would not hold for fewer.
            bound = None if patience and now.total is None else now.lower_bound
            if self.on_progress:
                self.on_progress(Progress(self.spent + now.seconds, now.total, bound))

        runner = _ThreadRunner(incumbent, report, should_stop)
        if searches and not clock.is_over():
            before = clock.spent
            runner.wait_for({_loading(each) for each in _kernels_for(plant)})
            clock.extend(max(0.0, clock.spent - before - min(_LOADING_SECONDS, self.left * _LOADING_SHARE)))
        if patience and searches:
            give_up_at = clock.left * (1 - patience)
        if not clock.is_over():
            runner.run(_threads(incumbent, self.engine, self.solver, self.seed, first_grid, self.iterations))
        self.left, self.spent = min(self.left, clock.left + kept_back), self.spent + clock.spent
        return incumbent.result(self.engine)


def warm_up() -> None:
    """Compile the search and the bound, or load them from the disk cache, so that no later solve waits for that.

    The first call after installation takes some minutes, and the first in any later process about a second.
    """
    for for_site in (False, True):
        _loading(for_site).result()


def _kernels_for(plant: Plant) -> set[bool]:
    """The arguments for `_loading`. A site whose runs are ordinary ones uses the plain plant's tree as well."""
    return {needs_site_kernels(plant), changes_runs(plant)}


@cache
def _loading(for_site: bool) -> Future[None]:
    """Start loading the kernels. It has a thread of its own, so a solve can be stopped without losing that work."""
    future: Future[None] = Future()

    def load() -> None:
        try:
            with _loading_lock, _collecting_seldom():
                from planning.engines.strategy import load_kernels

                load_kernels(for_site=for_site)
            future.set_result(None)
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=load, name="load-kernels", daemon=True).start()
    return future


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Numba makes millions of small objects. Collecting garbage as often as usual would take a third of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and _OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])  # 0 means that collection is off
    try:
        yield
    finally:
        gc.set_threshold(*usual)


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
    on_progress: Callable[[Progress], None]
    should_stop: Callable[[], bool]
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
            if self.should_stop():
                self.incumbent.clock.stop()
                return
            self._report()
            ended, running = wait(running, _POLL_SECONDS, FIRST_EXCEPTION)
            for future in ended:
                future.result()

    def _report(self) -> None:
        if (now := self.incumbent.progress()).seconds >= self.report_at:
            self.report_at = now.seconds + _REPORT_SECONDS
            self.on_progress(now)
