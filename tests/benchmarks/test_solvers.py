import json
from dataclasses import replace
from types import SimpleNamespace

import pytest

from benchmarks import solvers
from benchmarks.solvers_report import Run, invalid_bounds, markdown_table
from benchmarks.synthetic import synthetic_plant, write_plant
from planning.files import canonical, read_plant

pytestmark = pytest.mark.slow

RUN = Run("week", "glassplan", 10, 0, 100.0, "feasible", 102.0, 96.9, 11.0, 200, [(0.5, 150, None), (2, 100.5, 90)])


@pytest.mark.parametrize("by_family", [False, True])
def test_a_synthetic_plant_reads_back_as_it_was_written(by_family, tmp_path):
    plant = synthetic_plant("light", 7, 1, by_family=by_family)
    write_plant(plant, tmp_path)
    assert canonical(read_plant([tmp_path]).plant) == canonical(plant)


def test_the_table_shows_means_and_worst_cases():
    row = markdown_table([RUN, replace(RUN, seed=1, total=100.0, status="optimal")]).splitlines()[2]
    assert (
        row == "| week | 10 s | glassplan | 1 of 2 | 101.00 | +1.00% | +2.00% | 5.00% | 2.0 s | 11.0 s | 200 MB | 0% |"
    )


def test_a_run_without_a_plan_does_not_vanish_from_the_mean():
    assert "| no plan | – | – | – |" in markdown_table([RUN, replace(RUN, seed=1, total=None)])


def test_a_bound_above_the_reference_is_caught_even_in_passing():
    wrong = replace(RUN, trace=[(1, 102, 101)])
    assert invalid_bounds([RUN, wrong]) == [wrong]


def test_the_command_runs_whole_processes_and_does_not_repeat_them(tmp_path):
    write_plant(synthetic_plant("light", 3, 1), tmp_path / "plants" / "short")
    words = [str(tmp_path / "plants"), "--seconds", "120", "--contenders", "glassplan", "--out", str(tmp_path / "out")]
    solvers.main(words)
    solvers.main(words)
    (run,) = map(json.loads, (tmp_path / "out" / "runs.jsonl").read_text().splitlines())
    assert (run["instance"], run["status"], run["trace"][-1][1]) == ("short", "optimal", run["total"])
    assert run["peak_mb"] > 50
    assert "| short | 120 s | glassplan | 1 of 1 |" in (tmp_path / "out" / "results.md").read_text("utf-8")
    assert (tmp_path / "out" / "convergence.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("stolen", "kept"), [([0.02, 0.0], 0.02), ([0.4, 0.05, 0.0], 0.05), ([0.4, 0.2, 0.3], 0.2)])
def test_a_run_is_tried_again_only_while_the_host_takes_time_from_it(monkeypatch, stolen, kept):
    runs = (SimpleNamespace(stolen=share) for share in stolen)
    monkeypatch.setattr(solvers, "measure", lambda *_: next(runs))
    assert solvers.measure_quietly(None, "glassplan", 2, 0, tries=3).stolen == kept
