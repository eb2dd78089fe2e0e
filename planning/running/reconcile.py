"""Reconciling a running plant's new orders with its last: what has left the warehouse, and what is still owed.

A demand table is one of three things. An export of open orders lacks what has been delivered, so its past rows are
overdue. A table with history lists the past again, and may correct it. An edit, or an addition, says nothing of the
other orders. docs/orders.md has the assumptions that follow from each.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from planning.demand import by_article, forecasts_in, orders_in, tonnes_of
from planning.plant import Demand, Plant
from planning.running.books import NOTHING_T, Made, Standing, standings
from planning.running.corrections import CORRECTABLE_DAYS, taken_back, with_delivery
from planning.running.forecasts import assumed_sales
from planning.running.matching import SAME_T, OrderLine, changes_between, match
from planning.running.past import DAY, Book, Count, Delivery, OrderChange, Past, Reconciled
from planning.running.statuses import Statuses

MOST_LISTED, FEWEST_ROWS = 0.8, 3
"""A table has history if it lists this share of the past rows that had stock, and those are at least this many."""

REMEMBERED_DAYS = 120
"""Delivered orders are kept this long for the estimate, and longer only where stock or a forecast depends on them."""

Arrival = Literal["edit", "addition", "table", "evening_table"]
"""How new demand came. A table of the evening is that of a day whose deliveries have been made."""


@dataclass(frozen=True)
class ArticleOrders:
    """One article's old lines and new ones, with what was known of it before."""

    name: str
    count: Count
    book: Book
    old: list[OrderLine]
    new: list[OrderLine]
    earlier: list[Demand]  # its shipped rows that are not among the old lines


def reconcile(past: Past, old: Plant, new: Plant, made: Made, today: date, arrival: Arrival, said: Statuses) -> Past:
    """The past after the demand of `new` has taken the place of that of `old`. Both list the same articles.

    For an evening's table, `made` includes today's output.
    """
    if forecasts_in(old.demand):  # what they have sold so far stays, whatever the new table says
        past = replace(past, shipped=(*past.shipped, *assumed_sales(old, past, today)))
    past = replace(past, forecasts_from=today)
    before, after = orders_in(old.demand), orders_in(new.demand)
    if arrival == "edit":
        return _amended(past, before, after, history=False)
    if arrival == "addition":
        return _with_orders(past, old, new, made, today, arrival, said)
    repeats = None if said.are_news else _repeats_past(past, before, after, standings(old, past, made, today), today)
    if repeats:
        past = _with_history(past, before, after, today) if repeats == "history" else past
        past = replace(past, reconciled=Reconciled(today, compare(before, after, today, said)))
    else:
        past = _with_orders(_without_forecast_sales(past), old, new, made, today, arrival, said)
    return replace(past, orders_came=today)


def compare(before: Sequence[Demand], after: Sequence[Demand], today: date, said: Statuses) -> tuple[OrderChange, ...]:
    """How the numbered orders of two tables differ, where nothing is known of stock."""
    if not (any(row.order for row in before) and (said.now or any(row.order for row in after))):
        return ()
    sides = [by_article(row for row in orders_in(rows) if row.order) for rows in (before, after)]
    changes: list[OrderChange] = []
    for name in sorted({*sides[0], *sides[1]}):
        old, new = ([OrderLine(row, row.order.casefold()) for row in side[name]] for side in sides)
        match(old, new, today, today, whole=False)
        said.settle(name, old)
        changes += changes_between(old, new, today - DAY)
    return tuple(changes)


