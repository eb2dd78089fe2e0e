"""What a solve returns, and what it reports on the way."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

from planning.plan import Plan

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

OPTIMAL_GAP = 1e-4
"""A plan is called optimal when a valid bound is within this share of its cost."""


def relative_gap(total: float | None, lower_bound: float | None) -> float | None:
    """(total − lower_bound) / total, or `None` if either is unknown."""
    if total is None or lower_bound is None:
        return None
    return max(0.0, (total - lower_bound) / total) if total > 0 else 0.0


@dataclass(frozen=True)
class Progress:
    """How far a solve has come.

    Attributes:
        seconds: The time since it began.
        total: The cost of the best plan so far, or `None` if there is none yet.
        lower_bound: A cost that no plan can be under, or `None` if none has been proven yet.
    """

    seconds: float
    total: float | None = None
    lower_bound: float | None = None

    @property
    def gap(self) -> float | None:
        """The largest share of `total` that a better plan could save, or `None` without a plan or a bound."""
        return relative_gap(self.total, self.lower_bound)


@dataclass(frozen=True)
class Result:
    """The answer of a solve.

    Attributes:
        status: `optimal` if the plan is proven to be within 0.01% of the best, `feasible` if it is the best found,
            `infeasible` if it is proven that no plan exists, and `unknown` if none was found in time.
        plan: A plan that the evaluator has found to keep every rule, or `None`.
        costs: The evaluator's price for the plan, by cost key, in the plant's currency.
        lower_bound: A cost that no plan can be under, or `None` if none was proven.
        seconds: The time that the solve took.
        engine: The name of the engine that ran.
    """

    status: Status
    plan: Plan | None = None
    costs: dict[str, float] = field(default_factory=dict)
    lower_bound: float | None = None
    seconds: float = 0.0
    engine: str = ""

    @property
    def total(self) -> float | None:
        """The plan's cost, or `None` without a plan."""
        return None if self.plan is None else sum(self.costs.values())

    @property
    def gap(self) -> float | None:
        """The largest share of `total` that a better plan could save, or `None` without a plan or a bound."""
        return relative_gap(self.total, self.lower_bound)

    def with_bound(self, lower_bound: float | None) -> Result:
        """This result with a proven `lower_bound`. It is `optimal` if the gap is then within `OPTIMAL_GAP`.

        A result without a plan keeps its status.
        """
        if self.total is None:
            return replace(self, lower_bound=lower_bound)
        bound = None if lower_bound is None else min(lower_bound, self.total)
        gap = relative_gap(self.total, bound)
        status: Status = "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"
        return replace(self, status=status, lower_bound=bound)
