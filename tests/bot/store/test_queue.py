from concurrent.futures import ThreadPoolExecutor

import pytest

from bot.store import inbox, queue
from bot.transport import Address
from planning.result import Progress


@pytest.fixture
def job(database):
    with database.transaction() as connection:
        queue.add(connection, queue.Ticket("key", "solve", Address("C1"), "ana", 10, False, "slot"), "{}")
    return queue.job(database, "key")


def test_a_job_is_claimed_once(database, job):
    with ThreadPoolExecutor(6) as threads:
        assert sum(threads.map(lambda _: queue.claim(database, job), range(6))) == 1


def test_a_result_is_stored_once(database, job):
    queue.claim(database, job)
    for result in ("first", "second"):
        queue.end(database, "key", 1, result=result)
    assert queue.task_and_result(database, "key")[1] == "first"
    assert inbox.waiting(database) == 1


def test_a_worker_that_was_given_up_for_lost_can_change_nothing(database, job):
    queue.claim(database, job)
    queue.release(database, "key", 1, lost=True)
    queue.claim(database, queue.job(database, "key"))
    queue.report(database, "key", 1, Progress(1, 5))
    queue.end(database, "key", 1, result="late")
    assert not queue.release(database, "key", 1, lost=True)
    now = queue.job(database, "key")
    assert (now.state, now.attempts, now.losses, now.progress) == ("running", 2, 1, None)
    assert (queue.wanted(database, "key", 1), queue.wanted(database, "key", 2)) == (False, True)
