"""Dates and periods as people type them, in English and Portuguese."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from planning.scenario.text import END, Typed, phrase

MONTHS = (
    "january|janeiro|jan",
    "february|fevereiro|feb|fev",
    "march|marco|mar",
    "april|abril|apr|abr",
    "may|maio|mai",
    "june|junho|jun",
    "july|julho|jul",
    "august|agosto|aug|ago",
    "september|setembro|sept|sep|set",
    "october|outubro|oct|out",
    "november|novembro|nov",
    "december|dezembro|dec|dez",
)
WEEKDAYS = (
    "mondays?|mon|segunda(?:[- ]feira)?|seg",
    "tuesdays?|tues|tue|terca(?:[- ]feira)?|ter",
    "wednesdays?|wed|quarta(?:[- ]feira)?|qua",
    "thursdays?|thurs|thu|quinta(?:[- ]feira)?|qui",
    "fridays?|fri|sexta(?:[- ]feira)?|sex",
    "saturdays?|sat|sabado|sab",
    "sundays?|sun|domingo|dom",
)
_COUNTS = ("an?|one|uma?", "two|dois|duas", "three|tres", "four|quatro", "five|cinco", "six|seis", "seven|sete")
_FROM_TODAY = {"today": 0, "hoje": 0, "tomorrow": 1, "amanha": 1, "depois de amanha": 2, "yesterday": -1, "ontem": -1}

_MONTH = rf"(?P<month>{'|'.join(MONTHS)})(?![a-z])(?:\.(?!\.))?"
_WEEKDAY = rf"(?:{'|'.join(WEEKDAYS)})(?![a-z])"
_DAY = r"(?P<day>0?[1-9]|[1-9]\d)(?!\d)(?P<ordinal>st|nd|rd|th|o\b|°)?"
_YEAR = r"(?:(?:,? | de |[-/])(?P<year>20[2-9]\d)(?!\d| ?(?:t|kg|ton\w*)\b)|(?<=[-/][a-z]{3})[-/](?P<short>\d\d)\b)?"
_DATES = [
    re.compile(rf"(?:(?P<weekday>{_WEEKDAY}),? )?(?P<marked>the |dia |o dia )?{pattern}")
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>0?[1-9]|[1-9]\d)[-/.](?P<day>\d\d?)(?!\d)",
        r"(?P<day>\d\d?)(?P<either>[-/.])(?P<month>\d\d?)(?P=either)(?P<year>\d{4})(?!\d)",
        r"(?P<day>\d\d?)(?P<either>/)(?P<month>\d\d?)(?:/(?P<short>\d\d))?(?!\d)",
        r"(?P<day>\d\d)(?P<either>\.)(?P<month>\d\d)(?!\d)",
        rf"{_DAY}(?: of | de |[-/ ])?{_MONTH}{_YEAR}",
        rf"{_MONTH} ?{_DAY}{_YEAR}",
        rf"{_DAY}{_YEAR}",
    )
]
_RELATIVE = re.compile(
    rf"(?P<word>{'|'.join(_FROM_TODAY)})|(?:this |nest[ae] |(?P<next>next |proxim[ao] ))?(?P<weekday>{_WEEKDAY})"
)
_OPENING = re.compile(r"(?:from|starting(?: on)?|since|a partir d[eo]|desde|(?P<beyond>after|depois d[eo]|apos)) ")
_CLOSING = re.compile(r"(?:due by|by|until|till|through|up to|ate|(?P<beyond>before|antes d[eo])) ")
_LEAD = re.compile(r"(?:(?P<between>between|entre)|from|on|due(?: on)?|for|de|do|em|no|na|para) ")
_THROUGH = r" ?(?:\.{2,3}|-+>?) ?| (?:to|until|till|through|thru|a|ao|ate) "
_WEEK = re.compile(r"(?:this|n?esta|n?essa) (?:week|semana)|(?P<next>next week|proxima semana|semana que vem)")
_WEEKEND = re.compile(r"(?:this|the) weekend|(?:n?este|n?esse|no) fim de semana")
_WHOLE_MONTH = re.compile(rf"(?:in|during|em|durante) {_MONTH}{_YEAR}")
_END = re.compile(END)


@dataclass(frozen=True)
class Day:
    """A date as typed. With `either`, day and month may be the other way round. A bare number is not `sure`."""

    day: int = 0
    month: int = 0
    year: int = 0
    either: bool = False
    weekday: int | None = None
    from_today: int = 0
    sure: bool = True


@dataclass(frozen=True)
class Period:
    """A period as typed. A missing end is open; `whole` stretches one day to its week, weekend or month.

    With `beyond`, as in `after 20 Jan`, the day named is left out.
    """

    shown: str
    first: Day | None
    last: Day | None
    whole: str = ""
    beyond: bool = False


def read_period(typed: Typed, at: int) -> Iterator[tuple[int, Period]]:
    """Only the longest reading counts, so that no part of a date is left over to pass for an amount."""
    found = [each for each in _periods(typed.plain, at) if _END.match(typed.plain, each[0])]
    if found:
        end, period = max(found, key=lambda each: each[0])
        yield end, replace(period, shown=typed.shown[at:end])


def _periods(text: str, at: int) -> Iterator[tuple[int, Period]]:
    if opening := _OPENING.match(text, at):
        days = (each for each in _days(text, opening.end()) if each[1].sure)
        yield from ((end, Period("", day, None, beyond=bool(opening["beyond"]))) for end, day in days)
    if closing := _CLOSING.match(text, at):
        days = (each for each in _days(text, closing.end()) if each[1].sure)
        yield from ((end, Period("", None, day, beyond=bool(closing["beyond"]))) for end, day in days)
    if weekend := _WEEKEND.match(text, at):
        yield weekend.end(), Period("", Day(), Day(), "weekend")
    if week := _WEEK.match(text, at):
        day = Day(from_today=7 * bool(week["next"]))
        yield week.end(), Period("", day, day, "week")
    if month := _WHOLE_MONTH.match(text, at):
        day = Day(1, _position(MONTHS, month["month"]) + 1, int(month["year"] or 0))
        yield month.end(), Period("", day, day, "month")
    lead = _LEAD.match(text, at)
    through = re.compile(_THROUGH + ("| (?:and|e) " if lead and lead["between"] else ""))
    prefix = opening if opening and not opening["beyond"] else lead
    for end, first in _days(text, prefix.end() if prefix else at):
        if first.sure:
            yield end, Period("", first, first)
        if joint := through.match(text, end):
            for after, last in _days(text, joint.end()):
                if first.sure or last.sure:
                    yield after, Period("", first, last)


def _days(text: str, at: int) -> Iterator[tuple[int, Day]]:
    for pattern in _DATES:
        if found := pattern.match(text, at):
            yield found.end(), _day({name: part for name, part in found.groupdict().items() if part})
    if found := _RELATIVE.match(text, at):
        weekday = _position(WEEKDAYS, found["weekday"]) if found["weekday"] else None
        yield found.end(), Day(weekday=weekday, from_today=_FROM_TODAY.get(found["word"], int(bool(found["next"]))))


def _day(parts: dict[str, str]) -> Day:
    month = parts.get("month", "0")
    return Day(
        day=int(parts["day"]),
        month=int(month) if month.isdecimal() else _position(MONTHS, month) + 1,
        year=2000 + int(parts["short"]) if "short" in parts else int(parts.get("year", 0)),
        either="either" in parts,
        weekday=_position(WEEKDAYS, parts["weekday"]) if "weekday" in parts else None,
        sure=bool(parts.keys() & {"month", "marked", "ordinal", "weekday"}),
    )


def _position(table: tuple[str, ...], word: str) -> int:
    return next(number for number, words in enumerate(table) if re.fullmatch(words, word))


def read_weekdays(typed: Typed, at: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """`mon-fri`, `seg a sex`, `mon, wed and fri`, `every day`."""
    for words, count in (("every day|any day|all|daily|todos os dias|todos", 7), ("weekdays|dias uteis", 5)):
        if found := phrase(words).match(typed.plain, at):
            yield found.end(), tuple(range(count))
    span = rf"({_WEEKDAY})(?:(?:{_THROUGH})({_WEEKDAY}))?"
    if found := re.compile(rf"{span}(?:(?:, ?| and | e |[ /]){span})*{END}").match(typed.plain, at):
        days = set()
        for opening, closing in re.findall(span, found[0]):
            first, last = _position(WEEKDAYS, opening), _position(WEEKDAYS, closing or opening)
            days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
        yield found.end(), tuple(sorted(days))


def read_duration(typed: Typed, at: int) -> Iterator[tuple[int, int]]:
    """`3 days`, `a week`, `duas semanas`, in days."""
    pattern = rf"(?:([1-9]\d{{0,2}}) ?|({'|'.join(_COUNTS)}) )(?:(d|days?|dias?)|w|weeks?|semanas?){END}"
    if found := re.compile(pattern).match(typed.plain, at):
        count = int(found[1]) if found[1] else _position(_COUNTS, found[2]) + 1
        yield found.end(), count * (1 if found[3] else 7)
