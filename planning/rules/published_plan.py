"""A replan keeps the published plan's frozen days, and pays for each later machine-day that it changes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planning.arrays import NONE, Bools
from planning.changes import Amount, Change, SettingChange
from planning.plant import Plant
from planning.rules.base import Cost, RelaxableConstraint, Violation
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import Production


class FrozenDays(RelaxableConstraint):
    """The first `Commitment.frozen_days` of the horizon equal the published plan."""

    name = "frozen"
    effort = 2

    def violations(self, production: Production) -> Iterator[Violation]:
        data = production.plant.arrays
        return self.on_machine_days(production, data.frozen & (production.grid != data.published))

    def add_rows(self, model: MipModel) -> None:
        """has[m,i,t] = 0 on frozen days, for every article but the published one

        A repair thaws from some day on, which frees all later days too. Its size is the number of days thawed.
        """
        frozen = np.argwhere(model.data.frozen).tolist()
        end = max((t + 1 for _, t in frozen), default=0)
        for m, t in frozen:
            if others := [model.has[m, i, t] for i in model.makes[m] if i != model.data.published[m, t]]:
                thawed = model.sum(model.slack(self.name, since, weight=end - since) for since in range(t + 1))
                model.require(self.name, (t, m), model.sum(others) <= thawed)

    def allowed_articles(self, plant: Plant) -> Bools:
        data = plant.arrays
        return np.asarray(~data.frozen[:, :, None] | (data.published[:, :, None] == np.arange(len(data.articles))))

    def fixes_run(self, plant: Plant, m: int, i: int, days: slice) -> bool:
        is_mounted = days.start == 0 and plant.arrays.mounted[m] == i  # then the run is there, frozen or not
        return bool(plant.arrays.frozen[m, days].any() and not is_mounted)

    def can_bind(self, plant: Plant) -> bool:
        return bool(plant.arrays.frozen.any())

    def lifted(self, plant: Plant) -> Plant:
        return replace(plant, commitment=None)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        yield SettingChange("frozen_days", Amount("to", plant.dates.index(violations[0].date)))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, SettingChange) and change.field == "frozen_days"


class ReplanCost(Cost):
    """`replan_cost` for each machine-day after the frozen ones that differs from the published plan."""

    name = "replan"

    def applies(self, plant: Plant) -> bool:
        return plant.commitment is not None

    def price(self, production: Production) -> float:
        changed = production.for_articles(departures(production.plant))
        return float(production.plant.settings.replan_cost * changed.sum())

    def objective(self, model: MipModel) -> Expression:
        departs = departures(model.plant)
        changed = model.sum(has for (m, i, t), has in model.has.items() if departs[m, t, i])
        return float(model.plant.settings.replan_cost) * changed

    def ceiling(self, plant: Plant) -> float:
        return (plant.settings.days + 1) * len(plant.machines) * plant.settings.replan_cost

    def waived(self, plant: Plant) -> Plant:
        return plant.with_settings(replan_cost=0)


def departures(plant: Plant) -> Bools:
    """[m, t, i]: whether having article i there costs `replan_cost`."""
    data = plant.arrays
    priced = (data.published != NONE) & ~data.frozen
    return np.asarray(priced[:, :, None] & (data.published[:, :, None] != np.arange(len(data.articles))))
