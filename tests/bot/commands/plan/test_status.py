"""Who may cancel which job. Each request is handled before the queued job can start."""

import pytest

from bot.store import queue
from tests.plants import small_plant
from tests.tasks import Scripted, submit


@pytest.fixture
def chat(make_chat):
    chat = make_chat(planners=("ana",))
    submit(chat, Scripted(), user="bia")
    return chat


@pytest.mark.parametrize("words", ["", "all", "{key}"])
@pytest.mark.parametrize(("user", "cancels"), [("bia", True), ("ana", True), ("bob", False)])
def test_a_job_is_cancelled_only_by_its_owner_or_a_planner(chat, words, user, cancels):
    [job] = queue.active(chat.runtime.database)
    reply = chat.say("cancel " + words.format(key=job.ticket.key), user=user)
    assert ("cancelled: None" in reply, "finished" in reply) == (cancels, not cancels)
    assert ("Only this plant's planners" in reply) == (not cancels)


@pytest.mark.parametrize("words", ["", "all", "{key}"])
def test_a_job_cannot_be_cancelled_from_another_conversation(chat, words):
    [job] = queue.active(chat.runtime.database)
    reply = chat.say("cancel " + words.format(key=job.ticket.key), conversation="C2")
    assert "nothing to cancel" in reply
    assert "finished" in reply


def test_cancelling_an_order_is_offered_as_a_change_to_the_data(make_chat):
    chat = make_chat()
    chat.load(small_plant())
    reply = chat.say("cancel the order for WINE")
    assert chat.store.version().number == 1
    chat.press(reply, "Record it")
    assert {row.article for row in chat.store.draft().demand if row.demand_t} == {"JAR", "BEER"}
