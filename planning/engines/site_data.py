"""What the compiled code needs to know of a site, beyond `KernelData`. A plant without site rules has `None` instead.

Numba compiles a function once for each, and drops the `if site is not None` branches from the first. So site rules
cost a plant that has none of them no time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import LONG_ENOUGH, NONE, TOLERANCE_T, Bools, Floats, Ints
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData, sum_before
from planning.plant import Plant
from planning.rules.counting import allowed_idling, allowed_working
from planning.rules.max_runs import capped_days, opening_ages


class Site(NamedTuple):
    furnace_of: Ints  # [m]
    capacity: Floats  # [f, t], plus the evaluator's tolerance
    floor: Floats  # [f, t]
    melt_cost: float
    up: Bools  # [m, t], whether the machine is not down
    packs: Floats  # [m, i, t]
    may_work: Bools  # [m, t]
    can_idle: bool
    idle_day: Floats  # [m, t], the cost of idling, replanning included; infinite if forbidden, and 0 when down
    idle_cost: float
    restart_cost: float
    min_idle: int
    days_idle: Ints  # [m], at the opening
    departure: Floats  # [idle or not, m, t], the replanning cost of that state
    max_run: Ints  # [i], 0 where there is no limit
    run_age: Ints  # [m], at the opening
    capped: Bools  # [m, t], whether `max_run` holds
    loss_left: Floats  # [m], days, at the opening
    loss: Floats  # [m, i, j], days
    changeovers: Ints  # [t], the most that are allowed
    moulds: Ints  # [i, t], the sets that the calendar leaves
    repair_days: Ints  # [i]
    firm_line: Floats  # [i, t], the net stock under which firm orders are late
    firm_price: Floats  # [i], 0 without firm orders
    colour_of: Ints  # [i]


class Colours(NamedTuple):
    """The rules of colour campaigns. `Arrays` describes the arrays of the same names."""

    opening: Ints  # [f]
    age: Ints  # [f]
    change_days: Ints  # [f, c, d]
    change_cost: Floats  # [f, c, d]
    allows: Bools  # [f, t, c]
    min_campaign: int


def build_site(plant: Plant, data: KernelData) -> Site:
    arrays, settings = plant.arrays, plant.settings
    priced = settings.replan_cost * ((arrays.published != NONE) & ~arrays.frozen & ~arrays.down)
    departure = np.array([priced * arrays.published_idle, priced * ~arrays.published_idle], np.float64)
    idle_cost = float(settings.idle_cost or 0)
    return Site(
        furnace_of=arrays.furnace_of,
        capacity=arrays.capacity + TOLERANCE_T,
        floor=np.ascontiguousarray(arrays.floor, np.float64),
        melt_cost=float(settings.melt_cost),
        up=~arrays.down,
        packs=np.array(arrays.packs, np.float64, order="C"),
        may_work=allowed_working(plant),
        can_idle=arrays.can_idle,
        idle_day=np.where(arrays.down, 0.0, np.where(allowed_idling(plant), idle_cost + departure[1], np.inf)),
        idle_cost=idle_cost,
        restart_cost=float(settings.restart_cost),
        min_idle=max(1, int(settings.min_idle_days) * arrays.can_idle),
        days_idle=arrays.days_idle * arrays.can_idle,
        departure=departure,
        max_run=arrays.max_run * (arrays.max_run < LONG_ENOUGH),
        run_age=opening_ages(plant),
        capped=capped_days(plant),
        loss_left=arrays.loss_left,
        loss=arrays.loss,
        changeovers=np.full(data.days, data.changeover_limit, np.int64),
        moulds=arrays.mould_sets[:, None] - arrays.moulds_away,
        repair_days=arrays.repair_days,
        firm_line=arrays.firm_demand.cumsum(axis=1) - arrays.stock[:, None] + data.unserved,
        firm_price=arrays.firm_late_cost * arrays.firm_demand.any(axis=1),
        colour_of=arrays.colour_of,
    )


def build_colours(plant: Plant) -> Colours:
    data = plant.arrays
    rules = data.change_days, data.change_cost, data.colour_allows
    return Colours(data.opening_colour, data.campaign_age, *rules, int(plant.settings.min_campaign_days))


def while_working(data: KernelData, site: Site, possible: Bools, changing: Bools) -> KernelData:
    """The data of a site's working days, if each furnace has a colour that is `possible[f, t, c]`.

    On the days `changing[f, t]`, its machines pack nothing and pay for what they pull.
    """
    up, turning = site.up[:, None], site.up & changing[site.furnace_of]
    packs, wrong_colour = site.up & ~turning, ~possible[site.furnace_of][:, :, site.colour_of].transpose(0, 2, 1)
    barred = (np.diff(data.barred) > 0) | (up & (wrong_colour | ~site.may_work[:, None]))
    melted = site.melt_cost * data.pull[:, :, None] * turning[:, None]
    return data._replace(
        worked=sum_before(packs),
        carried=sum_before(packs * np.arange(data.days, 0, -1)),
        barred=sum_before(barred).astype(np.int64),
        replan=sum_before(np.maximum(np.diff(data.replan), site.departure[0][:, None]) + melted),
    )


def furnace_rows(site: Site) -> tuple[slice, slice]:
    """A site's prices end with a row for each furnace's capacity, and then a row for each furnace's floor."""
    count = len(site.floor)
    return slice(-2 * count, -count), slice(-count, None)


@inline
def price_of_pull(site: Site, prices: Floats, m: int, t: int) -> float:
    """What the `furnace_rows` charge for each tonne that machine m pulls on day t."""
    row = site.furnace_of[m] - len(site.floor)
    price: float = (prices[row - len(site.floor), t] - prices[row, t]) * site.up[m, t]
    return price


@inline
def add_pull(site: Site, excess: Floats, m: int, t: int, tonnes: float) -> None:
    """Add machine m's pull to the use of the `furnace_rows`, unless it is down."""
    row = site.furnace_of[m] - len(site.floor)
    excess[row - len(site.floor), t] += tonnes * site.up[m, t]
    excess[row, t] -= tonnes * site.up[m, t]


@inline
def overruns(site: Site, m: int, j: int, t: int, age: int) -> bool:
    """Whether machine m may not work on day t with article j, if that would be the run's `age`th working day."""
    return bool(0 < site.max_run[j] < age and site.capped[m, t])


@inline
def drain_cost(site: Site, f: int, t: int, pull: float) -> float:
    cost: float = site.melt_cost * max(site.floor[f, t] - pull, 0.0)
    return cost


@inline
def day_firm_cost(site: Site, i: int, t: int, net: float) -> float:
    """What article i's firm orders cost if day t closes with this net stock."""
    cost: float = site.firm_price[i] * max(site.firm_line[i, t] - net, 0.0)
    return cost
