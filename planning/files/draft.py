"""A plant that may still lack tables, because they can arrive over several uploads."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Any, Literal, TypeVar

from planning.fields import REQUIRED_TABLES
from planning.plant import (
    Article,
    CalendarRule,
    ChangeoverRule,
    ColourChangeRule,
    Demand,
    Furnace,
    Machine,
    Plant,
    Rate,
    Settings,
)
from planning.vocabulary.numbers import round_off

T = TypeVar("T")

_FIELDS = {"plant": ("settings",), "rates": ("rates", "rates_in_bottles"), "demand": ("demand", "demand_in_bottles")}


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

    @classmethod
    def of(cls, plant: Plant) -> Draft:
        rows = plant.articles, plant.machines, plant.rates, plant.changeovers, plant.demand, plant.calendar
        return cls(plant.settings, *rows, furnaces=plant.furnaces, colour_changes=plant.colour_changes)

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
        return Plant(self.settings, *rows, self.calendar, furnaces=self.furnaces, colour_changes=self.colour_changes)

    def ordered(self) -> Draft:
        """Return the same data in a fixed order, with one row of demand for each day, article and kind."""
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
        )


@lru_cache(maxsize=4096)
def natural_order(name: str) -> tuple[str, str]:
    """Return a sort key that puts IS2 before IS10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name


def _sorted(rows: Iterable[T] | None, key: Callable[[T], Any]) -> tuple[T, ...] | None:
    return None if rows is None else tuple(sorted(rows, key=key))


def _without_repeats(calendar: tuple[CalendarRule, ...]) -> list[CalendarRule]:
    """Keep one of equal rows. Those of moulds away all stay, as each takes one more set."""
    moulds = [rule for rule in calendar if rule.rule == "mould_away"]
    return [*set(calendar).difference(moulds), *moulds]


def _calendar_order(rule: CalendarRule) -> tuple[Any, ...]:
    return rule.first, rule.last, natural_order(rule.machine), rule.rule, rule.article, rule.tonnes or 0, rule.colour


def _summed(demand: Iterable[Demand]) -> tuple[Demand, ...]:
    orders: dict[tuple[date, tuple[str, str], Literal["order", "firm"]], list[float]] = defaultdict(list)
    for row in demand:
        if row.demand_t:
            orders[row.date, natural_order(row.article), row.kind].append(row.demand_t)
    return tuple(
        Demand(day, name[1], round_off(math.fsum(orders[day, name, kind])), kind) for day, name, kind in sorted(orders)
    )
