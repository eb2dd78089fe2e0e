"""Runs any PuLP problem on any solver under a deadline, on PuLP 3.3 and 4 alike.

The solver works in a child process that is killed at the deadline, and that kills itself if its parent dies.
"""

from __future__ import annotations

import math
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planning.names import suggest
from planning.problems import InputError, Problem
from planning.processes import OWN_PROCESS_GROUP, kill_descendants, kill_tree
from planning.result import Status

if TYPE_CHECKING:
    from pulp import LpProblem

RELATIVE_GAP = 1e-7
"""The gap at which a solver may call its answer optimal."""

_WHOLE_TOLERANCE = 1e-4
_HIGHS_ROUNDING, _CBC_ROUNDING = 1e-6, 1e-5  # the share by which each one's bound may be too high
_CBC_INFINITY = 1e40  # CBC prints 1e+50 where it has no value

# A solver overruns its own limit: it has to be handed the problem, and to tidy up. That takes several times as long as
# building the problem did. Its limit is therefore a share of the time left, less that allowance.
_OVERRUN_BUILDS = 6
_MOST_SHARE, _LEAST_SHARE, _LEAST_SECONDS = 0.95, 0.55, 0.1

_POLL_SECONDS = 0.01
_MOST_START_SECONDS = 30
_ERROR_LETTERS = 2000  # how much of a failed solver's output is reported
_ALIASES = {"COIN_CMD": "cbc", "PULP_CBC_CMD": "cbc"}


class SolverError(RuntimeError):
    """The solver's process failed, which says nothing of the problem."""


@dataclass(frozen=True)
class Outcome:
    """What a solver found.

    Attributes:
        status: `optimal` and `infeasible` are proofs, which the solver finished within its time.
        values: The solution by variable name, or empty. It holds only within the solver's tolerances.
        objective: The solution's objective value.
        bound: A value that no solution's objective is under.
    """

    status: Status
    values: dict[str, float] = field(default_factory=dict)
    objective: float | None = None
    bound: float | None = None


def available_solvers() -> list[str]:
    """The names of the MIP solvers that work here, for the `solver` argument: `highs`, usually `cbc`, and others."""
    return sorted(_installed())


def check_solver(name: str) -> str:
    """The solver that will run under this name, in its usual spelling. `highs` stands in for a `cbc` that cannot start.

    Raises:
        InputError: PuLP finds no such solver.
    """
    usual, known = _ALIASES.get(name.upper(), name.lower()), available_solvers()
    if usual == "cbc" and usual not in known:
        usual = "highs"
    if usual not in known:
        raise InputError(Problem("unknown_solver", {"known": known}, value=name, suggestions=suggest(name, known)))
    return usual


