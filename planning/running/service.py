"""When each order is expected to leave, if a plan is run.

Firm orders come first, by due date. Stock is held back for them as far as the plan's output would not cover them in
time. Each day the rest goes to the ordinary orders, oldest first, and then to what is left of the forecasts. What is
owed, less the stock that is held back, is then the evaluator's backlog.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from planning.arrays import TOLERANCE_T, Floats
from planning.demand import by_article, due, forecasts_in, orders_in, tonnes_of
from planning.evaluate import Evaluation
from planning.forecast import estimated_orders, forecast_of
from planning.plant import MOST_DAYS, Article, Demand, Forecast, Plant
from planning.rules.production import stock_without_output
from planning.running.past import DAY


@dataclass(frozen=True)
class ExpectedOrder:
    """An order's line, and when all of it is expected to have left.

    Attributes:
        line: The line, with the tonnes that are still owed. Backlog of no known order is due on the plan's eve.
        expected: The day, or `None` if the plan does not make enough for it.
        late_t: The tonnes that miss the due date.
        after_plan: Whether it is due after the plan's end. It is then never late, since the next plan may make it.
    """

    line: Demand
    expected: date | None
    late_t: float = 0.0
    after_plan: bool = False

    @property
    def article(self) -> str:
        return self.line.article

    @property
    def is_late(self) -> bool:
        return self.late_t > 0

    @property
    def days_late(self) -> int | None:
        return (self.expected - self.line.date).days if self.expected else None


class Owed(NamedTuple):
    """[..., t]: the tonnes of each kind of demand that are owed at the day's close."""

    firm: Floats
    ordinary: Floats
    forecast: Floats


@dataclass(frozen=True, eq=False)
class Supply:
    """What a plan gives of one article, and the claims on it.

    Attributes:
        plant: The plant, over the plan's days.
        available: [t]: the opening stock and the output up to the day's close.
        lines: The open orders by due date, with those that are overdue or due after the plan.
        firm: [t]: the tonnes of firm orders that fall due. The first day has the overdue ones too.
        ordinary: The same for the other orders.
        forecast: The same for what the orders leave of the forecasts.
        forecast_backlog: The overdue part of the first day's `forecast`.
        rows: The article's part of the demand table.
        usual: What the plant sells after that table's end, by estimate.
    """

    plant: Plant
    article: Article
    available: Floats
    lines: tuple[Demand, ...]
    firm: Floats
    ordinary: Floats
    forecast: Floats
    forecast_backlog: float
    rows: tuple[Demand, ...]
    usual: Forecast | None

    @property
    def net_stock(self) -> Floats:
        return self.available - np.cumsum(self.firm + self.ordinary + self.forecast)

    def owed(self, more_firm: Floats | float = 0.0, less_forecast: Floats | float = 0.0) -> Owed:
        """Serve the demand, changed by those tonnes a day. They may have a row for each of several cases."""
        spare = self.available - np.cumsum(self.firm + more_firm, axis=-1)
        released = np.minimum.accumulate(np.maximum(spare, 0)[..., ::-1], axis=-1)[..., ::-1]
        wanted = np.cumsum(self.ordinary + self.forecast - less_forecast, axis=-1)
        others = np.maximum(wanted - released, 0)
        # Orders come before the day's forecast, but what the forecast sold on earlier days is gone.
        on_hand = released - (wanted - others - np.diff(wanted - others, axis=-1, prepend=0))
        excess = np.cumsum(self.ordinary - on_hand, axis=-1)
        ordinary = excess - np.minimum(np.minimum.accumulate(excess, axis=-1), 0)
        return Owed(np.maximum(-spare, 0), ordinary, others - ordinary)

    def covered(self) -> dict[int, float]:
        """By position in `lines`, the tonnes that the closing stock has for each one that is due after the plan.

        No plan holds stock back for them. So it goes to whatever is due first, forecast and estimated sales included.
        """
        ends, left = self.plant.dates[-1], float(self.net_stock[-1])
        found = {n: 0.0 for n, line in enumerate(self.lines) if line.date > ends}
        if not found or left <= 0:
            return found
        claims: list[tuple[Demand, int | None]] = [(self.lines[n], n) for n in found]
        claims += [(row, None) for row in self._unordered(max(line.date for line, _ in claims))]
        for row, n in sorted(claims, key=lambda each: (each[0].date, each[1] is None, each[0].kind != "firm")):
            if n is not None:
                found[n] = min(max(left, 0.0), row.demand_t)
            left -= row.demand_t
        return found

    def _unordered(self, last: date) -> Iterator[Demand]:
        """The sales up to that day that are in no order, and that the plan does not count."""
        first, ends = self.plant.dates[0], self.plant.dates[-1]
        yield from (row for row in forecasts_in(due(self.rows)) if row.date > ends)
        if self.usual:
            own = replace(self.usual, articles=tuple(x for x in self.usual.articles if x.article == self.article.name))
            yield from (row for row in estimated_orders(own, min(last, ends + MOST_DAYS * DAY)) if row.date >= first)

    def expected(self) -> list[ExpectedOrder]:
        """The `lines` with their dates. One after the plan has a date only if it is `covered` in full."""
        owed, dates = self.owed(), self.plant.dates
        sent = {True: np.cumsum(self.firm) - owed.firm, False: np.cumsum(self.ordinary) - owed.ordinary}
        ahead, found, covered = {True: 0.0, False: 0.0}, {}, self.covered()
        for n, line in sorted(enumerate(self.lines), key=lambda each: each[1].kind != "firm"):
            if n in covered:
                is_covered = covered[n] > line.demand_t - TOLERANCE_T
                found[n] = ExpectedOrder(line, line.date if is_covered else None, after_plan=True)
                continue
            is_firm, t = line.kind == "firm", max((line.date - dates[0]).days, 0)
            ahead[is_firm] += line.demand_t
            lacking = np.minimum(ahead[is_firm] - sent[is_firm][t:], line.demand_t)
            lacking = lacking[lacking > TOLERANCE_T]
            end, late = t + len(lacking), line.demand_t if line.date < dates[0] else lacking.max(initial=0)
            found[n] = ExpectedOrder(line, dates[end] if end < len(dates) else None, float(late))
        return [found[n] for n in range(len(self.lines))]


