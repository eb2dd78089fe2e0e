"""What the threads of one solve share: the clock, the best plan and the best bound."""

from __future__ import annotations

import math
import threading
import time

from planning.arrays import Ints
from planning.evaluate import Evaluation, evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.result import OPTIMAL_GAP, Progress, Result

ROUNDING = 1e-9
"""The share of a cost that sums of floats may be out by."""


class Board:
    """Only the evaluator's word puts a plan here, and only a strictly cheaper plan replaces it."""

    def __init__(self, plant: Plant, seconds: float) -> None:
        self.plant = plant
        self.started = time.monotonic()
        self.deadline = self.started + seconds
        self.best: Evaluation | None = None
        self.grid: Ints | None = None
        self.total = math.inf
        self.bound: float | None = None  # infinite once it is proven that no plan exists
        self.finished = threading.Event()
        self._lock = threading.Lock()

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def to_beat(self) -> float:
        return self.total * (1 - ROUNDING)

    @property
    def proven_at(self) -> float:
        """The bound that ends the solve. It is far closer than `OPTIMAL_GAP`, so engines agree to the cent."""
        return self.total * (1 - 100 * ROUNDING)

    def is_over(self) -> bool:
        return self.finished.is_set() or self.seconds_left <= 0

    def offer(self, grid: Ints) -> None:
        evaluation = evaluate(self.plant, Plan.from_grid(self.plant, grid))
        with self._lock:
            if evaluation.feasible and evaluation.total < self.to_beat:
                self.best, self.grid, self.total = evaluation, grid.copy(), evaluation.total
                if self.bound is not None and self._refuted(self.bound):
                    self.bound = None
                self._finish_if_proven()

    def raise_bound(self, bound: float) -> None:
        """Record that no plan costs less than `bound`. A claim that the best plan refutes is dropped."""
        with self._lock:
            if not math.isnan(bound) and not self._refuted(bound):
                self.bound = max(bound, self.bound or 0.0)
                self._finish_if_proven()

    def progress(self) -> Progress:
        with self._lock:
            bound = None if self.bound in (None, math.inf) else min(self.bound or 0.0, self.total)
            return Progress(time.monotonic() - self.started, self.total if self.best else None, bound)

    def result(self, engine: str) -> Result:
        now = self.progress()
        if self.best is None:
            status = "infeasible" if self._proven() else "unknown"
            return Result(status, None, {}, now.lower_bound, now.seconds, engine)  # type: ignore[arg-type]
        found = Result("feasible", self.best.plan, self.best.costs, seconds=now.seconds, engine=engine)
        return found.with_bound(0.0 if self.total == 0 else now.lower_bound)

    def _refuted(self, bound: float) -> bool:
        return bound > self.total * (1 + OPTIMAL_GAP / 10) + ROUNDING

    def _proven(self) -> bool:
        return (self.bound or 0.0) >= self.proven_at

    def _finish_if_proven(self) -> None:
        if self._proven():
            self.finished.set()
