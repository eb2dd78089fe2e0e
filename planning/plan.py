"""A plan: which article each machine has on each day."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from planning.problems import InputError, Problem

if TYPE_CHECKING:
    from planning.plant import Plant


@dataclass(frozen=True)
class Run:
    """Consecutive days of one article on one machine, `first` to `last` inclusive."""

    machine: str
    article: str
    first: date
    last: date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


@dataclass(frozen=True)
class Plan:
    """`articles[m][t]` is what `machines[m]` has on day `start + t`. Names keep it meaningful when data change."""

    start: date
    machines: tuple[str, ...]
    articles: tuple[tuple[str, ...], ...]

    @property
    def days(self) -> int:
        return len(self.articles[0])

    @property
    def last(self) -> date:
        return self.start + timedelta(days=self.days - 1)

    def article_on(self, machine: str, day: date) -> str | None:
        """The article, or `None` where the plan does not reach."""
        if machine not in self.machines or not self.start <= day <= self.last:
            return None
        return self.articles[self.machines.index(machine)][(day - self.start).days]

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
    def from_grid(cls, plant: Plant, grid: NDArray[np.int64]) -> Plan:
        """The plan for a machines × days grid of indices into `plant.articles`."""
        names = plant.arrays.articles
        rows = tuple(tuple(names[index] for index in row) for row in grid.tolist())
        return cls(plant.settings.start_date, plant.arrays.machines, rows)

    def grid(self, plant: Plant) -> NDArray[np.int64]:
        """Article indices over the plant's horizon. Raises `InputError` for gaps and unknown articles."""
        index = plant.arrays.article_index
        grid = np.zeros((len(plant.machines), plant.settings.days), dtype=np.int64)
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

    def fitted(self, plant: Plant) -> Plan:
        """This plan on another plant's horizon and machines, which may break that plant's rules.

        Where it has no day, or an article that the machine cannot make, the machine keeps what it has.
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
