"""Starting an answering process, talking to it and killing it. `bot.answering.program` is what it runs."""

from __future__ import annotations

import pickle
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import IO, Any, cast

import psutil

from bot.answering import link, program
from bot.children import SECRET_SETTINGS, start_child
from bot.logs import log_event
from bot.settings import Config
from bot.transport import Transport
from planning.processes import kill_tree

CAN_FORK = sys.platform == "linux"  # Windows cannot, and on macOS the system's libraries may crash after a fork


class AnswererLostError(Exception):
    """The answering process has died. The work is worth trying again."""


class AnsweringProcess:
    """An answering process. Creating this waits until it is ready, and raises `AnswererLostError` if it dies first.

    Args:
        config: The operator's settings. It is given those that it needs.
        reading: The pipe from it.
        writing: The pipe to it.
        child: The process as it was started, unless it is a fork, which is no child of the server's.
    """

    def __init__(
        self, config: Config, reading: IO[bytes], writing: IO[bytes], child: subprocess.Popen[bytes] | None = None
    ) -> None:
        self._reading, self._writing, self._child = reading, writing, child
        self._seconds = 0.0
        self._since: float | None = None
        try:
            self._send(config.model_copy(update=dict.fromkeys(set(SECRET_SETTINGS) - {"database_url"})))
            self.system = psutil.Process(self._receive()[1])
        except (AnswererLostError, psutil.Error) as error:
            self._release()
            raise AnswererLostError("it ended before it was ready") from error

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None if self._child else self.system.is_running()

    @property
    def seconds(self) -> float:
        """How long it has spent on its latest work, apart from waiting for the transport."""
        seconds, since = self._seconds, self._since
        return seconds + (time.monotonic() - since if since else 0)

    @property
    def megabytes(self) -> float:
        """The memory that it uses, or 0 if it has ended."""
        with suppress(psutil.Error):
            memory = self.system.memory_info()
            return float(max(memory.rss, getattr(memory, "private", 0)) / 1e6)  # Windows also counts what is paged out
        return 0

    def perform(self, work: tuple[Any, ...], transport: Transport) -> tuple[Any, ...]:
        """Have it call a function, serve its calls of the transport meanwhile, and return its last message.

        Raises:
            AnswererLostError: It died, or was killed.
        """
        self._seconds, message = 0, work
        while True:
            self._since = started = time.monotonic()
            try:
                self._send(*message)
                message = self._receive()
            finally:
                self._since = None
                self._seconds += time.monotonic() - started
            if message[0] != "call":
                return message
            _, method, arguments, options = message
            message = link.attempt(getattr(transport, method), *arguments, **options)

    def kill(self) -> None:
        """Kill it. Any thread may, and the one in `perform` then gets an error."""
        if self.system.is_running():  # this also tells it from a new process with the same id
            kill_tree(self.system.pid)

    def close(self) -> None:
        self.kill()
        self._release()

    def _release(self) -> None:
        for pipe in (self._reading, self._writing):
            with suppress(OSError):
                pipe.close()
        if self._child:
            self._child.wait()

    def _send(self, *message: object) -> None:
        with suppress(OSError):  # if it is dead, `_receive` reports it
            link.send(self._writing, *message)

    def _receive(self) -> tuple[Any, ...]:
        while True:
            try:
                message: tuple[Any, ...] = pickle.load(self._reading)
            except (OSError, EOFError, pickle.UnpicklingError):
                raise AnswererLostError("the answering process has ended") from None
            if message[0] != "log":
                return message
            _, level, text, fields = message
            log_event(text, level, **fields)


class Launcher:
    """Starts answering processes. Only one thread may call `launch`, and on Linux they all end when that thread does.

    Args:
        config: The operator's settings.
        preparation: The function that warms a process up, as `module:function`.
    """

    def __init__(self, config: Config, preparation: str) -> None:
        self._config, self._preparation = config, preparation
        self._starting: subprocess.Popen[bytes] | None = None  # the process that forks, or the one that is warming up
        self._requests: socket.socket | None = None
        self._closed, self._lock = False, threading.Lock()

    def launch(self) -> AnsweringProcess:
        """Return a new process once it is ready. Raises `OSError` or `AnswererLostError`."""
        with self._lock:
            if self._closed:
                raise AnswererLostError("the bot is stopping")
            pipes = self._fork() if CAN_FORK else self._spawn()
        process = AnsweringProcess(self._config, *pipes, None if CAN_FORK else self._starting)
        if not CAN_FORK:
            self._starting = None
        return process

    def close(self) -> None:
        """Kill whatever is starting, which ends a `launch` that waits for it."""
        with self._lock:
            self._closed = True
            self._end_starting()

    def _spawn(self) -> tuple[IO[bytes], IO[bytes]]:
        self._starting = child = start_child("answering process", program.__name__, "alone", self._preparation)
        return cast(IO[bytes], child.stdout), cast(IO[bytes], child.stdin)

    def _fork(self) -> tuple[IO[bytes], IO[bytes]]:
        if not (self._requests and self._starting and self._starting.poll() is None):
            self._end_starting()
            self._requests, its = socket.socketpair()
            with its:
                self._starting = start_child(
                    "answering process", program.__name__, "forking", self._preparation, stdin=its.fileno()
                )
            cast(IO[bytes], self._starting.stdout).close()
        ours, its = socket.socketpair()
        with ours, its:
            socket.send_fds(self._requests, [b"+"], [its.fileno()])
            return ours.makefile("rb"), ours.makefile("wb")

    def _end_starting(self) -> None:
        if self._requests:
            self._requests.close()
        if (child := self._starting) and child.poll() is None:
            kill_tree(child.pid)
            child.wait()