def _with_orders(past: Past, old: Plant, new: Plant, made: Made, today: date, arrival: Arrival, said: Statuses) -> Past:
    """The past after an export of open orders, or an addition."""
    before, after, whole = orders_in(old.demand), orders_in(new.demand), arrival != "addition"
    due_by = today if arrival == "evening_table" else today - DAY
    ends = max((row.date for row in before), default=today)
    was = {day: standings(old, past, made, day) for day in {today, due_by + DAY}}
    books, shipped = {name: past.book(name) for name in was[today]}, forecasts_in(past.shipped)
    changes, doubts, off_date = list[OrderChange](), list[OrderChange](), list[tuple[Demand, date]]()
    for each in _articles(past, before, after, was[today]):
        match(each.old, each.new, due_by + DAY, ends, whole=whole)
        known = (*each.earlier, *(line.row for line in each.old))
        beyond = [*said.settle(each.name, each.old), *said.unseen(each.name, known, past.orders_came or past.first)]
        changes += [*changes_between(each.old, each.new, due_by), *map(_stated_change, beyond)]
        gone = (line for line in each.old if line.source != "backlog" and line.sent_t and line.row.date <= due_by)
        shipped += [*each.earlier, *(line.of(line.sent_t) for line in gone)]
        if each.count.on > today:
            continue  # its figures are those of a later start
        early = (line.of(line.stated_t) for line in each.old if line.stated_t and line.row.date > due_by)
        off_date += [(row, today if each.book.exported == today else due_by) for row in (*early, *beyond)]
        if whole and _tells_backlog(each, today):
            books[each.name] = _drawn_up(each, today, due_by)
        else:
            books[each.name] = _carried_on(each, today, due_by)
            doubts += _doubts(each, today, ends) if whole else ()

    needed = [*(book.on for book in books.values()), *(row.date for row in forecasts_in(new.demand))]
    since = min([today - REMEMBERED_DAYS * DAY, *needed])
    recent = [each for each in past.gone if (today - each.on).days < CORRECTABLE_DAYS]
    lost = (each for each in changes if each.is_gone and each.order.order)
    recent += [replace(each, on=today, evening=due_by == today) for each in lost]
    past = replace(past, books=books, shipped=tuple(row for row in shipped if row.date >= since), gone=tuple(recent))
    for row, day in off_date:
        past = with_delivery(past, row, day, due_by)
    unexplained = _unexplained(was, {day: standings(new, past, made, day) for day in was})
    found = Reconciled(today, tuple(changes), "export" if whole else "addition", unexplained, tuple(doubts))
    return replace(past, reconciled=found)


def _stated_change(row: Demand) -> OrderChange:
    what: Literal["delivered", "reversed"] = "delivered" if row.demand_t > 0 else "reversed"
    return OrderChange(what, replace(row, demand_t=abs(row.demand_t)), stated=True)


def _unexplained(was: dict[date, dict[str, Standing]], now: dict[date, dict[str, Standing]]) -> dict[str, float]:
    """By article, how much more has left than there was in stock, over the mornings on which that shows."""
    more = defaultdict[str, float](float)
    for day, articles in was.items():
        for name, standing in articles.items():
            more[name] += now[day][name].unexplained_t - standing.unexplained_t
    return {name: tonnes for name, tonnes in more.items() if tonnes > SAME_T}


def _key(row: Demand) -> Hashable:
    return row.date, row.article, row.kind, row.order, row.customer


def _tonnes(rows: Sequence[Demand]) -> Counter[Hashable]:
    tonnes = Counter[Hashable]()
    for row in rows:
        tonnes[_key(row)] += row.demand_t  # type: ignore[assignment]
    return tonnes


def _repeats_past(
    past: Past, before: Sequence[Demand], after: Sequence[Demand], late: dict[str, Standing], today: date
) -> Literal["history", "stored", None]:
    """Whether the new table lists again what has been delivered, as no export of open orders would.

    It is `stored` if it has the stored table's past rows and no others: it is that table again, perhaps edited. Of
    orders with numbers, or from a plant that lists overdue lines, a few may well all be late, so it takes more to tell.
    """
    listed = [row for row in after if row.date < today]
    if not listed:
        return None
    owed = {_key(row) for each in late.values() for row in each.late}
    first, days = min(row.date for row in listed), {(row.date, row.article, row.order) for row in listed}
    numbered, same = any(row.order for row in listed), Counter(before) == Counter(after)
    plain = not numbered and not any(book.exported for book in past.books.values())

    def is_delivered(row: Demand) -> bool:
        had_stock = first <= row.date < today and row.article in late and _key(row) not in owed
        return had_stock and not past.book(row.article).has_overdue(row)

    def spans_days(rows: Sequence[Demand]) -> bool:
        return len({row.date for row in rows}) >= FEWEST_ROWS

    fell_due = [row for row in before if is_delivered(row)]
    if Counter(row for row in before if row.date < today) == Counter(listed):
        fewest = (1 if same else 2) if plain else FEWEST_ROWS if same else len(fell_due) + 1
        if len(fell_due) >= fewest or spans_days(fell_due):
            return "stored"
    # The delivered part of a line that was still open is not listed again just because its rest is.
    still_open = {_key(row) for row in before}
    shipped = (row for row in orders_in(past.shipped) if first <= row.date < today and _key(row) not in still_open)
    known = [*fell_due, *shipped]
    again = [row for row in known if (row.date, row.article, row.order) in days]
    all_again = plain and len(again) == len(known) >= FEWEST_ROWS
    return "history" if all_again or (len(again) >= MOST_LISTED * len(known) and spans_days(again)) else None


