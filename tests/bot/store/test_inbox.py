from contextlib import closing

import pytest
from sqlalchemy.exc import DBAPIError

from bot.store import inbox, schema
from bot.store.database import Database
from bot.transport import Address, FileRef, Request


def test_copies_of_a_request_that_arrive_together_are_stored_once_and_in_order(database):
    requests = [Request(f"key {number // 4}", Address(f"C{number // 4}"), str(number)) for number in range(40)]
    assert [inbox.accept(database, requests[:30]), inbox.accept(database, requests)] == [8, 2]
    stored = [inbox.get(database, item).request.text for item in inbox.due(database).values()]
    assert stored == [str(number) for number in range(0, 40, 4)]


def test_a_request_is_stored_ahead_of_the_transactions_that_wait(tmp_path):
    with closing(Database(tmp_path / "file.db")) as database:
        schema.metadata.create_all(database.engine)
        with database._next_in_line:  # as when others wait for their turn to write
            assert inbox.accept(database, [Request("key", Address("C1"))]) == 1


def test_a_request_that_could_not_be_stored_is_not_acknowledged(database):
    schema.inbox.drop(database.engine)
    with pytest.raises(DBAPIError):
        inbox.accept(database, [Request("key", Address("C1"))])


def test_a_request_is_done_once_and_its_repeat_is_still_known(database):
    request = Request("key", Address("C1"))
    inbox.accept(database, [request])
    item = inbox.due(database)["C1"]
    with database.transaction() as connection:
        assert [inbox.mark_done(connection, item) for _ in range(2)] == [True, False]
    assert not inbox.accept(database, [request])
    assert inbox.due(database) == {}


def test_text_that_has_no_utf8_is_still_accepted(database):
    inbox.accept(database, [Request("key", Address("C1"), "why \ud83d\0", (FileRef("a\udce9.csv"),))])
    stored = inbox.get(database, inbox.due(database)["C1"]).request
    assert (stored.text, stored.files[0].name) == ("why ?\0", "a?.csv")


def test_a_request_that_is_put_off_holds_up_only_its_own_conversation(database):
    for key, conversation in enumerate(("C1", "C1", "C2")):
        inbox.accept(database, [Request(str(key), Address(conversation))])
    inbox.put_off(database, inbox.due(database)["C1"], 600)
    assert list(inbox.due(database)) == ["C2"]
