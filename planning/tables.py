"""The tables that describe a plant, with one frozen class for a row of each.

Quantities are tonnes, a period is one day, and money is in the plant's currency. These classes are stored as JSON, so
a new field needs a default and an old one is never renamed. Import them from `planning.plant`.
"""

import datetime
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

from planning.plan import Plan

ANY = "*"
"""In place of a machine or an article, this means all of them."""

MOST_DAYS = 366
"""The longest horizon that can be planned."""

EVERY_WEEKDAY = (0, 1, 2, 3, 4, 5, 6)


@dataclass(frozen=True)
class Settings:
    """The `plant` table: the horizon, capacities and prices that hold for the whole plant.

    Attributes:
        start_date: The first day to plan.
        days: The length of the horizon, in days.
        furnace_t_per_day: The most that the machines may pull together, in tonnes a day. A plant that lists its
            furnaces does not use it.
        storage_t: The most stock that the warehouse holds, in tonnes.
        melt_cost: The cost of a tonne of glass that is melted and not packed.
        holding_cost: The cost of keeping a tonne in stock for a day.
        backlog_cost: The cost of delivering a tonne a day late.
        lost_sale_cost: The cost of a tonne that is still owed when the horizon ends.
        currency: The currency's code, such as `BRL`. It changes only how amounts are written.
        pull_step_t: The change in a machine's pull, in tonnes a day, that counts as one step of variation.
        pull_step_loss: The share of a day's furnace capacity that each such step wastes.
        changeovers_per_day: The most changeovers that the plant can make in a day.
        name: The plant's name, for titles.
        changeover_weekdays: The weekdays on which changeovers may be made. Monday is 0.
        min_run_days: The shortest run, in calendar days, for articles without a minimum of their own.
        safety_stock_cost: The cost of each tonne by which a day's closing stock is under the safety stock.
        frozen_days: How many days of the published plan, counted from today, a replan must keep.
        replan_cost: The cost of each later machine-day on which a replan departs from the published plan.
        lookahead_days: How many days after the horizon are planned too, so that the plan prepares for them.
        min_campaign_days: The days that must pass between the end of a colour change and the start of the next.
        idle_cost: The cost of a machine's idle day, or `None` if machines never idle.
        restart_cost: The cost of each new stretch of idle days.
        min_idle_days: The shortest stretch of idle days.
        mould_repair_days: The days that a mould set is in the shop after a run, for articles without their own.
        firm_late_cost: The cost of a tonne of a firm order for each day that it is late, or `None` for the article's
            lost sale cost.
    """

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
    lookahead_days: int = 0
    min_campaign_days: int = 0
    idle_cost: float | None = None
    restart_cost: float = 0.0
    min_idle_days: int = 1
    mould_repair_days: int = 0
    firm_late_cost: float | None = None


@dataclass(frozen=True)
class Article:
    """A bottle or jar that the plant sells, and its position when the horizon opens.

    Attributes:
        name: What the other tables call it.
        stock_t: Tonnes in stock at the opening.
        backlog_t: Tonnes already owed at the opening.
        family: A group of articles that changeover rows and what-ifs can name.
        weight_g: The weight of one piece in grams, for converting pieces to tonnes.
        mould_sets: How many machines can have it on one day, or `None` for no limit.
        min_run_days: Its shortest run in calendar days, or `None` for the plant's setting.
        safety_stock_t: The closing stock, in tonnes, under which `Settings.safety_stock_cost` is paid.
        holding_cost: Its cost per tonne and day in stock, or `None` for the plant's setting.
        backlog_cost: Its cost per tonne and day late, or `None` for the plant's setting.
        lost_sale_cost: Its cost per tonne still owed at the end, or `None` for the plant's setting.
        colour: The colour of its glass. It is empty in a plant of one colour.
        mould_repair_days: The days that a set of its moulds is in the shop after a run, or `None` for the plant's
            setting.
        pieces_per_pallet: How many pieces a full pallet holds, for converting pallets to tonnes.
        blocked_t: Tonnes that fill the warehouse on every day but cannot be sold. They are no part of `stock_t`.
        max_run_days: The most working days that one of its runs may have, or `None` for no limit.
    """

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
    colour: str = ""
    mould_repair_days: int | None = None
    pieces_per_pallet: int | None = None
    blocked_t: float = 0.0
    max_run_days: int | None = None


