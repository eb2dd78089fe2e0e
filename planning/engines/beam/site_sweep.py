"""The beam on a site. Stops, restarts and the changeovers of a colour change come on top of the daily limit, so a
day's changes are added one at a time until no line gains from another."""

from __future__ import annotations

import numpy as np

from planning.arrays import Ints
from planning.engines.beam.lines import BROKEN_RULE, Lines, copy_line
from planning.engines.beam.selection import ROOM, Candidates, keep_best, write_candidate
from planning.engines.beam.site_lines import (
    SiteLines,
    change_machine,
    close_site_day,
    copy_site_line,
    count_use,
    first_day,
    furnace_cost,
    held_value,
    machine_key,
    open_site_day,
    packed,
    site_day_cost,
    spare_moulds,
)
from planning.engines.beam.sweep import GUIDE_KEY, NO_CHANGE, SCREEN_MARGIN, may_leave, output_change
from planning.engines.beam.values import Values, is_free, look_up
from planning.engines.jit import inline, kernel
from planning.engines.kernel_data import KernelData
from planning.engines.site_data import Site


@inline
def _choices(data: KernelData, site: Site, lines: Lines, more: SiteLines, n: int, m: int, t: int) -> tuple[bool, bool]:
    """Whether machine m of line n may still stop or restart today, and whether it may change over."""
    rested = more.rested[n, m]
    can_move = site.up[m, t] and not more.moved[n] >> m & 1 and not 0 < rested <= site.min_idle
    has_room = is_free(data, m, t) or more.counted[n] < site.changeovers[t]
    switches = can_move and (rested > 0 or site.idle_day[m, t] < np.inf)
    return switches, can_move and has_room and may_leave(data, lines, n, m, t)


@inline
def _follow_guide(data: KernelData, site: Site, lines: Lines, more: SiteLines, n: int, guide: Ints, t: int) -> int:
    articles = len(data.holding)
    for m in range(len(guide)):
        i, wanted = lines.article[n, m], guide[m, t]
        if wanted != (articles if more.rested[n, m] else i):
            switches, changes = _choices(data, site, lines, more, n, m, t)
            j = i if wanted == articles else wanted
            if switches if j == i else changes:
                change: int = m * articles + j
                return change
    return NO_CHANGE


@inline
def _offer_changes(
    data: KernelData,
    site: Site,
    values: Values,
    lines: Lines,
    more: SiteLines,
    pool: Candidates,
    count: int,
    cut: float,
    n: int,
    t: int,
) -> int:
    """Add line n's changes that come under `cut` to the `count` candidates, and return their new number."""
    (machines, articles), made = data.can_make.shape, lines.made[n]
    count_use(data, site, lines, more, n, t, 1)
    for m in range(machines):
        switches, changes = _choices(data, site, lines, more, n, m, t)
        if not (switches or changes):
            continue
        i, f, rested = lines.article[n, m], site.furnace_of[m], more.rested[n, m] > 0
        before, others_pull = made[i] - packed(data, m, i, t, rested), more.pull[f] - data.pull[m, i] * (not rested)
        emptied, key = output_change(data, values, lines, i, t, made[i], before)
        emptied += lines.estimate[n] - furnace_cost(data, site, more, f, t, more.pull[f]) - lines.mounted_value[n, m]
        emptied -= site_day_cost(data, site, m, i, i, t, rested)
        key += lines.key[n] - machine_key(site, lines, m, i, lines.owed_days[n, m], more.rested[n, m])
        screen, pays = cut - emptied + SCREEN_MARGIN * data.cost_scale, not is_free(data, m, t)
        for k in range(data.option_count[m] if changes else 1):
            j = data.options[m, k] if changes else i
            rests, others, spare = j == i and not rested, lines.in_use[j] - (j == i), spare_moulds(site, more, n, j, t)
            if j == i:
                if not switches:
                    continue
                so_far, tonnes, owed_days = before, packed(data, m, i, t, rests), lines.owed_days[n, m]
            else:
                if data.barred[m, j, t + 1] > data.barred[m, j, t] or (others >= spare and site.repair_days[j] > 0):
                    continue
                rough = data.switch_cost[m, i, j] * pays + look_up(values, values.starting_at[m, j], j, t, made[j])
                if rough > screen and others < values.copies[j] and pays:
                    continue
                so_far, (tonnes, owed_days) = made[j], first_day(data, site, m, i, j, t)
            estimate, new_key = output_change(data, values, lines, j, t, so_far, so_far + tonnes)
            estimate += emptied + site_day_cost(data, site, m, i, j, t, rests) + site.restart_cost * rests
            estimate += furnace_cost(data, site, more, f, t, others_pull + data.pull[m, j] * (not rests))
            if others >= spare:
                estimate += BROKEN_RULE * data.cost_scale
            elif others < values.copies[j]:
                estimate += held_value(data, site, values, m, j, t, so_far + tonnes, owed_days, int(rests))
            new_key += key + machine_key(site, lines, m, j, owed_days, int(rests))
            write_candidate(pool, count, estimate, n, m * articles + j, new_key)
            count += estimate < cut
    count_use(data, site, lines, more, n, t, -1)
    return count


@kernel
def sweep_site(
    site: Site,
    more: SiteLines,
    data: KernelData,
    values: Values,
    lines: Lines,
    pool: Candidates,
    guide: Ints,
    widths: Ints,
    today: int,
    end: int,
    first: int,
    size: int,
) -> tuple[int, int]:
    """As `sweep.sweep`."""
    for t in range(today, end):
        for n in range(first, first + size):
            open_site_day(data, site, values, lines, more, n, t)
        for changes in range(len(data.mounted)):
            write_candidate(pool, 0, -np.inf, first, _follow_guide(data, site, lines, more, first, guide, t), GUIDE_KEY)
            count, cut, begin, changed = 1, np.inf, first + (changes > 0), False
            for n in range(begin, first + size):
                write_candidate(pool, count, lines.estimate[n], n, NO_CHANGE, lines.key[n])
                count += 1
            for n in range(begin, first + size + 1):
                if n == first + size or count >= ROOM * widths[t] or (cut == np.inf and count > widths[t]):
                    count, cut = keep_best(pool, count, widths[t])
                if n < first + size and lines.changes[n] == changes:
                    count = _offer_changes(data, site, values, lines, more, pool, count, cut, n, t)
            for c in range(count):
                changed |= pool.change[c] != NO_CHANGE
            if not changed:
                break
            first, size = len(lines.cost) // 2 - first, count
            for c in range(size):
                copy_line(lines, first + c, pool.parent[c])
                copy_site_line(more, first + c, pool.parent[c])
                lines.estimate[first + c], lines.key[first + c] = pool.estimate[c], pool.key[c]
                if pool.change[c] != NO_CHANGE:
                    m, j = divmod(pool.change[c], len(data.holding))
                    change_machine(data, site, lines, more, first + c, m, j, t)
        for number in range(size):
            close_site_day(data, site, lines, more, first + number, number, t)
    return first, size
