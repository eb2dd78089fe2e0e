"""Where `idle_cost` is set, a machine may stand idle. That it then makes and pulls nothing is part of `production`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from planning.arrays import Bools
from planning.changes import Amount, Change, SettingChange
from planning.plant import Plant
from planning.rules.base import Constraint, Cost, RelaxableConstraint, Violation
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import Production

STORED_DAYS = 30
"""A repair prices an idle day like storing a day's output for this long, so that few lines stop without need."""


class NoIdling(RelaxableConstraint):
    """Without `idle_cost`, no machine idles. A repair sets it to `assumed_idle_cost`."""

    name = "idling"
    effort = 9

    def violations(self, production: Production) -> Iterator[Violation]:
        if not production.plant.arrays.can_idle:
            yield from self.on_machine_days(production, production.idle)

    def add_rows(self, model: MipModel) -> None:
        """idle[m,t] = 0. The model has those variables only where idling is allowed, or this rule is relaxed."""
        for index, idle in model.idle.items() if not model.data.can_idle else ():
            model.require(self.name, index, idle <= model.slack(self.name))

    def can_bind(self, plant: Plant) -> bool:
        return not plant.arrays.can_idle

    def lifted(self, plant: Plant) -> Plant:
        return plant.with_settings(idle_cost=plant.settings.idle_cost or 0.0)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        yield SettingChange("idle_cost", Amount("to", assumed_idle_cost(plant)))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, SettingChange) and change.field == "idle_cost"


class IdleChangeovers(Constraint):
    """An idle machine keeps its article."""

    name = "idle_changeover"

    def violations(self, production: Production) -> Iterator[Violation]:
        return self.on_machine_days(production, production.idle & production.changeovers)

    def add_rows(self, model: MipModel) -> None:
        """rests[m,i,t] + starts[m,i,t] ≤ has[m,i,t]"""
        for cell, rests in model.rests.items():
            model.require(self.name, cell, rests + model.starts[cell] <= model.has[cell])


class MinIdle(RelaxableConstraint):
    """A stretch of idle days lasts `min_idle_days`, unless the horizon ends first. Days that are down do not count."""

    name = "min_idle"
    effort = 6

    def violations(self, production: Production) -> Iterator[Violation]:
        """Each is dated by the day on which the machine works again."""
        plant, data, least = production.plant, production.plant.arrays, production.plant.settings.min_idle_days
        if self.can_bind(plant):
            age = production.idle_age[:, :-1]
            for m, t in np.argwhere(production.working & (age > 0) & (age < least)):
                yield Violation(self.name, plant.dates[t], data.machines[m], amount=int(age[m, t]), limit=least)

    def add_rows(self, model: MipModel) -> None:
        """Σ pauses[m,s] over the last min_idle_days days that are not down ≤ idle[m,t], counting the opening stretch

        In a repair, a stretch that ends after k days takes all but k days off the minimum.
        """
        least = model.plant.settings.min_idle_days
        for m in model.machines if model.idle and least > 1 else ():
            applies = 1 if model.data.can_idle else model.slack(NoIdling.name)
            days, stood = np.flatnonzero(~model.data.down[m]).tolist(), int(model.data.days_idle[m])
            for n, t in enumerate(days):
                begun = [(k, model.pauses[m, days[n - k]]) for k in range(min(least, n + 1))]
                begun += [(stood + n, applies)] if 0 < stood < least - n else []
                if model.relaxed != self.name:
                    model.require(self.name, (t, m), model.sum(pause for _, pause in begun) <= model.idle[m, t])
                    continue
                for k, pause in begun:
                    cut = model.slack(self.name, most=least - 1)
                    model.require(self.name, (t, m, k), (least - k) * (pause - model.idle[m, t]) <= cut)

    def allowed_working(self, plant: Plant) -> Bools | bool:
        data = plant.arrays
        if not self.can_bind(plant):
            return True
        stood = data.days_idle[:, None]
        return np.asarray((stood == 0) | (stood + data.days_up_before >= plant.settings.min_idle_days))

    def can_bind(self, plant: Plant) -> bool:
        return plant.arrays.can_idle and plant.settings.min_idle_days > 1

    def lifted(self, plant: Plant) -> Plant:
        return plant.with_settings(min_idle_days=1)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        yield SettingChange("min_idle_days", Amount("to", min(each.amount for each in violations)))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, SettingChange) and change.field == "min_idle_days"


class IdleCost(Cost):
    """`idle_cost` for each idle day, and `restart_cost` on the first day of each new stretch."""

    name = "idle"

    def applies(self, plant: Plant) -> bool:
        return plant.arrays.can_idle

    def price(self, production: Production) -> float:
        daily, restart = _prices(production.plant)
        return float(daily * production.idle.sum() + restart * stretch_starts(production).sum())

    def objective(self, model: MipModel) -> Expression:
        daily, restart = _prices(model.plant)
        return daily * model.sum(model.idle.values()) + restart * model.sum(model.pauses.values())

    def ceiling(self, plant: Plant) -> float:
        return sum(_prices(plant)) * plant.arrays.down.size

    def waived(self, plant: Plant) -> Plant:
        return plant.with_settings(idle_cost=0.0, restart_cost=0.0) if plant.arrays.can_idle else plant


def stretch_starts(production: Production) -> Bools:
    """[m, t]: whether a new stretch of idle days begins."""
    return np.asarray(production.idle & (production.idle_age[:, :-1] == 0))


def assumed_idle_cost(plant: Plant) -> float:
    """A price for an idle day in a plant that has none, to two significant digits."""
    return float(f"{STORED_DAYS * (plant.arrays.good * plant.arrays.holding_cost).max():.2g}")


def _prices(plant: Plant) -> tuple[float, float]:
    settings = plant.settings
    return (0.0, 0.0) if settings.idle_cost is None else (float(settings.idle_cost), float(settings.restart_cost))
