"""Random changes to a plan. Each move writes the new runs of the machines that it touches into a candidate.

A move need not keep a machine's total of days. `_fit` afterwards lengthens or shortens other runs to fill the window.
The constants below affect only how fast good plans are found.
"""

from __future__ import annotations

from itertools import accumulate

import numpy as np

from planning.arrays import Floats
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData
from planning.engines.search.draws import RandomState, below, either_way, few, one_in, up_to
from planning.engines.search.runs import Runs, append_run, copy_days, copy_runs, run_on_day
from planning.engines.search.window import Window, joins_neighbour

RESIZE, REPLACE, REORDER, TRADE, EXCHANGE, SLIDE = accumulate((10, 18, 28, 36, 5, 3))
"""How often each move is tried, in percent, as running totals. The first three need only one machine."""

SAME_DAYS, OTHER_DAYS, BEFORE, AFTER, INSIDE = accumulate((2, 1, 1, 3, 1))
"""Where a new run goes, as running totals of weights: in an old run's place, with its length or another; or before,
after or inside it."""

MOST_RESIZE_DAYS = 4
MOST_NEW_RUN_DAYS = 8
MOST_TRADED_RUNS = 5
MOST_SLIDE_DAYS = 10
REORDER_SPAN, REORDER_DOUBLINGS = 4, 4  # a reordering spans at most 4, 8, 16 or 32 runs
MOST_CHEAP_DRAWS = 4  # a move that looks for a cheap changeover takes the best of up to this many
MOST_FIT_DRAWS = 8  # tries to find a run that can give up days
NEAR_RUNS = 2  # how far from a change a run still counts as near it

# Each of these happens once in that many times.
DROP_ANOTHER_ONE_IN = 4
EMPTY_STRETCH_ONE_IN = 4
REVERSE_ONE_IN = 3
KEEP_DATES_ONE_IN = 4
TO_THE_END_ONE_IN = 3


@inline
def _resize(plan: Runs, candidate: Runs, random: RandomState, m: int) -> int:
    """Lengthen or shorten a run. Like the other moves on one machine, it returns the number of the changed run."""
    copy_runs(plan, m, candidate, m, 0, plan.size[m], False)
    k = below(random, plan.size[m])
    change = few(random, MOST_RESIZE_DAYS) * (-1 if one_in(random, 2) else 1)
    candidate.days[m, k] = max(0, candidate.days[m, k] + change)
    return k


@inline
def _cheap_successor(data: KernelData, random: RandomState, m: int, before: int) -> int:
    """A random article for machine m. Those that are cheap to change to from `before` are more likely."""
    best = -1
    for _ in range(up_to(random, MOST_CHEAP_DRAWS)):
        j = data.options[m, below(random, data.option_count[m])]
        if best < 0 or data.switch_cost[m, before, j] < data.switch_cost[m, before, best]:
            best = j
    return best


@inline
def _replace(data: KernelData, window: Window, plan: Runs, candidate: Runs, random: RandomState, m: int) -> int:
    """Bring in a new run in place of an old one, beside it or inside it, and sometimes drop another."""
    k, where = below(random, plan.size[m]), below(random, INSIDE)
    article, days = plan.article[m, k], plan.days[m, k]
    head = 0 if where < BEFORE else days if where < AFTER else below(random, days)  # the old run's days before the new
    tail = 0 if where < OTHER_DAYS else days - head
    before = article if head else plan.article[m, k - 1] if k else window.before[m]
    copy_runs(plan, m, candidate, m, 0, k, False)
    append_run(candidate, m, article, head)
    new_article = _cheap_successor(data, random, m, before)
    append_run(candidate, m, new_article, days if where < SAME_DAYS else few(random, MOST_NEW_RUN_DAYS))
    append_run(candidate, m, article, tail)
    copy_runs(plan, m, candidate, m, k + 1, plan.size[m], False)
    if one_in(random, DROP_ANOTHER_ONE_IN):
        candidate.days[m, below(random, candidate.size[m])] = 0
    return k + 1


