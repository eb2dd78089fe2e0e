"""The words for moving something to another day, which runs, changeovers and orders share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from planning.changes import Change
from planning.problems import InputError, Problem
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.parts import Finder, keyword_finder
from planning.vocabulary.dates import WrittenDate, WrittenPeriod
from planning.vocabulary.text import Sentence

AR = "(?:ar?|e|ou|armos|assem?|assemos|amos|aram|ad[ao])"
"""The endings of a Portuguese verb such as `adiar`: an order, a report or a supposition."""

_MOVES = (
    "move[sd]?|moving|shift(?:s|ed)?|reschedule[sd]?|transfer|put|change[sd]?|switch(?:es|ed)?"
    f"|mov(?:er|a|eu|ermos|esse)|transf(?:erir|ere|ira|eriu)|(?:pass|mud|lev|bot|reprogram|remanej){AR}"
    f"|(?:jog|coloc|remarc){AR}|jogue|coloque|remarque|ficou(?= (?:para|pra|pro) )"
    f"|starts?|begins?|(?:comec|inici){AR}"
)
_ADVANCES = f"advance[sd]?|expedite|anticipate|(?:bring|brings|brought|pull|pulls|pulled)|(?:antecip|adiant|pux){AR}"
_DELAYS = (
    "delay(?:s|ed)?|postpone[sd]?|defer(?:s|red)?|push(?:es|ed)?|put off|slips?"
    f"|(?:adi|atras|empurr|posterg|prorrog|segur){AR}|postergue"
)
_VERBS = ((0, _MOVES, "by|forwards?"), (-1, _ADVANCES, "by|forwards?|ahead"), (1, _DELAYS, "by|out"))
_ASKING = "(?:asked|wants?|needs?) to|(?:pediu|da) (?:para|pra)|quer|quero|precisa(?:mos)?|preciso"
_WAYS = {
    -1: "earlier|sooner|up|antes|mais cedo|(?:para|pra) (?:tras|antes|mais cedo)",
    1: "later|back|depois|mais tarde|(?:mais )?(?:para|pra) (?:a )?(?:frente|depois|mais tarde)",
}
_TO = r"(?:to|onto|into|until|till|para|pra|pro|ate) (?:(?:the|o|a|start|begin) )?(?:(?:machine|maquina|on) )?"
_TARGET, _BEFORE_A_TARGET = re.compile(_TO), re.compile(f" (?={_TO})")
_BARE_DAY = re.compile(r"(?:from|de|do) (\d\d?)$")


def moving_finders(finders: Mapping[str, Finder]) -> dict[str, Finder]:
    """Return the finders of the day that a thing is on, and of where it goes."""

    def one_period(sentence: Sentence, at: int) -> Iterator[tuple[int, WrittenPeriod]]:
        return ((end, found[0]) for end, found in finders["period"](sentence, at) if len(found) == 1)

    def source(sentence: Sentence, at: int) -> Iterator[tuple[int, WrittenPeriod]]:
        """`4 Mar to 5 Mar` is no range here, so the search stops short of the "to"."""
        if _TARGET.match(sentence.folded, at) or re.search(f"\\b{_TO}$", sentence.folded[:at]):
            return
        if cut := _BEFORE_A_TARGET.search(sentence.folded, at):
            sentence = Sentence(sentence.original[: cut.start()], sentence.folded[: cut.start()])
            if bare := _BARE_DAY.match(sentence.folded, at):
                day = WrittenDate(int(bare[1]))
                yield bare.end(), WrittenPeriod(day, day, text=bare[1])
        yield from ((end, period) for end, period in one_period(sentence, at) if period.first)

    def after_to(find: Finder) -> Finder:
        def found(sentence: Sentence, at: int) -> Iterator[tuple[int, Any]]:
            if to := _TARGET.match(sentence.folded, at):
                for start in {to.end(), sentence.folded.index(" ", at) + 1}:
                    yield from find(sentence, start)

        return found

    return {
        "source": source,
        "target": after_to(one_period),
        "new_machine": after_to(finders["machine"]),
        "new_article": after_to(finders["article"]),
        "new_length": after_to(finders["duration"]),
        "way": keyword_finder(_WAYS),
    }


def moving_forms(
    name: str, required: tuple[str, ...], optional: tuple[str, ...], build: Callable[[Clause], Any], fillers: str
) -> Iterator[ClauseForm[Change]]:
    """Yield a form for each kind of verb. Its keyword is -1 for earlier, 1 for later, and 0 if it does not say."""
    parts = (*optional, "source", "target", "duration", "way")
    for way, verbs, particles in _VERBS:
        yield ClauseForm(
            name, keyword_finder({way: verbs}), required, parts, build, f"{particles}|from|{_ASKING}|{fillers}"
        )


def way_of(clause: Clause) -> int:
    """Return -1 if the words move a thing earlier, 1 if later, and 0 if they do not say."""
    way: int = clause.parts.get("way", clause.keyword)
    if way * clause.keyword < 0 or (not way and "duration" in clause.parts):
        raise InputError(Problem("edit_which_way"))
    return way


def source_days(clause: Clause) -> tuple[date, date] | None:
    """The days that pick what is moved, if the words give any. `from 8 Mar` is that one day."""
    if (period := clause.parts.get("source")) is None:
        return None
    first, target = period.first, clause.parts.get("target")
    if target and target.first and period.text.isdigit():
        first = first.completed_by(target.first)
    period = replace(period, first=first, last=first if period.last in (None, period.first) else period.last)
    return clause.horizon.resolve(period, anywhere=True)


def new_days(clause: Clause, old: date, form: str) -> tuple[date, date]:
    """The first and last day to which the words may move what is on `old`. They differ only for a week or the like."""
    way, period = way_of(clause), clause.parts.get("target")
    if (period is None) == ("duration" not in clause.parts):
        raise InputError(Problem("edit_where_to", {"form": form}))
    if period is None:
        day = old + timedelta(days=way * clause.parts["duration"].days)
        return day, day
    first, last = clause.horizon.resolve(period, anywhere=True)
    written = period.first
    if written and written == WrittenDate(weekday=written.weekday) and written.weekday is not None and way > 0:
        first = last = old + timedelta(days=(written.weekday - old.weekday() - 1) % 7 + 1)
    if written is None or period.last is None:
        first = last = first if written else last
    return first, last
