"""Posting and editing messages in Slack."""

from __future__ import annotations

import json
import re
import uuid
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import TypeVar

from bot.message import Message
from bot.slack.api import Api, Json, SlackError, UncertainError
from bot.slack.failed_calls import FailedCalls
from bot.slack.plainer import BAD_THREAD, PlainerForms
from bot.slack.token_bucket import TokenBucket
from bot.slack.web import UntrustedError, Web
from bot.transport import Receipt, TryLaterError

T = TypeVar("T")

_BAD_CONTENT = re.compile(r"invalid_(?:arguments|attachments|blocks|payload)|msg_\w+|no_text|only_one_table_allowed")
_NO_PREVIEWS = {"mrkdwn": False, "unfurl_links": False, "unfurl_media": False}
_MOST_SEARCHED = 200


class Posts:
    """The four ways of showing someone a message. Each raises `SlackError` if Slack refuses that way.

    If Slack refuses only a message's blocks, the message is sent in a plainer form.
    """

    def __init__(self, api: Api, web: Web) -> None:
        self._api, self._web = api, web
        self._uncertain: FailedCalls[str] = FailedCalls()
        self._forms = PlainerForms(api)
        self._updates = TokenBucket(per_minute=44, burst=10)  # Slack allows 50

    def post(self, channel: str, thread: str, message: Message) -> Receipt:
        """Post a message for everyone in the channel or thread.

        If an earlier try failed in a way that may have been a success, this first looks for that message.
        """
        if receipt := self._recover(channel, thread, message):
            return receipt
        # A progress message is never retried. If one may have been posted, the next message looks for it and takes its
        # place.
        if receipt := self._recover(channel, thread, None):
            with suppress(SlackError):
                return self.update(receipt, message)
        mark = uuid.uuid4().hex
        try:
            answer = in_thread(thread, lambda thread: self._post(channel, thread, message, mark))
        except UncertainError:
            self._uncertain.add((channel, thread, None if message.is_progress else message), mark)
            raise
        return Receipt(answer.get("channel") or channel, answer.get("ts", ""))

    def update(self, receipt: Receipt, message: Message) -> Receipt:
        """Replace an earlier message.

        Progress is skipped if it cannot be shown now, because waiting would hold up the conversation's other replies.
        """
        needed, place = not message.is_progress, {"channel": receipt.conversation, "ts": receipt.id}
        try:
            if self._updates.allows(needed=needed):
                self._forms.send(receipt, message, lambda content: self._api.call("chat.update", **place, **content))
        except TryLaterError:
            if needed:
                raise
        return receipt

    def delete(self, receipt: Receipt) -> None:
        """Delete a message, if Slack will."""
        with suppress(SlackError, TryLaterError):
            self._api.call("chat.delete", channel=receipt.conversation, ts=receipt.id)

    def post_ephemeral(self, channel: str, thread: str, user: str, message: Message) -> Receipt:
        """Post a message that only `user` sees."""
        place = {"channel": channel, "thread_ts": thread, "user": user}
        self._forms.send(
            (channel, thread, user), message, lambda content: self._api.call("chat.postEphemeral", **place, **content)
        )
        return Receipt(channel, "")

    def respond(self, url: str, channel: str, thread: str, message: Message) -> Receipt:
        """Answer through a response URL. Only the asker sees it, and it never replaces the message with the button."""
        manner = {"response_type": "ephemeral", "replace_original": False} | ({"thread_ts": thread} if thread else {})
        self._forms.send(url, message, lambda content: self._respond(url, manner | content | _NO_PREVIEWS))
        return Receipt(channel, "")

    def _post(self, channel: str, thread: str, message: Message, mark: str) -> Json:
        def attempt(content: Json) -> Json:
            if content["blocks"]:
                content["blocks"][0]["block_id"] = mark
            return self._api.call("chat.postMessage", channel=channel, thread_ts=thread, **content, **_NO_PREVIEWS)

        return self._forms.send((channel, thread), message, attempt)

    def _respond(self, url: str, body: Json) -> None:
        try:
            answer = self._web.post(url, json.dumps(body).encode(), "application/json;charset=utf-8")
        except UntrustedError:
            raise SlackError("untrusted_url") from None
        # Do not retry: the URL may keep failing until it expires, and there are other ways to reach the user.
        except UncertainError:
            raise SlackError("response_url_failed") from None
        said = answer.body.decode(errors="replace")
        if answer.status != 200 or '"ok":false' in said.replace(" ", ""):
            raise SlackError(code[0] if (code := _BAD_CONTENT.search(said)) else "expired_url")

    def _recover(self, channel: str, thread: str, message: Message | None) -> Receipt | None:
        """Find an earlier post of this message whose outcome was uncertain. `None` stands for any progress message."""
        if (earlier := self._uncertain.get((channel, thread, message))) is None:
            return None
        found = self._find(channel, thread, earlier)
        self._uncertain.forget((channel, thread, message))
        return Receipt(channel, found) if found else None

    def _find(self, channel: str, thread: str, mark: str) -> str:
        """Return the `ts` of the post that carries this mark. It is empty if there is none, or the bot may not look."""
        method, place = ("conversations.replies", {"ts": thread}) if thread else ("conversations.history", {})
        # No span of time is given, since our clock may be off. A channel is listed from its end, and a thread from
        # its start.
        posts = self._api.pages(method, "messages", channel=channel, **place)
        with suppress(SlackError):
            for post in islice(posts, None if thread else _MOST_SEARCHED):
                if any(block.get("block_id") == mark for block in post.get("blocks") or ()):
                    return str(post["ts"])
        return ""


def in_thread(thread: str, attempt: Callable[[str], T]) -> T:
    """Call `attempt` with the thread. If the thread is deleted or locked, call it again without one."""
    try:
        return attempt(thread)
    except SlackError as error:
        if not thread or error.code not in BAD_THREAD:
            raise
    return attempt("")
