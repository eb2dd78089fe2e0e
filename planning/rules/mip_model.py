"""What a rule sees of a mixed-integer programme. `planning.engines.mip` implements it with PuLP."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from planning.plant import Plant

Expression = Any
"""A number, a variable or a weighted sum of variables. Comparing two gives a row for `MipModel.require`."""


class MipModel(ABC):
    """A programme under construction, with the variables that the rules share.

    Attributes:
        relaxed: The name of the constraint whose least repair is sought, or `None` if all are to be kept.
        makes: For each machine, the articles that it has a rate for.
        makers: For each article, the machines that have a rate for it.
        cells: Every (m, i, t) for which machine m has a rate for article i.
        has: [m, i, t] is 1 if the machine has the article on that day.
        starts: [m, i, t] is 1 if the machine changes over to the article on that day.
        changes: [m, i, j, t] is 1 if the machine changes over from i to j. Only a model with costs has these.
        stock: [i, t], tonnes at the day's close. Costs may use it, and so may constraints that set `needs_stock`.
        backlog: [i, t], likewise.
    """

    def __init__(self, plant: Plant, relaxed: str | None = None) -> None:
        self.plant, self.data, self.relaxed = plant, plant.arrays, relaxed
        self.days = range(plant.settings.days)
        self.machines = range(len(plant.machines))
        self.articles = range(len(plant.articles))
        self.makes: list[list[int]] = [np.flatnonzero(row).tolist() for row in self.data.can_make]
        self.makers: list[list[int]] = [np.flatnonzero(column).tolist() for column in self.data.can_make.T]
        self.cells = [(m, i, t) for m in self.machines for i in self.makes[m] for t in self.days]
        self.has: dict[tuple[int, int, int], Expression] = {}
        self.starts: dict[tuple[int, int, int], Expression] = {}
        self.changes: dict[tuple[int, int, int, int], Expression] = {}
        self.stock: dict[tuple[int, int], Expression] = {}
        self.backlog: dict[tuple[int, int], Expression] = {}
        self.slacks: dict[Hashable, tuple[Expression, float]] = {}  # each with its weight in the size of a repair

    @abstractmethod
    def variable(self, name: str, *index: int, most: float | None = None, whole: bool = False) -> Expression:
        """A new variable from 0 up to `most`. Its name is made of indices, so no user's text reaches a solver."""

    @abstractmethod
    def require(self, name: str, index: tuple[int, ...], row: Any) -> None:
        """Add a row, such as `a + b <= 1`. Its name and index together must be unique."""

    @abstractmethod
    def sum(self, terms: Iterable[Expression]) -> Expression:
        """The sum of `terms`. It is an expression even if there are none."""

    def slack(self, rule: str, key: Hashable = None, *, most: int | None = 1, weight: float = 1) -> Expression:
        """How far a row of constraint `rule` may give way. That is 0, unless `rule` is the relaxed constraint.

        Args:
            rule: The constraint's name.
            key: The thing that a planner would change. Rows with the same key share one variable.
            most: The variable is a whole number up to this. With `None`, it is any amount of tonnes.
            weight: What one unit of it adds to the size of the repair.
        """
        if rule != self.relaxed:
            return 0
        if key not in self.slacks:
            self.slacks[key] = self.variable("slack", len(self.slacks), most=most, whole=most is not None), weight
        return self.slacks[key][0]

    def changeovers(self, m: int, t: int) -> Expression:
        """1 if machine m changes over on day t."""
        return self.sum(self.starts[m, i, t] for i in self.makes[m])
