"""Which alerts and late firm orders are news to someone who was told of them on earlier mornings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from planning.alerts import Alert
from planning.plant import Demand
from planning.running.service import ExpectedOrder

WORSE_SHARE, WORSE_T = 0.1, 1.0
"""An alert has become worse when its tonnes have grown by both this share and this many tonnes."""

_DATED = ("pull_variation", "colour_change")

Reason = Literal["new", "worse", "today"]


@dataclass(frozen=True)
class Told:
    """An alert as it stood when it was last reported."""

    alert: Alert
    on: date


@dataclass(frozen=True)
class News:
    """What to report this morning."""

    raised: tuple[tuple[Alert, Reason], ...]  # by date
    cleared: tuple[Alert, ...]  # reported earlier, and now gone
    told: tuple[Told, ...]  # what to remember for next time


@dataclass(frozen=True)
class OrderNews:
    """What to report of the firm orders that are late or will be."""

    late: tuple[tuple[ExpectedOrder, Reason | None], ...]  # all of them, the new and worse ones first
    cleared: tuple[Demand, ...]  # reported earlier, and now on time or gone
    told: tuple[ExpectedOrder, ...]  # what to remember for next time

    @property
    def raised(self) -> list[tuple[ExpectedOrder, Reason]]:
        return [(order, reason) for order, reason in self.late if reason]


def find_order_news(late: Sequence[ExpectedOrder], told: Sequence[ExpectedOrder]) -> OrderNews:
    """The firm orders that have come into danger, become worse or cleared since they were last reported.

    Worse is a later date, no date where it had one, or more tonnes late.
    """
    before = {_order_of(each.line): each for each in told}
    marked: list[tuple[ExpectedOrder, Reason | None]] = []
    remembered = []
    for order in late:
        old = before.get(_order_of(order.line))
        slipped = old and (order.expected or date.max) > (old.expected or date.max)
        is_worse = old and (slipped or _has_grown(old.late_t, order.late_t))
        marked.append((order, "new" if old is None else "worse" if is_worse else None))
        # Its date is always brought up to date, so that a slip after a gain is news too.
        remembered.append(replace(order, late_t=old.late_t) if old and not is_worse else order)
    names = {_order_of(each.line) for each in late}
    still = {each[:-1] for each in names if each[0]}  # a numbered order that is late on a new date has not cleared
    cleared = (old.line for key, old in before.items() if key not in names and key[:-1] not in still)
    return OrderNews(tuple(sorted(marked, key=lambda each: not each[1])), tuple(cleared), tuple(remembered))


def find_news(alerts: Sequence[Alert], told: Sequence[Told], today: date) -> News:
    """The alerts that are new, worse or due today, and those that have cleared.

    An alert is compared with how it stood when it was last reported, and not with yesterday. So a shortage that grows
    a little each day is reported again in the end.
    """
    before = {_subject(each.alert): each for each in told}
    raised, remembered = [], []
    for alert in sorted(alerts, key=lambda each: (each.kind != "infeasible", each.date)):
        old = before.pop(_subject(alert), None)
        if reason := _reason(alert, old, today):
            raised.append((alert, reason))
        remembered.append(old if old and not reason else Told(alert, today))
    # A change in pull or colour whose day has gone by did not clear: it happened.
    cleared = [old.alert for old in before.values() if old.alert.kind not in _DATED or old.alert.date >= today]
    return News(tuple(raised), tuple(cleared), tuple(remembered))


def _subject(alert: Alert) -> tuple[object, ...]:
    """What identifies an alert between mornings. A change in pull or colour keeps its date; a shortage's may move."""
    if alert.kind in _DATED:
        return alert.kind, alert.date, alert.furnace, alert.machine, alert.article, alert.colour
    return alert.kind, alert.article


def _order_of(line: Demand) -> tuple[str, str, str, date]:
    return line.order, line.customer, line.article, line.date


def _has_grown(was_t: float, now_t: float) -> bool:
    return now_t - was_t >= max(WORSE_SHARE * was_t, WORSE_T)


def _reason(alert: Alert, old: Told | None, today: date) -> Reason | None:
    if old is None:
        return "new"
    was = old.alert
    deeper = _has_grown(abs(was.tonnes), abs(alert.tonnes))
    if deeper or alert.date < was.date or (was.cause, alert.cause) == ("late", "lost"):
        return "worse"
    had_begun = was.date <= old.on  # a shortage that drags on begins "today" every morning
    return "today" if alert.date == today and not had_begun else None
