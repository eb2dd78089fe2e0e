"""What the parts that were found in one clause mean: its amounts in stored units, and its dates as days."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby, product
from typing import Any, Generic, TypeVar

from planning.changes import Amount, Scope
from planning.fields import DEMAND, LARGEST_NUMBER, Field
from planning.names import fold
from planning.plan import Plan
from planning.plant import ANY, Plant
from planning.problems import InputError, Problem
from planning.scenario.furnace_effects import furnace_named
from planning.scenario.parts import Finder, WrittenAmount
from planning.vocabulary import units
from planning.vocabulary.date_phrases import looking_back
from planning.vocabulary.dates import WrittenPeriod
from planning.vocabulary.numbers import FoundNumber
from planning.vocabulary.periods import Horizon
from planning.vocabulary.units import Words

Meaning = TypeVar("Meaning")

_DAYS_TO_REPORT_A_STOP = 14
_PAST_TENSE = re.compile(r"\b(?:broke|failed|was|were|(?:quebr|par|volt|fic|retorn)(?:ou|aram)|esteve)\b")

_LISTED_PARTS = ("machine", "furnace", "scope", "period")


@dataclass(frozen=True)
class PlanHorizon(Horizon):
    """A horizon with a look-ahead after `firm_last`. A day without a month, like `the 22nd`, is not sought in that."""

    firm_last: date = date.max

    def resolve(self, period: WrittenPeriod, *, anywhere: bool = False) -> tuple[date, date]:
        try:
            return super().resolve(period, anywhere=anywhere)
        except InputError as error:
            lacks_month = any(each and each.lacks_month for each in (period.first, period.last))
            if error.problems[0].code != "change_which_date" or not lacks_month or self.firm_last >= self.last:
                raise
        first, last = replace(self, last=self.firm_last).resolve(period, anywhere=anywhere)
        return first, last if period.last else self.last


@dataclass(frozen=True)
class Clause:
    """One clause of a what-if, such as `IS2 down 12 Jan for 3 days`.

    Attributes:
        parts: The value of each part that was found, by the part's name in `grammar`.
        plant: The plant, which gives the articles' weights.
        horizon: What dates are read against.
        words: Its text, without case or accents.
        plan: The plan whose runs it may edit, if the plant has no published one.
    """

    parts: dict[str, Any]
    plant: Plant
    horizon: Horizon
    words: str
    plan: Plan | None = None

    def one_by_one(self) -> Iterator[Clause]:
        """Yield a clause for each machine, article and period that this one lists, and for each recurring weekday."""
        listed = [part for part in _LISTED_PARTS if part in self.parts]
        for values in product(*(self.parts[part] for part in listed)):
            clause = replace(self, parts=self.parts | dict(zip(listed, values, strict=True)))
            yield from clause._recurrences() if "recurring" in self.parts else [clause]

    def _recurrences(self) -> list[Clause]:
        first, last = self.dates()
        days = (first + timedelta(days=offset) for offset in range((last - first).days + 1))
        stretches = [
            list(run) for hit, run in groupby(days, lambda day: day.weekday() in self.parts["recurring"]) if hit
        ]
        if not stretches:
            raise InputError(Problem("change_no_such_weekday", {"first": first, "last": last}))
        return [replace(self, parts=self.parts | {"dates": (run[0], run[-1])}) for run in stretches]

    @property
    def keyword(self) -> Any:
        return self.parts["keyword"]

    @property
    def machine(self) -> str:
        """The machine or the furnace that is named, or else `ANY`."""
        return str(self.parts.get("machine") or self.parts.get("furnace", ANY))

    def require_furnace(self) -> None:
        """Raise `InputError`, to ask which furnace is meant, if there are several and the clause names none."""
        if not self.parts.keys() & {"machine", "furnace"}:
            furnace_named(self.plant, "")

    @property
    def scope(self) -> Scope:
        scope: Scope = self.parts.get("scope") or Scope(self.parts.get("article", ""))
        return scope

    @property
    def is_dated(self) -> bool:
        return "period" in self.parts or "duration" in self.parts

    def amount(self, field: Field) -> Amount:
        """Interpret the clause's amount for a field, in the unit that the field is stored in.

        Raises:
            InputError: It is unclear whether the amount goes up or down, or its unit does not fit the field.
        """
        written: WrittenAmount = self.parts["amount"]
        if (duration := self.parts.get("duration")) and duration.as_per:
            raise InputError(Problem("change_rate_or_length", value=duration.as_per))
        value = _value(written.found, self.horizon.language)
        unit = units.without_divisors(written.found.unit, self._implied_divisors(field, value))
        if field.name == "pieces_per_pallet" and unit in (("bottle",), ("bottle", "per", "pallet"), ("per", "pallet")):
            unit = ()
        direction, is_percent = self.parts.get("direction", 0), unit == ("percent",)
        sign = written.sign or (0 if written.says_to else direction)
        sets_a_share = field.kind == "share" and not sign
        needs_a_sign = written.says_by or (is_percent and not (written.says_to or sets_a_share))
        if written.sign * direction < 0 or (needs_a_sign and not sign):
            raise InputError(Problem("change_up_or_down", value=written.text.lstrip("+- ").removeprefix("by ")))
        if sets_a_share and (is_percent or not unit):
            return Amount("to", round(value / 100, 12) if is_percent or value > 1 else value)
        if is_percent:
            return Amount("percent", sign * value if sign else round(value - 100, 9))
        if field.kind == "share" and not unit and value >= 1:
            unit = ("points",)
        value = round(value * self._factor(field, unit), 9)
        return Amount("by", sign * value) if sign else Amount("to", value)

    def _implied_divisors(self, field: Field, value: float) -> Words:
        """Return the units that a figure is "per" whether or not the sentence says so, such as a price's tonne."""
        per_day = field.kind == "flow" or field.per_day
        if field.kind == "demand" and "day" in self.parts["amount"].found.unit:
            # Demand is a total, which is the same as a daily figure only if it is nothing or is for one day.
            first, last = self.dates()
            per_day = first == last or not (value or "percent" in self.parts["amount"].found.unit)
        return (*(("t",) if field.kind == "price" else ()), *(("day",) if per_day else ()))

    def _factor(self, field: Field, unit: Words) -> float:
        text = self.parts["amount"].text
        conversion = units.conversion(field.kind, unit) if units.is_in_order(field.kind, unit) else None
        if conversion is None and "per" in unit and _fits_before_per(field, unit):
            raise InputError(Problem("change_wrong_per", {"field": field.name, "unit": field.kind}, value=text))
        if conversion is None:
            raise InputError(Problem("change_wrong_unit", {"unit": field.kind}, value=text))
        if not conversion.bottles:
            return conversion.factor
        article = next((each for each in self.plant.articles if each.name == self.scope.article), None)
        if (tonnes := units.tonnes_in(conversion, article)) is not None:
            return tonnes
        if article and article.weight_g:
            raise InputError(Problem("change_no_pallet_size", {"article": article.name}, value=text))
        raise InputError(Problem("change_no_weight", {"article": article and article.name}, value=text))

    def tonnes(self) -> float:
        """Interpret the amount as the weight of an order, which cannot be a percentage or a step down."""
        amount = self.amount(DEMAND.field("demand_t"))
        if amount.how == "percent" or amount.value <= 0:
            raise InputError(Problem("change_order_tonnes", value=self.parts["amount"].text))
        return amount.value

    def coming_dates(self) -> tuple[date, date]:
        """Like `dates`, but without the days before the horizon, whose demand has already been shipped."""
        first, last = self.dates()
        return max(first, self.horizon.first), last

    def dates(self) -> tuple[date, date]:
        """Return the first and last day that the clause is about. Without dates, that is the whole horizon.

        On a running plant a stop may lie in the recent past, since breakdowns are often reported afterwards. `broke on
        Monday` then means the latest Monday, as `since Monday` always does.
        """
        if settled := self.parts.get("dates"):
            return settled[0], settled[1]
        horizon, period = self.horizon, self.parts.get("period")
        days = self.parts["duration"].days if "duration" in self.parts else 0
        may_be_past = self.keyword in ("down", "efficiency") and horizon.allows_later and self.plant.commitment
        if may_be_past:
            horizon = replace(horizon, allows_days_back=_DAYS_TO_REPORT_A_STOP)
        if period and (
            fold(period.text).startswith(("since", "desde")) or (may_be_past and _PAST_TENSE.search(self.words))
        ):
            period = looking_back(period)
        first, last = horizon.resolve(period) if period else (horizon.now if days else horizon.first, horizon.last)
        if not days:
            return first, last
        length = timedelta(days=days - 1)
        if period and period.first is None:
            return last - length, last
        if period and period.last and last not in (first, first + length):
            raise InputError(Problem("change_two_lengths", {"days": days}, value=period.text))
        return first, first + length


