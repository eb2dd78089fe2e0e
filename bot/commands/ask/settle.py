"""Settling: an idle worker keeps improving the current plan, so that a what-if starts from a good one.

It posts nothing, and what it finds goes only into `BestPlans`.
"""

from __future__ import annotations

from dataclasses import dataclass

from bot.commands.ask.baseline import baseline
from bot.commands.best_plans import BestPlans
from bot.commands.lookup import current_plan
from bot.commands.task import Control, Task
from bot.commands.turn import Turn
from planning.analysis.study import SolvedPlant, TimedSearch, best_of, resumed
from planning.clock import Clock
from planning.plan import Plan
from planning.plant import Plant
from planning.result import OPTIMAL_GAP, Result

FRUITLESS_ROUNDS = 3


@dataclass(frozen=True)
class Round:
    """The outcome of one round of settling, and the seconds that it counts for."""

    side: SolvedPlant
    seconds: float


@dataclass(frozen=True)
class SettleTask(Task[Round]):
    """Searches on from `known`, the best result for `plant`, or else from `start`, a plan for older data."""

    kind = "settle"
    returns = Round
    waiting = "solve.waiting"
    background = True

    plant: Plant
    seconds: float
    solver: str
    seed: int
    known: Result | None
    start: Plan

    def run(self, control: Control) -> Round:
        search = TimedSearch(Clock(self.seconds), self.solver, self.seed, control.should_stop)
        starts = [self.known.plan, self.start] if self.known and self.known.plan else [self.start]
        side = search.improve(resumed(self.plant, self.known), starts)
        return Round(side, search.clock.spent if control.should_stop() else self.seconds)

    def finish(self, turn: Turn, result: Round) -> None:
        best = turn.store.get(BestPlans)
        entry, old, new = best.of(self.plant), self.known.total if self.known else None, result.side.result.total
        gained = new is not None and (old is None or new < old * (1 - OPTIMAL_GAP))
        spent = result.seconds if result.side.can_improve else turn.config.settle_seconds
        fruitless = 0.0 if gained else entry.fruitless_s + result.seconds
        turn.store.put(best.noting(self.plant, result.side, settling_s=entry.settling_s + spent, fruitless_s=fruitless))

    def cancelled(self, turn: Turn, result: Round | None) -> None:
        if result:
            self.finish(turn, result)

    def failed(self, turn: Turn, reference: str) -> None:
        """Give up on this plant. The cause is in the log, and no planner is waiting to hear of it."""
        turn.store.put(turn.store.get(BestPlans).noting(self.plant, None, settling_s=turn.config.settle_seconds))


def keep_settling(turn: Turn) -> None:
    """Queue the next round for the plant as it now stands, if one is worth running and none is under way."""
    config = turn.config
    if not config.settle_seconds or any(job.ticket.is_unasked for job in turn.background_jobs()):
        return
    if (current := current_plan(turn)) is None or turn.store.draft().missing:
        return
    now = baseline(turn)
    entry = turn.store.get(BestPlans).of(now.state.plant)
    known, left = best_of(now.known, entry.result), config.settle_seconds - entry.settling_s
    proven = known is not None and known.status == "optimal"
    if proven or left <= 0 or entry.fruitless_s >= FRUITLESS_ROUNDS * config.solve_seconds:
        return
    seed = current.number + round(1000 * entry.settling_s) + 1  # no two rounds repeat the same search
    turn.submit(SettleTask(now.state.plant, min(config.solve_seconds, left), config.solver, seed, known, current.plan))
