"""The best plan and the best lower bound of one solve, which all its threads share."""

from __future__ import annotations

import math
import threading

import numpy as np

from planning.arrays import Ints
from planning.clock import Clock
from planning.evaluate import Evaluation, evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.result import OPTIMAL_GAP, Progress, Result

ROUNDING = 1e-9
"""The share of a cost by which sums of floats may be out."""

PROOF_GAP = 100 * ROUNDING
"""The gap at which a solve ends. It is far smaller than `OPTIMAL_GAP`, so that all engines agree to the cent."""

BOUND_TOLERANCE = OPTIMAL_GAP / 10
"""The share by which a bound may exceed a plan's cost, through a solver's tolerances, before it counts as wrong."""


def coded_grid(plant: Plant, plan: Plan) -> Ints:
    """A plan as the engines hold it: each machine-day's article, or the number of articles for an idle day."""
    return np.where(plan.idle_grid(plant) & plant.arrays.can_idle, len(plant.articles), plan.grid(plant))


def plan_from(plant: Plant, coded: Ints) -> Plan:
    """The plan for a `coded_grid`. An idle machine keeps its article."""
    idle = coded == len(plant.articles)
    last_worked = np.maximum.accumulate(np.arange(1, coded.shape[1] + 1) * ~idle, axis=1)
    grid = np.take_along_axis(np.column_stack([plant.arrays.mounted, coded]), last_worked, axis=1)
    return Plan.from_grid(plant, grid, idle)


class Incumbent:
    """The best plan so far, with the best bound. Once the bound proves the answer, it stops `clock`.

    Engines only propose plans. The evaluator checks and prices each one here, so an engine's mistake cannot reach
    the result.

    Attributes:
        best: The evaluation of the best plan, or `None` until there is one.
        grid: That plan as a `coded_grid`.
        total: Its cost, or infinity.
        bound: The best lower bound, or `None`. It is infinite once it is proven that no plan exists.
    """

    def __init__(self, plant: Plant, clock: Clock) -> None:
        self.plant, self.clock = plant, clock
        self.best: Evaluation | None = None
        self.grid: Ints | None = None
        self.total = math.inf
        self.bound: float | None = None
        self._lock = threading.Lock()

    @property
    def to_beat(self) -> float:
        """A plan has to cost less than this to replace the best, so the earlier plan wins a tie."""
        return self.total * (1 - ROUNDING)

    @property
    def proven_at(self) -> float:
        """The bound that ends the solve."""
        return self.total * (1 - PROOF_GAP)

    @property
    def calendar(self) -> Ints | None:
        """[f, t]: the colours of the best plan."""
        return None if self.best is None else np.ascontiguousarray(self.best.production.campaigns.colour)

    def offer(self, grid: Ints) -> None:
        """As `offer_plan`, for a `coded_grid`."""
        self._consider(plan_from(self.plant, grid), grid.copy())

    def offer_plan(self, plan: Plan) -> None:
        """Keep the plan if it breaks no rule and is cheaper than the best."""
        self._consider(plan, coded_grid(self.plant, plan))

    def _consider(self, plan: Plan, grid: Ints) -> None:
        evaluation = evaluate(self.plant, plan)
        with self._lock:
            if evaluation.feasible and evaluation.total < self.to_beat:
                self.best, self.grid, self.total = evaluation, grid, evaluation.total
                if self.bound is not None and self._is_refuted(self.bound):
                    self.bound = None
                self._stop_if_proven()

    def raise_bound(self, bound: float) -> None:
        """Record that no plan costs less than `bound`. The claim is dropped if the best plan does cost less."""
        with self._lock:
            if not math.isnan(bound) and not self._is_refuted(bound):
                self.bound = max(bound, self.bound or 0.0)
                self._stop_if_proven()

    def progress(self) -> Progress:
        with self._lock:
            bound = None if self.bound in (None, math.inf) else min(self.bound or 0.0, self.total)
            return Progress(self.clock.spent, self.total if self.best else None, bound)

    def result(self, engine: str) -> Result:
        now = self.progress()
        if self.best is None:
            return Result(
                "infeasible" if self._is_proven() else "unknown", None, {}, now.lower_bound, now.seconds, engine
            )
        found = Result("feasible", self.best.plan, self.best.costs, seconds=now.seconds, engine=engine)
        return found.with_bound(0.0 if self.total == 0 else now.lower_bound)  # no cost is negative

    def _is_refuted(self, bound: float) -> bool:
        return bound > self.total * (1 + BOUND_TOLERANCE) + ROUNDING

    def _is_proven(self) -> bool:
        return (self.bound or 0.0) >= self.proven_at

    def _stop_if_proven(self) -> None:
        if self._is_proven():
            self.clock.stop()