@dataclass(frozen=True)
class Machine:
    """A forming (IS) machine, as it stands when the horizon opens.

    Attributes:
        name: What the other tables call it.
        article: The article that is mounted on it.
        days_running: The days that this article has already run. `None` means long enough for any minimum run.
        furnace: The furnace that feeds it. It may be empty if there is only one.
        days_idle: The days that it has already stood idle, or 0 if it is running.
        lost_h: The hours of output that its last changeover has still to lose.
    """

    name: str
    article: str
    days_running: int | None = None
    furnace: str = ""
    days_idle: int = 0
    lost_h: float = 0.0


@dataclass(frozen=True)
class Furnace:
    """A furnace, as it stands when the horizon opens.

    Attributes:
        name: What the other tables call it.
        capacity_t_per_day: The most that its machines may pull together.
        min_pull_t_per_day: The least that it must melt. What its machines do not take of that is drained.
        colour: The colour that it has or is changing to. If it is empty, that of its mounted articles.
        days_running: The days since its last colour change ended. `None` means long enough for any minimum campaign.
        changing_days: The days of a colour change that are still to come.
    """

    name: str
    capacity_t_per_day: float
    min_pull_t_per_day: float = 0.0
    colour: str = ""
    days_running: int | None = None
    changing_days: int = 0


@dataclass(frozen=True)
class ColourChangeRule:
    """How long a colour change takes. The most specific row applies, and a change that no row covers is forbidden.

    Attributes:
        furnace: A furnace's name, or `*` for all.
        from_colour: The old colour, or `*` for all.
        to_colour: The new colour, or `*` for all.
        days: The calendar days on which the furnace's machines pull as usual and pack nothing.
        extra_cost: A cost paid for each such change, on top of the glass lost.
    """

    furnace: str
    from_colour: str
    to_colour: str
    days: int
    extra_cost: float = 0.0


@dataclass(frozen=True)
class Rate:
    """How fast a machine makes an article. A machine can make only the articles that it has a rate for.

    Attributes:
        machine: The machine's name.
        article: The article's name.
        pull_t_per_day: Tonnes of glass that the machine takes from the furnace in a day.
        good_t_per_day: Tonnes that it packs in a day without a changeover. The rest goes back as cullet.
    """

    machine: str
    article: str
    pull_t_per_day: float
    good_t_per_day: float


@dataclass(frozen=True)
class ChangeoverRule:
    """How long a changeover takes. Where several rows cover the same changeover, the most specific applies.

    Attributes:
        machine: A machine's name, or `*` for all.
        from_article: The article that comes off. It may also be a family, or `*` for all.
        to_article: The article that goes on. It may also be a family, or `*` for all.
        setup_h: Hours of mechanical setup (T1), which yield nothing.
        warmup_h: Hours of warm-up (T2), which yield half the usual output.
        extra_cost: A cost paid for each such changeover, on top of the glass lost.
    """

    machine: str
    from_article: str
    to_article: str
    setup_h: float
    warmup_h: float
    extra_cost: float = 0.0


@dataclass(frozen=True)
class Demand:
    """An amount that is due on a day. Rows for the same day and article add up.

    Attributes:
        date: The day by whose close it is due. Rows outside the horizon are kept but not planned for.
        article: The article's name.
        demand_t: Tonnes due.
        kind: A `firm` order has first claim on the article, and costs `Settings.firm_late_cost` while it is late. A
            `forecast` is the total that is expected from `date` to `until`, orders included.
        order: The order's number or name, if it has one.
        customer: Who ordered it, if that is known.
        until: The last day of a forecast's period, or `None` if that is the one day.
    """

    date: date
    article: str
    demand_t: float
    kind: Literal["order", "firm", "forecast"] = "order"
    order: str = ""
    customer: str = ""
    until: datetime.date | None = None

    @property
    def last(self) -> datetime.date:
        """The last day that the row covers."""
        return self.until or self.date


@dataclass(frozen=True)
class Produced:
    """What a machine really packed of an article on a day. A machine's rows for a day are all that it made then.

    Attributes:
        date: The day.
        machine: The machine's name.
        article: The article's name.
        good_t: The good tonnes.
    """

    date: date
    machine: str
    article: str
    good_t: float


