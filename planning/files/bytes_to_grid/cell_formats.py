"""What a stored number means under its format: a date, a duration, a code, or a number with a unit or a scale."""

from __future__ import annotations

import math
import re
from datetime import date, datetime, timedelta
from functools import lru_cache

from planning.files.grid import Cell, NumberWithUnit, ScaledNumber
from planning.vocabulary import units
from planning.vocabulary.numbers import read_number, round_off

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm')
_TOKENS = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<symbol>[^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]'
    r"|(?P<digits>general|\.?[#0?][#0?,.]*)|(?P<end>;)|(?P<plain>.)",
    re.IGNORECASE,
)
_SHOWN = re.compile(r"(?P<before>\D*?) ?(?P<digits>\d(?:[\d.,' ]*\d)?) ?(?P<after>(?![eE][-+]?\d)[^\d.,].*|)")
_SCALE_WORDS = {1000: ("k", "mil", "thousand"), 10**6: ("m", "mm", "mi", "mn", "mio", "million", "milhoes")}
_ISO_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d)?)?")
_DAY_ZERO = date(1899, 12, 30)
_LAST_SERIAL = 2_900_000


def formatted_cell(value: float, code: str, from_1904: bool = False) -> Cell:
    """Return what a stored number means under an Excel format: a date, a month, a duration, a percentage or a code."""
    format_type = _format_type(code)
    if not math.isfinite(value) or value < 0:
        return value
    if format_type == "number":
        return _number_cell(value, *_scale_and_unit(code))
    if format_type == "percent":
        return NumberWithUnit(value * 100, "%")
    if format_type == "code":
        return f"{value:0{len(code)}.0f}" if value.is_integer() else value
    if value > _LAST_SERIAL:
        return value
    if format_type == "clock":
        return timedelta(hours=value // 100, minutes=value % 100)
    if format_type == "duration" or value < 1:
        return timedelta(seconds=round(value * 86_400, 2))
    day = (date(1904, 1, 1) if from_1904 else _DAY_ZERO) + timedelta(days=int(value + 1e-8))
    return f"{day:%Y-%m}" if format_type == "month" else day


def shown_cell(value: float, text: str) -> Cell | None:
    """Return what a stored number means, going by the text that is shown for it, or `None` if that is no such number.

    This is for the formats that save the text, so that their own ways of writing a format need not be known.
    """
    parts = _SHOWN.fullmatch(text)
    if parts is None or (number := read_number(parts["digits"])) is None:
        return None
    for scale in (1, 1000, 10**6):
        for mark, shown in ((".", number.point), (",", number.comma)):
            decimals = len(parts["digits"].partition(mark)[2])
            if shown is not None and abs(value / scale - shown) <= 0.501 * 10**-decimals:
                return _number_cell(value, scale, _unit_around(parts["before"], parts["after"]))
    return None


def iso_cell(text: str, code: str = "") -> Cell:
    """Read a date or a duration that is stored as ISO 8601 text. Any other text is returned as it is.

    Excel writes a duration as a moment on or after 31 December 1899.
    """
    if parts := _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        return timedelta(days, round(hours * 3600 + minutes * 60 + seconds, 2)) * (-1 if parts[1] else 1)
    try:
        moment = datetime.fromisoformat(found[0] if (found := _ISO_MOMENT.match(text)) else "")
    except ValueError:
        return text
    day = moment.date()
    if day < date(1900, 3, 1):
        return timedelta(max((day - _DAY_ZERO).days - 1, 0), moment.hour * 3600 + moment.minute * 60 + moment.second)
    return f"{day:%Y-%m}" if _format_type(code) == "month" else day


def _number_cell(value: float, scale: int, unit: str) -> Cell:
    """Attach the text that a format shows beside a number, if it is a unit. It may be the file's only mention of it."""
    if scale > 1 and " ".join(units.words(unit)) in _SCALE_WORDS.get(scale, ()):
        return value  # 120000 shown as "120k" is one number both ways.
    if unit == "%" or (unit and units.is_physical(unit)):
        return NumberWithUnit(value if scale == 1 else round_off(value / scale), unit)
    return ScaledNumber.of(value, scale) if scale > 1 and value else value


def _unit_around(before: str, after: str) -> str:
    """Join the texts on both sides of a number. That in "Week 2" or "M1" makes a name of it, and is no unit."""
    before = before.strip()
    is_unit = (len(before) > 1 or before in ("t", "$", "€", "£")) and units.is_amount(units.words(before))
    return f"{before if is_unit else ''} {after.strip()}".strip()


@lru_cache(maxsize=256)
def _scale_and_unit(code: str) -> tuple[int, str]:
    """Return what a format divides a number by, which is 1000 for each comma that ends its digits, and its unit."""
    digits, before, after = "", "", ""
    for token in _TOKENS.finditer(code):
        if token["end"]:
            break
        text = token["quoted"] or token["escaped"] or token["symbol"] or token["plain"] or ""
        if token["digits"]:
            digits, after = digits + token["digits"], ""
        elif digits:
            after += text
        else:
            before += text
    return 1000 ** sum(map(len, re.findall(r",+(?=\.|$)", digits))), _unit_around(before, after)


@lru_cache(maxsize=256)
def _format_type(code: str) -> str:
    if re.fullmatch(r'[#0]{1,3}(?:\\:|":"|:)00', code):  # This lets people type 130 for 1:30.
        return "clock"
    symbols = _LITERALS.sub("", code.lower()).partition(";")[0].strip()
    if not symbols.startswith(("#", "0", "?")):
        if "d" in symbols:
            return "date"
        if "y" in symbols or "mmm" in symbols:
            return "month"
        if "h" in symbols or "s" in symbols or "[m" in symbols:
            return "duration"
    if "%" in symbols:
        return "percent"
    return "code" if re.fullmatch("00+", code) else "number"
