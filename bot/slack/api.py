"""Calling Slack's Web API. Every failure becomes either a `TryLaterError` or a final `SlackError`."""

from __future__ import annotations

import logging
import ssl
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from http.client import HTTPException
from typing import Any
from urllib.parse import urlsplit
from urllib.request import Request, proxy_bypass

from slack_sdk import WebClient
from slack_sdk.errors import SlackApiError

from bot.settings import Config, SettingsError
from bot.transport import TryLaterError

Json = dict[str, Any]

log = logging.getLogger(__name__)
# Below ERROR, Bolt and the SDK log whole payloads, which hold plant data and response URLs.
library_log = logging.getLogger("bot.slack.library")
library_log.setLevel(logging.ERROR)
# The SDK logs each failed call as an error. `Api` raises it instead, because only the caller knows whether a retry will
# mend it.
_FAILED_EXCHANGE = ("Failed to decode Slack API response", "Failed to send a request to Slack API server")
library_log.addFilter(lambda record: not str(record.msg).startswith(_FAILED_EXCHANGE))

TIMEOUT_SECONDS = 15
_BAD_TOKEN = {
    "accesslimited",  # from an address that the workspace does not allow
    "invalid_auth",
    "not_authed",
    "token_revoked",
    "token_expired",
    "account_inactive",
    "not_allowed_token_type",
}
_TEMPORARY = {"internal_error", "fatal_error", "service_unavailable", "request_timeout"}
_MIGRATING = {"org_login_required", "team_added_to_org"}  # the workspace is moving into an Enterprise Grid
_RATE_LIMITED = {"ratelimited", "rate_limited"}


class SlackError(Exception):
    """Slack refused the call, and would refuse it again. Its text has Slack's `explanation`, if there is one."""

    def __init__(self, code: str, explanation: str = "") -> None:
        super().__init__(f"{code}: {explanation}" if explanation else code)
        self.code = code


class UncertainError(TryLaterError):
    """The call failed in a way that does not say whether it took effect."""


class TokenError(TryLaterError):
    """Slack refuses the token. Replies stay in the outbox, so that they go out once the operator replaces it."""


@dataclass(frozen=True)
class Identity:
    """Who the bot is. `scopes` is `None` if the server does not list them."""

    user: str
    team: str
    enterprise: str
    workspace: str
    scopes: frozenset[str] | None
    bot: str = ""


class _Client(WebClient):
    def _perform_urllib_http_request_internal(self, url: str, req: Request) -> Json:
        """Keep the token out of redirects, which urllib would follow with it to any host."""
        if token := req.headers.pop("Authorization", None):
            req.add_unredirected_header("Authorization", token)
        return super()._perform_urllib_http_request_internal(url, req)


