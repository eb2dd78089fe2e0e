"""Checks of the tokens, the socket and the scopes, for `glassplan doctor`."""

from __future__ import annotations

import json
import logging
import re
import threading
from contextlib import closing, suppress
from urllib.parse import urlsplit

from slack_sdk.socket_mode.builtin.connection import Connection, ConnectionState

from bot.settings import Config, SettingsError
from bot.slack.api import TIMEOUT_SECONDS, Api, Json, SlackError, TokenError, remarks
from bot.slack.connection import CONNECTION_ADVICE, PATH
from bot.transport import TryLaterError

Check = tuple[str, bool, str]
"""A check's name, whether it passed, and a detail that holds no secret."""

REQUIRED_SCOPES: tuple[str, ...] = (
    "app_mentions:read",
    "chat:write",
    "commands",
    "files:read",
    "files:write",
    "im:history",
    "im:write",
)
# Each optional scope, and what stops working without it.
OPTIONAL_SCOPES = {
    "users:read": "names, and telling guests from members: unless guests are allowed, only listed planners get in",
    "channels:read": "Home for public channels, and following a channel whose id changes",
    "groups:read": "Home for private channels, and following a channel whose id changes",
    "mpim:read": "Home and scheduled posts for group messages",
    "channels:history": "files shared in a public channel without a mention",
    "groups:history": "files shared in a private channel without a mention",
    "mpim:history": "files shared in a group message without a mention",
}
# Slack says that a channel has been shared with another organisation only to an app that has these.
_SHARING_SCOPES = ("channels:read", "groups:read")


def check_slack(config: Config) -> list[Check]:
    """Check the bot token, the way that requests arrive, and the scopes."""
    try:
        api = Api(config)
        me = api.identity()
    except SettingsError as error:
        return [("Slack bot token", False, str(error))]
    except (SlackError, TryLaterError) as error:
        return [("Slack bot token", False, _why("SLACK_BOT_TOKEN", error))]
    return [
        ("Slack bot token", True, f"{me.user} in the workspace {me.workspace or me.team}"),
        _connection(config, api),
        _scopes(config, me.scopes),
    ]


def _why(setting: str, error: Exception) -> str:
    if isinstance(error, TokenError | SlackError):
        return f"Slack refuses {setting} ({error})"
    return out_of_reach(error)


def out_of_reach(error: Exception) -> str:
    """Say that Slack did not answer, and what to do."""
    return f"Slack is out of reach ({error}); try again, and check that slack.com and files.slack.com pass the firewall"


def _connection(config: Config, api: Api) -> Check:
    name = "Slack connection"
    if config.slack_app_token:
        try:
            opened = api.call("apps.connections.open", app_token=config.slack_app_token.get_secret_value())
        except (SlackError, TryLaterError) as error:
            return name, False, _why("SLACK_APP_TOKEN", error)
        return name, *_socket(api, opened)
    if config.slack_signing_secret:
        return name, True, f"HTTP on port {config.port}, {PATH}; only a request from Slack can test the signing secret"
    return name, False, CONNECTION_ADVICE


def _socket(api: Api, opened: Json) -> tuple[bool, str]:
    """Open the socket that Slack has offered. Return whether requests will come by it, and a detail."""
    if "not turned on" in (warning := remarks(opened)):
        return False, f"Slack says “{warning}” Turn it on in the app's settings, under Socket Mode"
    try:
        hello = _hello(api, opened["url"])
    except ConnectionError as error:
        host = urlsplit(opened["url"]).hostname
        return False, f"no socket to {host} ({error}); let WebSockets to that host pass the firewall or proxy"
    own, other = _bot_app(api), (hello.get("connection_info") or {}).get("app_id")
    if own and other and own != other:
        return False, f"SLACK_APP_TOKEN is of the app {other}, and SLACK_BOT_TOKEN of {own}; take both from one app"
    others = hello.get("num_connections", 1) - 1
    sharing = f"other sockets open: {others} (more than this bot's own would take some of its requests)"
    return True, "; ".join(filter(None, ("Socket Mode said hello", sharing if others else "", warning)))


def _hello(api: Api, url: str) -> Json:
    """Return the socket's first frame. It is closed at once, or it would take requests from a running bot."""
    state = ConnectionState()  # type: ignore[no-untyped-call]
    quiet = logging.Logger(__name__, logging.CRITICAL)
    frames: list[str] = []
    errors: list[Exception] = []

    def stop(*received: str) -> None:
        frames.extend(received)
        state.terminated = True

    socket = Connection(
        url,
        quiet,
        api.client.proxy,
        ssl_context=api.client.ssl,
        on_message_listener=stop,
        on_error_listener=errors.append,
    )
    (timer := threading.Timer(TIMEOUT_SECONDS, stop)).start()
    try:
        with closing(socket):
            socket.connect()
            if socket.is_active():
                socket.run_until_completion(state)
    finally:
        timer.cancel()
    if not frames or (hello := json.loads(frames[0])).get("type") != "hello":
        cause = str(errors[0]) if errors else "no hello came"
        raise ConnectionError(re.sub(r"//\S*@", "//", cause))  # the SDK quotes a proxy's address, password and all
    return dict(hello)


def _bot_app(api: Api) -> str:
    """Return the id of the app that the bot token belongs to, if Slack will say."""
    with suppress(SlackError, TryLaterError):
        return str((api.call("bots.info", bot=api.identity().bot).get("bot") or {}).get("app_id") or "")
    return ""


def _scopes(config: Config, granted: frozenset[str] | None) -> Check:
    name = "Slack scopes"
    if granted is None:
        return name, True, "not checked: the server does not list them"
    required = REQUIRED_SCOPES + (
        () if config.allow_guests or config.planners else ("users:read",)
    )  # or nobody gets in
    required += () if config.allow_shared_channels else _SHARING_SCOPES
    if missing := [scope for scope in required if scope not in granted]:
        return name, False, f"missing {', '.join(missing)}: add {_them(missing)} and reinstall the app"
    lacking = [f"{scope} ({use})" for scope, use in OPTIONAL_SCOPES.items() if scope not in granted]
    advice = f"to add {_them(lacking)}, paste config/slack-manifest.yaml under App Manifest and reinstall the app"
    return name, True, f"working without {'; '.join(lacking)}; {advice}" if lacking else "all granted"


def _them(scopes: list[str]) -> str:
    return "them" if len(scopes) > 1 else "it"
