"""The two formulations with costs: the paper's, and one with a far tighter linear relaxation.

They differ in how changeovers are tied to the articles. Both take their constraints and costs from the rules.
"""

from __future__ import annotations

from itertools import product

import numpy as np
import pulp

from planning.engines.mip.model import PulpModel
from planning.plant import Plant
from planning.rules.changeovers import switch_costs
from planning.rules.mip_model import Expression
from planning.rules.production import most_backlog
from planning.rules.registry import COSTS
from planning.rules.stock_costs import shortage_prices

LOW_PRICE_QUANTILE, UNITS_IN_LOW_PRICE = 0.1, 100
"""The objective is scaled so that one of the plant's lower prices comes to this many units."""


def paper_problem(plant: Plant) -> pulp.LpProblem:
    """The model of Fachini, Esposto and Camargo, with the plant rules added."""
    model = PulpModel(plant)
    _define_changeovers(model, whole=True)
    _link_changeovers(model)
    _add_rules(model)
    return model.problem


def strong_problem(plant: Plant) -> pulp.LpProblem:
    """Each machine is a flow through articles and days, and no run is credited with more than is owed."""
    model = PulpModel(plant)
    _define_changeovers(model, whole=False)
    _conserve_flow(model)
    _add_rules(model)
    _cover_needs(model)
    return model.problem


def cost_unit(plant: Plant) -> float:
    """The amount of money that is 1 in the objective. Scaling makes a solver's tolerances suit any currency."""
    data = plant.arrays
    prices = [switch_costs(plant), data.holding_cost * data.good, shortage_prices(plant)]
    paid = np.concatenate([each[each > 0] for each in prices])
    return float(np.quantile(paid, LOW_PRICE_QUANTILE)) / UNITS_IN_LOW_PRICE if len(paid) else 1.0


def _add_rules(model: PulpModel) -> None:
    model.add_schedule_constraints()
    model.add_stock_constraints()
    total = model.sum([cost.objective(model) for cost in COSTS])
    model.problem.setObjective(total * (1 / cost_unit(model.plant)))


def _define_changeovers(model: PulpModel, *, whole: bool) -> None:
    """starts[m,j,t] = Σ_i changes[m,i,j,t], and lost[m,j,t] = Σ_i loss[m,i,j] · good[m,j] · changes[m,i,j,t]"""
    for m, j, t in model.cells:
        tonnes = (model.data.loss[m, :, j] * model.data.good[m, j]).tolist()
        into = {i: model.variable("change", m, i, j, t, most=1, whole=whole) for i in model.makes[m] if i != j}
        model.changes |= {(m, i, j, t): change for i, change in into.items()}
        model.starts[m, j, t] = model.variable("starts", m, j, t, most=1)
        model.require("start", (m, j, t), model.starts[m, j, t] == model.sum(into.values()))
        model.lost[m, j, t] = model.sum(tonnes[i] * change for i, change in into.items())


def _leaving(model: PulpModel, m: int, i: int, t: int) -> Expression:
    """1 if machine m changes over from article i on day t."""
    return model.sum(model.changes[m, i, j, t] for j in model.makes[m] if j != i)


def _link_changeovers(model: PulpModel) -> None:
    """(3.6) has[m,i,t] ≤ has[m,i,t−1] + starts[m,i,t]; (3.4, 3.7) Σ_j changes[m,i,j,t] ≤ has[m,i,t−1]

    A third row, starts ≤ has, is not in the paper. Without it, a solver could make a changeover to an article that
    it does not then run, only to lose output that it has no room for.
    """
    for cell in model.cells:
        model.require("needs_changeover", cell, model.has[cell] <= model.had(*cell) + model.starts[cell])
        model.require("leaves_mounted", cell, _leaving(model, *cell) - model.had(*cell) <= 0)
        model.require("leads_somewhere", cell, model.starts[cell] <= model.has[cell])


def _conserve_flow(model: PulpModel) -> None:
    """has[m,i,t−1] − Σ_j changes[m,i,j,t] = has[m,i,t] − starts[m,i,t] ≥ 0"""
    for cell in model.cells:
        stays = model.has[cell] - model.starts[cell]
        model.require("flow", cell, stays + _leaving(model, *cell) == model.had(*cell))
        model.require("stays", cell, stays >= 0)


def _cover_needs(model: PulpModel) -> None:
    """backlog[i,t] + Σ over runs of min(need[i,t], the most the run makes by t) · its start ≥ need[i,t]

    Every plan keeps these rows. Without them, the relaxation meets a small need with a small fraction of one long
    run, and pays only that fraction of the changeover.
    """
    data, need = model.data, most_backlog(model.plant)
    for i, t in np.argwhere(need > 0).tolist():
        if t < model.days[-1] and not data.demand[i, t]:
            continue
        cover = [model.backlog[i, t]]
        for m, s in product(model.makers[i], range(t + 1)):
            run = model.starts[m, i, s] if s else model.has[m, i, 0]
            cover.append(float(min(need[i, t], data.good[m, i] * (t + 1 - s))) * run)
        model.require("cover", (i, t), model.sum(cover) >= float(need[i, t]))
