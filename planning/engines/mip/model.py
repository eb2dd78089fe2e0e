"""The PuLP model that the rules write their rows into, with the rows that all formulations share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pulp

from planning.engines.mip.variables import variable_name
from planning.plant import Plant
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import most_backlog
from planning.rules.registry import CONSTRAINTS


class PulpModel(MipModel):
    """A new model has only the `has` variables. A formulation defines `starts` and `lost` in its own way.

    Attributes:
        lost: [m, i, t], the tonnes of article i that a changeover into it loses on that day.
    """

    def __init__(self, plant: Plant, relaxed: str | None = None) -> None:
        super().__init__(plant, relaxed)
        self.problem = pulp.LpProblem("plan", pulp.LpMinimize)
        self.has = {cell: self.variable("has", *cell, most=1, whole=True) for cell in self.cells}
        self.lost: dict[tuple[int, int, int], Expression] = {}

    def variable(self, name: str, *index: int, most: float | None = None, whole: bool = False) -> Expression:
        return self.problem.add_variable(variable_name(name, index), 0, most, "Integer" if whole else "Continuous")

    def require(self, name: str, index: tuple[int, ...], row: Any) -> None:
        self.problem += row, variable_name(name, index)

    def sum(self, terms: Iterable[Expression]) -> Expression:
        return pulp.lpSum(terms)

    def had(self, m: int, i: int, t: int) -> Expression:
        """`has` on the day before t. Before the first day, that is the mounted article."""
        return self.has[m, i, t - 1] if t else int(i == self.data.mounted[m])

    def add_schedule_constraints(self) -> None:
        """Add the constraints that need only `has` and `starts`."""
        for rule in CONSTRAINTS:
            if not rule.needs_stock:
                rule.add_rows(self)

    def add_stock_constraints(self) -> None:
        """Define `stock` and `backlog` from `has` and `lost`, and add the constraints that need them."""
        self._balance_stock()
        for rule in CONSTRAINTS:
            if rule.needs_stock:
                rule.add_rows(self)

    def _balance_stock(self) -> None:
        """(3.2, 3.3) stock[i,t] − backlog[i,t] = stock[i,t−1] − backlog[i,t−1] + output[i,t] − demand[i,t]"""
        data, most_owed = self.data, most_backlog(self.plant)
        for i in self.articles:
            net: Expression = float(data.stock[i] - data.backlog[i])
            for t in self.days:
                stock = self.stock[i, t] = self.variable("stock", i, t)
                backlog = self.backlog[i, t] = self.variable("backlog", i, t, most=float(most_owed[i, t]))
                self.require("balance", (i, t), stock - backlog == net + self._output(i, t) - float(data.demand[i, t]))
                net = stock - backlog

    def _output(self, i: int, t: int) -> Expression:
        """(3.11) Good tonnes of article i on day t."""
        working = (m for m in self.makers[i] if not self.data.down[m, t])
        return self.sum(float(self.data.good[m, i]) * self.has[m, i, t] - self.lost[m, i, t] for m in working)
