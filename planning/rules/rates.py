"""A machine makes exactly one article a day, from those that it has a rate for."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from planning.arrays import Bools
from planning.plant import Plant
from planning.rules.base import Constraint, Violation
from planning.rules.mip_model import MipModel
from planning.rules.production import Production


class Rates(Constraint):
    """No repair is offered for this constraint, because a rate is a fact about a machine and not a choice."""

    name = "rate"

    def violations(self, production: Production) -> Iterator[Violation]:
        can_make, grid = production.plant.arrays.can_make, production.grid
        return self.on_machine_days(production, ~can_make[np.arange(len(grid))[:, None], grid])

    def add_rows(self, model: MipModel) -> None:
        """(3.8) Σ_i has[m,i,t] = 1, over the articles with a rate"""
        for m, t in product(model.machines, model.days):
            model.require("one_article", (m, t), model.sum(model.has[m, i, t] for i in model.makes[m]) == 1)

    def allowed_articles(self, plant: Plant) -> Bools:
        return np.repeat(plant.arrays.can_make[:, None, :], plant.settings.days, axis=1)
