"""A site's plan, followed day by day. Idle days, long changeovers and colours make a day depend on the days before it.

A candidate is followed from the first day that differs, until its state is the current plan's again. The days are
written in place, and the old ones are kept so that they can be put back. Day t is at index t + 1, after the opening.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.arrays import TOLERANCE_DAYS, Floats, Ints
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData
from planning.engines.search.penalties import CHANGEOVER_LIMIT, COST, MACHINE_RULES
from planning.engines.site_data import Colours, Site, overruns

Records = NDArray[Any]

MACHINE_DAY = np.dtype(
    [
        ("owed", np.int32),  # the days that the minimum run still needs
        ("rested", np.int32),  # the idle days so far, counted up to the minimum
        ("article", np.int16),
        ("age", np.int16),  # the run's working days, counted up to its maximum; 0 without a maximum
        ("counted", np.int16),  # whether it has a changeover that counts towards the daily limit
        ("broken", np.int16),
        ("left", np.float64),  # the days of a changeover's loss that are still to come
        ("output", np.float64),
        ("pull", np.float64),
        ("cost", np.float64),  # with holding its output to the horizon's end, as in `kernel_data`
    ]
)

FURNACE_DAY = np.dtype(
    [
        ("colour", np.int32),
        ("age", np.int32),  # as `Campaigns.age` at the close, counted up to the minimum campaign
        ("starts", np.int32),
        ("broken", np.int32),
        ("cost", np.float64),
    ]
)

COLOUR_WEIGHT = 20
"""A broken colour rule scores this many times a machine's. Breaking one can save a whole colour change."""


class SiteDays(NamedTuple):
    """In a grid, the number of articles stands for an idle day."""

    grid: Ints  # [m, t], the current plan
    trial: Ints  # [m, t], the candidate, which differs from it only in `span`
    span: Ints  # [m, first or end day]; the machine is untouched if that is empty
    furnace_span: Ints  # [f, first or end day], of the furnace days that were written
    machine: Records  # [m, t]
    old_machine: Records
    furnace: Records  # [f, t]
    old_furnace: Records
    changeovers: Ints  # [t]


def empty_days(data: KernelData, site: Site, colours: Colours) -> SiteDays:
    """The days of a plan that makes and costs nothing, and that differs from any candidate on every day."""
    machines, furnaces = len(data.mounted), len(colours.opening)
    machine, furnace = (
        np.zeros((machines, data.days + 1), MACHINE_DAY),
        np.zeros((furnaces, data.days + 1), FURNACE_DAY),
    )
    machine["article"] = data.mounted[:, None]
    machine["rested"][:, 0], machine["left"][:, 0] = site.days_idle.clip(max=site.min_idle), site.loss_left
    machine["age"][:, 0] = np.minimum(site.run_age, site.max_run[data.mounted])
    furnace["colour"][:, 0], furnace["age"][:, 0] = colours.opening, colours.age
    grid = np.full((machines, data.days), -1, np.int64)
    spans = np.zeros((machines, 2), np.int64), np.zeros((furnaces, 2), np.int64)
    return SiteDays(
        grid, grid.copy(), *spans, machine, machine.copy(), furnace, furnace.copy(), np.zeros(data.days, np.int64)
    )


@inline
def widen(span: Ints, k: int, first: int, end: int) -> None:
    """Make `span[k]` take in the days from `first` up to `end`."""
    if first < end:
        is_empty = span[k, 0] >= span[k, 1]
        span[k, 0], span[k, 1] = (first, end) if is_empty else (min(span[k, 0], first), max(span[k, 1], end))


