"""What the rules that come from the calendar table have in common."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby
from typing import ClassVar

from planning.changes import Change, MachineRule, Release
from planning.plant import Plant
from planning.rules.base import RelaxableConstraint, Violation


class CalendarConstraint(RelaxableConstraint):
    """A constraint that the calendar puts on some of a machine's days. It is repaired by releasing those days."""

    name: ClassVar[MachineRule]

    def lifted(self, plant: Plant) -> Plant:
        return without_rows(plant, self.name)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        for machine in dict.fromkeys(each.machine for each in violations):
            days = [each.date for each in violations if each.machine == machine]
            booked = [day for day in days if in_calendar(plant, self.name, machine, day)]
            yield from (Release(self.name, machine, first, last) for first, last in periods(booked))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, Release) and change.rule == self.name


def without_rows(plant: Plant, rule: str) -> Plant:
    """The plant without the calendar's rows of that rule."""
    return replace(plant, calendar=tuple(row for row in plant.calendar if row.rule != rule))


def in_calendar(plant: Plant, rule: str, machine: str, day: date) -> bool:
    """Whether the calendar has a row of that rule on `day` for `machine`, by its own name, its furnace's or `*`."""
    rows = (row for row in plant.calendar if row.rule == rule and row.first <= day <= row.last)
    return any(machine in plant.machines_named(row.machine) for row in rows)


def periods(days: Iterable[date]) -> Iterator[tuple[date, date]]:
    """The first and last day of each unbroken stretch in `days`, which are in order."""
    for _, stretch in groupby(enumerate(days), lambda each: each[1] - timedelta(days=each[0])):
        dates = [day for _, day in stretch]
        yield dates[0], dates[-1]
