"""Reading a report of what machines really made, such as `IS1 60t, IS2 95t yesterday`.

A report may leave out the article, or the machine, so it is read in two steps: `parse_output` finds what was said, and
`produced_by` completes that from what ran on those days.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise

from planning.fields import RATES
from planning.plant import Plant, Produced
from planning.problems import InputError, Problem
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.parser import ClauseParser, sentence_of, without_problems
from planning.scenario.parts import WrittenAmount, keyword_finder, name_finder
from planning.scenario.writing import quoted
from planning.validation.output import above_pull
from planning.vocabulary.date_phrases import looking_back
from planning.vocabulary.numbers import FoundNumber, WrittenNumber
from planning.vocabulary.periods import Horizon
from planning.vocabulary.text import Sentence

_SHORTEST_MONTH = timedelta(days=27)
_OUTPUT_WORDS = "made|produced|packed|production|output|fez|fizeram|produziu|produziram|produzidos?|producao"
_NOTHING = WrittenAmount("0", FoundNumber("0", WrittenNumber(0.0, 0.0)))
_find_nothing = keyword_finder({_NOTHING: "nothing|zero|nada"})


@dataclass(frozen=True)
class OutputReport:
    """One machine's output of one article on one day, as far as the words tell. What they leave out is empty."""

    machine: str
    article: str
    day: date | None
    amount: WrittenAmount
    clause: Clause = field(compare=False)


def mentions_output(text: str) -> bool:
    """Say whether the text has a word such as "made" or "produção"."""
    return bool(re.search(rf"\b(?:{_OUTPUT_WORDS})\b", Sentence.of(text).folded))


def parse_output(text: str, plant: Plant, first: date, today: date, language: str) -> tuple[OutputReport, ...]:
    """Read the text of a `made` command. `first` is the earliest day that it is likely to be about.

    A clause without a machine is about the last one that was named. A day that is named once holds for every clause.

    Raises:
        InputError: A clause is not understood, or it is unclear which day it is about.
    """
    sentence = sentence_of(text)
    horizon = Horizon(min(max(first, today - _SHORTEST_MONTH), today), today, today, language)
    found = _clauses(sentence, plant, horizon)
    if any(isinstance(each, Problem) for each in found):
        parted = _clauses(_parted(sentence, plant), plant, horizon)
        found = found if any(isinstance(each, Problem) for each in parted) else parted
    said = without_problems(found, sentence)
    days, machine, reports = {each.day for each in said if each.day}, "", []
    for each in said:
        if not each.day and len(days) > 1:
            raise InputError(Problem("change_incomplete", {"form": "made", "part": "period"}, value=_quote(each)))
        machine = each.machine or machine
        reports.append(replace(each, machine=machine, day=each.day or min(days, default=None)))
    return tuple(reports)


def _clauses(sentence: Sentence, plant: Plant, horizon: Horizon) -> list[OutputReport | Problem]:
    parser = ClauseParser(sentence, plant, horizon, (_FORM,), write_reports)
    amounts = parser.finders["amount"]
    parser.finders["output"] = lambda sentence, at: [*amounts(sentence, at), *_find_nothing(sentence, at)]
    return list(parser.clauses())


def _parted(sentence: Sentence, plant: Plant) -> Sentence:
    """The sentence with a new clause at each machine but the first, for `IS1 60t IS2 95t`."""
    find = name_finder(machine.name for machine in plant.machines)
    starts = [word.start() for word in re.finditer(r"\S+", sentence.folded) if any(find(sentence, word.start()))]
    return Sentence.of(";".join(sentence.original[begins:ends] for begins, ends in pairwise([0, *starts[1:], None])))


def dated(reports: Iterable[OutputReport], day: date) -> str:
    """Return text that reports the same of `day`."""
    return write_reports(replace(each, day=day) for each in reports)


def produced_by(
    reports: Iterable[OutputReport], plant: Plant, ran: Mapping[tuple[date, str], Sequence[str]]
) -> tuple[Produced, ...]:
    """Turn dated reports into rows. `ran` has, by day and machine, the articles that it is known to have had.

    Raises:
        InputError: A machine or an article is unclear or comes twice, or the machine cannot have made that.
    """
    rows = tuple(_row(each, each.day, ran) for each in reports if each.day)
    rates = {(rate.machine, rate.article) for rate in plant.rates}
    problems = [problem for _, problem in above_pull(rows, plant.rates)]
    for row in rows:
        if row.good_t and (row.machine, row.article) not in rates:
            able = [rate.machine for rate in plant.rates if rate.article == row.article]
            problems.append(Problem("change_no_rate", {"machine": row.machine, "able": able}, value=row.article))
    for (day, machine, article), count in Counter((row.date, row.machine, row.article) for row in rows).items():
        if count > 1:
            problems.append(Problem("output_twice", {"machine": machine, "day": day}, value=article))
    if problems:
        raise InputError(problems)
    return rows


def _row(report: OutputReport, day: date, ran: Mapping[tuple[date, str], Sequence[str]]) -> Produced:
    makers = [name for (on, name), articles in ran.items() if on == day and report.article in articles]
    if not report.machine and len(makers) != 1:
        raise InputError(Problem("change_incomplete", {"form": "made", "part": "machine"}, value=_quote(report)))
    machine = report.machine or makers[0]
    articles = [report.article] if report.article else ran.get((day, machine), [])
    if len(articles) != 1:
        raise InputError(Problem("change_incomplete", {"form": "made", "part": "article"}, value=_quote(report)))
    clause = replace(report.clause, parts={"amount": report.amount, "article": articles[0]})
    return Produced(day, machine, articles[0], clause.amount(RATES.field("good_t_per_day")).value)


def _reports(clause: Clause) -> list[OutputReport]:
    amount: WrittenAmount = clause.keyword
    if amount.sign or amount.says_by or "percent" in amount.found.unit:
        raise InputError(Problem("output_not_an_amount", value=amount.text))
    machines = clause.plant.machines_named(clause.machine) if "machine" in clause.parts else ("",)
    days = list(_days(clause)) if "period" in clause.parts else [None]
    is_nothing = amount.found.number is not None and not amount.found.number.preferred("en")
    if not is_nothing and (len(machines) != 1 or (len(days) > 1 and amount.found.unit[-1:] != ("day",))):
        raise InputError(Problem("output_shared", value=amount.text))
    return [OutputReport(name, clause.scope.article, day, amount, clause) for name in machines for day in days]


def _days(clause: Clause) -> Iterator[date | None]:
    """Yield the days of the clause's period. Of its readings, one in the last weeks wins."""
    period, horizon = looking_back(clause.parts["period"]), clause.horizon
    try:
        first, last = horizon.resolve(period)
    except InputError:
        first, last = horizon.resolve(period, anywhere=True)
    return (first + timedelta(days=offset) for offset in range((last - first).days + 1))


def _quote(report: OutputReport) -> str:
    return " ".join(filter(None, (report.machine, report.article, report.amount.text)))


def write_reports(reports: Iterable[OutputReport]) -> str:
    """Return text that `parse_output` reads back to the same reports, on any day."""
    parts = ((quoted(each.machine), quoted(each.article), each.amount.text, str(each.day or "")) for each in reports)
    return "; ".join(" ".join(filter(None, each)) for each in parts)


_FORM: ClauseForm[OutputReport] = ClauseForm(
    "made",
    "output",
    (),
    ("machine", "article", "period"),
    _reports,
    f"{_OUTPUT_WORDS}|only|just|good|each|so|apenas|somente|boas?|cada",
)
