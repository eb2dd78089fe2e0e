"""Changes to a plant's calendar. Rules are cut around a period, so their other days and machines keep them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby

from planning.plant import ANY, CalendarRule, Plant
from planning.problems import InputError, Problem
from planning.scenario.changes import Booking, FurnaceChange, Release
from planning.scenario.fields import within_range

_DAY = timedelta(days=1)


def book(plant: Plant, change: Booking) -> Plant:
    if change.rule == "pin":
        able = [rate.machine for rate in plant.rates if rate.article == change.article]
        for machine in plant.machines:
            if change.machine in (ANY, machine.name) and machine.name not in able:
                details = {"machine": machine.name, "able": able}
                raise InputError(Problem("change_no_rate", details, value=change.article))
    rule = CalendarRule(change.first, change.last, change.machine, change.rule, change.article)
    if rule in plant.calendar:
        return plant
    return replace(plant, calendar=(*_without(plant, change.rule, change.machine, change.first, change.last), rule))


def release(plant: Plant, change: Release) -> Plant:
    kept = tuple(_without(plant, change.rule, change.machine, change.first, change.last or date.max, change.article))
    if kept == plant.calendar:
        raise InputError(Problem("change_nothing_to_lift", {"rule": change.rule}))
    return replace(plant, calendar=kept)


def change_furnace(plant: Plant, change: FurnaceChange) -> Plant:
    def capacity(day: date) -> float:
        own = (
            rule.tonnes or 0.0 for rule in plant.calendar if rule.rule == "furnace" and rule.first <= day <= rule.last
        )
        tonnes = change.amount.of(min(own, default=plant.settings.furnace_t_per_day))
        return tonnes and within_range("furnace_t_per_day", tonnes)  # the furnace may stand still for some days

    rules = list(_without(plant, "furnace", ANY, change.first, change.last))
    period = (change.first + offset * _DAY for offset in range((change.last - change.first).days + 1))
    for tonnes, alike in groupby(period, capacity):
        days = list(alike)
        rules.append(CalendarRule(days[0], days[-1], ANY, "furnace", tonnes=tonnes))
    return replace(plant, calendar=tuple(rules))


def _without(
    plant: Plant, kind: str, machine: str, first: date, last: date, article: str = ""
) -> Iterator[CalendarRule]:
    for rule in plant.calendar:
        same = (
            rule.rule == kind and article in ("", rule.article) and (machine == ANY or rule.machine in (ANY, machine))
        )
        if not same or rule.last < first or last < rule.first:
            yield rule
            continue
        if rule.first < first:
            yield replace(rule, last=first - _DAY)
        if rule.machine == ANY != machine:
            shared = replace(rule, first=max(first, rule.first), last=min(last, rule.last))
            yield from (replace(shared, machine=other.name) for other in plant.machines if other.name != machine)
        if last < rule.last:
            yield replace(rule, first=last + _DAY)
