"""Logging as one JSON object a line, with secrets taken out."""

from __future__ import annotations

import json
import logging
import math
import re
import secrets
import sys
import threading
import time
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import TextIO

from bot.settings import Config

log = logging.getLogger("glassplan")

HIDDEN = "[hidden]"
REPEAT_AFTER_S = 60.0

_SECRET_SHAPES = (
    re.compile(r"()\b(?:xox[a-z](?:\.xox[a-z])?|xapp)-[\w-]+"),
    re.compile(r"(\bBearer )[^\s'\"]+"),
    re.compile(r"(://[^\s:/@]*:)\S+(?=@)"),  # a password in a URL
    re.compile(r"(\b(?:password|ticket)=)[^\s&'\"]+"),
    # Response URLs and upload URLs are secrets too: anyone who has one can post with it.
    re.compile(r"(://hooks\.slack(?:-gov)?\.com/|://files\.slack(?:-gov)?\.com/upload/)[^\s'\"]+"),
    re.compile(r"(\bresponse_url['\"]?\s*[=:]\s*['\"]?)[^\s'\"&]+"),
)
# Shorter secrets are not hidden. If the password were "plan", hiding that word everywhere would give it away.
_LEAST_SECRET = 6
_LIBRARIES = "alembic celery fontTools kombu matplotlib numba PIL slack_bolt slack_sdk sqlalchemy"


def log_event(event: str, level: int = logging.INFO, /, **fields: object) -> None:
    """Log an event. Each of `fields` becomes a key of the JSON line."""
    log.log(level, event, extra={"fields": fields})


def log_failure(event: str, **fields: object) -> str:
    """Log an error, with the traceback of any exception being handled, and return a reference to give the user."""
    reference = secrets.token_hex(4)
    extra = {"fields": fields | {"reference": reference}}
    log.error("%s, reference %s", event, reference, exc_info=sys.exception(), extra=extra)
    return reference


class GuardedStep:
    """Wraps a function that is called again and again, so that one failure does not end the loop that calls it.

    Calling the step never raises, and a lasting fault is logged only once a minute. `succeeded` is the monotonic time
    of the last call that worked.
    """

    def __init__(self, name: str, step: Callable[[], object]) -> None:
        self.name, self._step = name, step
        self._logged = -math.inf
        self.succeeded = time.monotonic()

    def __call__(self) -> None:
        try:
            self._step()
        except Exception:
            if time.monotonic() - self._logged >= REPEAT_AFTER_S:
                self._logged = time.monotonic()
                log_failure(f"{self.name} failed")
        else:
            self.succeeded = time.monotonic()


def redact(text: str, known: Iterable[str] = ()) -> str:
    """Return the text without the `known` secrets, and without anything that looks like a token or a password."""
    for secret in known:
        if len(secret) >= _LEAST_SECRET:
            text = text.replace(secret, HIDDEN)
    for shape in _SECRET_SHAPES:
        text = shape.sub(rf"\1{HIDDEN}", text)
    return text


class JsonFormatter(logging.Formatter):
    """Formats each record as a line of JSON, and redacts every value in it."""

    def __init__(self, known_secrets: Iterable[str]) -> None:
        super().__init__()
        self._known = tuple(known_secrets)

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps({name: self._clean(value) for name, value in entry.items()})

    def _clean(self, value: object) -> object:
        return value if value is None or isinstance(value, int | float) else redact(str(value), self._known)


def start_logging(config: Config, stream: TextIO | None = None) -> None:
    """Send this process's logs, warnings and uncaught exceptions to `stream`, or to standard error."""
    handler = logging.StreamHandler(stream)
    handler.setFormatter(JsonFormatter(config.secrets()))
    logging.basicConfig(level=config.log_level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _LIBRARIES.split():  # below WARNING they log payloads, queries and compiler passes
        logging.getLogger(name).setLevel(logging.WARNING)
    sys.excepthook = lambda _, error, __: log.critical("uncaught exception", exc_info=error)
    threading.excepthook = lambda failure: log.critical("a thread died", exc_info=failure.exc_value)
