"""Finding the files of a mention that came without them.

A mention arrives as two events, in either order, and `app_mention` may lack the files that its twin `message` has. Run
as it is, `solve` would go by the old data.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from bot.slack.access import is_direct
from bot.slack.api import Api, SlackError
from bot.slack.attached import attached
from bot.slack.failed_calls import FailedCalls
from bot.slack.incoming import WITH_FILES
from bot.transport import Request, TryLaterError

TWIN_WITHIN_SECONDS = 1.0


class Mentions:
    """Knows which requests have had their `message` event, and asks Slack about the others."""

    def __init__(self, api: Api) -> None:
        self._api = api
        self._had_files: FailedCalls[bool] = FailedCalls()
        self._twins_come = False  # an app that lacks the history scopes gets none

    def note_message(self, request: Request) -> None:
        """Remember a request that came as a `message` event."""
        self._had_files.add(request.key.removesuffix(WITH_FILES), bool(request.files))
        self._twins_come |= not is_direct(request.address.conversation)

    def is_superseded(self, request: Request, accept: Callable[[Request], object]) -> bool:
        """Whether the request's message has files that it lacks. The request that has them is then stored."""
        if request.files or not request.key.startswith("message:") or is_direct(request.address.conversation):
            return False
        deadline = time.monotonic() + TWIN_WITHIN_SECONDS
        if self._had_files.get(request.key) is None and (whole := self._look_up(request)):
            if whole.files:
                accept(whole)
            return bool(whole.files)
        while self._had_files.get(request.key) is None and self._twins_come and time.monotonic() < deadline:
            time.sleep(0.02)
        return bool(self._had_files.get(request.key))

    def _look_up(self, request: Request) -> Request | None:
        """Return the request as its `message` event would give it, or `None` if Slack does not say."""
        ts, thread = request.key.rpartition(":")[2], request.address.thread
        method = "conversations.replies" if thread else "conversations.history"
        with suppress(SlackError, TryLaterError):
            span = {"ts": thread, "oldest": ts, "latest": ts, "inclusive": True}
            for message in self._api.call(method, channel=request.address.conversation, **span).get("messages") or ():
                if message.get("ts") == ts:
                    return replace(
                        request, key=request.key + WITH_FILES, files=attached(message, self._api.identity().user)
                    )
        return None
