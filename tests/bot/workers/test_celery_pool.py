"""Real Celery workers, on the PostgreSQL and Redis that `.ci/services` starts."""

import os
import sys
from pathlib import Path

import psutil
import pytest

from bot.commands.data.example import example_plant
from bot.runtime import configured_pool
from bot.settings import variable
from bot.store import queue
from tests.fake_slack import free_port, wait_until
from tests.plants import MONDAY
from tests.tasks import Scripted, Spare, is_gone, submit

ROOT = Path(__file__).parents[3]
SCRIPTED = (
    "-c",
    "from bot.workers.celery_host import serve_jobs; from bot.settings import load_config\n"
    "from tests.tasks import scripted_pool; config = load_config(); serve_jobs(config, scripted_pool(config))",
)


@pytest.fixture
def chat(make_chat, group):
    chat = make_chat(pool=configured_pool, **group)
    chat.runtime.start()
    return chat


@pytest.fixture
def start_host(group, chat):
    hosts = []
    settings = {variable(name): value for name, value in group.items()} | {"GLASSPLAN_WORKERS": "1"}

    def start(*arguments):
        hosts.append(psutil.Popen([sys.executable, *arguments], cwd=ROOT, env=os.environ | settings))
        return hosts[-1]

    yield start
    for host in hosts:
        if host.poll() is None:
            host.kill()
        host.wait()


def running(chat):
    """Wait until the only job has reported a plan, and return it."""
    return wait_until(lambda: [job for job in queue.active(chat.runtime.database) if job.progress], 300)[0]


def answer(chat):
    wait_until(chat.runtime.idle, 120)
    return chat.wait()


def test_a_solve_moves_to_the_other_worker_when_one_is_killed(chat, start_host):
    first = start_host("-m", "bot", "worker")
    chat.load(example_plant(MONDAY))
    chat.runtime.accept(chat.request("solve for 5m"))
    running(chat)
    start_host("-m", "bot", "worker")
    wait_until(lambda: chat.runtime.supervisor.workers == 2, 120)
    descendants = first.children(recursive=True)
    first.kill()
    wait_until(lambda: running(chat).attempts == 2)
    wait_until(lambda: all(is_gone(process.pid) for process in descendants))
    wait_until(lambda: "Best so far" in chat.reply)
    chat.runtime.accept(chat.request("cancel"))
    assert "kept as plan 1" in answer(chat)
    assert len(chat.store.plans()) == 1


def test_a_job_outlives_the_bot_and_a_stopped_worker_hands_it_back(chat, start_host, tmp_path):
    host = start_host(*SCRIPTED)
    task = submit(chat, Scripted(str(tmp_path), ("work", "crash", "finish")))
    running(chat)
    chat.restart()
    chat.runtime.supervisor.tick()
    assert running(chat).attempts == 1
    host.terminate()
    assert host.wait(60) == 0
    [job] = queue.active(chat.runtime.database)
    assert (job.state, job.losses, is_gone(task.pids("runs")[0])) == ("queued", 0, True)
    start_host(*SCRIPTED)
    assert chat.wait().text == "finished: finish"


def test_a_background_job_gives_way_on_another_machine_too(chat, start_host, tmp_path):
    start_host(*SCRIPTED)
    task = submit(chat, Spare(str(tmp_path), ("work",)))
    wait_until(lambda: task.pids("runs"))
    submit(chat, Scripted(str(tmp_path)), conversation="C2")
    assert sorted(answer(chat).text.splitlines()) == ["finished: finish", "finished: stopped"]
    assert len(set(task.pids("runs"))) == 1


def test_a_cancel_that_is_ignored_kills_the_remote_process(chat, start_host, tmp_path, monkeypatch):
    monkeypatch.setattr("bot.workers.supervisor.CANCEL_GRACE_S", 0.1)
    start_host(*SCRIPTED)
    task = submit(chat, Scripted(str(tmp_path), ("hang",)))
    [solver] = wait_until(lambda: task.pids("solvers"))
    chat.runtime.accept(chat.request("cancel"))
    assert "cancelled: None" in answer(chat)
    wait_until(lambda: is_gone(solver))


def test_without_redis_requests_are_answered_and_jobs_fail_in_the_end(make_chat, group, monkeypatch, caplog):
    monkeypatch.setattr("bot.workers.celery_pool.LONGEST_WITHOUT_WORKERS_S", 0.2)
    chat = make_chat(pool=configured_pool, **group | {"redis_url": f"redis://127.0.0.1:{free_port()}/0"})
    submit(chat, Scripted())
    reply = chat.say("help")
    assert "history" in reply and "reference" in reply
    assert caplog.text.count("Redis is out of reach") == 1
