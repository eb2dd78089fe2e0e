"""`glassplan doctor --channel`: trying everything that the bot sends, in a real channel, and tidying up after."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress

from bot.message import Attachment, Message
from bot.slack.api import Json, SlackError, TokenError
from bot.slack.doctor import Check, out_of_reach
from bot.slack.files import Files, file_ref, upload_obstacle
from bot.slack.plainer import forms
from bot.slack.transport import SlackTransport
from bot.slack.web import Web
from bot.transport import TryLaterError
from planning.problems import InputError

_LONGEST_WAIT_SECONDS = 60
_SHARED_WITHIN_SECONDS = 10
_INVITE = "type /invite @glassplan in the channel"
_ADVICE = {
    "channel_not_found": f"check the id, which is at the foot of the channel's details, and {_INVITE}",
    "not_in_channel": _INVITE,
    "is_archived": "unarchive the channel, or choose another",
    "restricted_action": "ask a Slack admin to let the app post in the channel, and in its threads",
    "missing_scope": "add the scope and reinstall the app",
    "untrusted_url": "the upload's address is neither Slack's nor SLACK_API_URL's; check that setting",
    "upload_refused": "let this machine reach files.slack.com through the firewall or proxy",
}
_UPLOAD_ADVICE = {
    "admin": "ask a Slack admin to allow this kind of file; until then planners do not get it",
    "storage": "ask a Slack admin to free room for files",
}
_REPORT = "report this line to glassplan's developers"


class _StepError(Exception):
    """A step failed. The text says why, and what to do."""


class ChannelTrial:
    """Posts in one channel as the bot would, with no fallback that could hide a fault."""

    def __init__(self, transport: SlackTransport, channel: str) -> None:
        self._access, self._api, self._channel = transport.access, transport.api, channel
        self._files = Files(self._api, Web(self._api.client.base_url, self._api.client.token or ""))
        self._posts: list[str] = []
        self._uploaded: dict[str, Attachment] = {}

    def run(
        self, progress: Message, messages: Mapping[str, Message], views: Mapping[str, Json], files: Sequence[Attachment]
    ) -> Iterator[Check]:
        """Yield a check for each step. `messages` and `views` are one of each kind, by name."""
        yield (usable := _step("Slack channel", self._check_channel))
        for name, message in messages.items():
            yield _step(f"Slack validates {name}", self._validate_message, message)
        for name, view in views.items():
            yield _step(f"Slack validates {name}", self._validate, "view", view)
        if not usable[1]:
            return
        try:
            yield from self._post_and_share(progress, sum(messages.values(), Message(())), files)
        finally:  # after Ctrl-C too
            tidied = _step("Slack tidying up", self._tidy)
        yield tidied

    def _post_and_share(self, progress: Message, answer: Message, files: Sequence[Attachment]) -> Iterator[Check]:
        yield _step("Slack post", self._send, "chat.postMessage", progress)
        if not self._posts:
            return
        yield _step("Slack update", self._send, "chat.update", answer)
        for file in files:
            yield _step(f"Slack upload of {file.title}", self._upload, file)
        if self._uploaded:
            yield _step("Slack download", self._download)

    def _check_channel(self) -> str:
        if not re.fullmatch(r"[CGD][A-Z0-9]+", self._channel):
            raise _StepError(
                f"{self._channel!r} is no id such as C0123ABCD; copy it from the foot of the channel's details"
            )
        try:
            info = self._api.call("conversations.info", channel=self._channel).get("channel") or {}
        except SlackError as error:
            if error.code not in {"missing_scope", "unknown_method"}:
                raise
            return f"not checked ({error})"
        if info.get("is_archived") or info.get("is_member") is False:
            raise SlackError("is_archived" if info.get("is_archived") else "not_in_channel")
        if self._access.audience(self._channel) == "shared":
            raise _StepError(
                "it is shared with another organisation; choose another, or set GLASSPLAN_ALLOW_SHARED_CHANNELS"
            )
        return f"the bot is in #{info.get('name', self._channel)}"

    def _validate_message(self, message: Message) -> str:
        return _best_taken(message, lambda form: self._validate("blocks", form["blocks"]))

    def _validate(self, kind: str, payload: object) -> str:
        try:
            self._api.call("blocks.validate", **{kind: payload})
        except SlackError as error:
            if error.code != "unknown_method":
                raise
            return "not checked: the server has no blocks.validate"
        return "valid"

    def _send(self, method: str, message: Message) -> str:
        def attempt(form: Json) -> str:
            answer = self._api.call(method, channel=self._channel, ts="".join(self._posts), **form)
            self._posts = self._posts or [answer["ts"]]
            return "done"

        return _best_taken(message, attempt)

    def _upload(self, file: Attachment) -> str:
        self._uploaded[self._files.upload(self._channel, self._posts[0], file)] = file
        return f"{len(file.data):,} bytes, into the thread"

    def _download(self) -> str:
        number, file = list(self._uploaded.items())[-1]
        try:
            _, data = self._files.fetch(file_ref(self._shared(number)), 2**24)
        except InputError as error:
            cause = error.problems[0].code
            raise _StepError(
                f"{cause}; check the scope files:read, and that no proxy stands in for files.slack.com"
            ) from None
        if data != file.data and not file.name.endswith(".png"):  # Slack may strip a picture's metadata
            raise _StepError(f"{file.name} came back changed; check that no proxy stands in for files.slack.com")
        return f"{file.name} came back"

    def _shared(self, file: str) -> Json:
        """Describe an uploaded file once Slack has shared it, which it does a little later."""
        deadline = time.monotonic() + _SHARED_WITHIN_SECONDS
        while not (facts := self._api.call("files.info", file=file).get("file") or {}).get("shares"):
            if time.monotonic() > deadline:
                break
            time.sleep(0.5)
        return facts

    def _tidy(self) -> str:
        """Delete the files, the messages that shared them, and the post."""
        sharing = [self._messages_with(file) for file in self._uploaded]
        replies = [ts for found in sharing for ts in found]
        faults = [self._delete("files.delete", file=file) for file in self._uploaded]
        faults += [self._delete("chat.delete", channel=self._channel, ts=ts) for ts in (*replies, *self._posts)]
        if fault := next(filter(None, faults), ""):
            raise _StepError(f"{fault}; delete the test's message and files by hand")
        if left := sharing.count([]):
            remain = f"{left} messages that shared them remain" if left > 1 else "1 message that shared one remains"
            raise _StepError(
                f"the files are deleted, but {remain} in the thread, to be deleted by hand; "
                "Slack did not say which, and does so only with the scope files:read"
            )
        return "the message and the files are deleted" if self._posts else "nothing to delete"

    def _messages_with(self, file: str) -> list[str]:
        """List the messages that shared an uploaded file, if Slack will say."""
        with suppress(SlackError, TryLaterError):
            kinds = (self._shared(file).get("shares") or {}).values()
            return [share["ts"] for shares in kinds for share in shares.get(self._channel, ())]
        return []

    def _delete(self, method: str, **what: str) -> str:
        """Return why Slack would not delete it, or nothing if it is gone."""
        try:
            _patiently(lambda: str(self._api.call(method, **what)))
        except (SlackError, TryLaterError) as error:
            return "" if str(error).startswith(("message_not_found", "file_deleted")) else f"{method} failed ({error})"
        return ""


def _best_taken(message: Message, attempt: Callable[[Json], str]) -> str:
    """Try the message with ever plainer tables. Planners can do without a real table, but not without buttons."""
    *better, plainest, _ = forms(message)
    refusal = ""
    for form in better:
        try:
            return attempt(form) + refusal
        except (SlackError, TryLaterError) as error:
            if getattr(error, "seconds", None):
                raise
            refusal = refusal or f", but only with plainer tables, which the bot will use ({error})"
    return attempt(plainest) + refusal


def _patiently(call: Callable[[], str]) -> str:
    """Make the call, and again after a rate limit."""
    try:
        return call()
    except TryLaterError as error:
        if isinstance(error, TokenError) or not error.seconds or error.seconds > _LONGEST_WAIT_SECONDS:
            raise
        time.sleep(error.seconds)
    return call()


def _step(name: str, step: Callable[..., str], *arguments: object) -> Check:
    try:
        return name, True, _patiently(lambda: step(*arguments))
    except _StepError as error:
        return name, False, str(error)
    except SlackError as error:
        advice = next((text for code, text in _ADVICE.items() if error.code.startswith(code)), _REPORT)
        return name, False, f"Slack refuses it ({error}); {_UPLOAD_ADVICE.get(upload_obstacle(error.code), advice)}"
    except TryLaterError as error:
        return name, False, out_of_reach(error)
