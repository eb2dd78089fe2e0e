"""What all the checks share: the tables that they look at, the names in those, and the form of a fault."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from planning.names import suggest
from planning.plant import (
    ANY,
    Article,
    CalendarRule,
    ChangeoverRule,
    ColourChangeRule,
    Demand,
    Furnace,
    Machine,
    Produced,
    Rate,
    Settings,
)
from planning.problems import Problem

_MOST_NAMES_WITH_SUGGESTIONS = 100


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
    @property
    def furnaces(self) -> tuple[Furnace, ...]: ...
    @property
    def colour_changes(self) -> tuple[ColourChangeRule, ...]: ...
    @property
    def produced(self) -> tuple[Produced, ...]: ...


@dataclass(frozen=True)
class RowFault:
    """A problem with one field of a row, or with a whole table if `row` is `None`.

    The row is kept so that whoever read it from a file can point to its cell.
    """

    table: str
    row: object
    field: str
    problem: Problem


def faults_in(table: str, row: object, **problems: Problem | None) -> Iterator[RowFault]:
    """Yield a fault for each field of the row that has a problem."""
    return (RowFault(table, row, field, problem) for field, problem in problems.items() if problem)


class KnownNames:
    """Checks names against the articles, machines, furnaces and rates.

    Each method returns the problem with a name. It returns `None` if there is none, or if the table that would list the
    name has not come yet.
    """

    def __init__(self, tables: PartialPlant) -> None:
        self._articles = None if tables.articles is None else {article.name for article in tables.articles}
        self._machines = None if tables.machines is None else {machine.name for machine in tables.machines}
        families = {article.family for article in tables.articles or ()} - {""}
        self._groups = None if self._articles is None else self._articles | families | {ANY}
        self._rates = None if tables.rates is None else {(rate.machine, rate.article) for rate in tables.rates}
        self._colours = None if tables.articles is None else {article.colour for article in tables.articles} - {""}
        self._opening_colours = {furnace.colour for furnace in tables.furnaces} - {""}
        has_capacity = tables.settings and tables.settings.furnace_t_per_day
        self._furnaces = {each.name for each in tables.furnaces} - {""} if tables.furnaces or has_capacity else None
        self._feeding = {machine.furnace.casefold() for machine in tables.machines or ()}
        self._suggested: dict[tuple[str, str], tuple[str, ...]] = {}

    def article(self, name: str) -> Problem | None:
        return self._unknown("article_unknown", name, self._articles)

    def article_or_family(self, name: str) -> Problem | None:
        return self._unknown("article_or_family_unknown", name, self._groups)

    def machine(self, name: str) -> Problem | None:
        return self._unknown("machine_unknown", name, self._machines)

    def machine_or_all(self, name: str) -> Problem | None:
        return None if name == ANY else self.machine(name)

    def machine_or_furnace(self, name: str) -> Problem | None:
        """Check a calendar row's name, which may also stand for all."""
        if name == ANY or self._machines is None or (self._furnaces is None and name.casefold() in self._feeding):
            return None
        if not self._furnaces:
            return self.machine(name)
        return self._unknown("machine_or_furnace_unknown", name, self._machines | self._furnaces)

    def furnace(self, name: str) -> Problem | None:
        return self._unknown("furnace_unknown", name, self._furnaces)

    def article_colour(self, name: str) -> Problem | None:
        return self._unknown("colour_unknown", name, self._colours)

    def colour(self, name: str) -> Problem | None:
        """Check a colour that an article has, or that a furnace opens with."""
        return None if self._colours and name in self._opening_colours else self.article_colour(name)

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
