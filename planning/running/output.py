"""What the machines really made, held against what the published plans had them make."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import takewhile
from statistics import median

from planning.arrays import TOLERANCE_T
from planning.plant import Plant, Rate
from planning.running.carry import AssumedDay, carry, reports_of
from planning.running.past import DAY, Past

MISS_SHARE = 0.05
"""A day misses the rate if its output is further from it than this share."""

FEWEST_MISSES, MOST_MISSES = 3, 7
"""A new rate takes this many misses in a row, and is the median of at most the latest so many."""

EVIDENCE_DAYS = 28


@dataclass(frozen=True)
class ReportedDay:
    """A machine's day as it was reported, in good tonnes by article, and as the plan had it."""

    made: Mapping[str, float]
    planned: AssumedDay

    @property
    def made_t(self) -> float:
        return sum(self.made.values())

    @property
    def is_as_planned(self) -> bool:
        """Whether it made no other article than the plan's."""
        return all(article == self.planned.article or not tonnes for article, tonnes in self.made.items())


@dataclass(frozen=True)
class ObservedRate:
    """The good tonnes a day that a machine has been making of an article, on `days` days that all missed `rate`."""

    rate: Rate
    good_t_per_day: float
    days: int


def assumed_days(plant: Plant, past: Past, since: date, today: date) -> dict[tuple[date, str], AssumedDay]:
    """By day and machine, what the published plans had each machine make, at least from `since` and up to `today`."""
    state = carry(past, past.stops + plant.calendar, plant.produced, since, today + DAY)
    return {(each.date, each.machine): each for each in state.assumed}


def reported_days(plant: Plant, assumed: Mapping[tuple[date, str], AssumedDay]) -> list[ReportedDay]:
    """List the machine-days of `assumed` that the plant has a report of, by date."""
    reports = reports_of(plant.produced)
    return [ReportedDay(reports[key], planned) for key, planned in assumed.items() if key in reports]


def stock_moves(before: Plant, after: Plant) -> dict[str, tuple[float, float]]:
    """For each article whose opening stock less its backlog differs, that figure afterwards and the difference."""
    old, new = ({each.name: each.stock_t - each.backlog_t for each in plant.articles} for plant in (before, after))
    return {name: (net, move) for name, net in new.items() if abs(move := net - old.get(name, net)) > TOLERANCE_T}


def observed_rates(
    plant: Plant, assumed: Mapping[tuple[date, str], AssumedDay], machines: Collection[str], today: date
) -> Iterator[ObservedRate]:
    """Yield the rates of these machines that their latest whole days all missed, and on the same side.

    A day is no evidence if it had a changeover, a colour change or a stop, if the machine started up on it, or if it
    made nothing. Neither is today, which may not be over.
    """
    evidence: dict[tuple[str, str], list[float]] = {}
    for day in reversed(reported_days(plant, assumed)):
        planned = day.planned
        eve = assumed.get((planned.date - DAY, planned.machine))
        is_whole = planned.steady and day.is_as_planned and day.made_t and (eve is None or eve.good_t)
        if is_whole and planned.machine in machines and 0 < (today - planned.date).days <= EVIDENCE_DAYS:
            evidence.setdefault((planned.machine, planned.article), []).append(day.made_t)
    for rate in plant.rates:
        misses = _misses(evidence.get((rate.machine, rate.article), [])[:MOST_MISSES], rate.good_t_per_day)
        if len(misses) >= FEWEST_MISSES and (observed := round(median(misses), 1)) <= rate.pull_t_per_day:
            yield ObservedRate(rate, observed, len(misses))


def _misses(tonnes: list[float], rate: float) -> list[float]:
    """The first of `tonnes`, for as long as they miss the rate on the same side."""
    side = 1 if tonnes and tonnes[0] > rate else -1
    return list(takewhile(lambda made: side * (made - rate) > MISS_SHARE * rate, tonnes))
