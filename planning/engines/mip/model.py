"""The PuLP model that the rules write their rows into, with the rows that all formulations share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pulp

from planning.engines.mip.site_variables import define_colours, define_idling, define_waste
from planning.engines.mip.variables import variable_name
from planning.plant import Plant
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import most_backlog
from planning.rules.registry import CONSTRAINTS


class PulpModel(MipModel):
    """A new model has `has`, idle days and colours. A formulation defines changeovers and `lost` in its own way.

    Attributes:
        lost: [m, i, t], the tonnes of article i that a changeover into it loses on its own day.
        lost_later: [m, i, t], the share of the day that an earlier changeover takes, where that can be.
        mounts: [m, i, t] is 1 if the article goes on as a colour change begins. Only a model with costs has these.
        unmounts: [m, i, t] is 1 if it comes off then; likewise.
    """

    def __init__(self, plant: Plant, relaxed: str | None = None) -> None:
        super().__init__(plant, relaxed)
        self.problem = pulp.LpProblem("plan", pulp.LpMinimize)
        self.has = {cell: self.variable("has", *cell, most=1, whole=True) for cell in self.cells}
        self.lost: dict[tuple[int, int, int], Expression] = {}
        self.lost_later: dict[tuple[int, int, int], Expression] = {}
        self.mounts: dict[tuple[int, int, int], Expression] = {}
        self.unmounts: dict[tuple[int, int, int], Expression] = {}
        define_idling(self)
        define_colours(self)

    def variable(self, name: str, *index: int, most: float | None = None, whole: bool = False) -> Expression:
        return self.problem.add_variable(variable_name(name, index), 0, most, "Integer" if whole else "Continuous")

    def require(self, name: str, index: tuple[int, ...], row: Any) -> None:
        self.problem += row, variable_name(name, index)

    def sum(self, terms: Iterable[Expression]) -> Expression:
        return pulp.lpSum(terms)

    def add_schedule_constraints(self) -> None:
        """Add the constraints that need no stock."""
        for rule in CONSTRAINTS:
            if not rule.needs_stock:
                rule.add_rows(self)

    def add_stock_constraints(self) -> None:
        """Define `stock` and `backlog` from `has` and `lost`, and add the constraints that need them."""
        define_waste(self)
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
        terms = []
        for m in (m for m in self.makers[i] if not self.data.down[m, t]):
            packing = self.works(m, i, t) - self.wasted.get((m, i, t), 0) - self._packing_lost_later(m, i, t)
            terms.append(float(self.data.packs[m, i, t]) * packing - self.lost[m, i, t])
        return self.sum(terms)

    def _packing_lost_later(self, m: int, i: int, t: int) -> Expression:
        """`lost_later`, or 0 during a colour change, which has taken the whole day already."""
        cell = m, i, t
        if cell not in self.lost_later or cell not in self.wasted:
            return self.lost_later.get(cell, 0)
        share = self.variable("packing_lost", *cell, most=1)
        self.require("lost_at_most", cell, share <= self.lost_later[cell])
        self.require("lost_at_least", cell, share >= self.lost_later[cell] - self.wasted[cell])
        self.require("lost_once", cell, share + self.wasted[cell] <= 1)
        return share