@inline
def _reorder(plan: Runs, candidate: Runs, random: RandomState, m: int) -> int:
    """Swap the runs a..b of a machine with its runs c..d. Either stretch may be empty, and any may be reversed."""
    size = plan.size[m]
    a = below(random, size)
    d = a + up_to(random, min(size - a, REORDER_SPAN << below(random, REORDER_DOUBLINGS)))
    b = min(d, a + few(random, d - a) - one_in(random, EMPTY_STRETCH_ONE_IN))
    c = max(b, d - few(random, d - a)) if one_in(random, 2) else b
    if not one_in(random, 2):  # mirror the cuts, so that runs move earlier as often as later
        b, c = a + d - c, a + d - b
    copy_runs(plan, m, candidate, m, 0, a, False)
    copy_runs(plan, m, candidate, m, c, d, one_in(random, REVERSE_ONE_IN))
    copy_runs(plan, m, candidate, m, b, c, one_in(random, REVERSE_ONE_IN))
    copy_runs(plan, m, candidate, m, a, b, one_in(random, REVERSE_ONE_IN))
    copy_runs(plan, m, candidate, m, d, size, False)
    if one_in(random, KEEP_DATES_ONE_IN):  # only the articles move, and the changeovers keep their dates
        for k in range(a, d):
            candidate.days[m, k] = plan.days[m, k]
    return a


@inline
def _cheap_position(data: KernelData, window: Window, plan: Runs, random: RandomState, m: int, article: int) -> int:
    """A random position among machine m's runs. Those where it is cheap to change to `article` are more likely."""
    best, least = 0, np.inf
    for _ in range(up_to(random, MOST_CHEAP_DRAWS)):
        k = below(random, plan.size[m] + 1)
        cost = data.switch_cost[m, plan.article[m, k - 1] if k else window.before[m], article]
        if cost < least:
            best, least = k, cost
    return best


@inline
def _trade(
    data: KernelData, window: Window, plan: Runs, candidate: Runs, random: RandomState, m: int, n: int
) -> tuple[int, int]:
    """Give machine m's runs a..b to machine n, in return for its runs c..d, which may be none. Returns a and c."""
    a = below(random, plan.size[m])
    b = min(plan.size[m], a + few(random, MOST_TRADED_RUNS))
    if not data.can_make[n, plan.article[m, a]]:
        return a, 0
    c = _cheap_position(data, window, plan, random, n, plan.article[m, a])
    gives_back = below(random, 2)
    d = min(plan.size[n], c + gives_back * few(random, MOST_TRADED_RUNS))
    for own, first, end, other, start, stop in ((m, a, b, n, c, d), (n, c, d, m, a, b)):
        copy_runs(plan, own, candidate, own, 0, first, False)
        copy_runs(plan, other, candidate, own, start, stop, one_in(random, REVERSE_ONE_IN))
        copy_runs(plan, own, candidate, own, end, plan.size[own], False)
    return a, c


@inline
def _exchange(window: Window, plan: Runs, candidate: Runs, random: RandomState, m: int, n: int) -> None:
    """Swap what two machines make over the same days, starting at one of machine m's changeovers."""
    first, last_end = window.first[m], min(window.end[m], window.end[n])
    for k in range(below(random, plan.size[m])):
        first += plan.days[m, k]
    first = min(max(first, window.first[n]), last_end - 1)
    end = last_end if one_in(random, TO_THE_END_ONE_IN) else first + up_to(random, last_end - first)
    for own, other in ((m, n), (n, m)):
        copy_days(plan, window, own, candidate, own, 0, first)
        copy_days(plan, window, other, candidate, own, first, end)
        copy_days(plan, window, own, candidate, own, end, window.end[own])


