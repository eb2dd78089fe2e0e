"""A compact model with every constraint and no cost. It says whether a plan exists, and finds the least repair."""

from __future__ import annotations

import pulp

from planning.engines.mip.model import PulpModel
from planning.plant import Plant
from planning.rules.base import RelaxableConstraint
from planning.rules.registry import CONSTRAINTS


def feasibility_problem(plant: Plant, relaxed: str | None = None) -> pulp.LpProblem:
    """A problem whose solutions are the plans that keep every constraint, except the one named `relaxed`.

    The objective is the size of the change that this one would need, in its own unit: tonnes, changeovers, mould
    sets or days. With none relaxed, the objective is 0.
    """
    model = PulpModel(plant, relaxed)
    _detect_starts(model)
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


def _cap_losses(model: PulpModel) -> None:
    """lost[m,j,t] ≤ the tonnes that the changeover from the day before's article loses

    An upper limit is enough, because losing more can only help the stock to fit.
    """
    for cell in model.cells:
        m, j, t = cell
        tonnes = (model.data.loss[m, :, j] * model.data.good[m, j]).tolist()
        lost = model.lost[cell] = model.variable("lost", *cell)
        model.require("lost_after", cell, lost <= model.sum(tonnes[i] * model.had(m, i, t) for i in model.makes[m]))
        model.require("lost_start", cell, lost <= max(tonnes) * model.starts[cell])
        model.require("start_has", cell, model.starts[cell] <= model.has[cell])
