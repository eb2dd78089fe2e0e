"""Estimating the demand that comes after the demand table's end, from the table's own last weeks.

Each article goes on selling as it has been: in orders of its average size, as often as before, and on the plant's usual
weekdays. Whole orders matter, because a trickle of a tonne a day would call for changeovers that no real order does.
Where the planners have a forecast of their own, nothing is estimated.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from statistics import median_low

import numpy as np

from planning.arrays import Floats, Ints
from planning.demand import due, forecasts_in, orders_in, totals_by_period
from planning.plant import MOST_DAYS, Demand, Forecast, Plant, UsualOrders

WEEK = 7

BASIS_DAYS = 8 * WEEK
"""The estimate is made from at most this many of the table's last full days."""

BUSY_DAYS, THIN_SHARE = 4 * WEEK, 0.5
"""The table is thin where it has under this share of the orders a day that its busiest four weeks have."""

ONE_OFF_FACTOR = 3
"""An order that is over this many times the article's next largest is not expected to come again."""


def forecast_of(plant: Plant) -> Forecast | None:
    """The forecast that the plant carries, or else the one that its demand table gives. `None` without any orders."""
    if plant.forecast:
        return plant.forecast
    own = forecasts_in(plant.demand)
    forecast = _from_orders(plant, orders_in(plant.demand)) or (_from_orders(plant, due(own)) if own else None)
    return _with_own_forecasts(forecast, own) if forecast and own else forecast


def _with_own_forecasts(forecast: Forecast, own: Sequence[Demand]) -> Forecast:
    """After its last forecast an article goes on at that rate, as the orders so far may be only a part of its sales."""
    usual, covered = {each.article: each for each in forecast.articles}, totals_by_period(own)
    latest = {row.article: row for row in sorted(covered, key=lambda row: row.last) if row.demand_t > 0}
    for name, row in latest.items():
        if row.last < forecast.last - timedelta(days=WEEK) and name in usual:
            continue  # the orders have gone on without it
        a_week = WEEK * row.demand_t / ((row.last - row.date).days + 1)
        if name not in usual:
            covered.append(replace(row, date=min(row.date, forecast.last), until=row.last))
        order_t = usual[name].order_t if name in usual else a_week
        usual[name] = UsualOrders(name, order_t, a_week / order_t, 0.5)
    return replace(forecast, articles=tuple(usual.values()), covered=tuple(covered))


def _from_orders(plant: Plant, rows: Sequence[Demand]) -> Forecast | None:
    orders = [order for order in rows if order.demand_t > 0]
    if not orders:
        return None
    origin, tonnes = _by_day(plant, orders)
    if not tonnes.any():
        return None
    first, last = _full_days(plant, origin, tonnes)
    basis = _without_one_offs(tonnes[:, first : last + 1])
    weekdays = (origin.weekday() + np.arange(first, last + 1)) % WEEK
    shares = _weekday_shares(basis, weekdays)
    ends = origin + timedelta(days=last)
    return Forecast(
        first=origin + timedelta(days=first),
        last=ends,
        weekdays=tuple(shares.tolist()),
        articles=tuple(
            _usual_orders(article.name, row, shares[weekdays])
            for article, row in zip(plant.articles, basis, strict=True)
            if row.any()
        ),
        booked=tuple(order for order in orders if order.date > ends),
    )


def estimated_orders(forecast: Forecast, last: date) -> Iterator[Demand]:
    """The orders to expect from the table's end to `last`, beyond those that are already booked."""
    days = [forecast.last + timedelta(days=t + 1) for t in range((last - forecast.last).days)]
    booked: Counter[tuple[str, date]] = Counter()
    for order in forecast.booked:
        booked[order.article, order.date] += order.demand_t  # type: ignore[assignment]
    for usual in forecast.articles:
        owed = usual.waited  # in orders
        covered = [(row.date, row.last) for row in forecast.covered if row.article == usual.article]
        for day in days:
            if covered and any(first <= day <= end for first, end in covered):
                continue
            share = forecast.weekdays[day.weekday()]
            owed += usual.per_week * share - booked[usual.article, day] / usual.order_t
            owed = max(owed, -max(usual.per_week, 1))  # however large a booked order is, it stands for a week's at most
            if share and (whole := int(owed + 1e-9)) > 0:
                owed -= whole
                yield Demand(day, usual.article, round(whole * usual.order_t, 6))


