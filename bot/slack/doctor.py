"""Checks of the tokens and scopes, for `glassplan doctor`."""

from __future__ import annotations

from bot.settings import Config, SettingsError
from bot.slack.api import Api, SlackError, TokenError
from bot.slack.connection import CONNECTION_ADVICE, PATH
from bot.transport import TryLaterError

Check = tuple[str, bool, str]
"""A check's name, whether it passed, and a detail that holds no secret."""

REQUIRED_SCOPES = ("app_mentions:read", "chat:write", "commands", "files:read", "files:write", "im:history", "im:write")
# Each optional scope, and what stops working without it.
OPTIONAL_SCOPES = {
    "users:read": "names, and telling guests from members",
    "channels:read": "Home and scheduled posts for public channels",
    "groups:read": "Home and scheduled posts for private channels",
    "mpim:read": "Home and scheduled posts for group messages",
    "channels:history": "files shared in a public channel without a mention",
    "groups:history": "files shared in a private channel without a mention",
}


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
    return f"Slack is out of reach ({error})"


def _connection(config: Config, api: Api) -> Check:
    name = "Slack connection"
    if config.slack_app_token:
        try:
            api.call("apps.connections.open", app_token=config.slack_app_token.get_secret_value())
        except (SlackError, TryLaterError) as error:
            return name, False, _why("SLACK_APP_TOKEN", error)
        return name, True, "Socket Mode"
    if config.slack_signing_secret:
        return name, True, f"HTTP on port {config.port}, {PATH}; only a request from Slack can test the signing secret"
    return name, False, CONNECTION_ADVICE


def _scopes(config: Config, granted: frozenset[str] | None) -> Check:
    name = "Slack scopes"
    if granted is None:
        return name, True, "not checked: the server does not list them"
    required = (*REQUIRED_SCOPES, *(() if config.allow_guests else ("users:read",)))
    if missing := [scope for scope in required if scope not in granted]:
        return name, False, f"missing {', '.join(missing)}: add them and reinstall the app"
    lacking = [f"{scope} ({use})" for scope, use in OPTIONAL_SCOPES.items() if scope not in granted]
    return name, True, f"working without {'; '.join(lacking)}" if lacking else "all granted"
