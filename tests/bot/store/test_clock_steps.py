"""The computer's clock is set back or forward by an hour while the bot runs, or while it is stopped."""

import time
from contextlib import closing
from datetime import datetime, timedelta
from unittest.mock import Mock

import pytest

from bot import runtime
from bot.commands.ask import whatif
from bot.history.retention import tidy
from bot.messaging import schedules
from bot.ops.monitor import Health
from bot.store import inbox, outbox, queue
from bot.store.clock import LONGEST_WAIT_AFTER_START_S, RisingClock
from bot.store.lock import is_locked
from bot.transport import Address
from bot.workers.fairness import waiting_order
from tests.chat import InlinePool
from tests.fake_slack import wait_until
from tests.plants import small_plant
from tests.running import go_to
from tests.tasks import Scripted, Spare, submit, words

HOUR = 3600
pytestmark = pytest.mark.parametrize("step", [-HOUR, HOUR], ids=["back", "forward"])


class SettableTime:
    def __init__(self, monkeypatch):
        self.wall = self.steady = 0
        wall, steady = time.time, time.monotonic
        monkeypatch.setattr(time, "time", lambda: wall() + self.wall)
        monkeypatch.setattr(time, "monotonic", lambda: steady() + self.steady)

    def set_by(self, seconds):
        self.wall += seconds

    def pass_by(self, seconds):
        self.wall += seconds
        self.steady += seconds


class BusyPool(InlinePool):
    """Has as many free workers as the test says, and never finishes a job."""

    spare = 0

    def free(self):
        return self.spare

    def start(self, key, attempt):
        self.spare -= 1

    def holds(self, key):
        return True


@pytest.fixture
def clock(monkeypatch):
    return SettableTime(monkeypatch)


def put_off_a_request_and_a_post(chat, seconds):
    database = chat.runtime.database
    chat.runtime.accept(chat.request("help"))
    with database.transaction() as connection:
        outbox.enqueue(connection, "C1", outbox.Post(Address("C1"), "slot", words("answer")))
    for box in (inbox, outbox):
        box.put_off(database, box.due(database)["C1"], seconds)


def due(chat):
    chat.runtime._supervise()
    return [bool(box.due(chat.runtime.database)) for box in (inbox, outbox)]


def test_retries_keep_their_waits_and_ages_and_the_lock_is_held(make_chat, setup, clock, step):
    chat = make_chat(**setup)
    put_off_a_request_and_a_post(chat, 300)
    clock.set_by(step)
    assert due(chat) == [False, False]
    clock.pass_by(300)
    assert due(chat) == [True, True]
    assert all(300 <= box.longest_wait(chat.runtime.database) < 600 for box in (inbox, outbox))
    assert is_locked(chat.runtime.database)


def test_a_waiting_request_is_no_sign_of_ill_health(chat, clock, step):
    put_off_a_request_and_a_post(chat, 300)
    clock.set_by(step)
    chat.runtime._supervise()
    assert Health(chat.runtime, lambda: True).checks()["answering"]


def test_what_is_stored_just_after_the_step_is_not_moved(chat, clock, step):
    clock.set_by(step)
    put_off_a_request_and_a_post(chat, 300)
    assert due(chat) == [False, False] and inbox.longest_wait(chat.runtime.database) < 300
    clock.pass_by(300)
    assert due(chat) == [True, True]


def test_a_step_while_the_bot_is_stopped_delays_a_retry_by_a_minute_at_most(chat, clock, step):
    put_off_a_request_and_a_post(chat, 5)
    clock.set_by(step)
    chat.restart()
    clock.pass_by(LONGEST_WAIT_AFTER_START_S)
    assert due(chat) == [True, True]


def test_a_repeated_request_is_still_recognised(chat, clock, step):
    chat.runtime.accept(request := chat.request("status"))
    chat.wait()
    clock.set_by(step)
    tidy(chat.runtime.database, None, chat.now)
    assert not chat.runtime.accept(request)