@inline
def tidy(data: KernelData, site: Site, days: SiteDays, m: int) -> bool:
    """Put off machine m's changeovers until they are allowed, and let a day that it is down repeat the day before.

    That spares the search most broken rules. The span shrinks to the days that differ. Returns whether there are any.
    """
    idle, t, end = len(data.holding), days.span[m, 0], days.span[m, 1]
    if t >= end:
        return False
    article, rests = int(days.machine[m, t]["article"]), days.machine[m, t]["rested"] > 0
    days.span[m, 1] = 0
    while t < data.days:
        wanted = days.trial[m, t]
        rests = wanted == idle if site.up[m, t] else rests
        article = wanted if wanted != idle and data.may_change[m, t] else article
        days.trial[m, t] = idle if rests else article
        if days.trial[m, t] != days.grid[m, t] or article != days.machine[m, t + 1]["article"]:
            widen(days.span, m, t, t + 1)
        elif t >= end:
            break
        t += 1
    return bool(days.span[m, 1] > 0)


@inline
def furnace_days(site: Site, days: SiteDays, f: int) -> tuple[int, int]:
    """The first and end day of the spans of furnace f's machines together."""
    first, end = days.grid.shape[1], 0
    for m in range(len(days.span)):
        if site.furnace_of[m] == f and days.span[m, 0] < days.span[m, 1]:
            first, end = min(first, days.span[m, 0]), max(end, days.span[m, 1])
    return first, end


@inline
def _colour_on(site: Site, days: SiteDays, f: int, t: int, before: int) -> tuple[int, int]:
    """The furnace's colour as `production` finds it, and how many of its working machines have another."""
    lowest, highest, kept, working = len(site.colour_of) + len(site.floor), -1, 0, 0
    for m in range(len(days.span)):
        if site.furnace_of[m] == f and site.up[m, t] and days.trial[m, t] < len(site.colour_of):
            colour = site.colour_of[days.trial[m, t]]
            lowest, highest = min(lowest, colour), max(highest, colour)
            kept, working = kept + (colour == before), working + 1
    return (before, working - kept) if kept or not working else (highest, int(lowest != highest))


@inline
def follow_colours(site: Site, colours: Colours, days: SiteDays, score: Floats, f: int) -> int:
    """Write furnace f's days, and widen its machines' spans where a colour change has moved.

    Returns by how much more the candidate breaks the colour rules.
    """
    t, end = furnace_days(site, days, f)
    days.furnace_span[f, 0], more_broken = t, 0
    while t < days.grid.shape[1]:
        days.old_furnace[f, t + 1] = days.furnace[f, t + 1]
        eve, day, old = days.furnace[f, t], days.furnace[f, t + 1], days.old_furnace[f, t + 1]
        before, age = int(eve["colour"]), int(eve["age"])
        colour, broken = _colour_on(site, days, f, t, before)
        if colour != before:
            length = colours.change_days[f, before, colour]
            broken, age = broken + (length == 0) + (age < colours.min_campaign), -max(length, 1)
        day["colour"], day["age"], day["starts"] = colour, min(age + 1, max(colours.min_campaign, 1)), colour != before
        day["broken"], day["cost"] = broken + (not colours.allows[f, t, colour]), colours.change_cost[f, before, colour]
        more_broken += day["broken"] - old["broken"]
        score[COST] += day["cost"] - old["cost"]
        if day["starts"] != old["starts"] or (day["age"] > 0) != (old["age"] > 0):
            for m in range(len(days.span)):
                if site.furnace_of[m] == f:
                    widen(days.span, m, t, t + 1)
        t += 1
        if t >= end and day["colour"] == old["colour"] and day["age"] == old["age"]:
            break
    days.furnace_span[f, 1] = t
    score[MACHINE_RULES] += COLOUR_WEIGHT * more_broken
    return more_broken


