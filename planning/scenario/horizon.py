"""Which days a typed period means, given the plan's horizon."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

from planning.files.dates import month_of
from planning.problems import InputError, Problem
from planning.scenario.dates import Day, Period


@dataclass(frozen=True)
class Horizon:
    """What dates are read against. A period has to touch the horizon or, with `later`, may come after it."""

    first: date
    last: date
    today: date
    language: str
    later: bool = False
    days_back: int = 0

    @property
    def now(self) -> date:
        """Where `monday` and `for 3 days` count from: today, unless the plan is for another time."""
        return self.today if self.first <= self.today <= self.last else self.first

    def open_ended(self) -> Horizon:
        return replace(self, later=True)

    def dates(self, period: Period, *, anywhere: bool = False) -> tuple[date, date]:
        """The first and last day. Raises `InputError` rather than choose between two readings."""
        readings = list(dict.fromkeys(self._readings(period)))
        ordered = [(first, last) for first, last in readings if first <= last]
        fitting = [
            (first, last)
            for first, last in ordered
            if anywhere or ((self.first - last).days <= self.days_back and (self.later or first <= self.last))
        ]
        if not (self.later or anywhere):
            fitting = [(first, last) for first, last in fitting if self.first <= first and last <= self.last] or fitting
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            choices = tuple(f"{first}" if first == last else f"{first}..{last}" for first, last in fitting[:3])
            raise InputError(Problem("change_which_date", value=period.shown, suggestions=choices))
        if ordered or (readings and not (period.first and period.last)):
            raise self.outside(period, min(max(each) for each in readings))
        if readings:
            raise InputError(Problem("change_backwards", value=period.shown))
        raise InputError(Problem("change_bad_date", value=period.shown))

    def outside(self, period: Period, needs: date) -> InputError:
        details = {"first": self.first, "last": self.last, "needs": needs}
        return InputError(Problem("change_outside_horizon", details, value=period.shown))

    def _readings(self, period: Period) -> Iterator[tuple[date, date]]:
        opening, closing, step = period.first, period.last, timedelta(days=period.beyond)
        if opening and closing and opening.day and closing.day:
            opening, closing = _completed(opening, closing), _completed(closing, opening)
        for month_first in (False, True) if self.language == "en" else (False,):
            for first in self._meanings(opening, month_first, self.now) if opening else [self.first]:
                if period.whole:
                    yield _whole(first, period.whole)
                elif closing is None:
                    yield first + step, max(self.last, first + step) if self.later else self.last
                elif opening == closing:
                    yield first, first
                else:
                    lasts = self._meanings(closing, month_first, first if opening else self.now)
                    yield from ((first, last - step) for last in lasts)

    def _meanings(self, typed: Day, month_first: bool, after: date) -> list[date]:
        if not (typed.day or typed.month or typed.either):
            near = self.today + timedelta(days=typed.from_today)
            if typed.end_of:
                return [_whole(after, typed.end_of)[1]]
            if typed.weekday is None:
                return [near]
            if typed.in_week:
                return [near + timedelta(days=typed.weekday - near.weekday())]
            after += timedelta(days=typed.from_today if after == self.today else 0)
            return [after + timedelta(days=(typed.weekday - after.weekday()) % 7)]
        day, month = (typed.month, typed.day) if typed.either and month_first else (typed.day, typed.month)
        found = []
        for year in [typed.year] if typed.year else range(self.first.year - 1, self.last.year + 2):
            for each in [month] if month or typed.either else range(1, 13):
                with suppress(ValueError):
                    found.append(date(year, each, day))
        inside = [each for each in found if self.first <= each <= self.last]
        nearest = inside or sorted(found, key=lambda each: min(abs(each - self.first), abs(each - self.last)))[:1]
        return [each for each in nearest if typed.weekday in (None, each.weekday()) and 1970 <= each.year < 2200]


def _completed(typed: Day, other: Day) -> Day:
    """`12..14 Jan` and `Jan 12..14` name their month once."""
    if typed.month:
        return typed
    return replace(typed, month=other.month, year=typed.year or other.year, sure=True)


def _whole(day: date, unit: str) -> tuple[date, date]:
    if unit in ("week", "weekend"):
        sunday = day + timedelta(days=6 - day.weekday())
        return sunday - timedelta(days=6 if unit == "week" else 1), sunday
    month = month_of(day)
    month = month_of(month.last + timedelta(days=1)) if unit == "next month" else month
    return month.first, month.last
