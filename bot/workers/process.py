"""Starting a worker process, talking to it and killing it. `bot.workers.worker` is the program that it runs."""

from __future__ import annotations

import json
import shutil
import tempfile
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, cast

import psutil

from bot import codec
from bot.children import start_child
from bot.commands.task import Control
from bot.workers import worker
from bot.workers.attempt import WorkerLostError
from planning.processes import kill_descendants
from planning.result import Progress

_WAIT_S = 0.025


class TaskError(Exception):
    """The task raised an exception in the worker. The text is its traceback."""


class WorkerProcess:
    """A running worker process.

    Args:
        preparation: The function that the worker calls before it reports that it is `warm`, as `module:function`.
    """

    def __init__(self, preparation: str) -> None:
        self.started_at, self.warm = time.monotonic(), False
        self._folder = tempfile.mkdtemp(prefix="glassplan-worker-")
        self._process = start_child("worker", worker.__name__, preparation, self._folder)
        self.pid = self._process.pid
        self._to_worker = cast(IO[bytes], self._process.stdin)
        self._from_worker: SimpleQueue[list[str]] = SimpleQueue()
        threading.Thread(target=self._listen, args=[self._process.stdout], name="worker", daemon=True).start()

    @property
    def exit_code(self) -> int | None:
        return self._process.poll()

    def perform(self, kind: str, task: str, control: Control) -> str:
        """Run a stored task in the worker, and return its result as it is stored.

        Raises:
            TaskError: The task raised an exception.
            WorkerLostError: The worker or its solver died.
        """
        self._send("run", kind, task)
        try:
            return self._await_result(control)
        except TaskError:
            raise
        except Exception:
            self.kill()  # otherwise this task's result would be taken for the next task's
            raise

    def kill(self) -> None:
        """Kill the worker and any solver that it started, and delete its temporary files."""
        if self.exit_code is None:
            with suppress(psutil.Error):
                # Suspend it first, or it could start a solver after its children were listed.
                psutil.Process(self.pid).suspend()
            kill_descendants(self.pid)
            self._process.kill()
            self._process.wait()
        with suppress(OSError):
            self._to_worker.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _await_result(self, control: Control) -> str:
        stopping = False
        while True:
            match self._receive():
                case ["result", result]:
                    return result
                case ["failure", text]:
                    raise TaskError(text)
                case ["progress", progress]:
                    control.report(codec.load(Progress, progress))
                case ["solver died", text]:
                    raise WorkerLostError(text)
                case ["gone"]:
                    raise WorkerLostError(f"worker {self.pid} ended with status {self._process.wait()}")
            if not stopping and (stopping := control.should_stop()):
                self._send("stop")

    def _send(self, *words: str) -> None:
        with suppress(OSError, ValueError):  # if the worker is dead, `_listen` reports it
            worker.send(self._to_worker, *words)

    def _receive(self) -> list[str]:
        try:
            return self._from_worker.get(timeout=_WAIT_S)
        except Empty:
            return []

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(ValueError):  # half a line, from a worker killed while writing
            for line in pipe:
                if (message := json.loads(line)) == ["warm"]:
                    self.warm = True
                else:
                    self._from_worker.put(message)
        self._from_worker.put(["gone"])
