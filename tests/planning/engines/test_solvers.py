"""Running a MIP solver under a deadline, and what is believed of its answer."""

import random
import shutil
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import pulp
import pytest

from planning.engines.mip import solvers
from planning.engines.mip.feasibility import feasibility_problem
from planning.engines.mip.solvers import Outcome, SolverError, cbc_bound, run_solver, solve_here
from tests.plants import small_plant

pytestmark = pytest.mark.slow

SOLVERS = ("cbc", "highs")


def knapsack(least=7):
    problem = pulp.LpProblem("knapsack")
    x, y = (problem.add_variable(name, 0, 3, "Integer") for name in "xy")
    problem += 4 * x + 5 * y + 100
    problem += 2 * x + 3 * y >= least
    return problem


SPLIT_OPTIMUM = 1000 + 50


def market_split(*, exact):
    """A market split problem, too hard for a solver to finish: choose items that split every row's total as asked.

    One such choice is planted, so the optimum misses no row and equals the linear relaxation's.
    """
    rng, problem = random.Random(0), pulp.LpProblem("split")
    items = [problem.add_variable(f"item{k}", 0, 1, "Integer") for k in range(80)]
    planted, misses = [rng.randrange(2) for _ in items], []
    for row in range(9):
        weights = [rng.randrange(100) for _ in items]
        over, under = (problem.add_variable(f"{name}{row}", 0, 0 if exact else None) for name in ("over", "under"))
        misses += [over, under]
        total = pulp.lpSum(weight * item for weight, item in zip(weights, items, strict=True))
        problem += total - over + under == sum(weight * chosen for weight, chosen in zip(weights, planted, strict=True))
    problem.setObjective(pulp.lpSum(misses) + problem.add_variable("floor", 1000) + 50)
    return problem


