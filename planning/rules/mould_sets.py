"""An article is on no more machines at once than it has sets of moulds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from planning.arrays import Floats
from planning.changes import Amount, ArticleChange, Change, Scope
from planning.plant import Plant
from planning.rules.base import Choices, RelaxableConstraint, Violation, with_every_article
from planning.rules.mip_model import MipModel
from planning.rules.production import Production


class MouldSets(RelaxableConstraint):
    """A machine that is down still holds its moulds."""

    name = "mould_sets"
    effort = 5

    def violations(self, production: Production) -> Iterator[Violation]:
        plant, data = production.plant, production.plant.arrays
        in_use = np.zeros(production.net_stock.shape, dtype=np.int64)
        np.add.at(in_use, (production.grid, np.arange(plant.settings.days)), 1)
        for i, t in np.argwhere(in_use > data.mould_sets[:, None]):
            yield Violation(self.name, plant.dates[t], "", data.articles[i], int(in_use[i, t]), int(data.mould_sets[i]))

    def add_rows(self, model: MipModel) -> None:
        """Σ_m has[m,i,t] ≤ mould_sets[i]"""
        for i, t in product(model.articles, model.days):
            if len(model.makers[i]) > (sets := int(model.data.mould_sets[i])):
                in_use = model.sum(model.has[m, i, t] for m in model.makers[i])
                model.require(self.name, (t, i), in_use <= sets + model.slack(self.name, i, most=len(model.machines)))

    def cannot_be_kept(self, plant: Plant, choices: Choices) -> bool:
        only_choice = choices.articles & (choices.articles.sum(axis=2, keepdims=True) == 1)
        return bool((only_choice.sum(axis=0) > plant.arrays.mould_sets).any())

    def most_output(self, plant: Plant, i: int, possible: Floats) -> Floats:
        """At best, each day's fastest machines have the moulds."""
        return np.cumsum(np.sort(possible, axis=0)[::-1][: plant.arrays.mould_sets[i]].sum(axis=0))

    def can_bind(self, plant: Plant) -> bool:
        return bool((plant.arrays.mould_sets < plant.arrays.can_make.sum(axis=0)).any())

    def lifted(self, plant: Plant) -> Plant:
        return with_every_article(plant, mould_sets=None)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        for article in dict.fromkeys(each.article for each in violations):
            most = max(each.amount for each in violations if each.article == article)
            yield ArticleChange("mould_sets", Scope(article), Amount("to", most))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, ArticleChange) and change.field == "mould_sets"
