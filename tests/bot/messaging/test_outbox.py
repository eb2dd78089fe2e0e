import re
from unittest.mock import Mock

import pytest
from sqlalchemy import select, update
from sqlalchemy.exc import OperationalError

from bot.message import Button, Buttons, Message
from bot.messaging.outbox import GIVE_UP_AFTER_ATTEMPTS, OutboxSender, backoff
from bot.store import outbox, schema
from bot.transport import Address, Receipt, TryLaterError, UndeliverableError
from tests.tasks import words


def enqueue(chat, text=None, **how):
    with chat.runtime.database.transaction() as connection:
        outbox.enqueue(connection, "C1", outbox.Post(Address("C1"), "slot", text and words(text), **how), b"data")


def failing(chat, method, *errors):
    """Make the transport's next calls of that method raise these errors."""
    working, errors = getattr(chat, method), list(errors)

    def call(*arguments):
        if errors:
            raise errors.pop(0)
        return working(*arguments)

    setattr(chat, method, call)


def deliver_one(chat, on_closed=None):
    database = chat.runtime.database
    OutboxSender(database, chat, chat.runtime.renderer, on_closed, None).deliver(outbox.due(database)["C1"])


def test_a_reply_outlasts_faults_and_a_restart(bot):
    enqueue(bot, "answer")
    enqueue(bot, threaded=True, file_name="chart.png")
    failing(bot, "send", *[TryLaterError("down", 0)] * 3)
    deliver_one(bot)
    bot.restart()
    reply = bot.wait()
    assert (reply.text, reply.files) == ("answer", {"chart.png": b"data"})


def test_a_post_is_not_repeated_while_the_disk_is_full(chat, monkeypatch):
    enqueue(chat, "answer")
    with monkeypatch.context() as patch:
        patch.setattr(outbox, "mark_sent", Mock(side_effect=OperationalError("", (), OSError("disk is full"))))
        for _ in range(3):
            with pytest.raises(OperationalError):
                chat.wait()
    assert chat.wait().text == "answer"


def test_the_wait_is_the_one_asked_for_or_else_doubles_up_to_a_minute(chat, monkeypatch):
    monkeypatch.setattr(outbox.time, "time", lambda: 1000.0)
    enqueue(chat, "answer")
    failing(chat, "send", TryLaterError("429", 30))
    deliver_one(chat)
    assert chat.runtime.database.value(select(schema.outbox.c.not_before)) == 1030
    assert [backoff(TryLaterError("500"), attempts) for attempts in (0, 1, 2, 5000)] == [0.5, 1, 2, 60]


def test_an_edit_that_only_shows_progress_is_not_retried(chat):
    enqueue(chat, "10%", passing=True)
    deliver_one(chat)
    enqueue(chat, "20%", passing=True)
    failing(chat, "send", TryLaterError("429", 0))
    assert chat.wait().text == "10%"


@pytest.mark.parametrize(("attempts", "sent"), [(0, "answer"), (GIVE_UP_AFTER_ATTEMPTS, "")])
def test_a_post_is_given_up_only_when_both_old_and_often_tried(chat, attempts, sent):
    enqueue(chat, "answer")
    chat.runtime.database.change(update(schema.outbox).values(at=0, attempts=attempts))
    failing(chat, "send", TryLaterError("down", 0))
    assert chat.wait().text == sent


@pytest.mark.parametrize("method", ["send", "upload"])
def test_a_post_that_fails_unexpectedly_leaves_a_reference(chat, caplog, method):
    enqueue(chat, "answer")
    enqueue(chat, threaded=True, file_name="chart.png")
    failing(chat, method, KeyError("bug"))
    reply = chat.wait()
    assert re.findall(r"reference \W?([0-9a-f]{8})", reply.text)[0] in caplog.text
    assert ("answer" in reply.text.splitlines(), bool(reply.files)) == (method == "upload", method == "send")


def test_a_failing_apology_is_not_apologised_for(chat):
    enqueue(chat, "answer")
    failing(chat, "send", KeyError("bug"), KeyError("bug"))
    assert chat.wait().posts == {}


def test_a_closed_conversation_is_reported(chat):
    closed = []
    enqueue(chat, "answer")
    failing(chat, "send", UndeliverableError("is_archived"))
    deliver_one(chat, closed.append)
    assert (closed, chat.runtime.idle()) == (["C1"], True)


@pytest.mark.parametrize(("landed", "buttons"), [("C1", {"Apply": "apply 2"}), ("D1", {})])
def test_a_continuation_keeps_its_buttons_only_in_its_own_conversation(bot, landed, buttons):
    send = bot.send
    bot.send = lambda *arguments: Receipt(landed, send(*arguments).id)
    enqueue(bot, "first")
    rest = words("second") + Message((Buttons((Button("Apply", "apply 2"),)),))
    with bot.runtime.database.transaction() as connection:
        outbox.enqueue(connection, "C1", outbox.Post(Address("C1"), "slot", rest, threaded=True))
    reply = bot.wait()
    assert "second" in reply
    assert reply.buttons == buttons


def test_a_post_that_is_refused_for_its_content_is_apologised_for_and_closes_nothing(chat):
    closed = []
    enqueue(chat, "answer")
    failing(chat, "send", UndeliverableError("msg_too_long", closed=False))
    deliver_one(chat, closed.append)
    assert closed == [] and "could not send" in chat.wait()
