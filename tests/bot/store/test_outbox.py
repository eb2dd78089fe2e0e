from bot.store import outbox
from bot.transport import Address
from tests.tasks import words


def post(database, slot, text=None, **how):
    with database.transaction() as connection:
        outbox.enqueue(connection, "C1", outbox.Post(Address("C1"), slot, text and words(text), **how))


def next_out(database):
    return next((outbox.get(database, item) for item in outbox.due(database).values()), None)


def test_an_answer_supersedes_its_progress_and_passes_that_of_others(database):
    post(database, "other", "10%", passing=True)
    post(database, "mine", "10%", passing=True)
    post(database, "mine", "answer")
    assert outbox.waiting(database) == 2
    assert next_out(database).post.message == words("answer")


def test_a_file_that_is_put_off_holds_up_only_its_thread(database):
    post(database, "plan", threaded=True, file_name="chart.png")
    post(database, "plan", threaded=True, file_name="plan.xlsx")
    post(database, "later", "answer")
    outbox.put_off(database, next_out(database).id, 600)
    assert next_out(database).slot == "later"


def test_messages_keep_their_order_until_one_is_stuck(database):
    post(database, "first", "one")
    post(database, "second", "two")
    first = next_out(database).id
    for _ in range(outbox.STUCK_AFTER_ATTEMPTS - 1):
        outbox.put_off(database, first, 600)
    assert next_out(database) is None
    outbox.put_off(database, first, 600)
    assert next_out(database).slot == "second"
