from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy.exc import DBAPIError

from bot.store import mail, schema
from bot.store.intake import Intake
from bot.transport import Address, FileRef, Request
from tests.tasks import words


def post(database, slot, text=None, **how):
    with database.transaction() as connection:
        mail.enqueue(connection, "C1", mail.Post(Address("C1"), slot, text and words(text), **how))


def next_out(database):
    return next((mail.outgoing(database, item) for item in mail.due_outgoing(database).values()), None)


def test_copies_of_a_request_that_arrive_together_are_stored_once(database):
    requests = [Request(f"key {number // 4}", Address("C1")) for number in range(40)]
    with ThreadPoolExecutor(40) as threads:
        stored = list(threads.map(Intake(database).accept, requests))
    assert (stored.count(True), mail.waiting(database, schema.inbox)) == (10, 10)


def test_a_request_that_could_not_be_stored_is_not_acknowledged(database):
    schema.inbox.drop(database.engine)
    with pytest.raises(DBAPIError):
        Intake(database).accept(Request("key", Address("C1")))


def test_a_request_is_done_once_and_its_repeat_is_still_known(database):
    request = Request("key", Address("C1"))
    Intake(database).accept(request)
    item = mail.due_incoming(database)["C1"]
    with database.transaction() as connection:
        assert [mail.mark_done(connection, item) for _ in range(2)] == [True, False]
    assert not Intake(database).accept(request)
    assert mail.due_incoming(database) == {}


def test_text_that_has_no_utf8_is_still_accepted(database):
    Intake(database).accept(Request("key", Address("C1"), "why \ud83d\0", (FileRef("a\udce9.csv"),)))
    stored = mail.incoming(database, mail.due_incoming(database)["C1"]).request
    assert (stored.text, stored.files[0].name) == ("why ?\0", "a?.csv")


def test_a_request_that_is_put_off_holds_up_only_its_own_conversation(database):
    for key, conversation in enumerate(("C1", "C1", "C2")):
        Intake(database).accept(Request(str(key), Address(conversation)))
    mail.put_off(database, schema.inbox, mail.due_incoming(database)["C1"], 600)
    assert list(mail.due_incoming(database)) == ["C2"]


def test_an_answer_supersedes_its_progress_and_passes_that_of_others(database):
    post(database, "other", "10%", passing=True)
    post(database, "mine", "10%", passing=True)
    post(database, "mine", "answer")
    assert mail.waiting(database, schema.outbox) == 2
    assert next_out(database).post.message == words("answer")


def test_a_file_that_is_put_off_holds_up_only_its_thread(database):
    post(database, "plan", threaded=True, file_name="chart.png")
    post(database, "plan", threaded=True, file_name="plan.xlsx")
    post(database, "later", "answer")
    mail.put_off(database, schema.outbox, next_out(database).id, 600)
    assert next_out(database).slot == "later"


def test_messages_keep_their_order_until_one_is_stuck(database):
    post(database, "first", "one")
    post(database, "second", "two")
    first = next_out(database).id
    for _ in range(mail.STUCK_AFTER_ATTEMPTS - 1):
        mail.put_off(database, schema.outbox, first, 600)
    assert next_out(database) is None
    mail.put_off(database, schema.outbox, first, 600)
    assert next_out(database).slot == "second"
