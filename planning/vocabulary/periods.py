"""Which calendar days a written date or period means.

People leave out the year, and `03/04` can be read in two orders. A cell is settled by the plant's start date and by
the other cells of its upload, so `period_readings` returns both orders. A sentence is settled by the plan's horizon,
which `Horizon.resolve` does.
"""

from __future__ import annotations

import calendar
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from planning.problems import InputError, Problem
from planning.vocabulary.dates import YEARS, WrittenDate, WrittenPeriod, read_period

_LONGEST_RANGE_DAYS = 366
_RECENT_PAST_DAYS = 92
_NEARBY_YEARS = 2
_YEAR_WITH_EVERY_DATE = 2020  # It has 29 February and a week 53.


class Period(NamedTuple):
    """The days from `first` to `last` inclusive. `length` is `day`, `week`, `month` or `range`."""

    first: date
    last: date
    length: str = "day"


class PeriodReadings(NamedTuple):
    """What a cell means if days come first (`dmy`) and if months do (`mdy`). `None` is an order that gives no date.

    A cell that is not `is_certain` could mean other days too, like `12 Jan-14`. It still has its readings, so that a
    matrix's column under it is seen to be dated, and is refused rather than passed over.
    """

    dmy: Period | None
    mdy: Period | None
    is_certain: bool = True

    @property
    def evidence(self) -> str | None:
        """The order that this cell proves, `dmy` or `mdy`, if it can be read only one way."""
        return "dmy" if self.mdy is None else "mdy" if self.dmy is None else None


class YearUnknownError(ValueError):
    """The text leaves the year out, and there is no other date to take it from."""


def week_from(day: date) -> Period:
    return Period(day, day + timedelta(days=6), "week")


def month_of(day: date) -> Period:
    return Period(day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1]), "month")


def _whole(day: date, length: str) -> Period:
    """Stretch a day to a `Length`, such as the week that it is in. Weeks start on Monday."""
    if length == "day":
        return Period(day, day)
    if length == "seven days":
        return week_from(day)
    if length in ("week", "weekend"):
        week = week_from(day - timedelta(days=day.weekday()))
        return week if length == "week" else Period(week.last - timedelta(days=1), week.last, "range")
    month = month_of(day)
    return month_of(month.last + timedelta(days=1)) if length == "next month" else month


def _in_years(written: WrittenDate, years: Iterable[int], month_first: bool) -> list[date]:
    """List the days that fit the written parts. `years` are tried if it names no year of its own."""
    day, month = (written.month, written.day) if written.either_order and month_first else (written.day, written.month)
    found = []
    for year in [written.year] if written.year else years:
        for each in range(1, 13) if written.lacks_month else [month]:
            with suppress(ValueError):
                found.append(date.fromisocalendar(year, written.week, 1) if written.week else date(year, each, day))
    return found


def _is_far_off(written: WrittenDate, near: date) -> bool:
    """Say whether the "year" of `Jan-12` or `week 10-12` is so distant that it is probably no year."""
    return written.short_year and abs(written.year - near.year) > _NEARBY_YEARS


@lru_cache(maxsize=8192)
def period_readings(text: str, near: date | None, leading_words: bool = True) -> PeriodReadings | None:
    """Read a cell as a period in both orders of day and month. Return `None` if neither gives one.

    Args:
        text: The cell's text.
        near: Gives the year to a date that has none. Plans look ahead, so the date is the first one that is at most
            three months before `near`.
        leading_words: As for `read_period`.

    Raises:
        YearUnknownError: The date has no year, and `near` is `None`.
    """
    written = read_period(text, leading_words=leading_words)
    if written is None or written.first is None or written.last is None:
        return None
    dmy, mdy = (_cell_period(written.first, written.last, near, order) for order in (False, True))
    if (period := dmy or mdy) is None:
        return None
    fits_weekday = written.first.weekday in (None, period.first.weekday())
    return PeriodReadings(dmy, mdy, written.first.is_certain and fits_weekday)


def _cell_period(first: WrittenDate, last: WrittenDate, near: date | None, month_first: bool) -> Period | None:
    period = _period_near(last, near, month_first)
    if period and first is not last:
        opening = _period_near(first, period.last, month_first)
        if opening is None or not 0 <= (period.last - opening.first).days <= _LONGEST_RANGE_DAYS:
            return None
        period = Period(opening.first, period.last, "range")
    return period if period and period.first.year in YEARS and period.last.year in YEARS else None


