"""What changes do to the calendar."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby, pairwise

from planning.changes import Booking, FurnaceChange, Release
from planning.plant import ANY, CalendarRule, Plant
from planning.problems import InputError, Problem
from planning.scenario.furnace_effects import furnace_named
from planning.scenario.ranges import within_range
from planning.validation.output import above_usual_efficiency

_DAY = timedelta(days=1)


def book(plant: Plant, change: Booking) -> Plant:
    machine = change.machine or ANY
    rule = CalendarRule(change.first, change.last, machine, change.rule, change.article, colour=change.colour)
    rule = replace(rule, hours=change.hours, share=change.share)
    if change.rule == "mould_away":
        if next(each.mould_sets for each in plant.articles if each.name == change.article) is None:
            raise InputError(Problem("change_moulds_not_counted", value=change.article))
        return replace(plant, calendar=(*plant.calendar, rule))
    if change.rule == "pin":
        _require_rate(plant, rule)
    elif change.rule == "colour":
        _require_colour(plant, rule)
    elif rule.share and (problem := above_usual_efficiency(rule, plant.machines_named(machine), plant.rates)):
        raise InputError(problem)
    replaced = change.article if change.rule == "bar" else ""
    calendar = (*_calendar_without(plant, change.rule, machine, change.first, change.last, replaced), rule)
    # An equal row says it all, unless the figures of other rows count beside its own.
    is_alone = change.rule not in ("hours_down", "efficiency") or Counter(calendar) == Counter(plant.calendar)
    return plant if is_alone and rule in plant.calendar else replace(plant, calendar=calendar)


def release(plant: Plant, change: Release) -> Plant:
    machine, last, value = change.machine or ANY, change.last or date.max, change.article or change.colour
    lifted = plant
    for kind in ("down", "hours_down") if change.rule == "down" else (change.rule,):
        lifted = replace(lifted, calendar=tuple(_calendar_without(lifted, kind, machine, change.first, last, value)))
    if lifted.calendar == plant.calendar:
        has_colours = any(rule.rule == "colour" for rule in plant.calendar)
        raise InputError(Problem("change_nothing_to_lift", {"rule": change.rule, "has_colours": has_colours}))
    return lifted


def stops_of(plant: Plant, name: str) -> list[tuple[date, date]]:
    """List the first and last day of each unbroken stretch on which a machine, or all those of a furnace, are down."""
    rows = [(rule, plant.machines_named(rule.machine)) for rule in plant.calendar if rule.rule == "down"]
    if not (machines := set(plant.machines_named(name))):
        return []
    edges = sorted({day for rule, _ in rows for day in (rule.first, rule.last + _DAY)})
    stops: list[tuple[date, date]] = []
    for first, end in pairwise(edges):
        if machines <= {machine for rule, down in rows if rule.first <= first <= rule.last for machine in down}:
            carries_on = stops and stops[-1][1] + _DAY == first
            stops.append((stops.pop()[0] if carries_on else first, end - _DAY))
    return stops


def change_capacity(plant: Plant, change: FurnaceChange) -> Plant:
    """Change a furnace's capacity on some days, starting from what it is on each of them."""
    furnace = furnace_named(plant, change.furnace)
    name = furnace.name or ANY
    rows = [
        rule
        for rule in plant.calendar
        if rule.rule == "furnace" and furnace.name in _subjects(plant, rule.rule, rule.machine)
    ]

    def capacity(day: date) -> float:
        own = (rule.tonnes or 0.0 for rule in rows if rule.first <= day <= rule.last)
        tonnes = change.amount.of(min(own, default=furnace.capacity_t_per_day))
        # Unlike the nominal capacity, it may be 0.
        return tonnes and within_range("furnace_t_per_day", tonnes, furnace.name)

    rules = list(_calendar_without(plant, "furnace", name, change.first, change.last))
    period = (change.first + offset * _DAY for offset in range((change.last - change.first).days + 1))
    for tonnes, alike in groupby(period, capacity):
        days = list(alike)
        rules.append(CalendarRule(days[0], days[-1], name, "furnace", tonnes=tonnes))
    return replace(plant, calendar=tuple(rules))


def _require_rate(plant: Plant, pin: CalendarRule) -> None:
    able = [rate.machine for rate in plant.rates if rate.article == pin.article]
    for machine in plant.machines_named(pin.machine):
        if machine not in able:
            raise InputError(Problem("change_no_rate", {"machine": machine, "able": able}, value=pin.article))


def _require_colour(plant: Plant, rule: CalendarRule) -> None:
    """Refuse a colour that a furnace does not open with, and in which none of its machines can make anything."""
    articles = {article.name for article in plant.articles if article.colour == rule.colour}
    makers = {rate.machine for rate in plant.rates if rate.article in articles}
    able = [each.name for each in plant.all_furnaces if makers.intersection(plant.machines_named(each.name or ANY))]
    able += [each.name for each in plant.furnaces if each.colour == rule.colour and each.name not in able]
    for furnace in _subjects(plant, rule.rule, rule.machine):
        if furnace not in able:
            raise InputError(Problem("change_colour_not_made", {"furnace": furnace, "able": able}, value=rule.colour))


def _subjects(plant: Plant, kind: str, name: str) -> tuple[str, ...]:
    """List what a rule of that kind binds when it is given this name: furnaces or machines, or the whole site."""
    if kind == "mould_away":
        return (ANY,)
    machines = plant.machines_named(name)
    if kind not in ("furnace", "colour"):
        return machines
    if len(plant.furnaces) < 2:
        return (plant.all_furnaces[0].name,)
    return tuple(dict.fromkeys(machine.furnace for machine in plant.machines if machine.name in machines))


def _calendar_without(
    plant: Plant, kind: str, name: str, first: date, last: date, value: str = ""
) -> Iterator[CalendarRule]:
    """Yield the calendar with one kind of rule taken off a machine or a furnace for a period.

    A rule that reaches further is cut, so that its other days, machines and furnaces keep it. With a `value`, only the
    rules about that article or colour are taken off.
    """
    freed = set(_subjects(plant, kind, name))
    for rule in plant.calendar:
        fits = (
            rule.rule == kind and value in ("", rule.article, rule.colour) and first <= rule.last and rule.first <= last
        )
        bound = _subjects(plant, kind, rule.machine) if fits else ()
        if freed.isdisjoint(bound):
            yield rule
            continue
        if rule.first < first:
            yield replace(rule, last=first - _DAY)
        shared = replace(rule, first=max(first, rule.first), last=min(last, rule.last))
        yield from (replace(shared, machine=other) for other in bound if other not in freed)
        if last < rule.last:
            yield replace(rule, first=last + _DAY)
