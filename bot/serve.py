"""The Slack bot, from start to a stop signal."""

import ctypes
import gc
import platform
import signal
import sys
import threading
from contextlib import suppress

from sqlalchemy.exc import DBAPIError

from bot.logs import log_event
from bot.ops.monitor import monitoring
from bot.runtime import Runtime
from bot.settings import Config
from bot.slack import SlackTransport, listen

RENEW_LOCK_EVERY_S = 1.0
SWITCH_THREADS_EVERY_S = 0.0005
LARGE_BLOCK_BYTES = 2**18
_M_MMAP_THRESHOLD = -3


def serve(config: Config) -> None:
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    transport = SlackTransport(config)
    runtime = Runtime(config, transport)
    try:
        _favour_acknowledgements()
        _return_large_blocks()
        with listen(config, transport, runtime) as slack, monitoring(runtime, slack.connected):
            runtime.start()
            log_event("started", database=runtime.database)
            while not stopping.wait(RENEW_LOCK_EVERY_S):
                with suppress(DBAPIError):  # PostgreSQL is away, which /health shows
                    runtime.lock.renew()
    finally:
        runtime.stop()
    log_event("stopped")


def _favour_acknowledgements() -> None:
    """An acknowledgement waits for the interpreter's lock dozens of times, behind threads that draw charts.

    By default each wait lasts 5 ms or more, and a full garbage collection holds the lock for all of its length.
    """
    sys.setswitchinterval(SWITCH_THREADS_EVERY_S)
    gc.freeze()


def _return_large_blocks() -> None:
    """Once it has freed a chart's pixels, glibc keeps such blocks in each thread's heap, and memory creeps up."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, LARGE_BLOCK_BYTES)
