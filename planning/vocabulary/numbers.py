"""Numbers as people write them: `1.250,5`, `R$ 742/t`, `1.5 million bottles` or `1h30`."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from planning.vocabulary import units
from planning.vocabulary.text import WORD_END, Sentence
from planning.vocabulary.units import CURRENCY, Words

_EXPONENT = r"e[-+]?\d{1,3}"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<money>{CURRENCY}?) ?(?P<late_sign>-?) ?"
    rf"(?P<digits>\d[\d.,' ]*\d|\d|[.,]\d+)[.,]?(?P<exponent>{_EXPONENT})?(?P<last_sign>-?) ?"
    r"(?P<unit>p\.p|[^\d.,:-]*)\.?"
)
_ACCOUNTING_ZERO = re.compile(r"(?:[a-z]{0,2}\$|[€£]) ?-|- ?[€£]")
_CLOCK = re.compile(
    r"(?:0 days |1899-12-3\d[ t]|1900-01-00 )?"  # This is how pandas and databases begin a duration.
    r"(\d{1,3}) ?(?::|h) ?([0-5]\d)(?::([0-5]\d)(?:\.0+)?)? ?(?:h|m|min|(am|pm))?"
)
_GROUPED_DIGITS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+)(?:[{mark}](\d+))?") for mark, group in (".,", ",.")
}
_DIGITS_IN_SENTENCE = rf"(?:\d{{1,3}}(?:[ ']\d{{3}})+(?:[.,]\d+)?(?!\d)|\d*[.,]?\d++(?:[.,]\d+)*+)(?:{_EXPONENT})?"
_CLOCK_IN_SENTENCE = re.compile(rf"\d{{1,3}}(?::|h|h (?=\d\d ?m))[0-5]\d(?::[0-5]\d)?(?: ?(?:h|min|m))?{WORD_END}")


class WrittenNumber(NamedTuple):
    """A number whose decimal mark may not be known yet: `1.250` is 1.25 with a point and 1250 with a comma.

    Attributes:
        point: Its value if the decimal mark is a point, or `None` if it cannot be read that way.
        comma: The same for a decimal comma.
        unit: The unit that was written with it.
    """

    point: float | None
    comma: float | None
    unit: Words = ()

    @property
    def evidence(self) -> str | None:
        """The decimal mark that this number proves, `point` or `comma`, if it can be read only one way."""
        return "point" if self.comma is None else "comma" if self.point is None else None

    def preferred(self, language: str) -> float:
        """Return its value under that language's decimal mark, or under the other if only that one fits."""
        order = (self.point, self.comma) if language == "en" else (self.comma, self.point)
        return next(value for value in order if value is not None)


class FoundNumber(NamedTuple):
    """A number without a sign, as found in a sentence.

    Attributes:
        digits: The digits as they were typed.
        number: What they are worth, or `None` if they make no number, like `1,2,3`.
        multiplier: 1000 after `k` or `mil`, a million after `million`, and otherwise 1.
        unit: The unit, in base units.
    """

    digits: str
    number: WrittenNumber | None
    multiplier: int = 1
    unit: Words = ()


@lru_cache(maxsize=16384)
def read_number(text: str) -> WrittenNumber | None:
    """Read a number with its sign and unit. Return `None` if it is no number under either decimal mark."""
    text = unicodedata.normalize("NFKC", text[:60]).lower().replace("−", "-").replace("–", "-").replace("’", "'")
    if _ACCOUNTING_ZERO.fullmatch(text):
        return WrittenNumber(0.0, 0.0, ("money",))
    bracketed = text.startswith("(") and text.endswith(")")
    parts = _NUMBER.fullmatch(text[1:-1] if bracketed else text)
    if parts is None:
        return None
    sign = "-" if bracketed or "-" in (parts["sign"], parts["late_sign"], parts["last_sign"]) else ""
    point, comma = (_value(sign, parts["digits"], mark, parts["exponent"] or "") for mark in ".,")
    unit = units.read_unit(parts["unit"])
    if (point is None and comma is None) or (parts["unit"] and not unit):
        return None
    # Nobody groups thousands before an exponent, so a mark there is the decimal mark.
    if parts["exponent"] and point is not None and "." in parts["digits"]:
        comma = None
    elif parts["exponent"] and comma is not None and "," in parts["digits"]:
        point = None
    return WrittenNumber(point, comma, ("money", *unit) if parts["money"] else unit)