@dataclass(frozen=True)
class ClauseForm(Generic[Meaning]):
    """One kind of clause.

    Attributes:
        name: Chooses the example that an error message shows.
        keyword: Finds the word that marks this form. Its value becomes `Clause.keyword`. A form that one of the
            plant's own words marks, such as a colour, has the name of that part here.
        required: The parts that must be there, by their names in `parts.finders_for`, or `text`.
        optional: The parts that may be there.
        build: Makes the change, or one for each furnace, from a complete clause.
        fillers: Words that are passed over in this form only, as regular expressions between bars.
    """

    name: str
    keyword: Finder | str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    build: Callable[[Clause], Meaning | list[Meaning]]
    fillers: str = ""


def _fits_before_per(field: Field, unit: Words) -> bool:
    """Say whether only the "per" of a unit is wrong, so that the reply blames that and not the rest."""
    before = unit[: unit.index("per")]
    return before == ("percent",) or units.is_in_order(field.kind, before)


def _value(found: FoundNumber, language: str) -> float:
    """Settle the decimal mark by the plant's language.

    `1,250` is taken for 1250 in English, and so is `1.250` in Portuguese. The other way round, the language says
    1.25, but a planner used to the other mark means 1250. That would be a thousandfold error, so the bot asks.
    """
    digits, number = found.digits, found.number
    if number is None:
        raise InputError(Problem("change_bad_number", value=digits[:40]))
    value = number.preferred(language)
    if value < max(number.point or 0, number.comma or 0):
        whole, decimals = digits[:-4], digits[-3:]
        fraction = f"{digits}0" if decimals[-1] != "0" else digits.rstrip("0").rstrip(".,")
        raise InputError(Problem("change_which_number", value=digits, suggestions=(whole + decimals, fraction)))
    if value * found.multiplier > LARGEST_NUMBER:
        raise InputError(Problem("change_bad_number", value=digits[:40]))
    return value * found.multiplier
