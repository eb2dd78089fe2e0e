"""An article's stock and its late orders, from its last count to today.

Up to the last export of open orders it is known what has left. After that, an order is taken to leave on its day if
there is stock, and otherwise as soon as there is. Firm orders come first, and stock is held back for them as far as
the published plan will not make them in time.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from planning.demand import by_article, orders_in, tonnes_of
from planning.plant import Demand, Plant
from planning.running.forecasts import assumed_sales
from planning.running.holding import Foresight
from planning.running.past import DAY, Book, Count, Past

NOTHING_T = 1e-7
"""Less than this is a float's rounding."""

Made = Sequence[tuple[date, str, float]]
"""The day, article and good tonnes of the output."""


@dataclass(frozen=True)
class Standing:
    """How an article stands at the opening of a day.

    Attributes:
        stock_t: The tonnes in the warehouse.
        late: What is owed from earlier days, oldest first.
        leaving: What was late too, but is known to have left later that day.
        unexplained_t: How much more has left since the day before than there can have been.
    """

    stock_t: float
    late: tuple[Demand, ...]
    leaving: tuple[Demand, ...] = ()
    unexplained_t: float = 0.0

    @property
    def backlog_t(self) -> float:
        return round(tonnes_of(self.late + self.leaving), 9)

    @property
    def firm_t(self) -> float:
        return round(tonnes_of(row for row in self.late + self.leaving if row.kind == "firm"), 9)


def standings(plant: Plant, past: Past, made: Made, today: date) -> dict[str, Standing]:
    """How each article stands at the opening of `today`."""
    rows = by_article([*past.shipped, *orders_in(plant.demand), *assumed_sales(plant, past, today)])
    output: dict[str, dict[date, float]] = defaultdict(lambda: defaultdict(float))
    for day, name, tonnes in made:
        output[name][day] += tonnes
    firm = {since: by_article(orders) for since, orders in sorted(past.firm.items())}
    foresight = Foresight(plant, past)

    def standing(name: str) -> Standing:
        known = [(since, orders[name]) for since, orders in firm.items()]
        going_by = partial(_standing, past.counts[name], past.book(name), rows[name], output[name], known, today)
        # Following the plan ahead takes time, and changes nothing unless orders would be left waiting beside stock.
        found = going_by(lambda orders, day: tonnes_of(row for row in orders if row.date > day))
        return going_by(foresight.needed) if found.stock_t and found.late else found

    return {each.name: standing(each.name) for each in plant.articles}


def recounted(
    book: Book, standing: Standing, count: Count, article: str, *, backlog_uploaded: bool, closing: bool = False
) -> Book:
    """The book after a count, which holds what was late by the projection, fitted to the count's backlog.

    An export and a backlog figure that are uploaded on one day describe the same orders, so the larger holds. A
    `closing` count was uploaded on the eve of the day on which it holds.
    """
    same_day = book.exported is not None and (book.exported == count.on or book.on > count.on)
    same_day |= closing and book.exported == count.on - DAY and book.on == count.on
    ahead = same_day and book.on > count.on
    to_come = tuple(row for row in book.late if ahead and row.date >= count.on)
    late, backlog = standing.late, count.backlog_t - tonnes_of(standing.leaving)
    if same_day and backlog_uploaded:
        backlog = max(backlog, tonnes_of(row for row in late if row.date < count.on))
    if (more := round(backlog - tonnes_of(late), 9)) > NOTHING_T:
        late = (*late, Demand(count.on - DAY, article, more))
    else:
        late = tuple(less(sorted(late, key=lambda row: (row.kind == "firm", row.kind != "forecast", row.date)), -more))
    return Book(
        on=book.on if ahead else count.on,
        late=late + to_come,
        deliveries=tuple(each for each in book.deliveries if ahead and each.on >= count.on),
        exported=book.exported,
        counted_t=count.backlog_t if backlog_uploaded else 0.0,
    )


def less(rows: Iterable[Demand], tonnes: float) -> Iterator[Demand]:
    """The rows without their first `tonnes`."""
    for row in rows:
        left, tonnes = round(row.demand_t - tonnes, 9), max(tonnes - row.demand_t, 0.0)
        if left > NOTHING_T:
            yield replace(row, demand_t=left)


def _standing(
    count: Count,
    book: Book,
    rows: Sequence[Demand],
    made: dict[date, float],
    firm: Sequence[tuple[date, Sequence[Demand]]],
    today: date,
    needed: Callable[[Sequence[Demand], date], float],
) -> Standing:
    """Go through one article's days.

    `firm` has the firm orders that were known from each date on, and `needed` gives the stock to hold back for them.
    """
    left = defaultdict[date, float](float)
    for delivery in book.deliveries:
        left[delivery.on] += delivery.order.demand_t
    falls_due = defaultdict(list, {book.on: sorted(book.late, key=lambda row: row.date)})
    for row in rows:
        if book.on <= row.date < today:
            falls_due[row.date].append(row)
    owed: dict[str, deque[Demand]] = {kind: deque() for kind in ("firm", "order", "forecast")}
    stock, unexplained = count.stock_t, 0.0
    for day in (count.on + offset * DAY for offset in range((today - count.on).days)):
        stock = count.stepped(stock, day) + made[day] - left[day]
        stock, unexplained = max(stock, 0.0), max(-stock, 0.0)
        for row in falls_due.pop(day, ()):
            owed[row.kind].append(row)
        stock = _serve(owed["firm"], stock)
        known = next((orders for since, orders in reversed(firm) if since <= day), ())
        held = min(stock, needed(known, day))
        stock = held + _serve(owed["forecast"], _serve(owed["order"], stock - held))

    stock = count.stepped(stock, today)
    late = [*(row for queue in owed.values() for row in queue), *falls_due[book.on]]
    leaving = tuple(each.order for each in book.deliveries if each.on >= today > each.order.date)
    if book.exported and book.on > today:  # the day's last export has come, and it is still that day
        late = [row for row in late if row.date < today]
    else:
        stock, leaving = stock - tonnes_of(leaving), ()
        stock, unexplained = max(stock, 0.0), unexplained + max(-stock, 0.0)
    late.sort(key=lambda row: row.date)
    return Standing(round(stock, 9), tuple(less(late, 0.0)), leaving, round(unexplained, 9))


def _serve(orders: deque[Demand], stock: float) -> float:
    """Deliver the orders in turn, as far as the stock goes, and return what is left of it."""
    while orders and orders[0].demand_t <= stock + NOTHING_T:
        stock = max(stock - orders.popleft().demand_t, 0.0)
    if orders and stock:
        orders[0], stock = replace(orders[0], demand_t=orders[0].demand_t - stock), 0.0
    return stock