def _with_history(past: Past, before: Sequence[Demand], after: Sequence[Demand], today: date) -> Past:
    """Let the new table replace the days from its first on. An article that it has no past row of keeps its own."""
    first, known = min(row.date for row in after), [*orders_in(past.shipped), *before]
    covered, stored = {row.article for row in after if row.date < today}, set(before)
    moved = {(row.article, row.order or row.demand_t) for row in after if row not in stored}

    def stays(row: Demand) -> bool:
        is_untold = row.article not in covered and (row.article, row.order or row.demand_t) not in moved
        return row.date < first or (row.date < today and is_untold)

    kept = [row for row in known if stays(row)]
    past = _amended(past, known, [*kept, *after], history=True)
    books = {name: replace(book, exported=None) if book.on <= today else book for name, book in past.books.items()}
    return replace(past, books=books, shipped=(*kept, *forecasts_in(past.shipped)))


def _amended(past: Past, before: Sequence[Demand], after: Sequence[Demand], *, history: bool) -> Past:
    """Enter the changes to rows from before an article's book was drawn up. Later rows are read from the table itself.

    A row that grows is owed or, in a table with history, was delivered.
    """
    books, old, new = {name: past.book(name) for name in past.counts}, _tonnes(before), _tonnes(after)
    for key, row in {_key(row): row for row in (*before, *after)}.items():
        book, more = books.get(row.article), new[key] - old[key]
        if book is None or row.date >= book.on or abs(more) < NOTHING_T:
            continue
        own, others = ([each for each in book.late if (_key(each) == key) is mine] for mine in (True, False))
        owed = max(more, -tonnes_of(own)) if more < 0 or not history else 0.0
        late = (*others, *_owed([replace(row, demand_t=tonnes_of(own) + owed)]))
        delivery = [Delivery(row.date, replace(row, demand_t=more - owed))] if abs(more - owed) > NOTHING_T else []
        books[row.article] = replace(book, late=late, deliveries=(*book.deliveries, *delivery))
    return replace(past, books=books)


def _without_forecast_sales(past: Past) -> Past:
    books = {name: replace(book, late=tuple(orders_in(book.late))) for name, book in past.books.items()}
    return replace(past, books=books, shipped=tuple(orders_in(past.shipped)))


def _articles(
    past: Past, before: Sequence[Demand], after: Sequence[Demand], late: dict[str, Standing]
) -> Iterator[ArticleOrders]:
    """Set out each article's lines. An order that was taken for delivered and is back is among the old ones."""
    numbered = any(row.order for row in after) or not after
    stored, coming, shipped = by_article(before), by_article(after), by_article(orders_in(past.shipped))
    for name, standing in late.items():
        book = past.book(name)
        back = {(row.order, row.date) for row in coming[name] if row.order}
        # One that left early is among the shipped under the day on which it did.
        left = (each for each in past.gone if each.what == "delivered" and each.order.article == name)
        back |= {(each.order.order, each.due_by) for each in left if (each.order.order, each.order.date) in back}
        open_before = {row.order for row in stored[name]}
        old, earlier = [OrderLine(row) for row in stored[name]], []
        for row in shipped[name]:
            if row.date >= book.on or ((row.order, row.date) in back and row.order not in open_before):
                old.append(OrderLine(row, source="shipped"))
            else:
                earlier.append(row)
        owed, late_now = _tonnes(book.late), _tonnes(standing.late)
        for line in (each for each in old if each.row.date < book.on):
            line.settled_t = line.row.demand_t - _take(owed, line.row)
            line.overdue = line.source == "table" and book.has_overdue(line.row)
        rest = [(row, _take(owed, row)) for row in orders_in(book.late)]
        old += [
            OrderLine(replace(row, demand_t=tonnes), source="backlog") for row, tonnes in rest if tonnes > NOTHING_T
        ]
        for line in old:
            line.number = line.row.order.casefold() if numbered else ""
            line.late_t = _take(late_now, line.of(line.row.demand_t - line.settled_t))
        old.sort(key=lambda line: line.row.date)
        new = [OrderLine(row, row.order.casefold()) for row in sorted(coming[name], key=lambda row: row.date)]
        yield ArticleOrders(name, past.counts[name], book, old, new, earlier)


