"""What must hold before a plant can be priced. Each check runs as soon as the tables it needs have come."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any

import numpy as np

from planning.arrays import NONE, TOLERANCE_T, Bools, Ints, covering_rules
from planning.files.draft import Draft
from planning.files.limits import LIMITS
from planning.files.schema import NUMERIC, SETTINGS, TABLES
from planning.files.values import out_of_range
from planning.names import suggest
from planning.plant import ANY, Plant, Settings
from planning.problems import Problem

_MOST_UNCOVERED = 500
_MOST_SUGGESTED = 100
_NO_SETTINGS = Settings(date.min, 1, 0, 0, 0, 0, 0, 0)


@dataclass(frozen=True)
class Fault:
    """A problem with `field` of `row`, or with the whole table if `row` is `None`."""

    table: str
    row: object
    field: str
    problem: Problem


def check(plant: Plant) -> list[Problem]:
    """The faults that make this plant unusable: for changes that did not come from a file."""
    draft = Draft.of(plant)
    found = [*_ranges(draft)] or [fault.problem for fault in faults(draft)]
    return list({repr(problem): problem for problem in found}.values())


def faults(draft: Draft) -> Iterator[Fault]:
    """Everything but the range of single values, which reading has checked cell by cell."""
    if oversized := [*_sizes(draft)]:
        yield from oversized
        return
    names = Names(draft)
    yield from _definitions(draft)
    for each in (_machines, _rates, _changeovers, _demand, _calendar):
        yield from each(draft, names)
    yield from _uncovered(draft)


class Names:
    """Says what is wrong with a name, if the table that would list it has come."""

    def __init__(self, draft: Draft) -> None:
        self._articles = None if draft.articles is None else {article.name for article in draft.articles}
        self._machines = None if draft.machines is None else {machine.name for machine in draft.machines}
        families = {article.family for article in draft.articles or ()} - {""}
        self._groups = None if self._articles is None else self._articles | families | {ANY}
        self._rates = None if draft.rates is None else {(rate.machine, rate.article) for rate in draft.rates}
        self._suggested: dict[tuple[str, str], tuple[str, ...]] = {}

    def article(self, name: str) -> Problem | None:
        return self._unknown("article_unknown", name, self._articles)

    def articles(self, name: str) -> Problem | None:
        return self._unknown("article_or_family_unknown", name, self._groups)

    def machine(self, name: str) -> Problem | None:
        return self._unknown("machine_unknown", name, self._machines)

    def machines(self, name: str) -> Problem | None:
        return None if name == ANY else self.machine(name)

    def rate(self, code: str, machine: str, article: str) -> Problem | None:
        if self._rates is None or (machine, article) in self._rates:
            return None
        made = sorted(name for on, name in self._rates if on == machine)
        if self._articles is None and article.casefold() in map(str.casefold, made):
            return None
        if self._machines is None or (not made and self._articles is None):
            return None  # spellings are not settled yet
        return Problem(code, {"machine": machine}, value=article, suggestions=suggest(article, made))

    def _unknown(self, code: str, name: str, known: set[str] | None) -> Problem | None:
        if known is None or name in known:
            return None
        if (code, name) not in self._suggested and len(self._suggested) < _MOST_SUGGESTED:
            self._suggested[code, name] = suggest(name, sorted(known))
        return Problem(code, value=name, suggestions=self._suggested.get((code, name), ()))


def covering(draft: Draft) -> tuple[Ints, Bools] | None:
    """[m, i, j]: the changeover row that applies, and whether that changeover can happen. `None` if tables lack."""
    if not draft.articles or not draft.machines or draft.rates is None or draft.changeovers is None:
        return None
    articles = {article.name: i for i, article in enumerate(draft.articles)}
    machines = {machine.name: m for m, machine in enumerate(draft.machines)}
    if len(articles) < len(draft.articles) or len(machines) < len(draft.machines):
        return None
    makes = np.zeros((len(machines), len(articles)), dtype=bool)
    for rate in draft.rates:
        if rate.machine in machines and rate.article in articles:
            makes[machines[rate.machine], articles[rate.article]] = True
    possible = makes[:, :, None] & makes[:, None, :] & ~np.eye(len(articles), dtype=bool)
    return covering_rules(Plant(_NO_SETTINGS, draft.articles, draft.machines, (), draft.changeovers, ())), possible


def _found(table: str, row: object, **problems: Problem | None) -> Iterator[Fault]:
    return (Fault(table, row, field, problem) for field, problem in problems.items() if problem)


def _ranges(draft: Draft) -> Iterator[Problem]:
    tables: list[tuple[Any, Any]] = [(SETTINGS, [draft.settings])]
    tables += [
        (TABLES[name], getattr(draft, name)) for name in ("articles", "machines", "rates", "changeovers", "demand")
    ]
    for table, rows in tables:
        for field in (field for field in table.fields if field.kind in NUMERIC):
            for value in {getattr(row, field.name, None) for row in rows} - {None}:
                if fault := out_of_range(value or 0, field):
                    yield Problem(fault.code, column=field.name, value=f"{value:g}")
    for rule in draft.calendar:
        if rule.rule == "furnace" and (
            fault := out_of_range(rule.tonnes or 0, TABLES["rates"].field("pull_t_per_day"))
        ):
            yield Problem(fault.code, column="furnace", value=f"{rule.tonnes:g}")


def _sizes(draft: Draft) -> Iterator[Fault]:
    sizes = {"articles": len(draft.articles or ()), "machines": len(draft.machines or ())}
    for what, size in (sizes | {"days": draft.settings.days if draft.settings else 0}).items():
        if size > LIMITS[what]:
            problem = Problem("over_limit", {"what": what, "limit": LIMITS[what]})
            yield Fault("plant" if what == "days" else what, None, "", problem)


def _definitions(draft: Draft) -> Iterator[Fault]:
    for table, rows in (("articles", draft.articles), ("machines", draft.machines), ("rates", draft.rates)):
        if rows == ():
            yield Fault(table, None, "", Problem("table_empty", {"table": table}))
    for table, named in (("articles", draft.articles or ()), ("machines", draft.machines or ())):
        counts = Counter(row.name.casefold() for row in named)
        for row in named:
            if row.name == ANY or counts[row.name.casefold()] > 1:
                yield Fault(table, row, table[:-1], Problem("name_taken", value=row.name))


def _machines(draft: Draft, names: Names) -> Iterator[Fault]:
    for machine in draft.machines or ():
        problem = names.article(machine.article) or names.rate("mounted_without_rate", machine.name, machine.article)
        yield from _found("machines", machine, article=problem)


def _rates(draft: Draft, names: Names) -> Iterator[Fault]:
    waiting = {(rate.machine.casefold(), rate.article.casefold()) for rate in draft.rates_in_bottles}
    for rate in draft.rates or ():
        yield from _found("rates", rate, machine=names.machine(rate.machine), article=names.article(rate.article))
        weighed = (rate.machine.casefold(), rate.article.casefold()) not in waiting
        if weighed and rate.good_t_per_day > rate.pull_t_per_day + TOLERANCE_T:
            details = {"machine": rate.machine, "article": rate.article}
            figures = {"good": rate.good_t_per_day, "pull": rate.pull_t_per_day}
            yield Fault("rates", rate, "good_t_per_day", Problem("good_above_pull", details | figures))


def _changeovers(draft: Draft, names: Names) -> Iterator[Fault]:
    for rule in draft.changeovers or ():
        old, new = names.articles(rule.from_article), names.articles(rule.to_article)
        if (machine := names.machines(rule.machine)) or old or new:
            yield from _found("changeovers", rule, machine=machine, from_article=old, to_article=new)
        if (hours := rule.setup_h + rule.warmup_h / 2) > 24 + 1e-9:
            details = {"old": rule.from_article, "new": rule.to_article, "hours": hours}
            field = "setup_h" if rule.setup_h >= rule.warmup_h / 2 else "warmup_h"
            yield Fault("changeovers", rule, field, Problem("changeover_too_long", details))


def _demand(draft: Draft, names: Names) -> Iterator[Fault]:
    for order in draft.demand or ():
        if problem := names.article(order.article):
            yield Fault("demand", order, "article", problem)


def _calendar(draft: Draft, names: Names) -> Iterator[Fault]:
    for rule in draft.calendar:
        if rule.last < rule.first:
            yield Fault("calendar", rule, "to", Problem("ends_before_start", {"first": rule.first, "last": rule.last}))
        if problem := names.machines(rule.machine):
            yield Fault("calendar", rule, "machine", problem)
        elif rule.rule == "pin":
            for machine in [each.name for each in draft.machines or ()] if rule.machine == ANY else [rule.machine]:
                problem = names.article(rule.article) or names.rate("pinned_without_rate", machine, rule.article)
                yield from _found("calendar", rule, value=problem)


def _uncovered(draft: Draft) -> Iterator[Fault]:
    if (found := covering(draft)) is None or not draft.articles or not draft.machines:
        return
    gaps = np.argwhere((found[0] == NONE) & found[1])
    for m, i, j in islice(gaps, _MOST_UNCOVERED):
        details = {"machine": draft.machines[m].name, "old": draft.articles[i].name, "new": draft.articles[j].name}
        yield Fault("changeovers", None, "", Problem("changeover_uncovered", details))
    if len(gaps) > _MOST_UNCOVERED:
        yield Fault("changeovers", None, "", Problem("more_uncovered", {"count": len(gaps) - _MOST_UNCOVERED}))
