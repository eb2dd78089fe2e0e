"""What changes do to the demand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from planning.arrays import TOLERANCE_T
from planning.changes import Amount, Cancellation, DemandChange
from planning.demand import by_article, forecasts_in, orders_in, tonnes_of, totals_by_period
from planning.plant import Demand, Plant
from planning.problems import InputError, Problem

_DAY = timedelta(days=1)


def change_demand(plant: Plant, change: DemandChange) -> Plant:
    """Change what is due on the period's days, and on no others.

    A forecast includes its orders. So it is the rest of it that is changed beside them, and it is then their sum again.
    """
    names = [article.name for article in plant.articles if change.scope.covers(article)]

    def is_hit(row: Demand) -> bool:
        return row.article in names and row.date <= change.last and change.first <= row.last

    book = _OrderBook(plant.demand)
    rows = [each for row in plant.demand for each in (_cut(row, change, book) if is_hit(row) else [row])]
    book = _OrderBook(rows)
    due = {n: book.left_of(row) for n, row in enumerate(rows) if is_hit(row)}
    old = sum(due.values())
    new = change.amount.of(old)
    if new < -TOLERANCE_T:
        raise InputError(
            Problem("change_more_than_demand", {"tonnes": old, "first": change.first, "last": change.last})
        )
    if abs(new - old) < 1e-9:
        return plant
    if old > 0:
        scale = Amount("percent", change.amount.value if change.amount.how == "percent" else (new / old - 1) * 100)
        changed = _scaled(rows, due, scale)
    else:
        days = [change.first + offset * _DAY for offset in range((change.last - change.first).days + 1)]
        changed = [*rows, *(Demand(day, name, new / len(days) / len(names)) for day in days for name in names)]
    return replace(plant, demand=tuple(changed))


def cancel(plant: Plant, change: Cancellation) -> Plant:
    """An order that is cancelled by its number or its customer may be overdue, and then comes off the backlog."""
    overdue = [row for row in plant.overdue if (change.order or change.customer) and _is_cancelled(row, change)]
    rows = [*(row for row in plant.demand if row not in overdue), *overdue]
    ordered = tonnes_of(row for row in rows if _is_cancelled(row, change))
    tonnes = ordered if change.tonnes is None else change.tonnes
    if not ordered or tonnes > ordered + TOLERANCE_T:
        details = {"tonnes": ordered, "first": change.first, "last": change.last, "firm": change.firm}
        forecast = any(row.article == change.article for row in forecasts_in(plant.demand))
        more = {"article": change.article, "order": change.order, "has_forecast": forecast}
        raise InputError(Problem("change_more_than_demand", details | more))
    left = _less(rows, [n for n, row in enumerate(rows) if _is_cancelled(row, change)], tonnes)
    first_overdue = len(rows) - len(overdue)
    for n, row in enumerate(overdue, first_overdue):
        plant = _owing_less(plant, row, left.get(n))
    listed = (row for n, row in left.items() if n < first_overdue or rows[n] in plant.demand)
    return replace(plant, demand=tuple(listed))


def orders_cancelled(plant: Plant, change: Cancellation) -> list[Demand]:
    """List the orders that a cancellation is about, by date."""
    overdue = plant.overdue if change.order or change.customer else ()
    rows = (*overdue, *(row for row in plant.demand if row not in overdue))
    return sorted((row for row in rows if _is_cancelled(row, change)), key=lambda row: row.date)


def _is_cancelled(row: Demand, change: Cancellation) -> bool:
    is_named = change.article in ("", row.article) and change.order in ("", row.order)
    is_named = is_named and change.customer in ("", row.customer)
    is_of_kind = row.kind == "firm" or (row.kind == "order" and not change.firm)
    return is_named and is_of_kind and change.first <= row.date <= change.last


def _less(demand: Sequence[Demand], hit: Iterable[int], tonnes: float) -> dict[int, Demand]:
    """By position, the rows that are left once `tonnes` come off those in `hit`: the latest first, firm ones last."""
    rows = dict(enumerate(demand))
    for n in sorted(hit, key=lambda n: (rows[n].kind != "firm", rows[n].date, n), reverse=True):
        if rows[n].demand_t > tonnes + TOLERANCE_T:
            rows[n] = replace(rows[n], demand_t=round(rows[n].demand_t - tonnes, 9))
            break
        tonnes -= rows.pop(n).demand_t
    return rows


def _owing_less(plant: Plant, order: Demand, left: Demand | None) -> Plant:
    """The plant with only `left` of an overdue order in its backlog."""
    tonnes, overdue = order.demand_t - (left.demand_t if left else 0), list(plant.overdue)
    at = overdue.index(order)
    overdue[at : at + 1] = [left] if left else []
    firm = [n for n, row in enumerate(plant.firm_backlog) if row.article == order.article and order.kind == "firm"]
    articles = (
        replace(each, backlog_t=max(round(each.backlog_t - tonnes, 9), 0.0)) if each.name == order.article else each
        for each in plant.articles
    )
    firm_backlog = tuple(_less(plant.firm_backlog, firm, tonnes).values())
    return replace(plant, articles=tuple(articles), overdue=tuple(overdue), firm_backlog=firm_backlog)


class _OrderBook:
    """A demand table's orders, for telling how much of a forecast they use up."""

    def __init__(self, demand: Sequence[Demand]) -> None:
        self._orders = by_article(orders_in(demand))
        self._totals = {(each.article, each.date, each.last): each for each in totals_by_period(forecasts_in(demand))}

    def within(self, forecast: Demand) -> float:
        return tonnes_of(each for each in self._orders[forecast.article] if forecast.date <= each.date <= forecast.last)

    def share_of(self, forecast: Demand) -> float:
        """The share of its period's orders that a forecast holds. Others may hold some, and they may all fall short."""
        total = self._totals[forecast.article, forecast.date, forecast.last].demand_t
        return forecast.demand_t and forecast.demand_t / max(total, self.within(forecast))

    def left_of(self, row: Demand) -> float:
        """The tonnes that a row adds to the demand: all of an order, and what the orders leave of a forecast."""
        return (
            round(row.demand_t - self.within(row) * self.share_of(row), 9) if row.kind == "forecast" else row.demand_t
        )


