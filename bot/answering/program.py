"""The program that an answering process runs. It only reads the database, has no Slack token, and ends with the server.

On Linux one process warms up and then forks the others, so that each starts in milliseconds and they share memory.
"""

from __future__ import annotations

import ctypes
import faulthandler
import gc
import logging
import os
import pickle
import pkgutil
import signal
import socket
import sys
import threading
import time
import traceback
from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import IO, Any, NoReturn, cast

from bot.answering.link import attempt, outcome, send
from bot.children import private_pipes
from bot.logs import log

LONGEST_WARM_UP_S = 300
_PR_SET_PDEATHSIG = 1  # from Linux's prctl.h


class _ServerLink(logging.Handler):
    """The process's connection to the server, which also carries its log."""

    def __init__(self, reading: IO[bytes], writing: IO[bytes]) -> None:
        super().__init__()
        self._writing = writing
        self.received: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
        threading.Thread(target=self._listen, args=[reading], daemon=True).start()

    def tell(self, *message: object) -> None:
        try:
            send(self._writing, *message)
        except OSError:
            os._exit(0)

    def emit(self, record: logging.LogRecord) -> None:
        fields = {name: str(value) for name, value in getattr(record, "fields", {}).items()}
        if record.exc_info:
            fields["traceback"] = "".join(traceback.format_exception(*record.exc_info))
        self.tell("log", record.levelno, record.getMessage(), fields)

    def _listen(self, pipe: IO[bytes]) -> None:
        try:
            while True:
                self.received.put(pickle.load(pipe))
        except (OSError, EOFError, pickle.UnpicklingError):  # the server has ended, perhaps while writing
            pass
        except Exception:
            traceback.print_exc()
        os._exit(0)


class _TimeLimit:
    """Ends the process when its time is up, and prints where it was. This works even in code that never returns."""

    def start(self, seconds: float) -> None:
        self._ends = time.monotonic() + seconds
        faulthandler.dump_traceback_later(max(seconds, 0.001), exit=True)

    def stop(self) -> float:
        """Return the seconds that were left."""
        faulthandler.cancel_dump_traceback_later()
        return self._ends - time.monotonic()


class _ServersTransport:
    """Stands in for the `Transport`, whose methods run in the server. Waiting for them counts towards no limit."""

    def __init__(self, server: _ServerLink, limit: _TimeLimit) -> None:
        self._server, self._limit = server, limit

    def __getattr__(self, method: str) -> Callable[..., Any]:
        return partial(self._call, method)

    def _call(self, method: str, /, *arguments: object, **options: object) -> Any:
        left = self._limit.stop()
        self._server.tell("call", method, arguments, options)
        answer = self._server.received.get()
        self._limit.start(left)
        return outcome(answer)


def _serve(server: _ServerLink) -> NoReturn:
    from bot.answering.work import Desk
    from bot.store.database import Database
    from bot.transport import Transport

    [config], limit = server.received.get(), _TimeLimit()
    log.addHandler(server)
    log.setLevel(config.log_level)
    desk = Desk(Database(config), config, cast(Transport, _ServersTransport(server, limit)))
    server.tell("ready", os.getpid())
    while True:
        function, arguments, options = server.received.get()
        limit.start(config.answer_seconds)
        message = attempt(function, desk, *arguments, **options)
        limit.stop()
        server.tell(*message)


def _warm_up(preparation: str) -> None:
    faulthandler.enable()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its threads are of no use here, and would not survive a fork
    limit = _TimeLimit()
    limit.start(LONGEST_WARM_UP_S)
    pkgutil.resolve_name(preparation)()
    limit.stop()
    gc.freeze()  # a full collection would otherwise go through all that is loaded, and copy it in every fork


def _run_alone(preparation: str) -> NoReturn:
    """Be one answering process, which talks over standard input and output."""
    server = _ServerLink(*private_pipes())
    _warm_up(preparation)
    _serve(server)


def _fork_on_request(preparation: str) -> None:
    """Fork an answering process for each socket that the server sends. Standard input is a socket too."""
    if sys.platform == "linux":
        die_with_parent = partial(ctypes.CDLL(None).prctl, _PR_SET_PDEATHSIG, signal.SIGKILL)
        die_with_parent()
        requests = socket.socket(fileno=0)
        os.dup2(2, 1)
        _warm_up(preparation)
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that a child that ends is not left as a zombie
        while sockets := socket.recv_fds(requests, 1, 1)[1]:
            if os.fork() == 0:
                die_with_parent()
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
                _serve(_ServerLink(os.fdopen(sockets[0], "rb"), os.fdopen(os.dup(sockets[0]), "wb")))
            os.close(sockets[0])


if __name__ == "__main__":
    {"alone": _run_alone, "forking": _fork_on_request}[sys.argv[1]](sys.argv[2])
