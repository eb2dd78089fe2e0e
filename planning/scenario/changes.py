"""What can be changed in a plant, as plain data. These are stored, and `kind` tells them apart.

Names are the plant's own and dates are explicit, so a change means the same on a later day and on newer data.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import Literal

from planning.plant import Article

MachineRule = Literal["down", "no_changeover", "pin"]


@dataclass(frozen=True)
class Amount:
    """A new value (`to`), a signed step (`by`) or a signed percentage of the old value (`percent`)."""

    how: Literal["to", "by", "percent"]
    value: float

    def of(self, old: float) -> float:
        new = {"to": self.value, "by": old + self.value, "percent": old * (100 + self.value) / 100}[self.how]
        return round(new, 9) + 0.0


@dataclass(frozen=True)
class Scope:
    """One article, one family or, with neither, every article."""

    article: str = ""
    family: str = ""

    def covers(self, article: Article) -> bool:
        return self.article in ("", article.name) and self.family in ("", article.family)


@dataclass(frozen=True)
class DemandChange:
    """Tonnes are the period's total, shared in proportion to its orders, or evenly where it has none."""

    scope: Scope
    amount: Amount
    first: date
    last: date
    kind: Literal["demand"] = "demand"


@dataclass(frozen=True)
class Order:
    article: str
    tonnes: float
    due: date
    kind: Literal["order"] = "order"


@dataclass(frozen=True)
class Cancellation:
    """Takes `tonnes` from the period's latest orders first; `None` takes them all."""

    article: str
    tonnes: float | None
    first: date
    last: date
    kind: Literal["cancellation"] = "cancellation"


@dataclass(frozen=True)
class Booking:
    """A calendar rule for a machine, or for `ANY`. A pin replaces the pins that it overlaps."""

    rule: MachineRule
    machine: str
    first: date
    last: date
    article: str = ""
    kind: Literal["booking"] = "booking"


@dataclass(frozen=True)
class Release:
    """Lifts calendar rules from `first` to `last`, or for good. An `article` narrows it to that article's pins."""

    rule: MachineRule
    machine: str
    first: date
    last: date | None
    article: str = ""
    kind: Literal["release"] = "release"


@dataclass(frozen=True)
class FurnaceChange:
    """The capacity on some days. The nominal capacity is a `SettingChange`."""

    amount: Amount
    first: date
    last: date
    kind: Literal["furnace"] = "furnace"


@dataclass(frozen=True)
class SettingChange:
    """A number in `Settings`. A step or a percentage also moves the articles that have a value of their own."""

    field: str
    amount: Amount
    kind: Literal["setting"] = "setting"


@dataclass(frozen=True)
class ArticleChange:
    """A number in each `Article` of the scope."""

    field: str
    scope: Scope
    amount: Amount
    kind: Literal["article"] = "article"


@dataclass(frozen=True)
class RateChange:
    """`rate` moves the good rate and `pull` the pull, each at the same efficiency.

    `good` and `efficiency` (a share of the pull) move the good rate at the same pull.
    """

    field: str
    machine: str
    scope: Scope
    amount: Amount
    kind: Literal["rate"] = "rate"


@dataclass(frozen=True)
class ChangeoverChange:
    """`setup_h`, `warmup_h` or `extra_cost` of every changeover; `hours` is both times."""

    field: str
    amount: Amount
    kind: Literal["changeover"] = "changeover"


@dataclass(frozen=True)
class WeekdaysChange:
    """The weekdays open to changeovers; Monday is 0."""

    weekdays: tuple[int, ...]
    kind: Literal["weekdays"] = "weekdays"


@dataclass(frozen=True)
class StartChange:
    first: date
    kind: Literal["start"] = "start"


@dataclass(frozen=True)
class LabelChange:
    """The plant's `name` or `currency`."""

    field: str
    text: str
    kind: Literal["label"] = "label"


Change = (
    DemandChange
    | Order
    | Cancellation
    | Booking
    | Release
    | FurnaceChange
    | SettingChange
    | ArticleChange
    | RateChange
    | ChangeoverChange
    | WeekdaysChange
    | StartChange
    | LabelChange
)
