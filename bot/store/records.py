"""The records that are stored about a plant. Their field names must not change (see `bot.codec`)."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import ClassVar, Literal

from planning.demand import LineStatus
from planning.plan import Plan
from planning.plant import Plant
from planning.result import Result


@dataclass(frozen=True)
class Preferences:
    """A conversation's language, time zone and unit. An empty value means the operator's default, or tonnes."""

    document: ClassVar[str] = "preferences"

    language: str = ""
    timezone: str = ""
    currency: str = ""  # a copy of the plant's, so that wording a message need not load the plant
    units: str = ""  # "bottles" or "pallets", if replies are to count in those


@dataclass(frozen=True)
class Version:
    """One state of a plant's data, and how it came about.

    Attributes:
        action: `upload`, `example`, `set`, `pin`, `unpin`, `apply` or `undo`.
        note: The files' names, or the words that were typed.
        previous: The version that `undo` returns to from this one.
        counted: When each table was last uploaded, and when each single figure (such as `stock:JAR`) was last given.
    """

    number: int
    user: str
    at: datetime
    action: str
    note: str = ""
    previous: int | None = None
    counted: dict[str, datetime] = field(default_factory=dict)


@dataclass(frozen=True)
class VersionStatuses:
    """What a version's export of orders said of its lines. It is stored apart, as every reply loads all versions."""

    lines: tuple[LineStatus, ...] = ()


PlanKind = Literal["solve", "whatif", "manual", "replan"]


def plan_kind(plant: Plant) -> PlanKind:
    """Return the kind of an optimised plan for `plant`: a replan if a published plan binds it, else a solve."""
    return "replan" if plant.commitment else "solve"


@dataclass(frozen=True)
class PlanRecord:
    """A numbered plan. `PlantStore.plant_of` gives the plant that it was made for.

    Attributes:
        version: The data version that it was made from.
        result: The plan and its costs. A manual plan that breaks a rule has the status `infeasible`.
        note: For a what-if, the words that were typed.
        base: The number of the plan that it started from or is compared with.
        tentative_days: How many of the plan's last days are its look-ahead. Its total covers them too.
        refines: The number of the what-if whose message this plan took over, after a longer search.
    """

    number: int
    user: str
    at: datetime
    version: int
    kind: PlanKind
    result: Result
    note: str = ""
    base: int | None = None
    tentative_days: int = 0
    refines: int | None = None

    @property
    def plan(self) -> Plan:
        if self.result.plan is None:
            raise ValueError("a plan record has no plan")
        return self.result.plan

    @property
    def firm_plan(self) -> Plan:
        """The plan without its tentative days, which is what publishing it commits the plant to."""
        return self.plan.until(self.plan.last - timedelta(days=self.tentative_days))

    @property
    def total(self) -> float:
        return sum(self.result.costs.values())


@dataclass(frozen=True)
class Publication:
    """The record that `user` published plan number `plan`."""

    number: int
    user: str
    at: datetime
    plan: int
