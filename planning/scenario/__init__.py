"""Changes to a plant: read from a planner's words, applied, and written back as words."""

from planning.scenario.changes import (
    Amount,
    ArticleChange,
    Booking,
    Cancellation,
    Change,
    ChangeoverChange,
    DemandChange,
    FurnaceChange,
    LabelChange,
    Order,
    RateChange,
    Release,
    Scope,
    SettingChange,
    StartChange,
    WeekdaysChange,
)
from planning.scenario.effects import apply, apply_trusted
from planning.scenario.parser import find_article, moves_horizon, parse
from planning.scenario.writing import write

__all__ = [
    "Amount",
    "ArticleChange",
    "Booking",
    "Cancellation",
    "Change",
    "ChangeoverChange",
    "DemandChange",
    "FurnaceChange",
    "LabelChange",
    "Order",
    "RateChange",
    "Release",
    "Scope",
    "SettingChange",
    "StartChange",
    "WeekdaysChange",
    "apply",
    "apply_trusted",
    "find_article",
    "moves_horizon",
    "parse",
    "write",
]
