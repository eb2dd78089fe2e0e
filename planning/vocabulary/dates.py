"""Dates and periods as people write them, read into their parts.

`read_date` is the one place that knows how a day, a week or a month is spelt. `read_period` applies it to a cell, and
`date_phrases` to the stretches of a sentence that have the shape of a date. The parts may leave the year, or the order
of day and month, open: `periods` turns them into calendar days.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

from planning.names import fold
from planning.vocabulary.weekdays import WEEKDAY

YEARS = range(1990, 2200)
MONTH_NAMES = (
    "january janeiro", "february fevereiro", "march marco", "april abril", "may maio", "june junho", "july julho",
    "august agosto", "september setembro", "october outubro", "november novembro", "december dezembro",
)  # fmt: skip

Length = Literal["day", "week", "seven days", "weekend", "month", "next month"]


@dataclass(frozen=True)
class WrittenDate:
    """A day, a week or a month, as it was written. A part that was not written is 0.

    Attributes:
        length: How much time it stands for. For a week or a month, the other parts give a day within it.
            For `seven days`, they give the first of them.
        week: An ISO week number.
        either_order: Whether `day` and `month` may be the other way round, as in `03/04`.
        short_year: Whether its two-digit year might be something else: a day in `jan/27`, or a month in `week 11/01`.
        weekday: The day of the week, with Monday as 0.
        days_ahead: For a date that is relative to today, how many days later it is, or its search starts.
        in_that_week: Whether `weekday` is counted from the Monday of that week, as in `Tuesday next week`.
        end_of: `week` or `month` for the last day of one.
        is_certain: False for what is a date only beside another one, such as the `12` of `12..14 Jan`, and for a cell
            that could as well mean other days, such as `12 Jan-14`.
    """

    day: int = 0
    month: int = 0
    year: int = 0
    length: Length = "day"
    week: int = 0
    either_order: bool = False
    short_year: bool = False
    weekday: int | None = None
    days_ahead: int = 0
    in_that_week: bool = False
    end_of: Literal["", "week", "month"] = ""
    is_certain: bool = True

    @property
    def is_relative(self) -> bool:
        return not (self.day or self.month or self.week or self.either_order)

    @property
    def lacks_month(self) -> bool:
        return bool(self.day) and not (self.month or self.either_order)

    def completed_by(self, other: WrittenDate) -> WrittenDate:
        """Fill in what a range names only once: the month in `12..14 Jan`, or the word "week" in `week 2..4`."""
        if not self.lacks_month or other.is_relative:
            return self
        if other.week:
            return replace(other, week=self.day, year=self.year or other.year)
        return replace(self, month=other.month, year=self.year or other.year, is_certain=True)


@dataclass(frozen=True)
class WrittenPeriod:
    """One date or a range, as it was written.

    Attributes:
        first: Where it starts, or `None` if that is left open, as in `until 20 Jan`.
        last: Where it ends, or `None` if that is left open. For a single date, it is the same as `first`.
        exclusive: Whether the date that is named is left out, as in `after 20 Jan`.
        text: The words themselves, for a reply to quote.
    """

    first: WrittenDate | None
    last: WrittenDate | None
    exclusive: bool = False
    text: str = ""


# One day, week or month

MONTHS = {
    name[:length]: number
    for number, names in enumerate(MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_EXCEL_EPOCH = date(1899, 12, 30)
_ORDINAL = r"(?:st|nd|rd|th|o\b|°)"
WEEK_WORD = "wk|cw|week|sem|semana"
_NUMBERED_WEEK = re.compile(rf"(?:(\d{{4}})\W*)?(?:w|s|{WEEK_WORD})\W*(\d\d?)(?:(?:\W+| of | de )(\d{{4}}|\d\d))?")


def read_date(text: str) -> WrittenDate | None:
    """Read folded text that holds one day, week or month and nothing else. Any separators will do."""
    try:
        if week := _NUMBERED_WEEK.fullmatch(text):
            number, year = int(week[2]), week[1] or week[3]
            short_year = len(year or "") == 2 and bool(re.search("[ -]", text))  # `W02/24` can be nothing else.
            return WrittenDate(year=_year(year), length="week", week=number, short_year=short_year) if number else None
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):
            day = _EXCEL_EPOCH + timedelta(days=int(text[:5]))
            return WrittenDate(day.day, day.month, day.year)
        if re.fullmatch(r"\d{8}", text):
            year_first = int(text[:4]) in YEARS and int(text[4:6]) <= 12
            text = f"{text[:4]}-{text[4:6]}-{text[6:]}" if year_first else f"{text[:2]}/{text[2:4]}/{text[4:]}"
        bare = re.sub(rf"\b(de|of)\b|(?<=\d){_ORDINAL}", " ", text)
        if re.search(r"[^\w ./,'-]", bare):
            return None
        parts = re.findall(r"\d+|[a-z]+", bare)
        name = next((part for part in parts if part in MONTHS), None)
        return _with_month_name(text, name, parts) if name else _in_digits(text, parts)
    except ValueError:
        return None


def _in_digits(text: str, parts: list[str]) -> WrittenDate | None:
    numbers = [int(part) for part in parts]
    if len(parts) == 3 and len(parts[0]) == 4:
        return WrittenDate(numbers[2], numbers[1], _year(parts[0])) if numbers[1] else None
    if len(parts) == 3:
        return WrittenDate(numbers[0], numbers[1], _year(parts[2]), either_order=True)
    if len(parts) != 2:
        return None
    if 4 in map(len, parts):
        year, month = parts if len(parts[0]) == 4 else parts[::-1]
        return WrittenDate(1, int(month), _year(year), "month") if int(month) else None
    if "/" in text or re.fullmatch(r"\d\d\.\d\d", text):
        return WrittenDate(numbers[0], numbers[1], either_order=True)
    return None


def _with_month_name(text: str, name: str, parts: list[str]) -> WrittenDate | None:
    month, numbers = MONTHS[name], [part for part in parts if part != name]
    if len(numbers) > 2:
        return None
    if len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return WrittenDate(int(day), month, _year(year))
    # Excel shows a month as jan/27 or Jan-27, and a day as 27-Jan. People write the day as Jan 27.
    short_year = re.fullmatch(r"[a-z]+\.?[-/']\d\d", text) is not None
    if numbers and len(numbers[0]) != 4 and not short_year:
        return WrittenDate(int(numbers[0]), month)
    return WrittenDate(1, month, _year(numbers[0] if numbers else None), "month", short_year=short_year)


def _year(digits: str | None) -> int:
    """Return the year, or 0 if none was written. Raises `ValueError` if the digits are not a year."""
    if digits is None:
        return 0
    if len(digits) not in (2, 4) or digits == "0000":
        raise ValueError(digits)
    return int(digits) + (2000 if len(digits) == 2 else 0)


# Patterns for the words around dates, which cells and sentences share

THROUGH = r" ?(?:\.{2,3}|-+>) ?| (?:to|until|till|through|thru|a|ao|ate) "
AND = " (?:and|e) "
PREPOSITION = r"(?:(?P<between>between|entre)|from|on|due(?: on)?|for|during|de|do|em|no|na|para) "
THE = "the |dias? |o dia "
WEEK_OF = r"(?:week|semana|sem|w/c)"
DAY = rf"(?P<day>0?[1-9]|[1-9]\d)(?!\d)(?P<ordinal>{_ORDINAL})?"
FULL_YEAR = r"20[2-9]\d"


# A whole cell

_ANY_WEEKDAY = re.compile(rf"\b{WEEKDAY}s?\b\.?")
_TIME_OF_DAY = re.compile(r"[t ,]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d(?::?\d\d)?)?$")
_JOINT_IN_CELL = re.compile(rf"{THROUGH}| - | ?[–→] ?")
_WEEK_OF_IN_CELL = re.compile(rf"{WEEK_OF}\W+(of |starting |d[eo] )?(.*\D.*)")
_MONTH_NAME = rf"(?<![a-z])(?:{'|'.join(MONTHS)})(?![a-z])"
_NUMBER = rf"\d\d?{_ORDINAL}?"
_TWO_DAYS = re.compile(
    rf".*{_MONTH_NAME}.*{_MONTH_NAME}.*"  # 25 Jan-31 Jan
    rf"|{_NUMBER}\W+{_NUMBER}\W*(?:(?:de|of) )?{_MONTH_NAME}\W*"  # 12-14 Jan
    rf"|{_MONTH_NAME}[. ]*{_NUMBER} ?- ?{_NUMBER}"  # Jan 12-14
)
"""Shapes whose second number is a day, although `read_date` would take it for a year."""

_DAY_OR_RANGE = re.compile(
    rf"{_NUMBER}(?: de | of | )?{_MONTH_NAME}\.? ?- ?{_NUMBER}"  # 12 Jan-14
    r"|\d\d?(\.-|[-/., ]) ?\d\d? ?(?!\1)[-/.] ?\d\d"  # 12-14/01 or 1/12-14
)
"""Shapes that may be either. A day with a short year has the same mark twice, like `12-Jan-14`, and these do not."""

_FEW_WEEKS = 4


def read_period(text: str, *, leading_words: bool = True) -> WrittenPeriod | None:
    """Read a cell that holds a day, a week, a month or a range. A weekday or a time of day in it is ignored.

    Dates relative to today are refused, since a file may be read on any day. So are periods with an open end.

    Args:
        text: The cell's text.
        leading_words: Whether to accept `in March` or `from 11 to 15 Jan`. Pass false when the cell might be a
            title or a remark.
    """
    text = _ANY_WEEKDAY.sub("", _TIME_OF_DAY.sub("", fold(text[:80]))).strip(" ,()-")
    if re.fullmatch(r"\d\d\.\d\d", text):
        return None  # On its own, 12.01 is more likely a number in the wrong column.
    if (period := _period_in_cell(text)) or not leading_words:
        return period
    lead = re.match(rf"(?:{PREPOSITION}|(?:in|durante) )?(?:{THE})?", text)
    if not (lead and lead[0]):
        return None
    rest = re.sub(rf"(?<= )(?:{THE})", "", text[lead.end() :])
    period = _period_in_cell(re.sub(AND, "..", rest) if lead["between"] else rest)
    needs_two_ends = lead["between"] or text.startswith("from")
    return None if period and needs_two_ends and period.first is period.last else period


def _period_in_cell(text: str) -> WrittenPeriod | None:
    if week := _NUMBERED_WEEK.fullmatch(text):
        return _single(read_date(text), is_certain=not _may_be_no_year(week))
    if len(ends := _JOINT_IN_CELL.split(text)) == 2 and all(map(_NUMBERED_WEEK.fullmatch, ends)):
        return _range_in_cell(text, *ends)
    week_of = _WEEK_OF_IN_CELL.fullmatch(text)
    rest = week_of[2] if week_of else text
    # In "Week 2 - 11 Jan", the 2 may be the week's number and not a day.
    may_number_week = bool(week_of and not (week_of[1] or text.startswith("w/c")) and re.match(r"\d\d?(?!\d)", rest))
    if len(ends := _JOINT_IN_CELL.split(rest)) == 2:
        return None if may_number_week and ends[0].isdigit() else _range_in_cell(text, *ends)
    single, has_two_days = read_date(rest), _TWO_DAYS.fullmatch(rest)
    may_be_range = has_two_days or not (single or week_of)
    if may_be_range and not (may_number_week and re.match(r"\d+ ?-", rest)) and (period := _dashed_range(rest)):
        return period
    is_certain = not (has_two_days or _DAY_OR_RANGE.fullmatch(rest))
    if single and week_of:
        return _week_from(single, rest if may_number_week else "", is_certain)
    return _single(single, is_certain=is_certain)


def _may_be_no_year(week: re.Match[str]) -> bool:
    """Say whether the short year of a numbered week may be no year, as in `week 25-27` or `Semana 11/01`."""
    if len(week[3] or "") != 2 or week[1] == f"20{week[3]}":
        return False
    joint = week.string[week.end(2) : week.start(3)]
    is_close = joint == "-" and " " in week.string and 0 < int(week[3]) - int(week[2]) <= _FEW_WEEKS
    is_past = not re.fullmatch(FULL_YEAR, f"20{week[3]}")
    return bool(week[1] or is_close or is_past or _JOINT_IN_CELL.fullmatch(joint))


def _week_from(day: WrittenDate, numbered: str, is_certain: bool) -> WrittenPeriod | None:
    """Return the seven days from a day. `numbered` is the day's text, if its first number could count weeks instead."""
    if day.week:
        return None
    if re.match(rf"[1-5] (?:de )?{_MONTH_NAME}", numbered):
        day = replace(day, weekday=0)  # Unless 2 January is a Monday, `Week 2 Jan` is the second week of the month.
    if re.fullmatch(rf"\d+ {_MONTH_NAME} \d\d", numbered):
        day = replace(day, short_year=True)  # `Week 10 Mar 08` is week 10, which starts on 8 March.
    is_certain = is_certain and day.length == "day" and not re.match(r"[1-5] of ", numbered)
    return _single(replace(day, length="seven days"), is_certain=is_certain)


