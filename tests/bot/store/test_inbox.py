from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy.exc import DBAPIError

from bot.store import inbox, schema
from bot.store.inbox import InboxWriter
from bot.transport import Address, FileRef, Request


def test_copies_of_a_request_that_arrive_together_are_stored_once(database):
    requests = [Request(f"key {number // 4}", Address("C1")) for number in range(40)]
    with ThreadPoolExecutor(40) as threads:
        stored = list(threads.map(InboxWriter(database).accept, requests))
    assert (stored.count(True), inbox.waiting(database)) == (10, 10)


def test_a_request_that_could_not_be_stored_is_not_acknowledged(database):
    schema.inbox.drop(database.engine)
    with pytest.raises(DBAPIError):
        InboxWriter(database).accept(Request("key", Address("C1")))


def test_a_request_is_done_once_and_its_repeat_is_still_known(database):
    request = Request("key", Address("C1"))
    InboxWriter(database).accept(request)
    item = inbox.due(database)["C1"]
    with database.transaction() as connection:
        assert [inbox.mark_done(connection, item) for _ in range(2)] == [True, False]
    assert not InboxWriter(database).accept(request)
    assert inbox.due(database) == {}


def test_text_that_has_no_utf8_is_still_accepted(database):
    InboxWriter(database).accept(Request("key", Address("C1"), "why \ud83d\0", (FileRef("a\udce9.csv"),)))
    stored = inbox.get(database, inbox.due(database)["C1"]).request
    assert (stored.text, stored.files[0].name) == ("why ?\0", "a?.csv")


def test_a_request_that_is_put_off_holds_up_only_its_own_conversation(database):
    for key, conversation in enumerate(("C1", "C1", "C2")):
        InboxWriter(database).accept(Request(str(key), Address(conversation)))
    inbox.put_off(database, inbox.due(database)["C1"], 600)
    assert list(inbox.due(database)) == ["C2"]
