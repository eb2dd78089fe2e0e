"""A plant: everything that is needed to price a plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from planning.arrays import Arrays, build_arrays
from planning.tables import (
    ANY,
    EVERY_WEEKDAY,
    MOST_DAYS,
    Article,
    CalendarRule,
    ChangeoverRule,
    ColourChangeRule,
    Commitment,
    Demand,
    Forecast,
    Furnace,
    Machine,
    PlantTables,
    Produced,
    Rate,
    Settings,
    UsualOrders,
)

__all__ = [
    "ANY",
    "EVERY_WEEKDAY",
    "MOST_DAYS",
    "Article",
    "CalendarRule",
    "ChangeoverRule",
    "ColourChangeRule",
    "Commitment",
    "Demand",
    "Forecast",
    "Furnace",
    "Machine",
    "Plant",
    "Produced",
    "Rate",
    "Settings",
    "UsualOrders",
]


@dataclass(frozen=True)
class Plant(PlantTables):
    """A plant's tables. It cannot be changed in place: use `with_settings` or `dataclasses.replace`.

    The constructor checks nothing. `planning.files.read_plant` builds plants whose tables are known to agree.

    Attributes:
        settings: The horizon, capacities and prices.
        articles: What the plant sells, with its opening stock.
        machines: The forming machines, with their mounted articles.
        rates: Which machine can make which article, and how fast.
        changeovers: The times that changeovers take.
        demand: What is due, and when.
        calendar: Stops, pins, bars, days without changeovers, moulds away, and a furnace's capacity or colour.
        commitment: The published plan to stay close to, or `None` to plan freely.
        forecast: How to estimate demand after the table's end, or `None` to work that out from `demand`. It is set
            where `demand` would mislead: when past orders have been dropped from it, or a what-if has changed it.
        furnaces: The furnaces. Without any, there is one of `Settings.furnace_t_per_day`.
        colour_changes: The colour changes that are allowed, and how long they take.
        firm_backlog: The part of each article's opening backlog that is firm orders. It is set when a plant is rolled
            forward.
        produced: What was really made on past days. It changes no plan's cost, only the stock of a running plant.
        overdue: The late orders that the articles' opening backlog is made of, where they are known, each with the
            tonnes that are still owed. They change no plan's cost.
    """

    @cached_property
    def arrays(self) -> Arrays:
        """The same data by index, with wildcards, defaults and the calendar resolved."""
        return build_arrays(self)

    @cached_property
    def windows(self) -> dict[int, Plant]:
        """Where `planning.lookahead` keeps the longer plants that it has made from this one, by their days."""
        return {}

    def with_settings(self, **changes: Any) -> Plant:
        """A copy of the plant with other values for some `Settings`, as in `plant.with_settings(days=14)`.

        Args:
            **changes: The new values, by the name of the setting. They are not checked.

        Raises:
            TypeError: There is no setting of that name.
        """
        return replace(self, settings=replace(self.settings, **changes))
