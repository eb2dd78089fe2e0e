"""The parts found in one clause, read as amounts and dates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby, product
from typing import Any

from planning.plant import ANY, Plant
from planning.problems import InputError, Problem
from planning.scenario import fields
from planning.scenario.changes import Amount, Scope
from planning.scenario.horizon import Horizon

DAYS_BACK = 14

_LISTS = ("machine", "scope", "period")


@dataclass(frozen=True)
class Clause:
    """The parts found in one clause, and what they are read against."""

    parts: dict[str, Any]
    plant: Plant
    horizon: Horizon

    def singly(self) -> Iterator[Clause]:
        """A clause for each machine, article and period that this one lists, and each time that a weekday recurs."""
        listed = [part for part in _LISTS if part in self.parts]
        for values in product(*(self.parts[part] for part in listed)):
            clause = replace(self, parts=self.parts | dict(zip(listed, values, strict=True)))
            yield from clause._recurrences() if "recurring" in self.parts else [clause]

    def _recurrences(self) -> list[Clause]:
        first, last = self.dates()
        days = (first + timedelta(days=offset) for offset in range((last - first).days + 1))
        stretches = [
            list(run) for hit, run in groupby(days, lambda day: day.weekday() in self.parts["recurring"]) if hit
        ]
        if not stretches:
            raise InputError(Problem("change_no_such_weekday", {"first": first, "last": last}))
        return [replace(self, parts=self.parts | {"dates": (run[0], run[-1])}) for run in stretches]

    @property
    def keyword(self) -> Any:
        return self.parts["keyword"]

    @property
    def machine(self) -> str:
        return str(self.parts.get("machine", ANY))

    @property
    def scope(self) -> Scope:
        scope: Scope = self.parts.get("scope") or Scope(self.parts.get("article", ""))
        return scope

    @property
    def is_dated(self) -> bool:
        return "period" in self.parts or "duration" in self.parts

    def amount(self, unit: fields.Unit) -> Amount:
        weight = next((each.weight_g for each in self.plant.articles if each.name == self.scope.article), None)
        amount: Amount = self.parts["amount"].amount(
            unit, self.horizon.language, self.parts.get("direction", 0), weight
        )
        return amount

    def tonnes(self) -> float:
        """A plain weight, as an order has."""
        amount = self.amount("tonnes")
        if amount.how == "percent" or amount.value <= 0:
            raise InputError(Problem("change_order_tonnes", value=self.parts["amount"].shown))
        return amount.value

    def coming_dates(self) -> tuple[date, date]:
        """Demand before the horizon has been shipped, and stays as it was."""
        first, last = self.dates()
        return max(first, self.horizon.first), last

    def dates(self) -> tuple[date, date]:
        """Without any, the horizon. On a running plant, a stop may be reported after the event."""
        if settled := self.parts.get("dates"):
            return settled[0], settled[1]
        horizon, period, days = self.horizon, self.parts.get("period"), self.parts.get("duration")
        if self.keyword == "down" and horizon.later and self.plant.commitment:
            horizon = replace(horizon, days_back=DAYS_BACK)
        first, last = horizon.dates(period) if period else (horizon.now if days else horizon.first, horizon.last)
        if not days:
            return first, last
        length = timedelta(days=days - 1)
        if period and period.first is None:
            return last - length, last
        if period and period.last and last not in (first, first + length):
            raise InputError(Problem("change_two_lengths", {"days": days}, value=period.shown))
        return first, first + length
