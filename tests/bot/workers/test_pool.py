"""The supervisor with real worker processes."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from sqlalchemy import update

from bot import codec
from bot.commands.task import TASKS
from bot.store import queue, schema
from bot.workers import pool, supervisor
from bot.workers.pool import ProcessPool
from tests.fake_slack import wait_until
from tests.tasks import Quick, Scripted, Spare, is_gone, scripted_pool, submit

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]


@pytest.fixture
def chat(make_chat):
    return make_chat(pool=scripted_pool, workers=1)


@pytest.fixture
def script(tmp_path):
    return lambda *acts, **more: Scripted(str(tmp_path), acts, **more)


def until(chat, condition):
    def step():
        chat.runtime._inbox.step()
        chat.runtime.supervisor.tick()
        chat.runtime._outbox.step()
        return condition()

    return wait_until(step)


def assert_nothing_is_left(task):
    wait_until(lambda: all(map(is_gone, [task.pids("runs")[0], *task.pids("solvers")])))
    wait_until(lambda: not Path(Path(task.folder, "scratch").read_text()).exists())


def reference(reply):
    return re.findall(r"\b[0-9a-f]{8}\b", reply.text)[0]


def test_progress_and_cancel_cross_to_the_worker_and_it_takes_the_next_job(chat, script):
    task = submit(chat, script("work", "finish"))
    until(chat, lambda: "1,234.50" in chat.reply)
    assert chat.press(chat.reply, "Cancel").text == "cancelled: stopped"
    submit(chat, task)
    assert chat.wait().text == "finished: finish"
    assert len(set(task.pids("runs"))) == 1


def test_a_background_job_hands_its_worker_to_another_plants_job_and_keeps_its_result(chat, tmp_path):
    task = submit(chat, Spare(str(tmp_path), ("work",)))
    until(chat, lambda: task.pids("runs"))
    submit(chat, Scripted(str(tmp_path)), conversation="C2")
    assert sorted(chat.wait().text.splitlines()) == ["finished: finish", "finished: stopped"]
    assert len(set(task.pids("runs"))) == 1


def test_what_a_worker_raises_or_prints_is_logged_and_it_has_no_secrets(monkeypatch, chat, script, caplog):
    monkeypatch.setenv("SLACK_BOT_TOKEN", "xoxb-1")
    task = submit(chat, script("raise", "print", "environment"))
    assert reference(chat.wait()) in caplog.text and "ZeroDivisionError: scripted" in caplog.text
    submit(chat, task)
    assert chat.wait().text == "finished: print"
    wait_until(lambda: ": noise" in caplog.text)
    submit(chat, task)
    assert "PATH" in (names := chat.wait().text.split()) and "SLACK_BOT_TOKEN" not in names


def test_a_worker_knows_every_kind_of_task():
    program = "from bot.workers import worker; worker.load_tasks(); print(*worker.TASKS)"
    known = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert set(known) == {kind for kind, task in TASKS.items() if task.__module__.startswith("bot.")}


def test_a_job_that_kills_its_worker_is_tried_a_bounded_number_of_times(chat, script, caplog):
    task = submit(chat, script("crash"))
    assert f"job given up, reference {reference(chat.wait())}" in caplog.text
    assert len(set(task.pids("runs"))) == supervisor.MOST_LOSSES


def test_a_job_whose_solver_dies_is_tried_again(chat, script):
    submit(chat, script("lose the solver", "finish"))
    assert chat.wait().text == "finished: finish"


def test_a_hung_worker_is_killed_with_its_solver_and_the_job_is_tried_again(chat, script, monkeypatch):
    task = submit(chat, script("hang", "finish"))
    until(chat, lambda: task.pids("solvers"))
    now = supervisor.time.monotonic
    monkeypatch.setattr(supervisor.time, "monotonic", lambda: now() + task.seconds + supervisor.GRACE_S)
    assert chat.wait().text == "finished: finish"
    assert_nothing_is_left(task)


def test_a_cancel_that_is_ignored_kills_the_worker(chat, script, monkeypatch):
    monkeypatch.setattr(supervisor, "CANCEL_GRACE_S", 0.1)
    task = submit(chat, script("hang"))
    until(chat, lambda: task.pids("solvers"))
    assert "cancelled: None" in chat.say("cancel")
    assert len(task.pids("runs")) == 1
    assert_nothing_is_left(task)


def test_a_restart_leaves_no_process_and_is_not_held_against_the_job(chat, script):
    task = submit(chat, script("hang", "finish"))
    chat.runtime.database.change(update(schema.jobs).values(losses=supervisor.MOST_LOSSES - 1))
    until(chat, lambda: task.pids("solvers"))
    chat.restart()
    assert_nothing_is_left(task)
    assert chat.wait().text == "finished: finish"


def test_a_job_that_keeps_taking_the_whole_bot_down_is_given_up(make_chat, script, setup):
    chat = make_chat(**setup)
    task = submit(chat, script("finish"))
    chat.runtime.database.change(update(schema.jobs).values(state="running", attempts=supervisor.MOST_ATTEMPTS))
    assert reference(chat.wait()) and task.pids("runs") == []


def test_a_worker_and_its_solver_end_when_their_parent_is_killed(script):
    task = script("hang")
    program = (
        "import sys; from unittest.mock import Mock; from bot.workers.process import WorkerProcess\n"
        "WorkerProcess('tests.tasks:prepare').perform('scripted', sys.argv[1], Mock())"
    )
    with subprocess.Popen([sys.executable, "-c", program, codec.dump(task)], cwd=ROOT) as parent:
        try:
            wait_until(lambda: task.pids("solvers"))
        finally:
            parent.kill()
    assert_nothing_is_left(task)


def test_workers_that_cannot_start_are_reported_and_waiting_jobs_are_answered(make_chat, monkeypatch, caplog):
    monkeypatch.setattr(pool, "FIRST_PAUSE_S", 0.01)
    monkeypatch.setattr(pool, "MOST_FAILED_STARTS", 2)
    chat = make_chat(pool=lambda config: ProcessPool(config, "tests.tasks:fail_to_prepare"))
    submit(chat, Scripted())
    assert f"a worker could not start, reference {reference(chat.wait())}" in caplog.text
    assert "no compiler here" in caplog.text


def test_long_solves_do_not_make_another_plants_quick_job_wait(make_chat):
    chat = make_chat(pool=scripted_pool, workers=2)
    for conversation in ("C1", "C2"):
        submit(chat, Scripted(acts=("work",)), conversation=conversation)
    until(chat, lambda: "1,234.50" in chat.reply)
    submit(chat, Quick(), conversation="C3")
    until(chat, lambda: "finished" in chat.reply)
    assert [job.state for job in queue.active(chat.runtime.database)] == ["running", "queued"]
