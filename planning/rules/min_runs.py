"""A run lasts at least `min_run_days` calendar days, unless the horizon ends first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from planning.arrays import Bools
from planning.changes import Amount, ArticleChange, Change, Scope
from planning.plant import Plant
from planning.rules.base import RelaxableConstraint, Violation, with_every_article
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import Production


class MinRuns(RelaxableConstraint):
    """The opening run has already lasted the machine's `days_running`."""

    name = "min_run"
    effort = 6

    def violations(self, production: Production) -> Iterator[Violation]:
        """Each is dated by the changeover that cuts the run short."""
        plant, data = production.plant, production.plant.arrays
        for m, row in enumerate(production.grid.tolist()):
            current, age = int(data.mounted[m]), int(data.days_running[m])
            for day, article in zip(plant.dates, row, strict=True):
                if article != current:
                    if age < (least := int(data.min_run[current])) and least > 1:
                        yield Violation(self.name, day, data.machines[m], data.articles[current], age, least)
                    current, age = article, 0
                age += 1

    def add_rows(self, model: MipModel) -> None:
        """Σ starts[m,i,s] over the last min_run days ≤ has[m,i,t], counting the opening run's start"""
        if model.relaxed == self.name:
            self._add_relaxed_rows(model)
            return
        unfinished = _opening_run_days(model.plant)
        for m, i, t in model.cells:
            if (least := int(model.data.min_run[i])) > 1:
                recent = model.sum(model.starts[m, i, s] for s in range(max(0, t - least + 1), t + 1))
                opening = int(i == model.data.mounted[m] and unfinished[m, t])
                model.require(self.name, (t, m, i), recent + opening <= model.has[m, i, t])

    def _add_relaxed_rows(self, model: MipModel) -> None:
        """starts[m,i,t] − has[m,i,t+k] ≤ cut[i,k] ≤ cut[i,k+1], where cut[i,k] allows runs of i that last k days

        A repair changes how many days the usual rows sum over, which no slack on those rows could express.
        """
        data = model.data

        def cut(i: int, days: int) -> Expression:
            return model.slack(self.name, (i, days))

        for i in model.articles:
            for k in range(1, int(data.min_run[i]) - 1):
                model.require("cut_order", (i, k), cut(i, k) <= cut(i, k + 1))
        for m, i, t in model.cells:
            least = int(data.min_run[i])
            for k in range(1, min(least, len(model.days) - t)):
                model.require("cut", (m, i, t, k), model.starts[m, i, t] - model.has[m, i, t + k] <= cut(i, k))
            if least > 1 and i == data.mounted[m] and (age := int(data.days_running[m]) + t) < least:
                model.require("cut_opening", (m, t), model.has[m, i, t] + cut(i, max(age, 1)) >= 1)

    def allowed_changeovers(self, plant: Plant) -> Bools:
        return ~_opening_run_days(plant)

    def can_bind(self, plant: Plant) -> bool:
        return bool((plant.arrays.min_run > 1).any())

    def lifted(self, plant: Plant) -> Plant:
        return with_every_article(plant, min_run_days=1)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        for article in dict.fromkeys(each.article for each in violations):
            shortest = min(each.amount for each in violations if each.article == article)
            yield ArticleChange("min_run_days", Scope(article), Amount("to", max(shortest, 1)))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, ArticleChange) and change.field == "min_run_days"


def _opening_run_days(plant: Plant) -> Bools:
    """[m, t]: the days that the mounted article still needs to complete its minimum run."""
    data = plant.arrays
    least = data.min_run[data.mounted]
    return np.asarray(np.arange(plant.settings.days) < np.where(least > 1, least - data.days_running, 0)[:, None])
