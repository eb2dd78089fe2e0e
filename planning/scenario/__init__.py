"""Changes to a plant: read from a planner's words, applied, and written back as words.

`planning.changes` defines them as plain data. `parser` reads them from text: it tries the clause forms of `grammar`,
whose parts `parts` finds and `clause` interprets. `effects` applies them, and `writing` turns them back into text.
"""

from planning.changes import (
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
