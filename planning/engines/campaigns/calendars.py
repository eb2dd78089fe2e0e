"""A calendar of colours, `calendar[f, t]`: where it may change, and the plant that is left once it is fixed."""

from __future__ import annotations

import numpy as np

from planning.arrays import Bools, Ints
from planning.engines.kernel_data import KernelData, sum_before
from planning.engines.site_data import Colours, Site, while_working

MOST_NUDGE_DAYS = 10


def feeds(site: Site) -> Bools:
    """[f, m]"""
    return np.asarray(site.furnace_of == np.arange(len(site.floor))[:, None])


def may_start(data: KernelData, site: Site) -> Bools:
    """[f, t]: the days on which each of the furnace's machines that has to work can change over, and one does."""
    must_work = site.up & (site.idle_day == np.inf)
    return np.asarray((feeds(site) @ data.may_change) & ~(feeds(site) @ (must_work & ~data.may_change)))


def starts_in(colours: Colours, calendar: Ints) -> Bools:
    """[f, t]: the first days of its colour changes."""
    return np.asarray(np.diff(calendar, prepend=colours.opening[:, None]) != 0)


def under_calendar(data: KernelData, site: Site, colours: Colours, calendar: Ints) -> KernelData:
    """The data of the site's working days. A changeover can be made on the first day of a colour change only."""
    starts, changing, extra = starts_in(colours, calendar), np.arange(data.days) < -colours.age[:, None], 0.0
    for f, t in np.argwhere(starts):
        change = f, calendar[f, t - 1] if t else colours.opening[f], calendar[f, t]
        changing[f, t : t + colours.change_days[change]] = True
        extra += colours.change_cost[change]
    fixed = while_working(data, site, calendar[:, :, None] == np.arange(colours.allows.shape[2]), changing)
    may_change = data.may_change & (starts | (~changing & (site.changeovers > 0)))[site.furnace_of]
    # The beam takes a day that packs less as a part of a day. It keeps a little of each, as none marks a colour change.
    share = (site.packs.sum(axis=1) / data.good.sum(axis=1, keepdims=True).clip(1e-9)).round(9).clip(1e-3)
    worked = np.diff(fixed.worked) * share
    return fixed._replace(
        worked=sum_before(worked),
        carried=sum_before(worked * np.arange(data.days, 0, -1)),
        may_change=may_change,
        fixed_cost=float(data.fixed_cost + extra),
    )


def nudged(colours: Colours, calendar: Ints, allowed: Bools, random: np.random.Generator) -> tuple[Ints, int] | None:
    """The calendar with one colour change moved to a nearby day that is `allowed`, and that day."""
    if not len(changes := np.argwhere(starts_in(colours, calendar))):
        return None
    f, old = changes[random.integers(len(changes))]
    distance = np.abs(np.arange(calendar.shape[1]) - old)
    if not len(near := np.flatnonzero(allowed[f] & (distance > 0) & (distance <= MOST_NUDGE_DAYS))):
        return None
    new, moved = int(random.choice(near, p=1 / distance[near] / (1 / distance[near]).sum())), calendar.copy()
    moved[f, min(old, new) : max(old, new)] = np.append(colours.opening[f], calendar[f])[old + (new < old)]
    return moved, new
