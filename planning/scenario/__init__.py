"""Changes to a plant: read from a planner's words, applied, and written back as words.

`planning.changes` defines them as plain data. `parser` reads them from text: it tries the clause forms of `grammar`
and `site_grammar`, whose parts `parts` finds and `clause` interprets. `effects` applies them, with the help of
`calendar_effects` and `furnace_effects`, and `writing` turns them back into text.
"""

from planning.changes import (
    AllowedColourChange,
    Amount,
    ArticleChange,
    Booking,
    Cancellation,
    Change,
    ChangeoverChange,
    ColourChangeChange,
    DemandChange,
    FurnaceChange,
    FurnaceColumnChange,
    LabelChange,
    Order,
    RateChange,
    Release,
    Scope,
    SettingChange,
    SettingReset,
    StartChange,
    WeekdaysChange,
)
from planning.scenario.effects import apply, apply_trusted
from planning.scenario.parser import find_article, moves_horizon, parse
from planning.scenario.writing import write

__all__ = [
    "AllowedColourChange",
    "Amount",
    "ArticleChange",
    "Booking",
    "Cancellation",
    "Change",
    "ChangeoverChange",
    "ColourChangeChange",
    "DemandChange",
    "FurnaceChange",
    "FurnaceColumnChange",
    "LabelChange",
    "Order",
    "RateChange",
    "Release",
    "Scope",
    "SettingChange",
    "SettingReset",
    "StartChange",
    "WeekdaysChange",
    "apply",
    "apply_trusted",
    "find_article",
    "moves_horizon",
    "parse",
    "write",
]