def _period_near(written: WrittenDate, near: date | None, month_first: bool) -> Period | None:
    years = range(near.year - 1, near.year + 2) if near else [_YEAR_WITH_EVERY_DATE]
    days = [day for day in _in_years(written, years, month_first) if day.year < date.max.year]
    if days and not written.year:
        if near is None:
            raise YearUnknownError
        days = [day for day in days if (near - day).days <= _RECENT_PAST_DAYS]
    if not days or (near and _is_far_off(written, near)):
        return None
    return _whole(days[0], written.length)


@dataclass(frozen=True)
class Horizon:
    """The days that a plan covers, against which the dates in a sentence are read.

    Attributes:
        first: The first day of the plan.
        last: Its last day.
        today: The day that `tomorrow` and `next week` count from.
        language: In `pt-BR` the day comes before the month. In `en` both orders are tried.
        allows_later: Whether a period may lie wholly after the horizon.
        allows_days_back: How many days before the horizon a period may end.
    """

    first: date
    last: date
    today: date
    language: str
    allows_later: bool = False
    allows_days_back: int = 0

    @property
    def now(self) -> date:
        """The day that `monday` and `for 3 days` count from: today, unless the plan is for another time."""
        return self.today if self.first <= self.today <= self.last else self.first

    def open_ended(self) -> Horizon:
        return replace(self, allows_later=True)

    def resolve(self, period: WrittenPeriod, *, anywhere: bool = False) -> tuple[date, date]:
        """Return the first and last day of a period. It must touch the horizon, unless `anywhere` is set.

        Raises:
            InputError: There is no such day, the period runs backwards or misses the horizon, or more than one
                reading of it fits.
        """
        readings = list(dict.fromkeys(self._readings(period)))
        ordered = [(first, last) for first, last in readings if first <= last]
        fitting = [(first, last) for first, last in ordered if anywhere or self._allows(first, last)]
        if not (self.allows_later or anywhere):
            fitting = [(first, last) for first, last in fitting if self.first <= first and last <= self.last] or fitting
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            choices = tuple(f"{first}" if first == last else f"{first}..{last}" for first, last in fitting[:3])
            raise InputError(Problem("change_which_date", value=period.text, suggestions=choices))
        if ordered or (readings and not (period.first and period.last)):
            details = {"first": self.first, "last": self.last, "needs": min(max(each) for each in readings)}
            raise InputError(Problem("change_outside_horizon", details, value=period.text))
        if readings:
            raise InputError(Problem("change_backwards", value=period.text))
        raise InputError(Problem("change_bad_date", value=period.text))

    def _allows(self, first: date, last: date) -> bool:
        return (self.first - last).days <= self.allows_days_back and (self.allows_later or first <= self.last)

    def _readings(self, period: WrittenPeriod) -> Iterator[tuple[date, date]]:
        opening, closing, one_day = period.first, period.last, timedelta(days=1)
        if opening and closing:
            opening, closing = opening.completed_by(closing), closing.completed_by(opening)
        for month_first in (False, True) if self.language == "en" else (False,):
            starts = self._meanings(opening, month_first, self.now) if opening else [Period(self.first, self.first)]
            for start in starts:
                if closing is None:
                    first = start.last + one_day if period.exclusive else start.first
                    yield first, max(self.last, first) if self.allows_later else self.last
                elif opening == closing:
                    yield start.first, start.last
                else:
                    for end in self._meanings(closing, month_first, start.first if opening else self.now):
                        yield start.first, end.first - one_day if period.exclusive else end.last

    def _meanings(self, written: WrittenDate, month_first: bool, after: date) -> list[Period]:
        """List what one end of a period can mean. A bare weekday is the first such day from `after` on."""
        if written.is_relative:
            return [_whole(self._relative_day(written, after), written.length)]
        days = _in_years(written, range(self.first.year - 1, self.last.year + 2), month_first)
        earliest = self.first - timedelta(days=6 if written.week else 0)
        inside = [day for day in days if earliest <= day <= self.last]
        nearest = inside or sorted(days, key=lambda day: min(abs(day - self.first), abs(day - self.last)))[:1]
        return [
            _whole(day, written.length)
            for day in nearest
            if written.weekday in (None, day.weekday()) and 1970 <= day.year < 2200
            if not _is_far_off(written, self.first)
        ]

    def _relative_day(self, written: WrittenDate, after: date) -> date:
        near = self.today + timedelta(days=written.days_ahead)
        if written.end_of:
            return _whole(after, written.end_of).last
        if written.weekday is None:
            return near
        if written.in_that_week:
            return near + timedelta(days=written.weekday - near.weekday())
        after += timedelta(days=written.days_ahead if after == self.today else 0)
        return after + timedelta(days=(written.weekday - after.weekday()) % 7)
