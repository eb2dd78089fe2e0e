"""The running bot, which connects the inbox, the commands, the job queue, the workers and the outbox."""

from __future__ import annotations

import gc
import logging
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from functools import partial

from apscheduler.jobstores.base import JobLookupError
from apscheduler.schedulers.background import BackgroundScheduler

from bot.answering import work
from bot.answering.pool import Answering, InlineAnswering, run_to_the_end
from bot.answering.warm_up import load_converters
from bot.answering.work import Desk
from bot.history.retention import tidy
from bot.logs import GuardedStep
from bot.message import Message
from bot.messaging import schedules
from bot.messaging.burst import Burst
from bot.messaging.dispatcher import Dispatcher
from bot.messaging.inbox import InboxHandler
from bot.messaging.outbox import OutboxSender
from bot.messaging.poller import Poller
from bot.messaging.progress import ProgressMessages
from bot.metrics import ACCEPT_SECONDS, REQUESTS
from bot.render.renderer import Renderer, get_renderer
from bot.settings import Config
from bot.store import inbox, migrations, outbox, queue
from bot.store.clock import RisingClock, StoredTimers
from bot.store.database import Database
from bot.store.lock import Lock
from bot.store.move import move_conversation
from bot.store.plants import PlantStore, conversations
from bot.store.records import Preferences
from bot.transport import Request, Transport
from bot.workers.pool import Pool, ProcessPool
from bot.workers.supervisor import Supervisor
from planning.plant import Plant

SCHEDULES_EVERY_S = 20
TIDY_EVERY_S = 3600
STALLED_AFTER_S = 60
# Most of these only wait for an answering process. There are many, so that waiting files leave some for the questions.
INBOX_THREADS, OUTBOX_THREADS = 64, 16


def configured_pool(config: Config) -> Pool:
    """Return the Celery pool if Redis is configured, and otherwise a pool of local processes."""
    if config.redis_url:
        from bot.workers.celery_pool import CeleryPool  # imported here because Celery is an optional extra

        return CeleryPool(config)
    return ProcessPool(config)


def _warm_up() -> None:
    """Do now what the first answers would otherwise have to wait for."""
    load_converters()
    gc.freeze()  # going through all that is loaded, a full collection would hold up every thread for 0.2 s


