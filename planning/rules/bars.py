"""A machine does not have an article that is barred from it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from planning.arrays import Bools
from planning.changes import Change, Release
from planning.plant import Plant
from planning.rules.base import Violation
from planning.rules.calendar_rows import CalendarConstraint, periods
from planning.rules.mip_model import MipModel
from planning.rules.production import Production


class Bars(CalendarConstraint):
    """The calendar's `bar` rows. A machine that is down cannot change over, so it may keep a barred article."""

    name = "bar"
    effort = 1

    def violations(self, production: Production) -> Iterator[Violation]:
        if production.plant.calendar:
            yield from self.on_machine_days(production, production.for_articles(production.plant.arrays.barred))

    def add_rows(self, model: MipModel) -> None:
        """has[m,i,t] = 0 for every barred article"""
        for m, t in np.argwhere(model.data.barred.any(axis=2)).tolist():
            if barred := [model.has[m, i, t] for i in model.makes[m] if model.data.barred[m, t, i]]:
                model.require(self.name, (t, m), model.sum(barred) <= model.slack(self.name, (m, t)))

    def allowed_articles(self, plant: Plant) -> Bools:
        return ~plant.arrays.barred

    def can_bind(self, plant: Plant) -> bool:
        return bool(plant.arrays.barred.any())

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        """The bars of other articles on those days stay."""
        for machine, article in dict.fromkeys((each.machine, each.article) for each in violations):
            days = (each.date for each in violations if (each.machine, each.article) == (machine, article))
            yield from (Release(self.name, machine, first, last, article) for first, last in periods(days))
