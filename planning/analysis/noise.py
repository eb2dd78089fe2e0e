"""How far a what-if's difference in cost may be from the true one, because a search is not a proof.

A side's total can be too high by no more than its gap, so the larger of the two gaps is a proven limit. It is usually
far wider than the real error. The real error is measured by refining: it is what a longer search takes off a side.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from planning.analysis.study import Study
from planning.result import Result

TOLERANCE = 0.005
"""The share of the total that a what-if aims to be right within. Only a proof is trusted to be closer than that."""

LEAST_MEASUREMENTS = 3

MOST_UNMEASURED_LUCK = 0.05
"""A quick search may prove next to nothing. That leaves a difference above this share imprecise, but not in doubt."""

WIDE_GAP = 0.25
"""With a wider gap, searches that agree show little: all of them may be stuck far from the best plan."""


@dataclass(frozen=True)
class Noise:
    """By how much a longer search could move a difference.

    Attributes:
        amount: That much money.
        total: The total that shares are taken of.
        measured: Whether it comes from earlier refinements. Otherwise it is the proven limit.
        gap: The larger of the two plans' gaps, as a share of its total.
    """

    amount: float
    total: float
    measured: bool = False
    gap: float = 0.0

    @property
    def has_wide_gap(self) -> bool:
        return self.gap > WIDE_GAP

    def hides(self, difference: float) -> bool:
        """Whether a difference of that size could be the search's luck."""
        limit = self.amount if self.measured else min(self.amount, MOST_UNMEASURED_LUCK * self.total)
        return self.amount > 0 and abs(difference) <= limit

    def needs_refining(self, difference: float) -> bool:
        return self.hides(difference) or self.amount > TOLERANCE * self.total


def noise_of(study: Study, gains: Sequence[float]) -> Noise:
    """The noise of a study with a plan on both sides, given the `gain_of` earlier refinements on plants of its size."""
    total = study.totals[0] or study.totals[1]
    proven = max(_gap(study.before.result), _gap(study.after.result))
    share, gap = max([TOLERANCE, *gains]), max(study.before.result.gap or 0.0, study.after.result.gap or 0.0)
    if len(gains) >= LEAST_MEASUREMENTS and share * total < proven:
        return Noise(share * total, total, measured=True, gap=gap)
    return Noise(proven, total, gap=gap)


def noise_of_edit(study: Study) -> Noise:
    """The noise of an edit. Its own days are set by the planner, so luck lies only in later days that differ."""
    total, held, old, new = study.totals[0], study.held, study.before.result.plan, study.after.result.plan
    has_luck = held and old and new and new.until(held.last).followed_by(old) != new
    return Noise(total if has_luck else 0.0, total)


def noise_after_refining(study: Study) -> Noise:
    """The noise that is left after a longer search: the tolerance, unless less is proven.

    If even that search has left a side without a bound, its gap is the whole total.
    """
    noise, results = noise_of(study, [0.0] * LEAST_MEASUREMENTS), (study.before.result, study.after.result)
    return replace(noise, gap=1.0) if any(each.gap is None and _gap(each) for each in results) else noise


def gain_of(earlier: tuple[float, float], later: tuple[float, float]) -> float:
    """The most that further searching took off either of a study's `totals`, as a share of the base's."""
    return max(earlier[0] - later[0], earlier[1] - later[1], 0.0) / (earlier[0] or earlier[1] or 1.0)


def _gap(result: Result) -> float:
    """The most by which the result's total can be above the best. No cost is negative, so 0 is always a bound."""
    return 0.0 if result.status == "optimal" else (result.total or 0.0) - (result.lower_bound or 0.0)
