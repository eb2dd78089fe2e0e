"""Numbers as people write them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from planning.files.units import Words, words

_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<money>(?:[a-z]{0,2}\$|[€£]|brl|usd|eur|gbp)?) ?(?P<late_sign>-?) ?"
    r"(?P<digits>\d[\d.,' ]*\d|\d|[.,]\d+)[.,]?(?P<exponent>e[-+]?\d{1,3})?(?P<last_sign>-?) ?(?P<unit>[^\d.,:-]*)\.?"
)
_NO_MONEY = re.compile(r"(?:[a-z]{0,2}\$|[€£]) ?-|- ?[€£]")
_CLOCK = re.compile(
    r"(?:0 days |1899-12-3\d[ t]|1900-01-00 )?"  # how pandas and databases start a duration
    r"(\d{1,3}) ?(?::|h) ?([0-5]\d)(?::([0-5]\d)(?:\.0+)?)? ?(?:h|m|min|(am|pm))?"
)
_GROUPED = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+)(?:[{mark}](\d+))?") for mark, group in (".,", ",.")
}


class Written(NamedTuple):
    """A number's value if the decimal mark is a point, and if it is a comma; `None` where it cannot be."""

    point: float | None
    comma: float | None
    unit: Words = ()

    @property
    def evidence(self) -> str | None:
        """The decimal mark, if only one gives a number."""
        return "point" if self.comma is None else "comma" if self.point is None else None

    def preferred(self, language: str) -> float:
        """By that language's decimal mark, unless only the other gives a number."""
        order = (self.point, self.comma) if language == "en" else (self.comma, self.point)
        return next(value for value in order if value is not None)


@lru_cache(maxsize=16384)
def written(text: str) -> Written | None:
    """`None` if the text is no number under either mark."""
    text = unicodedata.normalize("NFKC", text[:60]).lower().replace("−", "-").replace("–", "-").replace("’", "'")
    if _NO_MONEY.fullmatch(text):  # the accounting format's zero
        return Written(0.0, 0.0, ("money",))
    bracketed = text.startswith("(") and text.endswith(")")
    parts = _NUMBER.fullmatch(text[1:-1] if bracketed else text)
    if parts is None:
        return None
    sign = "-" if bracketed or "-" in (parts["sign"], parts["late_sign"], parts["last_sign"]) else ""
    point, comma = (_value(sign, parts["digits"], mark, parts["exponent"] or "") for mark in ".,")
    unit = words(parts["unit"])
    if (point is None and comma is None) or (parts["unit"] and not unit):
        return None
    if parts["exponent"] and point is not None and "." in parts["digits"]:
        comma = None  # nobody groups thousands before an exponent
    elif parts["exponent"] and comma is not None and "," in parts["digits"]:
        point = None
    return Written(point, comma, ("money", *unit) if parts["money"] else unit)


def clock_hours(text: str) -> float | None:
    """`1:30`, `1h30` or `1:30:00 AM` (a duration that Excel took for a time of day), in hours."""
    parts = _CLOCK.fullmatch(text.lower())
    if parts is None:
        return None
    hours = int(parts[1]) % 12 + 12 * (parts[4] == "pm") if parts[4] else int(parts[1])
    return hours + int(parts[2]) / 60 + int(parts[3] or 0) / 3600


def tidy(value: float) -> float:
    """To 12 digits, so that 108,300 kg and 108.3 t are the same float."""
    return float(f"{value:.12g}") + 0.0


def _value(sign: str, digits: str, mark: str, exponent: str) -> float | None:
    parts = _GROUPED[mark].fullmatch(digits)
    if parts is None or len(set(re.findall(r"\D", parts[1]))) > 1:
        return None
    whole = re.sub(r"\D", "", parts[1])
    return float(f"{sign}{whole or 0}.{parts[2] or 0}{exponent}")
