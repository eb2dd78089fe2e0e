"""How some days gone by went: output against the published plans, deliveries, changeovers and the stock left."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, NamedTuple

from planning.arrays import TOLERANCE_T
from planning.cover import Cover, days_of_cover
from planning.demand import orders_in
from planning.evaluate import Changeover
from planning.plant import Plant
from planning.running.books import Made, standings
from planning.running.forecasts import assumed_sales, forecasts_from
from planning.running.machine_days import ScheduledDay
from planning.running.past import DAY, Past

ON_PLAN_SHARE = 0.02
"""Output is on plan if it is within this share of the plan, on the machine-days of which something is known."""


@dataclass(frozen=True)
class ReviewedDay:
    """A machine's day, beside the plan that was in force on it.

    Attributes:
        day: The day as it would have run, given the stops and other changes that were recorded.
        planned_t: The good tonnes that the plan had when it was made.
        planned_article: The article that it had.
        report: The good tonnes that were reported, by article, if any were.
    """

    day: ScheduledDay
    planned_t: float
    planned_article: str
    report: Mapping[str, float] | None

    @property
    def made_t(self) -> float:
        """As reported, or else as assumed."""
        return self.day.good_t if self.report is None else sum(self.report.values())

    @property
    def is_known(self) -> bool:
        """Whether a report or a recorded change says something of it."""
        return self.report is not None or abs(self.day.good_t - self.planned_t) > TOLERANCE_T

    @property
    def made_other(self) -> bool:
        """Whether it packed another article than the plan's."""
        made = {self.day.article: self.day.good_t} if self.report is None else self.report
        return any(tonnes and article != self.planned_article for article, tonnes in made.items())


@dataclass(frozen=True)
class Tally:
    """The sums over some machine-days."""

    days: Sequence[ReviewedDay]

    @property
    def planned_t(self) -> float:
        return sum(each.planned_t for each in self.days)

    @property
    def expected_t(self) -> float:
        """What the plans would have made with the recorded changes. `made` holds a report against this."""
        return sum(each.day.good_t for each in self.days)

    @property
    def made_t(self) -> float:
        return sum(each.made_t for each in self.days)

    @property
    def difference_t(self) -> float:
        return round(self.made_t - self.planned_t, 6)

    @property
    def reported(self) -> Tally:
        return Tally([each for each in self.days if each.report is not None])

    @property
    def assumed(self) -> Tally:
        """The days without a report, but for those on which there was nothing to pack."""
        return Tally([each for each in self.days if each.report is None and each.day.good_t])

    @property
    def verdict(self) -> Literal["behind", "on_plan", "ahead"]:
        """Days that are only assumed to have followed the plan cannot water a miss down."""
        margin = ON_PLAN_SHARE * sum(each.planned_t for each in self.days if each.is_known)
        return "behind" if self.difference_t < -margin else "ahead" if self.difference_t > margin else "on_plan"

    @property
    def changeovers(self) -> list[Changeover]:
        return [each.day.changeover for each in self.days if each.day.changeover]

    @property
    def changeover_t(self) -> float:
        return sum(each.day.lost_t for each in self.days if not each.day.changing)

    @property
    def changeover_cost(self) -> float:
        return sum(each.setup_cost + each.warmup_cost + each.extra_cost for each in self.changeovers)

    @property
    def colour_change_t(self) -> float:
        return sum(each.day.lost_t for each in self.days if each.day.changing)

    @property
    def by_machine(self) -> dict[str, Tally]:
        groups = defaultdict(list)
        for each in self.days:
            groups[each.day.machine].append(each)
        return {name: Tally(days) for name, days in groups.items()}


class Morning(NamedTuple):
    """The stored data and the past, as they were known on `day`."""

    day: date
    plant: Plant
    past: Past


class DayDue(NamedTuple):
    """The tonnes of an article that were due on a day, and those of them that had not left by its close."""

    date: date
    article: str
    due_t: float
    late_t: float


@dataclass(frozen=True)
class Review:
    """How the days from `first` to `last` went.

    Attributes:
        output: Their machine-days.
        deliveries: Their demand. A day that is not over has none.
        cover_day: The morning after the last of them that is over.
        cover: The days of cover on that morning, least first, of each article that has stock or demand.
    """

    first: date
    last: date
    output: Tally
    deliveries: Sequence[DayDue]
    cover_day: date
    cover: Mapping[str, Cover]

    @property
    def due_t(self) -> float:
        return sum(each.due_t for each in self.deliveries)

    @property
    def late(self) -> dict[str, float]:
        """The tonnes that were late by article, most first."""
        late = defaultdict[str, float](float)
        for each in self.deliveries:
            late[each.article] += each.late_t
        return dict(sorted(((name, t) for name, t in late.items() if t > TOLERANCE_T), key=lambda each: -each[1]))

    @property
    def on_time_share(self) -> float:
        """As `Evaluation.on_time_share`."""
        return 1 - sum(self.late.values()) / self.due_t if self.due_t else 1.0


def deliveries(mornings: Iterable[Morning], made: Made) -> list[DayDue]:
    """The demand of the eve of each morning, and how much of it was late.

    An order is late if the books have it owed on any of the later mornings. That takes in one that was projected to
    have left, and that a later export still lists.
    """
    due, late = defaultdict[tuple[date, str], float](float), defaultdict[tuple[date, str], float](float)
    for day, plant, past in mornings:
        for row in (*past.shipped, *orders_in(plant.demand), *assumed_sales(plant, past, day)):
            if row.date == day - DAY:
                due[row.date, row.article] += row.demand_t
        owed = defaultdict[tuple[date, str], float](float)
        for standing in standings(plant, past, made, day).values():
            for row in standing.late + standing.leaving:
                owed[row.date, row.article] += row.demand_t
        for key, tonnes in owed.items():
            late[key] = max(late[key], tonnes)
    return [DayDue(*key, tonnes, min(late[key], tonnes)) for key, tonnes in due.items() if tonnes > TOLERANCE_T]


def cover_on(morning: Morning, made: Made) -> dict[str, Cover]:
    """Each article's days of cover, least first. One with neither stock nor demand to come is left out."""
    day, plant, past = morning
    ahead = replace(plant, demand=(*orders_in(past.shipped + plant.demand), *forecasts_from(plant, past, day)))
    wanted = {row.article for row in ahead.demand if row.last >= day and row.demand_t}
    net = {name: each.stock_t - each.backlog_t for name, each in standings(plant, past, made, day).items()}
    found = {name: days_of_cover(ahead, name, day, t) for name, t in net.items() if name in wanted or round(t, 6)}
    return dict(sorted(found.items(), key=lambda each: (each[1].outlasts, each[1].days, net[each[0]])))
