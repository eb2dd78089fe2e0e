"""The plant's rules as constraints, one function a family. Numbers in brackets are the paper's equations.

Every limit can give way by `relief`, which is how a model of the least repair is made.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pulp

from planning.arrays import TOLERANCE_T, Ints
from planning.engines.limits import opening_run_days, storage_can_bind, unserved_stock
from planning.evaluate import Rule
from planning.plant import Plant

Expression = Any
"""A number, a PuLP variable or a sum of them."""


class Limit(NamedTuple):
    """One row of a rule, by index. The day is -1 for the opening stock."""

    rule: Rule
    day: int
    machine: int | None = None
    article: int | None = None


Relief = Callable[["Model", Limit], Expression]
"""By how much a limit may be passed, in tonnes, changeovers or machines; 1 lifts any other rule's row."""


class Model:
    """A problem and the variables that all formulations share.

    `has[m, i, t]` is 1 if machine m has article i on day t, and `starts[m, i, t]` if it changes over to it then.
    """

    def __init__(self, plant: Plant, relief: Relief | None = None) -> None:
        self.plant, self.data, self.relief = plant, plant.arrays, relief
        self.problem = pulp.LpProblem("plan", pulp.LpMinimize)
        self.days = range(plant.settings.days)
        self.machines = range(len(plant.machines))
        self.articles = range(len(plant.articles))
        self.makes: list[list[int]] = [np.flatnonzero(row).tolist() for row in self.data.can_make]
        self.makers: list[list[int]] = [np.flatnonzero(column).tolist() for column in self.data.can_make.T]
        self.cells = [(m, i, t) for m in self.machines for i in self.makes[m] for t in self.days]
        self.has = {cell: self.variable("has", *cell, most=1, whole=True) for cell in self.cells}
        self.starts: dict[tuple[int, int, int], Expression] = {}
        self.lost: dict[tuple[int, int, int], Expression] = {}  # tonnes, by the changeover
        self.stock: dict[tuple[int, int], Expression] = {}  # [i, t], closing
        self.backlog: dict[tuple[int, int], Expression] = {}

    def variable(self, name: str, *index: int, most: float | None = None, whole: bool = False) -> Expression:
        """A new variable from 0 up. Names are made of indices, so a user's text never reaches a solver's files."""
        return self.problem.add_variable(_name(name, index), 0, most, "Integer" if whole else "Continuous")

    def require(self, name: str, index: tuple[int | None, ...], constraint: Any) -> None:
        self.problem += constraint, _name(name, index)

    def limit(self, limit: Limit, amount: Expression, most: float) -> None:
        """amount ≤ most + relief"""
        excess = pulp.lpSum([amount]) - (self.relief(self, limit) if self.relief else 0)
        self.require(limit.rule, limit[1:], excess <= float(most))

    def had(self, m: int, i: int, t: int) -> Expression:
        """`has` on the day before t, which before the first day is the mounted article."""
        return self.has[m, i, t - 1] if t else int(i == self.data.mounted[m])

    def output(self, i: int, t: int) -> Expression:
        """(3.11) Good tonnes of i on day t."""
        working = (m for m in self.makers[i] if not self.data.down[m, t])
        return pulp.lpSum(float(self.data.good[m, i]) * self.has[m, i, t] - self.lost[m, i, t] for m in working)


def _name(name: str, index: tuple[int | None, ...]) -> str:
    return "_".join([name, *("opening" if part < 0 else str(part) for part in index if part is not None)])


def read_grid(plant: Plant, values: Mapping[str, float]) -> Ints:
    """The plan in a solver's values, as `Plan.from_grid` takes it."""
    has = np.full(plant.arrays.allowed.shape, -1.0)
    for (m, i), t in product(np.argwhere(plant.arrays.can_make).tolist(), range(plant.settings.days)):
        has[m, t, i] = values.get(_name("has", (m, i, t)), 0.0)
    return np.asarray(has.argmax(axis=2), dtype=np.int64)


def one_article_a_day(model: Model) -> None:
    """(3.8) Σ_i has[m,i,t] = 1"""
    for m, t in product(model.machines, model.days):
        model.require("one_article", (m, t), pulp.lpSum(model.has[m, i, t] for i in model.makes[m]) == 1)


def detect_starts(model: Model) -> None:
    """starts[m,i,t] ≥ has[m,i,t] − has[m,i,t−1]: enough for the rules, which all want fewer changeovers."""
    for cell in model.cells:
        model.starts[cell] = model.variable("starts", *cell, most=1)
        model.require("start", cell, model.starts[cell] >= model.has[cell] - model.had(*cell))


def cap_losses(model: Model) -> None:
    """lost[m,j,t] ≤ what the changeover from the day before's article takes: enough for storage, which wants more."""
    for m, j, t in model.cells:
        tonnes = (model.data.loss[m, :, j] * model.data.good[m, j]).tolist()
        lost = model.lost[m, j, t] = model.variable("lost", m, j, t)
        model.require(
            "lost_after", (m, j, t), lost <= pulp.lpSum(tonnes[i] * model.had(m, i, t) for i in model.makes[m])
        )
        model.require("lost_start", (m, j, t), lost <= max(tonnes) * model.starts[m, j, t])
        model.require("start_has", (m, j, t), model.starts[m, j, t] <= model.has[m, j, t])


