"""Warm worker processes on this machine."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Protocol

import psutil

from bot.jobs.worker import run_job, warm_up
from bot.settings import Config
from bot.store.database import Database


class Pool(Protocol):
    """Somewhere to run jobs. Only the supervisor calls it."""

    size: int

    def free(self) -> int:
        """How many more jobs could start now."""

    def start(self, key: str, attempt: int) -> None: ...

    def holds(self, key: str) -> bool:
        """Whether a living worker has this job."""

    def kill(self, key: str) -> None: ...

    def close(self) -> None: ...


class ProcessPool:
    def __init__(self, config: Config) -> None:
        self.size, self._config = config.workers, config
        self._workers: list[_Worker] = []

    def free(self) -> int:
        self._look()
        # One at a time: the first fills the compilation cache for the others.
        if len(self._workers) < self.size and all(worker.warm for worker in self._workers):
            self._workers.append(_Worker(self._config))
        return sum(worker.idle for worker in self._workers)

    def start(self, key: str, attempt: int) -> None:
        worker = next(worker for worker in self._workers if worker.idle)
        worker.job = key
        with suppress(OSError):  # a dead worker is found at the next look
            worker.pipe.send((key, attempt))

    def holds(self, key: str) -> bool:
        self._look()
        return any(worker.job == key for worker in self._workers)

    def kill(self, key: str) -> None:
        for worker in [worker for worker in self._workers if worker.job == key]:
            self._drop(worker)

    def close(self) -> None:
        for worker in list(self._workers):
            self._drop(worker)

    def _look(self) -> None:
        for worker in list(self._workers):
            try:
                if worker.pipe.poll():
                    worker.pipe.recv()
                    worker.warm, worker.job = True, None
            except (EOFError, OSError):
                self._drop(worker)

    def _drop(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        _kill_tree(worker.process.pid)
        worker.process.join()
        worker.pipe.close()


class _Worker:
    def __init__(self, config: Config) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(config, theirs), daemon=True)
        self.process.start()
        theirs.close()
        self.warm = False
        self.job: str | None = None

    @property
    def idle(self) -> bool:
        return self.warm and self.job is None


def _serve(config: Config, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    warm_up()
    database = Database(config)
    with suppress(EOFError, BrokenPipeError):
        while True:
            pipe.send("idle")
            run_job(database, *pipe.recv())


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _kill_tree(os.getpid())


def _kill_tree(pid: int | None) -> None:
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [*root.children(recursive=True), root]:
            with suppress(psutil.Error):
                process.kill()