class Runtime:
    """The bot behind any transport. It implements `Backend`.

    Creating it locks and migrates the database. Then either `start` its threads, or call `drain` to do the waiting work
    in the calling thread.

    Args:
        config: The operator's settings.
        transport: The chat system to answer through.
        clock: Returns the current time, in place of the computer's clock.
        pool: Makes the pool of workers.
        answering: Makes the place where commands run. By default they run in this process, with no limits.

    Raises:
        StoreError: The database cannot be used, or another bot is using it.
    """

    def __init__(
        self,
        config: Config,
        transport: Transport,
        *,
        clock: Callable[[], datetime] | None = None,
        pool: Callable[[Config], Pool] = configured_pool,
        answering: Callable[[Desk], Answering] = InlineAnswering,
    ) -> None:
        self.config = config
        self.database = database = Database(config)
        with ExitStack() as opened, database.explaining():
            opened.callback(database.close)
            self.lock = Lock(database)
            opened.callback(self.lock.release)
            with database.transaction() as connection:
                migrations.upgrade(connection)
            self._timers, self._clock = StoredTimers(database), clock or RisingClock(database)
            workers = pool(config)
            opened.callback(workers.close)
            self.answering = answering(Desk(database, config, transport))
            opened.callback(self.answering.close)
            self._opened = opened.pop_all()
        self.supervisor = Supervisor(database, workers, ProgressMessages(database, self.renderer).show)
        self._supervising = Poller(
            GuardedStep("supervising the queue", self._supervise), lambda: self.supervisor.is_clearing_a_worker
        )
        self._schedules: dict[str, GuardedStep] = {}
        self._burst = burst = Burst()
        answer = InboxHandler(
            database, config, self.answering, self._clock, self.renderer, burst, self._committed
        ).answer
        deliver = OutboxSender(database, transport, self.renderer, self._closed, self._draw).deliver
        self._inbox = Dispatcher(
            "inbox", partial(inbox.due, database), answer, INBOX_THREADS, burst, lambda: self.supervisor.has_quick_job
        )
        self._outbox = Dispatcher("outbox", partial(outbox.due, database), deliver, OUTBOX_THREADS, burst)
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})

    def start(self) -> None:
        """Start answering, solving, delivering and following schedules in background threads."""
        # APScheduler logs every run, and warns when it skips one because the last has not ended, which is what we want
        # it to do.
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        tidying = GuardedStep("tidying", lambda: tidy(self.database, self.config.retention_days, self._clock()))
        for step, seconds in (
            (GuardedStep("reading the schedules", self.run_schedules), SCHEDULES_EVERY_S),
            (tidying, TIDY_EVERY_S),
        ):
            self._scheduler.add_job(step, "interval", seconds=seconds, next_run_time=datetime.now(UTC))
        if isinstance(self.answering, InlineAnswering):
            self._scheduler.add_job(GuardedStep("warming up", _warm_up))
        self._scheduler.start()
        self._supervising.start()
        self._inbox.start()
        self._outbox.start()

    def stop(self) -> None:
        """Stop the threads and release the database. Unfinished work stays stored, and goes on at the next start."""
        with self._opened:
            if self._scheduler.running:
                self._scheduler.remove_all_jobs()  # APScheduler fails if it is stopped while it starts a job
                self._scheduler.shutdown()
            self._supervising.stop()
            self._inbox.begin_no_more()
            self._outbox.begin_no_more()
            self.answering.close()  # so that a hung request cannot hold up the stop
            self._inbox.stop()
            self._outbox.stop()

    def idle(self) -> bool:
        """Whether every request is answered and every reply delivered. A plan may still be settling.

        Work moves both ways between the inbox and the queue, and from there to the outbox. The first two are asked
        twice and the outbox last, so that an item that moves between two queries is not missed.
        """
        return not (
            queue.active(self.database)
            or inbox.waiting(self.database)
            or queue.active(self.database)
            or inbox.waiting(self.database)
            or outbox.waiting(self.database)
        )

    def drain(self) -> None:
        """Do all the waiting work in the calling thread, for a runtime that was not started."""
        while not self.idle():
            answered = self._inbox.step()
            self._supervise()
            if not (self._outbox.step() or answered):
                time.sleep(0.01)

    def run_schedules(self) -> None:
        """Send the scheduled requests that are due. A fault in one conversation does not stop the others."""
        self._schedules = {
            each: self._schedules.get(each) or GuardedStep(f"the schedule of {each}", partial(self._run_schedule, each))
            for each in self.conversations()
        }
        for schedule in self._schedules.values():
            schedule()

    def stalled(self) -> list[str]:
        """Name the loops of a started bot that have not completed a step for a while."""
        steps = self._supervising.step, self._inbox.polling, self._outbox.polling
        return [each.name for each in steps if time.monotonic() - each.succeeded > STALLED_AFTER_S]

    def store(self, conversation: str) -> PlantStore:
        """Open a conversation's store for reading. Changes must go through the inbox."""
        return PlantStore(self.database, conversation, "", self._clock())

    def accept(self, request: Request) -> bool:
        return self.accept_all([request]) == 1

    def note_arrival(self) -> None:
        self._burst.note(1)

    def accept_all(self, requests: Sequence[Request]) -> int:
        self._burst.note(0)  # a burst lasts until the last of it is stored
        with ACCEPT_SECONDS.time():
            stored = inbox.accept(self.database, requests)
        if stored:
            REQUESTS.inc(stored)
            self._inbox.wake()
        return stored

    def renderer(self, conversation: str) -> Renderer:
        try:
            chosen = self.store(conversation).get(Preferences)  # without its unit, which would load the plant's data
            return get_renderer(chosen.language or self.config.language, chosen.currency)
        except (ValueError, LookupError):  # even with damaged preferences, the bot must be able to apologise
            return get_renderer(self.config.language)

    def conversations(self) -> list[str]:
        return conversations(self.database)

    def plant(self, conversation: str) -> Plant | None:
        return run_to_the_end(self.answering, "questions", work.plant_for_form, conversation, self._clock())

    def home(self, visible: Mapping[str, str]) -> Message:
        return run_to_the_end(self.answering, "questions", work.build_home, dict(visible), self._clock())

    def move(self, old: str, new: str) -> None:
        move_conversation(self.database, old, new)

    def _supervise(self) -> None:
        self._burst.wait()
        if step := self._timers.follow():
            self.supervisor.follow_clock(step)
            for job in self._scheduler.get_jobs():  # APScheduler would wait for the time at which each was due
                with suppress(JobLookupError):
                    job.modify(next_run_time=datetime.now(UTC))
        self.supervisor.tick()

    def _draw(self, conversation: str, sketch: bytes) -> bytes:
        return run_to_the_end(self.answering, "files", work.draw_sketch, conversation, sketch, self._clock())

    def _committed(self) -> None:
        """Pass a turn's jobs and replies on at once."""
        self._supervising.wake()
        self._outbox.wake()

    def _run_schedule(self, conversation: str) -> None:
        for request in schedules.due(self.store(conversation), self.config, self._clock()):
            self.accept(request)

    def _closed(self, conversation: str) -> None:
        for request in schedules.on_closed(self.store(conversation), self._clock()):
            self.accept(request)
