"""How much stock was held back for firm orders on a past day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import accumulate

from planning.plant import Demand, Plant
from planning.running.carry import carry
from planning.running.past import DAY, Past


class Foresight:
    """What the published plans were expected to make, by what was known on each day.

    A breakdown or a replan that came later must not call back glass that had already left.
    """

    def __init__(self, plant: Plant, past: Past) -> None:
        self._past, self._calendar = past, past.stops + plant.calendar
        self._news = {*past.rates, *(each.on for each in past.published), *(on for on, _ in past.stops_entered)}
        self._made: dict[date, list[tuple[date, str, float]]] = {}

    def needed(self, firm: Sequence[Demand], day: date) -> float:
        """The stock that one article's firm orders after `day` need at its close, beyond the output by their dates."""
        if not (later := [(row.date, row.demand_t) for row in firm if row.date > day]):
            return 0.0
        known = max((on for on in self._news if on <= day), default=day)
        if known not in self._made:
            self._made[known] = self._expected(known)
        made = [(on, -tonnes) for on, article, tonnes in self._made[known] if on > day and article == firm[0].article]
        return max(accumulate((tonnes for _, tonnes in sorted([*later, *made])), initial=0.0))

    def _expected(self, day: date) -> list[tuple[date, str, float]]:
        past = self._past
        published = tuple(each for each in past.published if each.on <= day)
        if not published or (last := published[-1].plan.last) <= day:
            return []
        unknown = {rule for on, rule in past.stops_entered if on > day}
        rates = {on: data for on, data in past.rates.items() if on <= max(day, min(past.rates))}
        calendar = [rule for rule in self._calendar if rule not in unknown]
        since = max(day, past.first)
        return carry(replace(past, published=published, rates=rates), calendar, (), since, last + DAY).made