def running(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                yield process.name()


def is_solving(processes):
    """Whether CBC is at work, and not just being tried."""
    with suppress(psutil.NoSuchProcess):
        return any("-solution" in process.cmdline() for process in processes)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_optimum_comes_with_values_and_a_bound_that_count_the_constant(solver):
    outcome = run_solver(knapsack(), solver, seconds=120)
    assert (outcome.status, outcome.values, outcome.objective) == ("optimal", {"x": 2, "y": 1}, 113)
    assert 112.999 < outcome.bound <= 113


@pytest.mark.parametrize("solver", SOLVERS)
def test_infeasibility_is_reported(solver):
    assert run_solver(knapsack(least=16), solver, seconds=120) == Outcome("infeasible")


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_unfinished_solve_gives_its_solution_and_a_true_bound(solver, tmp_path):
    outcome = solve_here(market_split(exact=False), solver, 2, tmp_path)
    assert outcome.status == "feasible"
    assert SPLIT_OPTIMUM - 0.1 < outcome.bound < SPLIT_OPTIMUM < outcome.objective


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_unfinished_solve_without_a_solution_claims_nothing_but_a_true_bound(solver, tmp_path):
    outcome = solve_here(market_split(exact=True), solver, 2, tmp_path)
    assert (outcome.status, outcome.values, outcome.objective) == ("unknown", {}, None)
    assert SPLIT_OPTIMUM - 0.1 < outcome.bound < SPLIT_OPTIMUM


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_values_of_a_relaxation_are_no_solution(solver, tmp_path, monkeypatch):
    """A solver that is cut short may hand back its relaxation. Here it is made to, by being told to ignore integers."""
    monkeypatch.setattr(pulp, "getSolver", partial(pulp.getSolver, mip=False))
    outcome = solve_here(knapsack(), solver, 120, tmp_path)
    assert (outcome.status, outcome.values) == ("unknown", {})


def test_the_deadline_covers_building_the_model():
    before = set(psutil.Process().children(recursive=True))
    assert run_solver(partial(time.sleep, 3600), seconds=0.5) == Outcome("unknown")
    assert set(psutil.Process().children(recursive=True)) <= before


def test_a_crash_is_an_error_and_no_verdict():
    with pytest.raises(SolverError, match="ZeroDivisionError"):
        run_solver(partial(divmod, 1, 0), seconds=120)


@pytest.mark.parametrize(("least", "status"), [(7, "feasible"), (16, "unknown")])
def test_a_proof_claimed_after_the_time_limit_is_not_believed(least, status, tmp_path, monkeypatch):
    clock = iter(range(0, 10**6, 1000))
    monkeypatch.setattr("planning.engines.mip.solvers.time", type("Late", (), {"monotonic": lambda: next(clock)}))
    assert solve_here(knapsack(least), "cbc", 120, tmp_path).status == status


@pytest.mark.parametrize("victim", ["caller", "launcher"])
def test_cbc_does_not_outlive_a_killed_parent(tmp_path, victim):
    script = "from planning.engines import solve; from tests.planning.engines.plants import month;"
    script += f"import tempfile; tempfile.tempdir = {str(tmp_path)!r};"
    script += "solve(month().with_settings(days=14), engine='paper', seconds=3600)"

    with psutil.Popen([sys.executable, "-c", script], cwd=Path(__file__).parents[3]) as parent:
        try:
            wait_for(lambda: is_solving(parent.children(recursive=True)))
            family = parent.children(recursive=True)
            if victim == "launcher":
                parent.children()[0].kill()
                assert parent.wait(120)
        finally:
            with suppress(psutil.NoSuchProcess):
                parent.kill()
    assert wait_for(lambda: not list(running(family)))
    assert not list(tmp_path.iterdir())


def test_only_bounds_that_cbc_reported_while_working_count():
    log = (
        "Continuous objective value is 1000 - 0.51 seconds\n"
        "Cbc0010I After 100 nodes, 52 on tree, 1e+50 best solution, best possible 1200.5 (3.20 seconds)\n"
        "Result - Stopped on time limit\n"
        "Lower bound:                    9999\n"
    )
    assert 1200.4 < cbc_bound(log) < 1200.5
    assert cbc_bound("Lower bound: 9999\n") is None


def test_a_relaxed_rule_measures_the_least_repair(tmp_path):
    problem = feasibility_problem(small_plant(furnace_t_per_day=200), "furnace")
    assert solve_here(problem, "cbc", 120, tmp_path).objective == pytest.approx(100 + 118.2 - 200, abs=1e-4)


def test_the_folder_is_deleted_only_once_the_solver_has_died(monkeypatch):
    """Windows cannot delete what a process has open, and a killed process takes a moment to go."""
    family, alive, kill, delete = [], [], psutil.Process.kill, shutil.rmtree

    def kill_slowly(process):
        threading.Timer(0.3 if process in family[1:] else 0, kill, [process]).start()

    def cbc_has_begun():
        family[:] = psutil.Process().children(recursive=True)
        return is_solving(family)

    monkeypatch.setattr(psutil.Process, "kill", kill_slowly)
    monkeypatch.setattr(shutil, "rmtree", lambda *path, **how: (alive.extend(running(family)), delete(*path, **how)))
    assert run_solver(market_split(exact=True), seconds=120, should_stop=cbc_has_begun) == Outcome("unknown")
    assert len(family) > 1 and alive == []


@pytest.fixture(params=[b"\x7fELF", b"#!/bin/sh\nexit 127", None], ids=["foreign", "failing", "missing"])
def broken_cbc(request, tmp_path, monkeypatch):
    """CBC is built for another processor, lacks a library or is missing, both here and in the solver's process."""
    program = tmp_path / "cbc"
    if request.param:
        program.write_bytes(request.param)
        program.chmod(0o755)
    script = f"""
from pulp import COIN_CMD
usual = COIN_CMD.__init__
def broken(self, *args, **options):
    usual(self, *args, **options)
    self.path = {str(program)!r}
"""
    (tmp_path / "sitecustomize.py").write_text(script + "COIN_CMD.__init__ = broken")
    monkeypatch.syspath_prepend(tmp_path)
    exec(script, names := {})
    monkeypatch.setattr(pulp.COIN_CMD, "__init__", names["broken"])
    monkeypatch.setattr(solvers, "_installed", solvers._installed.__wrapped__)


def test_highs_stands_in_for_a_cbc_that_cannot_start(broken_cbc):
    assert run_solver(knapsack(least=16), "cbc", seconds=120) == Outcome("infeasible")
    assert solvers.check_solver("CBC") == "highs" and "cbc" not in solvers.available_solvers()
