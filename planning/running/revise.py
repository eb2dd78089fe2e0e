"""Updating a running plant's `Past` when an upload or an edit brings new data.

Planners send whole tables again even when little in them is new. This module decides which stock figures are fresh
counts, on which day they hold, and which past stops and output must be remembered although the new tables omit them.
`reconcile` does the same for orders.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from planning.changes import STOP_RULES
from planning.demand import orders_in
from planning.plant import CalendarRule, Plant, Produced
from planning.running.books import Standing, recounted, standings
from planning.running.corrections import corrected
from planning.running.past import DAY, Book, ClosingCount, Count, Past, firm_orders
from planning.running.reconcile import Arrival, reconcile
from planning.running.reports import reported
from planning.running.roll import carried, roll
from planning.running.statuses import Statuses

EVERY_FIGURE = "stock"
"""In `Revision.given`, this says that the whole articles table is a count, even where its figures are unchanged."""

STATELESS = "stateless"
"""There, `stateless:TABLE` says that the machines or furnaces came without any column that tells how they stand."""

SOME_ORDERS = "some:orders"
"""There, this says that the demand that came was added to the stored orders, or left them alone."""

CLOSING = "closing"
"""There, this says that the stock and backlog that came were counted at the close of the day."""

STEP = "step"
"""There, `step:VERSION:TONNES:ARTICLE` moves that stock without counting it. The version tells equal steps apart."""


@dataclass(frozen=True)
class Revision:
    """The plant's data as they stood after an upload or an edit on `day`.

    Attributes:
        plant: The whole plant, with the new data in it.
        day: The day on which they came.
        given: The names of the tables that came. If only part of a table came, its figures are named too, as
            `stock:ARTICLE`, `backlog:ARTICLE`, `machine:MACHINE` or `furnace:FURNACE`. `delivered:ORDER` and
            `cancelled:ORDER` say what became of an order that is gone.
        uploaded: True for files, and false for an edit in chat.
        evening: Whether they came after the day's deliveries.
        overdue: Whether the numbered orders from before the start date are still owed. They are not in a table that
            is left over from an earlier start.
        statuses: What the demand that came says of its lines.
    """

    plant: Plant
    day: date
    given: frozenset[str]
    uploaded: bool
    evening: bool = False
    overdue: bool = False
    statuses: Statuses = field(default_factory=Statuses)

    def named(self, *kinds: str) -> set[tuple[str, str]]:
        """The figures of those kinds that `given` names, as in `("stock", "JAR")`."""
        parts = (key.partition(":") for key in self.given)
        return {(kind, name) for kind, _, name in parts if name and kind in kinds}

    def opens(self, old: Plant) -> bool:
        """Whether it is a fresh start, like next month's files: a new start date with its own stock and machines."""
        moved = self.plant.settings.start_date != old.settings.start_date
        return moved and {"articles", "machines"} <= self.given


def revise(past: Past, old: Plant, revision: Revision) -> Past:
    """The past after `revision`, given the past and the plant as they were before it.

    Figures that come with a new start date hold on that date. Others hold at the opening of the day when they came,
    except for a `CLOSING` count, which waits for `after_closing`.
    """
    new, day, start = revision.plant, revision.day, revision.plant.settings.start_date
    if not _has_begun(past, old, revision) or start < past.first or revision.opens(old):
        return Past.opening(new, past.published, overdue=revision.overdue)
    past = after_closing(past, old, day)
    moved = start != old.settings.start_date
    as_of = start if moved else day
    # A stop that an upload leaves out has still happened. One that an edit takes away has not.
    stops = _past_stops(past.stops + (_stops(old) if revision.uploaded else ()), _stops(new), day)
    produced = _past_output(past.produced + (old.produced if revision.uploaded else ()), new.produced)
    counted_on = min((count.on for count in past.counts.values()), default=day)
    entered = [each for each in past.stops_entered if each[0] > counted_on]
    entered += [(day, rule) for rule in _stops(new) if rule not in old.calendar]
    revised = replace(past, stops=stops, stops_entered=tuple(entered), produced=produced, reconciled=None)
    counted, closing = _by_time_of_day(past, revision, _counted(old, revision, moved), moved)
    revised = _with_counts(replace(revised, closing=closing), old, new, counted, as_of, uploaded=revision.uploaded)
    revised = _with_steps(revised, revision)
    machines, furnaces = _reports(old, revision, moved)
    if machines or furnaces:
        found = reported(roll(old, past, as_of), old, new, machines, furnaces)
        revised = replace(
            revised,
            mounted={since: each for since, each in past.mounted.items() if since < as_of} | {as_of: found.machines},
            furnaces={since: each for since, each in past.furnaces.items() if since < as_of} | {as_of: found.furnaces},
        )
    if _output_data(new) != _output_data(old):
        revised = replace(revised, rates={**past.rates, day: new})
    if arrival := _arrival(past, old, revision):
        made = carried(new, revised, day + DAY if arrival == "evening_table" else day).made
        revised = reconcile(revised, replace(new, demand=old.demand), new, made, day, arrival, revision.statuses)
    if firm_orders(new) != firm_orders(old):
        oldest = min(count.on for count in revised.counts.values())
        needed = max((since for since in past.firm if since <= oldest), default=date.min)
        firm = {since: orders for since, orders in past.firm.items() if since >= needed}
        revised = replace(revised, firm=firm | {day: firm_orders(new)})
    for what in ("delivered", "cancelled") if not revision.uploaded else ():
        if orders := {name for _, name in revision.named(what)}:
            revised = corrected(revised, what, orders)
    return revised


