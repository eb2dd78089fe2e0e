"""Refining: a longer search for a what-if whose cost is uncertain, which then updates the what-if's message."""

from __future__ import annotations

from dataclasses import dataclass, replace

from bot.commands.ask.answer import Answer, Certainty, comparing
from bot.commands.ask.question import WhatIfQuestion
from bot.commands.best_plans import BestPlans
from bot.commands.lookup import is_outdated
from bot.commands.task import Control, Task, machine_days
from bot.commands.turn import Turn
from planning.analysis.noise import TOLERANCE, Noise, gain_of, noise_after_refining
from planning.analysis.study import Study
from planning.clock import Clock

MOST_ROUNDS = 3
LEAST_STINT_S = 0.25  # each start counts for this long, so that a job that keeps giving way still comes to an end


@dataclass(frozen=True)
class Stint:
    """What a longer search has found so far, and the seconds that it has left if it had to give way."""

    study: Study
    left: float


@dataclass(frozen=True)
class RefineTask(Task[Stint]):
    """Searches longer for a what-if. However it ends, the message stops promising it.

    It goes in rounds, until one gains no more than the tolerance.

    Attributes:
        first: The answer that the message shows.
        noise: That answer's noise.
        seconds: What is left of this round.
        round_s: The length of a round.
        round_from: The two totals when this round began.
    """

    kind = "refine"
    returns = Stint
    waiting = "whatif.refining"
    background = True

    question: WhatIfQuestion
    first: Answer
    noise: Noise
    seconds: float
    round_s: float
    round_from: tuple[float, float]
    round: int = 1

    def run(self, control: Control) -> Stint:
        clock = Clock(self.seconds)
        found = self.question.search(self.seconds, control)
        return Stint(found, self.seconds - max(clock.spent, LEAST_STINT_S) if control.should_stop() else 0)

    def finish(self, turn: Turn, result: Stint) -> None:
        if is_outdated(turn, self.first.record):
            self.cancelled(turn, result)
            return
        question, best = self.question, turn.store.get(BestPlans)
        found = question.caught_up(self._no_worse(result.study), best)
        moving = gain_of(self.round_from, found.totals) > TOLERANCE
        ended = result.left <= 0 and not (moving and self.round < MOST_ROUNDS)
        best = question.remembered(found, best, refined=ended and not moving)
        if ended:
            best = best.with_gain(gain_of(self.first.study.totals, found.totals), machine_days(question.changed))
            self._update(turn, found, moving)
        elif result.left > 0:
            turn.submit(replace(self, question=question.again(best, found), seconds=result.left))
        else:
            further = replace(self, seconds=self.round_s, round_from=found.totals, round=self.round + 1)
            turn.submit(replace(further, question=question.again(best, found)))
        turn.store.put(best)

    def cancelled(self, turn: Turn, result: Stint | None) -> None:
        if result:
            turn.store.put(self.question.remembered(result.study, turn.store.get(BestPlans)))
        overtaken = is_outdated(turn, self.first.record)
        self._show(turn, self.first, Certainty("overtaken" if overtaken else "cancelled", self.noise))

    def failed(self, turn: Turn, reference: str) -> None:
        self._show(turn, self.first, Certainty("failed", self.noise, reference=reference))

    def _no_worse(self, found: Study) -> Study:
        """Return the new study, with the first one's side wherever the new one is not for the very same problem.

        That can happen when frozen days had to be let go, or a plan stops short in the look-ahead.
        """
        first = self.first.study
        before, after = (
            new if new.result.plan and new.window == old.window else old
            for old, new in ((first.before, found.before), (first.after, found.after))
        )
        keeping = (found.keeping if after is found.after else None) or first.keeping
        return Study(before, after, keeping).reconciled(first.before.result.plan, first.after.result.plan)

    def _update(self, turn: Turn, found: Study, moving: bool) -> None:
        """Show the refined answer. A numbered plan never changes, so a new schedule gets a new number.

        A better "before" gets none, since the current plan must not change in an edit that nobody may notice.
        """
        first, record = self.first, self.first.record
        if found.after.result.plan != record.plan:
            side, note, base = found.after, record.note, record.base
            record = turn.store.add_plan(side.plant, side.result, record.version, "whatif", note, base, record.number)
        same_base = found.before.result.plan == first.study.before.result.plan
        answer = Answer(found, replace(record, result=found.after.result), first.base if same_base else None)
        old, new = first.study.totals
        certainty = Certainty("refined", noise_after_refining(found), round(new - old, 2), record.refines, moving)
        self._show(turn, answer, certainty, with_chart=record.refines is not None or not same_base)

    def _show(self, turn: Turn, answer: Answer, certainty: Certainty, *, with_chart: bool = False) -> None:
        if (comparison := answer.comparison()) is None:
            raise ValueError("a what-if without a base plan was refined")
        message, chart = comparing(turn, self.question, answer, comparison, certainty)
        turn.post(message, [chart] if with_chart else [])
