"""What a demand table says is due on each day, once its orders have used up its forecasts."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

from planning.tables import Demand


def due(demand: Iterable[Demand]) -> list[Demand]:
    """The orders as they are, and then what they leave of each forecast, as a row for each day of its period."""
    rows, forecasts, orders = [], [], defaultdict(list)
    for row in demand:
        if row.kind == "forecast":
            forecasts.append(row)
        else:
            rows.append(row)
            orders[row.article].append(row)
    for row in forecasts:
        last = row.until or row.date
        left = row.demand_t - math.fsum(each.demand_t for each in orders[row.article] if row.date <= each.date <= last)
        days = (last - row.date).days + 1 if left > 0 else 0
        rows += (replace(row, date=row.date + timedelta(t), demand_t=left / days, until=None) for t in range(days))
    return rows
