"""Starting a worker process, talking to it and killing it. `bot.workers.worker` is the program that it runs."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, cast

import psutil

from bot import codec
from bot.commands.task import Control
from bot.logs import log
from bot.settings import variable
from bot.workers import worker
from bot.workers.attempt import WorkerLostError
from planning.processes import kill_descendants
from planning.result import Progress

_WAIT_S = 0.025
_SECRETS = {
    variable(name)
    for name in ("slack_bot_token", "slack_app_token", "slack_signing_secret", "database_url", "redis_url")
}
# Workers get a process group of their own, so that Ctrl-C reaches only the parent. On Windows, 0x200 is
# CREATE_NEW_PROCESS_GROUP.
_OWN_PROCESS_GROUP: dict[str, Any] = {"creationflags": 0x200} if sys.platform == "win32" else {"process_group": 0}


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
        environment = {name: value for name, value in os.environ.items() if name not in _SECRETS}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__, preparation, self._folder],
            env=environment | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            **_OWN_PROCESS_GROUP,
        )
        self.pid = self._process.pid
        self._to_worker = cast(IO[bytes], self._process.stdin)
        self._from_worker: SimpleQueue[list[str]] = SimpleQueue()
        threading.Thread(target=self._listen, args=[self._process.stdout], name="worker", daemon=True).start()
        threading.Thread(target=self._log_output, args=[self._process.stderr], name="worker-log", daemon=True).start()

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

    def _log_output(self, pipe: IO[bytes]) -> None:
        """Copy whatever the worker prints, including a crash in native code, to this process's log."""
        with pipe:
            for line in pipe:
                log.warning("worker %d: %s", self.pid, line.decode(errors="replace").rstrip())
