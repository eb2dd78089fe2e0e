"""What an export itself says of its lines, by a status or a delivered amount. It wins over a guess from the date."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from planning.demand import LineStatus
from planning.plant import Demand
from planning.running.matching import SAME_T, OrderLine

Rows = Sequence[LineStatus]
ByDate = dict[date | None, list[LineStatus]]


@dataclass(frozen=True)
class Statuses:
    """What an export says of its lines `now`, and what the last one said `before`."""

    now: tuple[LineStatus, ...] = ()
    before: tuple[LineStatus, ...] = ()

    @property
    def are_news(self) -> bool:
        """Whether the export tells what has been delivered, and is not the last one again."""
        tells = any(each.status == "delivered" or each.delivered_t is not None for each in self.now)
        return tells and Counter(self.now) != Counter(self.before)

    def settle(self, article: str, old: Sequence[OrderLine]) -> list[Demand]:
        """Fill in `stated_t` of an article's old lines, which have been matched.

        Returns:
            What was delivered of an order beyond the tonnes that its lines lost, as when it was raised too. That is
            negative where a delivery has been reversed.
        """
        lines, beyond = defaultdict(list), []
        for line in old:
            lines[line.number].append(line)
        for number, now in self._now[article].items():
            own = [line for line in lines[number] if line.source == "table"]
            tonnes = _settle(now, self._before[article].get(number, {}), own)
            if tonnes < 0:  # the matching has already taken back what it found among the delivered lines
                tonnes = min(tonnes + sum(line.found_t for line in lines[number] if line.source == "shipped"), 0.0)
            if abs(tonnes) > SAME_T:
                first = next(iter(now.values()))[0]
                row = own[0].row if own else Demand(first.date or date.max, article, 0.0, order=first.order)
                beyond.append(OrderLine(row).of(tonnes))
        return beyond

    def unseen(self, article: str, known: Iterable[Demand], since: date) -> list[Demand]:
        """What was delivered of orders that were taken after the last export, which came on the day `since`.

        Exports differ in how far back they list closed lines, so a line that was due before then is left out.
        """
        if not self.before:
            return []
        seen = {*self._before[article], *(row.order.casefold() for row in known)}
        return [
            Demand(day, article, tonnes, order=rows[0].order)
            for number, lines in self._now[article].items()
            for day, rows in lines.items()
            if number not in seen and day and day >= since and (tonnes := _so_far(rows))
        ]

    @cached_property
    def _now(self) -> dict[str, dict[str, ByDate]]:
        return _grouped(self.now)

    @cached_property
    def _before(self) -> dict[str, dict[str, ByDate]]:
        return _grouped(self.before)


def _grouped(rows: Rows) -> dict[str, dict[str, ByDate]]:
    """The rows by article, number and date."""
    groups: dict[str, dict[str, ByDate]] = defaultdict(dict)
    for row in rows:
        groups[row.article].setdefault(row.order.casefold(), {}).setdefault(row.date, []).append(row)
    return groups


def _settle(now: ByDate, before: ByDate, lines: Sequence[OrderLine]) -> float:
    """Fill in `stated_t` of one order's lines of an article, and return what was delivered beyond that."""
    now, beyond = _as_dated_before(now, before, lines), 0.0
    for day, rows in now.items():
        own, earlier = [line for line in lines if line.row.date == day], before.get(day, [])
        is_exact = len(rows) == len(earlier) and all(map(_has_amount, (*rows, *earlier)))
        left = _so_far(rows) - _so_far(earlier) if is_exact else _at_most(rows, earlier, own)
        if left is None:
            continue
        for line in own:
            line.stated_t = line.rest_t if left > max(line.rest_t - SAME_T, 0) else left if left > SAME_T else 0.0
            left -= line.stated_t
        beyond += left if is_exact else 0.0
    # A line that is not found may have joined another, and have brought its deliveries along.
    return beyond if all(line.row.date in now for line in lines) else 0.0


def _as_dated_before(now: ByDate, before: ByDate, lines: Sequence[OrderLine]) -> ByDate:
    """The rows, with a line that has another date under its old one, if there is no doubt which line that is."""
    dates = {line.row.date for line in lines}
    missing, fresh = dates - now.keys(), now.keys() - before.keys() - dates
    if not len(missing) == len(fresh) == 1:
        return now
    was, day = missing.pop(), fresh.pop()
    moved = any(to.row.date == day for line in lines if line.row.date == was for to, _ in line.matches)
    is_over = all(row.status or (row.delivered_t or 0) > (row.ordered_t or math.inf) - SAME_T for row in now[day])
    return {was if each == day else each: rows for each, rows in now.items()} if moved or is_over else now


def _at_most(rows: Rows, earlier: Rows, lines: Sequence[OrderLine]) -> float | None:
    """How much of what the lines lost was delivered, where two delivered amounts cannot be compared. `None` if untold.

    What the lines lacked of the ordered amount had been delivered before.
    """
    if all(map(_has_amount, rows)):
        ordered = sum(row.ordered_t or 0.0 for row in rows)
        return _so_far(rows) - max(ordered - sum(line.row.demand_t for line in lines), 0.0)
    closed = [row for row in (Counter(rows) - Counter(earlier)).elements() if row.status]
    statuses = {row.status for row in closed}
    if len(statuses) == 1:
        return math.inf if "delivered" in statuses else 0.0
    return _so_far(closed) or None


def _has_amount(row: LineStatus) -> bool:
    """A line that has left may not have been invoiced yet, and then its 0 says nothing."""
    return bool(row.delivered_t) if row.status == "delivered" else row.delivered_t is not None


def _so_far(rows: Rows) -> float:
    """The tonnes that the rows show to have been delivered in all."""
    return math.fsum(row.delivered_t or (row.status == "delivered" and row.ordered_t) or 0.0 for row in rows)