def after_closing(past: Past, plant: Plant, today: date) -> Past:
    """The past with a closing count entered for the next morning, if its day is over.

    It thus comes after all that its evening brought, in whatever order, and leaves that day's own opening as it was.
    """
    closing = past.closing
    if closing is None or closing.day >= today:
        return past
    past = replace(past, closing=None)
    return _with_counts(past, plant, plant, set(closing.figures), closing.day + DAY, uploaded=True, closing=True)


def _has_begun(past: Past, old: Plant, revision: Revision) -> bool:
    """On the first day that is so from a closing count or an evening's export of numbered orders on."""
    new, day = revision.plant, revision.day
    if past.has_begun(day):
        return True
    is_export = _arrival(past, old, revision) == "evening_table" and any(row.order for row in new.demand)
    is_count = CLOSING in revision.given and "rates" not in revision.given and _counted(old, revision, moved=False)
    is_over = is_export or is_count or past.closing or past.orders_came == day
    same_start = new.settings.start_date == old.settings.start_date
    return past.has_begun(day + DAY) and same_start and bool(is_over)


def _arrival(past: Past, old: Plant, revision: Revision) -> Arrival | None:
    """How the revision's demand came, or `None` if it says nothing of the orders.

    An unchanged table does say something, on a later day: that nothing has left since.
    """
    new = revision.plant
    if not revision.uploaded:
        return "edit" if new.demand != old.demand else None
    if Counter(new.demand) == Counter(old.demand):
        came = "demand" in revision.given and not {SOME_ORDERS, "rates"} & revision.given
        is_old = past.orders_came == revision.day or not orders_in(new.demand)
        if not came or (is_old and not revision.statuses.are_news):
            return None
    elif Counter(orders_in(new.demand)) == Counter(orders_in(old.demand)) or (
        SOME_ORDERS in revision.given and _keeps_every_order(old, revision)
    ):
        return "addition"
    return "evening_table" if revision.evening else "table"


def _keeps_every_order(old: Plant, revision: Revision) -> bool:
    """Whether no order is gone, but for those that the revision says are over."""
    plants = old, revision.plant
    before, after = ({(row.article, row.order or row.date) for row in orders_in(each.demand)} for each in plants)
    return before <= after | {(line.article, line.order) for line in revision.statuses.now if line.status}


def _by_time_of_day(
    past: Past, revision: Revision, counted: set[tuple[str, str]], moved: bool
) -> tuple[set[tuple[str, str]], ClosingCount | None]:
    """The counted figures that hold at once, and those that wait for the close of the day."""
    waiting = set(past.closing.figures if past.closing else ())
    if CLOSING in revision.given and not moved:
        waiting, counted = waiting | counted, {(figure, name) for figure, name in counted if name not in past.counts}
    else:
        waiting -= counted
    return counted, ClosingCount(revision.day, tuple(sorted(waiting))) if waiting else None


def _with_counts(
    past: Past,
    old: Plant,
    new: Plant,
    counted: Collection[tuple[str, str]],
    as_of: date,
    *,
    uploaded: bool,
    closing: bool = False,
) -> Past:
    """The past with each article's latest count. If only its stock or its backlog was counted, the other is projected.

    A count does not say which orders are late, so as many of the projected ones stay late as its backlog allows.
    """
    known = replace(new, articles=old.articles, demand=old.demand)
    projected = standings(known, past, carried(known, past, as_of).made, as_of) if counted else {}
    counts, books = {}, {}
    for each in new.articles:
        has_stock, has_backlog = ((figure, each.name) in counted for figure in ("stock", "backlog"))
        if not (has_stock or has_backlog):
            counts[each.name], books[each.name] = past.counts[each.name], past.book(each.name)
            continue
        standing = projected.get(each.name, Standing(0.0, ()))
        backlog = each.backlog_t if has_backlog else standing.backlog_t
        count = Count(as_of, each.stock_t if has_stock else standing.stock_t, backlog, min(backlog, standing.firm_t))
        book = past.book(each.name) if each.name in projected else Book(as_of)
        books[each.name] = recounted(
            book, standing, count, each.name, backlog_uploaded=has_backlog and uploaded, closing=closing
        )
        later = past.counts[each.name].steps if closing and has_stock and each.name in past.counts else ()
        counts[each.name] = replace(count, steps=tuple(step for step in later if step[0] >= as_of))
    return replace(past, counts=counts, books=books)


