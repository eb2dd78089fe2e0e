"""Days, weeks and months as people write them."""

from __future__ import annotations

import calendar
import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from planning.days import MONTHS, WEEKDAY
from planning.names import fold

YEARS = range(1990, 2200)
_EXCEL_EPOCH = date(1899, 12, 30)
_WEEKDAY = re.compile(rf"\b{WEEKDAY}s?\b\.?")
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d(?::?\d\d)?)?$")
_WEEK = re.compile(r"(?:(\d{4})\W*)?(?:w|wk|cw|week|s|sem|semana)\W*(\d{1,2})(?:\W+(\d{4}|\d\d))?")
_WEEK_OF = re.compile(r"(?:week|semana|sem|w/c)\W+(?:of |starting |de )?(.*\D.*)")
_RANGE = re.compile(r" ?\.\. ?| (?:-|a|to|ate) | ?– ?")


class Period(NamedTuple):
    """`first` to `last` inclusive. `unit` is day, week, month or range."""

    first: date
    last: date
    unit: str = "day"


class Dated(NamedTuple):
    """A date's meaning if days come first, and if months do; `None` where it has none."""

    dmy: Period | None
    mdy: Period | None

    @property
    def evidence(self) -> str | None:
        """The order, if only one gives a date."""
        return "dmy" if self.mdy is None else "mdy" if self.dmy is None else None


class YearUnknownError(ValueError):
    """The text leaves the year out, and there is no date to take it from."""


@lru_cache(maxsize=8192)
def dated(text: str, near: date | None) -> Dated | None:
    """`None` if the text is no date in either order. Without a year, it is the date closest to `near`."""
    text = _WEEKDAY.sub("", _TIME.sub("", fold(text[:80]))).strip(" ,()-")
    found = Dated(_period(text, True, near), _period(text, False, near))
    return found if found.dmy or found.mdy else None


def week_from(day: date) -> Period:
    return Period(day, day + timedelta(days=6), "week")


def month_of(day: date) -> Period:
    return Period(day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1]), "month")


def _period(text: str, day_first: bool, near: date | None) -> Period | None:
    try:
        period = _span(text, day_first, near) or _single(text, day_first, near)
    except YearUnknownError:
        raise
    except (ValueError, OverflowError):
        return None
    return period if period.first.year in YEARS and period.last.year in YEARS else None


def _span(text: str, day_first: bool, near: date | None) -> Period | None:
    if week := _WEEK.fullmatch(text):
        number = int(week[2])
        return week_from(_in_year(week[1] or week[3], near, lambda year: date.fromisocalendar(year, number, 1)))
    if len(ends := _RANGE.split(_WEEK_OF.sub(r"\1", text))) == 2:
        last = _single(ends[1], day_first, near).last
        first = _single(ends[0], day_first, last).first
        if not 0 <= (last - first).days <= 366:
            raise ValueError(text)
        return Period(first, last, "range")
    if week := _WEEK_OF.fullmatch(text):
        return week_from(_single(week[1], day_first, near).first)
    return None


def _single(text: str, day_first: bool, near: date | None) -> Period:
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return _day(_EXCEL_EPOCH + timedelta(days=int(text[:5])))
    if re.fullmatch(r"\d{8}", text):
        year_first = int(text[:4]) in YEARS and int(text[4:6]) <= 12
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}" if year_first else f"{text[:2]}/{text[2:4]}/{text[4:]}"
    if re.search(r"[^\w ./,'-]", text):
        raise ValueError(text)
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"\b(de|of)\b|(?<=\d)(st|nd|rd|th|o)\b", " ", text))
    if any(part in MONTHS for part in parts):
        return _with_month_name(text, parts, near)
    if not all(part.isdigit() for part in parts) or len(parts) not in (2, 3):
        raise ValueError(text)
    if len(parts[0]) == 4:
        day = date(int(parts[0]), int(parts[1]), int(parts[2]) if parts[2:] else 1)
        return _day(day) if parts[2:] else month_of(day)
    if len(parts) == 2 and len(parts[1]) == 4:
        return month_of(date(int(parts[1]), int(parts[0]), 1))
    if len(parts) == 2 and "/" not in text:
        raise ValueError(text)  # 12.5 is a number
    number, month = map(int, parts[:2] if day_first else parts[1::-1])
    return _day(_in_year(parts[2] if parts[2:] else None, near, lambda year: date(year, month, number)))


def _with_month_name(text: str, parts: list[str], near: date | None) -> Period:
    name = next(part for part in parts if part in MONTHS)
    month, numbers = MONTHS[name], [part for part in parts if part != name]
    if len(numbers) == 2:
        number, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _day(_in_year(year, near, lambda each: date(each, month, int(number))))
    if len(numbers) > 2:
        raise ValueError(text)
    # Excel shows a month as jan/27 or Jan-27, and a day as 27-Jan; people write the day as Jan 27.
    short_year = re.fullmatch(r"[a-z]+\.?[-/']\d\d", text)
    if numbers and len(numbers[0]) != 4 and not short_year:
        return _day(_in_year(None, near, lambda each: date(each, month, int(numbers[0]))))
    first = _in_year(numbers[0] if numbers else None, near, lambda each: date(each, month, 1))
    if short_year and near and abs(first.year - near.year) > 2:
        raise ValueError(text)
    return month_of(first)


def _in_year(year: str | None, near: date | None, build: Callable[[int], date]) -> date:
    if year:
        if len(year) not in (2, 4):
            raise ValueError(year)
        return build(int(year) + (2000 if len(year) == 2 else 0))
    if near is None:
        build(2020)  # a leap year of 53 weeks: what fails here is no date in any year
        raise YearUnknownError
    candidates = []
    for each in (near.year - 1, near.year, near.year + 1):
        try:
            candidates.append(build(each))
        except ValueError:
            continue
    # Plans look ahead, so a date is taken to lie in the coming year unless it is only just past.
    return min(day for day in candidates if (near - day).days <= 92)


def _day(day: date) -> Period:
    return Period(day, day)