@inline
def _slide(window: Window, plan: Runs, candidate: Runs, random: RandomState) -> None:
    """Drop one day and repeat another on every machine.

    All changeovers between the two days move by one day together, so those on different days stay on different days.
    """
    first, end = window.days[0], window.days[1]
    dropped = first + below(random, end - first)
    repeated = min(max(dropped + either_way(random, MOST_SLIDE_DAYS), first), end - 1)
    for m in range(len(plan.size)):
        copy_runs(plan, m, candidate, m, 0, plan.size[m], False)
        candidate.days[m, run_on_day(plan, m, dropped - window.first[m])] -= 1
        candidate.days[m, run_on_day(plan, m, repeated - window.first[m])] += 1


@inline
def _run_to_adjust(
    data: KernelData, candidate: Runs, net: Floats, random: RandomState, m: int, near: int, spare: int
) -> int:
    """A run to lengthen by `spare` days, chosen near run number `near` half of the time.

    If `spare` is negative, it prefers a run whose article ends the horizon with at least a day's output in stock.
    """
    size, k = candidate.size[m], 0
    for _ in range(up_to(random, MOST_FIT_DRAWS)):
        k = min(max(near + either_way(random, NEAR_RUNS), 0), size - 1) if one_in(random, 2) else below(random, size)
        j = candidate.article[m, k]
        if spare > 0 or (candidate.days[m, k] > 1 and net[j, data.days - 1] >= data.good[m, j]):
            break
    return k


@inline
def _fit(
    data: KernelData, window: Window, candidate: Runs, net: Floats, random: RandomState, m: int, near: int
) -> bool:
    """Make machine m's runs fill its stretch, drop the empty ones, and join neighbours of the same article.

    Returns false if the machine has no rate for one of the articles, or a run would reach out of the stretch.
    """
    size, spare = candidate.size[m], window.end[m] - window.first[m]
    for k in range(size):
        spare -= candidate.days[m, k]
    while spare:
        k = _run_to_adjust(data, candidate, net, random, m, near, spare)
        change = max(spare, -candidate.days[m, k] + (candidate.days[m, k] > 1))  # a longer run keeps at least a day
        candidate.days[m, k] += change
        spare -= change
    candidate.size[m] = 0
    for k in range(size):
        article, days, last = candidate.article[m, k], candidate.days[m, k], candidate.size[m] - 1
        if not data.can_make[m, article]:
            return False
        if last >= 0 and candidate.article[m, last] == article:
            candidate.days[m, last] += days
        elif days:
            append_run(candidate, m, article, days)
    return not joins_neighbour(window, m, candidate.article[m, 0], candidate.article[m, candidate.size[m] - 1])


@inline
def propose(data: KernelData, window: Window, plan: Runs, candidate: Runs, net: Floats, random: RandomState) -> bool:
    """Write a random change of `plan` into `candidate`. Returns false if the move was not possible.

    `net[i, t]` is the plan's closing net stock, which tells which runs can best be shortened.
    """
    machines = len(plan.size)
    for m in range(machines):
        candidate.size[m] = 0
    m = below(random, machines)
    n = m + up_to(random, machines - 1)  # a second machine, if there is one
    n -= machines * (n >= machines)
    near_m = near_n = 0
    kind = below(random, SLIDE if machines > 1 else REORDER)
    if kind < RESIZE:
        near_m = _resize(plan, candidate, random, m)
    elif kind < REPLACE:
        near_m = _replace(data, window, plan, candidate, random, m)
    elif kind < REORDER:
        near_m = _reorder(plan, candidate, random, m)
    elif kind < TRADE:
        near_m, near_n = _trade(data, window, plan, candidate, random, m, n)
        if candidate.size[m] == 0:
            return False
    elif kind < EXCHANGE:
        _exchange(window, plan, candidate, random, m, n)
    else:
        _slide(window, plan, candidate, random)
    for each in range(machines):
        if candidate.size[each] and not _fit(
            data, window, candidate, net, random, each, near_m if each == m else near_n
        ):
            return False
    return True
