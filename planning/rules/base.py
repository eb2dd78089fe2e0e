"""What a rule has to provide. A `Constraint` must be kept, and a `Cost` is paid."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, ClassVar

import numpy as np

from planning.arrays import TOLERANCE_T, Bools, Floats
from planning.changes import Amount, Change
from planning.plant import Plant
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import Production

NO_LIMIT_T = 1e12
"""A capacity, in tonnes, that no plant can reach."""


@dataclass(frozen=True)
class Violation:
    """A constraint that a plan breaks on a day.

    Attributes:
        rule: The constraint's name, such as `furnace`.
        date: The day.
        machine: The machine at fault, if the constraint concerns one.
        article: The article at fault, if the constraint concerns one.
        amount: What the plan has, in the constraint's unit: tonnes, changeovers, days or machines.
        limit: What the constraint allows, in the same unit.
        furnace: The furnace at fault, if the constraint concerns one and the plant lists its furnaces.
        colours: The colours at fault, if the constraint concerns any.
        idle: Whether the machine at fault stands idle that day.
        out_of_use: For mould sets, how many of `amount` are in the shop or away. For storage, the tonnes blocked.
    """

    rule: str
    date: date
    machine: str = ""
    article: str = ""
    amount: float = 0.0
    limit: float = 0.0
    furnace: str = ""
    colours: tuple[str, ...] = ()
    idle: bool = False
    out_of_use: float = 0


@dataclass(frozen=True, eq=False)
class Choices:
    """What the constraints leave open, as far as can be told without a solver."""

    articles: Bools  # [m, t, i], false where no plan has article i on machine m on day t, working or not
    changeovers: Bools  # [m, t], false where no plan has a changeover
    idling: Bools  # [m, t], false where no plan has an idle day
    making: Bools  # [m, t, i], false where no plan has the machine working with that article
    packing: Bools  # [m, t, i], likewise, and not changing colour either
    colours: Bools  # [f, t, c], false where the furnace neither has that colour nor is changing to it in any plan


class Constraint(ABC):
    """A rule that every plan must keep. Only `violations` and `add_rows` are needed by all constraints."""

    name: ClassVar[str]
    """Stored in violations and printed in JSON, so it never changes."""

    needs_stock: ClassVar[bool] = False
    """Whether `add_rows` uses the model's `stock` and `backlog`, which make a MIP much harder."""

    @abstractmethod
    def violations(self, production: Production) -> Iterator[Violation]:
        """Every place where a plan breaks the constraint. This is its definition, which all engines must agree with."""

    @abstractmethod
    def add_rows(self, model: MipModel) -> None:
        """Add the constraint to a MIP."""

    def allowed_articles(self, plant: Plant) -> Bools | bool:
        """[m, t, i]: false where this constraint alone forbids the article. The search and the bound obey it."""
        return True

    def allowed_changeovers(self, plant: Plant) -> Bools | bool:
        """[m, t]: false where this constraint alone forbids a changeover. The search and the bound obey it."""
        return True

    def allowed_idling(self, plant: Plant) -> Bools | bool:
        """[m, t]: false where this constraint alone forbids an idle day. The search and the bound obey it."""
        return True

    def allowed_working(self, plant: Plant) -> Bools | bool:
        """[m, t]: false where this constraint alone needs an idle day. The search and the bound obey it."""
        return True

    def cannot_be_kept(self, plant: Plant, choices: Choices) -> bool:
        """True if counting shows that no plan made of `choices` keeps the constraint. False proves nothing."""
        return False

    def fixes_run(self, plant: Plant, m: int, i: int, days: slice) -> bool:
        """Whether this constraint is the reason why machine m has article i on those days. `why` reports it."""
        return False

    def most_output(self, plant: Plant, i: int, possible: Floats) -> Floats | float:
        """[t]: a limit on the tonnes of article i made by day t, if each machine could make `possible[m, t]`.

        `why` uses it to tell a shortage that no plan can avoid.
        """
        return math.inf

    def on_machine_days(self, production: Production, broken: Bools) -> Iterator[Violation]:
        """A violation for each machine and day that `broken[m, t]` marks."""
        plant, data = production.plant, production.plant.arrays
        for m, t in zip(*broken.nonzero(), strict=True):
            article, idle = data.articles[production.grid[m, t]], bool(production.idle[m, t])
            yield Violation(self.name, plant.dates[t], data.machines[m], article, idle=idle)

    def on_days_over(self, production: Production, amounts: np.ndarray, limit: Floats | float) -> Iterator[Violation]:
        """A violation for each day on which `amounts[t]` is over the limit."""
        limits = np.full(amounts.shape, limit)
        for t in (amounts > limits + TOLERANCE_T).nonzero()[0]:
            yield Violation(self.name, production.plant.dates[t], amount=float(amounts[t]), limit=float(limits[t]))


class RelaxableConstraint(Constraint):
    """A constraint that a planner could change, and that a diagnosis may therefore offer to repair.

    Its `add_rows` lets each row give way by a `MipModel.slack`, so that the same rows find the least repair.
    """

    effort: ClassVar[int]
    """How hard the rule is for a planner to change, from 1 for removing a pin to 9 for cancelling a stop.

    Repairs with less effort are tried and offered first. Rules with the same effort keep the registry's order.
    """

    @abstractmethod
    def can_bind(self, plant: Plant) -> bool:
        """False if the constraint rules out no plan of this plant, so that a diagnosis can pass over it."""

    @abstractmethod
    def lifted(self, plant: Plant) -> Plant:
        """The plant without this constraint."""

    @abstractmethod
    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        """The least changes to `plant` that remove `violations`, which are all of this constraint's, by date."""

    @abstractmethod
    def is_repaired_by(self, change: Change) -> bool:
        """Whether `change` is of a kind that `repair` gives."""


class Cost(ABC):
    """One key of a plan's cost. It is never negative."""

    name: ClassVar[str]
    """The cost key. It is stored and printed in JSON, so it never changes."""

    def applies(self, plant: Plant) -> bool:
        """Whether the key is listed among this plant's costs. Where it is not, the cost must be 0."""
        return True

    @abstractmethod
    def price(self, production: Production) -> float:
        """What a plan pays. This is the cost's definition, which all engines must agree with."""

    @abstractmethod
    def objective(self, model: MipModel) -> Expression:
        """The cost in a MIP. It adds any variables and rows that it needs."""

    @abstractmethod
    def ceiling(self, plant: Plant) -> float:
        """An upper limit on what any plan pays. A lower bound above the sum of all ceilings proves infeasibility."""

    @abstractmethod
    def waived(self, plant: Plant) -> Plant:
        """The plant with this cost's prices set to 0."""


def with_every_article(plant: Plant, **changes: Any) -> Plant:
    """The plant with these values for each of its articles."""
    return replace(plant, articles=tuple(replace(each, **changes) for each in plant.articles))


def least_of(table: Floats, choices: Choices) -> Floats:
    """[m, t]: the least `table[m, i]` of the articles that the machine may be making, or 0 if it need not work."""
    least = np.where(choices.making, table[:, None, :], np.inf).min(axis=2)
    return np.where(choices.idling | np.isinf(least), 0.0, least)


def enough_tonnes(needed: float) -> Amount:
    """A new capacity that holds `needed` tonnes, rounded up to 10 kg."""
    return Amount("to", math.ceil((needed - TOLERANCE_T / 2) * 100) / 100)
