"""One attempt at a job: load its task, have it performed, and store the outcome."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress

from sqlalchemy.exc import OperationalError

from bot.commands.task import Control, perform
from bot.logs import log_event, log_failure
from bot.store import queue
from bot.store.database import Database
from planning.result import Progress

REPORT_EVERY_S = 1.0
ASK_EVERY_S = 0.2
BACKGROUND_ASK_EVERY_S = 0.02  # a what-if may be waiting for this worker

Perform = Callable[[str, str, Control], str]


class WorkerLostError(Exception):
    """The process that ran the task, or its solver, has died. The job is worth trying again."""


def run_job(database: Database, key: str, attempt: int, perform: Perform = perform) -> None:
    """Run one attempt at a job, unless a later attempt has replaced it.

    If the worker is lost, the job is left in the state `running`. The supervisor then sees that no worker has it, and
    queues it again.

    Args:
        database: The database with the job queue.
        key: The job's key.
        attempt: The number of this attempt.
        perform: Runs a stored task and returns its stored result. By default it runs in this process.
    """
    job = queue.job(database, key)
    if job is None or job.state != "running" or job.attempts != attempt:
        return
    control = _StoredControl(database, key, attempt, BACKGROUND_ASK_EVERY_S if job.ticket.background else ASK_EVERY_S)
    try:
        result = perform(job.ticket.kind, queue.task_and_result(database, key)[0], control)
    except (WorkerLostError, OperationalError) as error:
        log_event("job cut short", job=key, attempt=attempt, cause=error)
    except Exception:
        queue.end(database, key, attempt, error=log_failure("job failed", job=key, kind=job.ticket.kind))
    else:
        queue.end(database, key, attempt, result=result)


class _StoredControl:
    """A `Control` that works through the job's row. A brief outage of the database does not stop the task."""

    def __init__(self, database: Database, key: str, attempt: int, ask_every_s: float) -> None:
        self._job, self._ask_every_s = (database, key, attempt), ask_every_s
        self._reported = self._asked = -math.inf
        self._stop = False

    def report(self, progress: Progress) -> None:
        if progress.total is not None and time.monotonic() - self._reported >= REPORT_EVERY_S:
            self._reported = time.monotonic()
            with suppress(OperationalError):
                queue.report(*self._job, progress)

    def should_stop(self) -> bool:
        if not self._stop and time.monotonic() - self._asked >= self._ask_every_s:
            self._asked = time.monotonic()
            with suppress(OperationalError):
                self._stop = not queue.wanted(*self._job)
        return self._stop
