"""Looking past the horizon. The later days are planned in full, as part of a longer ordinary plant: the window.

A window's first days are exactly the horizon's, with nothing estimated in them. So a plan that keeps the rules in the
window keeps them in the horizon too.
"""

from __future__ import annotations

from dataclasses import replace
from datetime import date, timedelta

from planning.demand import forecasts_in, totals_by_period
from planning.forecast import estimated_orders, forecast_of
from planning.plan import Plan
from planning.plant import MOST_DAYS, Demand, Plant

USUAL_LOOKAHEAD_DAYS = 28
"""The look-ahead that the template has and that chat offers."""


def window_days(plant: Plant) -> int:
    """The days of the horizon and its look-ahead together, which never reach past `MOST_DAYS`."""
    days = plant.settings.days
    return max(min(days + plant.settings.lookahead_days, MOST_DAYS), days)


def extended(plant: Plant) -> Plant:
    """The ordinary plant whose horizon takes in the look-ahead, with estimated demand where the table ends sooner.

    Without a look-ahead this is `plant` itself. Asking again returns the same object.
    """
    return window(plant, window_days(plant)) if plant.settings.lookahead_days else plant


def without_lookahead(plant: Plant) -> Plant:
    """The plant with only its horizon to plan."""
    return plant.with_settings(lookahead_days=0) if plant.settings.lookahead_days else plant


def covered(plant: Plant, plan: Plan) -> Plant:
    """The plant on which `plan` is priced: its horizon, and as much of the look-ahead as the plan goes on into."""
    days = min((plan.last - plant.settings.start_date).days + 1, window_days(plant))
    return window(plant, days) if days > plant.settings.days else plant


def window(plant: Plant, days: int) -> Plant:
    """The ordinary plant over `days` days, which are at least those of the horizon."""
    if days not in plant.windows:
        settings = replace(plant.settings, days=days, lookahead_days=0)
        last = settings.start_date + timedelta(days=days - 1)
        plant.windows[days] = replace(plant, settings=settings, demand=_on_top(plant.demand, _estimate(plant, last)))
    return plant.windows[days]


def _on_top(demand: tuple[Demand, ...], estimate: tuple[Demand, ...]) -> tuple[Demand, ...]:
    """Both together. What was put off into a forecast's period is added to that forecast, so as not to use it up."""
    periods = totals_by_period(forecasts_in(demand))
    put_off = (
        replace(period, demand_t=order.demand_t)
        for period in periods
        for order in estimate
        if order.article == period.article and period.date <= order.date <= period.last
    )
    return (*demand, *estimate, *put_off)


def _estimate(plant: Plant, last: date) -> tuple[Demand, ...]:
    """The estimated demand up to `last`.

    If the table ends inside the horizon, what it leaves out falls due on the day after the horizon. Without that, the
    later days would start from stock that will have been sold by then.
    """
    after = plant.dates[-1] + timedelta(days=1)
    if last < after or (forecast := forecast_of(plant)) is None:
        return ()
    orders = (order for order in estimated_orders(forecast, last) if order.date >= plant.settings.start_date)
    return tuple(replace(order, date=after) if order.date < after else order for order in orders)
