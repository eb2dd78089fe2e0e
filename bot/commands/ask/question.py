"""A what-if as it was asked, with all that is needed to work it out and to word its answer."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from bot.commands.best_plans import BestPlans
from bot.commands.task import Control
from bot.history.state import Basis
from bot.message import Message
from bot.store.records import PlanRecord
from planning import scenario
from planning.analysis.edited import is_edit, study_edit
from planning.analysis.study import Study, best_of, study
from planning.plan import Plan
from planning.plant import Plant
from planning.result import Result
from planning.running.replan import Options, rules_broken
from planning.scenario import Change


@dataclass(frozen=True)
class WhatIfQuestion:
    """Some changes to a plant, and the plans that are already known with and without them.

    Attributes:
        plant: Today's plant, without the changes.
        version: Its data version.
        words: The question as it was typed.
        changes: The question as it was understood.
        seconds: The time for the search.
        current: The plant's latest plan, if it has one.
        known: That plan's result on `plant`, if it was made for these data.
        starts: Further plans that the search may start from.
        notes: Remarks to add to the reply.
        published: The number of the published plan that binds `plant`.
        best_before: The best result that any earlier search has found for `base`.
        best_after: The same for `changed`.
        refined: Whether this question has had its longer search before.
        seed: The seed of the search.
        basis: What a running plant's figures are based on.
    """

    plant: Plant
    version: int
    words: str
    changes: tuple[Change, ...]
    seconds: float
    solver: str
    current: PlanRecord | None = None
    known: Result | None = None
    starts: tuple[Plan, ...] = ()
    notes: tuple[Message, ...] = ()
    published: int | None = None
    best_before: Result | None = None
    best_after: Result | None = None
    refined: bool = False
    seed: int = 0
    basis: Basis | None = None

    @cached_property
    def base(self) -> Plant:
        """The plant to compare the changed one with.

        Totals over different days cannot be compared. So if the horizon or the look-ahead moves along with other
        changes, the base plant gets the new days too.
        """
        days = [change for change in self.changes if scenario.moves_horizon(change)]
        return scenario.apply(self.plant, days) if 0 < len(days) < len(self.changes) else self.plant

    @cached_property
    def changed(self) -> Plant:
        """The plant with the changes, which were checked when they were asked."""
        return scenario.apply_trusted(self.plant, self.changes)

    @cached_property
    def edited(self) -> tuple[int, Plan] | None:
        """The number and the days of the plan that the changes edit, if they are an edit of the schedule.

        That is the published plan, unless it breaks a rule and the current plan was made to mend that.
        """
        plant, current = self.plant, self.current
        if not is_edit(self.changes) or any(map(scenario.moves_horizon, self.changes)):
            return None
        own = None
        if current and current.plan.start <= plant.dates[0] <= current.firm_plan.last:
            own = None if rules_broken(plant, current.firm_plan) else (current.number, current.firm_plan)
        if self.published and plant.commitment and not (own and rules_broken(plant, plant.commitment.plan)):
            return self.published, plant.commitment.plan
        return own

    def knowing(self, best: BestPlans) -> Self:
        """Return this question with what earlier searches have found for its two plants."""
        before, after = best.of(self.base), best.of(self.changed)
        refined = after.refined and before.result is not None
        return replace(self, best_before=before.result, best_after=after.result, refined=refined)

    def again(self, best: BestPlans, found: Study) -> Self:
        """Return this question for a further search, which carries on from the last and does not repeat it."""
        starts = (*self.starts, found.keeping) if found.keeping and found.keeping not in self.starts else self.starts
        return replace(self.knowing(best), starts=starts, seed=self.seed + 1)

    def search(self, seconds: float, control: Control) -> Study:
        starts = (self.current.plan, *self.starts) if self.current else self.starts
        if self.edited:
            options: Options = {"solver": self.solver, "seed": self.seed, "should_stop": control.should_stop}
            known = [each.plan for each in (self.best_before, self.best_after) if each and each.plan]
            plants = self.base, self.changed
            if found := study_edit(*plants, self.edited[1], [*starts, *known], seconds=seconds, **options):
                return found
        return study(
            self.base,
            self.changed,
            seconds=seconds,
            known=best_of(self.known if self.base == self.plant else None, self.best_before),
            known_after=self.best_after,
            starts=starts,
            solver=self.solver,
            seed=self.seed,
            should_stop=control.should_stop,
        )

    def caught_up(self, found: Study, best: BestPlans) -> Study:
        """Return the study with any better plans that other jobs have found for its plants while it ran."""
        pairs = (best.of(self.base).result, self.best_before), (best.of(self.changed).result, self.best_after)
        news = [now.plan for now, then in pairs if now and now.plan and now.plan != (then and then.plan)]
        return found.reconciled(*news) if news else found

    def remembered(self, found: Study, best: BestPlans, *, refined: bool = False) -> BestPlans:
        """Return `best` with both of the study's plans in it."""
        marks = {"refined": True} if refined else {}
        return best.noting(self.changed, found.after, **marks).noting(self.base, found.before)
