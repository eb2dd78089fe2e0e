"""Requests in real answering processes."""

import re
import sys
import time
from itertools import count
from pathlib import Path

import psutil
import pytest

from bot.answering import pool, process
from bot.answering.pool import AnsweringPool
from bot.messaging.inbox import MOST_CRASHES
from bot.resources import CONFIG
from bot.store import inbox
from bot.transport import RefusedError, TryLaterError
from planning.problems import InputError, Problem
from tests.chat import Chat
from tests.fake_slack import wait_until
from tests.misbehaving import answering_pool, pids
from tests.plants import small_plant
from tests.tasks import is_gone

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]
FILES = {"demanda.xlsx": b"PK"}
_channels = count()


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """One bot for all the tests, each of which has a channel of its own, as starting its processes takes seconds."""
    settings = {"answerers": 1, "answer_megabytes": 400, "slack_bot_token": "xoxb-secret"}
    chat = Chat(tmp_path_factory.mktemp("data"), answering=answering_pool, **settings)
    yield chat
    chat.runtime.stop()


@pytest.fixture
def here():
    return {"conversation": f"C{next(_channels)}"}


@pytest.fixture
def note(tmp_path):
    return tmp_path / "pids"


def versions(chat, here):
    return len(chat.runtime.store(**here).versions())


def reference(reply):
    return re.findall(r"\b[0-9a-f]{8}\b", reply.text)[0]


def test_an_upload_a_plan_a_sketched_chart_home_and_a_form_cross_between_the_processes(shared, here):
    assert "ersion 1" in shared.say("", sorted((CONFIG / "example").iterdir()), **here)
    assert len((plant := shared.runtime.plant(**here)).machines) == 3 and len(plant.demand) == 1
    shared.load(small_plant(), **here)
    assert shared.say("solve", **here).files
    assert [data[:4] for data in shared.say("whatif storage 99999", **here).files.values()] == [b"\x89PNG"]
    assert shared.runtime.home({here["conversation"]: "glass"}).blocks


def test_a_process_has_a_lower_priority_and_no_token_and_its_log_reaches_the_server(shared, here, note, caplog):
    niceness, secrets = shared.say(f"!describe {note}", **here).text.split(maxsplit=2)[1:]
    assert sys.platform == "win32" or int(niceness) > psutil.Process().nice()
    assert secrets == "[] False" and "noted in the process" in caplog.text


def test_an_exception_stores_nothing_and_its_traceback_is_logged(shared, here, note, caplog):
    assert reference(shared.say(f"!raise {note}", **here)) in caplog.text
    assert 'raise ZeroDivisionError("on request")' in caplog.text and versions(shared, here) == 0


def test_the_transports_errors_keep_their_meaning(shared, here, note, monkeypatch):
    errors = [TryLaterError("busy", 0), InputError(Problem("slack_file_gone", file="gone.csv")), RefusedError("guest")]

    def fetch(file, most_bytes):
        raise errors.pop(0)

    monkeypatch.setattr(shared, "fetch", fetch)
    assert "gone.csv" in shared.say(f"!fetch {note}", FILES, **here)
    assert "Guest" in shared.say(f"!fetch {note}", FILES, **here)


def test_a_request_whose_process_dies_runs_again_and_is_stored_once(shared, here, note):
    assert shared.say(f"!crash-once {note}", **here).text == "done: crash-once"
    assert (len(pids(note)), versions(shared, here)) == (2, 1)


def test_a_request_that_keeps_killing_its_process_is_given_up(shared, here, note, caplog):
    assert reference(shared.say(f"!crash {note}", **here)) in caplog.text
    assert (len(pids(note)), versions(shared, here)) == (MOST_CRASHES, 0)


def test_a_request_that_needs_too_much_memory_is_ended_and_told_so(shared, here, note):
    shared.say("language pt", **here)
    reply = shared.say(f"!grow {note}", FILES, source="overheard", **here)
    assert "mais de 400 MB de memória" in reply and "demanda.xlsx" in reply
    assert (len(pids(note)), versions(shared, here)) == (1, 0)
    wait_until(lambda: is_gone(pids(note)[0]))


def test_a_hung_request_is_ended_and_answered_but_a_slow_download_is_not(make_chat, note, monkeypatch, caplog):
    monkeypatch.setattr(process, "CAN_FORK", False)  # so this also tries the way in which macOS and Windows start one
    chat = make_chat(answering=answering_pool, answerers=1, answer_seconds=1.5)
    assert "I stopped after 1.5 s" in (reply := chat.say(f"!hang {note}")) and reference(reply) in caplog.text
    assert (len(pids(note)), chat.store.versions()) == (1, [])
    wait_until(lambda: "in misbehave" in caplog.text)  # the log says where it hung
    chat.fetch = lambda file, most_bytes: time.sleep(1.6)
    assert chat.say(f"!fetch {note}", FILES).text == "done: fetch"


def test_slow_uploads_hold_up_no_other_channel_and_no_stop(make_chat, note, monkeypatch):
    monkeypatch.setattr(pool, "SLOW_AFTER_S", 0.05)
    monkeypatch.setattr(pool, "MOST_SLOW", 1 + process.CAN_FORK)
    chat = make_chat(answering=answering_pool, answerers=1)
    chat.runtime.start()
    for number in range(5):
        chat.runtime.accept(chat.request(f"!sleep {note}", FILES, conversation=f"C{number}"))
    wait_until(lambda: len(pids(note)) == pool.MOST_SLOW + 1)
    chat.runtime.accept(chat.request("help", conversation="C9"))
    wait_until(lambda: chat.reply.posts)
    chat.runtime.stop()
    assert len(pids(note)) == pool.MOST_SLOW + 1
    wait_until(lambda: all(map(is_gone, pids(note))))
    assert inbox.waiting(chat.runtime.database) == 5


@pytest.mark.skipif(not process.CAN_FORK, reason="elsewhere it ends when its time is up")
def test_a_hung_process_ends_when_the_server_is_killed(tmp_path, note):
    program = (
        "import sys; from tests.chat import Chat; from tests.misbehaving import answering_pool\n"
        "Chat(sys.argv[1], answering=answering_pool).say(f'!hang {sys.argv[2]}')"
    )
    with psutil.Popen([sys.executable, "-c", program, tmp_path / "data", note], cwd=ROOT) as server:
        try:
            wait_until(lambda: pids(note))
            family = server.children(recursive=True)
        finally:
            server.kill()
    wait_until(lambda: all(is_gone(each.pid) for each in family), 20)


def test_requests_are_answered_even_if_no_process_can_start(make_chat, monkeypatch, caplog):
    monkeypatch.setattr(pool, "FIRST_PAUSE_S", 0.01)
    monkeypatch.setattr(pool, "MOST_FAILED_STARTS", 1)
    chat = make_chat(answering=lambda desk: AnsweringPool(desk, "no_such_module:prepare"))
    assert reference(chat.say("help")) in caplog.text and chat.runtime.answering.is_failing
    wait_until(lambda: "No module named 'no_such_module'" in caplog.text)
