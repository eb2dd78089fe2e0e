"""A plant that may still lack tables, because they can arrive over several uploads."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeVar

from planning.fields import REQUIRED_TABLES, TABLES
from planning.plant import (
    Article,
    CalendarRule,
    ChangeoverRule,
    ColourChangeRule,
    Demand,
    Furnace,
    Machine,
    Plant,
    Produced,
    Rate,
    Settings,
)
from planning.vocabulary.numbers import round_off

T = TypeVar("T")

_FIELDS = {"plant": ("settings",), "rates": ("rates", "rates_in_bottles"), "demand": ("demand", "demand_in_bottles")}
_ADDING_UP = ("mould_away", "hours_down")
_FEWEST_RESTATED = 3


@dataclass(frozen=True)
class Draft:
    """The tables that have come so far. One that has not come is `None`, or empty if it is optional.

    Once no table is missing, a draft from `read` is a valid plant. Drafts are stored as JSON under these field names.

    Rates and demand can be given in bottles before the articles have given their weights. Such figures wait in
    `rates_in_bottles` and `demand_in_bottles`, and until then `rates` and `demand` hold only what came in tonnes.
    """

    settings: Settings | None = None
    articles: tuple[Article, ...] | None = None
    machines: tuple[Machine, ...] | None = None
    rates: tuple[Rate, ...] | None = None
    changeovers: tuple[ChangeoverRule, ...] | None = None
    demand: tuple[Demand, ...] | None = None
    calendar: tuple[CalendarRule, ...] = ()
    rates_in_bottles: tuple[Rate, ...] = ()
    demand_in_bottles: tuple[Demand, ...] = ()
    furnaces: tuple[Furnace, ...] = ()
    colour_changes: tuple[ColourChangeRule, ...] = ()
    produced: tuple[Produced, ...] = ()

    @classmethod
    def of(cls, plant: Plant) -> Draft:
        rows = plant.articles, plant.machines, plant.rates, plant.changeovers, plant.demand, plant.calendar
        return cls(
            plant.settings, *rows, furnaces=plant.furnaces, colour_changes=plant.colour_changes, produced=plant.produced
        )

    @property
    def missing(self) -> tuple[str, ...]:
        """The names of the required tables that have not come yet. Settings without a capacity require the furnaces."""
        lacks_capacity = self.settings and not self.settings.furnace_t_per_day and not self.furnaces
        return (*(name for name in REQUIRED_TABLES if self.table(name) is None), *["furnaces"] * bool(lacks_capacity))

    @property
    def waiting(self) -> dict[str, tuple[Rate, ...] | tuple[Demand, ...]]:
        """By table, the rows in bottles that are waiting for the articles' weights."""
        tables = (("rates", self.rates_in_bottles), ("demand", self.demand_in_bottles))
        return {name: rows for name, rows in tables if rows}

    def table(self, name: str) -> object:
        return getattr(self, _FIELDS.get(name, (name,))[0])

    def without(self, tables: Iterable[str]) -> Draft:
        """Return the draft as it would be if these tables had never come."""
        blank = Draft()
        return replace(
            self, **{field: getattr(blank, field) for name in tables for field in _FIELDS.get(name, (name,))}
        )

    def plant(self) -> Plant:
        """Return the plant. Raises `ValueError` if a table is missing."""
        if self.settings is None or self.missing:
            raise ValueError(f"tables are missing: {self.missing}")
        rows = self.articles or (), self.machines or (), self.rates or (), self.changeovers or (), self.demand or ()
        plant = Plant(self.settings, *rows, self.calendar, furnaces=self.furnaces, colour_changes=self.colour_changes)
        return replace(plant, produced=self.produced)

    def merged(self, older: Draft, tables: Iterable[str]) -> Draft:
        """Return the draft with the rows of `older` put back under its own, in these tables.

        Where both have a row about the same thing, the draft's own wins.
        """
        fields: dict[str, Any] = {}
        for name in set(tables) - {"plant", "plan"}:
            own = [row for field in _FIELDS.get(name, (name,)) for row in getattr(self, field) or ()]
            for field in _FIELDS.get(name, (name,)):
                if getattr(self, field) is not None and (old := getattr(older, field)):
                    fields[field] = (*_not_replaced(name, old, own), *getattr(self, field))
        return replace(self, **fields)

    def ordered(self) -> Draft:
        """Return the same data in a fixed order, with one row of demand for each day, article, kind and order."""
        return replace(
            self,
            articles=_sorted(self.articles, lambda row: natural_order(row.name)),
            machines=_sorted(self.machines, lambda row: natural_order(row.name)),
            rates=_sorted(self.rates, lambda row: (natural_order(row.machine), natural_order(row.article))),
            changeovers=_sorted(
                self.changeovers,
                lambda row: (
                    natural_order(row.machine),
                    natural_order(row.from_article),
                    natural_order(row.to_article),
                ),
            ),
            demand=None if self.demand is None else _summed(self.demand),
            calendar=_sorted(_without_repeats(self.calendar), _calendar_order) or (),
            furnaces=_sorted(self.furnaces, lambda row: natural_order(row.name)) or (),
            colour_changes=_sorted(
                self.colour_changes, lambda row: (natural_order(row.furnace), row.from_colour, row.to_colour)
            )
            or (),
            demand_in_bottles=_summed(self.demand_in_bottles),
            produced=_sorted(self.produced, lambda row: (row.date, natural_order(row.machine), row.article)) or (),
        )


