"""Passing Slack's requests to their listeners in batches, so that a burst waits for the disk only once."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, cast

from slack_bolt import BoltResponse

from bot.slack.app import Dispatch
from bot.transport import Backend, Request

log = logging.getLogger(__name__)

Arrival = tuple[dict[str, Any], Callable[[BoltResponse], object]]
"""The arguments of a `BoltRequest`, and the function that gives Slack its response."""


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
    """Runs the listeners, stores what they accept, and only then gives Slack their answers.

    Args:
        backend: Where requests are stored.
        build: Builds the dispatch, whose listeners are to use the backend that it is given.
    """

    def __init__(self, backend: Backend, build: Callable[[Backend], Dispatch]) -> None:
        self._backend, self._holding = backend, _HeldBackend(backend)
        self._run_listener = build(cast(Backend, self._holding))
        self.note_arrival = backend.note_arrival

    def answer(self, batch: list[Arrival]) -> None:
        """Deal with requests that have arrived together. Only one thread may call this."""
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
            return self._run_listener(request)
        except Exception as error:  # anyone can post over HTTP, and Bolt parses a body before it checks the signature
            log.warning("A request could not be read (%s)", type(error).__name__)
            return BoltResponse(status=400, body="")
