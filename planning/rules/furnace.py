"""A furnace's machines together pull no more than it can melt that day."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planning.arrays import TOLERANCE_T
from planning.changes import Change, FurnaceChange, FurnaceColumnChange, SettingChange
from planning.plant import ANY, Plant
from planning.rules.base import NO_LIMIT_T, Choices, RelaxableConstraint, Violation, enough_tonnes, least_of
from planning.rules.calendar_rows import in_calendar, periods, without_rows
from planning.rules.mip_model import MipModel
from planning.rules.production import Production

_SETTING, _COLUMN = "furnace_t_per_day", "capacity_t_per_day"


class FurnaceCapacity(RelaxableConstraint):
    """The capacity is the furnace's nominal one, or that of the calendar's `furnace` rows on their days."""

    name = "furnace"
    effort = 3

    def violations(self, production: Production) -> Iterator[Violation]:
        data = production.plant.arrays
        for name, pull, capacity in zip(data.furnaces, production.furnace_pull, data.capacity, strict=True):
            yield from (replace(each, furnace=name) for each in self.on_days_over(production, pull, capacity))

    def add_rows(self, model: MipModel) -> None:
        """(3.12) Σ_m,i pull[m,i] · works[m,i,t] ≤ capacity[f,t], over the furnace's machines

        A repair raises all of a furnace's days that have the same capacity together.
        """
        for f, t in np.argwhere(model.data.feeds @ ~model.data.down).tolist():
            capacity = float(model.data.capacity[f, t])
            extra = model.slack(self.name, (f, capacity), most=None)
            model.require(self.name, (t, f), model.pull(f, t) <= capacity + TOLERANCE_T + extra)

    def cannot_be_kept(self, plant: Plant, choices: Choices) -> bool:
        data = plant.arrays
        return bool((data.feeds @ least_of(data.pull, choices) > data.capacity + 2 * TOLERANCE_T).any())

    def can_bind(self, plant: Plant) -> bool:
        data = plant.arrays
        return bool((data.feeds @ data.pull.max(axis=1) > data.capacity.min(axis=1)).any())

    def lifted(self, plant: Plant) -> Plant:
        furnaces = tuple(replace(each, capacity_t_per_day=NO_LIMIT_T) for each in plant.furnaces)
        plant = replace(without_rows(plant, self.name), furnaces=furnaces)
        # Pull variation is priced on the furnace's capacity, so it would become absurdly dear.
        return plant.with_settings(furnace_t_per_day=NO_LIMIT_T, pull_step_loss=0)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        for name in dict.fromkeys(each.furnace for each in violations):
            pulls = {each.date: each.amount for each in violations if each.furnace == name}
            machines = plant.machines_named(name or ANY)
            by_calendar = [day for day in pulls if any(in_calendar(plant, self.name, each, day) for each in machines)]
            if nominal := [pull for day, pull in pulls.items() if day not in by_calendar]:
                enough = enough_tonnes(max(nominal))
                yield FurnaceColumnChange(_COLUMN, name, enough) if name else SettingChange(_SETTING, enough)
            for first, last in periods(by_calendar):
                highest = max(pull for day, pull in pulls.items() if first <= day <= last)
                yield FurnaceChange(enough_tonnes(highest), first, last, furnace=name)

    def is_repaired_by(self, change: Change) -> bool:
        is_nominal = isinstance(change, SettingChange | FurnaceColumnChange) and change.field in (_SETTING, _COLUMN)
        return is_nominal or isinstance(change, FurnaceChange)
