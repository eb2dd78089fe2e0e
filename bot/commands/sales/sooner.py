"""The quick replan that follows a promise's answer, to see whether another plan could deliver sooner."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

from bot.commands.sales.footing import Footing
from bot.commands.sales.quotes import OfferedReplan, Quotes, keep_quote, order_for, renderer_for
from bot.commands.task import Control, Task, quick_seconds
from bot.commands.turn import CommandError, Turn
from planning.analysis.rush import Rush, rush
from planning.plan import Plan
from planning.plant import MOST_DAYS, Plant
from planning.scenario.enquiry import Enquiry

SOONER_SECONDS = 4.0
"""The search time on a month, which four solves share."""


@dataclass(frozen=True)
class SoonerTask(Task[Rush]):
    """Replans with the order of a quote.

    Attributes:
        plan: The plan in force, whose number is `beside`.
        start: That plan with its tentative days.
        first: The first day that can be promised.
        to_beat: The day on which the plan in force can deliver, if any.
        rolled: Whether the plant is running.
        on: The day on which it was asked.
    """

    kind = "sooner"
    returns = Rush
    waiting = "promise.waiting"
    quick = True

    plant: Plant
    plan: Plan
    start: Plan | None
    enquiry: Enquiry
    quote: int
    first: date
    to_beat: date | None
    rolled: bool
    on: date
    version: int
    beside: int
    seconds: float
    solver: str

    def run(self, control: Control) -> Rush:
        by = self.enquiry.by
        return rush(
            self.plant,
            self.plan,
            order_for(self.enquiry, min(by or self.first, self.plant.dates[-1])),
            asked=by is not None,
            to_beat=self.to_beat,
            seconds=self.seconds,
            rolled=self.rolled,
            solver=self.solver,
            start=self.start,
            should_stop=control.should_stop,
        )

    def finish(self, turn: Turn, result: Rush) -> None:
        quote = turn.store.get(Quotes).by_number.get(self.quote)
        if quote and result.day and result.result:
            days = self.plant.settings.days
            offered = OfferedReplan(result.day, result.result, days, self.on, self.version, self.beside)
            keep_quote(turn.store, replace(quote, replan=offered), self.quote)
        turn.post(renderer_for(turn, self.enquiry).message("promise.sooner", self, result))


def look_for_sooner(turn: Turn, basis: Footing, enquiry: Enquiry, quote: int, to_beat: date | None) -> None:
    """Queue the replan. Its horizon reaches the day that was asked for, but is at most twice as long as usual."""
    state, record = basis.state, turn.store.plan(basis.number)
    start, usual = state.plant.dates[0], state.plant.settings.days
    wanted = min(((enquiry.by or start) - start).days + 1, 2 * usual, MOST_DAYS)
    plant = state.with_days(max(usual, wanted, (basis.plan.last - start).days + 1)).plant
    task = SoonerTask(
        plant=plant,
        plan=basis.plan,
        start=record.plan if record else None,
        enquiry=enquiry,
        quote=quote,
        first=basis.first,
        to_beat=to_beat,
        rolled=state.is_running,
        on=turn.today,
        version=state.version,
        beside=basis.number,
        seconds=quick_seconds(turn, plant, SOONER_SECONDS),
        solver=turn.config.solver,
    )
    try:
        turn.submit(task)
    except CommandError:  # a full queue must not take back the answer
        turn.say("promise.busy")
