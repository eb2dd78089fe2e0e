"""The operator's settings: one TOML file, overridden by the environment, and checked at start."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal, Self
from urllib.parse import unquote, urlsplit

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from bot.zones import find_zone, near_zones
from planning.names import suggest

PREFIX = "GLASSPLAN_"
FILE_VARIABLE = "GLASSPLAN_CONFIG"

_SCHEMES = {"database_url": ("postgresql", "postgres", "postgresql+psycopg"), "redis_url": ("redis", "rediss")}
_GROUP_PACKAGES = ("celery", "psycopg", "redis")


class SettingsError(ValueError):
    """The bot cannot run as it is set up. The text has one line for each fault, and holds no secret."""


class Config(BaseModel):
    """The validated settings. `docs/operating.md` describes each one."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    slack_bot_token: SecretStr | None = None
    slack_app_token: SecretStr | None = None
    slack_signing_secret: SecretStr | None = None
    slack_api_url: str = Field("https://slack.com/api/", pattern=r"^https?://[^/]+")
    host: str = "0.0.0.0"
    port: int = Field(3000, ge=0, le=65535)

    data_dir: Path = Field(default_factory=lambda: Path.home() / ".local" / "share" / "glassplan")
    database_url: SecretStr | None = None
    redis_url: SecretStr | None = None

    language: Literal["en", "pt-BR"] = "en"
    timezone: str = "UTC"
    solve_seconds: float = Field(10, gt=0)
    max_solve_seconds: float = Field(600, gt=0)
    refine_seconds: float = Field(10, ge=0)
    settle_seconds: float = Field(120, ge=0)
    solver: str = "cbc"
    workers: int = Field(3, ge=1, le=64)
    jobs_per_user: int = Field(5, ge=1)
    answerers: int = Field(3, ge=1, le=16)
    answer_seconds: float = Field(120, gt=0, le=600)
    answer_megabytes: int = Field(2000, ge=300)

    planners: tuple[str, ...] = ()
    allow_guests: bool = False
    allow_external_users: bool = False
    allow_shared_channels: bool = False
    allow_apps: tuple[str, ...] = ()

    retention_days: int | None = Field(None, ge=1)
    metrics_host: str = "127.0.0.1"
    metrics_port: int = Field(9464, ge=0, le=65535)
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"

    def for_terminal(self) -> Self:
        """Return the settings for `glassplan chat`.

        It gets a database of its own, because in the server's it would deliver posts that were meant for Slack.
        """
        own = {"data_dir": self.data_dir / "terminal", "database_url": None, "redis_url": None, "planners": ()}
        return self.model_copy(update=own)

    @field_validator("planners", "allow_apps", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        return value.replace(",", " ").split() if isinstance(value, str) else value

    @field_validator("allow_apps")
    @classmethod
    def _slack_ids(cls, value: tuple[str, ...]) -> tuple[str, ...]:
        for each in value:
            if not re.fullmatch(r"[ABUW][A-Z0-9_]+", each):
                raise ValueError(f"{each!r} is not an app's member id (U…), bot id (B…) or app id (A…)")
        return value

    @field_validator("slack_api_url")
    @classmethod
    def _end_with_slash(cls, value: str) -> str:
        return value.rstrip("/") + "/"

    @field_validator("log_level", mode="before")
    @classmethod
    def _upper(cls, value: object) -> object:
        return value.upper() if isinstance(value, str) else value

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, value: Path) -> Path:
        return value.expanduser().absolute()

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, value: str) -> str:
        if zone := find_zone(value):
            return zone
        near = "".join(f"; did you mean {name}?" for name in near_zones(value)[:1])
        raise ValueError(f"{value!r} is not a time zone such as America/Sao_Paulo{near}")

    @field_validator("database_url", "redis_url")
    @classmethod
    def _service_url(cls, value: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
        schemes = _SCHEMES[info.field_name or ""]
        if value and _scheme(value.get_secret_value()) not in schemes:
            raise ValueError(f"write it as {schemes[0]}://USER:PASSWORD@HOST:PORT/DATABASE, the password %-encoded")
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.solve_seconds > self.max_solve_seconds:
            raise ValueError(f"solve_seconds is above max_solve_seconds ({self.max_solve_seconds:g})")
        if bool(self.database_url) != bool(self.redis_url):
            unset = "redis_url" if self.database_url else "database_url"
            raise ValueError(f"database_url and redis_url go together: set {variable(unset)} too, or neither")
        if self.database_url and (missing := [name for name in _GROUP_PACKAGES if not find_spec(name)]):
            raise ValueError(
                f"database_url and redis_url need {', '.join(missing)}: pip install '.[group]' in glassplan's folder"
            )
        return self

    def secrets(self) -> list[str]:
        """List what must never be logged: the tokens, the signing secret and the services' passwords."""
        found = {name: value.get_secret_value() for name, value in self if isinstance(value, SecretStr)}
        passwords = [urlsplit(found.pop(name)).password or "" for name in _SCHEMES if name in found]
        return [*found.values(), *passwords, *map(unquote, passwords)]


def variable(field: str) -> str:
    """Return the name of the environment variable for a setting."""
    return field.upper() if field.startswith("slack_") or field == "port" else PREFIX + field.upper()


def load_config(environment: Mapping[str, str] = os.environ) -> Config:
    """Read the file that `GLASSPLAN_CONFIG` names, if any, and override it from the environment.

    Raises:
        SettingsError: A setting is unknown or invalid. Every fault is listed.
    """
    variables = {variable(field): field for field in Config.model_fields}
    path = environment.get(FILE_VARIABLE)
    values = _read_file(path) if path else {}
    faults = [_unknown(f"{path}: {key}", key, Config.model_fields) for key in values if key not in Config.model_fields]
    values = {key: value for key, value in values.items() if key in Config.model_fields}
    places = {key: f"{path}: {key}" for key in values}
    for name, value in environment.items():
        if name in variables and value:
            values[variables[name]], places[variables[name]] = value, name
        elif name.startswith(PREFIX) and name not in variables and name != FILE_VARIABLE:
            faults.append(_unknown(name, name, variables))
    try:
        config = Config(**values)
    except ValidationError as error:
        for item in error.errors():
            place = places[str(item["loc"][0])] if item["loc"] else "settings"
            faults.append(f"{place}: {item['msg'].removeprefix('Value error, ')}")
    if faults:
        raise SettingsError("\n".join(faults))
    return config


def _read_file(path: str) -> dict[str, Any]:
    try:
        return tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise SettingsError(f"{path}: {error}") from None


def _unknown(place: str, name: str, known: Mapping[str, object]) -> str:
    near = suggest(name, known, most=1)
    return f"{place}: no such setting" + (f"; did you mean {near[0]}?" if near else "")


def _scheme(url: str) -> str:
    """Return the URL's scheme, or nothing if it is malformed. The parser's own error could quote the password."""
    try:
        parts = urlsplit(url)
        return parts.scheme if parts.port != 0 and url.startswith(f"{parts.scheme}://") else ""
    except ValueError:
        return ""
