"""Random changes to a plan. Each writes the new runs of the machines it touches into a draft."""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.arrays import Floats, Ints
from planning.engines.jit import inline
from planning.engines.tables import Tables

Random = NDArray[np.uint64]

RESIZE, REPLACE, REORDER, TRADE, EXCHANGE, SLIDE = accumulate((10, 18, 28, 36, 5, 3))
"""How often each move is tried, in percent. The first three need only one machine."""


class Runs(NamedTuple):
    """Each machine's runs in order. In a draft, a machine with no runs is one left as it was."""

    article: Ints  # [m, k]
    days: Ints  # [m, k]
    size: Ints  # [m]


def empty_runs(machines: int, days: int) -> Runs:
    room = 2 * days + 4  # a draft may hold two machines' runs before it is cut to the horizon
    return Runs(
        np.zeros((machines, room), np.int64), np.zeros((machines, room), np.int64), np.zeros(machines, np.int64)
    )


@inline
def below(random: Random, limit: int) -> int:
    """A number in 0..limit-1, from the high bits of Knuth's 64-bit linear congruential generator."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(random[0] >> np.uint64(33)) * limit >> 31  # type: ignore[return-value]


@inline
def _few(random: Random, most: int) -> int:
    """A number in 1..most, usually small."""
    return 1 + below(random, 1 + below(random, 1 + below(random, most)))


@inline
def push(runs: Runs, m: int, article: int, days: int) -> None:
    k = runs.size[m]
    runs.article[m, k], runs.days[m, k], runs.size[m] = article, days, k + 1


@inline
def _copy(plan: Runs, source: int, draft: Runs, m: int, first: int, end: int, backwards: bool) -> None:
    for step in range(end - first):
        k = end - 1 - step if backwards else first + step
        push(draft, m, plan.article[source, k], plan.days[source, k])


@inline
def _copy_days(plan: Runs, source: int, draft: Runs, m: int, first: int, end: int) -> None:
    day = 0
    for k in range(plan.size[source]):
        days = min(day + plan.days[source, k], end) - max(day, first)
        if days > 0:
            push(draft, m, plan.article[source, k], days)
        day += plan.days[source, k]


@inline
def _run_on(runs: Runs, m: int, day: int) -> int:
    k = 0
    while day >= runs.days[m, k]:
        day -= runs.days[m, k]
        k += 1
    return k


@inline
def _resize(plan: Runs, draft: Runs, random: Random, m: int) -> int:
    """Lengthen or shorten a run."""
    _copy(plan, m, draft, m, 0, plan.size[m], False)
    k = below(random, plan.size[m])
    draft.days[m, k] = max(0, draft.days[m, k] + _few(random, 4) * (2 * below(random, 2) - 1))
    return k


@inline
def _newcomer(tables: Tables, random: Random, m: int, before: int) -> int:
    """An article for machine m, with a leaning to those that are cheap to change to."""
    best = -1
    for _ in range(1 + below(random, 4)):
        j = tables.options[m, below(random, tables.option_count[m])]
        if best < 0 or tables.switch_cost[m, before, j] < tables.switch_cost[m, before, best]:
            best = j
    return best


@inline
def _replace(tables: Tables, plan: Runs, draft: Runs, random: Random, m: int) -> int:
    """Bring in a new run: in place of one, between two or inside one, and perhaps drop another."""
    k, how = below(random, plan.size[m]), below(random, 8)
    article, days = plan.article[m, k], plan.days[m, k]
    head = 0 if how < 4 else days if how < 7 else below(random, days)
    tail = 0 if how < 3 else days - head
    before = article if head else plan.article[m, k - 1] if k else tables.mounted[m]
    _copy(plan, m, draft, m, 0, k, False)
    push(draft, m, article, head)
    push(draft, m, _newcomer(tables, random, m, before), days if how < 2 else _few(random, 8))
    push(draft, m, article, tail)
    _copy(plan, m, draft, m, k + 1, plan.size[m], False)
    if below(random, 4) == 0:
        draft.days[m, below(random, draft.size[m])] = 0
    return k + 1


@inline
def _reorder(plan: Runs, draft: Runs, random: Random, m: int) -> int:
    """Swap two stretches of one machine's runs, either of which may be empty or turned round."""
    size = plan.size[m]
    a = below(random, size)
    d = a + 1 + below(random, min(size - a, 4 << below(random, 4)))
    b = min(d, a + _few(random, d - a) - (below(random, 4) == 0))
    c = b if below(random, 2) else max(b, d - _few(random, d - a))
    if below(random, 2):
        b, c = a + d - c, a + d - b
    _copy(plan, m, draft, m, 0, a, False)
    _copy(plan, m, draft, m, c, d, below(random, 3) == 0)
    _copy(plan, m, draft, m, b, c, below(random, 3) == 0)
    _copy(plan, m, draft, m, a, b, below(random, 3) == 0)
    _copy(plan, m, draft, m, d, size, False)
    if below(random, 4) == 0:  # keep the changeover days
        for k in range(a, d):
            draft.days[m, k] = plan.days[m, k]
    return a


