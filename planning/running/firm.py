"""Firm orders on a running plant. One that is late stays firm, and stock that was held back for one stays held."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from planning.arrays import TOLERANCE_T
from planning.plant import Demand, Plant
from planning.running.past import DAY, Past


def with_firm_orders(
    rolled: Plant, past: Past, orders: Sequence[Demand], made: Sequence[tuple[date, str, float]]
) -> Plant:
    """The rolled plant, in which firm orders have the claim that they would have had in one long plan.

    What is late goes into `firm_backlog`. Tonnes that are held back are not part of the net stock, so the firm orders
    that they cover, which can no longer be late, become ordinary demand.

    Args:
        rolled: The plant with today's stock and its demand from today on.
        past: What is known of the days before.
        orders: All demand, past and to come.
        made: The day, article and tonnes of the output since the counts.
    """
    today, firm = rolled.settings.start_date, {order.article for order in orders if order.kind == "firm"}
    late, demand = [], rolled.demand
    for article in (each for each in rolled.articles if each.name in firm or past.counts[each.name].firm_t):
        beyond_stock = round(_claim(article.name, past, orders, made, today) - article.stock_t, 9)
        if beyond_stock < -TOLERANCE_T:
            late.append(Demand(today - DAY, article.name, -beyond_stock, "firm"))
        elif beyond_stock > TOLERANCE_T:
            demand = tuple(_covered(demand, article.name, beyond_stock))
    return replace(rolled, demand=demand, firm_backlog=tuple(late))


def _claim(
    article: str, past: Past, orders: Sequence[Demand], made: Sequence[tuple[date, str, float]], today: date
) -> float:
    """The tonnes that firm orders can draw on this morning or, if negative, that they are owed.

    Each day, stock goes to the other orders only after enough is held back for the firm orders that are known by then.
    """
    moves: dict[str, dict[date, float]] = {kind: defaultdict(float) for kind in ("made", "firm", "order")}
    for day, _, tonnes in (each for each in made if each[1] == article):
        moves["made"][day] += tonnes
    for order in (each for each in orders if each.article == article):
        moves[order.kind][order.date] += order.demand_t
    count = past.counts[article]
    claim, net = count.stock_t - count.firm_t, count.stock_t - count.backlog_t
    for day in (count.on + offset * DAY for offset in range((today - count.on).days)):
        known = past.firm.get(max((since for since in past.firm if since <= day), default=day), ())
        to_come = sum(order.demand_t for order in known if order.article == article and order.date > day)
        net += moves["made"][day] - moves["firm"][day] - moves["order"][day]
        claim = min(claim + moves["made"][day] - moves["firm"][day], max(net, to_come))
    return claim


def _covered(demand: Sequence[Demand], article: str, tonnes: float) -> Iterator[Demand]:
    """The demand, with the article's first `tonnes` of firm orders as ordinary ones."""
    for order in sorted(demand, key=lambda each: each.date):
        if order.kind == "firm" and order.article == article and (part := min(tonnes, order.demand_t)) > 0:
            tonnes -= part
            yield Demand(order.date, article, part)
            if order.demand_t - part > TOLERANCE_T:
                yield replace(order, demand_t=round(order.demand_t - part, 9))
        else:
            yield order
