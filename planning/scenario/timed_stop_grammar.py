"""The forms of clauses about a stop that begins or ends at a time of day. A day runs from midnight to midnight."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from planning.changes import Booking, Change, Release
from planning.fields import CHANGEOVERS
from planning.problems import InputError, Problem
from planning.scenario.calendar_effects import stops_of
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.parts import Finder
from planning.scenario.stop_grammar import STOP_FILLERS, after_back, back_again, find_stop
from planning.vocabulary.dates import WrittenDate, WrittenPeriod
from planning.vocabulary.text import WORD_END, Sentence

_DAY = timedelta(days=1)
_LEAD = "(?:a partir |por volta )?das?|(?:desde )?(?:as|ao)|desde|(?:at )?around|at|from|since"
_TIME = re.compile(
    rf"(?P<lead>(?:{_LEAD}) )?(?:(?P<noon>noon|meio[ -]dia)|(?P<hour>[01]?\d|2[0-3])"
    r"(?:(?:(?P<colon>:)|h)(?P<minute>[0-5]\d)h?| ?(?:hs?|horas?)|(?= ?[ap]m| da [mtn]))"
    rf"(?: ?(?P<half>[ap]m|da (?:manha|tarde|noite)))?){WORD_END}"
)
_UNTIL = re.compile(r"(?:until|till|ate) ")
_TO_A_TIME = re.compile(r"(?<=[\dhms] )(?:to|as) ")
_IS_OVER = re.compile(r"\b(?:voltou|retornou|religou|(?:came|was) back|restarted)\b")
_GOES_ON = re.compile(r"\b(?:since|desde|volta\w*|retorna\w*|back|restarts|resumes)\b")


class _Ending(NamedTuple):
    """The day on which a stop ends, if that is said, and the hours of it that are lost."""

    day: WrittenPeriod | None
    hour: float


def timed_stop_finders(find_periods: Finder) -> dict[str, Finder]:
    """Return the finders of the time at which a stop begins, and of its end with or without a time."""

    def days(sentence: Sentence, at: int) -> list[tuple[int, WrittenPeriod]]:
        found = ((end, each[0]) for end, each in find_periods(sentence, at) if len(each) == 1)
        return [(end, each) for end, each in found if each.first and each.first == each.last]

    def moments(sentence: Sentence, at: int) -> Iterator[tuple[int, _Ending]]:
        for end, day in days(sentence, at):
            yield from ((last, _Ending(day, hour)) for last, hour in _times(sentence, end + 1, bare=True))
        for end, hour in _times(sentence, at, bare=True):
            yield end, _Ending(None, hour)
            yield from ((last, _Ending(day, hour)) for last, day in days(sentence, end + 1))

    def timed_return(sentence: Sentence, at: int) -> Iterator[tuple[int, _Ending]]:
        return (found for end in after_back(sentence, at) for found in moments(sentence, end + 1))

    def timed_ending(sentence: Sentence, at: int) -> Iterator[tuple[int, _Ending]]:
        yield from timed_return(sentence, at)
        if until := _UNTIL.match(sentence.folded, at):
            yield from moments(sentence, until.end())

    def untimed(sentence: Sentence, at: int, hour: float) -> Iterator[tuple[int, _Ending]]:
        """A time that follows the day is that day's, and not the stop's start."""
        return ((end, _Ending(day, hour)) for end, day in days(sentence, at) if not any(_times(sentence, end + 1)))

    def ending(sentence: Sentence, at: int) -> Iterator[tuple[int, _Ending]]:
        yield from timed_ending(sentence, at)
        for start in after_back(sentence, at):
            yield from untimed(sentence, start + 1, 0)
        if until := _UNTIL.match(sentence.folded, at):
            yield from untimed(sentence, until.end(), 24)
        if to := _TO_A_TIME.match(sentence.folded, at):
            yield from moments(sentence, to.end())

    return {"time": _times, "ending": ending, "timed_ending": timed_ending, "timed_return": timed_return}


def _times(sentence: Sentence, at: int, *, bare: bool = False) -> Iterator[tuple[int, float]]:
    """Unless it may be `bare`, `14h` needs a word such as "at", without which it is a length of time."""
    found = _TIME.match(sentence.folded, at)
    if found and (bare or any(found[mark] for mark in ("lead", "colon", "half"))):
        hour = 12 if found["noon"] else int(found["hour"])
        if found["half"] and hour <= 12:
            hour = hour % 12 + 12 * (found["half"] not in ("am", "da manha"))
        yield found.end(), hour + int(found["minute"] or 0) / 60


def _timed_stop(clause: Clause) -> list[Change]:
    clause.require_furnace()
    parts, now = clause.parts, clause.horizon.now
    period, start, ending = parts.get("period"), parts.get("time", 0), parts.get("ending") or parts.get("timed_ending")
    if period and period.first is None and not (ending or "hours" in parts):  # `until Friday at 10:00`
        ending = _Ending(replace(period, first=period.last), start)
        period, start = None, 0
    is_one_day = not period or (period.first and period.last in (None, period.first))
    if not is_one_day or bool(ending) == ("hours" in parts):
        raise InputError(Problem("change_until_when", {"machine": clause.machine}))
    first = clause.dates()[0] if period else now
    if not ending:
        lost = replace(clause, parts={"amount": parts["hours"]}).amount(CHANGEOVERS.field("setup_h")).value
        days, hour = divmod(start + min(lost, 24 * 366), 24)
        return _between(clause, first, start, first + days * _DAY, hour)
    soonest = max(first, now) if _GOES_ON.search(clause.words) and not _IS_OVER.search(clause.words) else first
    soonest += _DAY * (soonest == first and ending.hour <= start)
    last = _day_of(clause, ending.day, soonest) if ending.day else soonest
    return _between(clause, first, start, last, ending.hour)


def _day_of(clause: Clause, day: WrittenPeriod, since: date) -> date:
    """A weekday is the first of its name from that day on."""
    if day.first and day.first == WrittenDate(weekday=day.first.weekday) and day.first.weekday is not None:
        return since + (day.first.weekday - since.weekday()) % 7 * _DAY
    return clause.horizon.resolve(day, anywhere=True)[0]


def _between(clause: Clause, first: date, start: float, last: date, end: float) -> list[Change]:
    """Hours on the first and last day, and whole days between. A stop that was recorded for those days ends with it."""
    if (last - first).days * 24 + end <= start:
        raise InputError(Problem("change_until_when", {"machine": clause.machine}))
    machine, whole = clause.machine, (first + _DAY * (start > 0), last - _DAY * (end < 24))
    hours = {first: end - start} if first == last else {first: 24 - start, last: end}
    found: list[Change] = []
    for begins, ends in stops_of(clause.plant, machine):
        if begins == first < whole[0] <= whole[1] + _DAY:
            found.append(Release("down", machine, first, first))
        if begins <= last and (after := max(whole[1] + _DAY, first)) <= ends:
            found.append(Release("down", machine, max(after, begins), ends))
    if whole[0] <= whole[1]:
        found.append(Booking("down", machine, *whole))
    found += [Booking("hours_down", machine, day, day, hours=round(h, 9)) for day, h in hours.items() if 0 < h < 24]
    return found


def _timed_return(clause: Clause) -> list[Change]:
    """As `back on Friday`, with that day's first hours."""
    day, hour = clause.keyword
    dated = replace(clause, parts={"keyword": "down", "machine": clause.machine} | ({"period": day} if day else {}))
    back = dated.dates()[0] if day else clause.horizon.now
    hours = [Booking("hours_down", clause.machine, back, back, hours=round(hour, 9))] if hour else []
    return [*back_again(dated), *hours]


TIMED_STOP_FORMS: tuple[ClauseForm[Change], ...] = (
    ClauseForm("down", find_stop, ("machine", "time"), ("period", "ending", "hours"), _timed_stop, STOP_FILLERS),
    ClauseForm("down", find_stop, ("machine", "timed_ending"), ("period",), _timed_stop, STOP_FILLERS),
    ClauseForm("up", "timed_return", ("machine",), (), _timed_return),
)
