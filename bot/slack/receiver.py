"""Passing Slack's requests to the Bolt app in batches, so that a burst waits for the disk only once."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, cast

from slack_bolt import App, BoltRequest, BoltResponse

from bot.transport import Backend, Request

log = logging.getLogger(__name__)

Answer = Callable[[BoltResponse], object]


class _HeldBackend:
    """A `Backend` that only collects the requests that it is to accept, and takes each for new."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.held: list[Request] = []

    def __getattr__(self, name: str) -> Any:
        return getattr(self._backend, name)

    def accept(self, request: Request) -> bool:
        self.held.append(request)
        return True


class Receiver:
    """Runs the listeners on one thread, stores what they accept, and only then gives Slack their answers.

    Args:
        backend: Where requests are stored.
        build: Builds the app, whose listeners are to use the backend that it is given.
    """

    def __init__(self, backend: Backend, build: Callable[[Backend], App]) -> None:
        self._backend, self._holding = backend, _HeldBackend(backend)
        self._app = build(cast(Backend, self._holding))
        self._arrived: SimpleQueue[tuple[dict[str, Any], Answer] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._keep_receiving, name="slack-receiver", daemon=True)
        self._thread.start()

    def receive(self, answer: Answer, **request: Any) -> None:
        """Take the arguments of a `BoltRequest`. `answer` is called with its response, on another thread."""
        self._backend.note_arrival()
        self._arrived.put((request, answer))

    def close(self) -> None:
        self._arrived.put(None)
        self._thread.join()

    def _keep_receiving(self) -> None:
        while True:
            batch = [self._arrived.get()]
            batch += [self._arrived.get() for _ in range(self._arrived.qsize())]
            self._answer([each for each in batch if each])
            if None in batch:
                return

    def _answer(self, batch: list[tuple[dict[str, Any], Answer]]) -> None:
        self._holding.held = []
        responses = [self._dispatch(request) for request, _ in batch]
        try:
            if self._holding.held:
                self._backend.accept_all(self._holding.held)
        except Exception:
            log.exception("Slack's requests were not accepted")
            responses = [BoltResponse(status=500, body="")] * len(batch)
        for (_, answer), response in zip(batch, responses, strict=True):
            try:
                answer(response)
            except Exception as error:  # Slack sends it again, and its key is then recognised
                log.warning("A request could not be acknowledged (%s)", error)

    def _dispatch(self, request: dict[str, Any]) -> BoltResponse:
        try:
            return self._app.dispatch(BoltRequest(**request))
        except Exception as error:  # anyone can post over HTTP, and Bolt parses a body before it checks the signature
            log.warning("A request could not be read (%s)", type(error).__name__)
            return BoltResponse(status=400, body="")