@dataclass(frozen=True)
class CalendarRule:
    """A rule that holds only on some days.

    Attributes:
        first: The first day on which it holds.
        last: The last day on which it holds.
        machine: A machine's name, a furnace's name for all its machines, or `*` for all.
        rule: `down` stops the machine, `no_changeover` keeps its article as it is, and `pin` gives it `article`,
            which `bar` keeps off it. `furnace` sets its furnace's capacity to `tonnes`, where the lowest of overlapping
            rows holds, and `colour` gives its furnace `colour`. `mould_away` takes one set of `article`'s moulds. With
            `hours_down` the machine packs nothing for `hours` of each day, and with `efficiency` it packs at most
            `share` of its pull. Under both it pulls as usual.
        article: The article, for `pin`, `bar` and `mould_away` only.
        tonnes: The capacity in tonnes a day, for `furnace` only.
        colour: The colour, for `colour` only.
        hours: The hours of each day, for `hours_down` only. Overlapping rows add up, to 24 at most.
        share: The good share of the pull, from 0 to 1, for `efficiency` only. The lowest of overlapping rows holds.
    """

    first: date
    last: date
    machine: str
    rule: Literal["down", "no_changeover", "pin", "bar", "furnace", "colour", "mould_away", "hours_down", "efficiency"]
    article: str = ""
    tonnes: float | None = None
    colour: str = ""
    hours: float | None = None
    share: float | None = None


@dataclass(frozen=True)
class Commitment:
    """The published plan that a replan stays close to. Days and machines that it does not cover are free.

    Attributes:
        plan: The published plan.
        frozen_days: How many days at the start of the horizon must equal it. Each later machine-day that differs
            costs `Settings.replan_cost`.
    """

    plan: Plan
    frozen_days: int


@dataclass(frozen=True)
class UsualOrders:
    """How an article has been selling.

    Attributes:
        article: The article's name.
        order_t: The tonnes of an average order, where all that is due on one day counts as one order.
        per_week: The number of orders in a week.
        waited: The share of the time between two orders that has passed since the last one.
    """

    article: str
    order_t: float
    per_week: float
    waited: float


@dataclass(frozen=True)
class Forecast:
    """What the demand table's last full weeks suggest for the days after them. `planning.forecast` makes it.

    Attributes:
        first: The first day of those weeks.
        last: Their last day. After it the table is empty, or too thin to be all the demand.
        weekdays: The share of a week's orders on each weekday, from Monday.
        articles: The articles that are expected to sell.
        booked: The table's rows after `last`. They are part of what is expected, and do not come on top of it.
        covered: The planners' own forecasts. Nothing is estimated for an article on the days that one of them covers.
    """

    first: date
    last: date
    weekdays: tuple[float, ...]
    articles: tuple[UsualOrders, ...]
    booked: tuple[Demand, ...]
    covered: tuple[Demand, ...] = ()


@dataclass(frozen=True)
class PlantTables:
    """All of a plant's tables. `planning.plant.Plant` describes them, and adds the view by index."""

    settings: Settings
    articles: tuple[Article, ...]
    machines: tuple[Machine, ...]
    rates: tuple[Rate, ...]
    changeovers: tuple[ChangeoverRule, ...]
    demand: tuple[Demand, ...]
    calendar: tuple[CalendarRule, ...] = ()
    commitment: Commitment | None = None
    forecast: Forecast | None = None
    furnaces: tuple[Furnace, ...] = ()
    colour_changes: tuple[ColourChangeRule, ...] = ()
    firm_backlog: tuple[Demand, ...] = ()
    produced: tuple[Produced, ...] = ()
    overdue: tuple[Demand, ...] = ()

    @property
    def all_furnaces(self) -> tuple[Furnace, ...]:
        """The listed furnaces or, without any, a nameless one. That always melts `Settings.furnace_t_per_day`."""
        furnaces, capacity = self.furnaces or (Furnace("", 0),), self.settings.furnace_t_per_day
        return tuple(each if each.name else replace(each, capacity_t_per_day=capacity) for each in furnaces)

    def machines_named(self, name: str) -> tuple[str, ...]:
        """The machines that a calendar row's `name` stands for: itself, a furnace's machines, or all for `*`."""
        only_furnace = self.furnaces[0].name if len(self.furnaces) == 1 else ""
        return tuple(each.name for each in self.machines if name in (ANY, each.name, each.furnace or only_furnace))

    @cached_property
    def dates(self) -> tuple[date, ...]:
        """The days of the horizon."""
        return tuple(self.settings.start_date + timedelta(days=day) for day in range(self.settings.days))
