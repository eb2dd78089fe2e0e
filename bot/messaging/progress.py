"""The message that shows a job's place in the queue, and then its best plan so far.

Slack allows a workspace 50 edits a minute, and a job's answer is an edit too. Progress therefore has an allowance well
under that limit. Answers are charged to the allowance, and showing a job's first plan comes before other updates.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from bot.commands.task import TASKS
from bot.render.renderer import Renderer
from bot.store import outbox, queue
from bot.store.database import Database
from bot.store.queue import Job
from planning.result import Progress

EDITS_PER_MINUTE = 30
MOST_SAVED = 6  # the most unused edits that the allowance can build up
KEPT_FOR_FIRST_PLANS = 3  # of those, the edits that only a first plan may use
PROGRESS_EVERY_S = 2.0
POSITION_EVERY_S = 10.0


@dataclass(frozen=True)
class _JobStatus:
    position: int | None
    progress: Progress | None


class ProgressMessages:
    """Keeps every active job's message up to date, within the allowance of edits."""

    def __init__(
        self, database: Database, renderer: Callable[[str], Renderer], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._database, self._renderer, self._clock = database, renderer, clock
        self._shown: dict[str, tuple[float, _JobStatus | None]] = {}
        self._allowance, self._counted = float(MOST_SAVED), clock()

    def show(self, jobs: list[Job], waiting: list[Job]) -> None:
        """Post the updates that are due. `jobs` are all active jobs, and `waiting` the queued ones in order."""
        # The message of a background job already holds an answer, which progress must not replace.
        shown_jobs = (job for job in jobs if job.ticket.slot and not job.ticket.background)
        watched = {job.ticket.key: job for job in shown_jobs if job.ticket.kind in TASKS}
        self._settle_allowance(answered=self._shown.keys() - watched.keys())
        positions = {job.ticket.key: place for place, job in enumerate(waiting, 1)}
        edits = []
        for key, job in watched.items():
            status = _JobStatus(positions.get(key), job.progress)
            if key not in self._shown and not outbox.receipt(self._database, job.ticket.slot):
                self._post(job, status)  # a new message does not count as an edit
                continue
            at, shown = self._shown.setdefault(key, (-math.inf, None))
            if (reserve := self._reserve(status, at, shown)) is not None:
                edits.append(((reserve, job.state == "queued", at), job, status))
        for (reserve, *_), job, status in sorted(edits, key=lambda edit: edit[0]):
            if self._allowance >= reserve + 1:
                self._allowance -= 1
                self._post(job, status)

    def _settle_allowance(self, answered: set[str]) -> None:
        """Add the edits earned since the last call, and charge one for each job that was `answered`."""
        now = self._clock()
        earned = min(MOST_SAVED, self._allowance + (now - self._counted) * EDITS_PER_MINUTE / 60)
        self._allowance, self._counted = max(earned - len(answered), -EDITS_PER_MINUTE), now
        for key in answered:
            del self._shown[key]

    def _reserve(self, status: _JobStatus, at: float, shown: _JobStatus | None) -> int | None:
        """Return how many edits this update must leave for more urgent ones, or `None` if it is not due."""
        if status.progress and not (shown and shown.progress):
            return 0
        pause = POSITION_EVERY_S if status.position else PROGRESS_EVERY_S
        return KEPT_FOR_FIRST_PLANS if status != shown and self._clock() - at >= pause else None

    def _post(self, job: Job, status: _JobStatus) -> None:
        ticket = job.ticket
        self._shown[ticket.key] = self._clock(), status
        message = self._renderer(ticket.address.conversation).message(
            "queue.progress", job=job, position=status.position, waiting=TASKS[ticket.kind].waiting
        )
        with self._database.transaction() as connection:
            if queue.lock_if_active(connection, ticket.key):  # or else the update could overwrite the answer
                post = outbox.Post(ticket.address, ticket.slot, message, passing=True)
                outbox.enqueue(connection, ticket.address.conversation, post)
