"""Amounts as people type them: `+20%`, `1.250,5 t`, `to 17k`, `R$ 742/t`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from planning.files.numbers import written
from planning.problems import InputError, Problem
from planning.scenario.changes import Amount
from planning.scenario.fields import LARGEST, Unit
from planning.scenario.text import END, Typed, keywords

_UNIT_WORDS = {
    "t": "t|tons?|tonnes?|toneladas?|tpd",
    "kg": "kg|quilos?",
    "bottles": "bottles?|units?|pieces?|jars?|garrafas?|unidades?|pecas?|potes?",
    "%": "%|percent|per cent|pct|por cento",
    "points": r"pp|p\.p\.?|points?|pontos?",
    "days": "d|days?|dias?",
    "weeks": "w|weeks?|semanas?",
    "hours": "h|hours?|horas?",
    "minutes": "min|minutes?|minutos?",
    "money": "reais|brl|usd|eur",
}
_FACTORS: dict[Unit, dict[str, float]] = {
    "tonnes": {"t": 1, "kg": 0.001},
    "money": {"money": 1},
    "days": {"days": 1, "weeks": 7},
    "count": {},
    "share": {"points": 0.01},
    "hours": {"hours": 1, "minutes": 1 / 60},
}
_MULTIPLES = keywords(
    {
        "50": "halve[sd]?|(?:by |in )?half|(?:pela )?metade",
        "200": "double[sd]?|twice|[x×] ?2|2 ?[x×]|dobr(?:ar?|asse|o)",
        "300": "triple[sd]?|[x×] ?3|3 ?[x×]|triplica(?:r|sse)?",
    }
)
_AMOUNT = re.compile(
    r"(?:(?P<to>to |para |= ?)|(?P<by>by ))?(?:(?P<sign>[-+]) ?)?(?:(?:r\$|us\$|[$€£]) ?)?"
    r"(?P<digits>\d{1,3}(?: \d{3})+(?:[.,]\d+)?(?!\d)|\d*[.,]?\d++(?:[.,]\d+)*+)"
    r"(?:(?P<millions> ?(?:millions?|milh(?:ao|oes)|mi)\b(?: de(?= (?:garrafas|unidades|pecas|potes)))?)"
    r"|(?P<thousands>k| ?(?:mil|thousand)\b))?"
    rf"(?: ?(?P<unit>{'|'.join(_UNIT_WORDS.values())}))?"
    rf"(?:(?: ?/ ?| per | an? | por | ao )(?:t|tonne|ton|tonelada|d|day|dia))*{END}"
)


@dataclass(frozen=True)
class Quantity:
    """An amount before the field that it is for gives it a meaning."""

    shown: str
    digits: str
    scale: int
    unit: str
    sign: int
    to: bool
    by: bool

    def number(self, language: str) -> float:
        value = _number(self.digits, language) * self.scale
        if value > LARGEST:
            raise InputError(Problem("change_bad_number", value=self.digits[:40]))
        return value

    def amount(self, unit: Unit, language: str, direction: int = 0, weight_g: float | None = None) -> Amount:
        """`direction` is that of a word such as `up`; `weight_g` converts bottles."""
        value, sign = self.number(language), 0 if self.to and not self.sign else self.sign or direction
        is_level = unit == "share" and not sign
        if self.sign * direction < 0 or (not sign and (self.by or (self.unit == "%" and not (self.to or is_level)))):
            raise InputError(Problem("change_up_or_down", value=self.shown.lstrip("+- ").removeprefix("by ")))
        if is_level and self.unit in ("%", ""):
            return Amount("to", round(value / 100, 12) if self.unit or value > 1 else value)
        if self.unit == "%":
            return Amount("percent", sign * value if sign else round(value - 100, 9))
        factors = {"": 0.01 if unit == "share" and value >= 1 else 1.0} | _FACTORS[unit]
        if unit == "tonnes" and self.unit == "bottles":
            if not weight_g:
                raise InputError(Problem("change_no_weight", value=self.shown))
            factors["bottles"] = weight_g / 1e6
        if self.unit not in factors:
            raise InputError(Problem("change_wrong_unit", {"unit": unit}, value=self.shown))
        value = round(value * factors[self.unit], 9)
        return Amount("by", sign * value) if sign else Amount("to", value)


def read_quantity(typed: Typed, at: int) -> Iterator[tuple[int, Quantity]]:
    if found := _AMOUNT.match(typed.plain, at):
        unit = next((name for name, words in _UNIT_WORDS.items() if re.fullmatch(words, found["unit"] or "")), "")
        sign = {"+": 1, "-": -1}.get(found["sign"], 0)
        shown, scale = typed.shown[at : found.end()], 10**6 if found["millions"] else 1000 if found["thousands"] else 1
        yield found.end(), Quantity(shown, found["digits"], scale, unit, sign, bool(found["to"]), bool(found["by"]))
    for end, percent in _MULTIPLES(typed, at):
        yield end, Quantity(typed.shown[at:end], percent, 1, "%", sign=0, to=True, by=False)


def _number(digits: str, language: str) -> float:
    """`1,250` is a thousand and more in English, as `1.250` is in Portuguese. The other way round, ask."""
    readings = written(digits)
    if readings is None:
        raise InputError(Problem("change_bad_number", value=digits[:40]))
    value = readings.preferred(language)
    if value < max(readings.point or 0, readings.comma or 0):
        whole, decimals = digits[:-4], digits[-3:]
        fraction = f"{digits}0" if decimals[-1] != "0" else digits.rstrip("0").rstrip(".,")
        raise InputError(Problem("change_which_number", value=digits, suggestions=(whole + decimals, fraction)))
    return value
