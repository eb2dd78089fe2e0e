"""What is stored about a plant. These are a file format: see `bot.codec`."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from typing import ClassVar, Literal

from planning.plan import Plan
from planning.plant import Plant
from planning.result import Result


@dataclass(frozen=True)
class Preferences:
    """Empty means the operator's default."""

    document: ClassVar[str] = "preferences"

    language: str = ""
    timezone: str = ""
    currency: str = ""  # a copy of the plant's, so that wording a message need not load the plant


@dataclass(frozen=True)
class Version:
    """One state of a plant's data, and how it came about."""

    number: int
    user: str
    at: datetime
    action: str  # upload, example, set, pin, unpin, apply or undo
    note: str = ""  # the files' names, or the words typed
    previous: int | None = None  # where `undo` leads from here
    counted: dict[str, datetime] = field(default_factory=dict)  # when each table was last uploaded


PlanKind = Literal["solve", "whatif", "manual", "replan"]


def plan_kind(plant: Plant) -> PlanKind:
    """Return the kind of an optimised plan for `plant`: a replan if a published plan binds it, else a solve."""
    return "replan" if plant.commitment else "solve"


@dataclass(frozen=True)
class PlanRecord:
    """A numbered plan. The plant that it was made for is stored with it."""

    number: int
    user: str
    at: datetime
    version: int
    kind: PlanKind
    result: Result  # a manual plan that breaks a rule has the status "infeasible"
    note: str = ""  # for a what-if, the words typed
    base: int | None = None  # the plan that it started from

    @property
    def plan(self) -> Plan:
        if self.result.plan is None:
            raise ValueError("a plan record has no plan")
        return self.result.plan

    @property
    def total(self) -> float:
        return sum(self.result.costs.values())


@dataclass(frozen=True)
class Publication:
    number: int
    user: str
    at: datetime
    plan: int
