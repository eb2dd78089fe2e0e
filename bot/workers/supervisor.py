"""Giving queued jobs to workers, and taking them back from workers that die, hang or ignore a cancel."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass

from bot.logs import log_event, log_failure
from bot.metrics import JOBS
from bot.store import inbox, queue
from bot.store.database import Database
from bot.store.queue import Job
from bot.workers.fairness import must_give_way, next_background_job, next_job, waiting_order
from bot.workers.pool import NoWorkersError, Pool

MOST_LOSSES = 3  # a job is given up once this many of its workers have died or hung
MOST_ATTEMPTS = 10  # This higher limit also counts restarts of the bot, in case the job is what causes them.
GRACE_S = 30.0  # how long a job may overrun its budget before its worker counts as hung
CANCEL_GRACE_S = 5.0
LONGEST_PROMISE_S = 600.0  # a refinement that has waited this long for a spare worker is called off


@dataclass
class _Deadline:
    """The monotonic time by which a running job must end."""

    at: float
    started_here: bool  # false if the job was already running when the bot started


class Supervisor:
    """Moves jobs through the queue. Call `tick` several times a second.

    Args:
        database: The database with the job queue.
        pool: The workers.
        show_progress: Called on each tick with all active jobs, and the queued ones in their order.
    """

    def __init__(self, database: Database, pool: Pool, show_progress: Callable[[list[Job], list[Job]], None]) -> None:
        self._database, self._pool = database, pool
        self._show_progress = show_progress
        self._deadlines: dict[str, _Deadline] = {}
        self._served: dict[str, float] = {}
        self.workers = 0  # how many are warm, whether busy or not
        self.has_no_workers = False
        self.has_quick_job = False
        self.is_clearing_a_worker = False  # whether a background job is giving way

    def tick(self) -> None:
        """Check on the running jobs, start as many queued ones as may start, and show their progress."""
        jobs = queue.unfinished(self._database)
        if sum(self._check(job) for job in jobs):
            jobs = queue.unfinished(self._database)
        self._clear_the_way(jobs)
        if self._start(jobs):
            jobs = queue.unfinished(self._database)
        self.has_quick_job = any(job.ticket.quick for job in jobs)
        self._show_progress(jobs, waiting_order(jobs, self._served))
        self._deadlines = {key: self._deadlines[key] for job in jobs if (key := job.ticket.key) in self._deadlines}
        busy = {job.ticket.address.conversation for job in jobs}
        self._served = {conversation: at for conversation, at in self._served.items() if conversation in busy}

    def follow_clock(self, step: float) -> None:
        """Keep the conversations' turns in order when the clock has been set by `step` seconds."""
        self._served = {conversation: at + step for conversation, at in self._served.items()}

    def _clear_the_way(self, jobs: list[Job]) -> None:
        """Stop the background jobs that are in another job's way."""
        running = [job for job in jobs if job.ticket.background and job.state == "running"]
        in_the_way = [job for job in running if job.yielding or must_give_way(job, jobs)]
        for job in in_the_way:
            if not job.yielding:
                queue.ask_to_yield(self._database, job)
        self.is_clearing_a_worker = bool(in_the_way)

    def _check(self, job: Job) -> bool:
        """End the job or put it back in the queue if that is needed. Return whether its state changed."""
        if job.state == "running":
            return self._check_running(job)
        if job.cancelled:
            queue.end(self._database, job.ticket.key, job.attempts)
        elif job.ticket.is_unasked and job.attempts >= MOST_ATTEMPTS:  # many short runs of the bot, which is no fault
            queue.end(self._database, job.ticket.key, job.attempts, error="restarts")
        elif job.losses >= MOST_LOSSES or job.attempts >= MOST_ATTEMPTS:
            self._abandon(job, log_failure("job given up", job=job.ticket.key, attempts=job.attempts))
        elif job.ticket.background and job.ticket.slot and time.time() - job.queued > LONGEST_PROMISE_S:
            with self._database.transaction() as connection:
                queue.cancel(connection, job.ticket.key)
        else:
            return False
        return True

    def _check_running(self, job: Job) -> bool:
        """Put the job back in the queue if its worker has died or overrun. Return whether it had."""
        key, now = job.ticket.key, time.monotonic()
        deadline = self._deadlines.setdefault(key, _Deadline(now + job.ticket.seconds + GRACE_S, started_here=False))
        if job.cancelled or job.yielding:
            deadline.at = min(deadline.at, now + CANCEL_GRACE_S)
        if now > deadline.at:
            log_event("job overran, so its worker is killed", logging.WARNING, job=key)
            self._pool.kill(key)
        elif self._pool.holds(key):
            return False
        if queue.release(self._database, key, job.attempts, lost=deadline.started_here):
            usual = job.ticket.is_unasked and not deadline.started_here  # the bot never waits for these when it stops
            level = logging.INFO if usual else logging.WARNING
            log_event("job back in the queue", level, job=key, attempt=job.attempts)
            JOBS.labels("interrupted").inc()
            self._check(queue.job(self._database, key) or job)
        return True

    def _start(self, jobs: list[Job]) -> bool:
        """Give waiting jobs to the free workers. Return whether any job changed state."""
        waiting, running = waiting_order(jobs, self._served), [job for job in jobs if job.state == "running"]
        before = len(waiting)
        try:
            free = self._pool.free()
        except NoWorkersError as error:
            self.workers, self.has_no_workers = 0, True
            stranded = [job for job in jobs if job.state == "queued" and not job.cancelled]
            for job in stranded:
                self._abandon(job, error.reference)
            return bool(stranded)
        self.workers, self.has_no_workers = free + len(running), False
        for _ in range(free):
            if chosen := next_job(waiting, running, self._pool.size):
                waiting.remove(chosen)
                running.append(chosen)
                self._begin(chosen)
        started = before - len(waiting)
        # An answer that is being worded needs a core too.
        if free > started and (spare := next_background_job(jobs)) and not inbox.due(self._database):
            self._begin(spare)
            return True
        return started > 0

    def _begin(self, job: Job) -> None:
        ticket = job.ticket
        if queue.claim(self._database, job):
            log_event("job started", job=ticket.key, kind=ticket.kind, attempt=job.attempts + 1)
            JOBS.labels("started").inc()
            if not ticket.background:
                self._served[ticket.address.conversation] = time.time()
            self._deadlines[ticket.key] = _Deadline(time.monotonic() + ticket.seconds + GRACE_S, started_here=True)
            self._pool.start(ticket.key, job.attempts + 1)

    def _abandon(self, job: Job, reference: str) -> None:
        JOBS.labels("abandoned").inc()
        queue.end(self._database, job.ticket.key, job.attempts, error=reference)