def _take(tonnes: Counter[Hashable], row: Demand) -> float:
    """Take as much of the row's amount as there is under its key."""
    taken = min(tonnes[_key(row)], row.demand_t)
    tonnes[_key(row)] -= taken  # type: ignore[assignment]
    return taken


def _tells_backlog(article: ArticleOrders, today: date) -> bool:
    """Whether a line that the table lacks is no longer owed. A plain table may just leave the days gone by out."""
    has_overdue = any(line.row.date < today for line in article.new)
    return has_overdue or any(line.number or line.overdue for line in (*article.old, *article.new))


def _drawn_up(article: ArticleOrders, today: date, due_by: date) -> Book:
    """The book after an export: its past lines are owed, and what else was due has been delivered."""
    book, counted_today = article.book, article.count.on == today
    on = max(due_by + DAY, book.on)
    late = [line.row for line in article.new if line.row.date < on]
    lists_overdue = any(row.date < today for row in late)
    left_today = due_by == today or book.exported == today
    deliveries = book.deliveries
    # A line that is owed after all, although a count had it delivered, is what that count's other backlog stood for.
    revived = sum(max(line.found_t + line.settled_t - line.row.demand_t, 0.0) for line in article.old)
    for line in (each for each in article.old if each.row.date < on):
        gone = max(line.sent_t - line.settled_t, 0.0)
        if line.source == "shipped" and line.row.date < book.on:
            deliveries = taken_back(deliveries, line.row.order, line.found_t)
        if line.source == "backlog":
            gone, revived = max(gone - revived, 0.0), max(revived - gone, 0.0)
        unspoken = not (line.number or line.overdue or lists_overdue)
        stays = min(gone, line.still_late_t) if unspoken else 0.0
        since_morning = gone if line.row.date >= today else min(gone, line.still_late_t)
        recent = since_morning - stays if left_today and not (counted_today and line.source == "backlog") else 0.0
        late += _owed([line.of(stays)])
        for day, tonnes in ((today - DAY, gone - stays - recent), (today, recent)):
            deliveries += tuple(Delivery(day, row) for row in _owed([line.of(tonnes)]) if day >= article.count.on)
    if counted_today:
        known = [*late, *(each.order for each in deliveries)]
        moved = sum(
            tonnes for line in article.old if line.late_t for to, tonnes in line.matches if to.row.date >= today
        )
        moved += sum(min(line.rest_t - line.sent_t, line.late_t) for line in article.old)  # said to be cancelled
        more = book.counted_t - moved - tonnes_of(row for row in known if row.date < today)
        late += _owed([Demand(today - DAY, article.name, round(more, 9))])
        book = replace(book, counted_t=book.counted_t - moved)
    return replace(book, on=on, late=tuple(late), deliveries=deliveries, exported=today)


def _carried_on(article: ArticleOrders, today: date, due_by: date) -> Book:
    """The book after a table that does not tell what has left. Only what has moved, come or shrunk changes it."""
    book, owed, delivered = article.book, list[Demand](), list[Demand]()
    for line in (each for each in article.old if each.row.date < book.on):
        tonnes = line.row.demand_t - line.settled_t - line.moved_t
        gone = min(tonnes, line.rest_t - line.settled_t) if line.number and line.source == "table" else 0.0
        owed.append(line.of(tonnes - max(gone, 0.0)))
        delivered += _owed([line.of(min(gone, line.sent_t - line.settled_t))]) if line.row.date <= due_by else ()
    owed += [line.of(line.rest_t + line.moved_t) for line in article.new if line.row.date < book.on]
    deliveries = (*book.deliveries, *(Delivery(today - DAY, row) for row in delivered))
    return replace(book, late=(*_owed(owed), *forecasts_in(book.late)), deliveries=deliveries)


def _owed(rows: Iterable[Demand]) -> list[Demand]:
    return [row for row in rows if row.demand_t > NOTHING_T]


def _doubts(article: ArticleOrders, today: date, ends: date) -> list[OrderChange]:
    """The late tonnes that may be among an article's new lines, and then count twice."""
    late = [line.of(line.still_late_t) for line in article.old if line.still_late_t]
    risen = [line.of(line.rest_t) for line in article.new if line.rest_t and today <= line.row.date <= ends]
    if not late or not risen:
        return []
    more, owed = (replace(rows[0], demand_t=tonnes_of(rows)) for rows in (risen, late))
    return [OrderChange("redated", more, owed)]