def test_a_running_job_is_not_taken_for_hung_and_plants_keep_their_turns(make_chat, clock, step):
    chat = make_chat(pool=BusyPool)
    supervisor = chat.runtime.supervisor
    for conversation in ("C1", "C1", "C2"):
        submit(chat, Scripted(), conversation=conversation)
    supervisor._pool.spare = 1
    chat.runtime._supervise()
    clock.set_by(step)
    submit(chat, Scripted(), conversation="C3")
    chat.runtime._supervise()
    first, *others = queue.active(chat.runtime.database)
    assert (first.state, first.losses) == ("running", 0)
    order = waiting_order(others, supervisor._served)
    assert [job.ticket.address.conversation for job in order] == ["C2", "C1", "C3"]


def test_a_refinement_waits_its_ten_minutes_for_a_worker(make_chat, clock, step):
    chat = make_chat(pool=BusyPool)
    submit(chat, Spare())
    clock.set_by(step)
    for seconds, waits in ((0, True), (400, True), (201, False)):
        clock.pass_by(seconds)
        chat.runtime._supervise()
        assert any(not job.cancelled for job in queue.unfinished(chat.runtime.database)) == waits


def test_a_started_bot_goes_on_starting_jobs_and_reading_schedules(chat, clock, step, monkeypatch):
    class SetDatetime(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.fromtimestamp(time.time(), tz)

    for module in ("apscheduler.schedulers.base", "bot.runtime"):
        monkeypatch.setattr(f"{module}.datetime", SetDatetime)
    monkeypatch.setattr(runtime, "SCHEDULES_EVERY_S", 0.05)
    monkeypatch.setattr(runtime, "_warm_up", lambda: None)
    chat.runtime.run_schedules = reading = Mock()
    chat.runtime.start()
    wait_until(lambda: reading.called)
    clock.set_by(step)
    reading.reset_mock()
    submit(chat, Scripted())
    wait_until(lambda: "finished" in chat.reply and reading.call_count > 2, 30)


def test_a_morning_post_is_asked_for_under_one_key_so_it_runs_once(chat, step):
    go_to(chat, -1)
    chat.say("daily 06:30")
    go_to(chat, 0, 6, 31)
    moments = (chat.now, chat.now + timedelta(seconds=step), chat.now + timedelta(seconds=step + HOUR))
    keys = [request.key for now in moments for request in schedules.due(chat.store, chat.config, now)]
    assert len(keys) >= 2 and len(set(keys)) == 1


def test_no_change_is_dated_before_an_earlier_one_even_after_a_restart(chat, clock, step):
    now = RisingClock(chat.runtime.database)
    chat.now = now()
    chat.load(small_plant())
    clock.set_by(step)
    assert chat.now < now() < now()
    assert chat.now < RisingClock(chat.runtime.database)()
    clock.pass_by(2 * HOUR)
    assert now().timestamp() == pytest.approx(time.time(), abs=60)


def test_a_what_if_keeps_most_of_its_search_time(step):
    task = Mock(asked_at=time.time() - step, seconds=1.0)
    whatif.WhatIfTask.run(task, None)
    assert 1 - whatif.MOST_MADE_UP_S <= task.search.call_args.args[0] <= 1


def test_a_dead_host_and_its_lease_expire_whatever_the_clock_of_redis_does(group, step):
    from bot.settings import Config
    from bot.workers import celery_pool

    with closing(celery_pool.HostRegistry(Config(**group))) as registry:
        registry.announce("host", 1)
        registry.lease("job", 1, "host")
        redis = registry._redis
        for name in redis.scan_iter():  # this is how its keys look once its clock has been set
            redis.expire(name, redis.ttl(name) - step)
        registry.hosts(), registry.load()
        assert all(redis.ttl(name) <= celery_pool.LEASE_S for name in redis.scan_iter())
        registry.announce("host", 1)
        assert registry.hosts() == {"host": 1}
