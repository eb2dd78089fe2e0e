import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from bot.cli import main
from planning import engines, files
from planning.result import Result
from tests.chat import TWO_QUANTITIES
from tests.planning.files.uploads import clean_files
from tests.plants import enumerated_optimum, plan_of, small_plant
from tests.running import SITE_PLAN, steady_site

ROOT = Path(__file__).parents[2]


def write(folder, plant):
    folder.mkdir()
    for source in files.plant_csvs(plant):
        (folder / source.name).write_bytes(source.data)
    return folder


@pytest.fixture
def plant(tmp_path):
    return write(tmp_path / "my plant", small_plant())


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([*map(str, arguments), "--json"])
        return status, json.loads(capsys.readouterr().out)

    return run


def test_solve_writes_three_files_whose_plan_evaluates_to_the_same_cost(run, plant, tmp_path):
    status, solved = run("solve", plant, "--out", tmp_path / "out")
    assert (status, solved["status"]) == (0, "optimal")
    assert solved["total"] == pytest.approx(enumerated_optimum(small_plant()).total)
    assert solved["lower_bound"] <= solved["total"]
    assert {"kind": "pull_variation"}.items() <= next(a for a in solved["alerts"] if a["machine"]).items()
    assert (tmp_path / "out/schedule.png").read_bytes().startswith(b"\x89PNG")
    assert solved["files"] == [str(tmp_path / "out" / name) for name in ("plan.csv", "schedule.png", "plan.xlsx")]
    for name in ("plan.csv", "plan.xlsx"):
        status, priced = run("evaluate", plant, "--plan", tmp_path / "out" / name)
        assert (status, priced["status"], priced["costs"]) == (0, "feasible", solved["costs"])


def test_files_that_cannot_be_written_cost_neither_the_answer_nor_the_old_plan(plant, tmp_path, capsys):
    (tmp_path / "plan.csv").write_text("old")
    (tmp_path / "plan.xlsx").mkdir()  # which even root cannot write
    assert main(["solve", str(plant), "--out", str(tmp_path), "--trace", str(tmp_path / "nowhere" / "trace")]) == 2
    answer, errors = capsys.readouterr()
    assert f"R${enumerated_optimum(small_plant()).total:,.2f}" in answer and "plan.csv" not in answer
    assert "open in Excel" in errors and str(tmp_path / "plan (2).xlsx") in errors and "`--trace`" in errors
    assert (tmp_path / "plan.csv").read_text() == "old" and not (tmp_path / "schedule.png").exists()
    assert main(["evaluate", str(plant), "--plan", str(tmp_path / "plan (2).xlsx")]) == 0


def test_a_plan_that_breaks_a_rule_exits_3(run, plant, tmp_path):
    (tmp_path / "mine.csv").write_bytes(files.plan_csv(plan_of(M1="BEER BEER BEER BEER", M2="WINE WINE WINE WINE")))
    status, priced = run("evaluate", plant, "--plan", tmp_path / "mine.csv")
    assert (status, priced["status"], priced["violations"][0]["rule"]) == (3, "infeasible", "changeover_limit")


def test_a_site_s_events_are_listed(run, tmp_path):
    (tmp_path / "mine.csv").write_bytes(files.plan_csv(SITE_PLAN))
    status, priced = run("evaluate", write(tmp_path / "site", steady_site()), "--plan", tmp_path / "mine.csv")
    assert (status, priced["costs"]["idle"], priced["late_firm_orders"]) == (0, 4000, [])
    assert [(each["to_colour"], each["last"]) for each in priced["colour_changes"]] == [("flint", "2027-03-06")]
    assert [(each["machine"], each["restart"]) for each in priced["idle_stretches"]] == [("M3", "2027-03-07")]
    assert [each["with_colour"] for each in priced["changeovers"]] == [True, True, False]


def test_an_infeasible_plant_exits_3_and_running_out_of_time_exits_4(run, plant, tmp_path, monkeypatch):
    status, answer = run("solve", write(tmp_path / "small", small_plant(furnace_t_per_day=200)), "--out", tmp_path)
    assert (status, answer["status"], answer["total"]) == (3, "infeasible", None)
    monkeypatch.setattr(engines, "solve", lambda *_, **__: Result("unknown"))
    status, answer = run("solve", plant, "--out", tmp_path)
    assert (status, answer["status"]) == (4, "unknown")


def test_bad_input_exits_2_and_names_its_place(run, plant):
    (plant / "demand.csv").write_text("date,article,demand_t\n2027-03-01,JAR,12O\n")
    status, answer = run("check", plant)
    (error,) = answer["errors"]
    assert (status, error["row"], error["column"], error["value"]) == (2, 2, "demand_t", "12O")
    assert "demand.csv" in error["message"]


def test_a_question_shows_the_flag_that_answers_it(run, tmp_path, capsys):
    for name, text in (clean_files() | TWO_QUANTITIES).items():
        (tmp_path / name).write_text(text)
    status, answer = run("check", tmp_path)
    (flag,) = (each["flag"] for each in answer["errors"][0]["options"] if "Beta" in each["label"])
    assert (status, main(["check", str(tmp_path)])) == (2, 2)
    assert flag in (printed := capsys.readouterr().err) and "2027-03-12" in printed
    assert main(["check", str(tmp_path), *shlex.split(flag)]) == 0
    assert "1,400" in capsys.readouterr().out


@pytest.mark.parametrize("option", ["--answer=yes", "--seconds=0", "--seconds=nan", "--days=0", "--days=9999"])
def test_a_senseless_option_exits_2(plant, option):
    with pytest.raises(SystemExit, match="2"):
        main(["solve", str(plant), option])


@pytest.mark.slow
def test_piped_chat_finishes_each_command_before_the_next(plant, tmp_path):
    chat = subprocess.run(
        [sys.executable, "-m", "bot", "chat", "--out", tmp_path / "out"],
        input=f'upload nowhere.csv\nupload "{plant}"\nsolve\nhistory\n',
        env=os.environ | {"GLASSPLAN_DATA_DIR": str(tmp_path / "data")},
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=300,
        check=True,
    )
    assert "nowhere.csv" in chat.stdout.split("glassplan> ")[1].split("\n", 1)[1]
    assert f"Plan 1: R${enumerated_optimum(small_plant()).total:,.2f}" in chat.stdout.split("glassplan> history")[1]
    assert str(tmp_path / "out" / "plan-1.png") in chat.stdout
    assert (tmp_path / "out" / "plan-1.png").exists()


@pytest.mark.parametrize(("days", "seconds", "kept_back"), [(4, 100, 0), (366, 100, 0.53), (366, 1, 0.25)])
def test_time_is_kept_back_for_writing_a_large_plan(run, tmp_path, monkeypatch, days, seconds, kept_back):
    given = []
    monkeypatch.setattr(engines, "solve", lambda *_, seconds, **__: given.append(seconds) or Result("unknown"))
    monkeypatch.setattr("bot.cli.solve.MOST_FOR_STARTING", 0)
    run("solve", write(tmp_path / "plant", small_plant(days=days)), "--out", tmp_path, "--seconds", seconds)
    assert given == [pytest.approx(seconds - kept_back, abs=0.02)]
