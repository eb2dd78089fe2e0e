"""The machines together pull no more than the furnace can melt that day."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from planning.arrays import TOLERANCE_T
from planning.changes import Change, FurnaceChange, SettingChange
from planning.plant import ANY, Plant
from planning.rules.base import NO_LIMIT_T, Choices, RelaxableConstraint, Violation, enough_tonnes
from planning.rules.calendar_rows import in_calendar, periods, without_rows
from planning.rules.mip_model import MipModel
from planning.rules.production import Production


class FurnaceCapacity(RelaxableConstraint):
    """The capacity is `furnace_t_per_day`, or that of the calendar's `furnace` rows on their days."""

    name = "furnace"
    effort = 3

    def violations(self, production: Production) -> Iterator[Violation]:
        return self.on_days_over(production, production.pull.sum(axis=0), production.plant.arrays.furnace)

    def add_rows(self, model: MipModel) -> None:
        """(3.12) Σ_m,i pull[m,i] · has[m,i,t] ≤ furnace[t], over the machines that are not down

        A repair raises all the days that have the same capacity together.
        """
        data = model.data
        for t, capacity in enumerate(data.furnace.tolist()):
            if working := [m for m in model.machines if not data.down[m, t]]:
                pull = model.sum(float(data.pull[m, i]) * model.has[m, i, t] for m in working for i in model.makes[m])
                extra = model.slack(self.name, capacity, most=None)
                model.require(self.name, (t,), pull <= capacity + TOLERANCE_T + extra)

    def cannot_be_kept(self, plant: Plant, choices: Choices) -> bool:
        data = plant.arrays
        least_pull = np.where(choices.articles, data.pull[:, None, :], np.inf).min(axis=2) * ~data.down
        return bool((least_pull.sum(axis=0) > data.furnace + 2 * TOLERANCE_T).any())

    def can_bind(self, plant: Plant) -> bool:
        return bool(plant.arrays.pull.max(axis=1).sum() > plant.arrays.furnace.min())

    def lifted(self, plant: Plant) -> Plant:
        # Pull variation is priced on the furnace's capacity, so it would become absurdly dear.
        return without_rows(plant, self.name).with_settings(furnace_t_per_day=NO_LIMIT_T, pull_step_loss=0)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        by_calendar = {each.date: each.amount for each in violations if in_calendar(plant, self.name, ANY, each.date)}
        if nominal := [each.amount for each in violations if each.date not in by_calendar]:
            yield SettingChange("furnace_t_per_day", enough_tonnes(max(nominal)))
        for first, last in periods(by_calendar):
            highest = max(pull for day, pull in by_calendar.items() if first <= day <= last)
            yield FurnaceChange(enough_tonnes(highest), first, last)

    def is_repaired_by(self, change: Change) -> bool:
        is_nominal = isinstance(change, SettingChange) and change.field == "furnace_t_per_day"
        return is_nominal or isinstance(change, FurnaceChange)
