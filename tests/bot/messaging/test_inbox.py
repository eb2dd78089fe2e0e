import re
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
from sqlalchemy import update

from bot.answering import work
from bot.commands.turn import CommandError, TurnChanges
from bot.messaging import inbox, schedules
from bot.store import schema
from bot.transport import Address, Request, TryLaterError
from planning.files.draft import Draft
from tests.fake_slack import wait_until
from tests.plants import small_plant
from tests.tasks import Scripted, submit, words


class Killed(BaseException):
    """Stands in for SIGKILL. Nothing catches it, so the database is left as a kill would leave it."""


def logged_reference(reply, caplog):
    [reference] = re.findall(r"\b[0-9a-f]{8}\b", reply.text)
    return next(record for record in caplog.records if reference in record.getMessage())


def change(turn):
    turn.store.add_version(Draft.of(small_plant()), "set", turn.request.text)
    turn.post(words(f"changed by {turn.request.text}"))


def test_a_request_accepted_before_a_restart_is_answered_once(bot):
    request = bot.request("help")
    bot.runtime.accept(request)
    bot.restart()
    assert not bot.runtime.accept(request)
    assert len(bot.wait().posts) == 1


def test_a_kill_while_storing_leaves_no_half_and_the_request_runs_again(bot, monkeypatch):
    def commit_and_die(turn, connection, commit=TurnChanges.commit):
        commit(turn, connection)
        raise Killed

    monkeypatch.setattr(work, "route", change)
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(TurnChanges, "commit", commit_and_die)
        bot.say("ana")
    assert bot.store.versions() == []
    bot.restart()
    assert bot.wait().text == "changed by ana"
    assert len(bot.store.versions()) == 1


def test_a_request_that_kills_the_bot_is_given_up_and_the_next_is_answered(bot, monkeypatch, caplog):
    def route(turn):
        if turn.request.text == "poison":
            raise Killed
        change(turn)

    monkeypatch.setattr(work, "route", route)
    for text in ("poison", "bia"):
        bot.runtime.accept(bot.request(text))
    for _ in range(inbox.MOST_CRASHES):
        with pytest.raises(Killed):
            bot.wait()
        bot.restart()
    reply = bot.wait()
    assert "changed by bia" in reply
    assert "given up" in logged_reference(reply, caplog).getMessage()


def test_a_failure_stores_nothing_and_gives_a_reference_that_is_in_the_log(bot, monkeypatch, caplog):
    monkeypatch.setattr(work, "route", lambda turn: change(turn) or 1 / 0)
    assert logged_reference(bot.say("ana"), caplog).exc_info[0] is ZeroDivisionError
    assert bot.store.versions() == []


def test_a_refusal_that_cannot_be_worded_is_still_answered(chat, monkeypatch, caplog):
    def route(turn):
        raise CommandError("general.no_such_macro")

    monkeypatch.setattr(work, "route", route)
    assert logged_reference(chat.say("help"), caplog).exc_info[0] is AttributeError


@pytest.mark.parametrize(
    ("table", "column"), [("inbox", "body"), ("jobs", "body"), ("jobs", "task"), ("documents", "body")]
)
def test_a_stored_item_that_no_longer_loads_is_answered_and_blocks_nothing(chat, caplog, table, column):
    chat.load(small_plant())
    submit(chat, Scripted())
    chat.runtime.accept(chat.request("status"))
    chat.runtime.database.change(update(getattr(schema, table)).values({column: '{"language": 1, "acts": 1}'}))
    references = re.findall(r"\b[0-9a-f]{8}\b", chat.wait().text)
    assert references and all(reference in caplog.text for reference in references)
    assert "solve" in chat.say("help", conversation="C2")


def test_a_task_of_a_kind_that_is_gone_is_answered(chat, monkeypatch, caplog):
    submit(chat, Scripted())
    monkeypatch.delitem(work.TASKS, Scripted.kind)
    assert logged_reference(chat.wait(), caplog).exc_info[0] is KeyError


@pytest.mark.parametrize(("faults", "answer"), [(inbox.MOST_POSTPONEMENTS, "history"), (10**6, "reference")])
def test_a_request_waits_for_the_chat_system_but_not_for_ever(chat, faults, answer):
    calls = count()

    def admit(request):
        if next(calls) < faults:
            raise TryLaterError("busy", 0)
        return "ana"

    chat.admit = admit
    assert answer in chat.say("help")


def test_a_long_wait_for_the_chat_system_is_told_of_at_once(chat, monkeypatch):
    waits = [60, 60]

    def admit(request):
        if waits:
            raise TryLaterError("busy", waits.pop())
        return "ana"

    monkeypatch.setattr(inbox.inbox, "put_off", lambda *_: None)
    chat.admit = admit
    reply = chat.say("help")
    assert reply.text.count("I cannot answer yet") == 1 and "history" in reply


def test_planners_who_change_one_plant_at_once_lose_no_change(bot, monkeypatch):
    monkeypatch.setattr(work, "route", change)
    bot.runtime.start()
    with ThreadPoolExecutor(6) as threads:
        threads.map(bot.runtime.accept, [bot.request(f"user{number}") for number in range(12)])
    wait_until(bot.runtime.idle)
    assert {version.note for version in bot.store.versions()} == {f"user{number}" for number in range(12)}


def test_a_failing_schedule_stops_no_other_and_is_logged_once(chat, monkeypatch, caplog):
    def due(store, config, now):
        if store.conversation == "C1":
            raise ValueError("broken")
        return [Request("once", Address(store.conversation), "help", source="schedule")]

    monkeypatch.setattr(schedules, "due", due)
    for conversation in ("C1", "C2"):
        chat.load(small_plant(), conversation)
    assert [len(chat.tick().posts) for _ in range(3)] == [1, 0, 0]
    assert caplog.text.count("the schedule of C1 failed") == 1
