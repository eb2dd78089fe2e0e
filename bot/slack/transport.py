"""Delivering to Slack: deciding where a message or file may go, and where else to send it if it cannot go there."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from bot.message import Attachment, Message
from bot.render.renderer import Renderer, get_renderer
from bot.settings import Config
from bot.slack.access import Access, is_direct
from bot.slack.api import Api, SlackError, UncertainError
from bot.slack.failed_calls import FailedCalls
from bot.slack.files import Files, upload_obstacle
from bot.slack.mentions import Mentions
from bot.slack.plainer import CLOSED, KeepsFailingError
from bot.slack.posts import Posts
from bot.slack.split import split
from bot.slack.web import Web
from bot.transport import Address, FileRef, Receipt, RefusedError, Request, TryLaterError, UndeliverableError

log = logging.getLogger(__name__)

MOST_UPLOAD_TRIES = 8  # limited, because the conversation's later replies wait meanwhile
# The audiences that may not see a plant's data.
_UNSAFE = ("shared", "unknown")


class SlackTransport:
    """The `Transport` for Slack. Creating it makes no call, and raises `SettingsError` without a bot token."""

    def __init__(self, config: Config) -> None:
        self.api = Api(config)
        self.access = Access(config, self.api)
        self.renderer: Callable[[str], Renderer] = lambda conversation: get_renderer(config.language)
        self.accept: Callable[[Request], object] = lambda request: None  # `listen` sets this, and `renderer`
        self.mentions = Mentions(self.api)
        web = Web(config.slack_api_url, self.api.client.token or "")
        self._posts, self._files = Posts(self.api, web), Files(self.api, web)
        self._direct: dict[str, str] = {}
        self._failed_uploads: FailedCalls[int] = FailedCalls()
        self._progress: FailedCalls[bool] = FailedCalls()  # the messages that show progress

    def admit(self, request: Request) -> str:
        if self.mentions.is_superseded(request, self.accept):
            raise RefusedError("repeat")
        return self.access.admit(request)

    def may_share(self, user: str, conversation: str) -> bool:
        return self.access.may_share(user, conversation)

    def takes_posts(self, conversation: str) -> bool | None:
        return self.access.takes_posts(conversation)

    def fetch(self, file: FileRef, most_bytes: int) -> tuple[str, bytes]:
        return self._files.fetch(file, most_bytes)

    def split(self, message: Message) -> list[Message]:
        return split(message)

    def send(self, address: Address, message: Message, replacing: Receipt | None = None) -> Receipt:
        """Edit or post the message. If the conversation is closed or shared, send it to the asker alone."""
        editable = replacing and replacing.id and self.access.audience(replacing.conversation) == "allowed"
        if replacing and editable:
            receipt = self._replace(address, message, replacing)
        else:
            receipt = self._post_or_explain(address, message)
        if message.is_progress:
            self._progress.add(receipt, True)
        else:
            self._progress.forget(receipt)
        return receipt

    def upload(self, address: Address, file: Attachment) -> None:
        """Upload to the conversation, or else to the asker's direct messages. If both fail, say so in a message."""

        def here() -> Receipt:
            self._check(address.conversation)
            return self._files.share(address.conversation, address.thread, file)

        def direct() -> Receipt:
            return self._files.share(self.direct(address.user), "", file)

        key = (address, file)
        try:
            self._first([direct] if address.private else [here, direct])
        except (UndeliverableError, UncertainError) as error:
            # Files go to another host, which a firewall may block for good, so stop trying at some point. If all of
            # Slack is down, `send` fails too and the upload is still retried.
            self._failed_uploads.add(key, tries := (self._failed_uploads.get(key) or 0) + 1)
            if isinstance(error, UncertainError) and tries < MOST_UPLOAD_TRIES:
                raise
            log.warning("Cannot upload to %s: %s", address.conversation, error)
            cause = "network" if isinstance(error, UncertainError) else upload_obstacle(str(error))
            self.send(address, self.renderer(address.conversation).message("access.not_attached", file.name, cause))
        self._failed_uploads.forget(key)

    def direct(self, user: str) -> str:
        """Return the id of the bot's direct conversation with this user. Raises `SlackError`."""
        if not user:
            raise SlackError("no_user")
        if user not in self._direct:
            opened = self.api.call("conversations.open", users=user).get("channel") or {}
            if "id" not in opened:
                raise SlackError("channel_not_found")
            self._direct[user] = opened["id"]
        return self._direct[user]

    def _replace(self, address: Address, message: Message, earlier: Receipt) -> Receipt:
        """Put the message in the place of an earlier one, or else post it."""
        receipt = None
        try:
            return self._edit(address, message, earlier)
        except (SlackError, KeepsFailingError) as error:
            gone = isinstance(error, SlackError) and error.code.startswith(("message_not_found", *CLOSED))
            log.log(
                logging.INFO if gone else logging.WARNING,
                "Cannot edit a message in %s: %s",
                earlier.conversation,
                error,
            )
            if message.is_progress and not gone:
                return earlier  # the next edit would be refused too, so each step of progress would be a new message
            if isinstance(error, KeepsFailingError):
                # The conversation has waited through the edits, so both of the post's tries are made at once.
                with suppress(UncertainError):
                    receipt = self._post(address, message)
        receipt = receipt or self._post_or_explain(address, message)
        if self._progress.get(earlier):
            self._posts.delete(earlier)  # it would say for ever that the job is running
        return receipt

    def _edit(self, address: Address, message: Message, receipt: Receipt) -> Receipt:
        moved = receipt.conversation != address.conversation
        return self._posts.update(receipt, self._diverted(address, message) if moved else message)

    def _post_or_explain(self, address: Address, message: Message) -> Receipt:
        """Post the message or, if Slack fails on it alone, a notice. An outage fails that too, so it loses nothing."""
        try:
            return self._post(address, message)
        except KeepsFailingError as error:
            if message.is_progress:
                raise
            receipt = self._post(address, self.renderer(address.conversation).message("access.keeps_failing"))
            log.error("Slack keeps failing on a message for %s: %s", address.conversation, error)
        with suppress(SlackError, TryLaterError):  # an outage may have ended just now
            if receipt.id:
                self._edit(address, message, receipt)
        return receipt

    def _post(self, address: Address, message: Message) -> Receipt:
        if address.private and not is_direct(address.conversation):
            return self._first(self._private_ways(address, message))
        try:
            self._check(address.conversation)
            return self._posts.post(address.conversation, address.thread, message)
        except SlackError as error:
            log.info("Cannot post in %s: %s", address.conversation, error)
            reason = error.code
        closed = reason.startswith(CLOSED) or reason in _UNSAFE
        try:
            return replace(self._first(self._private_ways(address, message, reason)), closed=closed)
        except UndeliverableError as error:
            raise UndeliverableError(f"{reason}; {error}", closed) from None

    def _check(self, conversation: str) -> None:
        """Raise `SlackError` unless everyone in the conversation may see a plant's data."""
        if (audience := self.access.audience(conversation)) != "allowed":
            raise SlackError(audience)

    def _private_ways(self, address: Address, message: Message, reason: str = "") -> Iterator[Callable[[], Receipt]]:
        """Yield the ways to reach the asker alone, best first. `reason` is why posting in public failed."""
        channel, thread, user = address.conversation, address.thread, address.user
        noted = message + self.renderer(channel).message("access.not_posted", reason) if reason else message

        def ephemeral() -> Receipt:
            return self._posts.post_ephemeral(channel, thread, user, noted)

        def direct() -> Receipt:
            place = user  # a message, unlike a file, may be addressed to the user's own id
            with suppress(SlackError):
                place = self.direct(user)
            return self._posts.post(place, "", self._diverted(address, message))

        if address.response_url:
            yield lambda: self._posts.respond(address.response_url, channel, thread, noted)
        if user:
            # What was meant for the whole channel should last, and an ephemeral message does not.
            yield from (direct, ephemeral) if reason else (ephemeral, direct)

    def _diverted(self, address: Address, message: Message) -> Message:
        """Adapt a message for showing in another conversation: drop its buttons, and say where it belongs."""
        channel = "" if is_direct(address.conversation) else address.conversation
        return message.without_buttons() + self.renderer(address.conversation).message("access.diverted", channel)

    @staticmethod
    def _first(ways: Iterable[Callable[[], Receipt]]) -> Receipt:
        """Try each way until one works. Raises `UndeliverableError` if none does."""
        reasons = []
        for way in ways:
            try:
                return way()
            except SlackError as error:
                reasons.append(error.code)
        raise UndeliverableError(", ".join(reasons) or "nobody to tell")
