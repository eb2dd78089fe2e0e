"""The plan that breaks one rule by the least, and keeps all the others."""

from __future__ import annotations

from collections.abc import Hashable

import pulp

from planning.engines.mip.rules import Expression, Limit, Model, feasibility_model
from planning.evaluate import Rule
from planning.plant import Plant


def repair_problem(plant: Plant, rule: Rule | None) -> pulp.LpProblem:
    """The objective is the size of the change: tonnes, changeovers, mould sets or days. With no rule, it is 0."""
    slack = _Slack(rule)
    model = feasibility_model(plant, slack)
    if rule == "min_run":
        _shorten_runs(model, slack)
    nothing = model.variable("nothing", most=1)  # solvers refuse an empty objective
    model.require("objective", (), nothing >= 0)
    model.problem.setObjective(nothing + pulp.lpSum(weight * each for each, weight in slack.variables.values()))
    return model.problem


class _Slack:
    """One variable for each thing that a planner could change, shared by the rows that it would relax."""

    def __init__(self, rule: Rule | None) -> None:
        self.rule = rule
        self.variables: dict[Hashable, tuple[Expression, float]] = {}

    def __call__(self, model: Model, limit: Limit) -> Expression:
        rule, t, data = limit.rule, limit.day, model.data
        if rule != self.rule:
            return 0
        if rule in ("furnace", "storage"):
            return self.variable(model, float(data.furnace[t]) if rule == "furnace" else None, most=None)
        if rule in ("changeover_limit", "mould_sets"):
            return self.variable(model, limit.article, most=len(model.machines))
        if rule == "frozen":  # thawing from day s frees every later day too
            days = max(s for s in model.days if data.frozen[:, s].any()) + 1
            return pulp.lpSum(self.variable(model, s, weight=days - s) for s in range(t + 1))
        if rule == "min_run":  # `_shorten_runs` takes the place of these rows
            return len(model.days) + 1
        weekday = model.plant.dates[t].weekday()
        if rule == "no_changeover" and weekday not in model.plant.settings.changeover_weekdays:
            return self.variable(model, weekday)
        return self.variable(model, (limit.machine, t))

    def variable(self, model: Model, key: Hashable, *, most: int | None = 1, weight: float = 1) -> Expression:
        """A whole number up to `most`, or any number of tonnes."""
        if key not in self.variables:
            number = len(self.variables)
            self.variables[key] = model.variable("slack", number, most=most, whole=most is not None), weight
        return self.variables[key][0]


def _shorten_runs(model: Model, slack: _Slack) -> None:
    """starts[m,i,t] − has[m,i,t+k] ≤ cut[i,k] ≤ cut[i,k+1], where cut[i,k] allows runs of i that last k days"""
    data = model.data

    def cut(i: int, days: int) -> Expression:
        return slack.variable(model, (i, days))

    for i in model.articles:
        for k in range(1, int(data.min_run[i]) - 1):
            model.require("cut_order", (i, k), cut(i, k) <= cut(i, k + 1))
    for m, i, t in model.cells:
        least = int(data.min_run[i])
        for k in range(1, min(least, len(model.days) - t)):
            model.require("cut", (m, i, t, k), model.starts[m, i, t] - model.has[m, i, t + k] <= cut(i, k))
        if least > 1 and i == data.mounted[m] and (age := int(data.days_running[m]) + t) < least:
            model.require("cut_opening", (m, t), model.has[m, i, t] + cut(i, max(age, 1)) >= 1)
