"""The interface of a pool of workers, and the pool of worker processes on this machine."""

from __future__ import annotations

import logging
import threading
import time
from dataclasses import dataclass
from typing import Protocol

from bot.logs import GuardedStep, log_event, log_failure
from bot.settings import Config
from bot.store.database import Database
from bot.workers.attempt import run_job
from bot.workers.process import WorkerProcess

MOST_FAILED_STARTS = 3  # after this many in a row, jobs stop waiting for a worker
LONGEST_WARM_UP_S = 900.0
FIRST_PAUSE_S, LONGEST_PAUSE_S = 1.0, 60.0


class NoWorkersError(Exception):
    """There is no worker, and none is expected soon. `reference` finds the cause in the log."""

    def __init__(self, reference: str) -> None:
        super().__init__(reference)
        self.reference = reference


class Pool(Protocol):
    """A set of `size` workers that can run jobs. Only one thread may use a pool at a time."""

    size: int

    def free(self) -> int:
        """Return how many more jobs could start now. Call it often, because it also replaces dead workers.

        Raises:
            NoWorkersError: There is no worker, and none is expected soon.
        """

    def start(self, key: str, attempt: int) -> None:
        """Give that attempt at the job to a free worker, without waiting for it."""

    def holds(self, key: str) -> bool:
        """Whether a living worker has this job."""

    def kill(self, key: str) -> None:
        """Kill the worker that has this job, if there is one."""

    def close(self) -> None:
        """Release the pool's processes and connections."""


@dataclass
class _Worker:
    """A worker process and, while it has a job, the thread that connects it to the database."""

    process: WorkerProcess
    key: str = ""
    thread: threading.Thread | None = None

    @property
    def busy(self) -> bool:
        return self.thread is not None and self.thread.is_alive()


class ProcessPool:
    """A `Pool` of processes on this machine, which are started ahead of time so that no job waits for imports.

    Args:
        config: The settings, which give the number of workers and the database.
        preparation: The function that each worker calls first, as `module:function`.
    """

    def __init__(self, config: Config, preparation: str = "bot.workers.worker:warm_up") -> None:
        self.size, self._preparation = config.workers, preparation
        self._database = Database(config)
        self._workers: list[_Worker] = []
        self._warming: WorkerProcess | None = None
        self._failed_starts, self._next_start, self._reference = 0, 0.0, ""

    @property
    def warm(self) -> int:
        """How many workers are ready, whether busy or not."""
        return len(self._workers)

    def free(self) -> int:
        for worker in [worker for worker in self._workers if worker.process.exit_code is not None]:
            log_event("worker died", logging.WARNING, worker=worker.process.pid, status=worker.process.exit_code)
            self._drop(worker)
        self._grow()
        if self._failed_starts >= MOST_FAILED_STARTS and not self._workers:
            raise NoWorkersError(self._reference)
        return sum(not worker.busy for worker in self._workers)

    def start(self, key: str, attempt: int) -> None:
        worker = next(worker for worker in self._workers if not worker.busy)
        job = GuardedStep(f"job {key}", lambda: run_job(self._database, key, attempt, worker.process.perform))
        worker.key, worker.thread = key, threading.Thread(target=job, name=f"job-{key}", daemon=True)
        worker.thread.start()

    def holds(self, key: str) -> bool:
        return any(worker.busy and worker.key == key for worker in self._workers)

    def kill(self, key: str) -> None:
        for worker in [worker for worker in self._workers if worker.busy and worker.key == key]:
            self._drop(worker)

    def close(self) -> None:
        if self._warming:
            self._warming.kill()
        for worker in list(self._workers):
            self._drop(worker)
        self._database.close()

    def _grow(self) -> None:
        """Start missing workers one at a time, because the first fills the compilation cache for the others."""
        if process := self._warming:
            if process.warm:
                log_event("worker ready", worker=process.pid, seconds=round(time.monotonic() - process.started_at, 1))
                self._workers.append(_Worker(process))
                self._warming, self._failed_starts = None, 0
            elif process.exit_code is not None or time.monotonic() - process.started_at > LONGEST_WARM_UP_S:
                process.kill()
                self._note_failed_start(worker=process.pid, status=process.exit_code)
        elif len(self._workers) < self.size and time.monotonic() >= self._next_start:
            try:
                self._warming = WorkerProcess(self._preparation)
            except OSError:
                self._note_failed_start()

    def _note_failed_start(self, **fields: object) -> None:
        self._reference = log_failure("a worker could not start", **fields)
        self._next_start = time.monotonic() + min(FIRST_PAUSE_S * 2 ** min(self._failed_starts, 10), LONGEST_PAUSE_S)
        self._warming, self._failed_starts = None, self._failed_starts + 1

    def _drop(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        worker.process.kill()
        if worker.thread:
            worker.thread.join()