def _by_day(plant: Plant, orders: list[Demand]) -> tuple[date, Floats]:
    """The first day that can matter, and the tonnes by article and day from then on."""
    start = plant.settings.start_date.toordinal()
    ordinals = np.array([order.date.toordinal() for order in orders])
    origin = max(min(start, int(ordinals.max())) - BASIS_DAYS, 1)
    origin = max(origin, start - MOST_DAYS)
    tonnes = np.zeros((len(plant.articles), start - origin + MOST_DAYS + BASIS_DAYS))
    index = {article.name: i for i, article in enumerate(plant.articles)}
    for order, t in zip(orders, (ordinals - origin).tolist(), strict=True):
        if 0 <= t < tonnes.shape[1] and order.article in index:
            tonnes[index[order.article], t] += order.demand_t
    return date.fromordinal(origin), tonnes


def _full_days(plant: Plant, origin: date, tonnes: Floats) -> tuple[int, int]:
    """The first and last of the days to estimate from, counted from `origin`.

    The full part of the table is the stretch whose orders most exceed a thin table's. That leaves out an order book's
    thinning end and a stray far-off order, but not a holiday between two full months. Orders are counted and not
    weighed, so that a low season is not taken for missing data.
    """
    counts = (tonnes > 0).sum(axis=0)
    thin = THIN_SHARE * np.convolve(counts, np.ones(BUSY_DAYS)).max() / BUSY_DAYS
    excess = np.concatenate([[0], np.cumsum(counts - thin)])
    end = int((excess - np.minimum.accumulate(excess)).argmax())
    start = (plant.settings.start_date - origin).days
    first = min(int(excess[:end].argmin()), start)
    # A table of weeks or months has one date for each, so its last date stands for some days after it too.
    dated = first + np.flatnonzero(counts[first:end])
    step = median_low(np.diff(dated).tolist()) if len(dated) > 1 else plant.settings.days
    last = min(max(end, first + len(dated) * step), len(counts)) - 1
    return max(first, last + 1 - max(BASIS_DAYS // step, 1) * step), last


def _without_one_offs(tonnes: Floats) -> Floats:
    """[i, t]: the orders, with each one-off cut to its article's next largest.

    An article's only order has no such measure, so it is held against the plant's typical largest order.
    """
    ranked = np.sort(np.pad(tonnes, ((0, 0), (1, 0))), axis=1)
    largest, second = ranked[:, -1], ranked[:, -2]
    typical = np.median(largest[largest > 0]) if largest.any() else 0.0
    one_off = largest > ONE_OFF_FACTOR * np.where(second > 0, second, typical)
    return np.asarray(np.minimum(tonnes, np.where(one_off, second, largest)[:, None]))


def _weekday_shares(tonnes: Floats, weekdays: Ints) -> Floats:
    """The share of a week's demand on each weekday. Less than a week of days shows no pattern."""
    if len(weekdays) < WEEK or not tonnes.any():
        return np.full(WEEK, 1 / WEEK)
    means = np.bincount(weekdays, tonnes.sum(axis=0)) / np.bincount(weekdays)
    return np.asarray(means / means.sum())


def _usual_orders(article: str, tonnes: Floats, weeks: Floats) -> UsualOrders:
    """Sum up an article's `tonnes[t]`, where day t counts as `weeks[t]` of a week."""
    ordered = np.flatnonzero(tonnes)
    per_week = len(ordered) / float(weeks.sum())
    waited = per_week * float(weeks[ordered[-1] + 1 :].sum())
    return UsualOrders(article, float(tonnes[ordered].mean()), per_week, min(waited, 1.0))
