"""The changes that can be made to a plant, as plain data.

They are stored as JSON, where `kind` tells them apart. Their names are spelt as in the plant and their dates are
explicit, so a change means the same on a later day and on newer data. A `field` is a name that
`planning.fields.field_named` knows.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from datetime import date
from typing import Literal

from planning.plan import Run
from planning.plant import Article

MachineRule = Literal["down", "no_changeover", "pin", "bar", "colour", "mould_away", "hours_down", "efficiency"]
RunVerb = Literal["move", "extend", "shorten", "swap", "changeover"]

STOP_RULES = ("down", "hours_down", "efficiency")
"""The calendar's rules that cost a machine output."""


@dataclass(frozen=True)
class Amount:
    """How a figure changes: `to` a new value, `by` a signed step, or by a signed `percent` of the old value."""

    how: Literal["to", "by", "percent"]
    value: float

    def of(self, old: float) -> float:
        """Return the new value of a figure that was `old`."""
        new = {"to": self.value, "by": old + self.value, "percent": old * (100 + self.value) / 100}[self.how]
        return round(new, 9) + 0.0


@dataclass(frozen=True)
class Scope:
    """The articles that a change is about: one article, one family, one colour or, without any, all of them."""

    article: str = ""
    family: str = ""
    colour: str = ""

    def covers(self, article: Article) -> bool:
        in_group = self.family in ("", article.family) and self.colour in ("", article.colour)
        return in_group and self.article in ("", article.name)


@dataclass(frozen=True)
class DemandChange:
    """A change to the total demand from `first` to `last`, in tonnes.

    The difference is shared in proportion to the period's orders, or evenly over its days if it has none. What is added
    is never firm, and an article's firm orders are cut only once its others are gone. What is left of a forecast on
    those days changes like an ordinary order.
    """

    scope: Scope
    amount: Amount
    first: date
    last: date
    kind: Literal["demand"] = "demand"


@dataclass(frozen=True)
class Order:
    """A new order, added to any other demand on the day it is due. Like every order, it uses up a forecast."""

    article: str
    tonnes: float
    due: date
    kind: Literal["order"] = "order"
    firm: bool = False
    order: str = ""
    customer: str = ""


@dataclass(frozen=True)
class Cancellation:
    """Takes `tonnes` off the period's orders, starting with the latest. `None` cancels them all.

    Firm orders go last or, with `firm`, are the only ones to go. Forecasts stay. With an `order`, only that one is cut,
    and an empty `article` stands for all of its lines. The same holds for a `customer`. With `may_be_one`, the words
    spoke of one order without saying which, for a caller that would rather ask than cancel them all.
    """

    article: str
    tonnes: float | None
    first: date
    last: date
    kind: Literal["cancellation"] = "cancellation"
    firm: bool = False
    order: str = ""
    customer: str = ""
    may_be_one: bool = dataclasses.field(default=False, compare=False)


@dataclass(frozen=True)
class Booking:
    """A new calendar rule for a machine, a furnace or `ANY` machine.

    It replaces the rules of its kind that it overlaps. Only moulds away add up, as each booking takes one more set,
    and a bar leaves those of other articles alone. `guessed` names the end of a stop that the words left open, for a
    caller that would rather ask. `mounted_on` and `no_other_maker` are what a reply should say of a barred article.
    """

    rule: MachineRule
    machine: str
    first: date
    last: date
    article: str = ""
    kind: Literal["booking"] = "booking"
    colour: str = ""
    hours: float | None = None
    share: float | None = None
    guessed: Literal["", "first", "last"] = dataclasses.field(default="", compare=False)
    mounted_on: tuple[str, ...] = dataclasses.field(default=(), compare=False)
    no_other_maker: bool = dataclasses.field(default=False, compare=False)


@dataclass(frozen=True)
class Release:
    """Lifts a calendar rule from `first` to `last`, or for good if `last` is `None`.

    With an `article` or a `colour`, only the rows about that one are lifted. Lifting `down` lifts `hours_down` too.
    """

    rule: MachineRule
    machine: str
    first: date
    last: date | None
    article: str = ""
    kind: Literal["release"] = "release"
    colour: str = ""


