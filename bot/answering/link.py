"""What passes between the server and an answering process: pickled tuples.

The server sends the settings, and the process says `ready`. The server then sends a function with its arguments, and
the process answers `returned` or `raised`. Before that it may send any number of `log` records, and of `call`s of the
transport, which the server answers in the same two ways.
"""

from __future__ import annotations

import pickle
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any


class RemoteError(Exception):
    """The traceback of an exception in the other process."""


def send(pipe: IO[bytes], *message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def attempt(function: Callable[..., object], /, *arguments: object, **options: object) -> tuple[object, ...]:
    """Call the function, and return the message that tells the other process how it went."""
    try:
        return "returned", pickle.dumps(function(*arguments, **options))
    except Exception as error:
        text = traceback.format_exc()
        with suppress(Exception):  # not every exception can be rebuilt from its arguments
            return "raised", pickle.loads(pickle.dumps(error)), text
        return "raised", None, text


def outcome(message: tuple[Any, ...]) -> Any:
    """Return or raise what the other process's `attempt` did."""
    if message[0] == "returned":
        return pickle.loads(message[1])
    _, error, text = message
    if error is None:
        raise RemoteError(text)
    raise error from RemoteError(text)
