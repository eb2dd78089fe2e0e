"""A what-if that edits the schedule: the planner's own plan, with and without the edit.

An ordinary `study` plans both sides afresh, and would hide the edit among changes that nobody asked for.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Unpack

from planning.analysis.compare import Comparison, RunChange
from planning.analysis.keeping import continued
from planning.analysis.study import SolvedPlant, Study
from planning.changes import Booking, Change, RunEdit
from planning.clock import Clock
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.result import Result
from planning.running.replan import LEAST_SECONDS, Options, keep, nearest

KEEPING_SHARE, NEAREST_SHARE = 0.2, 0.3
ROUNDS = 2  # in each, the later days are planned for one side and then for the other


def is_edit(changes: Sequence[Change]) -> bool:
    """Whether the changes edit a run, or are nothing but bars."""
    bars = (isinstance(each, Booking) and each.rule == "bar" for each in changes)
    return any(isinstance(each, RunEdit) for each in changes) or all(bars)


def study_edit(
    base: Plant, changed: Plant, plan: Plan, starts: Sequence[Plan], *, seconds: float, **options: Unpack[Options]
) -> Study | None:
    """Keep `plan` on `base`, and change as little of it as `changed` allows. `None` if either side finds no plan.

    The days after its end are planned for each side, and each is offered the other's, so that luck counts for little.
    """
    clock = Clock(seconds)
    if (kept := continued(base, plan, starts, seconds=seconds * KEEPING_SHARE, **options)) is None:
        return None
    held, options["start"] = kept.until(plan.last), kept
    solved, new, thawed = nearest(changed, held, seconds=seconds * NEAREST_SHARE, **options)
    if new is None:
        return None
    edited, stint = new.until(held.last), max(clock.left / (2 * ROUNDS), LEAST_SECONDS)
    for _ in range(ROUNDS if kept.last > held.last else 0):
        new = keep(changed, edited, seconds=stint, starts=[new, kept], **options).plan or new
        kept = keep(base, held, seconds=stint, starts=[kept, new], **options).plan or kept
    after = _priced(solved, new, thawed).offered(edited.followed_by(kept), wins_ties=True)
    return Study(_priced(base, kept), after, held=held)


def other_moves(comparison: Comparison, held: Plan, changes: Sequence[Change]) -> list[RunChange]:
    """The runs that differ on the days of `held`, apart from those that the changes name."""
    edits = [each for each in changes if isinstance(each, RunEdit)]
    asked = [run for edit in edits for run in (*edit.before, *edit.after)]

    def is_asked(move: RunChange) -> bool:
        return any(
            (own.machine, own.article) == (run.machine, run.article) and own.first <= run.last and run.first <= own.last
            for own in asked
            for run in (move.before, move.after)
            if run
        )

    return [move for move in comparison.moves_until(held.last) if not is_asked(move)]


def _priced(plant: Plant, plan: Plan, thawed: int = 0) -> SolvedPlant:
    priced = evaluate(plant, plan)
    return SolvedPlant(plant, Result("feasible", priced.plan, priced.costs), thawed)