def row_key(table: str, row: object) -> Hashable:
    """Return what a row is about, whatever the case of its names. Demand and the calendar have no such key."""
    values = (TABLES[table].field(name).value_in(row) for name in TABLES[table].keys)
    return tuple(value.casefold() if isinstance(value, str) else value for value in values)


@lru_cache(maxsize=4096)
def natural_order(name: str) -> tuple[str, str]:
    """Return a sort key that puts IS2 before IS10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name


def _sorted(rows: Iterable[T] | None, key: Callable[[T], Any]) -> tuple[T, ...] | None:
    return None if rows is None else tuple(sorted(rows, key=key))


def _not_replaced(table: str, old: Sequence[Any], new: Sequence[Any]) -> list[Any]:
    if table == "demand":
        return _demand_not_replaced(old, new)
    if table == "calendar":
        return list((Counter(old) - Counter(new)).elements())
    taken = {row_key(table, row) for row in new}
    return [row for row in old if row_key(table, row) not in taken]


def _demand_not_replaced(old: Sequence[Demand], new: Sequence[Demand]) -> list[Demand]:
    """Return the old rows that still hold when new ones are added.

    A numbered order's new line replaces its old one, on whatever date, or that of the same date if it has several. A
    forecast replaces those within its period. An order without a number is one more order, unless it is the same again
    or its table restates several of the stored days.
    """

    def line(row: Demand) -> tuple[str, str]:
        return row.order.casefold(), row.article.casefold()

    def key(row: Demand) -> Hashable:
        if row.order:
            return line(row), row.date if lines[line(row)] > 1 else None
        return row.date, row.article.casefold(), row.kind, row.customer.casefold()

    def is_replaced(row: Demand) -> bool:
        if row.kind == "forecast":
            own = forecasts[row.article.casefold()]
            others = {each.customer for each in own if each.customer != row.customer} if row.customer else set()
            within = (each for each in own if each.date <= row.date and row.last <= each.last)
            return any(not each.customer or each.customer not in others for each in within)
        tonnes = added.get(key(row))
        return tonnes is not None and (bool(row.order) or restates or math.isclose(tonnes, row.demand_t))

    lines = Counter(line(row) for row in old if row.order)
    added, forecasts = defaultdict[Hashable, float](float), defaultdict[str, list[Demand]](list)
    for row in new:
        if row.kind == "forecast":
            forecasts[row.article.casefold()].append(row)
        else:
            added[key(row)] += row.demand_t
    restates = sum(not row.order and key(row) in added for row in old) >= _FEWEST_RESTATED
    return [row for row in old if not is_replaced(row)]


def _without_repeats(calendar: tuple[CalendarRule, ...]) -> list[CalendarRule]:
    """Keep one of equal rows. Those of moulds away and of hours down all stay, as they add up."""
    adding_up = [rule for rule in calendar if rule.rule in _ADDING_UP]
    return [*set(calendar).difference(adding_up), *adding_up]


def _calendar_order(rule: CalendarRule) -> tuple[Any, ...]:
    figure = rule.tonnes or rule.hours or rule.share or 0
    return rule.first, rule.last, natural_order(rule.machine), rule.rule, rule.article, figure, rule.colour


def _summed(demand: Iterable[Demand]) -> tuple[Demand, ...]:
    same: dict[tuple[Any, ...], list[Demand]] = defaultdict(list)
    for row in demand:
        if row.demand_t:
            same[row.date, natural_order(row.article), row.kind, row.order, row.customer, row.last].append(row)
    return tuple(
        Demand(day, name[1], round_off(math.fsum(row.demand_t for row in rows)), kind, order, customer, rows[0].until)
        for (day, name, kind, order, customer, _), rows in sorted(same.items())
    )
