"""Ending a process together with everything that it started, such as a MIP solver."""

import os
from contextlib import suppress

import psutil


def kill_descendants(pid: int) -> None:
    """Kill the children of process `pid`, and theirs. Processes that have already ended are passed over."""
    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                process.kill()


def kill_tree(pid: int) -> None:
    """Kill process `pid` and all its descendants. It may be the calling process."""
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        if pid != os.getpid():
            root.suspend()  # otherwise it could start another child after its children were listed
        kill_descendants(pid)
        root.kill()
