"""The two priced formulations: the paper's, and one with a far tighter relaxation."""

from __future__ import annotations

from itertools import product

import numpy as np
import pulp

from planning.arrays import NONE
from planning.engines.limits import shortage_prices, unserved_stock
from planning.engines.mip.rules import SCHEDULE_RULES, Expression, Model, balance_stock, limit_storage
from planning.plant import Plant

Changes = dict[tuple[int, int, int, int], Expression]
"""[m, i, j, t] is 1 if machine m changes over from i to j on day t."""


def paper_problem(plant: Plant) -> pulp.LpProblem:
    """The model of Fachini, Esposto and Camargo, with the plant rules added."""
    model = Model(plant)
    changes = define_changeovers(model, whole=True)
    link_changeovers(model, changes)
    return _complete(model, changes)


def strong_problem(plant: Plant) -> pulp.LpProblem:
    """Each machine is a flow through articles and days, and no run is credited with more than is owed."""
    model = Model(plant)
    changes = define_changeovers(model, whole=False)
    conserve_flow(model, changes)
    problem = _complete(model, changes)
    cover_needs(model)
    return problem


def cost_unit(plant: Plant) -> float:
    """The objective is in this unit, so that a solver's absolute tolerances suit any currency."""
    data = plant.arrays
    prices = [data.changeover_cost + data.variation_cost, data.holding_cost * data.good, shortage_prices(plant)]
    paid = np.concatenate([each[each > 0] for each in prices])
    return float(np.quantile(paid, 0.1)) / 100 if len(paid) else 1.0


def _complete(model: Model, changes: Changes) -> pulp.LpProblem:
    for family in (*SCHEDULE_RULES, balance_stock, limit_storage):
        family(model)
    costs = [changeover_costs(model, changes), stock_costs(model), safety_stock_costs(model), replan_costs(model)]
    model.problem.setObjective(pulp.lpSum(costs) * (1 / cost_unit(model.plant)))
    return model.problem


def define_changeovers(model: Model, *, whole: bool) -> Changes:
    """starts[m,j,t] = Σ_i change[m,i,j,t], and lost[m,j,t] = Σ_i loss[m,i,j] · good[m,j] · change[m,i,j,t]"""
    changes: Changes = {}
    for m, j, t in model.cells:
        tonnes = (model.data.loss[m, :, j] * model.data.good[m, j]).tolist()
        into = {i: model.variable("change", m, i, j, t, most=1, whole=whole) for i in model.makes[m] if i != j}
        changes |= {(m, i, j, t): change for i, change in into.items()}
        model.starts[m, j, t] = model.variable("starts", m, j, t, most=1)
        model.require("start", (m, j, t), model.starts[m, j, t] == pulp.lpSum(into.values()))
        model.lost[m, j, t] = pulp.lpSum(tonnes[i] * change for i, change in into.items())
    return changes


def _leaving(model: Model, changes: Changes, m: int, i: int, t: int) -> Expression:
    return pulp.lpSum(changes[m, i, j, t] for j in model.makes[m] if j != i)


def link_changeovers(model: Model, changes: Changes) -> None:
    """(3.6) has[m,i,t] ≤ has[m,i,t−1] + starts[m,i,t]; (3.4, 3.7) Σ_j change[m,i,j,t] ≤ has[m,i,t−1]

    A third row, starts ≤ has, forbids a changeover that leads nowhere, which would throw away unwanted output.
    """
    for cell in model.cells:
        model.require("needs_changeover", cell, model.has[cell] <= model.had(*cell) + model.starts[cell])
        model.require("leaves_mounted", cell, _leaving(model, changes, *cell) - model.had(*cell) <= 0)
        model.require("leads_somewhere", cell, model.starts[cell] <= model.has[cell])


def conserve_flow(model: Model, changes: Changes) -> None:
    """has[m,i,t−1] − Σ_j change[m,i,j,t] = has[m,i,t] − starts[m,i,t] ≥ 0"""
    for cell in model.cells:
        stays = model.has[cell] - model.starts[cell]
        model.require("flow", cell, stays + _leaving(model, changes, *cell) == model.had(*cell))
        model.require("stays", cell, stays >= 0)


def cover_needs(model: Model) -> None:
    """backlog[i,t] + Σ_runs min(need[i,t], the most the run makes by t) · its start ≥ need[i,t]

    Without it, a sliver of one long run would meet a small need at a sliver of the changeover's cost.
    """
    data, need = model.data, -unserved_stock(model.plant)
    for i, t in np.argwhere(need > 0).tolist():
        if t < model.days[-1] and not data.demand[i, t]:
            continue
        cover = [model.backlog[i, t]]
        for m, s in product(model.makers[i], range(t + 1)):
            run = model.starts[m, i, s] if s else model.has[m, i, 0]
            cover.append(float(min(need[i, t], data.good[m, i] * (t + 1 - s))) * run)
        model.require("cover", (i, t), pulp.lpSum(cover) >= float(need[i, t]))


def changeover_costs(model: Model, changes: Changes) -> Expression:
    """(3.1, 3.9, 3.10) The glass lost to changeovers and to steps in pull."""
    price = (model.data.changeover_cost + model.data.variation_cost).tolist()
    return pulp.lpSum(price[m][i][j] * change for (m, i, j, _), change in changes.items())


def stock_costs(model: Model) -> Expression:
    """(3.1) Holding, backlog and lost sales."""
    data, shortage = model.data, shortage_prices(model.plant).tolist()
    holding = data.holding_cost.tolist()
    daily = (holding[i] * stock + shortage[i][t] * model.backlog[i, t] for (i, t), stock in model.stock.items())
    return pulp.lpSum(daily) + float(data.holding_cost @ data.stock + data.backlog_cost @ data.backlog)


def safety_stock_costs(model: Model) -> Expression:
    """missing[i,t] ≥ target[i] − stock[i,t], where an article in backlog misses its whole target.

    That is not convex: without the switch, a solver would hold stock and backlog at once to dodge the cost.
    """
    price, need = model.plant.settings.safety_stock_cost, -unserved_stock(model.plant)
    terms = []
    for (i, t), stock in model.stock.items():
        if price and (target := float(model.data.safety_stock[i])):
            missing = model.variable("missing", i, t)
            model.require("safety_stock", (i, t), missing + stock >= target)
            if need[i, t] > 0:
                behind = model.variable("behind", i, t, most=1, whole=True)
                model.require("is_behind", (i, t), model.backlog[i, t] <= float(need[i, t]) * behind)
                model.require("misses_all", (i, t), missing >= target * behind)
            terms.append(price * missing)
    return pulp.lpSum(terms)


def replan_costs(model: Model) -> Expression:
    """replan_cost for each machine-day after the frozen ones that differs from the published plan."""
    published, frozen = model.data.published, model.data.frozen
    moved = (has for (m, i, t), has in model.has.items() if published[m, t] not in (NONE, i) and not frozen[m, t])
    return float(model.plant.settings.replan_cost) * pulp.lpSum(moved)
