"""The forms of clauses that keep an article off a machine, or out of some days."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

from planning.changes import Booking, Change, Scope
from planning.plant import ANY, Plant
from planning.problems import InputError, Problem
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.grammar import MAKES, NOT_MAKING, WHEN, release
from planning.scenario.parts import Finder, keyword_finder
from planning.scenario.run_edits import DAY, open_day
from planning.scenario.run_grammar import SOME_DAYS, TAKES_AWAY
from planning.vocabulary.dates import WrittenPeriod
from planning.vocabulary.text import Sentence

_BARS = (
    "bar|barred|ban|banned|forbid|barr(?:ar?|e|ad[ao])|proib(?:ir|[ae]|id[ao])|vet(?:ar?|e)"
    f"|{NOT_MAKING}|(?:stop|avoid) (?:running|making|producing)|(?:par(?:ar?|e|armos) de|evit(?:ar?|e)) (?:{MAKES})"
)
_REMOVES = f"(?:{TAKES_AWAY})(?!{SOME_DAYS})|exclude|skip|exclu(?:ir?|a)|sem|nada de|nenhum"
_KEEPS = f"keeps?|takes?(?!{SOME_DAYS})|leaves?|stays?|pull|mant(?:er|em|enha)|deix(?:ar?|e)|fi(?:car?|que)"
_ARRIVES = (
    "arrives?|arriving|comes?(?: in)?|ready|delivered|(?:does not|doesn't|do not|don't|won't|will not) (?:arrive|come)"
    "|(?:not|won't be|isn't|aren't) (?:ready|here|available)|cheg(?:am?|ar|arem|ara|arao)|vem|prontos?"
    "|nao (?:chegam?|vai chegar|fica pronto)"
)
_FILLERS = f"from|plan|schedule|plano|programacao|{MAKES}"
_BEFORE_NO = re.compile(r"(?:^|[;,] ?|\b(?:and|run|runs|make|makes|produce) )$")
_ONLY_ON = re.compile(rf"(?:only|so|somente|apenas) (?:(?:pode )?(?:{MAKES}) )?(?:on|in|n[ao]s?|em) ")
_find_no = keyword_finder({"bar": "no(?: more)?"})


def bar_finders(finders: Mapping[str, Finder]) -> dict[str, Finder]:
    """Return the finders of the parts that only these forms have."""

    def articles(sentence: Sentence, at: int) -> Iterator[tuple[int, tuple[Scope, ...]]]:
        """Articles or families. A colour is held by a rule of its own."""
        found = finders["scope"](sentence, at)
        return ((end, scopes) for end, scopes in found if all(each.article or each.family for each in scopes))

    def only_on(sentence: Sentence, at: int) -> Iterator[tuple[int, tuple[str, ...]]]:
        if lead := _ONLY_ON.match(sentence.folded, at):
            yield from finders["machine"](sentence, lead.end())

    return {
        "articles": articles,
        "only_on": only_on,
        "plan": keyword_finder({True: "plan|schedule|plano|programacao"}),
        "off": keyword_finder({True: "off|out(?: of)?|away|fora|longe"}),
        "only": keyword_finder({True: "only|so|somente|apenas"}),
    }


def _find_english_no(sentence: Sentence, at: int) -> Iterator[tuple[int, str]]:
    """In `IS1 no POTE 250` the word is Portuguese, and says the opposite."""
    if _BEFORE_NO.search(sentence.folded, 0, at):
        yield from _find_no(sentence, at)


def _articles(clause: Clause) -> list[str]:
    return [each.name for each in clause.plant.articles if any(s.covers(each) for s in clause.parts["articles"])]


def _makers(plant: Plant, article: str) -> list[str]:
    return [rate.machine for rate in plant.rates if rate.article == article]


def _bar(clause: Clause) -> list[Change]:
    """Of a family, the articles that the machine cannot make anyway are passed over."""
    machines, articles = set(clause.plant.machines_named(clause.machine)), _articles(clause)
    if not (made := [each for each in articles if machines.intersection(_makers(clause.plant, each))]):
        details = {"machine": clause.machine, "able": _makers(clause.plant, articles[0])}
        raise InputError(Problem("change_no_rate", details, value=articles[0]))
    return [bar for article in made for bar in _bars(clause, clause.machine, article)]


def _bars(clause: Clause, name: str, article: str) -> list[Change]:
    """Unless the words give a first day, an article that is mounted stays until its machine can change over."""
    plant, period, (first, last) = clause.plant, clause.parts.get("period"), clause.coming_dates()
    makers = _makers(plant, article)
    machines = [each for each in plant.machines if each.name in makers and each.name in plant.machines_named(name)]
    mounted = [each.name for each in machines if each.article == article and first == plant.dates[0]]
    bar = Booking("bar", name, first, last, article, no_other_maker=name != ANY and len(machines) == len(makers))
    has_start = (period and period.first) or "recurring" in clause.parts
    starts = {each: first if has_start else _first_free_day(plant, each) for each in mounted}
    if all(day == first or day > last for day in starts.values()):
        return [replace(bar, mounted_on=tuple(mounted))]
    return [
        replace(bar, machine=each.name, first=min(starts[each.name], last), mounted_on=(each.name,))
        if each.name in starts
        else replace(bar, machine=each.name)
        for each in machines
    ]


def _first_free_day(plant: Plant, machine: str) -> date:
    """The first day that is open to changeovers after the mounted article has had its minimum run."""
    data = plant.arrays
    m = data.machines.index(machine)
    left = int(data.min_run[data.mounted[m]] - max(data.days_running[m], 1))
    return open_day(plant, machine, plant.dates[0] + max(left, 0) * DAY)


def _until_it_arrives(clause: Clause) -> list[Change]:
    """The article may run on the day that is named."""
    period: WrittenPeriod = clause.parts["period"]
    if period.last is None:
        before = WrittenPeriod(None, period.first, not period.exclusive, period.text)
    else:
        before = WrittenPeriod(None, period.last, True, period.text)
    return _bar(replace(clause, parts=clause.parts | {"period": before}))


def _only_from(clause: Clause) -> list[Change]:
    if clause.parts["period"].last is not None:
        raise InputError(Problem("change_only_when"))
    return _until_it_arrives(clause)


def _only_on(clause: Clause) -> list[Change]:
    """`only on IS2` bars the article from its other machines."""
    plant, article = clause.plant, clause.scope.article
    kept = {machine for name in clause.keyword for machine in plant.machines_named(name)}
    makers = _makers(plant, article)
    if kept.isdisjoint(makers):
        raise InputError(Problem("change_no_rate", {"machine": clause.keyword[0], "able": makers}, value=article))
    if kept.issuperset(makers):
        raise InputError(Problem("change_only_there_already", {"able": makers}, value=article))
    return [bar for machine in makers if machine not in kept for bar in _bars(clause, machine, article)]


_PLACES = ("machine", *WHEN, "recurring")


def _with_a_place(keyword: Finder, *required: str) -> Iterator[ClauseForm[Change]]:
    """Yield the forms for a keyword that is too vague without a machine or some days."""
    for place in _PLACES:
        others = tuple(each for each in _PLACES if each != place)
        yield ClauseForm("bar", keyword, ("articles", *required, place), others, _bar, _FILLERS)


BAR_FORMS: tuple[ClauseForm[Change], ...] = (
    ClauseForm(
        "bar",
        keyword_finder({"bar": _BARS}),
        ("articles",),
        _PLACES,
        _bar,
        f"{_FILLERS}|any|any ?more|mais(?! (?:de|do|que) )",
    ),
    *_with_a_place(keyword_finder({"bar": _REMOVES})),
    ClauseForm("bar", keyword_finder({"bar": _REMOVES}), ("articles", "plan"), (), _bar, "from"),
    *_with_a_place(_find_english_no),
    *_with_a_place(keyword_finder({"bar": _KEEPS}), "off"),
    ClauseForm(
        "bar",
        keyword_finder({"bar": _ARRIVES}),
        ("moulds", "articles", "period"),
        ("only",),
        _until_it_arrives,
        "new|novos?|vai|vao|ficam?",
    ),
    ClauseForm("bar", "only", ("articles", "period"), (), _only_from, f"{MAKES}|can|may|pode|podemos"),
    ClauseForm(
        "unbar",
        keyword_finder({"bar": "unbar|unban|desbarrar|(?:lift|remove) (?:the |all )?bars?"}),
        (),
        ("machine", "article", *WHEN),
        release,
        "from",
    ),
    ClauseForm(
        "unbar",
        keyword_finder({"bar": "allow|liber(?:ar?|e)|permit(?:ir|[ae])"}),
        ("article",),
        ("machine", *WHEN),
        release,
        f"again|back|de novo|{MAKES}",
    ),
    ClauseForm("bar", "only_on", ("article",), WHEN, _only_on, f"{MAKES}|keep|can|may|pode|manter"),
)
