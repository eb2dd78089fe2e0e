"""What a plan means for the days after its horizon: how far it looked, what it assumed, what stock it leaves."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from planning.arrays import TOLERANCE_T, Floats
from planning.demand import due
from planning.forecast import estimated_orders, forecast_of
from planning.lookahead import window_days
from planning.plant import Demand, Plant

if TYPE_CHECKING:
    from planning.evaluate import Evaluation

SOON_DAYS, LEAST_SHORT_T = 7, 1.0
"""An article is about to run out if it is at least this short within this many days after the horizon."""

MOST_COVER_DAYS, LEAST_RUN_DAYS = 90, 3
"""Stock is far too high if it lasts longer than this. What one short run makes never is, since no plan can help it."""


@dataclass(frozen=True)
class Estimate:
    """Demand that was estimated because the table ends, or thins out.

    Attributes:
        since: The first day that has any.
        tonnes: How much it is.
        from_first: The first day of the orders that it was estimated from.
        from_last: Their last day.
    """

    since: date
    tonnes: float
    from_first: date
    from_last: date


@dataclass(frozen=True)
class RunningOut:
    """An article that closes with `closing_t`, is first short on `date`, and is up to `short_t` short that week."""

    article: str
    closing_t: float
    date: date
    short_t: float


@dataclass(frozen=True)
class Overstock:
    """An article whose `closing_t` would last `cover_days`. That is `None` if no demand for it is in sight."""

    article: str
    closing_t: float
    cover_days: float | None


@dataclass(frozen=True)
class Beyond:
    """What to tell a planner of the days after a plan's horizon.

    Attributes:
        last: The horizon's last day.
        after: The day after it, which is the first tentative day if the plan has any.
        wanted_last: The last day of the look-ahead that the plant asks for. The plan may end sooner.
        estimate: The estimated demand that the plan was priced on, if any.
        running_out: The articles that are about to run out, the soonest first.
        overstock: The articles whose closing stock is far too high, the largest first.
        warnings_estimated: Whether those warnings rest on estimated demand.
    """

    last: date
    after: date
    wanted_last: date
    estimate: Estimate | None
    running_out: tuple[RunningOut, ...]
    overstock: tuple[Overstock, ...]
    warnings_estimated: bool


_known: WeakKeyDictionary[Evaluation, Beyond] = WeakKeyDictionary()  # a reply, its chart and its workbook all ask


def beyond(evaluation: Evaluation) -> Beyond:
    """Look at what follows the horizon of a priced plan, whether or not the plan has tentative days."""
    if evaluation not in _known:
        _known[evaluation] = _look(evaluation)
    return _known[evaluation]


def _look(evaluation: Evaluation) -> Beyond:
    plant = evaluation.given
    start, last = plant.dates[0], plant.dates[-1]
    forecast = forecast_of(plant)
    until = max(last + timedelta(days=MOST_COVER_DAYS), evaluation.plan.last)
    expected = [each for each in estimated_orders(forecast, until) if each.date >= start] if forecast else []
    priced = [each for each in expected if evaluation.tentative_days and each.date <= evaluation.plan.last]
    estimate = None
    if forecast and priced:
        since = max(forecast.last + timedelta(days=1), start)
        since = min(each.date for each in priced) if forecast.covered else since
        estimate = Estimate(since, sum(each.demand_t for each in priced), forecast.first, forecast.last)

    # What the table leaves out of the horizon itself will have been sold by its end too.
    closing = evaluation.firm.net_stock[:, -1]
    left = closing - _by_day(plant, expected, start, plant.settings.days).sum(axis=1)
    demand = _by_day(plant, [*due(plant.demand), *expected], last + timedelta(days=1), MOST_COVER_DAYS)
    running_out = _running_out(evaluation, closing, left, demand)
    overstock = _overstock(plant, closing, left, demand) if forecast else ()
    warned_until = last + timedelta(days=MOST_COVER_DAYS if overstock else SOON_DAYS)
    return Beyond(
        last=last,
        after=last + timedelta(days=1),
        wanted_last=start + timedelta(days=window_days(plant) - 1),
        estimate=estimate,
        running_out=running_out,
        overstock=overstock,
        warnings_estimated=bool(running_out or overstock) and any(each.date <= warned_until for each in expected),
    )


def _by_day(plant: Plant, orders: list[Demand], first: date, days: int) -> Floats:
    """[i, t]: the tonnes of those orders that are due t days after `first`."""
    tonnes = np.zeros((len(plant.articles), days))
    for order in orders:
        if 0 <= (t := (order.date - first).days) < days:
            tonnes[plant.arrays.article_index[order.article], t] += order.demand_t
    return tonnes


def _running_out(evaluation: Evaluation, closing: Floats, left: Floats, demand: Floats) -> tuple[RunningOut, ...]:
    """The articles that fall short soon although they are not yet owed.

    The machines follow the plan's tentative days, and where it has none they keep their last article, or stay idle.
    """
    plant, data, days = evaluation.given, evaluation.given.arrays, evaluation.given.settings.days
    production = evaluation.production
    grid, changing_days = production.grid, -production.campaigns.age[data.furnace_of, -1]
    made = np.zeros((len(data.articles), SOON_DAYS))
    for m, t in np.ndindex(len(grid), SOON_DAYS):
        if days + t < grid.shape[1]:
            made[grid[m, days + t], t] += evaluation.output[m, days + t]
        elif not production.idle_age[m, -1] and days + t - grid.shape[1] >= changing_days[m]:
            made[grid[m, -1], t] += data.good[m, grid[m, -1]]
    net = left[:, None] + np.cumsum(made - demand[:, :SOON_DAYS], axis=1)
    found = [
        RunningOut(
            data.articles[i],
            float(closing[i]),
            plant.dates[-1] + timedelta(days=int((net[i] < -TOLERANCE_T).argmax()) + 1),
            float(-net[i].min()),
        )
        for i in np.flatnonzero((closing >= -TOLERANCE_T) & (net.min(axis=1) <= -LEAST_SHORT_T))
    ]
    return tuple(sorted(found, key=lambda each: (each.date, -each.short_t)))


def _overstock(plant: Plant, closing: Floats, left: Floats, demand: Floats) -> tuple[Overstock, ...]:
    data, sold = plant.arrays, demand.sum(axis=1)
    short_run = np.maximum(data.min_run, LEAST_RUN_DAYS) * data.good.max(axis=0)
    found = [
        Overstock(data.articles[i], float(closing[i]), float(left[i] / sold[i] * MOST_COVER_DAYS) if sold[i] else None)
        for i in np.flatnonzero(left - data.safety_stock > np.maximum(sold, short_run) + TOLERANCE_T)
    ]
    return tuple(sorted(found, key=lambda each: -each.closing_t))
