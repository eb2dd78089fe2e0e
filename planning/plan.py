"""A plan: which article each machine has on each day, and on which days it stands idle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from planning.problems import InputError, Problem


class _Numbering(Protocol):
    """The part of `planning.arrays.Arrays` that numbers machines and articles."""

    @property
    def machines(self) -> tuple[str, ...]: ...
    @property
    def articles(self) -> tuple[str, ...]: ...
    @property
    def article_index(self) -> dict[str, int]: ...
    @property
    def mounted(self) -> NDArray[np.int64]: ...
    @property
    def can_make(self) -> NDArray[np.bool_]: ...
    @property
    def down(self) -> NDArray[np.bool_]: ...
    @property
    def can_idle(self) -> bool: ...
    @property
    def days_idle(self) -> NDArray[np.int64]: ...


class _PlantLike(Protocol):
    """What a plan needs of a `Plant`. A plant holds its published plan, so this module cannot import that class."""

    @property
    def dates(self) -> tuple[date, ...]: ...
    @property
    def arrays(self) -> _Numbering: ...


@dataclass(frozen=True)
class Run:
    """Consecutive days of one article on one machine.

    Attributes:
        machine: The machine's name.
        article: The article's name.
        first: The run's first day.
        last: The run's last day.
    """

    machine: str
    article: str
    first: date
    last: date

    @property
    def days(self) -> int:
        """Its length in calendar days."""
        return (self.last - self.first).days + 1


@dataclass(frozen=True)
class Plan:
    """A production schedule. It holds names and not indices, so it keeps its meaning when the plant's data change.

    Attributes:
        start: The first day.
        machines: The machines' names.
        articles: One row of article names for each machine. `articles[m][t]` is what `machines[m]` has `t` days
            after `start`.
        idle: Laid out like `articles`, and true where the machine stands idle with that article on it. It is empty if
            no machine ever does.
    """

    start: date
    machines: tuple[str, ...]
    articles: tuple[tuple[str, ...], ...]
    idle: tuple[tuple[bool, ...], ...] = ()

    def __post_init__(self) -> None:
        if self.idle and not any(map(any, self.idle)):  # so that equal schedules are equal plans
            object.__setattr__(self, "idle", ())

    @property
    def days(self) -> int:
        """The number of days that it covers."""
        return len(self.articles[0])

    @property
    def last(self) -> date:
        """The last day that it covers."""
        return self.start + timedelta(days=self.days - 1)

    def article_on(self, machine: str, day: date) -> str | None:
        """The article that `machine` has on `day`, or `None` if the plan does not cover that machine or day."""
        t = (day - self.start).days
        if machine not in self.machines or not 0 <= t < len(self.articles[0]):
            return None
        return self.articles[self.machines.index(machine)][t]

    def idle_on(self, machine: str, day: date) -> bool:
        """Whether `machine` stands idle on `day`. It does not on a day that the plan does not cover."""
        if not self.idle or self.article_on(machine, day) is None:
            return False
        return self.idle[self.machines.index(machine)][(day - self.start).days]

    def until(self, last: date) -> Plan:
        """This plan without its days after `last`."""
        days = max((last - self.start).days + 1, 0)
        idle = tuple(row[:days] for row in self.idle)
        return Plan(self.start, self.machines, tuple(row[:days] for row in self.articles), idle)

    def followed_by(self, later: Plan | None) -> Plan:
        """This plan, and after its last day whatever more `later` has. The days between them stay empty."""
        if later is None:
            return self
        days = [self.start + timedelta(days=t) for t in range((max(self.last, later.last) - self.start).days + 1)]
        return joined(self.start, self.machines, [self if day <= self.last else later for day in days])

    def runs(self) -> tuple[Run, ...]:
        """Every run, by machine and then by date. Idle days are part of the run whose article is on the machine."""
        runs = []
        for machine, row in zip(self.machines, self.articles, strict=True):
            first = self.start
            for article, days in groupby(row):
                after = first + timedelta(days=len(list(days)))
                runs.append(Run(machine, article, first, after - timedelta(days=1)))
                first = after
        return tuple(runs)

    @classmethod
    def from_grid(cls, plant: _PlantLike, grid: NDArray[np.int64], idle: NDArray[np.bool_] | None = None) -> Plan:
        """The plan for `grid`, which has an index into `plant.articles` for each machine and day of `plant`.

        `idle` marks the idle days in the same layout. A day on which the machine is down is never one.
        """
        names = plant.arrays.articles
        rows = tuple(tuple(names[index] for index in row) for row in grid.tolist())
        marks = () if idle is None or not idle.any() else tuple(map(tuple, (idle & ~plant.arrays.down).tolist()))
        return cls(plant.dates[0], plant.arrays.machines, rows, marks)

    def idle_grid(self, plant: _PlantLike) -> NDArray[np.bool_]:
        """For each machine and day of `plant`, whether the machine stands idle. One that is down does not."""
        data = plant.arrays
        if not self.idle:
            return np.zeros_like(data.down)
        marks = [[self.idle_on(name, day) for day in plant.dates] for name in data.machines]
        return np.array(marks, dtype=np.bool_) & ~data.down

    def grid(self, plant: _PlantLike) -> NDArray[np.int64]:
        """An index into `plant.articles` for each machine and day of `plant`.

        Raises:
            InputError: The plan lacks one of those machines or days, or has an article that the plant does not know.
        """
        index = plant.arrays.article_index
        grid = np.zeros((len(plant.arrays.machines), len(plant.dates)), dtype=np.int64)
        problems = []
        for m, machine in enumerate(plant.arrays.machines):
            row = [self.article_on(machine, day) for day in plant.dates]
            if missing := [day for day, name in zip(plant.dates, row, strict=True) if name is None]:
                problems.append(Problem("plan_gap", {"machine": machine, "day": missing[0], "count": len(missing)}))
            problems += [
                Problem("plan_unknown_article", {"machine": machine}, value=name)
                for name in dict.fromkeys(row)
                if name is not None and name not in index
            ]
            grid[m] = [index.get(name or "", 0) for name in row]
        if problems:
            raise InputError(problems)
        return grid

    def fitted(self, plant: _PlantLike) -> Plan:
        """This plan on the horizon and machines of `plant`. The result may break that plant's rules.

        On a day that this plan does not cover, or whose article the machine cannot make, the machine keeps the
        article that it has. Idle days stay idle, and so does a machine that is idle where the plan leaves off.
        """
        data = plant.arrays
        grid, idle = np.zeros(data.down.shape, dtype=np.int64), self.idle_grid(plant)
        for m, machine in enumerate(data.machines):
            current, stands = int(data.mounted[m]), bool(data.days_idle[m])
            for t, day in enumerate(plant.dates):
                name = self.article_on(machine, day)
                wanted = data.article_index.get(name or "")
                if wanted is not None and data.can_make[m, wanted]:
                    current = wanted
                grid[m, t] = current
                if not name:
                    idle[m, t] = stands and data.can_idle
                elif not data.down[m, t]:
                    stands = bool(idle[m, t])
        return Plan.from_grid(plant, grid, idle)


def joined(start: date, machines: tuple[str, ...], plans: Sequence[Plan | None]) -> Plan:
    """The plan whose day t is that of `plans[t]`. Where that plan has nothing for a machine, the article is empty."""
    days = [(plan, start + timedelta(days=t)) for t, plan in enumerate(plans)]
    rows = tuple(tuple((plan and plan.article_on(name, day)) or "" for plan, day in days) for name in machines)
    idle = tuple(tuple(plan is not None and plan.idle_on(name, day) for plan, day in days) for name in machines)
    return Plan(start, machines, rows, idle)


def running_on(plant: _PlantLike) -> Plan:
    """The plan in which every machine keeps its mounted article to the end of the horizon."""
    return Plan.from_grid(plant, np.repeat(plant.arrays.mounted[:, None], len(plant.dates), axis=1))