class Api:
    """A client for the Web API. It never sleeps or retries, because the inbox and the outbox do that.

    After a rate limit, further calls of the same method fail at once until the limit has passed.
    """

    def __init__(self, config: Config) -> None:
        if config.slack_bot_token is None:
            raise SettingsError("SLACK_BOT_TOKEN: not set; copy the token that starts with xoxb- from Install App")
        self.client: WebClient = _Client(
            token=config.slack_bot_token.get_secret_value(),
            base_url=config.slack_api_url,
            timeout=TIMEOUT_SECONDS,
            ssl=ssl.create_default_context(),
            retry_handlers=[],
            logger=library_log,
        )
        if proxy_bypass(urlsplit(config.slack_api_url).hostname or ""):
            self.client.proxy = None
        self.known_identity: Identity | None = None
        self._limited_until: dict[str, float] = {}
        self._warned: dict[str, str] = {}

    def identity(self) -> Identity:
        """Return who the bot is, asking Slack the first time."""
        if self.known_identity is None:
            answer, headers = self._exchange("auth.test", {})
            scopes = headers.get("x-oauth-scopes")
            self.known_identity = Identity(
                user=answer.get("user_id", ""),
                team=answer.get("team_id", ""),
                enterprise=answer.get("enterprise_id") or "",
                workspace=answer.get("team", ""),
                scopes=frozenset(scopes.replace(",", " ").split()) if scopes else None,
                bot=answer.get("bot_id") or "",
            )
        return self.known_identity

    def call(self, method: str, /, **arguments: Any) -> Json:
        """Call an API method such as `chat.update`, leaving out the arguments that are empty strings.

        Raises:
            SlackError: Slack refused the call.
            TryLaterError: The call may work later.
        """
        return self._exchange(method, {name: value for name, value in arguments.items() if value != ""})[0]

    def pages(self, method: str, key: str, /, **arguments: Any) -> Iterator[Any]:
        """Call a paginated method, and yield the items under `key` from every page."""
        cursor = ""
        while True:
            page = self.call(method, limit=200, cursor=cursor, **arguments)
            yield from page.get(key) or ()
            if not (cursor := (page.get("response_metadata") or {}).get("next_cursor", "")):
                return

    def _exchange(self, method: str, arguments: Json) -> tuple[Json, dict[str, str]]:
        # Slack limits posts by channel, and every other method as a whole.
        limit = f"{method} {arguments['channel']}" if method == "chat.postMessage" else method
        if (wait := self._limited_until.get(limit, 0) - time.monotonic()) > 0:
            raise TryLaterError(f"{method}: rate limited", wait)
        try:
            response = getattr(self.client, method.replace(".", "_"))(**arguments)
        except SlackApiError as error:
            failure = _failure(method, error.response)
        except (OSError, HTTPException) as error:
            failure = UncertainError(f"{method}: {error}")
        else:
            if (warning := remarks(response.data)) and self._warned.get(method) != warning:
                self._warned[method] = warning
                log.warning("Slack warns on %s: %s", method, warning)
            return response.data, _lower(response.headers)
        if type(failure) is TryLaterError and failure.seconds:
            self._limited_until[limit] = time.monotonic() + failure.seconds
        raise failure


def retry_after(headers: Mapping[str, str]) -> float | None:
    """Return the seconds in a `Retry-After` header, if there is one."""
    seconds = _lower(headers).get("retry-after", "").strip()
    return float(seconds) if seconds.isdecimal() else None


def remarks(answer: Json) -> str:
    """Return what Slack says beside an answer: why it refused the call, or what it warns of."""
    errors = (
        f"{each.get('message', '')} at {each.get('pointer', '')}" if isinstance(each, dict) else each
        for each in answer.get("errors") or ()
    )
    needed = [f"needs {answer['needed']}"] if answer.get("needed") else []
    said = (*((answer.get("response_metadata") or {}).get("messages") or ()), *errors, *needed)
    return "; ".join(dict.fromkeys(str(each) for each in said if each))[:500]


def _lower(headers: Mapping[str, str]) -> dict[str, str]:
    return {name.lower(): value for name, value in headers.items()}


def _failure(method: str, response: Any) -> Exception:
    """Choose the exception for a failed response."""
    status, code = response.status_code, str(response.data.get("error", "") if isinstance(response.data, dict) else "")
    if status == 429 or code in _RATE_LIMITED:
        return TryLaterError(f"{method}: rate limited", retry_after(response.headers))
    if code in _BAD_TOKEN:
        log.error("Slack refuses the token for %s: %s", method, code)
        return TokenError(code, 60)
    if code in _MIGRATING:
        return TryLaterError(f"{method}: {code}")
    if status in {404, 501}:
        return SlackError("unknown_method")
    # An error code that is not an identifier comes from a proxy's error page, not from Slack.
    if status >= 500 or code in _TEMPORARY or not code.isidentifier():
        return UncertainError(f"{method}: {code if code.isidentifier() else f'HTTP {status}'}")
    if code == "missing_scope":
        log.warning("%s needs the Slack scope %s", method, response.data.get("needed", "named in the manifest"))
    return SlackError(code, remarks(response.data))
