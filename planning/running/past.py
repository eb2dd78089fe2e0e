"""What is known of a running plant's days gone by: the plans that were published, and what planners reported."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal

from planning.demand import by_article, tonnes_of, with_overdue
from planning.plan import Plan, joined
from planning.plant import CalendarRule, Demand, Furnace, Machine, Plant, Produced

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Published:
    """A plan, and the day on which it became the plan of record."""

    plan: Plan
    on: date


@dataclass(frozen=True)
class Count:
    """An article's stock and backlog as a planner reported them, for the opening of day `on`.

    `firm_t` is the part of the backlog that was firm orders by then. `steps` are the tonnes that have since been added
    to the stock or taken off it without counting, each at the opening of its day.
    """

    on: date
    stock_t: float
    backlog_t: float
    firm_t: float = 0.0
    steps: tuple[tuple[date, float], ...] = ()

    def stepped(self, stock_t: float, day: date) -> float:
        """What that day's steps make of `stock_t`."""
        return max(stock_t + sum(tonnes for on, tonnes in self.steps if on == day), 0.0)


@dataclass(frozen=True)
class ClosingCount:
    """The figures that were counted at the close of `day`, such as `("stock", "JAR")`. They hold from the next."""

    day: date
    figures: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Delivery:
    """Tonnes of an order that an export showed to have left, on day `on`. A correction may make them negative."""

    on: date
    order: Demand


@dataclass(frozen=True)
class Book:
    """What is known of an article's orders up to the opening of day `on`. Later days are projected from the table.

    Attributes:
        on: The day of its last count, or of the last export that told its backlog. After an evening's export, the next.
        late: What was owed then.
        deliveries: What left between the count and then.
        exported: The day of that export, if there has been one.
        counted_t: The backlog figure that was uploaded with the count, if any.
    """

    on: date
    late: tuple[Demand, ...] = ()
    deliveries: tuple[Delivery, ...] = ()
    exported: date | None = None
    counted_t: float = 0.0

    def has_overdue(self, row: Demand) -> bool:
        """Whether that export listed this row of the stored table after its day's deliveries."""
        if self.exported is None:
            return False
        return row.date < self.exported or (row.date == self.exported and row in self.late)


@dataclass(frozen=True)
class OrderChange:
    """What became of some tonnes of an order.

    Attributes:
        what: Their fate. `raised` tonnes come on top of a known order, and `reversed` ones had not left after all.
        order: The order's line, with those tonnes.
        was: The line as it was, unless it is new.
        on: The day on which it was found, where that is kept.
        evening: Whether that was after the day's deliveries.
        stated: Whether the export says that they were delivered, or cancelled. Otherwise their date suggests it.
    """

    what: Literal["new", "raised", "redated", "delivered", "cancelled", "reversed"]
    order: Demand
    was: Demand | None = None
    on: date = date.min
    evening: bool = False
    stated: bool = False

    @property
    def due_by(self) -> date:
        """The last day whose deliveries had been made when it was found."""
        return self.on if self.evening else self.on - DAY

    @property
    def is_gone(self) -> bool:
        return self.what in ("delivered", "cancelled")

    @property
    def left_t(self) -> float:
        """What is left of a line of which a part is gone."""
        return round(self.was.demand_t - self.order.demand_t, 6) if self.was else 0.0


@dataclass(frozen=True)
class Reconciled:
    """What an upload of orders was found to say.

    Attributes:
        on: The day on which it came.
        changes: How its orders differ from the last.
        taken_as: All the open orders, an addition to them, or a table that lists delivered orders too.
        unexplained: By article, the tonnes of its deliveries for which there was no stock.
        doubts: For each article whose late tonnes (`was`) may be among its new ones (`order`), both totals.
    """

    on: date
    changes: tuple[OrderChange, ...] = ()
    taken_as: Literal["export", "addition", "history"] = "history"
    unexplained: Mapping[str, float] = field(default_factory=dict)
    doubts: tuple[OrderChange, ...] = ()

    @property
    def is_export(self) -> bool:
        return self.taken_as == "export"


