"""A compact model with every constraint and no cost. It says whether a plan exists, and finds the least repair."""

from __future__ import annotations

from functools import partial
from itertools import product

import numpy as np
import pulp

from planning.engines.mip.model import PulpModel
from planning.engines.mip.site_variables import carry_losses
from planning.plant import Plant
from planning.rules.base import RelaxableConstraint
from planning.rules.mip_model import Expression
from planning.rules.registry import CONSTRAINTS


def feasibility_problem(plant: Plant, relaxed: str | None = None) -> pulp.LpProblem:
    """A problem whose solutions are the plans that keep every constraint, except the one named `relaxed`.

    The objective is the size of the change that this one would need, in its own unit: tonnes, changeovers, mould
    sets or days. With none relaxed, the objective is 0.
    """
    model = PulpModel(plant, relaxed)
    _detect_starts(model)
    model.lost_later = carry_losses(model, partial(_ordinary_changeover, model))
    model.add_schedule_constraints()
    if _stock_matters(plant):
        _cap_losses(model)
        model.add_stock_constraints()
    nothing = model.variable("nothing", most=1)  # solvers refuse an empty objective
    model.require("objective", (), nothing >= 0)
    model.problem.setObjective(nothing + model.sum(weight * slack for slack, weight in model.slacks.values()))
    return model.problem


def _stock_matters(plant: Plant) -> bool:
    """Stock ties each day to all the days before it, which slows a solver, so it is left out where it can be."""
    rules = (rule for rule in CONSTRAINTS if rule.needs_stock)
    return any(not isinstance(rule, RelaxableConstraint) or rule.can_bind(plant) for rule in rules)


def _detect_starts(model: PulpModel) -> None:
    """starts[m,i,t] ≥ has[m,i,t] − has[m,i,t−1]

    One inequality is enough, because no constraint is helped by a changeover that did not happen.
    """
    for cell in model.cells:
        model.starts[cell] = model.variable("starts", *cell, most=1)
        model.require("start", cell, model.starts[cell] >= model.has[cell] - model.had(*cell))
    for m, t in product(model.machines, model.days):
        changeovers = model.counted[m, t] = model.changeovers(m, t)
        if model.turns:
            model.counted[m, t] = model.variable("counted", m, t)
            model.require("count", (m, t), model.counted[m, t] >= changeovers - _colour_begins(model, m, t))


def _ordinary_changeover(model: PulpModel, m: int, olds: list[int], j: int, t: int) -> Expression:
    """A new variable that is 1 if machine m changes from one of `olds` to j on day t, and no colour change begins."""
    index = m, olds[0], j, t
    made = model.variable("change", *index, most=1)
    conditions = [model.sum(model.had(m, i, t) for i in olds), model.has[m, j, t], 1 - _colour_begins(model, m, t)]
    for number, holds in enumerate(conditions):
        model.require("change_needs", (*index, number), made <= holds)
    model.require("change_follows", index, made >= model.sum(conditions) - 2)
    return made


def _colour_begins(model: PulpModel, m: int, t: int) -> Expression:
    return model.begins(int(model.data.furnace_of[m]), t)


def _cap_losses(model: PulpModel) -> None:
    """lost[m,j,t] ≤ the tonnes that the changeover from the day before's article loses on its own day

    An upper limit is enough, because losing more can only help the stock to fit.
    """
    for cell in model.cells:
        m, j, t = cell
        tonnes = (np.minimum(model.data.loss[m, :, j], 1) * model.data.packs[m, j, t]).tolist()
        lost = model.lost[cell] = model.variable("lost", *cell)
        model.require("lost_after", cell, lost <= model.sum(tonnes[i] * model.had(m, i, t) for i in model.makes[m]))
        model.require("lost_start", cell, lost <= max(tonnes) * model.starts[cell])
        model.require("start_has", cell, model.starts[cell] <= model.has[cell])
        if model.turns:
            model.require("lost_ordinary", cell, lost <= max(tonnes) * (1 - _colour_begins(model, m, t)))
