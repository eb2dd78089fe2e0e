"""Starting the bot's child processes: the workers that solve, and the processes that answer."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO

import psutil

from bot.logs import log
from bot.settings import variable
from planning.processes import OWN_PROCESS_GROUP

# The server's acknowledgements come first, then answers, and last whatever takes many seconds.
ANSWERING_NICENESS, SOLVING_NICENESS = 8, 13

SECRET_SETTINGS = ("slack_bot_token", "slack_app_token", "slack_signing_secret", "database_url", "redis_url")


def start_child(name: str, module: str, *arguments: str, stdin: int = subprocess.PIPE) -> subprocess.Popen[bytes]:
    """Run a module at the priority of answering, with no secrets in its environment. What it prints is logged."""
    secrets = {variable(setting) for setting in SECRET_SETTINGS}
    environment = {key: value for key, value in os.environ.items() if key not in secrets}
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        env=environment | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=stdin,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        **OWN_PROCESS_GROUP,
    )
    with suppress(psutil.Error):  # the child itself could do this only after a second of imports
        lower_priority(psutil.Process(child.pid), ANSWERING_NICENESS)
    threading.Thread(target=_log_output, args=[name, child.pid, child.stderr], name="child-log", daemon=True).start()
    return child


def private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In a child, take over standard input and output, so that nothing else reads from the parent or prints to it."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def lower_priority(process: psutil.Process, niceness: int) -> None:
    """Make a process that much nicer. On Linux this reaches its main thread, and the threads that start later."""
    if sys.platform == "win32":
        process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        process.nice(min(process.nice() + niceness, 19))


def _log_output(name: str, pid: int, pipe: IO[bytes]) -> None:
    """Copy whatever a child prints, including a crash in native code, to this process's log."""
    with pipe:
        for line in pipe:
            log.warning("%s %d: %s", name, pid, line.decode(errors="replace").rstrip())
