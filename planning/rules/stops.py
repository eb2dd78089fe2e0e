"""A machine that is down keeps its article. That it makes and pulls nothing is part of `production`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from planning.arrays import Bools
from planning.plant import Plant
from planning.rules.base import Violation
from planning.rules.calendar_rows import CalendarConstraint
from planning.rules.mip_model import MipModel
from planning.rules.production import Production


class Stops(CalendarConstraint):
    """The calendar's `down` rows."""

    name = "down"
    effort = 9

    def violations(self, production: Production) -> Iterator[Violation]:
        return self.on_machine_days(production, production.changeovers & production.plant.arrays.down)

    def add_rows(self, model: MipModel) -> None:
        """Σ_i starts[m,i,t] = 0 on the days when the machine is down"""
        for m, t in np.argwhere(model.data.down).tolist():
            model.require(self.name, (t, m), model.changeovers(m, t) <= model.slack(self.name, (m, t)))

    def allowed_changeovers(self, plant: Plant) -> Bools:
        return ~plant.arrays.down

    def can_bind(self, plant: Plant) -> bool:
        return bool(plant.arrays.down.any())
