"""Giving queued jobs to workers, taking them back from lost ones, and showing how each is going."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable

from bot.jobs.pool import Pool
from bot.jobs.task import TASKS
from bot.logs import log
from bot.render.voice import Voice
from bot.store import mail, queue
from bot.store.database import Database
from bot.store.queue import Job

MOST_ATTEMPTS = 3
GRACE_S = 30.0  # past a job's budget, before its worker counts as hung
SHOW_EVERY_S = 2.0


def waiting_order(jobs: list[Job]) -> list[Job]:
    """Queued jobs as they will start: quick ones first, then conversations in turn."""
    ahead = Counter(job.ticket.address.conversation for job in jobs if job.state == "running")
    turns = {}
    for job in jobs:
        if job.state == "queued":
            turns[job] = (not job.ticket.quick, ahead[job.ticket.address.conversation])
            ahead[job.ticket.address.conversation] += 1
    return sorted(turns, key=turns.__getitem__)


class Supervisor:
    def __init__(self, database: Database, pool: Pool, voice: Callable[[str], Voice]) -> None:
        self._database, self._pool, self._voice = database, pool, voice
        self._shown: dict[str, tuple[float, object, bool]] = {}

    def tick(self) -> None:
        for job in queue.active(self._database):
            self._check(job)
        self._start(queue.active(self._database))
        self._show(queue.active(self._database))

    def _check(self, job: Job) -> None:
        key = job.ticket.key
        if job.state == "queued":
            if job.cancelled:
                queue.end(self._database, key, job.attempts)
            return
        if time.time() > (job.started or 0) + job.ticket.seconds + GRACE_S:
            self._pool.kill(key)
        if self._pool.holds(key):
            return
        if job.attempts < MOST_ATTEMPTS:
            queue.release(self._database, key, job.attempts)
        else:
            log.error("job lost its worker on every attempt, reference %s", key)
            queue.end(self._database, key, job.attempts, error=key)

    def _start(self, jobs: list[Job]) -> None:
        free = self._pool.free()
        # One worker is kept for quick jobs, so no solve makes a what-if wait.
        for_solves = max(1, self._pool.size - 1) - sum(job.state == "running" and not job.ticket.quick for job in jobs)
        for job in waiting_order(jobs):
            if free and not job.cancelled and (job.ticket.quick or for_solves > 0) and queue.claim(self._database, job):
                self._pool.start(job.ticket.key, job.attempts + 1)
                free -= 1
                for_solves -= not job.ticket.quick

    def _show(self, jobs: list[Job]) -> None:
        positions = {job.ticket.key: place for place, job in enumerate(waiting_order(jobs), 1)}
        self._shown = {job.ticket.key: self._shown[job.ticket.key] for job in jobs if job.ticket.key in self._shown}
        for job in jobs:
            ticket = job.ticket
            state = positions.get(ticket.key), job.progress
            at, before, had_plan = self._shown.get(ticket.key, (-SHOW_EVERY_S, None, False))
            first_plan = job.progress is not None and not had_plan
            if not ticket.slot or state == before or (time.monotonic() - at < SHOW_EVERY_S and not first_plan):
                continue
            self._shown[ticket.key] = time.monotonic(), state, job.progress is not None
            message = self._voice(ticket.address.conversation).message(
                "queue.progress", job=job, position=state[0], waiting=TASKS[ticket.kind].waiting
            )
            with self._database.transaction() as connection:
                if queue.hold(connection, ticket.key):
                    post = mail.Post(ticket.address, ticket.slot, message, passing=True)
                    mail.enqueue(connection, ticket.address.conversation, post)
