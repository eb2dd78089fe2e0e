"""Sending a message in ever plainer forms, until Slack takes one."""

from __future__ import annotations

import logging
from collections.abc import Callable, Hashable
from typing import TypeVar

from bot.message import Message
from bot.slack.api import Api, Json, SlackError, UncertainError
from bot.slack.blocks import layouts, summary, unformatted
from bot.slack.failed_calls import FailedCalls
from bot.transport import TryLaterError

T = TypeVar("T")

log = logging.getLogger(__name__)

# Slack's refusals that concern the whole conversation, and those that concern a thread.
CLOSED = (
    "access_denied",
    "ekm_access_denied",
    "no_permission",
    "team_access_not_granted",
    "not_in_channel",
    "channel_not_found",
    "is_archived",
    "restricted_action",
    "messages_tab_disabled",
)
BAD_THREAD = (
    "cannot_reply_to_message",
    "invalid_thread_ts",
    "restricted_action_non_threadable_channel",
    "restricted_action_thread_locked",
    "thread_not_found",
)
# Slack keeps adding names for a refusal of the content, so any refusal but these is taken for one.
_NOT_THE_CONTENT = (
    *CLOSED,
    *BAD_THREAD,
    "block_mismatch",
    "cant_update_message",
    "edit_window_closed",
    "expired_url",
    "message_not_found",
    "missing_scope",
    "response_url_failed",
    "unknown_method",
    "untrusted_url",
    "user_not_in_channel",
)
_LITERAL = {"parse": "none", "link_names": False}
_FAILURES_BEFORE_TEXT = 4
_FAILURES_BEFORE_GIVING_UP = 6


class KeepsFailingError(UncertainError):
    """Slack fails on this message even as plain text, though it answers other calls."""


def forms(message: Message) -> list[Json]:
    """Return the arguments that show a message, best first. The last are plain text."""
    text = summary(message)
    rich = [{"text": text, "blocks": blocks, **_LITERAL} for blocks in layouts(message)]
    return [*rich, {"text": unformatted(message), "blocks": [], **_LITERAL}]


class PlainerForms:
    """Chooses the form of a message, going by how Slack has taken it so far.

    After a refusal the next form is tried at once. A server error may have been a success, so it is raised, and it
    is the retries that get plainer. A message that was given up in one place gets just two tries in another: its best
    form, and plain text.
    """

    def __init__(self, api: Api) -> None:
        self._api = api
        self._failures: FailedCalls[int] = FailedCalls()
        self._given_up: FailedCalls[bool] = FailedCalls()

    def send(self, place: Hashable, message: Message, attempt: Callable[[Json], T]) -> T:
        """Call `attempt` with each form of the message until one works. `place` tells one sending from another."""
        key = (place, message)
        failures = self._failures.get(key) or 0
        *rich, text = forms(message)
        rich = rich[min(max(failures - 1, 0), len(rich) - 1) :] if failures < _FAILURES_BEFORE_TEXT else []
        try:
            answer = _first_taken(rich, text, attempt)
        except UncertainError as error:
            if not self._is_slack_up():
                raise
            least = _FAILURES_BEFORE_GIVING_UP - 1 if self._given_up.get(message) else 0
            self._failures.add(key, max(failures + 1, least))
            if failures + 1 >= _FAILURES_BEFORE_GIVING_UP:
                self._given_up.add(message, True)
                raise KeepsFailingError(str(error)) from None
            raise
        if failures > 1:
            log.warning("Slack failed %d times on a message, which was tried in plainer forms", failures)
        self._failures.forget(key)
        self._given_up.forget(message)
        return answer

    def _is_slack_up(self) -> bool:
        try:
            self._api.call("auth.test")
        except (SlackError, TryLaterError):
            return False
        return True


def _first_taken(rich: list[Json], text: Json, attempt: Callable[[Json], T]) -> T:
    for form in rich:
        try:
            return attempt(form)
        except SlackError as error:
            if error.code.startswith(_NOT_THE_CONTENT):
                raise
            log.warning("Slack refused a message's blocks (%s); sending it in a plainer form", error)
    return attempt(text)