@dataclass(frozen=True)
class Clash:
    """A rule that stands against a `RunEdit` on a day, with the machines or articles that it is about."""

    rule: str
    day: date
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class RunEdit:
    """An edit of a plan's runs. Only its `steps` change the plant, so it means the same when that plan is gone.

    Attributes:
        verb: What is done.
        before: The runs as they were. For a changeover, the one that ends and the one that begins.
        after: The runs as they are to be, in the same order. For a changeover, only the one that begins.
        steps: The pins and bars that hold a plan to it, after the lifts of any that say the opposite.
        clashes: Those lifts, and the rules that it would break if the plan's other runs stayed.
    """

    verb: RunVerb
    before: tuple[Run, ...]
    after: tuple[Run, ...]
    steps: tuple[Booking | Release, ...]
    clashes: tuple[Clash, ...] = ()
    kind: Literal["run_edit"] = "run_edit"


@dataclass(frozen=True)
class FurnaceChange:
    """A change to a furnace's capacity on some days. `furnace` may be empty where the plant has only one.

    The nominal capacity is changed by a `FurnaceColumnChange` or, where there is one furnace, by a `SettingChange`.
    """

    amount: Amount
    first: date
    last: date
    kind: Literal["furnace"] = "furnace"
    furnace: str = ""


@dataclass(frozen=True)
class FurnaceColumnChange:
    """A change to a number in one `Furnace`, such as `capacity_t_per_day`. An only furnace needs no name."""

    field: str
    furnace: str
    amount: Amount
    kind: Literal["furnace_column"] = "furnace_column"


@dataclass(frozen=True)
class AllowedColourChange:
    """Allows a colour change on a furnace, or on `ANY` furnace, and says how many days it takes."""

    furnace: str
    from_colour: str
    to_colour: str
    days: int
    kind: Literal["colour_change"] = "colour_change"


@dataclass(frozen=True)
class ColourChangeChange:
    """A change to the days or the extra cost of the colour changes that are allowed. `ANY` stands for all."""

    field: str
    furnace: str
    from_colour: str
    to_colour: str
    amount: Amount
    kind: Literal["colour_change_figure"] = "colour_change_figure"


@dataclass(frozen=True)
class SettingReset:
    """Takes the value of a setting that may have none. Without an `idle_cost`, machines never idle."""

    field: Literal["idle_cost", "firm_late_cost"]
    kind: Literal["reset"] = "reset"


@dataclass(frozen=True)
class SettingChange:
    """A change to a number in `Settings`.

    A step or a percentage also moves the articles that have their own value for that setting.
    """

    field: str
    amount: Amount
    kind: Literal["setting"] = "setting"


@dataclass(frozen=True)
class ArticleChange:
    """A change to a number in each `Article` of the scope."""

    field: str
    scope: Scope
    amount: Amount
    kind: Literal["article"] = "article"


@dataclass(frozen=True)
class ArticleReset:
    """Lifts a limit of each `Article` of the scope."""

    field: Literal["max_run_days"]
    scope: Scope
    kind: Literal["article_reset"] = "article_reset"


@dataclass(frozen=True)
class RateChange:
    """A change to the rates of a machine, or of `ANY` machine.

    The fields `rate` (the good rate) and `pull` keep the efficiency, so the other figure follows. The fields `good` and
    `efficiency` move the good rate and leave the pull as it is. With `may_be_output`, the words could as well have
    reported what was made on a day.
    """

    field: str
    machine: str
    scope: Scope
    amount: Amount
    kind: Literal["rate"] = "rate"
    may_be_output: bool = dataclasses.field(default=False, compare=False)


@dataclass(frozen=True)
class ChangeoverChange:
    """A change to one column of every changeover row. The field `hours` changes both times."""

    field: str
    amount: Amount
    kind: Literal["changeover"] = "changeover"


@dataclass(frozen=True)
class WeekdaysChange:
    """Sets the weekdays on which changeovers are allowed. Monday is 0."""

    weekdays: tuple[int, ...]
    kind: Literal["weekdays"] = "weekdays"


@dataclass(frozen=True)
class StartChange:
    """Moves the first day of the horizon, and keeps the opening stock and the mounted articles."""

    first: date
    kind: Literal["start"] = "start"


@dataclass(frozen=True)
class LabelChange:
    """Sets a setting that is text, such as the plant's `name` or `currency`."""

    field: str
    text: str
    kind: Literal["label"] = "label"


Change = (
    DemandChange
    | Order
    | Cancellation
    | Booking
    | Release
    | RunEdit
    | FurnaceChange
    | FurnaceColumnChange
    | AllowedColourChange
    | ColourChangeChange
    | SettingChange
    | SettingReset
    | ArticleChange
    | ArticleReset
    | RateChange
    | ChangeoverChange
    | WeekdaysChange
    | StartChange
    | LabelChange
)
