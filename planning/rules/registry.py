"""The list of all rules."""

from planning.rules.bars import Bars
from planning.rules.base import Constraint, Cost, RelaxableConstraint
from planning.rules.changeovers import ChangeoverCost, ChangeoverLimit, PullVariationCost
from planning.rules.closed_days import ClosedDays
from planning.rules.colours import CalendarColours, ChangingColour, ColourChangeCost, ForbiddenColours, OneColour
from planning.rules.drain import DrainCost
from planning.rules.firm_orders import FirmOrdersCost
from planning.rules.furnace import FurnaceCapacity
from planning.rules.idling import IdleChangeovers, IdleCost, MinIdle, NoIdling
from planning.rules.long_changeovers import LongChangeovers
from planning.rules.max_runs import MaxRuns
from planning.rules.min_campaigns import MinCampaigns
from planning.rules.min_runs import MinRuns
from planning.rules.mould_sets import MouldSets
from planning.rules.pins import Pins
from planning.rules.published_plan import FrozenDays, ReplanCost
from planning.rules.rates import Rates
from planning.rules.safety_stock import SafetyStockCost
from planning.rules.stock_costs import BacklogCost, HoldingCost, LostSalesCost
from planning.rules.stops import Stops
from planning.rules.storage import Storage

CONSTRAINTS: tuple[Constraint, ...] = (
    Rates(),
    Stops(),
    ClosedDays(),
    Pins(),
    Bars(),
    FrozenDays(),
    MinRuns(),
    MaxRuns(),
    ChangeoverLimit(),
    FurnaceCapacity(),
    Storage(),
    MouldSets(),
    LongChangeovers(),
    OneColour(),
    ForbiddenColours(),
    ChangingColour(),
    MinCampaigns(),
    CalendarColours(),
    NoIdling(),
    IdleChangeovers(),
    MinIdle(),
)
"""In the order in which one day's violations are listed."""

COSTS: tuple[Cost, ...] = (
    ChangeoverCost(),
    PullVariationCost(),
    ColourChangeCost(),
    DrainCost(),
    IdleCost(),
    HoldingCost(),
    BacklogCost(),
    LostSalesCost(),
    FirmOrdersCost(),
    SafetyStockCost(),
    ReplanCost(),
)
"""In the order in which they are shown."""

RELAXABLE = {rule.name: rule for rule in CONSTRAINTS if isinstance(rule, RelaxableConstraint)}
"""The constraints that a diagnosis can repair, by name."""