def _dashed_range(text: str) -> WrittenPeriod | None:
    """Read a range whose ends are joined by a dash without spaces, if only one of its dashes can be the joint."""
    numbers = len(re.findall(r"\d+", text))
    if numbers < (2 if re.search("[a-z]", text) else 4):
        return None
    splits = [(text[: dash.start()], text[dash.end() :]) for dash in re.finditer("-", text)]
    ranges = [found for ends in splits if (found := _range_in_cell(text, *ends, dashed=True))]
    # With only two numbers, `Jan-25-Feb-28` may be days as well as months.
    ranges = [each for each in ranges if numbers > 2 or (each.first and each.first.length == "day")]
    return ranges[0] if len(ranges) == 1 else None


def _range_in_cell(text: str, opening: str, closing: str, *, dashed: bool = False) -> WrittenPeriod | None:
    """Read the two ends of a range. If they are `dashed`, they must be alike, as the dash may be part of a date."""
    first = _end_of_range(opening, may_have_year=dashed)
    # After `Sep 5`, `11, 2027` is another day and not November. After `Sep 20`, `11 2027` is too early to be one.
    month = re.fullmatch(r" ?(\d\d?)[-/. ]\d{4}", closing)
    may_be_day = bool(first and first.length == "day" and not (month and int(month[1]) <= first.day))
    last = _end_of_range(closing, may_have_year=dashed or may_be_day)
    if first is None or last is None or bool(first.week) != bool(last.week):
        return None
    if first.lacks_month or last.lacks_month:
        named = first if last.lacks_month else last
        in_digits = not any(word in MONTHS for word in re.findall("[a-z]+", text))
        if named.lacks_month or named.length != "day" or (in_digits and ("-" in text or named is first)):
            return None
        last = replace(last, either_order=False)  # `11 a 15/01` makes sense only with the day first.
    elif dashed and first.length != last.length:
        return None
    elif may_be_day and month and re.search(_MONTH_NAME, opening):
        first = replace(first, is_certain=False)  # `Sep 5 - 11/2027` may end on the 11th or in November.
    return WrittenPeriod(first.completed_by(last), last.completed_by(first))


def _end_of_range(text: str, *, may_have_year: bool) -> WrittenDate | None:
    text, year = text.strip(), r"(?:(?:, ?| | de | of )(?P<year>[12]\d{3}))?" if may_have_year else ""
    if bare_day := re.fullmatch(DAY + year, text):
        return day_without_month(bare_day)
    return None if _TWO_DAYS.fullmatch(text) else read_date(text)


def _single(written: WrittenDate | None, *, is_certain: bool) -> WrittenPeriod | None:
    if written is None:
        return None
    written = replace(written, is_certain=is_certain)
    return WrittenPeriod(written, written)


def day_without_month(found: re.Match[str]) -> WrittenDate:
    """Return the day in a match of `DAY`, with the year if the pattern has a group for one."""
    return WrittenDate(int(found["day"]), year=_year(found.groupdict().get("year")), is_certain=bool(found["ordinal"]))
