"""What a rule sees of a mixed-integer programme. `planning.engines.mip` implements it with PuLP."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from itertools import permutations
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
        changes: [m, i, j, t] is 1 for an ordinary changeover from i to j. Only a model with costs has these.
        counted: [m, t] is at least 1 for an ordinary changeover, which is any but on a colour change's first day.
        unfinished: [m, t] is 1 if the day opens with output still to be lost. It is left out where that cannot be.
        idle: [m, t] is 1 on an idle day. It is left out where the machine is down, or the plant has no idling.
        rests: [m, i, t] is 1 on an idle day with that article on the machine; likewise.
        pauses: [m, t] is at least 1 on the first day of a new stretch of idle days; likewise.
        melts: [f, c, t] is 1 if the furnace has that colour or is changing to it. It is empty without colours.
        turns: [f, c, d, t] is 1 if a colour change from c to d begins, even a forbidden one.
        turn_days: [f][c][d], the days that such a change lasts.
        wasted: [m, i, t] is 1 if the machine works with the article during a colour change. It goes with `stock`.
        stock: [i, t], tonnes at the day's close. Costs may use it, and so may constraints that set `needs_stock`.
        backlog: [i, t], likewise.
    """

    def __init__(self, plant: Plant, relaxed: str | None = None) -> None:
        self.plant, self.data, self.relaxed = plant, plant.arrays, relaxed
        self.days = range(plant.settings.days)
        self.machines = range(len(plant.machines))
        self.articles = range(len(plant.articles))
        self.furnaces = range(len(self.data.furnaces))
        self.colours = range(len(self.data.colours))
        self.fed_by: list[list[int]] = [np.flatnonzero(row).tolist() for row in self.data.feeds]
        self.makes: list[list[int]] = [np.flatnonzero(row).tolist() for row in self.data.can_make]
        self.makers: list[list[int]] = [np.flatnonzero(column).tolist() for column in self.data.can_make.T]
        self.cells = [(m, i, t) for m in self.machines for i in self.makes[m] for t in self.days]
        self.has: dict[tuple[int, int, int], Expression] = {}
        self.starts: dict[tuple[int, int, int], Expression] = {}
        self.changes: dict[tuple[int, int, int, int], Expression] = {}
        self.counted: dict[tuple[int, int], Expression] = {}
        self.unfinished: dict[tuple[int, int], Expression] = {}
        self.idle: dict[tuple[int, int], Expression] = {}
        self.rests: dict[tuple[int, int, int], Expression] = {}
        self.pauses: dict[tuple[int, int], Expression] = {}
        self.melts: dict[tuple[int, int, int], Expression] = {}
        self.turns: dict[tuple[int, int, int, int], Expression] = {}
        self.turn_days: list[list[list[int]]] = []
        self.wasted: dict[tuple[int, int, int], Expression] = {}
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

    def had(self, m: int, i: int, t: int) -> Expression:
        """`has` on the day before t. Before the first day, that is the mounted article."""
        return self.has[m, i, t - 1] if t else int(i == self.data.mounted[m])

    def one(self) -> Expression:
        """Always 1. A row must have a variable in it, so a row about constants uses this."""
        return self.sum(self.has[0, i, 0] for i in self.makes[0])

    def works(self, m: int, i: int, t: int) -> Expression:
        """1 if machine m has article i on day t, and is neither down nor idle."""
        if self.data.down[m, t]:
            return 0
        return self.has[m, i, t] - self.rests[m, i, t] if self.rests else self.has[m, i, t]

    def pull(self, f: int, t: int) -> Expression:
        """The tonnes that furnace f's machines take on day t."""
        pull = self.data.pull
        return self.sum(float(pull[m, i]) * self.works(m, i, t) for m in self.fed_by[f] for i in self.makes[m])

    def makes_in(self, m: int, c: int) -> list[int]:
        """The articles of colour c that machine m has a rate for."""
        return [i for i in self.makes[m] if self.data.colour_of[i] == c]

    def begins(self, f: int, t: int, into: int | None = None) -> Expression:
        """1 if a colour change begins in furnace f on day t. With `into`, only a change to that colour counts."""
        return self.sum(self.turns[f, c, d, t] for c, d in self._pairs(into))

    def changing(self, f: int, t: int, into: int | None = None, *, after: int = 0) -> Expression:
        """How many colour changes are under way on day t, if each went on for `after` more days than it does."""
        opening = self.data.campaign_age[f] + t < after and into in (None, self.data.opening_colour[f])
        begun = ((c, d, max(t + 1 - self.turn_days[f][c][d] - after, 0)) for c, d in self._pairs(into))
        return self.sum(self.turns[f, c, d, s] for c, d, since in begun for s in range(since, t + 1)) + int(opening)

    def campaign_opens(self, f: int, t: int) -> Expression:
        """1 if day t, which may lie before the horizon, is the first after a colour change."""
        begun = ((f, c, d, t - self.turn_days[f][c][d]) for c, d in self._pairs(None))
        return self.sum(self.turns.get(key, 0) for key in begun) + int(self.data.campaign_age[f] + t == 0)

    def _pairs(self, into: int | None) -> list[tuple[int, int]]:
        return [(c, d) for c, d in permutations(self.colours, 2) if into in (None, d)]