def balance_stock(model: Model) -> None:
    """(3.2, 3.3) stock[i,t] − backlog[i,t] = stock[i,t−1] − backlog[i,t−1] + output[i,t] − demand[i,t]"""
    data, owed = model.data, np.maximum(-unserved_stock(model.plant), 0)
    for i in model.articles:
        net: Expression = float(data.stock[i] - data.backlog[i])
        for t in model.days:
            stock = model.stock[i, t] = model.variable("stock", i, t)
            backlog = model.backlog[i, t] = model.variable("backlog", i, t, most=float(owed[i, t]))
            model.require("balance", (i, t), stock - backlog == net + model.output(i, t) - float(data.demand[i, t]))
            net = stock - backlog


def limit_storage(model: Model) -> None:
    """(3.13, 3.14) Σ_i stock[i,t] ≤ storage, and so for the opening stock"""
    storage = model.plant.settings.storage_t + TOLERANCE_T
    opening = float(model.data.stock.sum())
    model.limit(Limit("storage", -1), opening * pulp.lpSum(model.has[0, i, 0] for i in model.makes[0]), storage)
    for t in model.days:
        model.limit(Limit("storage", t), pulp.lpSum(model.stock[i, t] for i in model.articles), storage)


def limit_changeovers(model: Model) -> None:
    """(3.5) Σ_m,i starts[m,i,t] ≤ changeovers_per_day"""
    for t in model.days:
        starts = pulp.lpSum(model.starts[m, i, t] for m in model.machines for i in model.makes[m])
        model.limit(Limit("changeover_limit", t), starts, model.plant.settings.changeovers_per_day)


def limit_furnace(model: Model) -> None:
    """(3.12) Σ_m,i pull[m,i] · has[m,i,t] ≤ furnace[t], over the machines that are not down"""
    data = model.data
    for t in model.days:
        if working := [m for m in model.machines if not data.down[m, t]]:
            pull = pulp.lpSum(float(data.pull[m, i]) * model.has[m, i, t] for m in working for i in model.makes[m])
            model.limit(Limit("furnace", t), pull, data.furnace[t] + TOLERANCE_T)


def close_days(model: Model) -> None:
    """Σ_i starts[m,i,t] = 0 on days when the machine is down or may not change over"""
    for m, t in np.argwhere(~model.data.may_change).tolist():
        rule: Rule = "down" if model.data.down[m, t] else "no_changeover"
        model.limit(Limit(rule, t, m), pulp.lpSum(model.starts[m, i, t] for i in model.makes[m]), 0)


def keep_pins(model: Model) -> None:
    """has[m,i,t] = 0 for every article but the pinned one"""
    for m, t in np.argwhere(model.data.pinned).tolist():
        if others := [model.has[m, i, t] for i in model.makes[m] if not model.data.pin_allows[m, t, i]]:
            model.limit(Limit("pin", t, m), pulp.lpSum(others), 0)


def keep_frozen_days(model: Model) -> None:
    """has[m,i,t] = 0 on frozen days for every article but the published one"""
    for m, t in np.argwhere(model.data.frozen).tolist():
        if others := [model.has[m, i, t] for i in model.makes[m] if i != model.data.published[m, t]]:
            model.limit(Limit("frozen", t, m), pulp.lpSum(others), 0)


def keep_minimum_runs(model: Model) -> None:
    """Σ starts[m,i,s] over the last min_run days ≤ has[m,i,t], counting the opening run's start"""
    unfinished = opening_run_days(model.plant)
    for m, i, t in model.cells:
        if (least := int(model.data.min_run[i])) > 1:
            recent = pulp.lpSum(model.starts[m, i, s] for s in range(max(0, t - least + 1), t + 1))
            opening = int(i == model.data.mounted[m] and unfinished[m, t])
            model.limit(Limit("min_run", t, m, i), recent + opening - model.has[m, i, t], 0)


def limit_mould_sets(model: Model) -> None:
    """Σ_m has[m,i,t] ≤ mould_sets[i]; a machine that is down still holds its moulds"""
    for i, t in product(model.articles, model.days):
        if len(model.makers[i]) > (sets := model.data.mould_sets[i]):
            model.limit(Limit("mould_sets", t, None, i), pulp.lpSum(model.has[m, i, t] for m in model.makers[i]), sets)


SCHEDULE_RULES = (
    one_article_a_day,
    limit_changeovers,
    limit_furnace,
    close_days,
    keep_pins,
    keep_frozen_days,
    keep_minimum_runs,
    limit_mould_sets,
)
"""The families that need `starts` and nothing of stock."""


def feasibility_model(plant: Plant, relief: Relief | None = None) -> Model:
    """Every rule and no cost, in few variables. Its solutions are exactly the feasible plans."""
    model = Model(plant, relief)
    detect_starts(model)
    for family in SCHEDULE_RULES:
        family(model)
    if storage_can_bind(plant) or model.data.stock.sum() > plant.settings.storage_t:
        cap_losses(model)
        balance_stock(model)
        limit_storage(model)
    return model


def feasibility_problem(plant: Plant) -> pulp.LpProblem:
    model = feasibility_model(plant)
    model.problem.setObjective(model.variable("nothing", most=1))
    model.require("objective", (), model.problem.objective >= 0)
    return model.problem
