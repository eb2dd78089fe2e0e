"""What can be promised on a plan as it stands, without a solve.

A promise is a new firm order. It fits on a day if all of it can leave then, and no tonne of another order that is due
within the plan leaves later for it. It may take safety stock, what a forecast expects to sell, and stock that orders
after the plan's end count on. `Inroads` says how much.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from planning.arrays import TOLERANCE_T, Bools, Floats
from planning.demand import forecasts_in, totals_by_period
from planning.plant import Demand
from planning.running.service import Supply

_HALVINGS = 40


@dataclass(frozen=True)
class Inroads:
    """What a promise that fits takes from others.

    Attributes:
        later_t: How much more the next plan must make for the orders that are due after this one's end.
        later: Those of them that the closing stock would have covered, wholly or in part.
        forecast_t: The most by which forecast sales fall further behind.
        under_safety: The first day that closes under the safety stock and lower than it would have.
        waits_until: Its own day, if that is after the plan's end and what is due before would use its stock first.
    """

    later_t: float = 0.0
    later: tuple[Demand, ...] = ()
    forecast_t: float = 0.0
    under_safety: date | None = None
    waits_until: date | None = None


@dataclass(frozen=True)
class Availability:
    """What is free to promise of one article.

    Attributes:
        supply: The article's supply and orders.
        today: The first day that may be promised.
        lapsing_t: The part of the forecast under way that has lapsed. An order uses that up first, to no effect.
    """

    supply: Supply
    today: date
    lapsing_t: float = 0.0

    def earliest(self, tonnes: float) -> date | None:
        """The first day on which the order fits, or `None` if it does on none of the plan's."""
        fits = self._fits(np.full(len(self._dates), tonnes))
        return self._dates[fits.argmax()] if fits.any() else None

    def fits(self, tonnes: float, day: date) -> bool:
        """Whether the order fits on that day. After the plan's end, the closing stock must cover it."""
        if day > self._dates[-1]:
            return bool(self.supply.net_stock[-1] > tonnes - TOLERANCE_T)
        return day >= self.today and bool(self._fits(np.full(len(self._dates), tonnes))[self._dates.index(day)])

    def free(self) -> dict[date, float]:
        """The most tonnes that can be promised by each day of the plan, from `today` on."""
        if self.supply.forecast.any():
            most = np.maximum.accumulate(self._most()).round(7)
        else:
            most = np.minimum.accumulate(self.supply.net_stock[::-1])[::-1].clip(min=0)
        return {day: tonnes for day, tonnes in zip(self._dates, most.tolist(), strict=True) if day >= self.today}

    def inroads(self, tonnes: float, day: date) -> Inroads:
        """What the order takes from others if it is booked for that day."""
        before, dates = self.supply, self._dates
        order = Demand(day, before.article.name, tonnes, "firm")
        after = replace(before, lines=(*before.lines, order), rows=(*before.rows, order))
        if day <= dates[-1]:
            firm, used = (each[dates.index(day)] for each in self._booked(np.full(len(dates), tonnes)))
            after = replace(after, firm=before.firm + firm, forecast=before.forecast - used)
        old, new = before.covered(), after.covered()
        lost = {n: old[n] - new[n] for n in old if old[n] - new[n] > TOLERANCE_T}
        waits = new.get(len(before.lines), tonnes) < tonnes - TOLERANCE_T
        if day > dates[-1]:
            after = replace(after, available=before.available - tonnes * (np.array(dates) == dates[-1]))
        lower = after.net_stock < np.minimum(before.net_stock, before.article.safety_stock_t) - TOLERANCE_T
        behind = float((after.owed().forecast - before.owed().forecast).max())
        return Inroads(
            later_t=sum(lost.values()),
            later=tuple(before.lines[n] for n in lost),
            forecast_t=behind if behind > TOLERANCE_T else 0.0,
            under_safety=max(dates[lower.argmax()], day) if before.article.safety_stock_t and lower.any() else None,
            waits_until=day if waits else None,
        )

    @property
    def _dates(self) -> tuple[date, ...]:
        return self.supply.plant.dates

    def _most(self) -> Floats:
        """[d]: the most that fits on day d, by bisection, as each amount uses up another share of a forecast."""
        low, high = np.zeros(len(self._dates)), self.supply.available + 1
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            fits = self._fits(middle)
            low, high = np.where(fits, middle, low), np.where(fits, high, middle)
        return np.maximum(low - TOLERANCE_T, 0)

    def _fits(self, tonnes: Floats) -> Bools:
        """[d]: whether `tonnes[d]` fit on day d."""
        before, after = self.supply.owed(), self.supply.owed(*self._booked(tonnes))
        worse = np.maximum(after.firm - before.firm, after.ordinary - before.ordinary).max(axis=1)
        return np.asarray((worse <= TOLERANCE_T) & (np.arange(len(tonnes)) >= (self.today - self._dates[0]).days))

    def _booked(self, tonnes: Floats) -> tuple[Floats, Floats]:
        """[d, t]: the firm orders that `tonnes[d]` on day d add, and the forecast that they use up."""
        supply, start = self.supply, self._dates[0]
        used = np.zeros((len(tonnes), len(tonnes)))
        own = (row for row in forecasts_in(supply.plant.demand) if row.article == supply.article.name)
        for period in totals_by_period(own):
            days = slice(max((period.date - start).days, 0), max((period.last - start).days + 1, 0))
            taken = np.maximum(tonnes[days] - (self.lapsing_t if period.date <= start else 0), 0)
            used[days, days] = taken[:, None] / ((period.last - period.date).days + 1)
        left = supply.forecast.copy()
        left[0] -= supply.forecast_backlog
        return np.diag(tonnes), np.minimum(used, left)
