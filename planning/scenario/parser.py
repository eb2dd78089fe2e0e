"""Reading a planner's words as changes.

The plant's names are part of the language, and they may hold spaces, digits or `;`, or be keywords. The text therefore
cannot be cut into tokens beforehand. Instead, each clause form is tried at each position and every reading is kept. A
clause is accepted when all its best readings mean the same.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from itertools import chain, islice
from typing import Any, Generic, TypeGuard

from planning.changes import (
    ArticleChange,
    Booking,
    Cancellation,
    Change,
    Order,
    Release,
    RunEdit,
    SettingChange,
    StartChange,
    WeekdaysChange,
)
from planning.fields import ARTICLES, CHANGEOVERS, FURNACES, RATES, SETTINGS, chat_fields
from planning.lookahead import window_days
from planning.names import fold, suggest
from planning.plan import Plan
from planning.plant import Plant
from planning.problems import InputError, Problem
from planning.scenario.bar_grammar import BAR_FORMS, bar_finders
from planning.scenario.clause import Clause, ClauseForm, Meaning, PlanHorizon
from planning.scenario.effects import apply, apply_trusted
from planning.scenario.everyday_grammar import EVERYDAY_FINDERS, EVERYDAY_FORMS
from planning.scenario.furnace_effects import colours_of
from planning.scenario.grammar import PLANT_FORMS, find_text
from planning.scenario.moving import moving_finders
from planning.scenario.order_edit_grammar import ORDER_EDIT_FORMS, order_edit_finders
from planning.scenario.order_grammar import ORDER_FORMS, order_finders
from planning.scenario.parts import CHANGE_FILLERS, FILLERS, Finder, finders_for, keyword_finder, name_finder
from planning.scenario.run_grammar import RUN_FORMS, run_finders
from planning.scenario.site_grammar import SITE_FORMS
from planning.scenario.stop_grammar import STOP_FORMS, stop_finders
from planning.scenario.timed_stop_grammar import TIMED_STOP_FORMS, timed_stop_finders
from planning.scenario.writing import write
from planning.vocabulary.periods import Horizon
from planning.vocabulary.text import Sentence

FORMS = tuple(
    replace(form, fillers=f"{CHANGE_FILLERS}|{form.fillers}".rstrip("|"))
    for form in (
        *(*ORDER_EDIT_FORMS, *ORDER_FORMS, *STOP_FORMS, *TIMED_STOP_FORMS),
        *(*PLANT_FORMS, *SITE_FORMS, *BAR_FORMS, *RUN_FORMS, *EVERYDAY_FORMS),
    )
)
_MOST_CHARACTERS = 3000
_MOST_CHANGES = 200
_MOST_UNKNOWN_WORDS = 8

_MARKUP = " *_`~"
_PUNCTUATION = _MARKUP + ",:=?!.()"
_SEPARATOR = re.compile(r";|,|(?:and|e) |$")
_NO_NAME = re.compile(r"(?:^| )(?:not|only|except|nao|so|somente|exceto)(?: |$)|n't\b")
_NAME_PARTS = ("article", "articles", "scope", "machine", "furnace")
_SUGGESTED_KEYWORDS = (
    *("demand", "order", "cancel", "down", "pin", "unpin", "demanda", "pedido", "cancelar", "parada", "fixar"),
    *("forno", "armazém", "estoque", "eficiência", "horizonte", "allow idling", "permitir ociosidade"),
    *("extend", "shorten", "postpone", "estender", "encurtar", "antecipar", "inverter"),
    *(
        field.keyword
        for table in (SETTINGS, ARTICLES, RATES, CHANGEOVERS, FURNACES)
        for field in chat_fields(table).values()
        if field.is_number
    ),
)


def parse(
    text: str,
    plant: Plant,
    *,
    language: str = "en",
    today: date | None = None,
    later: bool = False,
    plan: Plan | None = None,
) -> tuple[Change, ...]:
    """Read the text of a `whatif` or `set` command, in English or Portuguese. docs/what-if.md lists the phrases.

    Args:
        text: One or more clauses separated by `;`, such as `IS2 down 12 Jan..14 Jan; storage 15000`. A number without a
            unit is in tonnes, hours or days, like the field that it changes.
        plant: Gives the names that the text may use, the articles' weights, and the days that dates are read
            against, which are the horizon and its look-ahead.
        language: `en` or `pt-BR`. Both languages are always understood; this only settles `1.250` and `03/04`.
        today: The day that `tomorrow` and `next week` count from. It defaults to the first day of the horizon.
        later: Whether dates after those days are allowed. An order may always be due after them.
        plan: The plan whose runs `move`, `extend`, `shorten` and `swap` edit, if the plant has no published one.

    Returns:
        The changes in the order of the text, for `apply`. A list of machines, articles or dates gives one change for
        each.

    Raises:
        InputError: With one problem for each clause that is unknown, incomplete or ambiguous, or with a single problem
            if the text has over 3,000 characters or makes over 200 changes.
    """
    return read_changes(sentence_of(text), plant, FORMS, language, today, later=later, plan=plan)


def read_changes(
    sentence: Sentence,
    plant: Plant,
    forms: Sequence[ClauseForm[Change]],
    language: str,
    today: date | None,
    *,
    later: bool,
    plan: Plan | None = None,
) -> tuple[Change, ...]:
    """Do what `parse` does, with these forms of clauses."""

    def read(seen: Plant) -> list[Change | Problem]:
        last = seen.dates[0] + timedelta(days=window_days(seen) - 1)
        horizon = PlanHorizon(seen.dates[0], last, today or plant.dates[0], language, later, firm_last=seen.dates[-1])
        parser, found = ClauseParser(sentence, plant, horizon, forms, write, plan), []
        for each in parser.clauses():
            found.append(each)
            if _bears_on_later_words(each) and len(found) <= _MOST_CHANGES:
                with suppress(InputError):  # `apply` will report it
                    parser.plant = apply_trusted(parser.plant, [each])
        return found

    # A change to the horizon decides how the dates in the other clauses are read, wherever it stands in the text.
    found = read(plant)
    if moves := [each for each in found if not isinstance(each, Problem) and moves_horizon(each)]:
        found = read(apply(plant, moves))
    return without_problems(found, sentence)


def sentence_of(text: str) -> Sentence:
    if len(text) > _MOST_CHARACTERS:
        raise InputError(Problem("change_too_long", {"most": _MOST_CHARACTERS}))
    return Sentence.of(text)


def without_problems(clauses: Iterable[Meaning | Problem], sentence: Sentence) -> tuple[Meaning, ...]:
    """Return what a sentence's clauses mean. Raises `InputError` for their problems, or for none or too many."""
    found = list(clauses)
    if problems := [each for each in found if isinstance(each, Problem)]:
        raise InputError(problems)
    if len(found) > _MOST_CHANGES:
        raise InputError(Problem("change_too_many", {"most": _MOST_CHANGES}))
    if not found:
        raise InputError(Problem("change_not_understood", value=sentence.original[:80]))
    return tuple(each for each in found if not isinstance(each, Problem))


