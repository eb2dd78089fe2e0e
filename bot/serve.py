"""`glassplan serve`: running the Slack bot."""

import ctypes
import gc
import platform
import signal
import sys
import threading
from contextlib import suppress

from sqlalchemy.exc import DBAPIError

from bot import codec
from bot.answering.pool import AnsweringPool
from bot.logs import log_event
from bot.ops.monitor import monitoring
from bot.render.renderer import get_renderer
from bot.runtime import Runtime
from bot.settings import Config
from bot.slack import SlackTransport, listen
from bot.store.outbox import Post
from bot.store.queue import Ticket
from bot.transport import Request

RENEW_LOCK_EVERY_S = 1.0
SWITCH_THREADS_EVERY_S = 0.0005
LARGE_BLOCK_BYTES = 2**18
_M_MMAP_THRESHOLD = -3  # from glibc's malloc.h


def serve(config: Config) -> None:
    """Run the bot until SIGINT or SIGTERM. Raises `SettingsError` if it cannot start."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    transport = SlackTransport(config)
    runtime = Runtime(config, transport, answering=AnsweringPool)
    try:
        _favour_acknowledgements(config)
        _return_large_blocks()
        with listen(config, transport, runtime) as slack, monitoring(runtime, slack.connected):
            gc.freeze()  # again, for what listening has loaded
            runtime.start()
            log_event("started", database=runtime.database)
            while not stopping.wait(RENEW_LOCK_EVERY_S):
                with suppress(DBAPIError):  # PostgreSQL is unreachable, which /health reports
                    runtime.lock.renew()
    finally:
        runtime.stop()
    log_event("stopped")


def _favour_acknowledgements(config: Config) -> None:
    """Tune the interpreter so that Slack's requests are acknowledged quickly while other threads store and deliver.

    An acknowledgement has to take the GIL dozens of times, and by default each wait for it lasts 5 ms or more. A full
    garbage collection holds the GIL throughout, so the objects from start-up are excluded from it. What the
    first requests and progress messages need is built now.
    """
    codec.prepare(Request, Post, Ticket)
    get_renderer(config.language).prepare("queue")
    sys.setswitchinterval(SWITCH_THREADS_EVERY_S)
    gc.freeze()


def _return_large_blocks() -> None:
    """Make glibc give large freed blocks back to the system.

    Otherwise it keeps the memory of each file that passes through in that thread's heap, and the server slowly grows.
    """
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, LARGE_BLOCK_BYTES)
