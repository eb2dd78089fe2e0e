"""Reading which orders the words of `orders` ask for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from rapidfuzz.distance import OSA

from bot.commands.turn import CommandError
from planning.names import bare_code, fold, suggest
from planning.plant import Demand, Plant
from planning.problems import InputError
from planning.scenario.parts import keyword_finder
from planning.vocabulary.date_phrases import find_period
from planning.vocabulary.dates import WrittenPeriod
from planning.vocabulary.periods import Horizon
from planning.vocabulary.text import Sentence

_MOST_CHARACTERS = 200
_MOST_WORDS_IN_A_NAME = 8
_PUNCTUATION = " \"'*_`,.;:?!()#"
_DAYS_BACK = 366
_find_keyword = keyword_finder(
    {
        "late": "late|overdue|delayed|behind|at risk|atrasad[ao]s?|atrasos?|atrasar|atrasam|vencidos?|em risco",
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

    Raises:
        CommandError: Some words are none of these.
        InputError: A date is unclear.
    """
    sentence, found = Sentence.of(words[:_MOST_CHARACTERS]), OrderFilter()
    names = _Names(plant, lines)
    horizon = Horizon(plant.dates[0], plant.dates[-1], today, language)
    text, at = sentence.folded, 0
    while text[at:].strip(_PUNCTUATION):
        at += len(text[at:]) - len(text[at:].lstrip(_PUNCTUATION))
        ends = [at + word.end() for word in re.finditer(r"\S+", text[at:])][:_MOST_WORDS_IN_A_NAME][::-1]
        phrases = [(end, text[at:end].strip(_PUNCTUATION)) for end in ends]
        named = next(((end, hit) for end, phrase in phrases if (hit := names.spelt(phrase))), None)
        if not named and (period := find_period(sentence, at, lambda _: False)):
            at, found = period[0], replace(found, period=_days(period[1], horizon))
        elif not named and (keyword := max(_find_keyword(sentence, at), default=None)):
            at, found = keyword[0], replace(found, **{keyword[1]: True}) if keyword[1] else found  # type: ignore[arg-type]
        elif named := named or next(((end, hit) for end, phrase in phrases if (hit := names.resembling(phrase))), None):
            at, (part, matches) = named
            found = replace(found, **{part: tuple(dict.fromkeys((*getattr(found, part), *matches)))})  # type: ignore[arg-type]
        else:
            typed = sentence.original[at:].strip(_PUNCTUATION)[:60]
            near = suggest(typed, [name for part in names.known.values() for name in part])
            raise CommandError("order_dates.unknown", typed=typed, near=near, named=bool(names.known["customers"]))
    return found


def _days(period: WrittenPeriod, horizon: Horizon) -> tuple[date | None, date | None]:
    try:
        first, last = horizon.resolve(period)
    except InputError:
        first, last = replace(horizon, allows_later=True, allows_days_back=_DAYS_BACK).resolve(period)
    return first if period.first else None, last if period.last else None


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
