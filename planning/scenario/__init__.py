"""Changes to a plant: read from a planner's words, applied, and written back as words.

`planning.changes` defines them as plain data. `parser` reads them from text: it tries the clause forms of the
`grammar` modules, whose parts `parts` finds and `clause` interprets. `effects` applies them, with the help of the other
`effects` modules, and `writing` turns them back into text. `output` reads reports of what was made in the same way.
`run_edits` turns an edit of a plan's runs into pins and bars. `unitless` finds the amounts that do not say what
they count.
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
    RunEdit,
    Scope,
    SettingChange,
    SettingReset,
    StartChange,
    WeekdaysChange,
)
from planning.scenario.calendar_effects import stops_of
from planning.scenario.demand_effects import orders_cancelled
from planning.scenario.effects import apply, apply_trusted
from planning.scenario.output import OutputReport, dated, mentions_output, parse_output, produced_by, write_reports
from planning.scenario.parser import edits_schedule, find_article, moves_horizon, parse
from planning.scenario.unitless import unitless_amounts, with_unit
from planning.scenario.writing import write, write_output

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
    "OutputReport",
    "RateChange",
    "Release",
    "RunEdit",
    "Scope",
    "SettingChange",
    "SettingReset",
    "StartChange",
    "WeekdaysChange",
    "apply",
    "apply_trusted",
    "dated",
    "edits_schedule",
    "find_article",
    "mentions_output",
    "moves_horizon",
    "orders_cancelled",
    "parse",
    "parse_output",
    "produced_by",
    "stops_of",
    "unitless_amounts",
    "with_unit",
    "write",
    "write_output",
    "write_reports",
]
