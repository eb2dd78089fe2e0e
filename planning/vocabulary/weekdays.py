"""The days of the week, singly and in sets such as `mon-fri`. Monday is 0."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from planning.names import fold
from planning.vocabulary.text import WORD_END, Sentence

WEEKDAY = (
    r"(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|(?:seg(?:unda)?|ter(?:ca)?|qua(?:rta)?|qui(?:nta)?|sex(?:ta)?)(?:s?[- ]feira)?|sab(?:ado)?|dom(?:ingo)?)"
)
"""Matches the name of any weekday, in folded text."""

_ABBREVIATIONS = {
    "en": ("mon", "tue", "wed", "thu", "fri", "sat", "sun"),
    "pt-BR": ("seg", "ter", "qua", "qui", "sex", "sab", "dom"),
}
_NUMBERS = {name: day for names in _ABBREVIATIONS.values() for day, name in enumerate(names)}
_NAMED_SETS = {
    r"\*|all|(?:every|any) day|daily|todos(?: os dias)?|todo dia": (0, 1, 2, 3, 4, 5, 6),
    "weekdays|dias uteis": (0, 1, 2, 3, 4),
    "weekends|fi(?:ns|nais) de semana": (5, 6),
    "none|nenhum": (),
}
_MOST_WORDS_IN_A_SET = 14
_WORD = re.compile(rf"\w+{WORD_END}")
_RECURRING = re.compile(
    r"(?:every|each|tod[ao]s?(?: [ao]s)?) |(?:on |aos |as |nos |nas |em |at )?(?=\w*(?:days|ends|[ao]s|fins|finais)\b)"
)


def weekday_number(name: str) -> int:
    """Return the number of a name that `WEEKDAY` matches."""
    return _NUMBERS[name[:3]]


def read_weekdays(text: str) -> tuple[int, ...] | None:
    """Read `mon-fri`, `seg a sex`, `mon, wed, fri` or `weekends`. Return `None` if the text is anything else."""
    text = fold(text)
    for words, named in _NAMED_SETS.items():
        if re.fullmatch(words, text):
            return named
    if re.search(r"\d", text):
        return None  # Programs disagree on which weekday is number 1.
    text = re.sub(r"\.{2,3}", "-", text).removeprefix("de ")
    text = re.sub(rf"\b{WEEKDAY}s?\b\.?", lambda name: str(weekday_number(name[0])), text)
    text = re.sub(r" ?(?:-|–|\b(?:a|to|until|through|ate)\b) ?", "-", text)
    days: set[int] = set()
    for part in re.split(r"(?:[ ,;/+]|\b(?:e|and)\b)+", text):
        if not re.fullmatch(r"\d(-\d)?", part):
            return None
        first, last = int(part[0]), int(part[-1])
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))


def write_weekdays(days: Iterable[int], language: str = "en", separator: str = ", ") -> str:
    """Write a set of weekdays so that `read_weekdays` reads it back."""
    return separator.join(_ABBREVIATIONS[language][day] for day in days) or ("none" if language == "en" else "nenhum")


def find_weekdays(sentence: Sentence, at: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Yield the end and the days of the longest set of weekdays that starts at `at`, if there is one."""
    text = sentence.folded
    for word in reversed(list(islice(_WORD.finditer(text, at), _MOST_WORDS_IN_A_SET))):
        if text[at].isalpha() and (days := read_weekdays(text[at : word.end()])) is not None:
            yield word.end(), days
            return


def find_recurring_weekdays(sentence: Sentence, at: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Like `find_weekdays`, for days that recur: `every Sunday`, `on weekends` or `aos sábados e domingos`."""
    if lead := _RECURRING.match(sentence.folded, at):
        yield from ((end, days) for end, days in find_weekdays(sentence, lead.end()) if days)
