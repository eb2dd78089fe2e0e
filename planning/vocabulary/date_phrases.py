"""Finding dates, periods and durations in a sentence.

The patterns here only decide where a date ends; `dates.read_date` says what it is. What a sentence adds to a cell
is the words around dates (`from`, `until`), and dates that are relative to today (`friday`, `next week`).
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from planning.vocabulary import units
from planning.vocabulary.dates import (
    AND,
    DAY,
    FULL_YEAR,
    MONTHS,
    PREPOSITION,
    THE,
    THROUGH,
    WEEK_OF,
    WEEK_WORD,
    WrittenDate,
    WrittenPeriod,
    day_without_month,
    read_date,
)
from planning.vocabulary.numbers import find_numbers
from planning.vocabulary.text import WORD_END, Sentence
from planning.vocabulary.weekdays import WEEKDAY, weekday_number

_MONTH = rf"(?:{'|'.join(MONTHS)})(?![a-z])(?:\.(?!\.))?"
_WEEKDAY = rf"{WEEKDAY}(?![a-z])"
_YEAR = rf"(?:(?:,? | de |[-/])(?P<year>{FULL_YEAR})(?!\d| ?(?:t|kg|ton\w*)\b)|(?<=[-/][a-z]{{3}})[-/]\d\d\b)?"
_DAY_SHAPES = (
    r"\d{4}[-/.](?:0?[1-9]|[1-9]\d)[-/.]\d\d?(?!\d)",
    r"\d\d?(?P<mark>[-/.])\d\d?(?P=mark)\d{4}(?!\d)",
    r"\d\d?/\d\d?(?:/\d\d)?(?!\d)",
    r"\d\d\.\d\d(?!\d)",
    rf"{DAY}(?: of | de |[-/ ])?{_MONTH}{_YEAR}",
    rf"{_MONTH} ?{DAY}{_YEAR}",
)
_NAME_LIKE_SHAPES = (
    r"\d\d?(?P<mark>[-.])\d\d?(?P=mark)\d\d(?!\d)",
    rf"\d\d?(?P<mark>\.?){_MONTH}(?P=mark)(?:{FULL_YEAR}|\d\d)(?!\d)",
    rf"{_MONTH}[-/]\d\d?[-/]{FULL_YEAR}|{FULL_YEAR}[-/]{_MONTH}(?:[-/]\d\d?)?(?!\d)",
    rf"(?:{FULL_YEAR}\d{{4}}|\d{{4}}{FULL_YEAR})(?!\d)",
    rf"(?:{FULL_YEAR}[-/]\d\d?|\d\d?[-/]{FULL_YEAR})(?!\d)",
    rf"{_MONTH}(?:[/']\d\d(?!\d)|{_YEAR})",  # Not `Jan-27`, which is a month to Excel but may be a day to a person.
    rf"(?<!\b1 )(?:{FULL_YEAR}[-/]?)?(?:[ws]|(?:{WEEK_WORD})\.?[ -]?#?)\d\d?(?!\d)"
    rf"(?:/\d\d(?!\d)|(?: of(?= {FULL_YEAR}))?{_YEAR})",
)
"""Shapes that a machine or an article could have as well, such as `12-01-27`, `20270112`, `mar/27` or `S2`."""

_BEFORE_A_DATE = rf"(?:(?P<weekday>{_WEEKDAY})\.?,? )?(?:{THE}|a (?=semana))?"
_START_OF_A_DATE = rf"\d|[ws]\d|{WEEK_WORD}|{'|'.join(name for name in MONTHS if len(name) == 3)}"
"""Every shape starts like this. Testing for it first saves trying them all at each word of a sentence."""

_AFTER_A_DATE = rf"(?:[t ]0?0:00(?::00)?(?!\d))?(?: \((?P<weekday>{_WEEKDAY})\.?\))?"
"""Midnight, or a weekday in brackets. Any other time is left unread, and so refused, as a change covers whole days."""

_MONTHS_THAT_ARE_WORDS = ("may", "marco", "set", "out", "dez", "ago")
_AFTER_A_DAY = re.compile(r"(?:^|[^\w/-])(?<!\d[.,])\d\d? (?:of |de )?$")
_COUNTS = ("an?|one|uma?", "two|dois|duas", "three|tres", "four|quatro", "five|cinco", "six|seis", "seven|sete")
_DURATION = (
    rf"(?:([1-9]\d{{0,2}}) ?|({'|'.join(_COUNTS)}) )"
    rf"(?:({'|'.join(units.spellings_of('day'))})|{'|'.join(units.spellings_of('week'))})(?![a-z])"
)
_DAYS_AHEAD = {
    "this morning": 0, "hoje de manha": 0, "hoje cedo": 0,
    "today": 0, "hoje": 0, "now": 0, "agora": 0, "tomorrow": 1, "amanha": 1, "yesterday": -1, "ontem": -1,
    "day after tomorrow": 2, "depois de amanha": 2, "day before yesterday": -2, "anteontem": -2, "antes de ontem": -2,
}  # fmt: skip
_LAST_WEEKDAY = rf"last (?P<before>{_WEEKDAY})|ultim[ao] (?P<after>{_WEEKDAY})|(?P<past>{_WEEKDAY}) passad[ao]"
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
    "last week|semana passada": WrittenDate(length="week", days_ahead=-7),
    "(?:this|n?este|n?esse) (?:month|mes)": WrittenDate(length="month"),
    "next month|proximo mes|mes que vem": WrittenDate(length="next month"),
}
_FROM = r"(?:from|starting(?: on)?|since|a partir d[aeo]|desde|(?P<exclusive>after|depois d[aeo](?! amanha)|apos)) "
_UNTIL = r"(?:due by|by|until|till|through|up to|ate|(?P<exclusive>before|antes d[aeo](?! ontem))) "
_MOST_WEEKS = 52

_compiled = cache(re.compile)
"""These patterns are compiled on first use, so that reading files does not pay for them."""


class Duration(NamedTuple):
    """A number of days. `as_per` holds its words if they could instead make a rate of an amount, as `a week` can."""

    days: int
    as_per: str = ""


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


def find_duration(sentence: Sentence, at: int) -> Iterator[tuple[int, Duration]]:
    """Yield the end and the length of `3 days`, `a week` or `duas semanas`. `in 3 days` is a date instead."""
    if found := _compiled(rf"(?<!\bin ){_DURATION}{WORD_END}").match(sentence.folded, at):
        # `furnace 300 week 2` is 300 tonnes in week 2, not 2 tonnes for 300 weeks.
        numbers_a_week = _compiled(rf"\d+ (?:week|semana) \d\d?{WORD_END}").match(sentence.folded, at)
        if not (numbers_a_week and int(found[1]) > _MOST_WEEKS):
            says_for = sentence.folded[:at].endswith(("for ", "during ", "por ", "durante "))
            may_be_per = found[0].startswith(("a ", "an ")) and not says_for
            yield found.end(), Duration(_days_in(found[0]), found[0] if may_be_per else "")


def looking_back(period: WrittenPeriod) -> WrittenPeriod:
    """Return the period as a report of the past means it: a bare `Monday` is the latest one, and not the next."""
    first = period.first
    if not (first and first.is_relative) or first.weekday is None or first.days_ahead:
        return period
    back = replace(first, days_ahead=-6)
    return replace(period, first=back, last=back if period.last == first else period.last)


def _days_in(duration: str) -> int:
    digits, word, in_days = re.findall(_DURATION, duration)[0]
    count = int(digits) if digits else next(n for n, words in enumerate(_COUNTS, 1) if re.fullmatch(words, word))
    return count * (1 if in_days else 7)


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
        preposition = self._match(PREPOSITION, at)
        joints = rf"{THROUGH}| ?-+ ?" + (f"|{AND}" if preposition and preposition["between"] else "")
        lead = since if since and not since["exclusive"] else preposition
        for end, first in self._dates(lead.end() if lead else at):
            if first.is_certain:
                yield end, WrittenPeriod(first, first)
            if (joint := self._match(joints, end)) and not self._is_minus_sign(joint):
                for after, last in self._dates(joint.end()):
                    if _is_range(first, joint[0], last):
                        yield after, WrittenPeriod(first, last)

    def _is_minus_sign(self, joint: re.Match[str]) -> bool:
        """As in `5 Mar -20 t`."""
        return joint[0] == " -" and any(each.unit for _, each in find_numbers(self._sentence, joint.end()))

    def _weeks_and_months(self, at: int) -> Iterator[tuple[int, WrittenPeriod]]:
        for pattern, relative in _RELATIVE_PERIODS.items():
            if found := self._match(pattern, at):
                yield found.end(), WrittenPeriod(relative, relative)
        if found := self._match(rf"(?:in|during|em|durante) (?P<date>{_MONTH}{_YEAR})", at):
            month = read_date(found["date"])
            yield found.end(), WrittenPeriod(month, month)
        if found := self._match(rf"{WEEK_OF} (?:of|d[eo]) |(?P<starting>week starting|w/c) ", at):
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
        if before := self._match(_BEFORE_A_DATE, at):
            for end, written in self._calendar_dates(before.end(), is_marked=bool(before[0])):
                after = self._match(_AFTER_A_DATE, end)
                weekday = before["weekday"] or (after and after["weekday"])
                if written.length == "day" and weekday:
                    written = replace(written, weekday=weekday_number(weekday), is_certain=True)
                if written.length == "day" or not weekday:
                    yield after.end() if after else end, written
        if found := self._match(_RELATIVE_DAY, at):
            yield found.end(), _relative_day(found)
        if found := self._match(_LAST_WEEKDAY, at):
            weekday = weekday_number(found["before"] or found["after"] or found["past"])
            yield found.end(), WrittenDate(weekday=weekday, days_ahead=-7)
        if found := self._match(rf"({_DURATION}) (?:ago|atras)", at):
            yield found.end(), WrittenDate(days_ahead=-_days_in(found[1]))
        if found := self._match(_END_OF, at):
            yield found.end(), WrittenDate(end_of="week" if found["week"] else "month")

    def _calendar_dates(self, at: int, is_marked: bool) -> Iterator[tuple[int, WrittenDate]]:
        """Yield the dates that do not depend on today. After "the" or a weekday, `is_marked`, a number is a day."""
        if not self._match(_START_OF_A_DATE, at):
            return
        for shape in _DAY_SHAPES:
            if (found := self._match(shape, at)) and (day := read_date(found[0])):
                yield found.end(), day
        if found := self._match(DAY + _YEAR, at):
            yield found.end(), replace(day_without_month(found), is_certain=is_marked or bool(found["ordinal"]))
        for shape in _NAME_LIKE_SHAPES:
            if (found := self._match(shape, at)) and (written := self._name_like_date(found)):
                yield found.end(), written

    def _name_like_date(self, found: re.Match[str]) -> WrittenDate | None:
        written = read_date(found[0].replace(" de ", " "))
        if written is None or self._is_name(found[0]):
            return None
        if written.length != "month" or found[0][0].isdigit():
            return written
        # The month of `20 Jan` is no period of its own, or the 20 would be taken for an amount.
        if _AFTER_A_DAY.search(self._sentence.folded, 0, found.start()):
            return None
        spelling = self._sentence.original[found.start() : found.end()].lower().rstrip(".")
        return replace(written, is_certain=spelling not in _MONTHS_THAT_ARE_WORDS)

    def _match(self, pattern: str, at: int) -> re.Match[str] | None:
        return _compiled(pattern).match(self._sentence.folded, at)


def _is_range(first: WrittenDate, joint: str, last: WrittenDate) -> bool:
    """Say whether two dates make a range. `2027-01-12` is one day, and not January 2027 through the 12th."""
    if first.length == last.length:
        return first.is_certain or last.is_certain or first.length == "month"
    if first.week and last.lacks_month:
        return not last.is_certain  # `week 2..4`
    return joint != "-" and all(end.is_certain and not end.lacks_month for end in (first, last))


def _relative_day(found: re.Match[str]) -> WrittenDate:
    if found["ahead"]:
        return WrittenDate(days_ahead=_days_in(found["ahead"]))
    if found["word"]:
        return WrittenDate(days_ahead=_DAYS_AHEAD[found["word"]])
    weekday = weekday_number(found["weekday"])
    if found["week"] or found["of_week"]:
        return WrittenDate(weekday=weekday, days_ahead=7, in_that_week=True)
    return WrittenDate(weekday=weekday, days_ahead=int(bool(found["next"] or found["coming"])))