def find_article(text: str, plant: Plant) -> str:
    """Return the article that the whole text names. Raises `InputError`, with the nearest names, if it is none."""
    sentence, known = Sentence.of(text[:_MOST_CHARACTERS]), [article.name for article in plant.articles]
    find = name_finder(known)
    for at in range(len(sentence.folded) - len(sentence.folded.lstrip(_PUNCTUATION)) + 1):
        found = [name for end, name in find(sentence, at) if not sentence.folded[end:].strip(_PUNCTUATION)]
        if len(found) == 1:
            return str(found[0])
    shown = sentence.original.strip(_PUNCTUATION + "\"'")[:80]
    raise InputError(
        Problem("change_unknown_name", {"part": "article"}, value=shown, suggestions=suggest(shown, known))
    )


def edits_schedule(items: Iterable[Change]) -> bool:
    """Say whether any of the changes edits a plan's runs, or bars an article."""
    return any(isinstance(each, RunEdit) or (isinstance(each, Booking) and each.rule == "bar") for each in items)


def moves_horizon(change: Change) -> bool:
    """Say whether a change moves the first or the last day of the horizon, or the end of its look-ahead."""
    is_length = isinstance(change, SettingChange) and change.field in ("days", "lookahead_days")
    return is_length or isinstance(change, StartChange)


