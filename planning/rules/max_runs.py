"""A run has at most `max_run_days` working days."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from planning.arrays import LONG_ENOUGH, Bools, Ints
from planning.changes import Amount, ArticleChange, Change, Scope
from planning.plant import Plant
from planning.rules.base import RelaxableConstraint, Violation, with_every_article
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import Production


class MaxRuns(RelaxableConstraint):
    """The opening run has had the machine's `days_running`, if that is given.

    It may already be too long, so the rule holds from the first day on which the machine is free to change over.
    """

    name = "max_run"
    effort = 6

    def violations(self, production: Production) -> Iterator[Violation]:
        """Each day over the limit is one."""
        plant, data = production.plant, production.plant.arrays
        if not self.can_bind(plant):
            return
        ages, counts = opening_ages(plant), capped_days(plant) & production.working
        for t, day in enumerate(plant.dates):
            ages, most = (
                ages * ~production.changeovers[:, t] + production.working[:, t],
                data.max_run[production.grid[:, t]],
            )
            for m in np.flatnonzero(counts[:, t] & (ages > most)):
                article = data.articles[production.grid[m, t]]
                yield Violation(self.name, day, data.machines[m], article, int(ages[m]), int(most[m]))

    def add_rows(self, model: MipModel) -> None:
        """age[m,i,t] ≥ age[m,i,t−1] + works[m,i,t] − longest · (1 − has[m,i,t]), and ≤ max_run[i] on a working day"""
        data, opening, capped = model.data, opening_ages(model.plant), capped_days(model.plant)
        longest = int(opening.max()) + len(model.days)
        for m, i in np.argwhere(data.can_make & (data.max_run < longest)).tolist():
            before: Expression = int(opening[m]) * (i == int(data.mounted[m]))
            for t in model.days:
                age, works = model.variable("age", m, i, t), model.works(m, i, t)
                model.require("ages", (m, i, t), age >= before + works - longest * (1 - model.has[m, i, t]))
                if capped[m, t] and not data.down[m, t]:
                    most = int(data.max_run[i]) + model.slack(self.name, i, most=longest)
                    model.require(self.name, (t, m, i), age <= most + longest * (1 - works))
                before = age

    def can_bind(self, plant: Plant) -> bool:
        return bool((plant.arrays.max_run < LONG_ENOUGH).any())

    def lifted(self, plant: Plant) -> Plant:
        return with_every_article(plant, max_run_days=None)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        for article in dict.fromkeys(each.article for each in violations):
            longest = max(each.amount for each in violations if each.article == article)
            yield ArticleChange("max_run_days", Scope(article), Amount("to", longest))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, ArticleChange) and change.field == "max_run_days"


def opening_ages(plant: Plant) -> Ints:
    """[m]: the days that the mounted article has run, or 0 where that is not known."""
    return np.array([machine.days_running or 0 for machine in plant.machines], np.int64)


def capped_days(plant: Plant) -> Bools:
    """[m, t]: the days from the first that is neither closed to changeovers nor frozen."""
    return np.asarray(np.logical_or.accumulate(plant.arrays.may_change & ~plant.arrays.frozen, axis=1))
