"""The plan and the figures that the answers for sales rest on."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from bot.commands.lookup import current_plan, numbered_plan, plant_today
from bot.commands.turn import CommandError, Turn
from bot.history import PlantState
from bot.store.records import PlanRecord
from planning.analysis.keeping import run_to_end
from planning.analysis.promise import Availability
from planning.evaluate import Evaluation
from planning.plan import Plan
from planning.plant import Plant
from planning.running.forecasts import lapsed
from planning.running.replan import rules_broken
from planning.running.service import supplies

_IN_PLAN = re.compile(r"(?:\b(?:in|on|for|under|with|no|do|com|pelo) (?:o )?)?\bplano? ?#?(\d{1,9})\b", re.I)


@dataclass(frozen=True)
class Footing:
    """A plan on today's figures. Tentative days are left out: nothing is promised on them.

    Attributes:
        state: Today's plant.
        plan: The published plan or, if none has days left, the current one.
        number: Its number.
        published: Whether it is the published one.
        is_named: Whether it was asked for by its number, and so may be any plan.
        as_made: A plan that cannot be run on today's figures, such as a what-if, and the plant that it was made for.
    """

    state: PlantState
    plan: Plan
    number: int
    published: bool
    is_named: bool = False
    as_made: tuple[PlanRecord, Plant] | None = None

    @property
    def plant(self) -> Plant:
        return self.as_made[1] if self.as_made else self.state.plant

    @cached_property
    def evaluation(self) -> Evaluation:
        return run_to_end(self.plant, self.plan)

    @property
    def first(self) -> date:
        """The first day that can be promised."""
        return max(self.state.today, self.state.plant.dates[0])

    @property
    def is_broken(self) -> bool:
        """Whether the plan breaks a rule on today's data, so that it is likely to change."""
        return not self.as_made and bool(rules_broken(self.state.plant, self.plan))

    def availability(self, article: str) -> Availability:
        state = self.state
        supply = supplies(self.evaluation, rolled=state.is_running)[article]
        lapsing = lapsed(state.stored, state.past, state.plant.dates[0]) if state.is_running else {}
        return Availability(supply, self.first, lapsing.get(article, 0.0))


def split_plan(words: str) -> tuple[str, str]:
    """Return the words without their `in plan 12`, and that number if there is one."""
    found = _IN_PLAN.search(words)
    return (f"{words[: found.start()]} {words[found.end() :]}".strip(), found[1]) if found else (words, "")


def named_footing(turn: Turn, number: str) -> Footing:
    """Return the footing of the plan with that number. Raises `CommandError` if there is none."""
    record, state = numbered_plan(turn, number), plant_today(turn)
    if state.plant.commitment and record.number == state.committed_to:
        return replace(footing(turn), is_named=True)
    is_live = record.kind != "whatif" and _covers_today(record, state)
    as_made = None if is_live else (record, turn.store.plant_of(record))
    return Footing(state, record.firm_plan, record.number, published=False, is_named=True, as_made=as_made)


def _covers_today(record: PlanRecord, state: PlantState) -> bool:
    start = state.plant.dates[0]
    return record.plan.start <= start and record.firm_plan.last >= max(start, state.today)


def footing(turn: Turn) -> Footing:
    """Return today's footing. Raises `CommandError` if there is no plant, or no plan for the days to come."""
    state = plant_today(turn)
    if (commitment := state.plant.commitment) and state.committed_to:
        return Footing(state, commitment.plan, state.committed_to, published=True)
    current = current_plan(turn)
    if current and _covers_today(current, state):
        return Footing(state, current.firm_plan, current.number, published=False)
    raise CommandError("promise.no_plan", plant=state.plant, today=turn.today)
