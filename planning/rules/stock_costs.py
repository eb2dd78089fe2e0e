"""Stock costs money to hold, backlog costs money each day, and what is still owed at the end is a lost sale."""

from __future__ import annotations

import numpy as np

from planning.arrays import Floats
from planning.plant import Plant
from planning.rules.base import Cost, with_every_article
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import Production, most_backlog


class HoldingCost(Cost):
    """(3.1) `holding_cost` for each tonne of the opening stock, and of each day's closing stock."""

    name = "holding"

    def price(self, production: Production) -> float:
        data = production.plant.arrays
        return float(data.holding_cost @ (data.stock + production.stock.sum(axis=1)))

    def objective(self, model: MipModel) -> Expression:
        data, prices = model.data, model.data.holding_cost.tolist()
        daily = model.sum(prices[i] * stock for (i, _), stock in model.stock.items())
        return daily + float(data.holding_cost @ data.stock)

    def ceiling(self, plant: Plant) -> float:
        data, days = plant.arrays, plant.settings.days
        dearest_output = days * (data.good * data.holding_cost).max(axis=1).sum()
        return float((days + 1) * (data.holding_cost @ data.stock + dearest_output))

    def waived(self, plant: Plant) -> Plant:
        return with_every_article(plant, holding_cost=0)


class BacklogCost(Cost):
    """(3.1) `backlog_cost` for each tonne of the opening backlog, and of each closing backlog but the last."""

    name = "backlog"

    def price(self, production: Production) -> float:
        return self._price(production.plant, production.backlog)

    def objective(self, model: MipModel) -> Expression:
        data, prices = model.data, model.data.backlog_cost.tolist()
        daily = model.sum(prices[i] * owed for (i, t), owed in model.backlog.items() if t < model.days[-1])
        return daily + float(data.backlog_cost @ data.backlog)

    def ceiling(self, plant: Plant) -> float:
        return self._price(plant, most_backlog(plant))

    def waived(self, plant: Plant) -> Plant:
        return with_every_article(plant, backlog_cost=0)

    def _price(self, plant: Plant, backlog: Floats) -> float:
        return float(plant.arrays.backlog_cost @ (plant.arrays.backlog + backlog[:, :-1].sum(axis=1)))


class LostSalesCost(Cost):
    """(3.1) `lost_sale_cost` for each tonne of the last day's closing backlog."""

    name = "lost_sales"

    def price(self, production: Production) -> float:
        return float(production.plant.arrays.lost_sale_cost @ production.backlog[:, -1])

    def objective(self, model: MipModel) -> Expression:
        prices = model.data.lost_sale_cost.tolist()
        return model.sum(prices[i] * model.backlog[i, model.days[-1]] for i in model.articles)

    def ceiling(self, plant: Plant) -> float:
        return float(plant.arrays.lost_sale_cost @ most_backlog(plant)[:, -1])

    def waived(self, plant: Plant) -> Plant:
        return with_every_article(plant, lost_sale_cost=0)


def shortage_prices(plant: Plant) -> Floats:
    """[i, t]: the cost of a tonne of closing backlog, which on the last day is a lost sale."""
    prices = np.repeat(plant.arrays.backlog_cost[:, None], plant.settings.days, axis=1)
    prices[:, -1] = plant.arrays.lost_sale_cost
    return prices


def shortage_cost(plant: Plant, i: int, net_stock: Floats) -> float:
    """What article i pays in backlog and lost sales if its closing net stock is `net_stock[t]`."""
    data, owed = plant.arrays, np.maximum(-net_stock, 0)
    return float(data.backlog_cost[i] * owed[:-1].sum() + data.lost_sale_cost[i] * owed[-1])
