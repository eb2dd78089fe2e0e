"""What must be true of a plant before it can be priced, whether it came from files or was changed in chat.

An upload may bring only some of the tables, so each check runs as soon as the tables that it needs are there.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import chain, islice
from typing import Protocol

import numpy as np

from planning.arrays import NONE, TOLERANCE_T, Bools, Ints, covering_rules
from planning.fields import LARGEST_NUMBER, RATES, SETTINGS, TABLES, Field, TableSpec
from planning.names import suggest
from planning.plant import ANY, MOST_DAYS, Article, CalendarRule, ChangeoverRule, Demand, Machine, Plant, Rate, Settings
from planning.problems import Problem

PLANT_LIMITS = {"articles": 500, "machines": 20, "days": MOST_DAYS}

_MOST_UNCOVERED_LISTED = 500
_MOST_NAMES_WITH_SUGGESTIONS = 100
_NO_SETTINGS = Settings(date.min, 1, 0, 0, 0, 0, 0, 0)
_RANGE_PROBLEMS = {
    "too_large": "number_too_large",
    "negative": "number_negative",
    "zero": "number_zero",
    "not_whole": "number_not_whole",
}


class PartialPlant(Protocol):
    """A `Plant`, or a draft of one in which a table that has not come yet is `None`."""

    @property
    def settings(self) -> Settings | None: ...
    @property
    def articles(self) -> tuple[Article, ...] | None: ...
    @property
    def machines(self) -> tuple[Machine, ...] | None: ...
    @property
    def rates(self) -> tuple[Rate, ...] | None: ...
    @property
    def changeovers(self) -> tuple[ChangeoverRule, ...] | None: ...
    @property
    def demand(self) -> tuple[Demand, ...] | None: ...
    @property
    def calendar(self) -> tuple[CalendarRule, ...]: ...


@dataclass(frozen=True)
class RowFault:
    """A problem with one field of a row, or with a whole table if `row` is `None`.

    The row is kept so that whoever read it from a file can point to its cell.
    """

    table: str
    row: object
    field: str
    problem: Problem


def check(plant: Plant) -> list[Problem]:
    """Return the problems that make a plant unusable, each once. This is for a plant that was not read from files."""
    found = [*_range_problems(plant)] or [fault.problem for fault in find_faults(plant)]
    return list({repr(problem): problem for problem in found}.values())


def range_problem(field: Field, value: float) -> str | None:
    """Return the code of the problem with one number, or `None` if it has none.

    A number above the field's `most` is left to `find_faults`, which can often say more about it: that a changeover
    loses more than a day, for example. A share above 100% is the exception, as it is a slip in writing it.
    """
    fault = field.range_fault(value)
    if fault == "above_most" and field.kind == "share":
        return "share_above_one"
    return _RANGE_PROBLEMS.get(fault or "")


def find_faults(tables: PartialPlant, rates_in_bottles: Collection[Rate] = ()) -> Iterator[RowFault]:
    """Yield every fault other than those that `range_problem` finds in a single number.

    Args:
        tables: The tables to check.
        rates_in_bottles: The rates that still wait for their article's weight, whose figures cannot be compared yet.
    """
    if oversized := [*_size_faults(tables)]:
        yield from oversized
        return
    names = KnownNames(tables)
    found = chain(
        _definition_faults(tables),
        _machine_faults(tables, names),
        _rate_faults(tables, names, rates_in_bottles),
        _changeover_faults(tables, names),
        _demand_faults(tables, names),
        _calendar_faults(tables, names),
        _uncovered_changeovers(tables),
    )
    if first := next(found, None):
        yield from chain([first], found)
    else:
        yield from _above_most(tables)


class KnownNames:
    """Checks names against the articles, machines and rates.

    Each method returns the problem with a name. It returns `None` if there is none, or if the table that would list the
    name has not come yet.
    """

    def __init__(self, tables: PartialPlant) -> None:
        self._articles = None if tables.articles is None else {article.name for article in tables.articles}
        self._machines = None if tables.machines is None else {machine.name for machine in tables.machines}
        families = {article.family for article in tables.articles or ()} - {""}
        self._groups = None if self._articles is None else self._articles | families | {ANY}
        self._rates = None if tables.rates is None else {(rate.machine, rate.article) for rate in tables.rates}
        self._suggested: dict[tuple[str, str], tuple[str, ...]] = {}

    def article(self, name: str) -> Problem | None:
        return self._unknown("article_unknown", name, self._articles)

    def article_or_family(self, name: str) -> Problem | None:
        return self._unknown("article_or_family_unknown", name, self._groups)

    def machine(self, name: str) -> Problem | None:
        return self._unknown("machine_unknown", name, self._machines)

    def machine_or_all(self, name: str) -> Problem | None:
        return None if name == ANY else self.machine(name)

    def rate(self, code: str, machine: str, article: str) -> Problem | None:
        """Return a problem with this code if the machine has no rate for the article."""
        if self._rates is None or (machine, article) in self._rates:
            return None
        made = sorted(name for on, name in self._rates if on == machine)
        if self._articles is None and article.casefold() in map(str.casefold, made):
            return None
        if self._machines is None or (not made and self._articles is None):
            return None  # The tables that settle how these names are spelt have not come yet.
        return Problem(code, {"machine": machine}, value=article, suggestions=suggest(article, made))

    def _unknown(self, code: str, name: str, known: set[str] | None) -> Problem | None:
        if known is None or name in known:
            return None
        if (code, name) not in self._suggested and len(self._suggested) < _MOST_NAMES_WITH_SUGGESTIONS:
            self._suggested[code, name] = suggest(name, sorted(known))
        return Problem(code, value=name, suggestions=self._suggested.get((code, name), ()))


def applying_changeovers(tables: PartialPlant) -> tuple[Ints, Bools] | None:
    """Work out which row of the changeovers table applies to each changeover.

    Returns:
        Two arrays indexed by machine, old article and new article: the index of the row, and whether the machine can
        make both articles. `None` if a table is missing or repeats a name.
    """
    if not tables.articles or not tables.machines or tables.rates is None or tables.changeovers is None:
        return None
    articles = {article.name: i for i, article in enumerate(tables.articles)}
    machines = {machine.name: m for m, machine in enumerate(tables.machines)}
    if len(articles) < len(tables.articles) or len(machines) < len(tables.machines):
        return None
    makes = np.zeros((len(machines), len(articles)), dtype=bool)
    for rate in tables.rates:
        if rate.machine in machines and rate.article in articles:
            makes[machines[rate.machine], articles[rate.article]] = True
    possible = makes[:, :, None] & makes[:, None, :] & ~np.eye(len(articles), dtype=bool)
    return covering_rules(Plant(_NO_SETTINGS, tables.articles, tables.machines, (), tables.changeovers, ())), possible


def _faults_in(table: str, row: object, **problems: Problem | None) -> Iterator[RowFault]:
    return (RowFault(table, row, field, problem) for field, problem in problems.items() if problem)


def _number_columns(tables: PartialPlant) -> Iterator[tuple[TableSpec, Field, Collection[object]]]:
    """Yield each stored field that holds a number, with its table and that table's rows."""
    rows_by_table = {table: getattr(tables, table.name) or () for table in TABLES.values() if table.row_type}
    for table, rows in ({SETTINGS: [tables.settings] if tables.settings else []} | rows_by_table).items():
        yield from ((table, field, rows) for field in table.stored_fields if field.is_number)


