"""Reading which orders the words of `orders` ask for."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from rapidfuzz.distance import OSA

from bot.commands.turn import CommandError
from planning.names import bare_code, fold, suggest
from planning.plant import Demand, Plant
from planning.problems import InputError
from planning.scenario.parts import keyword_finder
from planning.vocabulary.date_phrases import find_period
from planning.vocabulary.periods import Horizon
from planning.vocabulary.text import Sentence

_MOST_CHARACTERS = 200
_MOST_WORDS_IN_A_NAME = 8
_MOST_NEAR = 3
_PUNCTUATION = " \"'*_`,.;:?!()#"
_WORD = re.compile(r"[^\s,;]+")
_LIST_JOINT = re.compile(r"[,;&]|\b(?:and|e)\b")
_UP_TO = re.compile("(?:by|until|ate) ")
_Found = tuple[int, str, Any]
"""Where some words end, the attribute of `OrderFilter` that they give (if any), and its value."""

_find_keyword = keyword_finder(
    {
        "late": "late|overdue|delayed|behind|at risk|atrasad[ao]s?|atrasos?|atrasar|atrasam|vencidos?|em risco",
        "on_time": "on time|not late|no prazo|em dia|nao atrasad[ao]s?|sem atraso",
        "firm": "firm|firmes?",
        "in_full": "all|todos|todas|tudo",
        "": "the|of|for|from|in|on|and|that|which|are|is|will|be|only|open|due|orders?|customers?|clients?|articles?"
        "|number|no|nº|[oa]s?|e|d[aeo]s?|em|n[ao]s?|para|que|estao|vao|so|abertos?|pedidos?|clientes?|artigos?|numero",
    }
)


@dataclass(frozen=True)
class OrderFilter:
    """Which orders are asked for. Each part that is given narrows it, and `in_full` asks for a long list."""

    customers: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()
    articles: tuple[str, ...] = ()
    period: tuple[date | None, date | None] = (None, None)
    late: bool = False
    on_time: bool = False
    firm: bool = False
    in_full: bool = False

    def covers(self, line: Demand) -> bool:
        """Whether the line is among them, late or not."""
        named = (self.customers, line.customer), (self.numbers, line.order), (self.articles, line.article)
        first, last = self.period
        is_named = all(not names or name in names for names, name in named)
        return (
            is_named and (first or date.min) <= line.date <= (last or date.max) and (line.kind == "firm") >= self.firm
        )


def read_filter(words: str, plant: Plant, lines: Sequence[Demand], language: str, today: date) -> OrderFilter:
    """Read the words from left to right. A whole name comes first, then a date or keyword, then part of a name.

    Words that stand together are one name unless each is a whole one. So `Bebidas Sul` is not Bebidas União and
    Vidros Sul.

    Raises:
        CommandError: Some words are none of these.
        InputError: A date is unclear.
    """
    sentence, names = Sentence.of(words[:_MOST_CHARACTERS]), _Names(plant, lines)
    horizon = Horizon(plant.dates[0], plant.dates[-1], today, language)
    sure = (partial(_find_name, names.spelt), partial(_find_days, horizon), _find_flag)
    found, named, at = dict[str, Any](), list[_Named](), 0
    before: _Named | None = None
    while rest := sentence.folded[at:].lstrip(_PUNCTUATION):
        at = len(sentence.folded) - len(rest)
        whole = next(filter(None, (read(sentence, at) for read in sure)), None)
        if before and _LIST_JOINT.search(sentence.folded, before.end, at):
            before = None
        if not (reading := whole or _find_name(names.resembling, sentence, at)):
            raise _unknown(sentence, names, before, at, sure)
        end, part, value = reading
        if part in names.known:
            name = _Named(at, end, part, tuple(value), is_whole=bool(whole))
            if before and _are_one(before, name, sentence):
                if not (both := tuple(each for each in named.pop().names if each in name.names)):
                    raise _unknown(sentence, names, before, at, sure)
                name = name._replace(start=before.start, names=both)
            named.append(before := name)
        elif part:
            found[part], before = value, None
        at = end
    for each in named:
        found[each.part] = tuple(dict.fromkeys((*found.get(each.part, ()), *each.names)))
    return OrderFilter(**found)


class _Named(NamedTuple):
    """Some words, from `start` to `end`, and the names of that `part` that they spell or resemble."""

    start: int
    end: int
    part: str
    names: tuple[str, ...]
    is_whole: bool


def _are_one(first: _Named, second: _Named, sentence: Sentence) -> bool:
    """Whether two names in a row must be taken for the words of one. A small word may part those of two kinds."""
    if first.part == second.part:
        return not (first.is_whole and second.is_whole) and first.part != "numbers"
    is_parted = sentence.folded[first.end : second.start].strip(_PUNCTUATION)
    return not (is_parted or first.is_whole or second.is_whole)


def _unknown(
    sentence: Sentence, names: _Names, before: _Named | None, at: int, sure: Sequence[Callable[..., _Found | None]]
) -> CommandError:
    """The error for the words from `at` up to the next date or keyword, and for the name that they go on from."""
    before = before if before and before.part == "customers" else None
    start, end = before.start if before else at, at
    for word in _WORD.finditer(sentence.folded, at):
        reading = next(filter(None, (read(sentence, word.start()) for read in sure)), None) if end > at else None
        if reading and reading[1]:
            break
        end = end if reading else word.end()
    typed, known = sentence.original[start:end].strip(_PUNCTUATION)[:60], names.known
    near = (*suggest(typed, [name for part in known.values() for name in part]), *(before.names if before else ()))
    retries = {name: f'{sentence.original[:start]}"{name}"{sentence.original[end:]}' for name in near}
    retries = dict(list(retries.items())[:_MOST_NEAR])
    return CommandError(
        "order_dates.unknown", typed=typed, near=tuple(retries), retries=retries, customers=list(known["customers"])
    )


def _find_name(match: Callable[[str], tuple[str, list[str]] | None], sentence: Sentence, at: int) -> _Found | None:
    """The most words from `at` on that match."""
    ends = [word.end() for word in _WORD.finditer(sentence.folded, at)][:_MOST_WORDS_IN_A_NAME]
    matches = ((end, match(sentence.folded[at:end].strip(_PUNCTUATION))) for end in reversed(ends))
    return next(((end, *hit) for end, hit in matches if hit), None)


def _find_flag(sentence: Sentence, at: int) -> _Found | None:
    found = max(_find_keyword(sentence, at), default=None)
    return (*found, True) if found else None


def _find_days(horizon: Horizon, sentence: Sentence, at: int) -> _Found | None:
    """Due dates may lie before or after the horizon. An open end is `None`."""
    up_to = _UP_TO.match(sentence.folded, at)
    if not (found := find_period(sentence, up_to.end() if up_to else at, lambda _: False)):
        return None
    end, period = found
    try:
        first, last = horizon.resolve(period)
    except InputError:
        first, last = horizon.resolve(period, anywhere=True)
    return end, "period", (first if period.first and not up_to else None, last if period.last else None)


class _Names:
    """The customers, order numbers and articles. A match is an attribute of `OrderFilter`, and the names for it."""

    def __init__(self, plant: Plant, lines: Sequence[Demand]) -> None:
        listed = {
            "numbers": {line.order for line in lines},
            "customers": {line.customer for line in lines},
            "articles": {article.name for article in plant.articles},
        }
        self.known = {part: {name: fold(name) for name in sorted(names) if name} for part, names in listed.items()}

    def spelt(self, phrase: str) -> tuple[str, list[str]] | None:
        """The names that the phrase spells out, but for case, accents, punctuation at the ends and leading zeros."""
        for same in (
            lambda name: name.strip(_PUNCTUATION) == phrase,
            lambda name: bare_code(name) == bare_code(phrase),
        ):
            for part, names in self.known.items():
                if matches := [name for name, folded in names.items() if same(folded)]:
                    return part, matches
        return None

    def resembling(self, phrase: str) -> tuple[str, list[str]] | None:
        """The names whose words begin with the phrase's, or else nearly do. A figure is never taken for a typo."""
        typed = re.findall(r"[^\W\d_]+|\d+", phrase)
        for typos in (False, True) if len(phrase) > 1 and typed else ():
            for part, names in self.known.items():
                if matches := [name for name, folded in names.items() if _has(folded, typed, typos=typos)]:
                    return part, matches
        return None


def _has(name: str, typed: Sequence[str], *, typos: bool) -> bool:
    def fits(word: str, own: str) -> bool:
        if word.isdecimal():
            return word.lstrip("0") == own.lstrip("0")
        allowed = (len(word) > 3) + (len(word) > 7) if typos else 0
        return own.startswith(word) or OSA.distance(word, own, score_cutoff=allowed) <= allowed

    rest = iter(re.findall(r"[^\W\d_]+|\d+", name))
    return all(any(fits(word, own) for own in rest) for word in typed)
