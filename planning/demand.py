"""What a demand table says is due on each day: its orders, what they leave of its forecasts, and what is overdue."""

from __future__ import annotations

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal, TypeVar

from planning.tables import Demand, PlantTables

Tables = TypeVar("Tables", bound=PlantTables)


@dataclass(frozen=True)
class LineStatus:
    """What an export says of a numbered line, which may be over and so be left out of the demand. This is stored.

    Attributes:
        order: The order's number.
        article: The line's article.
        date: Its due date, if that can be read.
        status: Whether all of it has left, or its rest will not come. It is empty for an open line, and if unknown.
        delivered_t: How much of it has been delivered so far, if the export tells.
        ordered_t: All that was ordered, unless the export gives only what is open.
    """

    order: str
    article: str
    date: datetime.date | None = None
    status: Literal["", "delivered", "cancelled"] = ""
    delivered_t: float | None = None
    ordered_t: float | None = None


def due(demand: Iterable[Demand]) -> list[Demand]:
    """The orders as they are, and then what they leave of each forecast, as a row for each day of its period.

    The result is for adding up. It is no demand table, since its orders would use up its forecasts again.
    """
    table = list(demand)
    rows, forecasts = orders_in(table), totals_by_period(forecasts_in(table))
    orders = by_article(rows if forecasts else ())
    for row in forecasts:
        left = row.demand_t - tonnes_of(each for each in orders[row.article] if row.date <= each.date <= row.last)
        days = (row.last - row.date).days + 1 if left > 0 else 0
        rows += (Demand(row.date + timedelta(t), row.article, left / days, "forecast") for t in range(days))
    return rows


def orders_in(demand: Iterable[Demand]) -> list[Demand]:
    """The ordinary and the firm orders."""
    return [row for row in demand if row.kind != "forecast"]


def forecasts_in(demand: Iterable[Demand]) -> list[Demand]:
    return [row for row in demand if row.kind == "forecast"]


def tonnes_of(demand: Iterable[Demand]) -> float:
    return math.fsum(row.demand_t for row in demand)


def by_article(demand: Iterable[Demand]) -> defaultdict[str, list[Demand]]:
    rows = defaultdict(list)
    for row in demand:
        rows[row.article].append(row)
    return rows


def totals_by_period(forecasts: Iterable[Demand]) -> list[Demand]:
    """One forecast for each article and period, where there are several, as for each customer."""
    totals = defaultdict[tuple[str, date, date], float](float)
    for row in forecasts:
        totals[row.article, row.date, row.last] += row.demand_t
    return [Demand(first, name, tonnes, "forecast", until=last) for (name, first, last), tonnes in totals.items()]


def with_overdue(plant: Tables) -> Tables:
    """The plant with its numbered orders that were due before its start as backlog.

    An article's own backlog figure is taken to include them, so the larger of the two holds.
    """
    overdue = [row for row in orders_in(plant.demand) if row.order and row.date < plant.settings.start_date]
    if not overdue:
        return plant
    late = by_article(overdue)
    return replace(
        plant,
        articles=tuple(
            replace(each, backlog_t=max(each.backlog_t, tonnes_of(late[each.name]))) for each in plant.articles
        ),
        firm_backlog=tuple(row for row in overdue if row.kind == "firm"),
        overdue=tuple(overdue),
    )