def run_solver(
    problem: LpProblem | Callable[[], LpProblem],
    solver: str = "cbc",
    *,
    seconds: float,
    should_stop: Callable[[], bool] | None = None,
) -> Outcome:
    """Minimise `problem`, and return within `seconds` whatever the solver does.

    Given a picklable function that builds the problem, the deadline covers the building too. The problem itself is
    left as it was: read the answer with `outcome.values[variable.name]`.
    """
    deadline = time.monotonic() + seconds
    build = problem if callable(problem) else partial(_rebuild, problem.toDataclass(), _constant(problem))
    with tempfile.TemporaryDirectory(prefix="glassplan-mip-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "job").write_bytes(pickle.dumps((build, solver, deadline)))  # processes share that clock
        with _start_child(folder) as child:
            try:
                while child.poll() is None and time.monotonic() < deadline and not (should_stop and should_stop()):
                    time.sleep(_POLL_SECONDS)
                failed = bool(child.poll())
            finally:
                if child.poll() is None:
                    kill_tree(child.pid)
                elif child.returncode and sys.platform != "win32":  # it died, and may have left its solver running
                    with suppress(OSError):
                        os.killpg(child.pid, signal.SIGKILL)
        if not (folder / "outcome").exists():
            if failed:
                raise SolverError((folder / "errors").read_text(errors="replace")[-_ERROR_LETTERS:])
            return Outcome("unknown")
        outcome: Outcome | InputError = pickle.loads((folder / "outcome").read_bytes())
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def solve_here(problem: LpProblem, solver: str, seconds: float, folder: Path) -> Outcome:
    """Solve in this process, trusting the solver to keep to `seconds`. Its files go in `folder`."""
    import pulp

    name, log, constant = check_solver(solver), folder / "log", _constant(problem)
    options = {"logPath": str(log)} if name == "cbc" else {}
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        try:
            engine = pulp.getSolver(_installed()[name], msg=False, timeLimit=seconds, gapRel=RELATIVE_GAP, **options)
        except TypeError:  # not every solver takes a gap
            engine = pulp.getSolver(_installed()[name], msg=False, timeLimit=seconds)
        engine.tmpDir = str(folder)
        started = time.monotonic()
        status = _status(problem, problem.solve(engine))
    # Out of time, solvers have been seen to claim both "optimal" and "infeasible".
    if time.monotonic() - started >= seconds:
        status = "feasible" if status in ("optimal", "feasible") else "unknown"
    values = {variable.name: variable.varValue or 0.0 for variable in problem.variables()}
    if status in ("optimal", "feasible") and not _is_whole(problem, values):
        status = "unknown"
    objective = constant + sum(weight * values[variable.name] for variable, weight in _terms(problem))
    if status == "optimal":
        return Outcome(status, values, objective, objective - RELATIVE_GAP * abs(objective - constant))
    bound = None if status == "infeasible" else _unfinished_bound(problem, name, log)
    bound = None if bound is None else bound + constant
    return Outcome(status, values, objective, bound) if status == "feasible" else Outcome(status, bound=bound)


@cache
def _installed() -> dict[str, str]:
    """PuLP's name for each solver that it finds. PuLP 3.3 ships CBC, and PuLP 4 finds the one in `cbcbox`."""
    import pulp

    with warnings.catch_warnings(action="ignore"):
        names = sorted(pulp.listSolvers(onlyAvailable=True))
    return {_ALIASES.get(name, name.lower()): name for name in names if name not in _ALIASES or _cbc_starts(name)}


def _cbc_starts(name: str) -> bool:
    """Try it. PuLP only looks for the file, which may be for another processor, as on Apple Silicon without Rosetta."""
    import pulp

    with warnings.catch_warnings(action="ignore"), suppress(OSError, subprocess.SubprocessError):
        command = [pulp.getSolver(name, msg=False).path, "-quit"]
        subprocess.run(command, input=b"", capture_output=True, timeout=_MOST_START_SECONDS, check=True)
        return True
    return False


def _status(problem: LpProblem, returned: Any) -> Status:
    """PuLP 3.3 returns a number and keeps the details on the problem; PuLP 4 returns an object."""
    if isinstance(returned, int):
        found: dict[int, Status] = {1: "optimal", 2: "feasible"}
        return "infeasible" if returned == -1 else found.get(problem.sol_status, "unknown")
    if returned.status.name == "Infeasible":
        return "infeasible"
    if not returned.has_solution:
        return "unknown"
    return "optimal" if returned.status.name in ("Optimal", "GapLimit") else "feasible"


def _terms(problem: LpProblem) -> list[tuple[Any, float]]:
    return [] if problem.objective is None else list(problem.objective.items())


def _constant(problem: LpProblem) -> float:
    return 0.0 if problem.objective is None else float(problem.objective.constant)


def _is_whole(problem: LpProblem, values: dict[str, float]) -> bool:
    """Whether the integer variables have whole values. After a time-out, a solver may return a relaxation's."""
    whole = (values[variable.name] for variable in problem.variables() if variable.cat != "Continuous")
    return all(abs(value - round(value)) < _WHOLE_TOLERANCE for value in whole)


def _unfinished_bound(problem: LpProblem, solver: str, log: Path) -> float | None:
    """A bound from an unfinished solve, without the objective's constant."""
    if solver == "highs":
        _, offset = problem.solverModel.getObjectiveOffset()  # PuLP 4 hands HiGHS the constant, and PuLP 3.3 does not
        bound = float(problem.solverModel.getInfo().mip_dual_bound - offset)
        return bound - _HIGHS_ROUNDING * abs(bound) if math.isfinite(bound) and problem.isMIP() else None
    return cbc_bound(log.read_text(errors="replace")) if solver == "cbc" and log.exists() else None


def cbc_bound(log: str) -> float | None:
    """The best bound that CBC reported while it worked, less the rounding of its six digits.

    Its closing summary is passed over, since that may come from a relaxation that the clock cut short.
    """
    number = r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)"
    reports = rf"^Continuous objective value is {number}|^Cbc0010I After \d+ nodes.*best possible {number}"
    bounds = [float(root or tree) for root, tree in re.findall(reports, log, re.MULTILINE)]
    return max((bound - _CBC_ROUNDING * abs(bound) for bound in bounds if abs(bound) < _CBC_INFINITY), default=None)


def _rebuild(description: Any, constant: float) -> LpProblem:
    import pulp

    _, problem = pulp.LpProblem.fromDataclass(description)
    problem.setObjective(pulp.lpSum(weight * variable for variable, weight in _terms(problem)) + constant)
    return problem


def _start_child(folder: Path) -> subprocess.Popen[bytes]:
    paths = os.pathsep.join(str(Path(path).resolve()) for path in sys.path)
    with (folder / "errors").open("wb") as errors:
        return subprocess.Popen(
            [sys.executable, "-c", f"from {__name__} import _serve; _serve()", str(folder)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            **OWN_PROCESS_GROUP,
        )


def _die_with_parent(pipe: int, folder: Path, ending: threading.Lock) -> None:
    os.read(pipe, 1)  # returns when the parent's end closes
    ending.acquire()
    # Windows deletes nothing that a process has open or works in.
    kill_descendants(os.getpid())
    os.dup2(1, 2)
    os.chdir(folder.anchor)
    shutil.rmtree(folder, ignore_errors=True)
    kill_tree(os.getpid())


def _serve() -> None:
    """The child process, which does the job in its folder unless its parent dies first."""
    folder, ending = Path(sys.argv[1]), threading.Lock()
    # On Windows, loading a library can hang while another thread waits on standard input itself.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_die_with_parent, args=[pipe, folder, ending], daemon=True).start()
    try:
        _do_job(folder)
    finally:
        ending.acquire()  # if the other thread has killed the solver, let it finish tidying up


def _do_job(folder: Path) -> None:
    """Read the job, build and solve the problem, and write the outcome."""
    build, solver, deadline = pickle.loads((folder / "job").read_bytes())
    _installed()  # loads PuLP now, so that it does not count as time spent building

    started = time.monotonic()
    problem = build()
    left, building = deadline - time.monotonic(), time.monotonic() - started
    seconds = max(_MOST_SHARE * left - _OVERRUN_BUILDS * building, _LEAST_SHARE * left, _LEAST_SECONDS)
    outcome: Outcome | InputError
    try:
        outcome = solve_here(problem, solver, seconds, Path())  # relative, as PuLP splits paths at spaces
    except InputError as error:
        outcome = error
    (folder / "outcome.part").write_bytes(pickle.dumps(outcome))
    (folder / "outcome.part").replace(folder / "outcome")