def _range_problems(plant: Plant) -> Iterator[Problem]:
    for _, field, rows in _number_columns(plant):
        for value in set(map(field.value_in, rows)) - {None}:
            if code := range_problem(field, value):
                yield Problem(code, column=field.name, value=f"{value:g}")
    for rule in plant.calendar:
        if rule.rule == "furnace" and (code := range_problem(RATES.field("pull_t_per_day"), rule.tonnes or 0)):
            yield Problem(code, column="furnace", value=f"{rule.tonnes:g}")


def _above_most(tables: PartialPlant) -> Iterator[RowFault]:
    for table, field, rows in _number_columns(tables):
        if field.most == LARGEST_NUMBER or max(filter(None, map(field.value_in, rows)), default=0) <= field.most:
            continue
        for row in rows:
            if (value := field.value_in(row) or 0) > field.most:
                problem = Problem("number_too_large", column=field.name, value=f"{value:g}")
                yield RowFault(table.name, None if table is SETTINGS else row, field.name, problem)


def _size_faults(tables: PartialPlant) -> Iterator[RowFault]:
    sizes = {"articles": len(tables.articles or ()), "machines": len(tables.machines or ())}
    for what, size in (sizes | {"days": tables.settings.days if tables.settings else 0}).items():
        if size > PLANT_LIMITS[what]:
            problem = Problem("over_limit", {"what": what, "limit": PLANT_LIMITS[what]})
            yield RowFault("plant" if what == "days" else what, None, "", problem)


