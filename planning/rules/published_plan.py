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
    """The first `Commitment.frozen_days` of the horizon equal the published plan, in articles and in idle days."""

    name = "frozen"
    effort = 2

    def violations(self, production: Production) -> Iterator[Violation]:
        """Where a machine works that was published as idle, no article is at fault."""
        data = production.plant.arrays
        if production.plant.commitment is None:
            return
        restarted = data.frozen & data.published_idle & production.working
        yield from (replace(each, article="") for each in self.on_machine_days(production, restarted))
        yield from self.on_machine_days(production, data.frozen & _changed(production) & ~restarted)

    def add_rows(self, model: MipModel) -> None:
        """has[m,i,t] = 0 on frozen days, for every article but the published one, and so for the other idle state

        A repair thaws from some day on, which frees all later days too. Its size is the number of days thawed.
        """
        frozen = np.argwhere(model.data.frozen).tolist()
        end = max((t + 1 for _, t in frozen), default=0)
        for m, t in frozen:
            if others := _ways_to_differ(model, m, t):
                thawed = model.sum(model.slack(self.name, since, weight=end - since) for since in range(t + 1))
                model.require(self.name, (t, m), model.sum(others) <= thawed)

    def allowed_articles(self, plant: Plant) -> Bools:
        data = plant.arrays
        return np.asarray(~data.frozen[:, :, None] | (data.published[:, :, None] == np.arange(len(data.articles))))

    def allowed_idling(self, plant: Plant) -> Bools:
        return ~plant.arrays.frozen | plant.arrays.published_idle

    def allowed_working(self, plant: Plant) -> Bools:
        return ~(plant.arrays.frozen & plant.arrays.published_idle)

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
    """`replan_cost` for each machine-day after the frozen ones whose article or idle state is not as published."""

    name = "replan"

    def applies(self, plant: Plant) -> bool:
        return plant.commitment is not None

    def price(self, production: Production) -> float:
        changed = _priced_days(production.plant) & _changed(production)
        return float(production.plant.settings.replan_cost * changed.sum())

    def objective(self, model: MipModel) -> Expression:
        days = np.argwhere(_priced_days(model.plant)).tolist()
        changed = model.sum(way for m, t in days for way in _ways_to_differ(model, m, t))
        return float(model.plant.settings.replan_cost) * changed

    def ceiling(self, plant: Plant) -> float:
        return (plant.settings.days + 1) * len(plant.machines) * plant.settings.replan_cost

    def waived(self, plant: Plant) -> Plant:
        return plant.with_settings(replan_cost=0)


def departures(plant: Plant) -> Bools:
    """[m, t, i]: whether having article i there costs `replan_cost`. Another idle state costs it too, but only once."""
    data = plant.arrays
    return np.asarray(_priced_days(plant)[:, :, None] & (data.published[:, :, None] != np.arange(len(data.articles))))


def _priced_days(plant: Plant) -> Bools:
    return np.asarray((plant.arrays.published != NONE) & ~plant.arrays.frozen)


def _changed(production: Production) -> Bools:
    data = production.plant.arrays
    return np.asarray((production.grid != data.published) | (production.idle != data.published_idle))


def _ways_to_differ(model: MipModel, m: int, t: int) -> list[Expression]:
    """Terms that add up to 1 if the machine-day is not as published."""
    published = int(model.data.published[m, t])
    ways = [model.has[m, i, t] for i in model.makes[m] if i != published]
    if (m, published, t) in model.has and model.data.published_idle[m, t]:
        ways.append(model.works(m, published, t))
    elif (m, published, t) in model.rests:
        ways.append(model.rests[m, published, t])
    return ways
