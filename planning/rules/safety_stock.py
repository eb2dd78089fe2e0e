"""Stock below an article's safety stock is allowed, at a price."""

from __future__ import annotations

import numpy as np

from planning.arrays import Floats
from planning.plant import Plant
from planning.rules.base import Cost
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import Production, most_backlog


class SafetyStockCost(Cost):
    """`safety_stock_cost` for each tonne by which a day's closing stock is under `safety_stock_t`.

    An article in backlog misses its whole safety stock, and no more than that.
    """

    name = "safety_stock"

    def applies(self, plant: Plant) -> bool:
        return bool(plant.settings.safety_stock_cost or plant.arrays.safety_stock.any())

    def price(self, production: Production) -> float:
        missing = np.maximum(production.plant.arrays.safety_stock[:, None] - production.stock, 0)
        return float(production.plant.settings.safety_stock_cost * missing.sum())

    def objective(self, model: MipModel) -> Expression:
        """missing[i,t] ≥ safety_stock[i] − stock[i,t], and the whole safety stock while the article is in backlog

        The second part needs a binary variable. Without it, a solver would hold stock and backlog of one article at
        the same time, to avoid this cost.
        """
        price, most_owed = model.plant.settings.safety_stock_cost, most_backlog(model.plant)
        terms = []
        for (i, t), stock in model.stock.items():
            if price and (target := float(model.data.safety_stock[i])):
                missing = model.variable("missing", i, t)
                model.require(self.name, (i, t), missing + stock >= target)
                if most_owed[i, t] > 0:
                    behind = model.variable("behind", i, t, most=1, whole=True)
                    model.require("is_behind", (i, t), model.backlog[i, t] <= float(most_owed[i, t]) * behind)
                    model.require("misses_all", (i, t), missing >= target * behind)
                terms.append(price * missing)
        return model.sum(terms)

    def ceiling(self, plant: Plant) -> float:
        return float((plant.settings.days + 1) * plant.settings.safety_stock_cost * plant.arrays.safety_stock.sum())

    def waived(self, plant: Plant) -> Plant:
        return plant.with_settings(safety_stock_cost=0)


def wanted_stock(plant: Plant) -> Floats:
    """[i]: the stock that a plan has a reason to keep. A safety stock without a price gives none."""
    return plant.arrays.safety_stock * (plant.settings.safety_stock_cost > 0)