def _cut(row: Demand, change: DemandChange, book: _OrderBook) -> Iterator[Demand]:
    """Yield a forecast that reaches beyond the change's days in pieces, which leave the same due on each day."""
    if change.first <= row.date and row.last <= change.last:
        yield row
        return
    daily = book.left_of(row) / ((row.last - row.date).days + 1)
    first, last = max(row.date, change.first), min(row.last, change.last)
    for begins, ends in ((row.date, first - _DAY), (first, last), (last + _DAY, row.last)):
        if begins <= ends:
            piece = replace(row, date=begins, until=ends if begins < ends else None)
            tonnes = book.within(piece) * book.share_of(row) + daily * ((ends - begins).days + 1)
            yield replace(piece, demand_t=round(tonnes, 9))


def _scaled(rows: Sequence[Demand], due: dict[int, float], scale: Amount) -> list[Demand]:
    """The rows with each article's total in `due`, which is by position, changed by a percentage.

    Firm orders are spared: what is added to them is ordinary demand, and they are the last to be cut.
    """
    totals = defaultdict[tuple[str, bool], float](float)
    for n, tonnes in due.items():
        totals[rows[n].article, rows[n].kind == "firm"] += tonnes

    def changed(row: Demand, tonnes: float) -> float:
        others, firm = totals[row.article, False], totals[row.article, True]
        if not (tonnes and firm and scale.value < 0):
            return max(scale.of(tonnes), 0)
        left = max(scale.of(others + firm), 0)
        return round(tonnes * (min(left / firm, 1) if row.kind == "firm" else max(left - firm, 0) / others), 9)

    scaled: list[Demand] = []
    forecasts = []
    for n, row in enumerate(rows):
        tonnes = changed(row, due[n]) if n in due else row.demand_t
        if n in due and row.kind == "forecast":
            forecasts.append((len(scaled), tonnes))
            scaled.append(row)
        elif row.kind == "firm" and tonnes > row.demand_t:
            scaled += row, Demand(row.date, row.article, round(tonnes - row.demand_t, 9))
        else:
            scaled.append(replace(row, demand_t=tonnes) if n in due else row)
    before, after = _OrderBook(rows), _OrderBook(scaled)
    for n, left in forecasts:
        row = scaled[n]
        scaled[n] = replace(row, demand_t=round(after.within(row) * before.share_of(row) + left, 9))
    return scaled
