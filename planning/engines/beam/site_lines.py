"""What a line of a site has beyond `Lines`: idle machines, moulds in the shop, and a pull for each furnace.

Two things are simpler here than in the rules. A long changeover loses all its tonnes on its first day, and only the set
of moulds that came off last is known to be in the shop. The annealing that follows a sweep is exact.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.arrays import TOLERANCE_DAYS, Floats, Ints
from planning.engines.beam.lines import BROKEN_FOR_GOOD, BROKEN_RULE, Lines, day_cost, output_key, overload
from planning.engines.beam.values import Values, is_free, look_up, running_value
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData, day_shortage_cost, working_days
from planning.engines.site_data import Site, day_firm_cost, drain_cost, overruns

DRAIN_DAYS = 3
"""A line that drains glass today is taken to go on for about this many days."""

REST_KEY = 1024
"""In a line's key, an idle day weighs as much as this many days that a run still needs."""


class SiteLines(NamedTuple):
    rested: Ints  # [n, m], the machine's idle days so far, today's included
    age: Ints  # [n, m], its run's working days, likewise
    back: NDArray[np.int16]  # [n, i], the day on which the moulds that came off last leave the shop
    counted: Ints  # [n], today's changeovers that count towards the limit
    moved: Ints  # [n], a bit for each machine that has been changed today
    pull: Floats  # [f], of the line at hand
    capacity_ahead: Floats  # [f, t], the least until a machine can next be changed


def empty_site_lines(data: KernelData, site: Site, width: int) -> SiteLines:
    (machines, articles), rows, ahead = data.can_make.shape, 2 * width, site.capacity.copy()
    for t in range(data.days - 2, -1, -1):
        if not (site.can_idle or data.may_change[:, t + 1].any()):
            ahead[:, t] = np.minimum(ahead[:, t], ahead[:, t + 1])
    back = np.zeros((rows, articles if site.repair_days.any() else 0), np.int16)
    counted, moved = np.zeros((2, rows), np.int64)
    rested, age = np.zeros((2, rows, machines), np.int64)
    return SiteLines(rested, age, back, counted, moved, np.zeros(len(ahead)), ahead)


def start_site_line(site: Site, more: SiteLines) -> None:
    more.rested[0], more.age[0], more.back[0] = site.days_idle, site.run_age, 0


@inline
def packed(data: KernelData, m: int, j: int, t: int, rests: bool) -> float:
    tonnes: float = data.good[m, j] * working_days(data, m, t, t + 1) * (not rests)
    return tonnes


@inline
def site_day_cost(data: KernelData, site: Site, m: int, i: int, j: int, t: int, rests: bool) -> float:
    """As `lines.day_cost`, for a machine that may stand idle, or change over for nothing with the colour."""
    idling: float = min(site.idle_day[m, t], data.cost_ceiling)
    return idling if rests else day_cost(data, m, j if is_free(data, m, t) else i, j, t)


@inline
def first_day(data: KernelData, site: Site, m: int, i: int, j: int, t: int) -> tuple[float, int]:
    """What a run of article j after i makes on its first day t, and how many more days it must last."""
    if is_free(data, m, t):
        return 0.0, max(1, data.min_run[j]) - 1
    return data.good[m, j] - data.lost[m, i, j], max(data.min_run[j] - 1, int(site.loss[m, i, j] - TOLERANCE_DAYS), 0)


@inline
def machine_key(site: Site, lines: Lines, m: int, j: int, owed_days: int, rested: int) -> int:
    key: int = lines.salt[m, j] * (1 + max(0, owed_days) + REST_KEY * min(rested, site.min_idle))
    return key


@inline
def furnace_cost(data: KernelData, site: Site, more: SiteLines, f: int, t: int, pull: float) -> float:
    """What it adds to a line's estimate that furnace f has this pull."""
    return overload(data, pull, more.capacity_ahead[f, t]) + DRAIN_DAYS * drain_cost(site, f, t, pull)


@inline
def count_use(data: KernelData, site: Site, lines: Lines, more: SiteLines, n: int, t: int, change: int) -> None:
    """Add `change` to `in_use` for each of line n's machines, and fill `pull`."""
    for f in range(len(more.pull)):
        more.pull[f] = 0.0
    for m in range(len(data.mounted)):
        lines.in_use[lines.article[n, m]] += change
        more.pull[site.furnace_of[m]] += data.pull[m, lines.article[n, m]] * (site.up[m, t] and not more.rested[n, m])


@inline
def spare_moulds(site: Site, more: SiteLines, n: int, j: int, t: int) -> int:
    """The sets of article j that are neither away nor in the shop."""
    sets: int = site.moulds[j, t] - (site.repair_days[j] > 0 and more.back[n, j] > t)
    return sets


@inline
def held_value(
    data: KernelData, site: Site, values: Values, m: int, j: int, t: int, made: float, owed_days: int, rested: int
) -> float:
    """What machine m's having article j adds to that article's value off the machines."""
    off = look_up(values, values.off_at[j], j, t, made)
    if not rested:
        return running_value(data, values, m, j, t, made, owed_days) - off
    cost, last = 0.0, min(t + max(site.min_idle - rested, 0), data.days - 1)
    for day in range(t, last):
        net = data.unserved[j, day] + made
        cost += (day_shortage_cost(data, j, day, net) + day_firm_cost(site, j, day, net)) / values.copies[j]
        cost += values.rest_cost[m, day + 1]
    return cost + look_up(values, values.resting_at[m, j], j, last, made) - off


