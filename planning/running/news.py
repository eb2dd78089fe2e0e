"""Which alerts are news to someone who was told of them on earlier mornings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from planning.alerts import Alert

WORSE_SHARE = 0.1
WORSE_T = 1.0

Reason = Literal["new", "worse", "today"]


@dataclass(frozen=True)
class Told:
    """An alert as it stood when it was last reported."""

    alert: Alert
    on: date


@dataclass(frozen=True)
class News:
    raised: tuple[tuple[Alert, Reason], ...]  # by date
    cleared: tuple[Alert, ...]
    told: tuple[Told, ...]  # what to remember for next time


def find_news(alerts: Sequence[Alert], told: Sequence[Told], today: date) -> News:
    """Slow drift adds up, since an alert is compared with what was last said of it, and not with yesterday."""
    before = {_subject(each.alert): each for each in told}
    raised, remembered = [], []
    for alert in sorted(alerts, key=lambda each: (each.kind != "infeasible", each.date)):
        old = before.pop(_subject(alert), None)
        if reason := _reason(alert, old, today):
            raised.append((alert, reason))
        remembered.append(old if old and not reason else Told(alert, today))
    # A change in pull whose day has gone by did not clear: it happened.
    cleared = [old.alert for old in before.values() if old.alert.kind != "pull_variation" or old.alert.date >= today]
    return News(tuple(raised), tuple(cleared), tuple(remembered))


def _subject(alert: Alert) -> tuple[object, ...]:
    """A change in pull is an event on one day. The other kinds are states, whose first day may move."""
    if alert.kind == "pull_variation":
        return alert.kind, alert.date, alert.machine, alert.article
    return alert.kind, alert.article


def _reason(alert: Alert, old: Told | None, today: date) -> Reason | None:
    if old is None:
        return "new"
    was = old.alert
    deeper = abs(alert.tonnes) - abs(was.tonnes) >= max(WORSE_SHARE * abs(was.tonnes), WORSE_T)
    if deeper or alert.date < was.date or (was.cause, alert.cause) == ("late", "lost"):
        return "worse"
    had_begun = was.date <= old.on  # a shortage that drags on begins "today" every morning
    return "today" if alert.date == today and not had_begun else None