def _definition_faults(tables: PartialPlant) -> Iterator[RowFault]:
    for table, rows in (("articles", tables.articles), ("machines", tables.machines), ("rates", tables.rates)):
        if rows == ():
            yield RowFault(table, None, "", Problem("table_empty", {"table": table}))
    for table, named in (("articles", tables.articles or ()), ("machines", tables.machines or ())):
        counts = Counter(row.name.casefold() for row in named)
        for row in named:
            if row.name == ANY or counts[row.name.casefold()] > 1:
                yield RowFault(table, row, table[:-1], Problem("name_taken", value=row.name))


def _machine_faults(tables: PartialPlant, names: KnownNames) -> Iterator[RowFault]:
    for machine in tables.machines or ():
        problem = names.article(machine.article) or names.rate("mounted_without_rate", machine.name, machine.article)
        yield from _faults_in("machines", machine, article=problem)


def _rate_faults(tables: PartialPlant, names: KnownNames, in_bottles: Collection[Rate]) -> Iterator[RowFault]:
    waiting = {(rate.machine.casefold(), rate.article.casefold()) for rate in in_bottles}
    for rate in tables.rates or ():
        yield from _faults_in("rates", rate, machine=names.machine(rate.machine), article=names.article(rate.article))
        weighed = (rate.machine.casefold(), rate.article.casefold()) not in waiting
        if weighed and rate.good_t_per_day > rate.pull_t_per_day + TOLERANCE_T:
            details = {"machine": rate.machine, "article": rate.article}
            figures = {"good": rate.good_t_per_day, "pull": rate.pull_t_per_day}
            yield RowFault("rates", rate, "good_t_per_day", Problem("good_above_pull", details | figures))


def _changeover_faults(tables: PartialPlant, names: KnownNames) -> Iterator[RowFault]:
    for rule in tables.changeovers or ():
        old, new = names.article_or_family(rule.from_article), names.article_or_family(rule.to_article)
        if (machine := names.machine_or_all(rule.machine)) or old or new:
            yield from _faults_in("changeovers", rule, machine=machine, from_article=old, to_article=new)
        if (hours := rule.setup_h + rule.warmup_h / 2) > 24 + 1e-9:
            details = {"old": rule.from_article, "new": rule.to_article, "hours": hours}
            field = "setup_h" if rule.setup_h >= rule.warmup_h / 2 else "warmup_h"
            yield RowFault("changeovers", rule, field, Problem("changeover_too_long", details))


def _demand_faults(tables: PartialPlant, names: KnownNames) -> Iterator[RowFault]:
    for order in tables.demand or ():
        if problem := names.article(order.article):
            yield RowFault("demand", order, "article", problem)


def _calendar_faults(tables: PartialPlant, names: KnownNames) -> Iterator[RowFault]:
    for rule in tables.calendar:
        if rule.last < rule.first:
            yield RowFault(
                "calendar", rule, "to", Problem("ends_before_start", {"first": rule.first, "last": rule.last})
            )
        if problem := names.machine_or_all(rule.machine):
            yield RowFault("calendar", rule, "machine", problem)
        elif rule.rule == "pin":
            for machine in [each.name for each in tables.machines or ()] if rule.machine == ANY else [rule.machine]:
                problem = names.article(rule.article) or names.rate("pinned_without_rate", machine, rule.article)
                yield from _faults_in("calendar", rule, value=problem)


def _uncovered_changeovers(tables: PartialPlant) -> Iterator[RowFault]:
    if (found := applying_changeovers(tables)) is None or not tables.articles or not tables.machines:
        return
    gaps = np.argwhere((found[0] == NONE) & found[1])
    for m, i, j in islice(gaps, _MOST_UNCOVERED_LISTED):
        details = {"machine": tables.machines[m].name, "old": tables.articles[i].name, "new": tables.articles[j].name}
        yield RowFault("changeovers", None, "", Problem("changeover_uncovered", details))
    if len(gaps) > _MOST_UNCOVERED_LISTED:
        yield RowFault(
            "changeovers", None, "", Problem("more_uncovered", {"count": len(gaps) - _MOST_UNCOVERED_LISTED})
        )