@inline
def _slot(tables: Tables, plan: Runs, random: Random, m: int, article: int) -> int:
    """A place for `article` among m's runs, with a leaning to those where it is cheap to change to."""
    best, least = 0, np.inf
    for _ in range(1 + below(random, 4)):
        k = below(random, plan.size[m] + 1)
        cost = tables.switch_cost[m, plan.article[m, k - 1] if k else tables.mounted[m], article]
        if cost < least:
            best, least = k, cost
    return best


@inline
def _trade(tables: Tables, plan: Runs, draft: Runs, random: Random, m: int, n: int) -> tuple[int, int]:
    """Give machine n some of m's runs, for some of its own or for nothing."""
    a = below(random, plan.size[m])
    b = min(plan.size[m], a + _few(random, 5))
    if not tables.can_make[n, plan.article[m, a]]:
        return a, 0
    c = _slot(tables, plan, random, n, plan.article[m, a])
    d = min(plan.size[n], c + below(random, 2) * _few(random, 5))
    for own, first, end, other, start, stop in ((m, a, b, n, c, d), (n, c, d, m, a, b)):
        _copy(plan, own, draft, own, 0, first, False)
        _copy(plan, other, draft, own, start, stop, below(random, 3) == 0)
        _copy(plan, own, draft, own, end, plan.size[own], False)
    return a, c


@inline
def _exchange(plan: Runs, draft: Runs, random: Random, m: int, n: int, horizon: int) -> None:
    """Swap what two machines make over the same days, from one of m's changeovers on."""
    first = 0
    for k in range(below(random, plan.size[m])):
        first += plan.days[m, k]
    end = horizon if below(random, 3) == 0 else first + 1 + below(random, horizon - first)
    for own, other in ((m, n), (n, m)):
        _copy_days(plan, own, draft, own, 0, first)
        _copy_days(plan, other, draft, own, first, end)
        _copy_days(plan, own, draft, own, end, horizon)


@inline
def _slide(plan: Runs, draft: Runs, random: Random, horizon: int) -> None:
    """Drop one day and repeat another on every machine, so that the changeovers between them stay apart."""
    dropped = below(random, horizon)
    repeated = min(max(dropped + below(random, 21) - 10, 0), horizon - 1)
    for m in range(len(plan.size)):
        _copy(plan, m, draft, m, 0, plan.size[m], False)
        draft.days[m, _run_on(plan, m, dropped)] -= 1
        draft.days[m, _run_on(plan, m, repeated)] += 1


@inline
def _giver(tables: Tables, draft: Runs, net: Floats, random: Random, m: int, near: int, spare: int) -> int:
    """A run to take `spare` more days. If that is fewer, it leans to runs whose article can do without them."""
    size, k = draft.size[m], 0
    for _ in range(1 + below(random, 8)):
        k = below(random, size) if below(random, 2) else min(max(near + below(random, 5) - 2, 0), size - 1)
        j = draft.article[m, k]
        if spare > 0 or (draft.days[m, k] > 1 and net[j, net.shape[1] - 1] >= tables.good[m, j]):
            break
    return k


@inline
def _fit(tables: Tables, draft: Runs, net: Floats, random: Random, m: int, near: int) -> bool:
    """Make a draft fill the horizon, at the expense of runs around `near` or anywhere. False if m cannot make it."""
    size, spare = draft.size[m], len(tables.furnace)
    for k in range(size):
        spare -= draft.days[m, k]
    while spare:
        k = _giver(tables, draft, net, random, m, near, spare)
        change = max(spare, -draft.days[m, k] + (draft.days[m, k] > 1))
        draft.days[m, k] += change
        spare -= change
    draft.size[m] = 0
    for k in range(size):
        article, days, last = draft.article[m, k], draft.days[m, k], draft.size[m] - 1
        if not tables.can_make[m, article]:
            return False
        if last >= 0 and draft.article[m, last] == article:
            draft.days[m, last] += days
        elif days:
            push(draft, m, article, days)
    return True


@inline
def propose(tables: Tables, plan: Runs, draft: Runs, net: Floats, random: Random) -> bool:
    """Draft a random change. False if it came to nothing."""
    machines, horizon = tables.may_change.shape
    for m in range(machines):
        draft.size[m] = 0
    m = below(random, machines)
    n = m + 1 + below(random, machines - 1)
    n -= machines * (n >= machines)
    near_m = near_n = 0
    kind = below(random, SLIDE if machines > 1 else REORDER)
    if kind < RESIZE:
        near_m = _resize(plan, draft, random, m)
    elif kind < REPLACE:
        near_m = _replace(tables, plan, draft, random, m)
    elif kind < REORDER:
        near_m = _reorder(plan, draft, random, m)
    elif kind < TRADE:
        near_m, near_n = _trade(tables, plan, draft, random, m, n)
        if draft.size[m] == 0:
            return False
    elif kind < EXCHANGE:
        _exchange(plan, draft, random, m, n, horizon)
    else:
        _slide(plan, draft, random, horizon)
    for each in range(machines):
        if draft.size[each] and not _fit(tables, draft, net, random, each, near_m if each == m else near_n):
            return False
    return True
