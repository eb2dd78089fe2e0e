"""The partial plans in the beam, which are called lines, and the estimate of what each will cost in the end."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.arrays import Floats, Ints
from planning.engines.beam.values import Values, look_up, running_value
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData, day_shortage_cost, run_cost, working_days

BROKEN_RULE, PER_SHARE = 20.0, 30.0
"""A line may break a shared limit, or the beam could run out of lines. For each day, that costs this many times
`KernelData.cost_scale`, and `PER_SHARE` times as much again for the share of the tonnes that do not fit."""

BROKEN_FOR_GOOD = 20.0
"""The factor on that penalty once the day has closed. While it is open, a second changeover may still mend it."""

KEY_STEPS_PER_DAY = 0.5
"""Lines count as twins if their machines agree, and their outputs do when rounded to so many steps a day."""


class Lines(NamedTuple):
    """Each array has room for two generations of lines: the one being read and the one being written."""

    made: Floats  # [n, i], the output so far, today's included
    article: Ints  # [n, m]
    owed_days: Ints  # [n, m], after today, to complete the minimum run; negative if it was complete yesterday
    mounted_value: Floats  # [n, m], what it adds to the estimate that this machine has its article
    cost: Floats  # [n], so far, without today's shortages
    estimate: Floats  # [n]
    key: Ints  # [n]
    changes: Ints  # [n], the changeovers made today
    origin: Ints  # [n], the line at yesterday's close that it comes from
    past_articles: NDArray[np.int16]  # [t, line, m]
    past_origins: NDArray[np.int32]  # [t, line]
    in_use: Ints  # [i], the machines that have the article in the line at hand
    salt: Ints  # [m or -1, i], random numbers for the keys
    furnace_ahead: Floats  # [t], the least capacity until a changeover is next allowed


def empty_lines(data: KernelData, width: int) -> Lines:
    (machines, articles), rows = data.can_make.shape, 2 * width
    ahead = data.furnace.copy()
    for t in range(data.days - 2, -1, -1):
        ahead[t] = ahead[t] if data.may_change[:, t + 1].any() else min(ahead[t], ahead[t + 1])
    return Lines(
        made=np.zeros((rows, articles)),
        article=np.zeros((rows, machines), np.int64),
        owed_days=np.zeros((rows, machines), np.int64),
        mounted_value=np.zeros((rows, machines)),
        cost=np.zeros(rows),
        estimate=np.zeros(rows),
        key=np.zeros(rows, np.int64),
        changes=np.zeros(rows, np.int64),
        origin=np.zeros(rows, np.int64),
        past_articles=np.zeros((data.days, width, machines), np.int16),
        past_origins=np.zeros((data.days, width), np.int32),
        in_use=np.zeros(articles, np.int64),
        salt=np.random.default_rng(0).integers(2**63, size=(machines + 1, articles)),
        furnace_ahead=ahead,
    )


@inline
def overload(data: KernelData, tonnes: float, capacity: float) -> float:
    return BROKEN_RULE * data.cost_scale * (1 + PER_SHARE * (1 - capacity / tonnes)) if tonnes > capacity else 0.0


@inline
def day_cost(data: KernelData, m: int, i: int, j: int, t: int) -> float:
    """What machine m's having article j on day t costs, after article i."""
    barred: int = data.barred[m, j, t + 1] - data.barred[m, j, t]
    return run_cost(data, m, i, j, t, t + 1) + barred * data.cost_ceiling


@inline
def output_key(data: KernelData, values: Values, lines: Lines, j: int, made: float) -> int:
    steps = int(made * (KEY_STEPS_PER_DAY / data.usual_output) + 1.5) if made < values.needed[j] else 0
    key: int = lines.salt[-1, j] * steps
    return key


@inline
def count_machines(data: KernelData, lines: Lines, n: int, t: int, change: int) -> float:
    """Add `change` to `in_use` for each of line n's machines, and return their pull."""
    pull = 0.0
    for m in range(len(data.mounted)):
        lines.in_use[lines.article[n, m]] += change
        pull += data.pull[m, lines.article[n, m]] * working_days(data, m, t, t + 1)
    return pull


