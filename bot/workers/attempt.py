"""One attempt at a job: from the stored task to the stored outcome."""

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

Perform = Callable[[str, str, Control], str]


class WorkerLostError(Exception):
    """The process that ran the task, or its solver, is gone. Another may do better."""


def run_job(database: Database, key: str, attempt: int, perform: Perform = perform) -> None:
    """If this leaves the job running, the supervisor finds that nobody holds it."""
    job = queue.job(database, key)
    if job is None or job.state != "running" or job.attempts != attempt:
        return
    try:
        result = perform(
            job.ticket.kind, queue.task_and_result(database, key)[0], _StoredControl(database, key, attempt)
        )
    except (WorkerLostError, OperationalError) as error:
        log_event("job cut short", job=key, attempt=attempt, cause=error)
    except Exception:
        queue.end(database, key, attempt, error=log_failure("job failed", job=key, kind=job.ticket.kind))
    else:
        queue.end(database, key, attempt, result=result)


class _StoredControl:
    """A database that is briefly away does not stop the solve."""

    def __init__(self, database: Database, key: str, attempt: int) -> None:
        self._job = database, key, attempt
        self._reported = self._asked = -math.inf
        self._stop = False

    def report(self, progress: Progress) -> None:
        if progress.total is not None and time.monotonic() - self._reported >= REPORT_EVERY_S:
            self._reported = time.monotonic()
            with suppress(OperationalError):
                queue.report(*self._job, progress)

    def should_stop(self) -> bool:
        if not self._stop and time.monotonic() - self._asked >= ASK_EVERY_S:
            self._asked = time.monotonic()
            with suppress(OperationalError):
                self._stop = not queue.wanted(*self._job)
        return self._stop
