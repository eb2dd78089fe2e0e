"""Finding time zones from the way that people type them."""

from functools import cache
from zoneinfo import available_timezones

from planning.names import fold, suggest

_CITIES = {"brasilia": "America/Sao_Paulo", "lisboa": "Europe/Lisbon", "londres": "Europe/London"}


def find_zone(typed: str) -> str | None:
    """Return the IANA name of a zone, given that name or only its city: `america/sao_paulo`, `São Paulo`."""
    return _zones().get(_key(typed))


def near_zones(typed: str) -> tuple[str, ...]:
    """Suggest the zones that an unknown name may be a typo for."""
    return tuple(dict.fromkeys(_zones()[name] for name in suggest(_key(typed), _zones())))


def _key(name: str) -> str:
    return fold(name.replace("_", " "))


@cache
def _zones() -> dict[str, str]:
    names = sorted(available_timezones() - {"localtime", "Factory"})
    # Etc/GMT-3 lies east of Greenwich, the opposite of what someone typing GMT-3 means.
    places = [name for name in names if "/" in name and not name.startswith("Etc/")]
    cities = {_key(name.rsplit("/", 1)[1]): name for name in reversed(places)}
    return cities | _CITIES | {_key(name): name for name in names}
