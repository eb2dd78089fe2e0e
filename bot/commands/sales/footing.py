"""The plan and the figures that the answers for sales rest on."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from bot.commands.lookup import current_plan, plant_today
from bot.commands.turn import CommandError, Turn
from bot.history import PlantState
from planning.analysis.keeping import run_to_end
from planning.analysis.promise import Availability
from planning.evaluate import Evaluation
from planning.plan import Plan
from planning.running.forecasts import lapsed
from planning.running.replan import rules_broken
from planning.running.service import supplies


@dataclass(frozen=True)
class Footing:
    """A plan on today's figures. Tentative days are left out: nothing is promised on them.

    Attributes:
        state: Today's plant.
        plan: The published plan or, if none has days left, the current one.
        number: Its number.
        published: Which of the two it is.
    """

    state: PlantState
    plan: Plan
    number: int
    published: bool

    @cached_property
    def evaluation(self) -> Evaluation:
        return run_to_end(self.state.plant, self.plan)

    @property
    def first(self) -> date:
        """The first day that can be promised."""
        return max(self.state.today, self.state.plant.dates[0])

    @property
    def is_broken(self) -> bool:
        """Whether the plan breaks a rule on today's data, so that it is likely to change."""
        return bool(rules_broken(self.state.plant, self.plan))

    def availability(self, article: str) -> Availability:
        state = self.state
        supply = supplies(self.evaluation, rolled=state.is_running)[article]
        lapsing = lapsed(state.stored, state.past, state.plant.dates[0]) if state.is_running else {}
        return Availability(supply, self.first, lapsing.get(article, 0.0))


def footing(turn: Turn) -> Footing:
    """Return today's footing. Raises `CommandError` if there is no plant, or no plan for the days to come."""
    state = plant_today(turn)
    start, commitment = state.plant.dates[0], state.plant.commitment
    if commitment and state.committed_to:
        return Footing(state, commitment.plan, state.committed_to, published=True)
    current = current_plan(turn)
    if current and current.plan.start <= start and current.firm_plan.last >= max(start, turn.today):
        return Footing(state, current.firm_plan, current.number, published=False)
    raise CommandError("promise.no_plan", plant=state.plant, today=turn.today)
