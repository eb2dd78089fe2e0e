"""Ending a process together with everything that it started, such as a MIP solver."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

import psutil

OWN_PROCESS_GROUP: dict[str, Any]
"""Arguments for `Popen` that leave Ctrl-C to the parent. In a new session, Linux would ignore the child's niceness."""
if sys.platform == "win32":
    OWN_PROCESS_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    OWN_PROCESS_GROUP = {"process_group": 0}

_MOST_DYING_SECONDS, _POLL_SECONDS = 5.0, 0.002


def kill_descendants(pid: int) -> None:
    """Kill the children of process `pid`, and theirs. Processes that have already ended are passed over.

    It returns once they have died, because until then Windows will not delete their files.
    """
    with suppress(psutil.Error):
        family = psutil.Process(pid).children(recursive=True)
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        # `psutil.wait_procs` would wait for zombies, which stay for as long as their parent is suspended.
        deadline = time.monotonic() + _MOST_DYING_SECONDS
        while any(map(_is_alive, family)) and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)


def kill_tree(pid: int) -> None:
    """Kill process `pid` and all its descendants. It may be the calling process."""
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        if pid != os.getpid():
            root.suspend()  # otherwise it could start another child after its children were listed
        kill_descendants(pid)
        root.kill()


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
