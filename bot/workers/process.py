"""A worker process, from outside. `child` is its inside."""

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

_WAIT_S = 0.1
_SECRETS = {
    variable(name)
    for name in ("slack_bot_token", "slack_app_token", "slack_signing_secret", "database_url", "redis_url")
}
# Out of the terminal's process group, as Ctrl-C is the parent's to handle.
_OWN_PROCESS_GROUP: dict[str, Any] = {"creationflags": 0x200} if sys.platform == "win32" else {"process_group": 0}


class TaskError(Exception):
    """The task raised an exception. The text is its traceback."""


class WorkerProcess:
    """`preparation` names the function that it calls first, as `module:function`."""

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
        """Raises `TaskError` or `WorkerLostError`."""
        self._send("run", kind, task)
        try:
            return self._await_result(control)
        except TaskError:
            raise
        except Exception:
            self.kill()  # or its message would be taken for the next task's
            raise

    def kill(self) -> None:
        """With any solver that it started, and its temporary files."""
        if self.exit_code is None:
            with suppress(psutil.Error):
                psutil.Process(self.pid).suspend()  # or it could start a solver after its children were listed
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
        with suppress(OSError, ValueError):  # a dead worker shows in its answers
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
        """Whatever it prints, a crash in native code included, joins this process's log."""
        with pipe:
            for line in pipe:
                log.warning("worker %d: %s", self.pid, line.decode(errors="replace").rstrip())
