"""A plan: which article each machine has on each day."""

from __future__ import annotations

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
    """

    start: date
    machines: tuple[str, ...]
    articles: tuple[tuple[str, ...], ...]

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
        if machine not in self.machines or not self.start <= day <= self.last:
            return None
        return self.articles[self.machines.index(machine)][(day - self.start).days]

    def until(self, last: date) -> Plan:
        """This plan without its days after `last`."""
        days = max((last - self.start).days + 1, 0)
        return Plan(self.start, self.machines, tuple(row[:days] for row in self.articles))

    def followed_by(self, later: Plan | None) -> Plan:
        """This plan, and after its last day whatever more `later` has. The days between them stay empty."""
        if later is None:
            return self
        days = [self.last + timedelta(days=t + 1) for t in range((later.last - self.last).days)]
        more = (tuple(later.article_on(machine, day) or "" for day in days) for machine in self.machines)
        return Plan(self.start, self.machines, tuple(row + rest for row, rest in zip(self.articles, more, strict=True)))

    def runs(self) -> tuple[Run, ...]:
        """Every run, by machine and then by date."""
        runs = []
        for machine, row in zip(self.machines, self.articles, strict=True):
            first = self.start
            for article, days in groupby(row):
                after = first + timedelta(days=len(list(days)))
                runs.append(Run(machine, article, first, after - timedelta(days=1)))
                first = after
        return tuple(runs)

    @classmethod
    def from_grid(cls, plant: _PlantLike, grid: NDArray[np.int64]) -> Plan:
        """The plan for `grid`, which has an index into `plant.articles` for each machine and day of `plant`."""
        names = plant.arrays.articles
        rows = tuple(tuple(names[index] for index in row) for row in grid.tolist())
        return cls(plant.dates[0], plant.arrays.machines, rows)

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
        article that it has.
        """
        data = plant.arrays
        grid = np.zeros((len(data.machines), len(plant.dates)), dtype=np.int64)
        for m, machine in enumerate(data.machines):
            current = int(data.mounted[m])
            for t, day in enumerate(plant.dates):
                wanted = data.article_index.get(self.article_on(machine, day) or "")
                if wanted is not None and data.can_make[m, wanted]:
                    current = wanted
                grid[m, t] = current
        return Plan.from_grid(plant, grid)


def running_on(plant: _PlantLike) -> Plan:
    """The plan in which every machine keeps its mounted article to the end of the horizon."""
    return Plan.from_grid(plant, np.repeat(plant.arrays.mounted[:, None], len(plant.dates), axis=1))
