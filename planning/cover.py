"""Days of cover: how long an article's stock would last if no more of it were made."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta

from planning.arrays import TOLERANCE_T
from planning.demand import due
from planning.plant import Plant


@dataclass(frozen=True)
class Cover:
    """How long some stock lasts.

    Attributes:
        days: The calendar days whose demand it meets in full. If it `outlasts`, those up to `known_until`.
        runs_out: The first day whose demand it does not meet, or `None` if it outlasts the demand that is known.
        known_until: The last day of the demand table, for any article.
    """

    days: int
    runs_out: date | None
    known_until: date

    @property
    def outlasts(self) -> bool:
        """Whether the known demand does not use it up, so that `days` is only the least that it lasts."""
        return self.runs_out is None


def days_of_cover(plant: Plant, article: str, day: date, stock_t: float) -> Cover:
    """How long `stock_t`, held at the opening of `day`, meets the demand from that day on.

    `stock_t` is net of the backlog, and with none there is no cover. A closing stock opens the next day. The demand is
    the table's, beyond the horizon too, so pass a plant without estimates: `evaluation.given`, not `evaluation.plant`.
    """
    known_until = max((row.last for row in plant.demand), default=day - timedelta(days=1))
    if stock_t <= TOLERANCE_T:
        return Cover(0, day, known_until)
    rows = due(row for row in plant.demand if row.article == article)
    for row in sorted((row for row in rows if row.date >= day), key=lambda row: row.date):
        stock_t -= row.demand_t
        if stock_t < -TOLERANCE_T:
            return Cover((row.date - day).days, row.date, known_until)
    return Cover(max((known_until - day).days + 1, 0), None, known_until)
