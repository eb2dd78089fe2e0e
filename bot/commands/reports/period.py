"""Reading the days that a sheet or a report is asked for."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date, timedelta

from bot.commands.turn import CommandError, Turn
from planning.names import fold
from planning.problems import InputError
from planning.vocabulary.date_phrases import find_period, looking_back
from planning.vocabulary.dates import WrittenPeriod
from planning.vocabulary.periods import Horizon, Period, month_of, week_from
from planning.vocabulary.text import Sentence

_DAY, _FOUR_WEEKS = timedelta(days=1), timedelta(days=27)
_FILLERS = re.compile(
    r"^(?:(?:for|of|on|in|the|as|a|o|d[aeo]s?|n[ao]s?|em|para|pra|pdf|sheet|production|producao|mes de|month of)\b ?)+"
    r"|,? ?\b(?:please|por favor|so far|to date|ate agora|(?:as |in |em )?pdf)$"
)
_SAME_AS = {
    "this week": r"week(?:ly)?|this|current(?: week)?|semanal?|(?:semana )?atual|[dn]?es[st]a(?: semana)?",
    "last week": r"last|(?:previous|past)(?: week)?|passada|(?:semana )?anterior|ultima semana",
    "next week": r"next|proxima|que vem|(?:semana )?seguinte",
    "this month": r"month(?:ly)?|current month|mes(?: atual)?|mensal|des[st]e mes",
    "last month": r"(?:previous|past) month|mes (?:passado|anterior)|ultimo mes",
}
_LAST_DAYS = re.compile(r"(?:last|past|ultim[oa]s) ([1-9]\d{0,2}) (?:(days?|dias?)|weeks?|semanas?)")
_MOST_LETTERS = 100


def week_of(day: date) -> Period:
    """The week, from Monday, that the day is in."""
    return week_from(day - day.weekday() * _DAY)


def read_week(turn: Turn, words: str, first: date, last: date) -> Period:
    """Read `next week`, `15 Mar` or `11` as seven days. Dates are looked for in a plan from `first` to `last`."""
    text = _plain(words)
    horizon = Horizon(first, last, turn.today, turn.renderer.language)
    written = _written(f"week {text}") if text.isdecimal() else _written(text, f"week {text}", f"in {text}")
    if written is None:
        raise CommandError("week.usage", words=words[:_MOST_LETTERS])
    begins, ends = _resolved(written, horizon)
    if (ends - begins).days == 6 and written.last:
        return week_from(begins)
    return week_of(turn.today if written.last and begins <= turn.today <= ends else begins)


def read_days_gone(turn: Turn, words: str) -> Period:
    """Read `last week`, `March`, `1..15 Mar` or `last 10 days`. A bare weekday is the latest one."""
    text, today = _plain(words), turn.today
    if text == "last month":
        return month_of(today.replace(day=1) - _DAY)
    if found := _LAST_DAYS.fullmatch(text):
        return Period(today - int(found[1]) * (1 if found[2] else 7) * _DAY, today - _DAY, "range")
    written = _written(text, f"in {text}", f"from {text}", f"dia {text}")
    if written is None:
        raise CommandError("report.usage", words=words[:_MOST_LETTERS])
    horizon = Horizon(today - _FOUR_WEEKS, today, today, turn.renderer.language)
    first, last = _resolved(looking_back(written), horizon)
    return Period(first if written.first else last.replace(day=1), last, "range")


def _plain(words: str) -> str:
    text = _FILLERS.sub("", " ".join(fold(words).split()).strip(" ?!.,*_`")).strip()
    return next((usual for usual, others in _SAME_AS.items() if re.fullmatch(others, text)), text or "this week")


def _written(*texts: str) -> WrittenPeriod | None:
    """The period that the first of the texts is, as a whole."""
    for sentence in (Sentence.of(text) for text in texts if len(text) <= _MOST_LETTERS):
        found = find_period(sentence, 0, lambda _: False)
        if found and found[0] == len(sentence.folded):
            return found[1]
    return None


def _resolved(written: WrittenPeriod, horizon: Horizon) -> tuple[date, date]:
    """Of its readings, one that touches the horizon wins."""
    with suppress(InputError):
        return horizon.resolve(written)
    return horizon.resolve(written, anywhere=True)