def _bears_on_later_words(change: Change | Problem) -> TypeGuard[Change]:
    """Say whether later clauses may refer to it: a stop, an order, a pallet's size, or what an edit meets."""
    match change:
        case Booking("down") | Release("down") | ArticleChange("pieces_per_pallet"):
            return True
        case RunEdit() | WeekdaysChange() | Booking("no_changeover") | Release("no_changeover" | "pin" | "bar"):
            return True
    return isinstance(change, Cancellation | Order)


@dataclass(frozen=True)
class _Attempt:
    """One way to read a clause, as far as the position `at`.

    Attributes:
        at: How far it has read.
        parts: The parts found so far, as pairs of name and value.
        unknown: Words that were skipped. Such an attempt is never accepted, and only serves to explain a failure.
    """

    at: int
    parts: frozenset[tuple[str, Any]] = frozenset()
    unknown: str = ""

    def missing(self, form: ClauseForm[Any]) -> list[str]:
        return [part for part in ("keyword", *form.required) if part not in dict(self.parts)]


class ClauseParser(Generic[Meaning]):
    """Reads one sentence clause by clause, each time taking the longest stretch that is a complete clause.

    `write` turns what the `forms` build back into text, for the choices in a question.
    """

    def __init__(
        self,
        sentence: Sentence,
        plant: Plant,
        horizon: Horizon,
        forms: Sequence[ClauseForm[Meaning]],
        write: Callable[[Iterable[Meaning]], str],
        plan: Plan | None = None,
    ) -> None:
        self.plan = plan
        self.sentence, self.plant, self.horizon, self.forms, self.write = sentence, plant, horizon, forms, write
        shared = finders_for(plant)
        self.finders = shared | order_finders(plant, shared) | stop_finders(shared["period"]) | {"text": find_text}
        self.finders |= bar_finders(shared) | moving_finders(shared) | run_finders(shared) | EVERYDAY_FINDERS
        self.finders |= order_edit_finders(self.finders) | timed_stop_finders(shared["period"])
        self.find = cache(self._find)

    def _find(self, finder: Finder | str, at: int) -> tuple[tuple[int, Any], ...]:
        """List the readings at a position, by a finder or by that of the part which is named."""
        return tuple((self.finders[finder] if isinstance(finder, str) else finder)(self.sentence, at))

    def clauses(self) -> Iterator[Meaning | Problem]:
        """Yield each clause's changes, or the problem with it."""
        text, at = self.sentence.folded, 0
        while text[at:].strip(_PUNCTUATION + ";"):
            attempts = ((form, each) for form in self.forms for each in self._attempts(form, at))
            complete = [(form, each) for form, each in attempts if not each.missing(form)]
            if complete:
                end = max(attempt.at for _, attempt in complete)
                yield from self._meaning([each for each in complete if each[1].at == end], at, end)
            else:
                end = at + len(re.match(r'(?:"[^"]*"|[^;])*', text[at:])[0])  # type: ignore[index]
                if text[at:end].strip(_PUNCTUATION):
                    yield self._likeliest_problem(at, end)
            at = _SEPARATOR.match(text, end).end()  # type: ignore[union-attr]

    def _attempts(self, form: ClauseForm[Meaning], start: int, guess_until: int = 0) -> list[_Attempt]:
        """List every way to read the form from `start` to a separator.

        Before the position `guess_until`, an attempt may skip one run of unknown words.
        """
        parts = {"keyword": form.keyword} | {part: part for part in form.required + form.optional}
        waiting, seen = [_Attempt(start)], {_Attempt(start): None}
        while waiting:
            attempt = waiting.pop()
            for following in self._steps(attempt, form, parts, guess_until):
                if following not in seen:
                    seen[following] = None
                    waiting.append(following)
        return [each for each in seen if _SEPARATOR.match(self.sentence.folded, each.at)]

    def _steps(
        self, attempt: _Attempt, form: ClauseForm[Meaning], parts: Mapping[str, Finder | str], guess_until: int
    ) -> Iterator[_Attempt]:
        """Yield each way to go one step further: over punctuation, a filler, a part or some unknown words."""
        text, at, filled = self.sentence.folded, attempt.at, dict(attempt.parts)
        if at < len(text) and text[at] in _PUNCTUATION and not re.match(r"[.,]\d", text[at : at + 2]):
            yield replace(attempt, at=at + 1)
        if self.sentence.original[at : at + 2].lower() == "é ":  # without its accent it would be "and"
            yield replace(attempt, at=at + 1)
        for end, _ in self.find(_fillers(form.fillers), at):
            if not self._negates(attempt, form, end):
                yield replace(attempt, at=end)
        for part, finder in parts.items():
            if part not in filled:
                for end, value in self.find(finder, at):
                    yield replace(attempt, at=end, parts=attempt.parts | {(part, value)})
        if at < guess_until and not attempt.unknown and text[at] not in _MARKUP:
            for word in list(re.finditer(r"\S+", text[at:guess_until]))[:_MOST_UNKNOWN_WORDS]:
                if unknown := self.sentence.original[at : at + word.end()].strip(_PUNCTUATION + "\"'"):
                    yield replace(attempt, at=at + word.end(), unknown=unknown)

    def _negates(self, attempt: _Attempt, form: ClauseForm[Meaning], end: int) -> bool:
        """Say whether the next word is the English "no". In `queda no forno` it is a Portuguese filler instead."""
        is_english = self.horizon.language == "en" or not attempt.parts
        denied = (form.keyword, "article") if form.name == "pin" else (form.keyword,)
        is_no = self.sentence.folded[attempt.at : end] == "no"
        return is_english and is_no and any(self.find(each, end + 1) for each in denied)

    def _meaning(
        self, attempts: list[tuple[ClauseForm[Meaning], _Attempt]], start: int, end: int
    ) -> Sequence[Meaning | Problem]:
        """Turn the complete attempts at one clause into its changes, or into a problem if they disagree.

        Only the attempts that found the most parts count, so an article called `A` is not taken for the filler `a`.
        """
        meanings: dict[tuple[Meaning, ...], None] = {}
        problems: list[Problem] = []
        most = max(len(attempt.parts) for _, attempt in attempts)
        for form, attempt in attempts:
            if len(attempt.parts) == most:
                clause = Clause(
                    dict(attempt.parts), self.plant, self.horizon, self.sentence.folded[start:end], self.plan
                )
                try:
                    built = map(form.build, islice(clause.one_by_one(), _MOST_CHANGES + 1))
                    meanings[tuple(chain(*(each if isinstance(each, list) else [each] for each in built)))] = None
                except InputError as error:
                    problems += error.problems
        if len(meanings) > 1:
            choices = tuple(sorted(self.write(each) for each in meanings))[:3]
            return [Problem("change_ambiguous", value=self._quote(start, end), suggestions=choices)]
        return next(iter(meanings)) if meanings else [self._in_sentence(each, start, end) for each in problems[:1]]

    def _in_sentence(self, problem: Problem, start: int, end: int) -> Problem:
        """Put the other clauses around the words that a problem offers in place of its own."""
        if "retries" not in problem.details:
            return problem
        text = self.sentence.original
        retries = [(day, f"{text[:start]} {words}{text[end:]}".strip()) for day, words in problem.details["retries"]]
        return replace(problem, details={**problem.details, "retries": retries})

    def _likeliest_problem(self, start: int, end: int) -> Problem:
        """Explain why no form fits a clause, going by the attempt that leaves the least unexplained."""
        problems = [
            self._ranked_problem(form, attempt, self._quote(start, end))
            for form in self.forms
            if any(self.find(form.keyword, at) for at in range(start, end))
            for attempt in self._attempts(form, start, guess_until=end)
            if attempt.at == end and "keyword" not in attempt.missing(form)
        ]
        if problems:
            return min(problems, key=lambda ranked: ranked[0])[1]
        shown = self._quote(start, end)
        if len(self.forms) == 1:
            return Problem("change_incomplete", {"form": self.forms[0].name, "part": "amount"}, value=shown)
        colours = colours_of(self.plant)
        details = {"colours": colours} if any(self.find("furnace", at) for at in range(start, end)) else {}
        return Problem("change_not_understood", details, value=shown, suggestions=_keywords_near(shown, *colours))

    def _ranked_problem(
        self, form: ClauseForm[Meaning], attempt: _Attempt, clause: str
    ) -> tuple[tuple[int, ...], Problem]:
        """Return a rank for an attempt, lowest for the likeliest, and the problem that it points to.

        The rank counts what is wrong first. Then a misspelt name with a suggestion is likelier than stray words, and
        those are likelier than a name that resembles nothing. Last, fewer skipped letters are likelier.
        """
        missing, unknown, filled = attempt.missing(form), attempt.unknown[:80], dict(attempt.parts)
        if not unknown:
            problem = Problem("change_incomplete", {"form": form.name, "part": missing[0]}, value=clause)
            return (len(missing), 0, 0), problem
        vacant = [part for part in form.required + form.optional if part in _NAME_PARTS and part not in filled]
        vacant = [part for part in vacant if self._names(part)]
        if not vacant or self._is_no_name(unknown, vacant, missing):
            # The settings share one example, which is of no help to someone who meant another of them.
            meant = _keywords_near(unknown) if form.name == "setting" else ()
            problem = Problem("change_stray_words", {"form": form.name}, value=unknown, suggestions=meant)
            return (len(missing) + 1, 2, len(unknown)), problem
        near, part = max(((self._near(unknown, part), part) for part in vacant), key=lambda each: bool(each[0]))
        details = {"part": part, "has_furnaces": bool(self._names("furnace"))}
        problem = Problem("change_unknown_name", details, value=unknown, suggestions=near)
        return (len(set(missing) - {part}) + 1, 0 if near else 3, len(unknown)), problem

    def _is_no_name(self, words: str, vacant: Sequence[str], missing: Sequence[str]) -> bool:
        """Say whether unknown words are plainly no attempt at a name: they deny, or hold a name that is spelt right."""
        names = (name for part in vacant if part in missing for name in self._names(part))
        return bool(_NO_NAME.search(fold(words))) or any(f" {fold(name)} " in f" {fold(words)} " for name in names)

    def _near(self, words: str, part: str) -> tuple[str, ...]:
        """List the names that the words may misspell. One that they spell rightly, among other words, is none."""
        return tuple(name for name in suggest(words, self._names(part)) if f" {fold(name)} " not in f" {fold(words)} ")

    def _names(self, part: str) -> list[str]:
        if part in ("machine", "furnace"):
            machines = [machine.name for machine in self.plant.machines if part == "machine"]
            return machines + [furnace.name for furnace in self.plant.furnaces if furnace.name]
        families = [each.family for each in self.plant.articles if each.family and part != "article"]
        return [article.name for article in self.plant.articles] + families

    def _quote(self, start: int, end: int) -> str:
        return self.sentence.original[start:end].strip(_MARKUP)[:80]


def _keywords_near(words: str, *more: str) -> tuple[str, ...]:
    known = (*_SUGGESTED_KEYWORDS, *more)
    near = [each for word in words.split()[:4] if len(word) > 2 for each in suggest(word, known, most=1)]
    return tuple(dict.fromkeys(near))[:2]


@cache
def _fillers(more: str) -> Finder:
    return keyword_finder({None: "|".join(filter(None, (FILLERS, more)))})
