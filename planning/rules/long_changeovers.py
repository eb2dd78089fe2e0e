"""A changeover may lose more than a day. How it spreads over the working days is part of `production`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from planning.arrays import TOLERANCE_DAYS, Bools
from planning.plant import Plant
from planning.rules.base import Constraint, Violation
from planning.rules.mip_model import MipModel
from planning.rules.production import Production


class LongChangeovers(Constraint):
    """A machine cannot change over while its last changeover has output still to lose."""

    name = "long_changeover"

    def violations(self, production: Production) -> Iterator[Violation]:
        if production.plant.arrays.has_long_changeovers:
            unfinished = production.loss_left[:, :-1] > TOLERANCE_DAYS
            yield from self.on_machine_days(production, production.changeovers & unfinished)

    def add_rows(self, model: MipModel) -> None:
        """Σ_i starts[m,i,t] + unfinished[m,t] ≤ 1"""
        for (m, t), unfinished in model.unfinished.items():
            model.require(self.name, (t, m), model.changeovers(m, t) + unfinished <= 1)

    def allowed_changeovers(self, plant: Plant) -> Bools:
        data = plant.arrays
        return np.asarray(data.loss_left[:, None] - data.days_up_before <= TOLERANCE_DAYS)
