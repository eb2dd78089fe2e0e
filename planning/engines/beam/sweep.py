"""The beam itself: each day, every line runs on or changes a machine over, and the most promising lines are kept.

Where several changeovers are allowed in a day, they are added one at a time. Line 0 always follows a guide, which is a
plan that is already known. So the result is no worse than the guide, and a width of 1 repeats the guide's days.
"""

from __future__ import annotations

import numpy as np

from planning.arrays import Ints
from planning.engines.beam.lines import (
    Lines,
    change_over,
    close_day,
    copy_line,
    count_machines,
    day_cost,
    mounted_value,
    open_day,
    output_key,
    overload,
)
from planning.engines.beam.selection import ROOM, Candidates, keep_best, write_candidate
from planning.engines.beam.values import Values, look_up
from planning.engines.jit import inline, kernel
from planning.engines.kernel_data import KernelData

NO_CHANGE = -1
"""Any other change is a machine's number times the number of articles, plus its new article."""

GUIDE_KEY = 0

SCREEN_MARGIN = 0.2
"""A changeover is first priced roughly, and dropped if it misses the cut by this many times `KernelData.cost_scale`."""


@inline
def may_leave(data: KernelData, lines: Lines, n: int, m: int, t: int) -> bool:
    return bool(data.may_change[m, t] and lines.owed_days[n, m] < 0)


@inline
def _guided_change(data: KernelData, lines: Lines, n: int, guide: Ints, t: int) -> int:
    for m in range(len(guide)):
        if guide[m, t] != lines.article[n, m] and may_leave(data, lines, n, m, t):
            change: int = m * len(data.holding) + guide[m, t]
            return change
    return NO_CHANGE


@inline
def output_change(
    data: KernelData, values: Values, lines: Lines, j: int, t: int, made: float, after: float
) -> tuple[float, int]:
    """What it adds to a line's estimate and key that article j's output so far becomes `after`."""
    place = values.off_at[j]
    value = values.copies[j] * (look_up(values, place, j, t, after) - look_up(values, place, j, t, made))
    return value, output_key(data, values, lines, j, after) - output_key(data, values, lines, j, made)


@inline
def _offer_changeovers(
    data: KernelData, values: Values, lines: Lines, pool: Candidates, count: int, cut: float, n: int, t: int
) -> int:
    """Add line n's changeovers that come under `cut` to the `count` candidates, and return their new number."""
    machines, articles = data.can_make.shape
    pull, made, capacity = count_machines(data, lines, n, t, 1), lines.made[n], lines.furnace_ahead[t]
    for m in range(machines):
        if not may_leave(data, lines, n, m, t):
            continue
        i = lines.article[n, m]
        emptied, key = output_change(data, values, lines, i, t, made[i], max(0.0, made[i] - data.good[m, i]))
        emptied += lines.estimate[n] - overload(data, pull, capacity) - lines.mounted_value[n, m]
        emptied -= day_cost(data, m, i, i, t)
        key += lines.key[n] - lines.salt[m, i]
        screen = cut - emptied + SCREEN_MARGIN * data.cost_scale
        for k in range(data.option_count[m]):
            j = data.options[m, k]
            rough = data.switch_cost[m, i, j] + look_up(values, values.starting_at[m, j], j, t, made[j])
            if (rough > screen and lines.in_use[j] < values.copies[j]) or j == i:
                continue
            estimate = emptied + overload(data, pull - data.pull[m, i] + data.pull[m, j], capacity)
            after, owed_days = made[j] + data.good[m, j] - data.lost[m, i, j], max(1, data.min_run[j]) - 1
            value, new_key = output_change(data, values, lines, j, t, made[j], after)
            estimate += (
                value + day_cost(data, m, i, j, t) + mounted_value(data, values, lines, m, j, t, after, owed_days)
            )
            write_candidate(
                pool, count, estimate, n, m * articles + j, key + new_key + lines.salt[m, j] * (1 + owed_days)
            )
            count += estimate < cut
    count_machines(data, lines, n, t, -1)
    return count


@inline
def _choose(
    data: KernelData,
    values: Values,
    lines: Lines,
    pool: Candidates,
    guide: Ints,
    first: int,
    size: int,
    width: int,
    changes: int,
    t: int,
) -> int:
    """Leave the best candidates in `pool`: the `size` lines from `first` on, and one more changeover for those that
    have made `changes` today. Returns their number."""
    write_candidate(pool, 0, -np.inf, first, _guided_change(data, lines, first, guide, t), GUIDE_KEY)
    count, cut = 1, np.inf
    begin = first + (changes > 0)  # the guide's line has an estimate only until the day's first selection
    for n in range(begin, first + size):
        write_candidate(pool, count, lines.estimate[n], n, NO_CHANGE, lines.key[n])
        count += 1
    for n in range(begin, first + size + 1):
        if n == first + size or count >= ROOM * width or (cut == np.inf and count > width):
            count, cut = keep_best(pool, count, width)
        if n < first + size and lines.changes[n] == changes:
            count = _offer_changeovers(data, values, lines, pool, count, cut, n, t)
    return count


@kernel
def sweep(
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
    """Extend the `size` lines from `first` on through the days from `today` up to `end`, keeping `widths[t]` on day t.

    Returns where the new lines begin, and their number.
    """
    half = len(lines.cost) // 2
    for t in range(today, end):
        for n in range(first, first + size):
            open_day(data, values, lines, n, t)
        rounds = 0
        for m in range(len(data.mounted)):
            rounds += data.may_change[m, t]
        for changes in range(min(rounds, data.changeover_limit)):
            size = _choose(data, values, lines, pool, guide, first, size, widths[t], changes, t)
            first = half - first
            for c in range(size):
                copy_line(lines, first + c, pool.parent[c])
                lines.estimate[first + c], lines.key[first + c] = pool.estimate[c], pool.key[c]
                if pool.change[c] != NO_CHANGE:
                    m, j = divmod(pool.change[c], len(data.holding))
                    change_over(data, lines, first + c, m, j, t)
        for number in range(size):
            close_day(data, lines, first + number, number, t)
    return first, size


def start_line(data: KernelData, lines: Lines) -> None:
    """Make line 0 the plant at the opening."""
    lines.made[0], lines.article[0], lines.owed_days[0], lines.cost[0] = 0, data.mounted, 0, data.fixed_cost


def grid_of(lines: Lines, number: int) -> Ints:
    """The plan of the last day's line `number`."""
    numbers = [number]
    for origins in lines.past_origins[:0:-1]:
        numbers.append(origins[numbers[-1]])
    return np.ascontiguousarray(lines.past_articles[np.arange(len(numbers)), numbers[::-1]].T, np.int64)