@dataclass(frozen=True)
class Past:
    """What is known of the days gone by. Every figure holds at the opening of its date. This is stored as JSON."""

    published: tuple[Published, ...]  # oldest first
    counts: Mapping[str, Count]  # each article's latest count, by its name
    mounted: Mapping[date, tuple[Machine, ...]]  # the machines, each time that they or the furnaces were reported
    rates: Mapping[date, Plant]  # from each date on, the plant whose rates, changeover times and colours apply
    shipped: tuple[Demand, ...] = ()  # past demand that the plant's table no longer lists
    stops: tuple[CalendarRule, ...] = ()  # past stops that the calendar no longer lists
    furnaces: Mapping[date, tuple[Furnace, ...]] = field(default_factory=dict)  # on the dates of `mounted`
    firm: Mapping[date, tuple[Demand, ...]] = field(default_factory=dict)  # from each date on, the known firm orders
    books: Mapping[str, Book] = field(default_factory=dict)  # by article, where there is more to know than its count
    orders_came: date | None = None  # the day of the last table of all orders since the start
    forecasts_from: date | None = None  # the stored forecasts are spread from here; `shipped` has their earlier sales
    produced: tuple[Produced, ...] = ()  # reported output that the plant's table no longer lists
    gone: tuple[OrderChange, ...] = ()  # the numbered orders that lately lost tonnes
    reconciled: Reconciled | None = None  # what the last revision did to the orders, if it brought any
    closing: ClosingCount | None = None  # this evening's count, which is not among `counts` until the day is over
    stops_entered: tuple[tuple[date, CalendarRule], ...] = ()  # the day on which each recent stop became known

    @classmethod
    def opening(cls, plant: Plant, published: tuple[Published, ...], *, overdue: bool = False) -> Past:
        """The past of a plant that is just starting: all its figures hold on its start date.

        With `overdue`, its numbered orders of earlier days are still owed.
        """
        start, opened = plant.settings.start_date, with_overdue(plant) if overdue else plant
        counts = {each.name: Count(start, each.stock_t, each.backlog_t) for each in opened.articles}
        books = {}
        for name, late in by_article(opened.overdue).items():
            other = Demand(start - DAY, name, round(counts[name].backlog_t - tonnes_of(late), 9))
            books[name] = Book(start, (*late, other), exported=start)
        furnaces, firm = {start: plant.furnaces}, {start: firm_orders(plant)}
        mounted, rates = {start: plant.machines}, {start: plant}
        return cls(published, counts, mounted, rates, furnaces=furnaces, firm=firm, books=books)

    def book(self, article: str) -> Book:
        """The article's book. Without one, its backlog is as counted, and of no known order."""
        count, book = self.counts[article], self.books.get(article)
        if book and book.on >= count.on:
            return book
        ordinary = Demand(count.on - DAY, article, count.backlog_t - count.firm_t)
        late = ordinary, Demand(count.on - DAY, article, count.firm_t, "firm")
        return Book(count.on, tuple(row for row in late if row.demand_t > 0))

    @property
    def first(self) -> date:
        """The day on which the plant's history begins."""
        return min(self.mounted)

    def has_begun(self, today: date) -> bool:
        """Whether there is anything to roll: a published plan covers the first day, and that day is over."""
        return self.first < today and any(each.plan.start <= self.first <= each.plan.last for each in self.published)


def firm_orders(plant: Plant) -> tuple[Demand, ...]:
    return tuple(order for order in plant.demand if order.kind == "firm")


def in_force(published: Sequence[Published], day: date) -> Published | None:
    """The plan that the plant followed on `day`: the latest one that had been published and had begun by then.

    If that plan had already ended, or there was none, a plan that was published later and covers the day stands in. If
    there is no such plan either, the one that had ended is returned.
    """
    latest = next((each for each in reversed(published) if max(each.on, each.plan.start) <= day), None)
    if latest and day <= latest.plan.last:
        return latest
    return next((each for each in published if each.plan.start <= day <= each.plan.last and day < each.on), latest)


def plan_of_record(published: Sequence[Published], machines: Sequence[Machine], first: date, end: date) -> Plan:
    """The days from `first` to the eve of `end`, each from the plan that is in force on it."""
    records = (in_force(published, first + offset * DAY) for offset in range((end - first).days))
    return joined(first, tuple(each.name for each in machines), [each.plan if each else None for each in records])
