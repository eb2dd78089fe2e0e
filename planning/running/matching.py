"""Finding an article's old orders again in a new table: by number, by date, and failing those by amount."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import product
from typing import Literal

from planning.plant import Demand
from planning.running.books import NOTHING_T
from planning.running.past import OrderChange

SAME_T, NEAR_SHARE = 0.051, 0.1
"""Two amounts are the same if they are to a tenth of a tonne, and near if they differ by at most this share."""

MOST_ALIKE = 2
"""An amount by which more rows than this have risen is a general rise, and no order with a new date."""


@dataclass(eq=False)
class OrderLine:
    """A line of the old orders or of the new, while they are matched.

    Attributes:
        row: The line as it was, or is, listed.
        number: What identifies its order. It is empty if either table has no numbers.
        source: Where an old line comes from: the stored table, an earlier one, or backlog that no table lists.
        settled_t: How much of an old line had left before the article's book was last drawn up.
        late_t: How much of it is late this morning, by the projection.
        overdue: Whether an export has listed it as overdue.
        stated_t: How much of what it lost was delivered, if the export says. The rest was cancelled.
        matches: The lines of the other side that it was found in, with the tonnes.
    """

    row: Demand
    number: str = ""
    source: Literal["table", "shipped", "backlog"] = "table"
    settled_t: float = 0.0
    late_t: float = 0.0
    overdue: bool = False
    stated_t: float | None = None
    matches: list[tuple[OrderLine, float]] = field(default_factory=list)

    @property
    def found_t(self) -> float:
        return math.fsum(tonnes for _, tonnes in self.matches)

    @property
    def moved_t(self) -> float:
        """The tonnes that the other side has on another date."""
        return math.fsum(tonnes for other, tonnes in self.matches if other.row.date != self.row.date)

    @property
    def rest_t(self) -> float:
        """The tonnes that the other side lacks."""
        rest = round(self.row.demand_t - self.found_t, 9)
        return rest if rest > NOTHING_T else 0.0

    @property
    def sent_t(self) -> float:
        """The tonnes that an old line has lost, unless they are said to be cancelled."""
        return self.rest_t if self.stated_t is None else self.stated_t

    @property
    def still_late_t(self) -> float:
        """The late tonnes that have not been found."""
        late = round(self.late_t - self.found_t, 9)
        return late if late > NOTHING_T else 0.0

    def of(self, tonnes: float) -> Demand:
        return replace(self.row, demand_t=round(tonnes, 9))


def match(old: Sequence[OrderLine], new: Sequence[OrderLine], today: date, ends: date, *, whole: bool) -> None:
    """Fill in the matches of one article's lines.

    Args:
        old: The lines that were known.
        new: Those of the new table.
        today: The first day whose deliveries are still to be made.
        ends: The last date of the old table. Lines after it may only carry that table on.
        whole: Whether the new table is all the open orders, so that a line may have moved within it.
    """
    for one, other in _alike(old, new, lambda line: line.number and (line.number, line.row.date)):
        _pair(one, other)
    last = {line.number: line.row.date for line in sorted(old, key=lambda line: line.row.date)}
    for one, other in _alike(old, new, lambda line: line.number):
        # An order with a schedule gains a line at its end as its first is delivered.
        delivered = one.row.date < min(today, last[one.number]) and not one.late_t and not one.overdue
        if not (delivered and other.row.date > last[one.number]):
            _pair(one, other)
    for one, other in _alike(old, new, lambda line: not line.number and line.of(0)):
        _pair(one, other)
    nameless = [line for line in old if not line.number]
    for one, other in _alike(nameless, new, lambda line: line.row.date):
        _pair(one, other)

    # What is overdue was most likely known before, and must not count twice.
    passed = [line for line in nameless if line.row.date < today]
    overdue = [line for line in new if line.row.date < today and line.rest_t]
    for one, other in product(passed, overdue):
        _pair(one, other, one.still_late_t)
    if whole:
        for one, other in product(reversed(passed), overdue):
            _pair(one, other, one.rest_t - one.settled_t)
        listed = math.fsum(line.row.demand_t for line in new if line.row.date < today)
        unlisted = math.fsum(line.late_t for line in old) - listed
        _by_amount(nameless, [line for line in new if line.row.date >= today], today, ends, unlisted)


def changes_between(old: Sequence[OrderLine], new: Sequence[OrderLine], due_by: date) -> Iterator[OrderChange]:
    """Say what became of matched lines.

    Unless the export tells, what is gone was delivered if it was due by `due_by`, or else cancelled. What is late and
    of no known order stays owed, unless the table lists overdue lines.
    """
    lists_overdue = any(line.row.date <= due_by for line in new)
    for line in old:
        owed = 0.0 if line.number or line.overdue or lists_overdue else line.still_late_t
        for other, tonnes in line.matches:
            if other.row.date != line.row.date and (line.source != "backlog" or other.row.date > due_by):
                yield OrderChange("redated", other.of(tonnes), line.row)
        if line.stated_t is not None:
            yield from _as_stated(line)
        elif line.source == "table" and (gone := round(line.rest_t - line.settled_t - owed, 9)) > NOTHING_T:
            yield OrderChange("delivered" if line.row.date <= due_by else "cancelled", line.of(gone), line.row)
    for line in new:
        if line.rest_t:
            was = line.of(line.found_t) if line.matches else None
            yield OrderChange("raised" if was else "new", line.of(line.rest_t), was)


def _as_stated(line: OrderLine) -> Iterator[OrderChange]:
    if (sent := line.sent_t) > NOTHING_T:
        yield OrderChange("delivered", line.of(sent), line.of(line.found_t + sent), stated=True)
    if (rest := line.rest_t - sent) > NOTHING_T:
        yield OrderChange("cancelled", line.of(rest), line.of(line.found_t + rest), stated=True)


def _alike(
    old: Sequence[OrderLine], new: Sequence[OrderLine], key: Callable[[OrderLine], Hashable]
) -> Iterator[tuple[OrderLine, OrderLine]]:
    """Yield the pairs of unfinished lines that have the same key. A false key is like no other."""
    groups = defaultdict(list)
    for line in new:
        if line.rest_t:
            groups[key(line)].append(line)
    for line in old:
        if groups and line.rest_t and (own := key(line)):
            yield from ((line, other) for other in groups.get(own, ()))


def _pair(old: OrderLine, new: OrderLine, most: float = math.inf) -> None:
    if (tonnes := min(old.rest_t, new.rest_t, most)) > NOTHING_T and (old.number or _may_be_one(old, new)):
        old.matches.append((new, tonnes))
        new.matches.append((old, tonnes))


def _may_be_one(old: OrderLine, new: OrderLine) -> bool:
    customers = {line.row.customer.casefold() for line in (old, new)} - {""}
    return len(customers) < 2


def _by_amount(old: Sequence[OrderLine], new: Sequence[OrderLine], today: date, ends: date, unlisted_t: float) -> None:
    """Take a line that is gone for one that has come, if the amounts agree.

    A line that was due and had stock is not looked for: it was delivered, and orders of one size are common. Nor is
    a late one, unless the overdue lines leave `unlisted_t` of the late tonnes unaccounted for.
    """
    risen = [line for line in new if line.rest_t]
    for line in (each for each in old if risen and each.rest_t):
        is_owed = line.row.date >= today or (line.still_late_t and unlisted_t > SAME_T)
        amounts = [line.rest_t, line.still_late_t] if is_owed else []
        for tonnes in filter(None, amounts or [line.rest_t] * line.overdue):
            hits = [each for each in risen if abs(each.rest_t - tonnes) < SAME_T and _may_be_one(line, each)]
            if hits and any(each is not line and abs(each.row.demand_t - tonnes) < SAME_T for each in old):
                hits = [each for each in hits if amounts and each.row.date <= ends]
            if 0 < len(hits) <= MOST_ALIKE:
                unlisted_t -= min(tonnes, line.still_late_t)
                _pair(line, hits[0], tonnes)
                break

    late = [line for line in old if line.still_late_t]
    risen = [line for line in risen if line.rest_t and line.row.date <= ends]
    owed = min(math.fsum(line.still_late_t for line in late), unlisted_t)
    for group in (risen, *([line] for line in risen if len(risen) <= MOST_ALIKE)) if owed > SAME_T else ():
        if math.isclose(math.fsum(line.rest_t for line in group), owed, rel_tol=NEAR_SHARE):
            for one, other in product(late, group):
                _pair(one, other, one.still_late_t)
            for one, other in product(late, group):  # the projection had a little more of it delivered
                _pair(one, other, one.rest_t - one.settled_t)
            return
