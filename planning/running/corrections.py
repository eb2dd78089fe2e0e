"""Entering a delivery that its date did not suggest, and taking back one that did not happen."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from typing import Literal

from planning.plant import Demand
from planning.running.books import NOTHING_T, less
from planning.running.past import Delivery, OrderChange, Past

CORRECTABLE_DAYS = 14
"""For how long a planner can say that an order which is gone was delivered, or was cancelled."""


def corrected(past: Past, what: Literal["delivered", "cancelled"], orders: Collection[str]) -> Past:
    """The past, given that the tonnes which these orders last lost were delivered, or were cancelled."""
    wrong = misjudged(past, what, orders)
    for change in wrong:
        tonnes = change.order.demand_t if what == "delivered" else -change.order.demand_t
        past = with_delivery(past, replace(change.order, demand_t=tonnes), change.due_by, change.due_by)
    return replace(past, gone=tuple(replace(each, what=what) if each in wrong else each for each in past.gone))


def misjudged(past: Past, what: str, orders: Collection[str]) -> list[OrderChange]:
    """What those orders last lost, where that was not taken as `what`. An earlier part delivery is left alone."""
    own = [each for each in past.gone if each.order.order in orders and each.order.article in past.counts]
    latest = {each.order.order: each.on for each in own}
    return [each for each in own if each.on == latest[each.order.order] and each.what != what]


def with_delivery(past: Past, row: Demand, day: date, due_by: date) -> Past:
    """The past with the row's tonnes delivered on `day`, and due by `due_by`. Negative ones are taken back."""
    book = past.book(row.article)
    if row.demand_t < 0:
        own = [each for each in past.shipped if (each.order, each.article) == (row.order, row.article)]
        shipped = (*(each for each in past.shipped if each not in own), *less(reversed(own), -row.demand_t))
        book = replace(book, deliveries=taken_back(book.deliveries, row.order, -row.demand_t))
    else:
        sold = replace(row, date=min(row.date, due_by))
        shipped = (*past.shipped, sold)
        if sold.date < book.on and day >= past.counts[row.article].on:  # a later row leaves by the projection
            book = replace(book, deliveries=(*book.deliveries, Delivery(day, sold)))
    return replace(past, books={**past.books, row.article: book}, shipped=shipped)


def taken_back(deliveries: Sequence[Delivery], order: str, tonnes: float) -> tuple[Delivery, ...]:
    """The deliveries without the last `tonnes` of that order."""
    kept = []
    for each in reversed(deliveries):
        taken = min(tonnes, each.order.demand_t) if each.order.order == order else 0.0
        tonnes -= taken
        if abs(each.order.demand_t - taken) > NOTHING_T:
            kept.append(replace(each, order=replace(each.order, demand_t=round(each.order.demand_t - taken, 9))))
    return tuple(reversed(kept))
