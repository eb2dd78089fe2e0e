"""Which alerts are news to someone who was told of them on earlier mornings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from planning.alerts import Alert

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


def _reason(alert: Alert, old: Told | None, today: date) -> Reason | None:
    if old is None:
        return "new"
    was = old.alert
    deeper = abs(alert.tonnes) - abs(was.tonnes) >= max(WORSE_SHARE * abs(was.tonnes), WORSE_T)
    if deeper or alert.date < was.date or (was.cause, alert.cause) == ("late", "lost"):
        return "worse"
    had_begun = was.date <= old.on  # a shortage that drags on begins "today" every morning
    return "today" if alert.date == today and not had_begun else None
