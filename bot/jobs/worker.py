"""Running one job, in whichever process was given it."""

from __future__ import annotations

import time

from bot import codec
from bot.jobs.task import TASKS
from bot.logs import log_failure
from bot.store import queue
from bot.store.database import Database
from planning.result import Progress

REPORT_EVERY_S = 0.5
ASK_EVERY_S = 0.1


def warm_up() -> None:
    """Load every kind of task and the compiled search, so that no request waits for either."""
    import bot.commands.router  # noqa: F401
    from planning import engines

    engines.warm_up()


def run_job(database: Database, key: str, attempt: int) -> None:
    job = queue.job(database, key)
    if job is None or job.state != "running" or job.attempts != attempt:
        return
    try:
        task = codec.load(TASKS[job.ticket.kind], queue.task_and_result(database, key)[0])
        result = codec.dump(task.run(_Control(database, key, attempt)))
    except Exception:
        queue.end(database, key, attempt, error=log_failure("job failed", job=key))
    else:
        queue.end(database, key, attempt, result=result)


class _Control:
    def __init__(self, database: Database, key: str, attempt: int) -> None:
        self._job = database, key, attempt
        self._reported = self._asked = -float("inf")
        self._stop = False

    def report(self, progress: Progress) -> None:
        if progress.total is not None and time.monotonic() - self._reported >= REPORT_EVERY_S:
            self._reported = time.monotonic()
            queue.report(*self._job, progress)

    def should_stop(self) -> bool:
        if not self._stop and time.monotonic() - self._asked >= ASK_EVERY_S:
            self._asked = time.monotonic()
            self._stop = not queue.wanted(*self._job)
        return self._stop
