"""A furnace must melt its least pull. What its machines do not take of that is drained."""

from __future__ import annotations

import numpy as np

from planning.arrays import Floats
from planning.plant import Plant
from planning.rules.base import Cost
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import NOISE_T, Production


class DrainCost(Cost):
    """`melt_cost` for each tonne drained. Nothing is drained on a day when all the furnace's machines are down."""

    name = "drain"

    def applies(self, plant: Plant) -> bool:
        return any(furnace.min_pull_t_per_day > 0 for furnace in plant.furnaces)

    def price(self, production: Production) -> float:
        return float(production.plant.settings.melt_cost * drained(production).sum())

    def objective(self, model: MipModel) -> Expression:
        """drained[f,t] ≥ floor[f,t] − pull[f,t]"""
        tonnes = []
        for f, t in np.argwhere(model.data.floor > 0).tolist():
            tonnes.append(model.variable("drained", f, t))
            model.require(self.name, (t, f), tonnes[-1] + model.pull(f, t) >= float(model.data.floor[f, t]))
        return float(model.plant.settings.melt_cost) * model.sum(tonnes)

    def ceiling(self, plant: Plant) -> float:
        return float(plant.settings.melt_cost * plant.arrays.floor.sum())

    def waived(self, plant: Plant) -> Plant:
        return plant.with_settings(melt_cost=0)


def drained(production: Production) -> Floats:
    """[f, t]: the tonnes drained."""
    untaken = production.plant.arrays.floor - production.furnace_pull
    return np.where(untaken > NOISE_T, untaken, 0.0)
