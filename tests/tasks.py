"""A task that misbehaves on request, and ways to start workers that run it.

Workers import this module, so the store and the commands are imported only where they are used.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from bot.commands.task import Task
from bot.message import Message, Span, Text
from planning.engines.mip.solvers import SolverError
from planning.result import Progress


def words(text):
    return Message((Text("paragraph", (Span(text),)),))


@dataclass(frozen=True)
class Scripted(Task[str]):
    """A task whose nth run does the nth of `acts`, or else the last. Each run notes its process id in `folder`."""

    kind = "scripted"
    returns = str
    waiting = "solve.waiting"

    folder: str = ""
    acts: tuple[str, ...] = ("finish",)
    seconds: float = 300

    def run(self, control):
        act = self.acts[min(len(self.pids("runs")), len(self.acts) - 1)]
        self._note("runs", os.getpid())
        match act:
            case "crash":
                os._exit(9)
            case "raise":
                raise ZeroDivisionError("scripted")
            case "lose the solver":
                raise SolverError("killed")
            case "print":
                print("noise", flush=True)
            case "environment":
                return " ".join(sorted(os.environ))
            case "hang":  # like a solver that overruns, in a session of its own and with a temporary file
                solver = subprocess.Popen(
                    [sys.executable, "-c", "import time; time.sleep(300)"], start_new_session=True
                )
                Path(self.folder, "scratch").write_text(tempfile.mkdtemp())
                self._note("solvers", solver.pid)
                solver.wait()
            case "work":
                while not control.should_stop():
                    control.report(Progress(1, 1234.5, 1000))
                    time.sleep(0.02)
                return "stopped"
        return act

    def finish(self, turn, result):
        turn.post(words(f"finished: {result}"))

    def cancelled(self, turn, result):
        turn.post(words(f"cancelled: {result}"))

    def pids(self, name):
        path = Path(self.folder, name)
        return [int(pid) for pid in path.read_text().split()] if self.folder and path.exists() else []

    def _note(self, name, pid):
        if self.folder:
            with Path(self.folder, name).open("a") as file:
                print(pid, file=file)


class Quick(Scripted):
    kind = "scripted-quick"
    quick = True


class Spare(Scripted):
    kind = "scripted-spare"
    background = True


def submit(chat, task, **who):
    """Queue a task as a command would."""
    from bot.commands.turn import Turn

    turn = Turn(chat.runtime.database, chat.config, chat, chat.request(**who), chat.now)
    turn.submit(task)
    with chat.runtime.database.transaction() as connection:
        turn.commit(connection)
    return task


def prepare():
    """Stand in for a worker's warm-up. Importing this module is all that these workers need."""


def fail_to_prepare():
    raise ImportError("no compiler here")


def scripted_pool(config):
    from bot.workers.pool import ProcessPool

    return ProcessPool(config, "tests.tasks:prepare")


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True
