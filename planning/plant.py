"""A plant as the planner describes it: one frozen row type per table. Quantities are tonnes, periods are days."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, Literal

from planning.arrays import ANY, Arrays, build_arrays
from planning.plan import Plan

__all__ = [
    "ANY",
    "MOST_DAYS",
    "Article",
    "CalendarRule",
    "ChangeoverRule",
    "Commitment",
    "Demand",
    "Machine",
    "Plant",
    "Rate",
    "Settings",
]

MOST_DAYS = 366
EVERY_WEEKDAY = (0, 1, 2, 3, 4, 5, 6)


@dataclass(frozen=True)
class Settings:
    """The `plant` table. Costs are per tonne, or per tonne and day; Monday is weekday 0."""

    start_date: date
    days: int
    furnace_t_per_day: float
    storage_t: float
    melt_cost: float
    holding_cost: float
    backlog_cost: float
    lost_sale_cost: float
    currency: str = ""
    pull_step_t: float = 10.0
    pull_step_loss: float = 0.02
    changeovers_per_day: int = 1
    name: str = ""
    changeover_weekdays: tuple[int, ...] = EVERY_WEEKDAY
    min_run_days: int = 1
    safety_stock_cost: float = 0.0
    frozen_days: int = 2
    replan_cost: float = 0.0


@dataclass(frozen=True)
class Article:
    """An article and its opening position. `None` means the plant's setting, or no limit."""

    name: str
    stock_t: float = 0.0
    backlog_t: float = 0.0
    family: str = ""
    weight_g: float | None = None
    mould_sets: int | None = None
    min_run_days: int | None = None
    safety_stock_t: float = 0.0
    holding_cost: float | None = None
    backlog_cost: float | None = None
    lost_sale_cost: float | None = None


@dataclass(frozen=True)
class Machine:
    """A forming machine, its mounted article and how long that has run (`None`: long enough)."""

    name: str
    article: str
    days_running: int | None = None


@dataclass(frozen=True)
class Rate:
    machine: str
    article: str
    pull_t_per_day: float
    good_t_per_day: float


@dataclass(frozen=True)
class ChangeoverRule:
    """Changeover times. The machine may be `ANY`; each article may be a family or `ANY`."""

    machine: str
    from_article: str
    to_article: str
    setup_h: float
    warmup_h: float
    extra_cost: float = 0.0


@dataclass(frozen=True)
class Demand:
    date: date
    article: str
    demand_t: float


@dataclass(frozen=True)
class CalendarRule:
    """A rule on `first`..`last` inclusive. `article` belongs to `pin`, `tonnes` to `furnace`.

    Where furnace rules overlap the lowest holds, so the order of rows never matters.
    """

    first: date
    last: date
    machine: str
    rule: Literal["down", "no_changeover", "pin", "furnace"]
    article: str = ""
    tonnes: float | None = None


@dataclass(frozen=True)
class Commitment:
    """The published plan that a replan stays close to.

    The horizon's first `frozen_days` must equal it, and each later machine-day that differs costs `replan_cost`.
    Days and machines that it does not cover are free.
    """

    plan: Plan
    frozen_days: int


@dataclass(frozen=True)
class Plant:
    """Everything needed to price a plan. `planning.files` builds valid ones; this type does not check itself."""

    settings: Settings
    articles: tuple[Article, ...]
    machines: tuple[Machine, ...]
    rates: tuple[Rate, ...]
    changeovers: tuple[ChangeoverRule, ...]
    demand: tuple[Demand, ...]
    calendar: tuple[CalendarRule, ...] = ()
    commitment: Commitment | None = None

    @cached_property
    def dates(self) -> tuple[date, ...]:
        """The days of the horizon."""
        return tuple(self.settings.start_date + timedelta(days=day) for day in range(self.settings.days))

    @cached_property
    def arrays(self) -> Arrays:
        """The same data by index, with wildcards, defaults and the calendar resolved."""
        return build_arrays(self)

    def with_settings(self, **changes: Any) -> Plant:
        return replace(self, settings=replace(self.settings, **changes))