@inline
def mounted_value(
    data: KernelData, values: Values, lines: Lines, m: int, j: int, t: int, made: float, owed_days: int
) -> float:
    """What machine m's having article j adds to its value off the machines, beside those already `in_use`."""
    if lines.in_use[j] >= data.mould_sets[j]:
        return BROKEN_RULE * data.cost_scale
    if lines.in_use[j] >= values.copies[j]:
        return 0.0
    return running_value(data, values, m, j, t, made, owed_days) - look_up(values, values.off_at[j], j, t, made)


@inline
def open_day(data: KernelData, values: Values, lines: Lines, n: int, t: int) -> None:
    """Let every machine of line n run on through day t. A changeover then corrects this."""
    machines, articles = data.can_make.shape
    made, key = lines.made[n], 0
    for m in range(machines):
        j = lines.article[n, m]
        made[j] += data.good[m, j] * working_days(data, m, t, t + 1)
        lines.cost[n] += day_cost(data, m, j, j, t)
        lines.owed_days[n, m] -= 1
        key += lines.salt[m, j] * (1 + max(0, lines.owed_days[n, m]))
    estimate = lines.cost[n]
    for m in range(machines):
        j = lines.article[n, m]
        lines.mounted_value[n, m] = mounted_value(data, values, lines, m, j, t, made[j], lines.owed_days[n, m])
        lines.in_use[j] += 1
        estimate += lines.mounted_value[n, m]
    estimate += overload(data, count_machines(data, lines, n, t, -1), lines.furnace_ahead[t])
    for j in range(articles):
        estimate += values.copies[j] * look_up(values, values.off_at[j], j, t, made[j])
    for j in range(articles):
        key += output_key(data, values, lines, j, made[j])
    lines.estimate[n], lines.key[n], lines.changes[n] = estimate, key, 0


@inline
def copy_line(lines: Lines, n: int, source: int) -> None:
    made, source_made = lines.made[n], lines.made[source]
    for j in range(len(made)):
        made[j] = source_made[j]
    for m in range(lines.article.shape[1]):
        lines.article[n, m], lines.owed_days[n, m] = lines.article[source, m], lines.owed_days[source, m]
        lines.mounted_value[n, m] = lines.mounted_value[source, m]
    lines.cost[n], lines.changes[n], lines.origin[n] = lines.cost[source], lines.changes[source], lines.origin[source]


@inline
def change_over(data: KernelData, lines: Lines, n: int, m: int, j: int, t: int) -> None:
    i = lines.article[n, m]
    lines.made[n, i] = max(0.0, lines.made[n, i] - data.good[m, i])
    lines.made[n, j] += data.good[m, j] - data.lost[m, i, j]
    lines.cost[n] += day_cost(data, m, i, j, t) - day_cost(data, m, i, i, t)
    lines.article[n, m], lines.owed_days[n, m] = j, max(1, data.min_run[j]) - 1
    lines.changes[n] += 1


@inline
def close_day(data: KernelData, lines: Lines, n: int, number: int, t: int) -> None:
    """Charge line n for day t's shortages and broken limits, and record it as that day's line `number`."""
    made, shortage, stock, lacking = lines.made[n], 0.0, 0.0, 0
    for j in range(len(made)):
        net = data.unserved[j, t] + made[j]
        shortage += day_shortage_cost(data, j, t, net)
        stock += max(net, 0.0)
    pull = count_machines(data, lines, n, t, 1)
    for m in range(len(data.mounted)):
        j = lines.past_articles[t, number, m] = lines.article[n, m]
        lacking += lines.in_use[j] > data.mould_sets[j]
        lines.in_use[j] -= 1
    broken = overload(data, pull, data.furnace[t]) + overload(data, stock, data.storage)
    lines.cost[n] += shortage + BROKEN_FOR_GOOD * (broken + lacking * BROKEN_RULE * data.cost_scale)
    lines.past_origins[t, number], lines.origin[n] = lines.origin[n], number
