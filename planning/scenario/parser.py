"""From a planner's words to changes.

The plant's names are part of the language, and may hold spaces, digits or `;`, or be keywords. So no tokens are
fixed beforehand: each form is tried at each place, every reading is kept, and a clause is accepted when all its
readings mean the same.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from itertools import islice
from typing import Any

from planning.names import suggest
from planning.plant import Plant
from planning.problems import InputError, Problem
from planning.scenario import fields
from planning.scenario.changes import Change, SettingChange, StartChange
from planning.scenario.clause import Clause
from planning.scenario.effects import apply
from planning.scenario.forms import FORMS, Form, readers
from planning.scenario.horizon import Horizon
from planning.scenario.text import Reader, Typed, keywords, names
from planning.scenario.writing import write

MOST_LETTERS = 3000
MOST_CHANGES = 200
MOST_UNKNOWN_WORDS = 8

_MARKUP = " *_`~"
_PUNCTUATION = _MARKUP + ",:=?!.()"
_SEPARATOR = re.compile(r";|,|(?:and|e) |$")
_FILLERS = (
    "the|a|an|of|for|on|in|at|is|are|was|were|goes|go|gets|has|we|set|machines?|articles?|will|be|have|our|there|customer|both"
    "|o|os|as|um|uma|de|d[ao]s?|em|n[ao]s?|por|durante|for|fosse|fica(?:r|rem|sse)?|estiver|esta|houver|tiver|maquinas?|artigos?|cliente"
)
_NAMED = ("article", "scope", "machine")
_KEYWORDS = (
    *("demand", "order", "cancel", "down", "pin", "unpin", "demanda", "pedido", "cancelar", "parada", "fixar"),
    *("forno", "armazém", "estoque", "eficiência", "horizonte"),
    *(field.words.split("|")[0] for field in fields.FIELDS.values()),
)


def parse(
    text: str, plant: Plant, *, language: str = "en", today: date | None = None, later: bool = False
) -> tuple[Change, ...]:
    """The changes in `text`. Raises `InputError`, with a problem for each clause that is not clear.

    `language` settles `1.250` and `03/04`. `today` defaults to the horizon's first day. Dates after the horizon
    are refused unless `later`.
    """
    if len(text) > MOST_LETTERS:
        raise InputError(Problem("change_too_long", {"most": MOST_LETTERS}))
    typed = Typed.of(text)

    def read(seen: Plant) -> list[Change | Problem]:
        horizon = Horizon(seen.dates[0], seen.dates[-1], today or plant.dates[0], language, later)
        return list(_Parser(typed, plant, horizon).clauses())

    found = read(plant)
    if moves := [each for each in found if not isinstance(each, Problem) and moves_horizon(each)]:
        found = read(apply(plant, moves))
    if problems := [each for each in found if isinstance(each, Problem)]:
        raise InputError(problems)
    if len(found) > MOST_CHANGES:
        raise InputError(Problem("change_too_many", {"most": MOST_CHANGES}))
    if not found:
        raise InputError(Problem("change_not_understood", value=typed.shown[:80]))
    return tuple(each for each in found if not isinstance(each, Problem))


def find_article(text: str, plant: Plant) -> str:
    """The article that `text` names. Raises `InputError`, with suggestions."""
    typed, known = Typed.of(text[:MOST_LETTERS]), [article.name for article in plant.articles]
    read = names(known)
    for at in range(len(typed.plain) - len(typed.plain.lstrip(_PUNCTUATION)) + 1):
        found = [name for end, name in read(typed, at) if not typed.plain[end:].strip(_PUNCTUATION)]
        if len(found) == 1:
            return str(found[0])
    shown = typed.shown.strip(_PUNCTUATION + "\"'")[:80]
    raise InputError(
        Problem("change_unknown_name", {"part": "article"}, value=shown, suggestions=suggest(shown, known))
    )


def moves_horizon(change: Change) -> bool:
    return isinstance(change, StartChange) or (isinstance(change, SettingChange) and change.field == "days")


@dataclass(frozen=True)
class _Reading:
    """A clause read up to `at`. `unknown` is a stretch passed over, which only serves to explain a failure."""

    at: int
    parts: frozenset[tuple[str, Any]] = frozenset()
    unknown: str = ""

    def missing(self, form: Form) -> list[str]:
        return [part for part in ("keyword", *form.required) if part not in dict(self.parts)]


class _Parser:
    def __init__(self, typed: Typed, plant: Plant, horizon: Horizon) -> None:
        self.typed, self.plant, self.horizon = typed, plant, horizon
        self.readers = readers(plant)
        self.read = cache(lambda reader, at: tuple(reader(typed, at)))

    def clauses(self) -> Iterator[Change | Problem]:
        text, at = self.typed.plain, 0
        while text[at:].strip(_PUNCTUATION + ";"):
            complete = [(form, each) for form in FORMS for each in self._readings(form, at) if not each.missing(form)]
            if complete:
                end = max(reading.at for _, reading in complete)
                yield from self._meaning([each for each in complete if each[1].at == end], at, end)
            else:
                end = at + len(re.match(r'(?:"[^"]*"|[^;])*', text[at:])[0])  # type: ignore[index]
                if text[at:end].strip(_PUNCTUATION):
                    yield self._fault(at, end)
            at = _SEPARATOR.match(text, end).end()  # type: ignore[union-attr]

    def _readings(self, form: Form, start: int, guess_until: int = 0) -> list[_Reading]:
        """Every way to read the form from `start` to a separator. Up to `guess_until`, one stretch may be unknown."""
        parts = {"keyword": form.keyword} | {part: self.readers[part] for part in form.required + form.optional}
        waiting, seen = [_Reading(start)], {_Reading(start): None}
        while waiting:
            reading = waiting.pop()
            for following in self._steps(reading, form, parts, guess_until):
                if following not in seen:
                    seen[following] = None
                    waiting.append(following)
        return [each for each in seen if _SEPARATOR.match(self.typed.plain, each.at)]

    def _steps(self, reading: _Reading, form: Form, parts: dict[str, Reader], guess_until: int) -> Iterator[_Reading]:
        text, at, filled = self.typed.plain, reading.at, dict(reading.parts)
        if at < len(text) and text[at] in _PUNCTUATION and not re.match(r"[.,]\d", text[at : at + 2]):
            yield replace(reading, at=at + 1)
        for end, _ in self.read(_fillers(form.fillers), at):
            if not self._negates(reading, form, end):
                yield replace(reading, at=end)
        for part, reader in parts.items():
            if part not in filled:
                for end, value in self.read(reader, at):
                    yield replace(reading, at=end, parts=reading.parts | {(part, value)})
        if at < guess_until and not reading.unknown and text[at] not in _MARKUP:
            for word in list(re.finditer(r"\S+", text[at:guess_until]))[:MOST_UNKNOWN_WORDS]:
                if unknown := self.typed.shown[at : at + word.end()].strip(_PUNCTUATION + "\"'"):
                    yield replace(reading, at=at + word.end(), unknown=unknown)

    def _negates(self, reading: _Reading, form: Form, end: int) -> bool:
        """`no` is a filler in `queda no forno`, but never in `no changeovers on Fridays`."""
        is_english = self.horizon.language == "en" or not reading.parts
        return is_english and self.typed.plain[reading.at : end] == "no" and bool(self.read(form.keyword, end + 1))

    def _meaning(self, readings: list[tuple[Form, _Reading]], start: int, end: int) -> Sequence[Change | Problem]:
        """Of two readings, the one that makes use of more words wins: an article `A` is not the filler `a`."""
        meanings: dict[tuple[Change, ...], None] = {}
        problems: list[Problem] = []
        most = max(len(reading.parts) for _, reading in readings)
        for form, reading in readings:
            if len(reading.parts) == most:
                clause = Clause(dict(reading.parts), self.plant, self.horizon)
                try:
                    meanings[tuple(map(form.build, islice(clause.singly(), MOST_CHANGES + 1)))] = None
                except InputError as error:
                    problems += error.problems
        if len(meanings) > 1:
            choices = tuple(sorted(write(each) for each in meanings))[:3]
            return [Problem("change_ambiguous", value=self._shown(start, end), suggestions=choices)]
        return next(iter(meanings)) if meanings else problems[:1]

    def _fault(self, start: int, end: int) -> Problem:
        """The likeliest reason why no form fits: the one that leaves the least unexplained."""
        faults = [
            self._explained(form, reading, self._shown(start, end))
            for form in FORMS
            if any(self.read(form.keyword, at) for at in range(start, end))
            for reading in self._readings(form, start, guess_until=end)
            if reading.at == end and "keyword" not in reading.missing(form)
        ]
        if faults:
            return min(faults, key=lambda fault: fault[0])[1]
        shown = self._shown(start, end)
        near = [each for word in shown.split()[:4] if len(word) > 2 for each in suggest(word, _KEYWORDS, most=1)]
        return Problem("change_not_understood", value=shown, suggestions=tuple(dict.fromkeys(near))[:2])

    def _explained(self, form: Form, reading: _Reading, clause: str) -> tuple[tuple[int, ...], Problem]:
        missing, unknown, filled = reading.missing(form), reading.unknown[:80], dict(reading.parts)
        if not unknown:
            return (len(missing), 0, 0), Problem(
                "change_incomplete", {"form": form.name, "part": missing[0]}, value=clause
            )
        vacant = [part for part in form.required + form.optional if part in _NAMED and part not in filled]
        if not vacant:
            return (len(missing) + 1, 2, len(unknown)), Problem(
                "change_stray_words", {"form": form.name}, value=unknown
            )
        near, part = max(
            ((suggest(unknown, self._names(part)), part) for part in vacant), key=lambda each: bool(each[0])
        )
        problem = Problem("change_unknown_name", {"part": part}, value=unknown, suggestions=near)
        return (len(set(missing) - {part}) + 1, 0 if near else 3, len(unknown)), problem

    def _names(self, part: str) -> list[str]:
        if part == "machine":
            return [machine.name for machine in self.plant.machines]
        families = [each.family for each in self.plant.articles if each.family and part == "scope"]
        return [article.name for article in self.plant.articles] + families

    def _shown(self, start: int, end: int) -> str:
        return self.typed.shown[start:end].strip(_MARKUP)[:80]


@cache
def _fillers(more: str) -> Reader:
    return keywords({None: "|".join(filter(None, (_FILLERS, more)))})
