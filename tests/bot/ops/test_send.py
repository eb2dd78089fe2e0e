"""`glassplan send`, against a bot that does its work whenever the sender pauses."""

import json
import shlex
from types import SimpleNamespace

import pytest

from bot.cli import main
from bot.ops import feed
from bot.store import inbox
from planning.files import LIMITS
from tests.chat import TWO_QUANTITIES
from tests.planning.files.uploads import PLANT, STORED, clean_files
from tests.running import steady_plant

NEW_ORDER = {"new.csv": "date,article,demand_t\n2027-03-25,JAR,7"}


@pytest.fixture
def bot(make_chat, setup):
    return make_chat(planners=("ana",), **setup)


@pytest.fixture
def send(bot, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("bot.cli.send.load_config", lambda: bot.config)

    def send(files, *flags, channel="C1", pause=lambda: bot.runtime.drain()):
        monkeypatch.setattr(feed, "time", SimpleNamespace(sleep=lambda _: pause(), monotonic=feed.time.monotonic))
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        status = main(["send", "--channel", channel, *(str(tmp_path / name) for name in files), *flags])
        printed = capsys.readouterr()
        return status, printed.out if status == 0 or "--json" in flags else printed.err

    return send


def test_files_are_stored_or_refused_as_an_upload_is(bot, send):
    status, printed = send(clean_files())
    assert status == 0 and "stored as version 1" in printed and "stored as version 1" in bot.wait()
    assert (bot.store.draft(), bot.store.version().user) == (STORED, "glassplan send")
    status, printed = send({"demand.csv": "date,article,demand_t\n2027-03-11,JAR,-1"})
    assert status == 2 and "row 2" in printed and "row 2" in bot.wait()


def test_a_question_waits_in_the_channel_or_is_answered_by_its_flag(bot, send):
    bot.load(PLANT)
    status, printed = send(TWO_QUANTITIES, "--json")
    options, question = json.loads(printed)["options"], bot.wait()
    assert status == 5 and [each["label"] for each in options] == list(question.choices)
    assert send(TWO_QUANTITIES, *shlex.split(options[1]["flag"]))[0] == 0
    bot.wait()
    assert send(TWO_QUANTITIES)[0] == 5
    bot.press(bot.wait(), options[1]["label"])
    assert send(TWO_QUANTITIES)[0] == 0


def test_add_or_replace_can_be_answered_in_advance(bot, send):
    bot.load(steady_plant())
    status, printed = send(NEW_ORDER)
    assert status == 5 and "--add" in printed and "--replace" in printed
    assert send(NEW_ORDER, "--add")[0] == 0 and len(bot.store.draft().demand) == 61
    assert send(NEW_ORDER, "--replace")[0] == 0 and len(bot.store.draft().demand) == 1


@pytest.mark.parametrize("channel", ["X9", "#plant"])
def test_an_unknown_channel_stores_nothing(bot, send, channel):
    assert send(clean_files(), channel=channel)[0] == 7
    assert (bot.runtime.conversations(), bot.wait().posts) == ([], {})


def test_files_that_time_out_are_taken_back(bot, send):
    status, printed = send(clean_files(), "--timeout", "0.01", pause=lambda: None)
    assert status == 6 and "nothing was stored" in printed
    assert not bot.wait().posts and bot.store.version() is None


def test_without_a_bot_nothing_is_left_waiting(bot, send):
    bot.runtime.stop()
    status, printed = send(clean_files())
    assert status == 6 and "no bot is running" in printed
    bot.restart()
    assert inbox.waiting(bot.runtime.database) == 0


def test_a_wrong_data_folder_is_not_created(bot, send, tmp_path):
    bot.config = bot.config.model_copy(update={"data_dir": tmp_path / "elsewhere", "database_url": None})
    assert send(clean_files())[0] == 6 and not (tmp_path / "elsewhere").exists()


def test_files_over_the_limit_never_reach_the_inbox(send, monkeypatch):
    monkeypatch.setitem(LIMITS, "bytes", 100)
    status, printed = send(clean_files(), pause=lambda: pytest.fail("the files were handed over"))
    assert status == 2 and "The limit is" in printed
