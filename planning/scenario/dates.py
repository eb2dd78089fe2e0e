"""Dates and periods as people type them, in English and Portuguese."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from planning.days import MONTHS, WEEKDAY, weekday, weekdays
from planning.scenario.text import END, JOINT, Typed

_COUNTS = ("an?|one|uma?", "two|dois|duas", "three|tres", "four|quatro", "five|cinco", "six|seis", "seven|sete")
_FROM_TODAY = {
    "today": 0, "hoje": 0, "now": 0, "agora": 0, "tomorrow": 1, "amanha": 1, "yesterday": -1, "ontem": -1,
    "day after tomorrow": 2, "depois de amanha": 2,
}  # fmt: skip
MOST_WEEKDAY_WORDS = 14
MOST_LISTED = 31

_MONTH = rf"(?P<month>{'|'.join(MONTHS)})(?![a-z])(?:\.(?!\.))?"
_WEEKDAY = rf"{WEEKDAY}(?![a-z])"
_DAY = r"(?P<day>0?[1-9]|[1-9]\d)(?!\d)(?P<ordinal>st|nd|rd|th|o\b|°)?"
_YEAR = r"(?:(?:,? | de |[-/])(?P<year>20[2-9]\d)(?!\d| ?(?:t|kg|ton\w*)\b)|(?<=[-/][a-z]{3})[-/](?P<short>\d\d)\b)?"
_DATES = [
    re.compile(rf"(?:(?P<weekday>{_WEEKDAY}),? )?(?P<marked>the |dias? |o dia )?{pattern}")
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
_LENGTH = rf"(?:([1-9]\d{{0,2}}) ?|({'|'.join(_COUNTS)}) )(?:(days?|dias?|d)|weeks?|semanas?|w)"
_NEXT_WEEK = "next week|proxima semana|semana que vem"
_RELATIVE = re.compile(
    rf"(?P<word>{'|'.join(_FROM_TODAY)})|(?:in|daqui a) (?P<ahead>{_LENGTH})"
    rf"|(?:(?P<week>{_NEXT_WEEK}),? (?:on |na |no )?|this |nest[ae] |(?P<next>next |proxim[ao] ))?"
    rf"(?P<weekday>{_WEEKDAY})(?:(?P<coming> que vem)| (?:of |da )?(?P<of_week>{_NEXT_WEEK}))?"
)
_OPENING = re.compile(
    r"(?:from|starting(?: on)?|since|a partir d[eo]|desde|(?P<beyond>after|depois d[eo](?! amanha)|apos)) "
)
_CLOSING = re.compile(r"(?:due by|by|until|till|through|up to|ate|(?P<beyond>before|antes d[eo])) ")
_LEAD = re.compile(r"(?:(?P<between>between|entre)|from|on|due(?: on)?|for|de|do|em|no|na|para) ")
_THROUGH = r" ?(?:\.{2,3}|-+>?) ?| (?:to|until|till|through|thru|a|ao|ate) "
_WEEK = re.compile(rf"(?:this|n?esta|n?essa) (?:week|semana)|(?P<next>{_NEXT_WEEK})")
_WEEK_OF = re.compile(r"week of |semana d[eo] ")
_WEEKEND = re.compile(r"(?:this|the|next) weekend|(?:n?este|n?esse|no|proximo) fi(?:m|nal) de semana")
_MONTH_FROM_NOW = re.compile(r"(?:this|n?este|n?esse) (?:month|mes)|(?P<next>next month|proximo mes|mes que vem)")
_END_OF = re.compile(
    r"(?:the |o )?(?:end of (?:the |this )?|fi(?:m|nal) d(?:[ao]|est[ae]) )(?:(?P<week>week|semana)|month|mes)"
)
_REST_OF = re.compile(r"(?:rest of (?:the|this)|rest(?:o|ante) d[ao]) (?:(?P<week>week|semana)|month|mes)")
_RECURRING = re.compile(
    r"(?:every|each|tod[ao]s?(?: [ao]s)?) |(?:on |aos |as |nos |nas |em |at )?(?=\w*(?:days|ends|[ao]s|fins|finais)\b)"
)
_BARE_DAY = re.compile(rf"[0-3]?\d{END}")
_WHOLE_MONTH = re.compile(rf"(?:in|during|em|durante) {_MONTH}{_YEAR}")
_END = re.compile(END)


@dataclass(frozen=True)
class Day:
    """A date as typed. With `either`, day and month may be the other way round. A bare number is not `sure`.

    `in_week` counts a weekday from the Monday of its week. `end_of` moves a day to the end of its week or month.
    """

    day: int = 0
    month: int = 0
    year: int = 0
    either: bool = False
    weekday: int | None = None
    from_today: int = 0
    sure: bool = True
    in_week: bool = False
    end_of: str = ""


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


def read_periods(typed: Typed, at: int) -> Iterator[tuple[int, tuple[Period, ...]]]:
    """One period, or each beginning of a list: `12 Jan and 15..16 Jan`, `12, 13 and 15 Jan` or `dias 12 e 13`."""
    items: list[Period | int] = []
    marked = typed.plain.startswith("dias ", at)
    while len(items) < MOST_LISTED:
        found, bare = next(read_period(typed, at), None), _BARE_DAY.match(typed.plain, at)
        if found and not (found[1].first and found[1].last):
            if not items:
                yield found[0], (found[1],)
            return
        if found:
            end = found[0]
        elif bare:
            end = bare.end()
        else:
            return
        items.append(found[1] if found else int(typed.plain[at:end]))
        if found or marked:
            yield end, _with_months(items)
        if not (joint := JOINT.match(typed.plain, end)):
            return
        at = joint.end()


def _with_months(items: list[Period | int]) -> tuple[Period, ...]:
    """A bare day is in the month that is named next."""
    periods, named = [], Day()
    for item in reversed(items):
        if isinstance(item, Period):
            periods.append(item)
            named = item.first or named
        else:
            day = Day(item, named.month, named.year, named.either)
            periods.append(Period(str(item), day, day))
    return tuple(reversed(periods))


def _periods(text: str, at: int) -> Iterator[tuple[int, Period]]:
    if opening := _OPENING.match(text, at):
        days = (each for each in _days(text, opening.end()) if each[1].sure)
        yield from ((end, Period("", day, None, beyond=bool(opening["beyond"]))) for end, day in days)
    if closing := _CLOSING.match(text, at):
        days = (each for each in _days(text, closing.end()) if each[1].sure)
        yield from ((end, Period("", None, day, beyond=bool(closing["beyond"]))) for end, day in days)
    yield from _whole_periods(text, at)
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


def _whole_periods(text: str, at: int) -> Iterator[tuple[int, Period]]:
    if weekend := _WEEKEND.match(text, at):
        yield weekend.end(), Period("", Day(), Day(), "weekend")
    if week := _WEEK.match(text, at):
        day = Day(from_today=7 * bool(week["next"]))
        yield week.end(), Period("", day, day, "week")
    if month := _WHOLE_MONTH.match(text, at):
        day = Day(1, MONTHS[month["month"]], int(month["year"] or 0))
        yield month.end(), Period("", day, day, "month")
    if month := _MONTH_FROM_NOW.match(text, at):
        yield month.end(), Period("", Day(), Day(), "next month" if month["next"] else "month")
    if week := _WEEK_OF.match(text, at):
        yield from ((end, Period("", day, day, "week")) for end, day in _days(text, week.end()) if day.sure)
    if rest := _REST_OF.match(text, at):
        yield rest.end(), Period("", Day(), Day(end_of="week" if rest["week"] else "month"))


def _days(text: str, at: int) -> Iterator[tuple[int, Day]]:
    for pattern in _DATES:
        if found := pattern.match(text, at):
            yield found.end(), _day({name: part for name, part in found.groupdict().items() if part})
    if found := _RELATIVE.match(text, at):
        yield found.end(), _relative(found)
    if found := _END_OF.match(text, at):
        yield found.end(), Day(end_of="week" if found["week"] else "month")


def _relative(found: re.Match[str]) -> Day:
    if found["ahead"]:
        return Day(from_today=_length(found["ahead"]))
    if found["word"]:
        return Day(from_today=_FROM_TODAY[found["word"]])
    if found["week"] or found["of_week"]:
        return Day(weekday=weekday(found["weekday"]), from_today=7, in_week=True)
    return Day(weekday=weekday(found["weekday"]), from_today=int(bool(found["next"] or found["coming"])))


def _day(parts: dict[str, str]) -> Day:
    month = parts.get("month", "0")
    return Day(
        day=int(parts["day"]),
        month=int(month) if month.isdecimal() else MONTHS[month],
        year=2000 + int(parts["short"]) if "short" in parts else int(parts.get("year", 0)),
        either="either" in parts,
        weekday=weekday(parts["weekday"]) if "weekday" in parts else None,
        sure=bool(parts.keys() & {"month", "marked", "ordinal", "weekday"}),
    )


def read_weekdays(typed: Typed, at: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """The longest stretch that names weekdays: `mon-fri`, `seg a sex`, `mon, wed and fri`, `every day`."""
    words = islice(re.compile(rf"\w+{END}").finditer(typed.plain, at), MOST_WEEKDAY_WORDS)
    for end in reversed([word.end() for word in words]):
        if typed.plain[at].isalpha() and (days := weekdays(typed.plain[at:end])):
            yield end, days
            return


def read_recurring(typed: Typed, at: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """The weekdays in `every Sunday`, `on weekends` or `aos sábados e domingos`."""
    if lead := _RECURRING.match(typed.plain, at):
        yield from read_weekdays(typed, lead.end())


def read_duration(typed: Typed, at: int) -> Iterator[tuple[int, int]]:
    """`3 days`, `a week`, `duas semanas`, in days. `in 3 days` is a date."""
    if found := re.compile(rf"(?<!\bin ){_LENGTH}{END}").match(typed.plain, at):
        yield found.end(), _length(found[0])


def _length(text: str) -> int:
    digits, word, days = re.findall(_LENGTH, text)[0]
    count = int(digits) if digits else next(n for n, words in enumerate(_COUNTS, 1) if re.fullmatch(words, word))
    return count * (1 if days else 7)
