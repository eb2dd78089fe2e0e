"""Requests to the URLs that Slack hands out, for file contents and responses. Only trusted hosts are called."""

from __future__ import annotations

from dataclasses import dataclass
from http.client import HTTPException
from string import punctuation
from urllib.parse import quote, urljoin, urlsplit
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler, Request

from bot.slack.api import TIMEOUT_SECONDS, UncertainError, retry_after
from bot.transport import TryLaterError

SLACK_DOMAINS = ("slack.com", "slack-gov.com", "slack-files.com", "slack-edge.com")
_MOST_REDIRECTS = 5


class UntrustedError(Exception):
    """The URL is neither Slack's nor the configured API's."""


@dataclass(frozen=True)
class HttpResponse:
    """A response's status, its body, and where it redirects to if it does."""

    status: int
    body: bytes
    location: str


def trusted(url: str, api_url: str) -> bool:
    """Whether `url` is Slack's own over HTTPS, or has the scheme, host and port of `api_url`."""
    origin = _origin(url)
    if origin is None:
        return False
    scheme, host, port = origin
    at_slack = any(f".{host}".endswith(f".{domain}") for domain in SLACK_DOMAINS)
    return origin == _origin(api_url) or (at_slack and (scheme, port) == ("https", 443))


def _origin(url: str) -> tuple[str, str, int] | None:
    """Return the URL's scheme, host and port, or `None` if URL parsers might disagree about its host."""
    try:
        parts = urlsplit(url)
        port = parts.port or {"http": 80, "https": 443}[parts.scheme]
    except (ValueError, KeyError):
        return None
    if not parts.netloc.isascii() or not parts.hostname or {"@", "\\", "%"} & set(parts.netloc):
        return None
    return parts.scheme, parts.hostname, port


class Web:
    """An HTTP client that checks every URL, including each redirect.

    Its methods raise `UntrustedError` for a URL that is not trusted, and `TryLaterError` for a network fault, a rate
    limit or a server error. Any other status is returned.
    """

    def __init__(self, api_url: str, token: str) -> None:
        self._api_url, self._token = api_url, token
        self._opener = OpenerDirector()  # it has no redirect handler, so that `download` checks every hop
        for handler in (ProxyHandler(), HTTPHandler(), HTTPSHandler()):
            self._opener.add_handler(handler)

    def download(self, url: str, most_bytes: int) -> HttpResponse:
        """GET the URL with the bot's token. Reading stops one byte past `most_bytes`, which shows an excess."""
        for _ in range(_MOST_REDIRECTS + 1):
            answer = self._open(url, {"Authorization": f"Bearer {self._token}"}, None, most_bytes)
            if not (300 <= answer.status < 400 and answer.location):
                break
            url = urljoin(url, answer.location)
        return answer

    def post(self, url: str, data: bytes, content_type: str) -> HttpResponse:
        """POST without the token, because response URLs and upload URLs are their own credentials."""
        return self._open(url, {"Content-Type": content_type}, data, 10_000)

    def _open(self, url: str, headers: dict[str, str], data: bytes | None, most_bytes: int) -> HttpResponse:
        url = quote(url, safe=punctuation)  # the URL may end in a file name with spaces or accents
        if not trusted(url, self._api_url):
            raise UntrustedError
        host = urlsplit(url).hostname  # the rest of the URL is a secret, and must not be logged
        try:
            with self._opener.open(Request(url, data, headers), timeout=TIMEOUT_SECONDS) as response:
                body = response.read(most_bytes + 1)
                cut_short = len(body) <= most_bytes and response.length
        except (OSError, HTTPException) as error:
            raise UncertainError(f"{host}: {type(error).__name__}") from None
        if response.status == 429:
            raise TryLaterError(f"{host}: rate limited", retry_after(response.headers))
        if response.status >= 500 or cut_short:
            raise UncertainError(f"{host}: {'answer cut short' if cut_short else f'HTTP {response.status}'}")
        return HttpResponse(response.status, body, response.headers.get("Location", ""))