def supplies(evaluation: Evaluation, *, rolled: bool = False) -> dict[str, Supply]:
    """Each article's supply.

    Args:
        evaluation: The plan. Its plant should have no look-ahead, whose estimates would pass for orders.
        rolled: Whether the plant was rolled forward. Backlog of no known order is then a forecast's, if there is one.
    """
    plant, found, usual = evaluation.plant, {}, forecast_of(evaluation.plant)
    start, days = plant.settings.start_date, plant.settings.days
    available = plant.arrays.stock[:, None] + evaluation.net_stock - stock_without_output(plant)
    demand, overdue, firm = by_article(plant.demand), by_article(plant.overdue), by_article(plant.firm_backlog)
    for article, row in zip(plant.articles, available, strict=True):
        name = article.name
        late = _backlog(article, overdue[name], tonnes_of(firm[name]), start - DAY)
        if rolled and forecasts_in(demand[name]):
            late = [each if each.kind == "firm" or each in overdue[name] else _forecast(each) for each in late]
        rows = [each for each in (*late, *(each for each in due(demand[name]) if each.date >= start)) if each.demand_t]
        daily = defaultdict[str, Floats](lambda: np.zeros(days))
        for each in rows:
            if (t := max((each.date - start).days, 0)) < days:
                daily[each.kind][t] += each.demand_t
        lines = tuple(sorted(orders_in(rows), key=lambda each: each.date))
        unsold = tonnes_of(forecasts_in(late))
        kinds = daily["firm"], daily["order"], daily["forecast"]
        found[name] = Supply(plant, article, row, lines, *kinds, unsold, tuple(demand[name]), usual)
    return found


def expected_orders(evaluation: Evaluation, *, rolled: bool = False) -> list[ExpectedOrder]:
    """Every open order's line with its expected date, by due date. The arguments are those of `supplies`."""
    found = (each for supply in supplies(evaluation, rolled=rolled).values() for each in supply.expected())
    return sorted(found, key=lambda each: each.line.date)


def late_firm_orders(evaluation: Evaluation) -> list[ExpectedOrder]:
    """The firm orders that are late or will be, by due date. Lines that differ only in their tonnes are one."""
    found: dict[Demand, ExpectedOrder] = {}
    for each in expected_orders(evaluation) if evaluation.plant.arrays.firm_demand.any() else ():
        if each.is_late and each.line.kind == "firm":
            key = replace(each.line, demand_t=0.0)
            ahead = found.get(key, ExpectedOrder(key, None))
            line = replace(key, demand_t=ahead.line.demand_t + each.line.demand_t)
            found[key] = replace(each, line=line, late_t=ahead.late_t + each.late_t)
    return list(found.values())


def _forecast(row: Demand) -> Demand:
    return replace(row, kind="forecast")


def _backlog(article: Article, overdue: Sequence[Demand], firm_t: float, eve: date) -> list[Demand]:
    """An article's opening backlog as lines: the overdue orders as far as it goes, and the rest without a number."""

    def lines(rest: Demand) -> Iterator[Demand]:
        left = rest.demand_t
        for row in overdue:
            if row.kind == rest.kind and left > TOLERANCE_T:
                yield row if row.demand_t <= left + TOLERANCE_T else replace(row, demand_t=left)
                left -= row.demand_t
        if left > TOLERANCE_T:
            yield replace(rest, demand_t=round(left, 9))

    firm = Demand(eve, article.name, min(firm_t, article.backlog_t), "firm")
    return [*lines(firm), *lines(Demand(eve, article.name, article.backlog_t - firm.demand_t))]
