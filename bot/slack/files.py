"""Downloading files from Slack, and uploading files to it."""

from __future__ import annotations

import re
from contextlib import suppress

from bot.message import Attachment
from bot.slack.api import Api, Json, SlackError, UncertainError
from bot.slack.blocks import clip
from bot.slack.failed_calls import FailedCalls
from bot.slack.posts import in_thread
from bot.slack.web import UntrustedError, Web
from bot.transport import FileRef, Receipt
from planning.problems import InputError, Problem

_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype html|!--|html|head|body)", re.IGNORECASE)
_OBSTACLES = {
    "admin": "file_uploads_|file_upload_size_restricted|file_type_not_allowed|blocked_file_type|sharing_blocked",
    "storage": "storage_limit_reached",
    "scope": "missing_scope",
}


def file_ref(file: Json) -> FileRef:
    """Describe a file object from a Slack payload. A file shared through Slack Connect may have only an id."""
    return FileRef(
        name=file.get("name") or file.get("title") or "",
        id=file.get("id") or "",
        url=file.get("url_private_download") or file.get("url_private") or "",
        size=file.get("size") or 0,
    )


def upload_obstacle(refusal: str) -> str:
    """Say what stands behind Slack's refusal of an upload: an `admin`'s rule, full `storage`, a `scope` or `other`."""
    return next((cause for cause, codes in _OBSTACLES.items() if re.search(codes, refusal)), "other")


class Files:
    """Moves files to and from Slack. Each method may raise `TryLaterError`."""

    def __init__(self, api: Api, web: Web) -> None:
        self._api, self._web = api, web
        self._uncertain: FailedCalls[str] = FailedCalls()

    def fetch(self, file: FileRef, most_bytes: int) -> tuple[str, bytes]:
        """Download a file, and return its name and content.

        Raises:
            InputError: The file is larger than `most_bytes`, gone, forbidden or not hosted by Slack.
        """
        file = file if file.url else self._look_up(file)
        name = file.name or file.id
        too_large = Problem("slack_file_too_large", {"megabytes": most_bytes / 10**6}, file=name)
        if file.size > most_bytes:
            raise InputError(too_large)
        try:
            answer = self._web.download(file.url, most_bytes)
        except UntrustedError:
            raise InputError(Problem("slack_file_elsewhere", file=name)) from None
        if answer.status not in {200, 401, 403}:
            raise InputError(Problem("slack_file_gone", file=name))
        # Slack answers a refused download with its login page and status 200. A web page of exactly the file's size is
        # taken to be the file.
        if answer.status != 200 or (_WEB_PAGE.match(answer.body) and len(answer.body) != file.size):
            raise InputError(Problem("slack_file_gone" if self._is_hidden(file) else "slack_file_forbidden", file=name))
        if len(answer.body) > most_bytes:
            raise InputError(too_large)
        return name, answer.body

    def upload(self, channel: str, thread: str, file: Attachment) -> str:
        """Upload a file into the channel or thread, and return its id. Raises `SlackError` if Slack refuses it."""
        return self._complete((channel, thread, file), channel, thread, file)

    def share(self, channel: str, thread: str, file: Attachment) -> Receipt:
        """Upload a file as `upload` does, but into the channel if the thread is deleted or locked.

        If an earlier try failed in a way that may have been a success, this first checks whether the file is there.
        """
        key = (channel, thread, file)
        if not ((earlier := self._uncertain.get(key)) and self._is_shared(earlier)):
            in_thread(thread, lambda thread: self._complete(key, channel, thread, file))
        self._uncertain.forget(key)
        return Receipt(channel, "")

    def _complete(self, key: tuple[str, str, Attachment], channel: str, thread: str, file: Attachment) -> str:
        file_id = self._send_bytes(file)
        # A title is shown in notifications, where angle brackets could be read as a mention.
        title = clip((file.title or file.name).replace("<", "‹").replace(">", "›"), 200)
        try:
            self._api.call(
                "files.completeUploadExternal",
                files=[{"id": file_id, "title": title}],
                channel_id=channel,
                thread_ts=thread,
            )
        except UncertainError:
            self._uncertain.add(key, file_id)
            raise
        return file_id

    def _send_bytes(self, file: Attachment) -> str:
        """Upload the content without sharing it yet, and return the file's id."""
        slot = self._api.call("files.getUploadURLExternal", filename=file.name, length=len(file.data))
        try:
            answer = self._web.post(slot["upload_url"], file.data, "application/octet-stream")
        except UntrustedError:
            raise SlackError("untrusted_url") from None
        if answer.status != 200:
            raise SlackError(f"upload_refused_{answer.status}")
        return str(slot["file_id"])

    def _is_shared(self, file_id: str) -> bool:
        with suppress(SlackError):
            facts = self._api.call("files.info", file=file_id).get("file") or {}
            return any(facts.get(place) for place in ("shares", "channels", "groups", "ims"))
        return False

    def _is_hidden(self, file: FileRef) -> bool:
        """Whether Slack keeps this one file from the bot, as when it was forwarded from a private conversation."""
        try:
            self._api.call("files.info", file=file.id)
        except SlackError as error:
            return error.code in {"access_denied", "file_deleted", "file_not_found", "not_visible"}
        return False

    def _look_up(self, stub: FileRef) -> FileRef:
        """Fetch the name and URL of a file that arrived with only an id."""
        try:
            file = file_ref(self._api.call("files.info", file=stub.id).get("file") or {})
        except SlackError as error:
            if error.code == "missing_scope":
                raise InputError(Problem("slack_file_forbidden", file=stub.name or stub.id)) from None
            file = stub
        if not file.url:
            raise InputError(Problem("slack_file_gone", file=stub.name or stub.id))
        return file
