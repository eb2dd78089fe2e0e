"""No changeover is made on a day that the calendar closes, or outside the changeover weekdays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from planning.arrays import Bools
from planning.changes import Change, WeekdaysChange
from planning.plant import EVERY_WEEKDAY, Plant
from planning.rules.base import Violation
from planning.rules.calendar_rows import CalendarConstraint
from planning.rules.mip_model import MipModel
from planning.rules.production import Production


class ClosedDays(CalendarConstraint):
    """The calendar's `no_changeover` rows, and the setting `changeover_weekdays`."""

    name = "no_changeover"
    effort = 8

    def violations(self, production: Production) -> Iterator[Violation]:
        return self.on_machine_days(production, production.changeovers & _closed(production.plant))

    def add_rows(self, model: MipModel) -> None:
        """Σ_i starts[m,i,t] = 0 on closed days. A repair opens a weekday for good, or one day of the calendar."""
        for m, t in np.argwhere(_closed(model.plant)).tolist():
            weekday = model.plant.dates[t].weekday()
            opened = (m, t) if weekday in model.plant.settings.changeover_weekdays else weekday
            model.require(self.name, (t, m), model.changeovers(m, t) <= model.slack(self.name, opened))

    def allowed_changeovers(self, plant: Plant) -> Bools:
        return ~_closed(plant)

    def can_bind(self, plant: Plant) -> bool:
        return bool(_closed(plant).any())

    def lifted(self, plant: Plant) -> Plant:
        return super().lifted(plant).with_settings(changeover_weekdays=EVERY_WEEKDAY)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        weekdays = {*plant.settings.changeover_weekdays, *(each.date.weekday() for each in violations)}
        if len(weekdays) > len(plant.settings.changeover_weekdays):
            yield WeekdaysChange(tuple(sorted(weekdays)))
        yield from super().repair(plant, violations)

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, WeekdaysChange) or super().is_repaired_by(change)


def _closed(plant: Plant) -> Bools:
    """[m, t]: the closed days. Days on which the machine is down are left to `Stops`, so none is reported twice."""
    return ~plant.arrays.may_change & ~plant.arrays.down
