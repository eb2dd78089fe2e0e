"""Carrying machines and furnaces through the days gone by, and listing what they did on the way."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planning.arrays import LONG_ENOUGH, TOLERANCE_T
from planning.changes import STOP_RULES
from planning.plant import Article, CalendarRule, Furnace, Machine, Plant, Produced
from planning.rules.production import Production
from planning.running.floor import Floor, follow
from planning.running.past import DAY, Past, in_force, plan_of_record

Reports = Mapping[tuple[date, str], Mapping[str, float]]
"""By day and machine, the good tonnes of each article that it really made."""


class AssumedDay(NamedTuple):
    """What a machine did on a day if it followed the published plan."""

    date: date
    machine: str
    article: str
    good_t: float
    working: bool  # neither down nor idle
    steady: bool  # a whole day at its rate, with no changeover, colour change or stop
    changing_to: str = ""  # the colour that its furnace is changing to


@dataclass
class Carried:
    """The machines and furnaces at the opening of a day, and what they did before it."""

    machines: tuple[Machine, ...] = ()
    furnaces: tuple[Furnace, ...] = ()
    assumed: list[AssumedDay] = field(default_factory=list)
    made: list[tuple[date, str, float]] = field(default_factory=list)  # article and good tonnes, reported or assumed
    unmounted: list[tuple[date, str]] = field(default_factory=list)  # the article that each changeover took off
    waited: list[tuple[date, str]] = field(default_factory=list)  # the machine, for each day that it had to wait
    # Each stretch of days as the plan had it run, and the machines at its close, which a report may have corrected.
    periods: list[tuple[Production, tuple[Machine, ...]]] = field(default_factory=list)


def carry(
    past: Past, calendar: Sequence[CalendarRule], produced: Sequence[Produced], since: date, today: date
) -> Carried:
    """Follow the published plans up to `today`, from the last report of the machines that is no later than `since`.

    What was really produced replaces the plan's output on those machine-days.
    """
    begin = max((day for day in past.mounted if day <= min(since, today)), default=past.first)
    stops = [rule for rule in calendar if rule.rule in STOP_RULES]
    reports = reports_of(each for each in produced if begin <= each.date < today)
    off_plan = {day for (day, machine), made in reports.items() if _is_off_plan(past, day, machine, made)}
    marks = {begin, *past.mounted, *past.rates, *off_plan, *(day + DAY for day in off_plan), today}
    state = Carried()
    for first, end in pairwise(sorted(day for day in marks if begin <= day <= today)):
        _take_report(state, past, first)
        data = past.rates[max((day for day in past.rates if day <= first), default=min(past.rates))]
        period = _period(data, state, stops, first, end)
        if period.machines:
            floor = follow(period, plan_of_record(past.published, period.machines, first, end))
            _advance(state, floor)
            if first in off_plan:
                _remount(state, period, reports)
            state.periods.append((floor.production, state.machines))
    _take_report(state, past, today)
    unreported = (each for each in state.assumed if each.working and (each.date, each.machine) not in reports)
    state.made = [(each.date, each.article, each.good_t) for each in unreported]
    state.made += [(day, article, tonnes) for (day, _), made in reports.items() for article, tonnes in made.items()]
    return state


def reports_of(produced: Iterable[Produced]) -> Reports:
    reports: dict[tuple[date, str], dict[str, float]] = defaultdict(dict)
    for row in produced:
        made = reports[row.date, row.machine]
        made[row.article] = made.get(row.article, 0.0) + row.good_t
    return dict(reports)


def furnaces_in_state(plant: Plant, states: Sequence[Furnace]) -> tuple[Furnace, ...]:
    """The plant's furnaces with the colours and campaigns of `states`, as far as the plant still knows those colours.

    A plant that has colours and lists no furnaces gets a nameless one, to hold that state.
    """
    colours = {each.colour for each in plant.articles} | {each.colour for each in plant.furnaces if each.colour}
    if len(states) == len(plant.all_furnaces) == 1:  # it may have been given a name since
        states = [replace(states[0], name=plant.all_furnaces[0].name)]
    known = {each.name: each for each in states if not each.colour or each.colour in colours}

    def carried(furnace: Furnace) -> Furnace:
        state = known.get(furnace.name, furnace)
        return replace(furnace, colour=state.colour, days_running=state.days_running, changing_days=state.changing_days)

    return tuple(map(carried, plant.all_furnaces)) if plant.furnaces or any(colours) else ()


def _is_off_plan(past: Past, day: date, machine: str, made: Mapping[str, float]) -> bool:
    record = in_force(past.published, day)
    planned = record.plan.article_on(machine, day) if record else None
    return any(tonnes and article != planned for article, tonnes in made.items())


def _remount(state: Carried, period: Plant, reports: Reports) -> None:
    """At the close of a one-day period, leave on each machine the article that its output shows it to have.

    Of two articles, that is the one that it did not open with. One of another colour than expected is left to a report
    of the machines, as it would say something of the whole furnace.
    """
    day, colours = period.settings.start_date, {each.name: each.colour for each in period.articles}
    closing = {each.name: each for each in state.machines}
    for opening in period.machines:
        made = {name: tonnes for name, tonnes in reports.get((day, opening.name), {}).items() if tonnes}
        new, expected = made.keys() - {opening.article}, closing[opening.name].article
        article = max(sorted(new), key=made.__getitem__, default=opening.article)
        if not made or expected in (*new, article) or colours.get(article) != colours[expected]:
            continue
        if expected != opening.article:
            state.unmounted.remove((day, opening.article))
        if new:
            state.unmounted.append((day, opening.article))
        age = 1 if new else None if opening.days_running is None else opening.days_running + 1
        closing[opening.name] = replace(opening, article=article, days_running=age, days_idle=0, lost_h=0.0)
    state.machines = tuple(closing.values())


def _take_report(state: Carried, past: Past, day: date) -> None:
    if day in past.mounted:
        state.machines, state.furnaces = past.mounted[day], past.furnaces.get(day, ())


def _period(data: Plant, state: Carried, stops: Sequence[CalendarRule], first: date, end: date) -> Plant:
    """The plant of `data` from `first` to the eve of `end`, as it opens in `state`.

    A machine that `data` does not list is left out. One that has an article unknown to it keeps that, without a rate.
    """
    fed_by = {each.name: each.furnace for each in data.machines}
    machines = tuple(replace(each, furnace=fed_by[each.name]) for each in state.machines if each.name in fed_by)
    names, unknown = {each.name for each in machines}, {each.article for each in machines}
    unknown -= {each.name for each in data.articles}
    return replace(
        data.with_settings(start_date=first, days=(end - first).days, lookahead_days=0),
        articles=(*data.articles, *(Article(name, colour=data.articles[0].colour) for name in sorted(unknown))),
        machines=machines,
        rates=tuple(rate for rate in data.rates if rate.machine in names),
        furnaces=furnaces_in_state(data, state.furnaces),
        calendar=tuple(stops),
        demand=(),
        commitment=None,
    )


def _advance(state: Carried, floor: Floor) -> None:
    """Move `state` to the close of the floor's days."""
    production, plant = floor.production, floor.production.plant
    dates, articles = plant.dates, plant.arrays.articles
    grid, before, output = production.grid.tolist(), production.before.tolist(), production.output.tolist()
    rate = np.take_along_axis(plant.arrays.good, production.grid, axis=1)
    steady = ((production.output > np.maximum(rate - TOLERANCE_T, 0)) & ~production.changeovers).tolist()
    working, campaigns = production.working.tolist(), production.campaigns
    colours = np.where(campaigns.changing, np.array(plant.arrays.colours)[campaigns.colour], "")
    changing = colours[plant.arrays.furnace_of].tolist()
    state.assumed += [
        AssumedDay(day, machine.name, articles[grid[m][t]], output[m][t], working[m][t], steady[m][t], changing[m][t])
        for t, day in enumerate(dates)
        for m, machine in enumerate(plant.machines)
    ]
    state.unmounted += [(dates[t], articles[before[m][t]]) for t, m in np.argwhere(production.changeovers.T).tolist()]
    state.waited += [(dates[t], plant.machines[m].name) for t, m in np.argwhere(floor.waiting.T).tolist()]
    closing = {each.name: _closing_machine(floor, m) for m, each in enumerate(plant.machines)}
    state.machines = tuple(closing.get(each.name, each) for each in state.machines)
    state.furnaces = tuple(_closing_furnace(floor, f) for f in range(len(plant.furnaces)))


def _closing_machine(floor: Floor, m: int) -> Machine:
    production, plant = floor.production, floor.production.plant
    machine, days = plant.machines[m], plant.settings.days
    age = None if machine.days_running is None else machine.days_running + days
    if production.changeovers[m].any():
        age = days - int(np.flatnonzero(production.changeovers[m])[-1])
    return replace(
        machine,
        article=plant.arrays.articles[production.grid[m, -1]],
        days_running=age,
        days_idle=int(floor.days_idle[m]),
        lost_h=round(24 * float(production.loss_left[m, -1]), 9),
    )


def _closing_furnace(floor: Floor, f: int) -> Furnace:
    campaigns, plant = floor.production.campaigns, floor.production.plant
    age = int(campaigns.age[f, -1])
    return replace(
        plant.furnaces[f],
        colour=plant.arrays.colours[campaigns.colour[f, -1]],
        days_running=age if 0 <= age < LONG_ENOUGH else None,
        changing_days=max(-age, 0),
    )