@inline
def _overruns(site: Site, lines: Lines, more: SiteLines, n: int, m: int, t: int) -> bool:
    works: bool = site.up[m, t] and not more.rested[n, m]
    return works and overruns(site, m, lines.article[n, m], t, more.age[n, m])


@inline
def open_site_day(data: KernelData, site: Site, values: Values, lines: Lines, more: SiteLines, n: int, t: int) -> None:
    """Let every machine of line n go on through day t as it was. A change then corrects this."""
    machines, articles = data.can_make.shape
    made, key = lines.made[n], 0
    for m in range(machines):
        j, rests = lines.article[n, m], more.rested[n, m] > 0
        made[j] += packed(data, m, j, t, rests)
        lines.cost[n] += site_day_cost(data, site, m, j, j, t, rests)
        lines.owed_days[n, m] -= 1
        more.rested[n, m] += rests and site.up[m, t]
        more.age[n, m] += site.up[m, t] and not rests
        key += machine_key(site, lines, m, j, lines.owed_days[n, m], more.rested[n, m])
    estimate = lines.cost[n]
    for m in range(machines):
        j, value = lines.article[n, m], 0.0
        if lines.in_use[j] >= spare_moulds(site, more, n, j, t) or _overruns(site, lines, more, n, m, t):
            value = BROKEN_RULE * data.cost_scale
        elif lines.in_use[j] < values.copies[j]:
            value = held_value(data, site, values, m, j, t, made[j], lines.owed_days[n, m], more.rested[n, m])
        lines.mounted_value[n, m], estimate = value, estimate + value
        lines.in_use[j] += 1
    count_use(data, site, lines, more, n, t, -1)
    for f in range(len(more.pull)):
        estimate += furnace_cost(data, site, more, f, t, more.pull[f])
    for j in range(articles):
        estimate += values.copies[j] * look_up(values, values.off_at[j], j, t, made[j])
        key += output_key(data, values, lines, j, made[j])
    lines.estimate[n], lines.key[n], lines.changes[n], more.counted[n], more.moved[n] = estimate, key, 0, 0, 0


@inline
def copy_site_line(more: SiteLines, n: int, source: int) -> None:
    back, source_back = more.back[n], more.back[source]
    for j in range(len(back)):
        back[j] = source_back[j]
    for m in range(more.rested.shape[1]):
        more.rested[n, m], more.age[n, m] = more.rested[source, m], more.age[source, m]
    more.counted[n], more.moved[n] = more.counted[source], more.moved[source]


@inline
def change_machine(data: KernelData, site: Site, lines: Lines, more: SiteLines, n: int, m: int, j: int, t: int) -> None:
    """Give machine m article j. If it has that already, it stops if it was working, and restarts if it was idle."""
    i, rested = lines.article[n, m], more.rested[n, m] > 0
    rests = j == i and not rested
    lines.made[n, i] -= packed(data, m, i, t, rested)
    lines.cost[n] += site_day_cost(data, site, m, i, j, t, rests) - site_day_cost(data, site, m, i, i, t, rested)
    if j == i:
        lines.made[n, i] += packed(data, m, i, t, rests)
        lines.cost[n] += site.restart_cost * rests
        more.age[n, m] += -1 if rests else 1
    else:
        more.age[n, m] = 1
        tonnes, lines.owed_days[n, m] = first_day(data, site, m, i, j, t)
        lines.made[n, j] += tonnes
        more.counted[n] += not is_free(data, m, t)
        if site.repair_days[i]:
            more.back[n, i] = min(t + site.repair_days[i], data.days)
    lines.article[n, m], more.rested[n, m] = j, rests
    lines.changes[n] += 1
    more.moved[n] |= 1 << m


@inline
def close_site_day(data: KernelData, site: Site, lines: Lines, more: SiteLines, n: int, number: int, t: int) -> None:
    """As `lines.close_day`."""
    made, cost, stock, lacking = lines.made[n], 0.0, 0.0, 0
    for j in range(len(made)):
        net = data.unserved[j, t] + made[j]
        cost += day_shortage_cost(data, j, t, net) + day_firm_cost(site, j, t, net)
        stock += max(net, 0.0)
    count_use(data, site, lines, more, n, t, 1)
    for m in range(len(data.mounted)):
        j = lines.article[n, m]
        lines.past_articles[t, number, m] = len(made) if more.rested[n, m] else j
        lacking += lines.in_use[j] > spare_moulds(site, more, n, j, t) or _overruns(site, lines, more, n, m, t)
        lines.in_use[j] -= 1
    broken = overload(data, stock, data.storage) + lacking * BROKEN_RULE * data.cost_scale
    for f in range(len(more.pull)):
        cost += drain_cost(site, f, t, more.pull[f])
        broken += overload(data, more.pull[f], site.capacity[f, t])
    lines.cost[n] += cost + BROKEN_FOR_GOOD * broken
    lines.past_origins[t, number], lines.origin[n] = lines.origin[n], number
