"""The program that a worker process runs. It has no database and no secrets, and it ends when its parent does.

It talks to its parent over standard input and output, in JSON lists, one a line. The parent sends `run` with a task's
kind and data, or `stop`. The worker sends `warm` once it is ready. For each task it then sends any number of `progress`
lines, followed by `result`, `failure` or `solver died`.
"""

from __future__ import annotations

import faulthandler
import gc
import json
import os
import pkgutil
import shutil
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, NoReturn

import psutil

from bot import codec
from bot.children import ANSWERING_NICENESS, SOLVING_NICENESS, lower_priority, private_pipes
from bot.commands.task import TASKS, perform
from planning.engines.mip.solvers import SolverError
from planning.processes import kill_descendants
from planning.result import Progress


def warm_up() -> None:
    """Load every kind of task and the compiled search, so that no request waits for either."""
    from planning import engines

    load_tasks()
    engines.warm_up()
    gc.freeze()  # a full collection would otherwise go through all that is loaded, in the middle of some search


def load_tasks() -> None:
    """Import every kind of task, and build what converts it and its result."""
    import bot.commands.ask.settle
    import bot.commands.router  # noqa: F401

    for task in TASKS.values():
        codec.prepare(task, task.returns)


def send(pipe: IO[bytes], *words: str) -> None:
    """Write one line of the protocol."""
    pipe.write(json.dumps(words).encode() + b"\n")
    pipe.flush()


class _Parent:
    """The worker's connection to its parent. It implements `Control` for the running task."""

    def __init__(self, folder: str) -> None:
        self._from_parent, self._to_parent = private_pipes()
        self.tasks: SimpleQueue[list[str]] = SimpleQueue()
        self._folder, self._stop, self._sending = folder, threading.Event(), threading.Lock()
        threading.Thread(target=self._listen, daemon=True).start()

    def tell(self, *words: str) -> None:
        try:
            with self._sending:
                send(self._to_parent, *words)
        except OSError:
            self._exit()

    def report(self, progress: Progress) -> None:
        self.tell("progress", codec.dump(progress))

    def should_stop(self) -> bool:
        return self._stop.is_set()

    def _listen(self) -> None:
        with suppress(OSError, ValueError):  # half a line, from a parent killed while writing
            for line in self._from_parent:
                order, *details = json.loads(line)
                if order == "stop":
                    self._stop.set()
                else:
                    self._stop.clear()
                    self.tasks.put(details)
        self._exit()

    def _exit(self) -> NoReturn:
        """End this process at once, along with its solvers and its temporary files."""
        kill_descendants(os.getpid())
        shutil.rmtree(self._folder, ignore_errors=True)
        os._exit(0)


def _serve(preparation: str, folder: str) -> NoReturn:
    faulthandler.enable()
    parent = _Parent(folder)
    pkgutil.resolve_name(preparation)()
    # Only now, so that running solves do not slow down the start of a replacement worker.
    lower_priority(psutil.Process(), SOLVING_NICENESS - ANSWERING_NICENESS)
    tempfile.tempdir = folder  # so that a killed solve leaves no files behind
    parent.tell("warm")
    while True:
        kind, task = parent.tasks.get()
        try:
            parent.tell("result", perform(kind, task, parent))
        except SolverError:
            parent.tell("solver died", traceback.format_exc())
        except Exception:
            parent.tell("failure", traceback.format_exc())


if __name__ == "__main__":
    _serve(*sys.argv[1:])