def _with_steps(past: Past, revision: Revision) -> Past:
    """The past with the revision's steps of stock. One that follows this evening's count moves that too."""
    counts = dict(past.counts)
    for _, step in sorted(revision.named(STEP)):
        _, tonnes, name = step.split(":", 2)
        if count := counts.get(name):
            days = [max(revision.day, count.on)]
            days += [revision.day + DAY] if past.closing and ("stock", name) in past.closing.figures else []
            counts[name] = replace(count, steps=(*count.steps, *((day, float(tonnes)) for day in days)))
    return replace(past, counts=counts)


def _counted(old: Plant, revision: Revision, moved: bool) -> set[tuple[str, str]]:
    """The stock and backlog figures that are fresh counts.

    An uploaded table of every article is a count of them all if any figure in it has changed. If none has, it is the
    old table sent again, and taking it as a count would undo the days that have passed.
    """
    before, after = _figures(old), _figures(revision.plant)
    if EVERY_FIGURE in revision.given:
        return set(after)
    changed = {key for key in after.keys() & before.keys() if after[key] != before[key]}
    stated = revision.named("stock", "backlog") & after.keys()
    if not revision.uploaded:  # an edit stores both of the article's figures as they stand today
        stated = {key for key in after if key[1] in {name for _, name in stated}}
    elif "articles" in revision.given:
        stated = stated or set(after)
        of_all = len({name for _, name in stated}) == len(revision.plant.articles)
        if of_all and not changed and not moved:
            stated = set()
    return stated | changed | (after.keys() - before.keys())


def _figures(plant: Plant) -> dict[tuple[str, str], float]:
    stock = {("stock", each.name): each.stock_t for each in plant.articles}
    return stock | {("backlog", each.name): each.backlog_t for each in plant.articles}


def _reports(old: Plant, revision: Revision, moved: bool) -> tuple[set[str], set[str]]:
    """The names of the machines, and of the furnaces, whose state the revision reports.

    An unchanged table is a report only if it came without the rates, or with a new start date. It then says that the
    planned changeovers or colour changes did not happen. A new capacity, or a machine's new furnace, reports nothing.
    """
    new = revision.plant

    def is_report(table: str, *not_state: str) -> bool:
        before, after = (set(getattr(plant, table)) for plant in (old, new))
        was, now = ({replace(row, **dict.fromkeys(not_state)) for row in rows} for rows in (before, after))
        came = revision.uploaded and table in revision.given and (STATELESS, table) not in revision.named(STATELESS)
        return was != now or (came and (moved or ("rates" not in revision.given and before == after)))

    machines = {name for _, name in revision.named("machine")} or {each.name for each in new.machines}
    furnaces = {name for _, name in revision.named("furnace")} or {each.name for each in new.furnaces}
    return (
        machines if is_report("machines", "furnace") else set(),
        furnaces if is_report("furnaces", "capacity_t_per_day", "min_pull_t_per_day") else set(),
    )


def _output_data(plant: Plant) -> tuple[object, ...]:
    """All that a day's output depends on."""
    return (
        plant.rates,
        plant.changeovers,
        plant.colour_changes,
        [(each.name, each.family, each.colour) for each in plant.articles],
        {(each.name, each.furnace) for each in plant.machines},
        [each.name for each in plant.furnaces],
        plant.settings.idle_cost is None,
    )


def _past_output(old: Sequence[Produced], new: Sequence[Produced]) -> tuple[Produced, ...]:
    """The old reports of the machine-days that the new table says nothing of."""
    told = {(row.date, row.machine) for row in new}
    return tuple(row for row in old if (row.date, row.machine) not in told)


def _stops(plant: Plant) -> tuple[CalendarRule, ...]:
    """The calendar's stops, with a furnace's as one for each of its machines."""
    furnaces = {each.name for each in plant.furnaces}
    return tuple(
        replace(rule, machine=name)
        for rule in plant.calendar
        if rule.rule in STOP_RULES
        for name in (plant.machines_named(rule.machine) if rule.machine in furnaces else (rule.machine,))
    )


def _past_stops(old: Sequence[CalendarRule], new: Sequence[CalendarRule], today: date) -> tuple[CalendarRule, ...]:
    """The old stops, up to yesterday. One that overlaps a new one of its kind is left out, as corrected by it."""

    def is_corrected(stop: CalendarRule) -> bool:
        alike = (rule for rule in new if (rule.machine, rule.rule) == (stop.machine, stop.rule))
        return any(rule.first <= stop.last and stop.first <= rule.last for rule in alike)

    stops = (rule for rule in old if rule.first < today and not is_corrected(rule))
    return tuple(replace(stop, last=min(stop.last, today - DAY)) for stop in stops)
