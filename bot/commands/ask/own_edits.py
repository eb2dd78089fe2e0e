"""What a planner changed in a plan before sending it back, and what that costs."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta

from bot.commands.lookup import RECENT_PLANS
from bot.commands.turn import Turn
from bot.store.records import PlanRecord
from planning.analysis.compare import Comparison, compare
from planning.evaluate import Evaluation, evaluate
from planning.plan import Plan
from planning.problems import InputError
from planning.running.replan import PlanChange, changes

MOST_EDITED_SHARE = 0.25
"""A file that does not say where it came from is taken for an edit of a stored plan if no more of it differs."""


@dataclass(frozen=True)
class OwnEdits:
    """How an uploaded plan differs from the plan that it was made from.

    Attributes:
        record: That plan, if it is stored in this conversation.
        changes: The changes to the days that are priced.
        passed: The changes to days before those, which have gone by.
        ends: That plan's last day and the uploaded one's, if they differ.
        comparison: Both plans on the same data and days, if anything changed and the other plan fits those data.
    """

    record: PlanRecord | None
    changes: tuple[PlanChange, ...]
    passed: tuple[PlanChange, ...]
    ends: tuple[date, date] | None
    comparison: Comparison | None

    @property
    def unchanged(self) -> bool:
        return not (self.changes or self.passed or self.ends)


def find_edits(turn: Turn, plan: Plan, origin: Plan | None, priced: Evaluation) -> OwnEdits | None:
    """Set `plan` against `origin`, or else against the stored plan that it is closest to. `None` if none is close."""
    records = _likeliest_first(turn)
    record = next((each for each in records if origin and _is_same(each.plan, origin)), None)
    if origin is None:
        record = min(records, key=lambda each: _edited_share(each.plan, plan), default=None)
        if record is None or _edited_share(record.plan, plan) > MOST_EDITED_SHARE:
            return None
        origin = record.plan
    eve = priced.plan.start - timedelta(days=1)
    moved, passed = changes(origin, _from(plan, priced.plan.start), priced.given), changes(origin, plan.until(eve))
    ends = None if origin.last == plan.last else (origin.last, plan.last)
    return OwnEdits(record, moved, passed, ends, _compared(origin, priced) if moved else None)


def _likeliest_first(turn: Turn) -> list[PlanRecord]:
    """Several plans may have one schedule. The file's name tells which is meant, and else it is the published one."""
    named = {int(number) for file in turn.request.files for number in re.findall(r"plan-(\d{1,9})", file.name)}
    published = {each.plan for each in turn.store.publications(1)}
    records = turn.store.plans(RECENT_PLANS)
    return sorted(records, key=lambda each: (each.number not in named, each.number not in published))


def _from(plan: Plan, first: date) -> Plan:
    gone = (first - plan.start).days
    articles, idle = tuple(row[gone:] for row in plan.articles), tuple(row[gone:] for row in plan.idle)
    return replace(plan, start=first, articles=articles, idle=idle)


def _is_same(one: Plan, other: Plan) -> bool:
    return (one.start, one.last) == (other.start, other.last) and not _edited_share(one, other)


def _edited_share(stored: Plan, plan: Plan) -> float:
    """The share of `plan`'s machine-days that `stored` has otherwise, or does not have."""
    days = [plan.start + timedelta(days=t) for t in range(plan.days)]
    cells = [(machine, day) for machine in plan.machines for day in days]
    differing = sum(
        (stored.article_on(*cell), stored.idle_on(*cell)) != (plan.article_on(*cell), plan.idle_on(*cell))
        for cell in cells
    )
    return differing / len(cells)


def _compared(origin: Plan, priced: Evaluation) -> Comparison | None:
    last = min(origin.last, priced.plan.last)
    try:
        before, after = (evaluate(priced.given, each.until(last)) for each in (origin, priced.plan))
    except InputError:  # the plant has other machines or articles now, or the planner added days to the horizon
        return None
    return compare(before, after)
