"""What a calendar would cost if each colour were one article, made as late as its campaigns allow."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Bools, Floats, Ints
from planning.engines.campaigns.calendars import feeds, may_start
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData
from planning.engines.site_data import Colours, Site

OVERFLOW_HOLDING = 30
"""A tonne that does not fit in the warehouse costs this many times its holding, and a day's lateness."""

# The rows of `ColourPlant.room`.
MOST, LEAST, DUE, EARLY, LATE, SHARED_EARLY, SHARED_LATE, STOCK = range(8)


class Allowance(NamedTuple):
    """What the estimate cannot know, since it has no articles. Drafts are made for many guesses."""

    lead_days: int  # by which demand is brought forward, because a campaign makes its articles one after another
    yield_share: float  # of a machine's rate, after changeovers and runs that are longer than needed
    change_factor: float  # on the cost of a colour change


class ColourPlant(NamedTuple):
    """A source s is one furnace, with the articles that only it can make, or else, as the last, all of them."""

    need: Floats  # [c, s, t], the tonnes to be made by then
    most: Floats  # [f, c, t], the good tonnes of a day
    least: Floats  # [f, c, t], with as many machines idle as the floor allows
    change_day: Floats  # [f, t], the cost of a day of a colour change
    holding: Floats  # [c]
    lateness: Floats  # [c, t]
    idling: float  # for each tonne that is not made
    free_storage: Floats  # [t]
    overflow: float  # for each tonne and day
    may_start: Bools  # [f, t]
    may_have: Bools  # [f, t, c]
    broken: float  # the cost of each broken rule
    packing: Ints  # [f, t], room for the colour that is packed, or -1
    room: Floats  # [row, t]


def colour_plant(data: KernelData, site: Site, colours: Colours, guess: Allowance) -> ColourPlant:
    fed, (furnaces, days, count) = feeds(site), colours.allows.shape
    has_colour = site.colour_of == np.arange(count)[:, None]
    wanted = (data.safety_stock[:, None] * (data.safety_price > 0) - data.unserved).clip(0)
    wanted = wanted[:, (np.arange(days) + guess.lead_days).clip(max=days - 1)]
    makers = fed @ data.can_make
    sources = np.vstack([makers & (makers.sum(axis=0) == 1) & (furnaces > 1), makers.any(axis=0)])
    weights = has_colour * (wanted[:, -1] + 1e-6)  # [c, i]
    options = data.can_make[:, None] * weights  # [m, c, i]
    options /= options.sum(axis=2, keepdims=True).clip(1e-12)
    good, pull = (
        np.einsum("fm,mci,mi,mt->fct", fed, options, rate, site.up, optimize=True) for rate in (data.good, data.pull)
    )
    most = guess.yield_share * good * np.minimum(1, site.capacity[:, None] / pull.clip(1e-9))
    busy = np.minimum(1, site.floor[:, None] / pull.clip(1e-9)) if site.can_idle else 1.0
    usable = (np.diff(data.barred) == 0).transpose(0, 2, 1) @ has_colour.T  # [m, t, c]
    stuck = ~usable & (site.up & (site.idle_day == np.inf))[:, :, None]
    weights /= weights.sum(axis=1, keepdims=True).clip(1e-12)
    firm_prices = site.firm_price[:, None] * (site.firm_line > data.unserved)
    holding, lateness = weights @ data.holding, weights @ (data.shortage_price - data.holding[:, None] + firm_prices)
    return ColourPlant(
        need=np.ascontiguousarray((has_colour[:, None] & sources) @ wanted),
        most=np.ascontiguousarray(most),
        least=np.ascontiguousarray(most * busy),
        change_day=np.ascontiguousarray(guess.change_factor * site.melt_cost * (pull * busy).max(axis=1)),
        holding=holding,
        lateness=lateness,
        idling=site.idle_cost / data.usual_output,
        free_storage=data.storage - data.unserved.clip(0).sum(axis=0),
        overflow=float(OVERFLOW_HOLDING * holding.max() + lateness[:, 0].max()),
        may_start=may_start(data, site),
        may_have=colours.allows & ~np.tensordot(fed, stuck, 1),
        broken=data.cost_ceiling,
        packing=np.zeros((furnaces, days), np.int64),
        room=np.zeros((STOCK + 1, days)),
    )


@inline
def _price_changes(plant: ColourPlant, colours: Colours, calendar: Ints) -> float:
    """The cost of the colour changes and of any broken rule. It fills `packing`."""
    cost = 0.0
    for f in range(len(calendar)):
        before, age, broken = colours.opening[f], colours.age[f], 0
        for t in range(calendar.shape[1]):
            colour = calendar[f, t]
            if colour != before:
                length = colours.change_days[f, before, colour]
                broken += (length == 0) + (age < colours.min_campaign) + (not plant.may_start[f, t])
                cost, age, before = cost + colours.change_cost[f, before, colour], -length, colour
            age, broken = age + 1, broken + (not plant.may_have[f, t, colour])
            plant.packing[f, t] = colour if age > 0 else -1
            cost += plant.change_day[f, t] * (age <= 0)
        cost += plant.broken * broken
    return cost


@inline
def _supply(plant: ColourPlant, c: int, source: int, early: Floats, late: Floats) -> float:
    """Add a source's stock and backlog of colour c to `early` and `late`. Returns its spare tonnes."""
    (furnaces, days), need = plant.packing.shape, plant.need[c, source]
    most, least, due = plant.room[MOST], plant.room[LEAST], plant.room[DUE]
    for t in range(days):
        most[t] = least[t] = 0.0
    for f in range(furnaces):
        for t in range(days * (source in (f, furnaces))):
            most[t] += plant.most[f, c, t] * (plant.packing[f, t] == c)
            least[t] += plant.least[f, c, t] * (plant.packing[f, t] == c) * (source == furnaces)
    later = made = spare = 0.0
    for t in range(days - 1, -1, -1):
        due[t] = max(need[t], later)
        later = due[t] - most[t]
    for t in range(days):
        today = min(max(due[t] - made, least[t]), most[t])
        made, spare = made + today, spare + most[t] - today
        early[t] += max(made - need[t], 0.0)
        late[t] += max(need[t] - made, 0.0)
    return spare


@inline
def estimate(plant: ColourPlant, colours: Colours, calendar: Ints) -> float:
    """A colour is as early or late as all furnaces together, or as the sum of each one with its own articles."""
    (furnaces, days), room = calendar.shape, plant.room
    cost = _price_changes(plant, colours, calendar)
    if cost >= plant.broken:
        return cost
    for t in range(days):
        room[STOCK, t] = 0.0
    for c in range(len(plant.holding)):
        for row in range(EARLY, STOCK):
            for t in range(days):
                room[row, t] = 0.0
        for source in range(furnaces + 1):
            shared = source == furnaces
            if shared or plant.need[c, source, days - 1] > 0:
                early = SHARED_EARLY if shared else EARLY
                cost += plant.idling * _supply(plant, c, source, room[early], room[early + 1]) * shared
        for t in range(days):
            stock = max(room[EARLY, t], room[SHARED_EARLY, t])
            cost += plant.holding[c] * stock + plant.lateness[c, t] * max(room[LATE, t], room[SHARED_LATE, t])
            room[STOCK, t] += stock
    for t in range(days):
        cost += plant.overflow * max(room[STOCK, t] - plant.free_storage[t], 0.0)
    return cost