@inline
def _write_day(data: KernelData, site: Site, days: SiteDays, m: int, t: int) -> None:
    eve, day, glass = days.machine[m, t], days.machine[m, t + 1], days.furnace[site.furnace_of[m], t + 1]
    i, rests, turning = int(eve["article"]), days.trial[m, t] == len(data.holding), glass["age"] <= 0
    j = i if rests else days.trial[m, t]
    owed, rested, left, age = int(eve["owed"]), int(eve["rested"]), eve["left"], int(eve["age"]) * (j == i)
    counted, broken = j != i and not glass["starts"], data.barred[m, j, t + 1] - data.barred[m, j, t]
    cost = max(data.replan[m, j, t + 1] - data.replan[m, j, t], site.departure[int(rests), m, t])
    output = pull = 0.0
    if j != i:
        broken += owed + (left > 0) + (turning and counted)
        owed, left = data.min_run[j], site.loss[m, i, j] * counted
        cost += data.switch_cost[m, i, j] * counted
    if site.up[m, t] and rests:
        broken += site.idle_day[m, t] == np.inf
        cost += site.idle_cost + site.restart_cost * (rested == 0)
        rested = min(rested + 1, site.min_idle)
    elif site.up[m, t]:
        broken += (site.min_idle - rested) * (rested > 0) + (not site.may_work[m, t])
        broken, age = broken + overruns(site, m, j, t, age + 1), min(age + 1, site.max_run[j])
        pull, output = data.pull[m, j], 0.0 if turning else site.packs[m, j, t] * max(1 - left, 0.0)
        cost += site.melt_cost * pull * turning + data.holding[j] * (data.days - t) * output
        rested, left = 0, left - 1 if left - 1 > TOLERANCE_DAYS else 0.0
    day["article"], day["owed"], day["rested"], day["left"] = j, max(owed - 1, 0), rested, left
    day["age"] = age
    day["counted"], day["broken"], day["output"], day["pull"], day["cost"] = counted, broken, output, pull, cost


@inline
def follow_machine(data: KernelData, site: Site, days: SiteDays, score: Floats, m: int) -> None:
    """Write machine m's days, and extend its span to all that were written."""
    t, end = days.span[m, 0], days.span[m, 1]
    cost, broken, over_limit, differs = 0.0, 0, 0, t < end
    while differs and t < data.days:
        days.old_machine[m, t + 1] = days.machine[m, t + 1]
        _write_day(data, site, days, m, t)
        day, old = days.machine[m, t + 1], days.old_machine[m, t + 1]
        cost, broken = cost + day["cost"] - old["cost"], broken + day["broken"] - old["broken"]
        before = days.changeovers[t]
        days.changeovers[t] = after = before + day["counted"] - old["counted"]
        over_limit += max(after, site.changeovers[t]) - max(before, site.changeovers[t])
        days.span[m, 1] = t = t + 1
        # One day more than differs is written, because it may open with another changeover.
        differs = t <= end or day["owed"] != old["owed"] or day["rested"] != old["rested"] or day["left"] != old["left"]
        differs |= day["age"] != old["age"]
    score[COST] += cost
    score[MACHINE_RULES] += broken
    score[CHANGEOVER_LIMIT] += over_limit


@inline
def put_back_machines(days: SiteDays) -> None:
    for m in range(len(days.span)):
        for t in range(days.span[m, 0], days.span[m, 1]):
            days.changeovers[t] += days.old_machine[m, t + 1]["counted"] - days.machine[m, t + 1]["counted"]
            days.machine[m, t + 1] = days.old_machine[m, t + 1]


@inline
def end_trial(days: SiteDays, accepted: bool) -> None:
    """Make the two grids the same again. If the candidate is not `accepted`, the furnaces' days are put back."""
    source, target = (days.trial, days.grid) if accepted else (days.grid, days.trial)
    for m in range(len(days.span)):
        for t in range(days.span[m, 0], days.span[m, 1]):
            target[m, t] = source[m, t]
        days.span[m, 0] = days.span[m, 1] = 0
    for f in range(len(days.furnace_span)):
        for t in range(days.furnace_span[f, 0], days.furnace_span[f, 1] * (not accepted)):
            days.furnace[f, t + 1] = days.old_furnace[f, t + 1]
        days.furnace_span[f, 0] = days.furnace_span[f, 1] = 0
