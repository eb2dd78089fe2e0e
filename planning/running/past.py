"""What is known of a running plant's days gone by: the plans that were published, and what planners reported."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from planning.plan import Plan, joined
from planning.plant import CalendarRule, Demand, Furnace, Machine, Plant

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Published:
    """A plan, and the day on which it became the plan of record."""

    plan: Plan
    on: date


@dataclass(frozen=True)
class Count:
    """An article's stock and backlog as a planner reported them, for the opening of day `on`.

    `firm_t` is the part of the backlog that was firm orders by then.
    """

    on: date
    stock_t: float
    backlog_t: float
    firm_t: float = 0.0


@dataclass(frozen=True)
class Past:
    """What is known of the days gone by. Every figure holds at the opening of its date. This is stored as JSON."""

    published: tuple[Published, ...]  # oldest first
    counts: Mapping[str, Count]  # each article's latest count, by its name
    mounted: Mapping[date, tuple[Machine, ...]]  # the machines, each time that they or the furnaces were reported
    rates: Mapping[date, Plant]  # from each date on, the plant whose rates, changeover times and colours apply
    shipped: tuple[Demand, ...] = ()  # past demand that the plant's table no longer lists
    stops: tuple[CalendarRule, ...] = ()  # past stops that the calendar no longer lists
    furnaces: Mapping[date, tuple[Furnace, ...]] = field(default_factory=dict)  # on the dates of `mounted`
    firm: Mapping[date, tuple[Demand, ...]] = field(default_factory=dict)  # from each date on, the known firm orders

    @classmethod
    def opening(cls, plant: Plant, published: tuple[Published, ...]) -> Past:
        """The past of a plant that is just starting: all its figures hold on its start date."""
        start = plant.settings.start_date
        counts = {each.name: Count(start, each.stock_t, each.backlog_t) for each in plant.articles}
        furnaces, firm = {start: plant.furnaces}, {start: firm_orders(plant)}
        return cls(published, counts, {start: plant.machines}, {start: plant}, furnaces=furnaces, firm=firm)

    @property
    def first(self) -> date:
        """The day on which the plant's history begins."""
        return min(self.mounted)

    def has_begun(self, today: date) -> bool:
        """Whether there is anything to roll: a published plan covers the first day, and that day is over."""
        return self.first < today and any(each.plan.start <= self.first <= each.plan.last for each in self.published)


def firm_orders(plant: Plant) -> tuple[Demand, ...]:
    return tuple(order for order in plant.demand if order.kind == "firm")


def in_force(published: Sequence[Published], day: date) -> Published | None:
    """The plan that the plant followed on `day`: the latest one that had been published and had begun by then.

    If that plan had already ended, or there was none, a plan that was published later and covers the day stands in. If
    there is no such plan either, the one that had ended is returned.
    """
    latest = next((each for each in reversed(published) if max(each.on, each.plan.start) <= day), None)
    if latest and day <= latest.plan.last:
        return latest
    return next((each for each in published if each.plan.start <= day <= each.plan.last and day < each.on), latest)


def plan_of_record(published: Sequence[Published], machines: Sequence[Machine], first: date, end: date) -> Plan:
    """The days from `first` to the eve of `end`, each from the plan that is in force on it."""
    records = (in_force(published, first + offset * DAY) for offset in range((end - first).days))
    return joined(first, tuple(each.name for each in machines), [each.plan if each else None for each in records])