def read_clock_hours(text: str) -> float | None:
    """Read `1:30` or `1h30` as 1.5 hours. Excel may have taken the duration for a time of day: `1:30:00 AM`."""
    parts = _CLOCK.fullmatch(text.lower())
    if parts is None:
        return None
    hours = int(parts[1]) % 12 + 12 * (parts[4] == "pm") if parts[4] else int(parts[1])
    return hours + int(parts[2]) / 60 + int(parts[3] or 0) / 3600


def find_numbers(sentence: Sentence, at: int) -> Iterator[tuple[int, FoundNumber]]:
    """Yield the end and the content of each way to read a number, with its unit, that starts at `at`.

    There are two ways if the next word could be either a unit or something else. The caller keeps the one with which
    the rest of the sentence makes sense.
    """
    matches = (_number_pattern(usual_only).match(sentence.folded, at) for usual_only in (True, False))
    for end, found in {found.end(): found for found in matches if found}.items():
        multiplier, _ = units.split_multiplier(units.read_unit(found["multiplier"] or ""))
        unit = units.base_units(units.read_unit(found["unit"]))
        unit = ("money", *unit) if found["currency"] else unit
        yield end, FoundNumber(found["digits"], read_number(found["digits"]), multiplier, unit)
    if (clock := _CLOCK_IN_SENTENCE.match(sentence.folded, at)) and (hours := read_clock_hours(clock[0])) is not None:
        yield clock.end(), FoundNumber(clock[0], WrittenNumber(hours, hours), unit=("h",))


def round_off(value: float) -> float:
    """Round to 12 significant digits, so that 108,300 kg and 108.3 t become the same float."""
    return float(f"{value:.12g}") + 0.0


def _value(sign: str, digits: str, mark: str, exponent: str) -> float | None:
    parts = _GROUPED_DIGITS[mark].fullmatch(digits)
    if parts is None or len(set(re.findall(r"\D", parts[1]))) > 1:
        return None
    whole = re.sub(r"\D", "", parts[1])
    return float(f"{sign}{whole or 0}.{parts[2] or 0}{exponent}")


@cache
def _number_pattern(usual_only: bool) -> re.Pattern[str]:
    """Build the pattern for a number in a sentence, with either the usual spellings of units or all of them."""
    multiplier = "|".join(units.spellings_of(*units.MULTIPLIERS, usual_only=usual_only))
    unit = "|".join([*units.spellings_of(usual_only=usual_only), "%", "per cent", "por cento", r"p\.p\.?"])
    if usual_only:
        divisor = "|".join(word for word in units.spellings_of("t", "day") if not word.endswith("s"))
        unit = rf"(?!(?:week|semana) \d\d?{WORD_END})(?:{unit})"  # In `300 week 2`, the week is a date.
    else:
        unit = divisor = rf"{unit}|r\$|us\$|[$€£]"
    return re.compile(
        rf"(?:(?P<currency>{CURRENCY}) ?)?(?P<digits>{_DIGITS_IN_SENTENCE})"
        rf"(?:(?P<multiplier> ?(?:{multiplier})\b|k)(?: de(?= (?:{unit})(?<=s)\b))?)?"  # 1,5 milhão de garrafas
        rf"(?P<unit>(?: ?(?:{unit}))?(?:(?: ?/ ?| per | an? | por | ao )(?:{divisor}))*){WORD_END}"
    )
