"""Carrying machines and furnaces through the days gone by, and listing what they did on the way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise

import numpy as np

from planning.arrays import LONG_ENOUGH
from planning.plant import Article, CalendarRule, Furnace, Machine, Plant
from planning.running.floor import Floor, follow
from planning.running.past import Past, plan_of_record


@dataclass
class Carried:
    """The machines and furnaces at the opening of a day, and what they did before it."""

    machines: tuple[Machine, ...] = ()
    furnaces: tuple[Furnace, ...] = ()
    made: list[tuple[date, str, float]] = field(default_factory=list)  # each machine-day's article and good tonnes
    unmounted: list[tuple[date, str]] = field(default_factory=list)  # the article that each changeover took off
    waited: list[tuple[date, str]] = field(default_factory=list)  # the machine, for each day that it had to wait


def carry(past: Past, stops: Sequence[CalendarRule], since: date, today: date) -> Carried:
    """Follow the published plans up to `today`, from the last report that is no later than `since`."""
    begin = max((day for day in past.mounted if day <= min(since, today)), default=past.first)
    marks = sorted(day for day in {begin, *past.mounted, *past.rates, today} if begin <= day <= today)
    state = Carried()
    for first, end in pairwise(marks):
        _take_report(state, past, first)
        data = past.rates[max((day for day in past.rates if day <= first), default=min(past.rates))]
        period = _period(data, state, stops, first, end)
        if period.machines:
            _advance(state, follow(period, plan_of_record(past.published, period.machines, first, end)))
    _take_report(state, past, today)
    return state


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
    state.made += [
        (dates[t], articles[grid[m][t]], output[m][t]) for t, m in np.argwhere(production.working.T).tolist()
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
