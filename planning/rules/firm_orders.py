"""Firm orders have first claim on an article's stock and output, and pay for each day that they are late."""

from __future__ import annotations

import numpy as np

from planning.arrays import Floats
from planning.plant import Plant
from planning.rules.base import Cost
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import NOISE_T, Production, stock_without_output


class FirmOrdersCost(Cost):
    """`firm_late_cost` for each tonne of firm orders that is owed at a day's close, on top of every other cost."""

    name = "firm_orders"

    def applies(self, plant: Plant) -> bool:
        return bool(plant.arrays.firm_demand.any())

    def price(self, production: Production) -> float:
        return float(production.plant.arrays.firm_late_cost @ late_firm(production).sum(axis=1))

    def objective(self, model: MipModel) -> Expression:
        """late[i,t] ≥ the firm orders due beyond the opening stock − the output so far"""
        need, unserved, prices = _firm_need(model.plant), stock_without_output(model.plant), model.data.firm_late_cost
        terms = []
        for i, t in np.argwhere(need * prices[:, None] > 0).tolist():
            late, made = model.variable("late", i, t), model.stock[i, t] - model.backlog[i, t] - float(unserved[i, t])
            model.require(self.name, (i, t), late + made >= float(need[i, t]))
            terms.append(float(prices[i]) * late)
        return model.sum(terms)

    def ceiling(self, plant: Plant) -> float:
        return float(plant.arrays.firm_late_cost @ _firm_need(plant).sum(axis=1))

    def waived(self, plant: Plant) -> Plant:
        return plant.with_settings(firm_late_cost=0.0)


def late_firm(production: Production) -> Floats:
    """[i, t]: the tonnes of firm orders that are owed at the day's close."""
    late = _firm_need(production.plant) - (production.net_stock - stock_without_output(production.plant))
    return np.where(late > NOISE_T, late, 0.0)


def _firm_need(plant: Plant) -> Floats:
    """[i, t]: the tonnes that must have been made by the day's close, for no firm order to be late."""
    return np.maximum(np.cumsum(plant.arrays.firm_demand, axis=1) - plant.arrays.stock[:, None], 0)
