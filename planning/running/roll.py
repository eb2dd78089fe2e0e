"""Rolling a plant forward: its stock and machines on a later day, on the assumption that the published plans were run.

The stored plant is never changed. Each day's figures are worked out afresh from it and from its `Past`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from planning.forecast import forecast_of
from planning.plan import Plan
from planning.plant import ANY, Article, CalendarRule, Commitment, Demand, Machine, Plant

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Published:
    """A plan, and the day on which it became the plan of record."""

    plan: Plan
    on: date


@dataclass(frozen=True)
class Count:
    """An article's stock and backlog as a planner reported them, for the opening of day `on`."""

    on: date
    stock_t: float
    backlog_t: float


@dataclass(frozen=True)
class Past:
    """What is known of the days gone by. Every figure holds at the opening of its date. This is stored as JSON."""

    published: tuple[Published, ...]  # oldest first
    counts: Mapping[str, Count]  # each article's latest count, by its name
    mounted: Mapping[date, tuple[Machine, ...]]  # the machines, each time that they were reported
    rates: Mapping[date, Plant]  # from each date on, the plant whose rates and changeover times apply
    shipped: tuple[Demand, ...] = ()  # past demand that the plant's table no longer lists
    stops: tuple[CalendarRule, ...] = ()  # past stops that the calendar no longer lists

    @classmethod
    def opening(cls, plant: Plant, published: tuple[Published, ...]) -> Past:
        """The past of a plant that is just starting: all its figures hold on its start date."""
        start = plant.settings.start_date
        counts = {each.name: Count(start, each.stock_t, each.backlog_t) for each in plant.articles}
        return cls(published, counts, {start: plant.machines}, {start: plant})

    @property
    def first(self) -> date:
        """The day on which the plant's history begins."""
        return min(self.mounted)

    def has_begun(self, today: date) -> bool:
        """Whether there is anything to roll: a published plan covers the first day, and that day is over."""
        return self.first < today and any(each.plan.start <= self.first <= each.plan.last for each in self.published)


def in_force(published: Sequence[Published], day: date) -> Published | None:
    """The plan that the plant followed on `day`: the latest one that had been published and had begun by then.

    If that plan had already ended, or there was none, a plan that was published later and covers the day stands in. If
    there is no such plan either, the one that had ended is returned.
    """
    latest = next((each for each in reversed(published) if max(each.on, each.plan.start) <= day), None)
    if latest and day <= latest.plan.last:
        return latest
    return next((each for each in published if each.plan.start <= day <= each.plan.last and day < each.on), latest)


def roll(plant: Plant, past: Past, today: date) -> Plant:
    """The plant as of the opening of `today`, with a horizon as long as before.

    An article's stock is moved only by the output and demand since its own latest count, so nothing is counted twice.
    """
    names = {ANY, *(machine.name for machine in plant.machines)}
    calendar = past.stops + plant.calendar
    machines, made = _produce(past, calendar, today)
    sold = [(order.date, order.article, -order.demand_t) for order in past.shipped + plant.demand]
    moves: dict[str, float] = {}
    for day, name, tonnes in made + sold:
        if name in past.counts and past.counts[name].on <= day < today:
            moves[name] = moves.get(name, 0.0) + tonnes

    can_make = {(rate.machine, rate.article) for rate in plant.rates}
    projected = {machine.name: machine for machine in machines if (machine.name, machine.article) in can_make}
    with_past_orders = replace(plant.with_settings(start_date=today), demand=past.shipped + plant.demand)
    return replace(
        plant.with_settings(start_date=today),
        articles=tuple(_moved(each, past.counts[each.name], moves.get(each.name)) for each in plant.articles),
        machines=tuple(projected.get(machine.name, machine) for machine in plant.machines),
        demand=tuple(order for order in plant.demand if order.date >= today),
        # The orders that have just been dropped are often most of what there is to estimate from.
        forecast=forecast_of(with_past_orders) if plant.settings.lookahead_days else None,
        # Yesterday's rows stay, so that the alerts can tell when a machine restarts today and changes the pull.
        calendar=tuple(rule for rule in calendar if rule.last >= today - DAY and rule.machine in names),
    )


