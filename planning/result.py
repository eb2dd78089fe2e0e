"""What a solve returns, and what it reports on the way."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

from planning.plan import Plan

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

OPTIMAL_GAP = 1e-4
"""A plan is called optimal when a valid bound is within this share of its cost."""


def relative_gap(total: float | None, lower_bound: float | None) -> float | None:
    if total is None or lower_bound is None:
        return None
    return max(0.0, (total - lower_bound) / total) if total > 0 else 0.0


@dataclass(frozen=True)
class Progress:
    """The best cost and bound so far, `seconds` into a solve."""

    seconds: float
    total: float | None = None
    lower_bound: float | None = None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.total, self.lower_bound)


@dataclass(frozen=True)
class Result:
    """`optimal` and `infeasible` are proven; `unknown` means no plan was found in time.

    A plan here has passed the evaluator, and `costs` are the evaluator's.
    """

    status: Status
    plan: Plan | None = None
    costs: dict[str, float] = field(default_factory=dict)
    lower_bound: float | None = None
    seconds: float = 0.0
    engine: str = ""

    @property
    def total(self) -> float | None:
        return None if self.plan is None else sum(self.costs.values())

    @property
    def gap(self) -> float | None:
        return relative_gap(self.total, self.lower_bound)

    def with_bound(self, lower_bound: float | None) -> Result:
        """This result with a proven `lower_bound`, and the status that follows: the one place that says `optimal`.

        A result without a plan keeps its status.
        """
        if self.total is None:
            return replace(self, lower_bound=lower_bound)
        bound = None if lower_bound is None else min(lower_bound, self.total)
        gap = relative_gap(self.total, bound)
        status: Status = "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"
        return replace(self, status=status, lower_bound=bound)
