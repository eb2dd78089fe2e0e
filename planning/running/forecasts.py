"""Forecasts on a running plant.

Every order in a forecast's period uses it up, delivered or not. What is left is expected on the days after the last
export of orders, and never faster than the forecast's own daily rate: the rest lapses. On days that have passed since
that export it counts as sold, as the plan has it, until the next export tells what really was.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from planning.demand import by_article, forecasts_in, tonnes_of, totals_by_period
from planning.plant import Demand, Plant
from planning.running.past import DAY, Past


class Unsold(NamedTuple):
    """What is left of a forecast: `a_day` tonnes from `first` on. `over_t` is what the orders exceed it by."""

    forecast: Demand
    first: date
    a_day: float
    over_t: float
    orders: list[Demand]


def assumed_sales(plant: Plant, past: Past, today: date) -> Iterator[Demand]:
    """What the stored forecasts are taken to have sold before `today`, with a row for each day."""
    for forecast, first, a_day, _, _ in _unsold(plant, past):
        days = (min(forecast.last + DAY, today) - first).days if a_day else 0
        yield from (Demand(first + t * DAY, forecast.article, a_day, "forecast") for t in range(days))


def forecasts_from(plant: Plant, past: Past, today: date) -> Iterator[Demand]:
    """The forecasts that are not over. One that has begun is cut to its days from `today`, with their orders in it."""
    yield from (row for row in forecasts_in(plant.demand) if row.date >= today)
    for forecast, _, a_day, over_t, orders in _unsold(plant, past):
        if forecast.date < today <= forecast.last:
            ordered = tonnes_of(row for row in orders if row.date >= today)
            tonnes = round(ordered - over_t + a_day * ((forecast.last - today).days + 1), 9)
            yield replace(forecast, date=today, demand_t=max(tonnes, 0.0))


def lapsed(plant: Plant, past: Past, today: date) -> dict[str, float]:
    """The tonnes of each article's forecast for `today` that are no longer expected, for being over its daily rate."""
    return {
        forecast.article: max(forecast.demand_t - tonnes_of(orders) - a_day * ((forecast.last - first).days + 1), 0.0)
        for forecast, first, a_day, _, orders in _unsold(plant, past)
        if forecast.date < today <= forecast.last
    }


def _unsold(plant: Plant, past: Past) -> Iterator[Unsold]:
    forecasts = totals_by_period(forecasts_in(plant.demand))
    sold = by_article([*past.shipped, *(row for row in plant.demand if row.kind != "forecast")] if forecasts else ())
    for forecast in forecasts:
        first = max(forecast.date, past.forecasts_from or forecast.date)
        if first <= forecast.last:
            orders = [row for row in sold[forecast.article] if forecast.date <= row.date <= forecast.last]
            left = forecast.demand_t - tonnes_of(orders)
            usual = forecast.demand_t / ((forecast.last - forecast.date).days + 1)
            a_day = min(max(left, 0.0) / ((forecast.last - first).days + 1), usual)
            yield Unsold(forecast, first, a_day, max(-left, 0.0), orders)
