"""The plant makes only so many changeovers a day, and each costs lost glass and a disturbed furnace."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planning.arrays import Bools, Floats
from planning.changes import Amount, Change, SettingChange
from planning.plant import Plant
from planning.rules.base import Cost, RelaxableConstraint, Violation
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import Production


class ChangeoverLimit(RelaxableConstraint):
    """All machines together make at most `changeovers_per_day`, besides those on a colour change's first day."""

    name = "changeover_limit"
    effort = 7

    def violations(self, production: Production) -> Iterator[Violation]:
        limit = production.plant.settings.changeovers_per_day
        return self.on_days_over(production, production.ordinary_changeovers.sum(axis=0), limit)

    def add_rows(self, model: MipModel) -> None:
        """(3.5) Σ_m counted[m,t] ≤ changeovers_per_day"""
        limit = model.plant.settings.changeovers_per_day + model.slack(self.name, most=len(model.machines))
        for t in model.days:
            model.require(self.name, (t,), model.sum(model.counted[m, t] for m in model.machines) <= limit)

    def allowed_changeovers(self, plant: Plant) -> Bools | bool:
        data = plant.arrays
        return plant.settings.changeovers_per_day > 0 or data.may_turn[data.furnace_of, None]

    def can_bind(self, plant: Plant) -> bool:
        return plant.settings.changeovers_per_day < len(plant.machines)

    def lifted(self, plant: Plant) -> Plant:
        return plant.with_settings(changeovers_per_day=len(plant.machines))

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        yield SettingChange("changeovers_per_day", Amount("to", max(each.amount for each in violations)))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, SettingChange) and change.field == "changeovers_per_day"


class ChangeoverCost(Cost):
    """(3.1) The glass lost in each changeover, at `melt_cost`, plus its `extra_cost`."""

    name = "changeover"

    def price(self, production: Production) -> float:
        return float(production.for_changeovers(production.plant.arrays.changeover_cost).sum())

    def objective(self, model: MipModel) -> Expression:
        return _paid_for_changes(model, model.data.changeover_cost)

    def ceiling(self, plant: Plant) -> float:
        return _dearest_every_day(plant, plant.arrays.changeover_cost)

    def waived(self, plant: Plant) -> Plant:
        changeovers = tuple(replace(row, extra_cost=0) for row in plant.changeovers)
        return replace(plant, changeovers=changeovers).with_settings(melt_cost=0)


class PullVariationCost(Cost):
    """(3.9, 3.10) A share of the furnace's day, at `melt_cost`, for each whole step in a machine's pull."""

    name = "pull_variation"

    def price(self, production: Production) -> float:
        return float(production.for_changeovers(production.plant.arrays.variation_cost).sum())

    def objective(self, model: MipModel) -> Expression:
        return _paid_for_changes(model, model.data.variation_cost)

    def ceiling(self, plant: Plant) -> float:
        """It is only ever paid with a changeover, so this is what it adds to the ceiling of `ChangeoverCost`."""
        return _dearest_every_day(plant, switch_costs(plant)) - _dearest_every_day(plant, plant.arrays.changeover_cost)

    def waived(self, plant: Plant) -> Plant:
        return plant.with_settings(pull_step_loss=0)


def switch_costs(plant: Plant) -> Floats:
    """[m, i, j]: all that is paid when machine m changes over from i to j."""
    return plant.arrays.changeover_cost + plant.arrays.variation_cost


def _paid_for_changes(model: MipModel, costs: Floats) -> Expression:
    price = costs.tolist()
    return model.sum(price[m][i][j] * change for (m, i, j, _), change in model.changes.items() if price[m][i][j])


def _dearest_every_day(plant: Plant, costs: Floats) -> float:
    return float((plant.settings.days + 1) * costs.max(axis=(1, 2)).sum())
