"""The two formulations with costs: the paper's, and one with a far tighter linear relaxation.

They differ in how changeovers are tied to the articles. Both take their constraints and costs from the rules.
"""

from __future__ import annotations

from itertools import product

import numpy as np
import pulp

from planning.engines.mip.model import PulpModel
from planning.engines.mip.site_variables import carry_losses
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
    _keep_to_colour(model)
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
    """starts[m,j,t] = Σ_i changes[m,i,j,t], and lost[m,j,t] = packs[m,j,t] Σ_i min(loss[m,i,j], 1) changes[m,i,j,t]

    A changeover on a colour change's first day costs the same whatever its articles, so it needs no variable for each
    pair. It adds `mounts` to `starts`.
    """
    for m, j, t in model.cells:
        tonnes = (np.minimum(model.data.loss[m, :, j], 1) * model.data.packs[m, j, t]).tolist()
        into = {i: model.variable("change", m, i, j, t, most=1, whole=whole) for i in model.makes[m] if i != j}
        model.changes |= {(m, i, j, t): change for i, change in into.items()}
        model.starts[m, j, t] = model.variable("starts", m, j, t, most=1)
        if model.turns:
            model.mounts[m, j, t] = model.variable("mounts", m, j, t, most=1)
            model.unmounts[m, j, t] = model.variable("unmounts", m, j, t, most=1)
        arriving = model.sum(into.values()) + model.mounts.get((m, j, t), 0)
        model.require("start", (m, j, t), model.starts[m, j, t] == arriving)
        model.lost[m, j, t] = model.sum(tonnes[i] * change for i, change in into.items())
    for m, t in product(model.machines, model.days):
        model.counted[m, t] = _count_with_colours(model, m, t) if model.turns else model.changeovers(m, t)
    model.lost_later = carry_losses(model, lambda m, olds, j, t: model.sum(model.changes[m, i, j, t] for i in olds))


def _count_with_colours(model: PulpModel, m: int, t: int) -> Expression:
    """The ordinary changeovers. It adds the rows by which a changeover is free just when a colour change begins."""
    f, mounts = int(model.data.furnace_of[m]), model.sum(model.mounts[m, i, t] for i in model.makes[m])
    model.require("swap", (m, t), mounts == model.sum(model.unmounts[m, i, t] for i in model.makes[m]))
    for c in model.colours:
        if articles := model.makes_in(m, c):
            in_colour = model.sum(model.mounts[m, i, t] for i in articles)
            model.require("with_colour", (m, c, t), in_colour <= model.begins(f, t, c))
    ordinary = model.changeovers(m, t) - mounts
    model.require("ordinary", (m, t), ordinary + model.begins(f, t) <= 1)
    return ordinary


def _leaving(model: PulpModel, m: int, i: int, t: int) -> Expression:
    """1 if machine m changes over from article i on day t."""
    return model.sum(model.changes[m, i, j, t] for j in model.makes[m] if j != i) + model.unmounts.get((m, i, t), 0)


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


def _keep_to_colour(model: PulpModel) -> None:
    """Σ changes[m,i,j,t] to other colours ≤ rests[m,i,t−1]

    Every plan keeps these rows too: a machine that worked the day before changes colour only with its furnace.
    """
    colour = model.data.colour_of
    for m, i, t in model.cells if model.turns else ():
        others = [model.changes[m, i, j, t] for j in model.makes[m] if colour[j] != colour[i]]
        if others and t and not model.data.down[m, t - 1]:
            model.require("keeps_colour", (m, i, t), model.sum(others) <= model.rests.get((m, i, t - 1), 0))
