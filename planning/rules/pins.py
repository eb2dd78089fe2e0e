"""A pinned machine has the pinned article, and is not idle."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from planning.arrays import Bools
from planning.plant import Plant
from planning.rules.base import Violation
from planning.rules.calendar_rows import CalendarConstraint
from planning.rules.mip_model import MipModel
from planning.rules.production import Production


class Pins(CalendarConstraint):
    """The calendar's `pin` rows. Two pins of different articles on one day allow neither."""

    name = "pin"
    effort = 1

    def violations(self, production: Production) -> Iterator[Violation]:
        data = production.plant.arrays
        if production.plant.calendar:
            other_article = ~production.for_articles(data.pin_allows)
            yield from self.on_machine_days(production, other_article | (data.pinned & production.idle))

    def add_rows(self, model: MipModel) -> None:
        """has[m,i,t] = 0 for every article but the pinned one, and rests[m,i,t] = 0 for that"""
        for m, t in np.argwhere(model.data.pinned).tolist():
            barred = {i: model.rests if model.data.pin_allows[m, t, i] else model.has for i in model.makes[m]}
            if others := [variables[m, i, t] for i, variables in barred.items() if (m, i, t) in variables]:
                model.require(self.name, (t, m), model.sum(others) <= model.slack(self.name, (m, t)))

    def allowed_articles(self, plant: Plant) -> Bools:
        return plant.arrays.pin_allows

    def allowed_idling(self, plant: Plant) -> Bools:
        return ~plant.arrays.pinned

    def fixes_run(self, plant: Plant, m: int, i: int, days: slice) -> bool:
        return bool((plant.arrays.pinned[m, days] & plant.arrays.pin_allows[m, days, i]).any())

    def can_bind(self, plant: Plant) -> bool:
        return bool(plant.arrays.pinned.any())
