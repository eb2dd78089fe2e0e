"""Dates and periods as people write them, read into their parts.

The parts may leave the year, or the order of day and month, open. `periods` turns them into calendar days.
`_interpret` is the one place that knows how a day, a week or a month is spelt. `read_period` applies it to a cell,
and `find_period` to the stretches of a sentence that have the shape of a date.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from typing import Literal

from planning.names import fold
from planning.vocabulary import units
from planning.vocabulary.text import WORD_END, Sentence
from planning.vocabulary.weekdays import WEEKDAY, weekday_number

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
        short_year: Whether it is a month with a two-digit year, like `jan/27`, where the year might be a day.
        weekday: The day of the week, with Monday as 0.
        days_ahead: For a date that is relative to today, how many days later it is, or its search starts.
        in_that_week: Whether `weekday` is counted from the Monday of that week, as in `Tuesday next week`.
        end_of: `week` or `month` for the last day of one.
        is_certain: False for what is a date only beside another one, such as the `12` of `12..14 Jan`.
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

_MONTHS = {
    name[:length]: number
    for number, names in enumerate(MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_EXCEL_EPOCH = date(1899, 12, 30)
_ORDINAL = r"(?:st|nd|rd|th|o\b|°)"
_WEEK_WORD = "wk|cw|week|sem|semana"
_NUMBERED_WEEK = re.compile(rf"(?:(\d{{4}})\W*)?(?:w|s|{_WEEK_WORD})\W*(\d\d?)(?:\W+(\d{{4}}|\d\d))?")


def _interpret(text: str) -> WrittenDate | None:
    """Read folded text that holds one day, week or month and nothing else. Any separators will do."""
    try:
        if week := _NUMBERED_WEEK.fullmatch(text):
            number = int(week[2])
            return WrittenDate(year=_year(week[1] or week[3]), length="week", week=number) if number else None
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
        name = next((part for part in parts if part in _MONTHS), None)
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
    month, numbers = _MONTHS[name], [part for part in parts if part != name]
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


# The words around dates

_THROUGH = r" ?(?:\.{2,3}|-+>) ?| (?:to|until|till|through|thru|a|ao|ate) "
_AND = " (?:and|e) "
_PREPOSITION = r"(?:(?P<between>between|entre)|from|on|due(?: on)?|for|during|de|do|em|no|na|para) "
_ARTICLE = "the |dias? |o dia "
_WEEK_OF = r"(?:week|semana|sem|w/c)"
_DAY = rf"(?P<day>0?[1-9]|[1-9]\d)(?!\d)(?P<ordinal>{_ORDINAL})?"
_FULL_YEAR = r"20[2-9]\d"


# A whole cell

_ANY_WEEKDAY = re.compile(rf"\b{WEEKDAY}s?\b\.?")
_TIME_OF_DAY = re.compile(r"[t ,]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d(?::?\d\d)?)?$")
_JOINT_IN_CELL = re.compile(rf"{_THROUGH}| - | ?[–→] ?")
_WEEK_OF_IN_CELL = re.compile(rf"{_WEEK_OF}\W+(of |starting |d[eo] )?(.*\D.*)")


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
    lead = re.match(rf"(?:{_PREPOSITION}|(?:in|durante) )?(?:{_ARTICLE})?", text)
    if not (lead and lead[0]):
        return None
    rest = re.sub(rf"(?<= )(?:{_ARTICLE})", "", text[lead.end() :])
    period = _period_in_cell(re.sub(_AND, "..", rest) if lead["between"] else rest)
    needs_two_ends = lead["between"] or text.startswith("from") or ("-" in rest and " " in rest)  # `on 8-14 Jan`
    return None if period and needs_two_ends and period.first is period.last else period


def _period_in_cell(text: str) -> WrittenPeriod | None:
    if _NUMBERED_WEEK.fullmatch(text):
        return _single(_interpret(text))
    if len(ends := _JOINT_IN_CELL.split(text)) == 2 and all(map(_NUMBERED_WEEK.fullmatch, ends)):
        return _range_in_cell(text, *ends)
    week_of = _WEEK_OF_IN_CELL.fullmatch(text)
    rest = week_of[2] if week_of else text
    if len(ends := _JOINT_IN_CELL.split(rest)) == 2:
        is_week_number = week_of and not week_of[1] and re.fullmatch(r"\d\d?", ends[0])  # As in "Week 2 - 11 Jan".
        return None if is_week_number else _range_in_cell(text, *ends)
    if single := _interpret(rest):
        if week_of:
            return None if single.week else _single(replace(single, length="seven days"))
        return _single(single)
    # A dash without spaces usually joins the parts of one date. It joins two dates only in a cell that holds too
    # many numbers for one, so that `1-7 Jan` is not a range in a table where `8-14 Jan` is a day of 2014.
    if week_of or len(re.findall(r"\d+", text)) < (3 if re.search("[a-z]", text) else 4):
        return None
    splits = [(text[: dash.start()], text[dash.end() :]) for dash in re.finditer("-", text)]
    ranges = [found for ends in splits if (found := _range_in_cell(text, *ends, day_and_year=True))]
    return ranges[0] if len(ranges) == 1 else None


def _range_in_cell(text: str, opening: str, closing: str, *, day_and_year: bool = False) -> WrittenPeriod | None:
    """Read the two ends of a range. With `day_and_year`, `11, 2027` is a day that lacks its month, not November."""
    bare_day = re.compile(_DAY + (rf"(?:,? (?P<year>{_FULL_YEAR}))?" if day_and_year else ""))
    first, last = (
        _day_without_month(found) if (found := bare_day.fullmatch(end)) else _interpret(end)
        for end in (opening, closing)
    )
    if first is None or last is None or bool(first.week) != bool(last.week):
        return None
    if first.lacks_month or last.lacks_month:
        named = first if last.lacks_month else last
        in_digits = not any(word in _MONTHS for word in re.findall("[a-z]+", text))
        if named.lacks_month or named.length != "day" or (in_digits and ("-" in text or named is first)):
            return None
        last = replace(last, either_order=False)  # `11 a 15/01` makes sense only with the day first.
    elif day_and_year and first.length != last.length:
        return None
    return WrittenPeriod(first.completed_by(last), last.completed_by(first))


def _single(written: WrittenDate | None) -> WrittenPeriod | None:
    return WrittenPeriod(written, written) if written else None


def _day_without_month(found: re.Match[str]) -> WrittenDate:
    return WrittenDate(int(found["day"]), year=_year(found.groupdict().get("year")), is_certain=bool(found["ordinal"]))


# A stretch of a sentence

_MONTH = rf"(?:{'|'.join(_MONTHS)})(?![a-z])(?:\.(?!\.))?"
_WEEKDAY = rf"{WEEKDAY}(?![a-z])"
_YEAR = rf"(?:(?:,? | de |[-/])(?P<year>{_FULL_YEAR})(?!\d| ?(?:t|kg|ton\w*)\b)|(?<=[-/][a-z]{{3}})[-/]\d\d\b)?"
_DAY_SHAPES = (
    r"\d{4}[-/.](?:0?[1-9]|[1-9]\d)[-/.]\d\d?(?!\d)",
    r"\d\d?(?P<mark>[-/.])\d\d?(?P=mark)\d{4}(?!\d)",
    r"\d\d?/\d\d?(?:/\d\d)?(?!\d)",
    r"\d\d\.\d\d(?!\d)",
    rf"{_DAY}(?: of | de |[-/ ])?{_MONTH}{_YEAR}",
    rf"{_MONTH} ?{_DAY}{_YEAR}",
)
_NAME_LIKE_SHAPES = (
    r"\d\d?(?P<mark>[-.])\d\d?(?P=mark)\d\d(?!\d)",
    rf"\d\d?(?P<mark>\.?){_MONTH}(?P=mark)(?:{_FULL_YEAR}|\d\d)(?!\d)",
    rf"{_MONTH}[-/]\d\d?[-/]{_FULL_YEAR}|{_FULL_YEAR}[-/]{_MONTH}(?:[-/]\d\d?)?(?!\d)",
    rf"(?:{_FULL_YEAR}\d{{4}}|\d{{4}}{_FULL_YEAR})(?!\d)",
    rf"(?:{_FULL_YEAR}[-/]\d\d?|\d\d?[-/]{_FULL_YEAR})(?!\d)",
    rf"{_MONTH}(?:[/']\d\d(?!\d)|{_YEAR})",  # Not `Jan-27`, which is a month to Excel but may be a day to a person.
    rf"(?<!\b1 )(?:{_FULL_YEAR}[-/]?)?(?:[ws]|(?:{_WEEK_WORD})\.?[ -]?#?)\d\d?(?!\d)(?:/\d\d(?!\d)|{_YEAR})",
)
"""Shapes that a machine or an article could have as well, such as `12-01-27`, `20270112`, `mar/27` or `S2`."""

_MONTHS_THAT_ARE_WORDS = ("may", "marco", "set", "out", "dez", "ago")
_AFTER_A_DAY = re.compile(r"(?:^|[^\w/-])(?<!\d[.,])\d\d? (?:of |de )?$")
_COUNTS = ("an?|one|uma?", "two|dois|duas", "three|tres", "four|quatro", "five|cinco", "six|seis", "seven|sete")
_DURATION = (
    rf"(?:([1-9]\d{{0,2}}) ?|({'|'.join(_COUNTS)}) )"
    rf"(?:({'|'.join(units.spellings_of('day'))})|{'|'.join(units.spellings_of('week'))})(?![a-z])"
)
_DAYS_AHEAD = {
    "today": 0, "hoje": 0, "now": 0, "agora": 0, "tomorrow": 1, "amanha": 1, "yesterday": -1, "ontem": -1,
    "day after tomorrow": 2, "depois de amanha": 2,
}  # fmt: skip
_NEXT_WEEK = "next week|proxima semana|semana que vem"
_RELATIVE_DAY = (
    rf"(?P<word>{'|'.join(_DAYS_AHEAD)})|(?:in|daqui a) (?P<ahead>{_DURATION})"
    rf"|(?:(?P<week>{_NEXT_WEEK}),? (?:on |na |no )?|this |nest[ae] |(?P<next>next |proxim[ao] ))?"
    rf"(?P<weekday>{_WEEKDAY})(?:(?P<coming> que vem)| (?:of |da )?(?P<of_week>{_NEXT_WEEK}))?"
)
_END_OF = r"(?:the |o )?(?:end of (?:the |this )?|fi(?:m|nal) d(?:[ao]|est[ae]) )(?:(?P<week>week|semana)|month|mes)"
_REST_OF = r"(?:rest of (?:the|this)|rest(?:o|ante) d[ao]) (?:(?P<week>week|semana)|month|mes)"
_RELATIVE_PERIODS = {
    "(?:this|the|next) weekend|(?:n?este|n?esse|no|proximo) fi(?:m|nal) de semana": WrittenDate(length="weekend"),
    "(?:this|n?esta|n?essa) (?:week|semana)": WrittenDate(length="week"),
    _NEXT_WEEK: WrittenDate(length="week", days_ahead=7),
    "(?:this|n?este|n?esse) (?:month|mes)": WrittenDate(length="month"),
    "next month|proximo mes|mes que vem": WrittenDate(length="next month"),
}
_FROM = r"(?:from|starting(?: on)?|since|a partir d[aeo]|desde|(?P<exclusive>after|depois d[aeo](?! amanha)|apos)) "
_UNTIL = r"(?:due by|by|until|till|through|up to|ate|(?P<exclusive>before|antes d[aeo])) "
_MOST_WEEKS = 52

_compiled = cache(re.compile)
"""These patterns are compiled on first use, so that reading files does not pay for them."""


def find_period(sentence: Sentence, at: int, is_name: Callable[[str], bool]) -> tuple[int, WrittenPeriod] | None:
    """Return the end and the parts of the period that starts at `at`, or `None` if none does.

    Only the longest reading counts, so that no part of a date is left over to be taken for an amount.

    Args:
        sentence: The whole sentence.
        at: Where to look.
        is_name: Says whether some folded text looks like the name of a machine or an article. In a plant whose
            machines are S1 and S2, `S3` is a mistyped machine and not week 3.
    """
    found = [each for each in _PeriodFinder(sentence, is_name).periods(at) if sentence.word_ends_at(each[0])]
    if not found:
        return None
    end, period = max(found, key=lambda each: each[0])
    return end, replace(period, text=sentence.original[at:end])


def find_duration(sentence: Sentence, at: int) -> Iterator[tuple[int, int]]:
    """Yield the end and the number of days of `3 days`, `a week` or `duas semanas`. `in 3 days` is a date instead."""
    if found := _compiled(rf"(?<!\bin ){_DURATION}{WORD_END}").match(sentence.folded, at):
        # `furnace 300 week 2` is 300 tonnes in week 2, not 2 tonnes for 300 weeks.
        numbers_a_week = _compiled(rf"\d+ (?:week|semana) \d\d?{WORD_END}").match(sentence.folded, at)
        if not (numbers_a_week and int(found[1]) > _MOST_WEEKS):
            yield found.end(), _days_in(found[0])


def _days_in(duration: str) -> int:
    digits, word, in_days = re.findall(_DURATION, duration)[0]
    count = int(digits) if digits else next(n for n, words in enumerate(_COUNTS, 1) if re.fullmatch(words, word))
    return count * (1 if in_days else 7)


@cache
def _with_surroundings(shape: str) -> re.Pattern[str]:
    """Let a weekday and "the" come before a shape, and midnight or a weekday in brackets after it.

    Any other time of day is left unread, and so refused, because a change always covers whole days.
    """
    return re.compile(
        rf"(?:(?P<weekday>{_WEEKDAY})\.?,? )?(?P<article>{_ARTICLE}|a (?=semana))?(?P<date>{shape})"
        rf"(?:[t ]0?0:00(?::00)?(?!\d))?(?: \((?P<weekday_after>{_WEEKDAY})\.?\))?"
    )


class _PeriodFinder:
    """Finds every reading of a period at a position of one sentence. Each is yielded with the position of its end."""

    def __init__(self, sentence: Sentence, is_name: Callable[[str], bool]) -> None:
        self._sentence, self._is_name = sentence, is_name

    def periods(self, at: int) -> Iterator[tuple[int, WrittenPeriod]]:
        if since := self._match(_FROM, at):
            for end, first in self._named_dates(since.end()):
                yield end, WrittenPeriod(first, None, bool(since["exclusive"]))
        if until := self._match(_UNTIL, at):
            for end, last in self._named_dates(until.end()):
                yield end, WrittenPeriod(None, last, bool(until["exclusive"]))
        yield from self._weeks_and_months(at)
        preposition = self._match(_PREPOSITION, at)
        joints = rf"{_THROUGH}| ?-+ ?" + (f"|{_AND}" if preposition and preposition["between"] else "")
        lead = since if since and not since["exclusive"] else preposition
        for end, first in self._dates(lead.end() if lead else at):
            if first.is_certain:
                yield end, WrittenPeriod(first, first)
            if joint := self._match(joints, end):
                for after, last in self._dates(joint.end()):
                    if _is_range(first, joint[0], last):
                        yield after, WrittenPeriod(first, last)

    def _weeks_and_months(self, at: int) -> Iterator[tuple[int, WrittenPeriod]]:
        for pattern, relative in _RELATIVE_PERIODS.items():
            if found := self._match(pattern, at):
                yield found.end(), WrittenPeriod(relative, relative)
        if found := self._match(rf"(?:in|during|em|durante) (?P<date>{_MONTH}{_YEAR})", at):
            month = _interpret(found["date"])
            yield found.end(), WrittenPeriod(month, month)
        if found := self._match(rf"{_WEEK_OF} (?:of|d[eo]) |(?P<starting>week starting|w/c) ", at):
            for end, day in self._dates(found.end()):
                if day.is_certain and day.length == "day":
                    week = replace(day, length="seven days" if found["starting"] else "week")
                    yield end, WrittenPeriod(week, week)
        if found := self._match(_REST_OF, at):
            yield found.end(), WrittenPeriod(WrittenDate(), WrittenDate(end_of="week" if found["week"] else "month"))

    def _named_dates(self, at: int) -> Iterator[tuple[int, WrittenDate]]:
        """Yield the dates that can follow "from" or "until", where "May" can only be the month."""
        return (each for each in self._dates(at) if each[1].is_certain or each[1].length == "month")

    def _dates(self, at: int) -> Iterator[tuple[int, WrittenDate]]:
        text = self._sentence.folded
        for shape in _DAY_SHAPES:
            if (found := _with_surroundings(shape).match(text, at)) and (day := _interpret(found["date"])):
                yield found.end(), _with_weekday(day, found)
        if found := _with_surroundings(_DAY + _YEAR).match(text, at):
            day = _with_weekday(_day_without_month(found), found)
            yield found.end(), replace(day, is_certain=bool(found["ordinal"] or found["article"] or found["weekday"]))
        for shape in _NAME_LIKE_SHAPES:
            if (found := _with_surroundings(shape).match(text, at)) and (written := self._name_like_date(found)):
                yield found.end(), written
        if found := self._match(_RELATIVE_DAY, at):
            yield found.end(), _relative_day(found)
        if found := self._match(_END_OF, at):
            yield found.end(), WrittenDate(end_of="week" if found["week"] else "month")

    def _name_like_date(self, found: re.Match[str]) -> WrittenDate | None:
        text, start = found["date"], found.start("date")
        written = _interpret(text.replace(" de ", " "))
        if written is None or self._is_name(text):
            return None
        if written.length == "day":
            return _with_weekday(written, found)
        if found["weekday"] or found["weekday_after"]:
            return None
        if written.length == "week":
            return written
        # The month of `20 Jan` is no period of its own, or the 20 would be taken for an amount.
        if text[0].isalpha() and _AFTER_A_DAY.search(self._sentence.folded[:start]):
            return None
        is_a_word = self._sentence.original[start : found.end("date")].lower().rstrip(".") in _MONTHS_THAT_ARE_WORDS
        return replace(written, is_certain=not is_a_word)

    def _match(self, pattern: str, at: int) -> re.Match[str] | None:
        return _compiled(pattern).match(self._sentence.folded, at)


def _is_range(first: WrittenDate, joint: str, last: WrittenDate) -> bool:
    """Say whether two dates make a range. `2027-01-12` is one day, and not January 2027 through the 12th."""
    if first.length == last.length:
        return first.is_certain or last.is_certain or first.length == "month"
    if first.week and last.lacks_month:
        return not last.is_certain  # `week 2..4`
    return joint != "-" and all(end.is_certain and not end.lacks_month for end in (first, last))


def _with_weekday(written: WrittenDate, found: re.Match[str]) -> WrittenDate:
    name = found["weekday"] or found["weekday_after"]
    return replace(written, weekday=weekday_number(name)) if name else written


def _relative_day(found: re.Match[str]) -> WrittenDate:
    if found["ahead"]:
        return WrittenDate(days_ahead=_days_in(found["ahead"]))
    if found["word"]:
        return WrittenDate(days_ahead=_DAYS_AHEAD[found["word"]])
    weekday = weekday_number(found["weekday"])
    if found["week"] or found["of_week"]:
        return WrittenDate(weekday=weekday, days_ahead=7, in_that_week=True)
    return WrittenDate(weekday=weekday, days_ahead=int(bool(found["next"] or found["coming"])))
