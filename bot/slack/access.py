"""Who may use the bot, and which conversations may hold a plant's data."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Literal

from bot.settings import Config
from bot.slack.api import Api, Json, SlackError
from bot.slack.token_bucket import TokenBucket
from bot.transport import RefusedError, Request, TryLaterError

log = logging.getLogger(__name__)

# How long Slack's answer about a user or a channel is reused, and how long if Slack cannot be asked again.
USER_SECONDS = 60
CHANNEL_SECONDS = 10
_STALE_SECONDS = 300
_STRANGERS = ("user_not_found", "user_not_visible")


def is_direct(conversation: str) -> bool:
    """Whether the id is that of a direct message with the bot."""
    return conversation.startswith("D")


class _InfoCache:
    """Caches Slack's answers about users or channels for `seconds`, and longer while Slack is failing or busy."""

    def __init__(self, ask: Callable[[str], Json], seconds: float) -> None:
        self._ask, self._seconds = ask, seconds
        self._budget = TokenBucket(per_minute=40, burst=10)
        self._known: dict[str, tuple[float, Json]] = {}

    def about(self, key: str) -> Json:
        """Return Slack's description of that id, or `{"error": code}` if Slack refuses to give one.

        Raises:
            TryLaterError: Slack cannot be asked, and there is no recent answer.
        """
        asked, info = self._known.get(key, (float("-inf"), {}))
        age = time.monotonic() - asked
        if age < self._seconds or not self._budget.allows(needed=age > _STALE_SECONDS):
            return info
        try:
            info = self._ask(key)
        except SlackError as error:
            return {"error": error.code}
        except TryLaterError:
            if age > _STALE_SECONDS:
                raise
            return info
        self._known[key] = (time.monotonic(), info)
        return info

    def forget(self, key: str) -> None:
        self._known.pop(key, None)


class Access:
    """Decides whom the bot serves and where it posts.

    Whatever cannot be verified is refused. The one exception is a stand-in for Slack that does not have the method at
    all (`unknown_method`), which is assumed to have nobody to keep out. Any method may raise `TryLaterError`.
    """

    def __init__(self, config: Config, api: Api) -> None:
        self._config, self._api, self.apps = config, api, config.allow_apps
        self._users = _InfoCache(lambda user: api.call("users.info", user=user).get("user") or {}, USER_SECONDS)
        self._channels = _InfoCache(
            lambda channel: api.call("conversations.info", channel=channel).get("channel") or {}, CHANNEL_SECONDS
        )
        self._said_shared: dict[str, bool] = {}

    def note_sharing(self, conversation: str, shared: bool) -> None:
        """Remember whether an event said that its channel is shared with another organisation."""
        if self._said_shared.get(conversation, shared) != shared:
            self._channels.forget(conversation)
        self._said_shared[conversation] = shared

    def admit(self, request: Request) -> str:
        """Check the request's sender and channel, and return the sender's display name. Raises `RefusedError`."""
        name = self.admit_user(request.address.user, request.team) if request.address.user else ""
        # An app has the same id in every workspace, so being listed does not make it this organisation's.
        if request.app and not self._config.allow_external_users and self._is_outsider({}, request.team):
            raise RefusedError("outsider")
        if self.audience(request.address.conversation) == "shared":
            raise RefusedError("shared_channel")
        return name

    def admit_user(self, user: str, team: str = "") -> str:
        """Check a user and return their display name. `team` is their workspace, if the request named it.

        Raises:
            RefusedError: The user is an outsider, a guest or an app, is deactivated, or cannot be verified.
        """
        info = self._users.about(user)
        if info.get("error") not in {None, "missing_scope", "unknown_method", *_STRANGERS}:
            log.warning("Slack will not describe the user %s: %s", user, info["error"])
            raise RefusedError("unchecked")
        if self._is_outsider(info, team) and not self._config.allow_external_users:
            raise RefusedError("outsider")
        if info.get("deleted"):
            raise RefusedError("outsider")
        if info.get("is_bot"):  # a file that an app shares may come with nothing to tell it from a person's
            raise RefusedError("app")
        if not self._config.allow_guests:
            if info.get("is_restricted") or info.get("is_ultra_restricted"):
                raise RefusedError("guest")
            if info.get("error") == "missing_scope" and user not in self._config.planners:
                raise RefusedError("unverified")
        profile = info.get("profile") or {}
        names = (profile.get("display_name"), profile.get("real_name"), info.get("real_name"), info.get("name"))
        return str(next(filter(None, names), user))

    def audience(self, conversation: str) -> Literal["allowed", "shared", "unknown"]:
        """Say whether everyone who reads this conversation may see a plant's data.

        Returns:
            `allowed` if so, `shared` if another organisation can read it, and `unknown` if Slack will not say.
        """
        if self._config.allow_shared_channels or is_direct(conversation):
            return "allowed"
        if self._said_shared.get(conversation):
            return "shared"
        try:
            info = self._channels.about(conversation)
        except TryLaterError:
            if conversation not in self._said_shared:
                raise
            return "allowed"
        if info.get("is_ext_shared") or info.get("is_pending_ext_shared"):
            return "shared"
        if info.get("error", "unknown_method") == "unknown_method" or conversation in self._said_shared:
            return "allowed"
        return "unknown"

    def may_share(self, user: str, conversation: str) -> bool:
        """Whether the user may send alerts to that channel: it is internal, and both they and the bot are in it."""
        self._channels.forget(conversation)  # the user may have just invited the bot
        if is_direct(conversation) or self.audience(conversation) != "allowed":
            return False
        info = self._channels.about(conversation)
        if info.get("is_archived") or info.get("is_member") is False:
            return False
        return self._is_member(user, conversation)

    def takes_posts(self, conversation: str) -> bool | None:
        """Whether the conversation exists, is open and has the bot in it, or `None` if Slack will not say."""
        self._channels.forget(conversation)  # the bot may have just been invited
        info = self._channels.about(conversation)
        if info.get("error") in {"missing_scope", "unknown_method"}:
            return None
        return not (info.get("error") or info.get("is_archived") or info.get("is_member") is False)

    def channels_of(self, user: str, among: Iterable[str]) -> dict[str, str]:
        """Return the id and name of each channel in `among` that the user is a member of."""
        channels = [conversation for conversation in among if not is_direct(conversation)]
        if not channels:
            return {}
        with suppress(SlackError):
            listed = self._api.pages(
                "users.conversations", "channels", user=user, types="public_channel,private_channel,mpim"
            )
            names = {channel["id"]: channel.get("name") or channel["id"] for channel in listed}
            return {channel: names[channel] for channel in channels if channel in names}
        # That call fails unless the bot has the scope for every kind of channel. Asking about each channel needs only
        # the scope for its own kind.
        joined = [channel for channel in channels if self._is_member(user, channel)]
        return {channel: self._channels.about(channel).get("name") or channel for channel in joined}

    def _is_member(self, user: str, channel: str) -> bool:
        try:
            return user in self._api.pages("conversations.members", "members", channel=channel)
        except SlackError:
            return False

    def _is_outsider(self, info: Json, team: str) -> bool:
        """Whether the user is outside the bot's workspace and its Enterprise Grid, or unknown to Slack."""
        if info.get("is_stranger") or info.get("error") in _STRANGERS:
            return True
        me = self._api.identity()
        if me.enterprise and (info.get("enterprise_user") or {}).get("enterprise_id") == me.enterprise:
            return False
        return any(other and other != me.team for other in (team, info.get("team_id")))
