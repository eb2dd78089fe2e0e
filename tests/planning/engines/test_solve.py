"""What callers of `solve` rely on."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from planning.engines import available_solvers, solve
from planning.engines.bound.fixing import fix_runs
from planning.engines.bound.volume import ascend
from planning.engines.search.anneal import walk
from planning.evaluate import evaluate
from planning.plant import CalendarRule, Commitment
from planning.problems import InputError
from planning.rules.counting import plainly_infeasible
from tests.planning.engines.plants import month, repriced, week, with_articles
from tests.plants import plan_of, random_plant, small_plant

NEVER = 3600


@pytest.mark.slow
def test_a_week_is_proven_and_the_mip_agrees():
    plant = week().with_settings(days=4)
    ours, theirs = solve(plant, seconds=NEVER), solve(plant, engine="mip", solver="highs", seconds=NEVER)
    assert (ours.status, theirs.status) == ("optimal", "optimal")
    assert ours.total == pytest.approx(theirs.total)
    assert ours.costs == evaluate(plant, ours.plan).costs


@pytest.mark.parametrize("factor", [1e-3, 1e6])
@pytest.mark.parametrize(("engine", "plant"), [("auto", week()), ("mip", small_plant())], ids=["auto", "mip"])
def test_the_currency_does_not_change_the_optimum(engine, plant, factor):
    result = solve(repriced(plant, factor), engine=engine, seconds=NEVER)
    assert result.status == "optimal"
    assert result.total == pytest.approx(factor * solve(plant, seconds=NEVER).total)


def test_a_seed_with_an_iteration_limit_repeats_exactly():
    first, again, other = (solve(month(), seed=seed, iterations=100_000, seconds=NEVER) for seed in (1, 1, 2))
    assert (first.plan, first.lower_bound) == (again.plan, again.lower_bound)
    assert first.plan != other.plan


def test_a_feasible_start_is_kept_on_ties():
    plant = small_plant(melt_cost=0, holding_cost=0, backlog_cost=0, lost_sale_cost=0)
    start = plan_of(M1="JAR BEER BEER JAR", M2="BEER BEER WINE WINE")
    assert solve(plant, start=start).plan == start


@pytest.mark.parametrize("engine", ["auto", "search", "mip", "paper"])
def test_a_feasible_start_is_never_made_worse(engine):
    start = solve(month(), iterations=200_000, seconds=NEVER)
    assert solve(month(), engine=engine, start=start.plan, seconds=0.2).total <= start.total


def test_a_start_from_another_horizon_that_breaks_rules_is_repaired():
    start = solve(week(), seconds=NEVER).plan
    dates = month().dates
    plant = replace(month(), calendar=(CalendarRule(dates[0], dates[9], "*", "no_changeover"),))
    assert not evaluate(plant, start.fitted(plant)).feasible
    assert evaluate(plant, solve(plant, start=start, iterations=100_000, seconds=NEVER).plan).feasible


def test_a_dear_replan_keeps_the_published_plan():
    published = solve(week(), engine="search", iterations=1, seconds=NEVER).plan
    assert evaluate(week(), published).total > solve(week(), seconds=NEVER).total
    plant = replace(week().with_settings(replan_cost=1e6), commitment=Commitment(published, 2))
    result = solve(plant, seconds=NEVER)
    assert (result.status, result.plan) == ("optimal", published)


def test_progress_only_improves_and_ends_at_the_result():
    seen, threads = [], set()
    result = solve(month(), seconds=1, on_progress=lambda now: (seen.append(now), threads.add(threading.get_ident())))
    totals = [now.total for now in seen if now.total is not None]
    assert totals == sorted(totals, reverse=True)
    assert (seen[-1].total, seen[-1].lower_bound) == (result.total, result.lower_bound)
    assert threads == {threading.get_ident()}


@pytest.mark.parametrize("engine", ["auto", "paper"])
def test_stopping_returns_the_best_so_far_and_leaves_nothing_running(engine):
    seen, before = [], set(psutil.Process().children(recursive=True))
    result = solve(month(), engine=engine, seconds=NEVER, on_progress=seen.append, should_stop=lambda: len(seen) > 3)
    assert result.status == "feasible"
    assert set(psutil.Process().children(recursive=True)) <= before
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("solve")]


def test_a_failing_callback_ends_the_solve():
    def fail(progress):
        if progress.lower_bound:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(month(), seconds=NEVER, on_progress=fail)


def test_no_plan_in_time_is_not_called_infeasible():
    dates = month().dates
    pin = CalendarRule(dates[9], dates[9], "IS1", "pin", next(r.article for r in month().rates if r.machine == "IS1"))
    assert solve(replace(month(), calendar=(pin,)), seconds=0).status == "unknown"


def clashing_pins():
    """Two machines must both change over on one day."""
    plant, dates = month(), month().dates
    pins = []
    for machine in ("IS1", "IS2"):
        first, second, *_ = (rate.article for rate in plant.rates if rate.machine == machine)
        pins += [CalendarRule(dates[t], dates[t], machine, "pin", name) for t, name in ((19, first), (20, second))]
    return replace(plant, calendar=tuple(pins))


IMPOSSIBLE = {
    "furnace": month().with_settings(furnace_t_per_day=280),
    "storage": replace(month(), demand=()).with_settings(storage_t=12_000),
    "moulds": with_articles(month(), mould_sets=0),
    "pins and the changeover limit": clashing_pins(),
    "furnace and the changeover limit": month().with_settings(
        furnace_t_per_day=sum(
            min(r.pull_t_per_day for r in month().rates if r.machine == m.name) for m in month().machines
        )
    ),
}


@pytest.mark.parametrize("case", IMPOSSIBLE)
def test_a_month_without_a_plan_is_proven_so(case):
    result = solve(IMPOSSIBLE[case], seconds=120)
    assert (result.status, result.plan, result.lower_bound) == ("infeasible", None, None)


def test_counting_settles_the_plain_cases_only():
    assert [case for case, plant in IMPOSSIBLE.items() if plainly_infeasible(plant)] == ["furnace", "storage"]


def test_solves_run_side_by_side_on_other_threads():
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda seed: solve(week(), seed=seed, seconds=NEVER), (1, 2))
    assert first.total == pytest.approx(second.total)


@pytest.mark.parametrize(
    ("option", "code", "meant"),
    [({"engine": "serch"}, "unknown_engine", "search"), ({"solver": "hihgs"}, "unknown_solver", "highs")],
)
def test_an_unknown_engine_or_solver_is_bad_input(option, code, meant):
    with pytest.raises(InputError) as raised:
        solve(small_plant(), **option)
    assert [(problem.code, problem.suggestions[0]) for problem in raised.value.problems] == [(code, meant)]


def test_cbc_and_highs_are_there_in_any_letter_case():
    assert {"cbc", "highs"} <= set(available_solvers())
    assert solve(small_plant(), engine="mip", solver="HiGHS", seconds=120).status == "optimal"


def test_every_plant_runs_on_the_same_compiled_code():
    """A second signature would mean compiling in the middle of somebody's solve."""
    for plant in (small_plant(), small_plant(days=1), week(), *map(random_plant, range(10))):
        solve(plant, seconds=NEVER)
    assert [len(each.signatures) for each in (walk, fix_runs, ascend)] == [1, 1, 1]


def test_importing_the_package_loads_neither_numba_nor_pulp():
    script = "import sys, planning.engines; sys.exit(bool({'numba', 'pulp'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[3], check=False).returncode == 0