def committed(plant: Plant, published: Sequence[Published], today: date) -> Plant:
    """The plant with a `Commitment` to the published plans. Frozen days count from `today`, not from its start."""
    start, names = plant.settings.start_date, tuple(machine.name for machine in plant.machines)
    end = max((each.plan.last + DAY for each in published), default=start)
    days = []
    for day in _days(start, end):
        record = in_force(published, day)
        days.append([(record.plan.article_on(name, day) if record else None) or "" for name in names])
    while days and not any(days[-1]):
        days.pop()
    if not days:
        return plant
    frozen = max(plant.settings.frozen_days - max((start - today).days, 0), 0)
    return replace(plant, commitment=Commitment(Plan(start, names, tuple(zip(*days, strict=True))), frozen))


def followed(plant: Plant, plan: Plan | None) -> Plan:
    """What the machines will have over the horizon if `plan` is left to run, by the same rules as `roll`."""
    machines, days = plant.machines, []
    for day in plant.dates:
        machines = tuple(_step(machine, day, plan, plant, plant.calendar) for machine in machines)
        days.append([machine.article for machine in machines])
    return Plan(plant.settings.start_date, plant.arrays.machines, tuple(zip(*days, strict=True)))


def _produce(
    past: Past, calendar: Sequence[CalendarRule], today: date
) -> tuple[tuple[Machine, ...], list[tuple[date, str, float]]]:
    """The machines at the opening of `today`, and the good tonnes of each machine-day before it."""
    machines: tuple[Machine, ...] = ()
    data, made = past.rates[min(past.rates)], []
    for day in _days(past.first, today):
        data, before = past.rates.get(day, data), past.mounted.get(day, machines)
        record = in_force(past.published, day)
        machines = tuple(_step(machine, day, record.plan if record else None, data, calendar) for machine in before)
        made += [
            (day, new.article, _output(data, old, new.article))
            for old, new in zip(before, machines, strict=True)
            if not _is_down(calendar, new.name, day)
        ]
    return past.mounted.get(today, machines), made


def _days(first: date, end: date) -> list[date]:
    return [first + offset * DAY for offset in range((end - first).days)]


def _is_down(calendar: Sequence[CalendarRule], machine: str, day: date) -> bool:
    return any(
        each.rule == "down" and each.machine in (machine, ANY) and each.first <= day <= each.last for each in calendar
    )


def _step(machine: Machine, day: date, plan: Plan | None, data: Plant, calendar: Sequence[CalendarRule]) -> Machine:
    """The machine at the day's close. It never idles: it keeps its article unless it can change to the plan's."""
    wanted = plan and plan.article_on(machine.name, day)
    stopped = _is_down(calendar, machine.name, day)
    if wanted and wanted != machine.article and not stopped and _can_make(data, machine.name, wanted):
        return Machine(machine.name, wanted, 1)
    return machine if machine.days_running is None else replace(machine, days_running=machine.days_running + 1)


def _can_make(plant: Plant, machine: str, article: str) -> bool:
    data = plant.arrays
    known = machine in data.machines and article in data.article_index
    return known and bool(data.can_make[data.machines.index(machine), data.article_index[article]])


def _output(plant: Plant, before: Machine, article: str) -> float:
    """The good tonnes of a day of `article`, on a machine that stood as `before` when the day opened."""
    if not _can_make(plant, before.name, article):
        return 0.0
    data = plant.arrays
    m, j = data.machines.index(before.name), data.article_index[article]
    return float((1 - data.loss[m, data.article_index.get(before.article, j), j]) * data.good[m, j])


def _moved(article: Article, count: Count, tonnes: float | None) -> Article:
    """The article with its counted stock moved by `tonnes`. With `None`, stock and backlog stay as counted."""
    if tonnes is None:
        return replace(article, stock_t=count.stock_t, backlog_t=count.backlog_t)
    net = round(count.stock_t - count.backlog_t + tonnes, 9)  # so that a float's -1e-14 is not a backlog
    return replace(article, stock_t=max(0.0, net), backlog_t=max(0.0, -net))
