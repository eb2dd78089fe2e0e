"""Converting Slack's payloads to `Request`s.

Slack may report one action of a user several times. Each report gets the same key, so the action runs once.
"""

from __future__ import annotations

import hashlib
import math
import threading
import time
import uuid
from collections.abc import Collection

from bot.slack.access import is_direct
from bot.slack.api import Json
from bot.slack.attached import attached, take_tables
from bot.slack.markup import addressed_to, mention_of, unwrap
from bot.transport import Address, FileRef, Request

DOUBLE_CLICK_SECONDS = 3
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".zip")
WITH_FILES = ":files"
_EDIT_SECONDS = 3600
_POSTS = {None, "file_share", "thread_broadcast", "bot_message"}


def from_message(event: Json, bot_user: str, apps: Collection[str] = ()) -> Request | None:
    """Convert a `message` or `app_mention` event, or return `None` if it is not for the bot.

    A mention arrives as one event of each type, and both give the same request. A post by an app is read only if one
    of its ids is in `apps`.
    """
    user, channel, raw = event.get("user") or "", event.get("channel", ""), event.get("text") or ""
    if user in {bot_user, "USLACKBOT"} or event.get("subtype") not in _POSTS:
        return None
    app = ""
    if not user or user in apps or event.get("bot_id") or event.get("subtype") == "bot_message":
        if not (listed := sorted(sender_ids(event).intersection(apps))):
            return None
        # With no user, no reply falls back on a direct message to a program.
        user, app = "", (event.get("bot_profile") or {}).get("name") or event.get("username") or listed[0]
    # An edit that adds the mention has a new key, so it runs. Edits of old messages are ignored, because their keys may
    # have been forgotten and they would run a second time.
    if float((event.get("edited") or {}).get("ts") or 0) > float(event["ts"]) + _EDIT_SECONDS:
        return None
    key = f"message:{channel}:{event['ts']}"
    address = Address(channel, _thread(event), user)
    team = event.get("user_team") or event.get("team") or ""
    direct = event.get("channel_type") == "im" or is_direct(channel)
    if direct or event["type"] == "app_mention" or mention_of(bot_user).search(raw):
        if "\t" in raw:  # the mention must not become part of a cell
            raw = mention_of(bot_user).sub(r"\n\g<0>\n", raw)
        files = attached(event | {"text": raw}, bot_user)
        text, mentions, channels = unwrap(addressed_to(take_tables(raw)[0], bot_user))
        # A copy of the event without the files must not shut out the copy that has them.
        return Request(key + WITH_FILES * bool(files), address, text, files, "typed", mentions, channels, team, app)
    files, key = attached(event, bot_user, addressed=False), f"{key}:overheard"
    tables = tuple(file for file in files if _may_be_table(file))
    others = tuple(file.name for file in files if file not in tables)
    return Request(key, address, "", tables, "overheard", team=team, app=app, passed_over=others) if tables else None


def sender_ids(event: Json) -> set[str]:
    """Return the member, bot and app ids under which a message was posted."""
    ids = event.get("user"), event.get("bot_id"), event.get("app_id"), (event.get("bot_profile") or {}).get("app_id")
    return {each for each in ids if each}


def from_command(body: Json) -> Request:
    """Convert a slash command."""
    address = Address(body["channel_id"], "", body["user_id"], body.get("response_url", ""))
    files = attached({"text": body.get("text")}, "")
    text, mentions, channels = unwrap(take_tables(body.get("text") or "")[0])
    key = "command:" + _digest(body.get("trigger_id") or uuid.uuid4().hex, repr(address), text)
    return Request(key, address, text, files, "typed", mentions, channels, body.get("team_id", ""))


def pressed_at(body: Json) -> Address:
    """Return where a button was pressed. A button on Home belongs to the user's direct conversation."""
    container = body.get("container") or {}
    conversation = (
        (body.get("channel") or {}).get("id")
        or container.get("channel_id")
        or (body.get("view") or {}).get("private_metadata", "")
    )
    thread = _thread(
        body.get("message") or {"ts": container.get("message_ts"), "thread_ts": container.get("thread_ts")}
    )
    return Address(conversation, thread, body["user"]["id"], body.get("response_url", ""))


def team_of(body: Json) -> str:
    """Return the workspace of the user who pressed or submitted. `body["team"]` is the bot's, even for an outsider."""
    return str(body["user"].get("team_id") or "")


class ButtonPresses:
    """Converts presses, picks and shortcuts. Both clicks of a double click get one key, and a later one another."""

    def __init__(self) -> None:
        self._recent: dict[str, float] = {}
        self._lock = threading.Lock()

    def request(self, body: Json) -> Request:
        action, address = body["actions"][0], pressed_at(body)
        command = (action.get("selected_option") or action).get("value", "")
        # A picker has no double click, and going back to an option within seconds is a correction.
        key = self._key(body, command, action.get("action_ts"), repeats="selected_option" in action)
        return Request(key, address, command, source="button", team=team_of(body))

    def shortcut(self, body: Json, bot_user: str) -> Request:
        """Convert a use of the message shortcut. It takes the message's data, and leaves its words."""
        key, files = self._key(body, body["callback_id"], body.get("action_ts")), attached(body["message"], bot_user)
        return Request(key, pressed_at(body), files=files, source="button", team=team_of(body))

    def _key(self, body: Json, command: str, at: str | None, repeats: bool = False) -> str:
        address, now = pressed_at(body), float(at or time.time())
        message = (body.get("container") or {}).get("message_ts") or (body.get("message") or {}).get("ts", "")
        button = _digest(address.conversation, address.user, message, command)
        with self._lock:
            self._recent = {key: then for key, then in self._recent.items() if now - then < 60}
            if repeats or abs(now - self._recent.get(button, -math.inf)) >= DOUBLE_CLICK_SECONDS:
                self._recent[button] = now
            return f"press:{button}:{self._recent[button]:.6f}"


def _thread(message: Json) -> str:
    """Return the thread that the message is in. It is empty for a top-level message, even one that has replies."""
    thread = message.get("thread_ts") or ""
    return "" if thread == message.get("ts") else thread


def _may_be_table(file: FileRef) -> bool:
    """Whether the file may hold a table, going by its name. A file whose name is not known yet may."""
    return bool(file.packed) or not file.name or file.name.lower().endswith(TABLE_ENDINGS)


def _digest(*parts: str) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]
