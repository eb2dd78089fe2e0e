"""The score of the current plan, kept up to date as runs come and go.

Only the runs that differ in a candidate are priced. That happens in three stages, each slower than the one before. A
stage can only add to the score, so a candidate is dropped at the first stage that shows it to be too dear.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.jit import inline
from planning.engines.kernel_data import (
    KernelData,
    add_output,
    lost_output,
    run_cost,
    run_violation,
    shortage_cost,
    working_days,
)
from planning.engines.search.penalties import (
    CHANGEOVER_LIMIT,
    COST,
    FURNACE,
    MACHINE_RULES,
    MOULD_SETS,
    SCORE_SIZE,
    STORAGE,
    furnace_violation,
    penalised_cost,
    storage_violation,
)
from planning.engines.search.runs import Runs
from planning.engines.search.window import NOTHING, Window

ADD, REMOVE = 1, -1

EDIT_SIZE = 6
"""An edit is a run (m, i, j, first, end, as in `kernel_data`), and whether to ADD or REMOVE it."""

UNTOUCHED = -1.0
"""In `new_shortage`, the mark of an article that the candidate does not affect."""


class PlanState(NamedTuple):
    """What is known of the current plan, followed by room to price a candidate."""

    score: Floats  # see `penalties`
    net: Floats  # [i, t], closing net stock
    shortage: Floats  # [i], its `shortage_cost`
    changeovers: Ints  # [t]
    pull: Floats  # [t]
    stock: Floats  # [t]
    moulds_in_use: Ints  # [i, t]
    edits: Ints  # [k, EDIT_SIZE], the runs that differ in the candidate
    touched: Ints  # [k], the articles of those runs
    new_score: Floats
    new_net: Floats  # [i, t], valid for the touched articles only
    new_shortage: Floats  # [i]


def empty_state(machines: int, articles: int, days: int) -> PlanState:
    most_edits = 2 * machines * days  # every day a run of its own, removed and added
    return PlanState(
        score=np.zeros(SCORE_SIZE),
        net=np.zeros((articles, days)),
        shortage=np.zeros(articles),
        changeovers=np.zeros(days, np.int64),
        pull=np.zeros(days),
        stock=np.zeros(days),
        moulds_in_use=np.zeros((articles, days), np.int64),
        edits=np.zeros((most_edits + 1, EDIT_SIZE), np.int64),
        touched=np.zeros(articles, np.int64),
        new_score=np.zeros(SCORE_SIZE),
        new_net=np.zeros((articles, days)),
        new_shortage=np.zeros(articles),
    )


@inline
def clear(data: KernelData, plan: Runs, state: PlanState) -> None:
    """Make the current plan one with no runs at all."""
    for m in range(len(plan.size)):
        plan.size[m] = 0
    for k in range(SCORE_SIZE):
        state.score[k] = 0.0
    state.score[COST] = data.fixed_cost
    for t in range(data.days):
        state.changeovers[t], state.pull[t], state.stock[t] = 0, 0.0, 0.0
        for i in range(len(state.shortage)):
            state.net[i, t], state.moulds_in_use[i, t] = data.unserved[i, t], 0
            state.stock[t] += max(data.unserved[i, t], 0.0)
    for i in range(len(state.shortage)):
        state.shortage[i], state.new_shortage[i] = shortage_cost(data, i, state.net), UNTOUCHED
        state.score[COST] += state.shortage[i]


@inline
def _write_edit(edits: Ints, k: int, m: int, i: int, j: int, first: int, end: int, sign: int) -> None:
    edits[k, 0], edits[k, 1], edits[k, 2], edits[k, 3], edits[k, 4], edits[k, 5] = m, i, j, first, end, sign


@inline
def _read_edit(edits: Ints, k: int) -> tuple[int, int, int, int, int, int]:
    return edits[k, 0], edits[k, 1], edits[k, 2], edits[k, 3], edits[k, 4], edits[k, 5]


@inline
def _list_edits(window: Window, plan: Runs, candidate: Runs, edits: Ints) -> int:
    """Walk through the old and the new runs by date, list those that are not in both, and return their number.

    To save a branch, every run is written. The count moves on only for one that differs, so the others are overwritten.
    """
    count = 0
    for m in range(len(plan.size)):
        old = new = 0
        old_day = new_day = window.first[m]
        old_before = new_before = window.before[m]
        while candidate.size[m] and (old < plan.size[m] or new < candidate.size[m]):
            old_article, old_end = plan.article[m, old], old_day + plan.days[m, old]
            new_article, new_end = candidate.article[m, new], new_day + candidate.days[m, new]
            has_old = old < plan.size[m] and old_day <= new_day
            has_new = new_day <= old_day or old == plan.size[m]
            differ = not (has_old & has_new & (old_end == new_end))
            differ |= (old_article != new_article) | (old_before != new_before)
            if has_old:
                _write_edit(edits, count, m, old_before, old_article, old_day, old_end, REMOVE)
                count, old, old_day, old_before = count + differ, old + 1, old_end, old_article
            if has_new:
                _write_edit(edits, count, m, new_before, new_article, new_day, new_end, ADD)
                count, new, new_day, new_before = count + differ, new + 1, new_end, new_article
        if old_before != new_before and window.after[m] != NOTHING:  # the run after the window has another changeover
            _write_edit(edits, count, m, old_before, window.after[m], old_day, window.after_end[m], REMOVE)
            _write_edit(edits, count + 1, m, new_before, window.after[m], new_day, window.after_end[m], ADD)
            count += 2
    return count


@inline
def _count_changeover(data: KernelData, state: PlanState, t: int, change: int) -> int:
    """Change the number of changeovers on day t. Returns the change in the number over the daily limit."""
    before = state.changeovers[t]
    state.changeovers[t] = after = before + change
    excess: int = max(after, data.changeover_limit) - max(before, data.changeover_limit)
    return excess


@inline
def _count_moulds(data: KernelData, state: PlanState, j: int, t: int, change: int) -> int:
    """Change the number of machines that have article j on day t. Returns the change in mould sets lacking."""
    before = state.moulds_in_use[j, t]
    state.moulds_in_use[j, t] = after = before + change
    lacking: int = max(after, data.mould_sets[j]) - max(before, data.mould_sets[j])
    return lacking


@inline
def _price_runs(data: KernelData, state: PlanState, edits: int) -> int:
    """Stage one takes a few look-ups for each run. Of the shortages, it counts only the last day's.

    Returns the number of articles touched.
    """
    touched, last = 0, data.days - 1
    cost, machine_rules, over_limit = 0.0, 0, 0
    for k in range(edits):
        m, i, j, first, end, sign = _read_edit(state.edits, k)
        cost += sign * run_cost(data, m, i, j, first, end)
        machine_rules += sign * run_violation(data, m, i, j, first, end)
        over_limit += _count_changeover(data, state, first, sign * (i != j))
        if state.new_shortage[j] == UNTOUCHED:
            state.touched[touched], state.new_shortage[j], state.new_net[j, last] = j, 0.0, state.net[j, last]
            touched += 1
        made = data.good[m, j] * working_days(data, m, first, end)
        state.new_net[j, last] += sign * (made - lost_output(data, m, i, j, first))
    for k in range(touched):
        j = state.touched[k]
        state.new_shortage[j] = data.shortage_price[j, last] * max(-state.new_net[j, last], 0.0)
        cost += state.new_shortage[j] - state.shortage[j]
    state.new_score[COST] = state.score[COST] + cost
    state.new_score[MACHINE_RULES] = state.score[MACHINE_RULES] + machine_rules
    state.new_score[CHANGEOVER_LIMIT] = state.score[CHANGEOVER_LIMIT] + over_limit
    state.new_score[FURNACE] = state.new_score[STORAGE] = state.new_score[MOULD_SETS] = 0.0
    return touched


@inline
def _price_shortages(data: KernelData, state: PlanState, edits: int, touched: int) -> None:
    """Stage two follows the stock of each touched article, day by day."""
    for k in range(touched):
        j = state.touched[k]
        for t in range(data.days):
            state.new_net[j, t] = state.net[j, t]
    for k in range(edits):
        m, i, j, first, end, sign = _read_edit(state.edits, k)
        add_output(data, state.new_net, m, i, j, first, end, sign)
    for k in range(touched):
        j = state.touched[k]
        cost = shortage_cost(data, j, state.new_net)
        state.new_score[COST] += cost - state.new_shortage[j]
        state.new_shortage[j] = cost


@inline
def _update_loads(data: KernelData, state: PlanState, edits: int, touched: int, direction: int) -> int:
    """ADD the candidate's effect on each day's pull, moulds and stock, or REMOVE it again.

    Returns the change in mould sets lacking.
    """
    lacking = 0
    for k in range(edits):
        m, _, j, first, end, sign = _read_edit(state.edits, k)
        for t in range(first, end):
            state.pull[t] += direction * sign * data.pull[m, j] * working_days(data, m, t, t + 1)
            lacking += _count_moulds(data, state, j, t, direction * sign)
    for k in range(touched):
        j = state.touched[k]
        for t in range(data.days):
            state.stock[t] += direction * (max(state.new_net[j, t], 0.0) - max(state.net[j, t], 0.0))
    return lacking


@inline
def _price_shared_limits(data: KernelData, state: PlanState, edits: int, touched: int) -> None:
    """Stage three checks the mould sets, the furnace and the storage on every day."""
    state.new_score[MOULD_SETS] = state.score[MOULD_SETS] + _update_loads(data, state, edits, touched, ADD)
    furnace = storage = 0.0
    for t in range(data.days):
        furnace += furnace_violation(state.pull[t], data.furnace[t])
        storage += storage_violation(state.stock[t], data.storage)
    state.new_score[FURNACE], state.new_score[STORAGE] = furnace, storage


@inline
def _accept(data: KernelData, plan: Runs, candidate: Runs, state: PlanState, touched: int) -> None:
    for k in range(SCORE_SIZE):
        state.score[k] = state.new_score[k]
    for k in range(touched):
        j = state.touched[k]
        state.shortage[j] = state.new_shortage[j]
        for t in range(data.days):
            state.net[j, t] = state.new_net[j, t]
    for m in range(len(plan.size)):
        plan.size[m] = candidate.size[m] or plan.size[m]
        for k in range(candidate.size[m]):
            plan.article[m, k], plan.days[m, k] = candidate.article[m, k], candidate.days[m, k]


@inline
def try_candidate(
    data: KernelData, window: Window, plan: Runs, candidate: Runs, state: PlanState, penalties: Floats, threshold: float
) -> bool:
    """Make the candidate the current plan if its penalised cost is under `threshold`. Returns whether it was."""
    edits = _list_edits(window, plan, candidate, state.edits)
    touched = _price_runs(data, state, edits)
    accepted = edits > 0 and penalised_cost(state.new_score, penalties) < threshold
    if accepted:
        _price_shortages(data, state, edits, touched)
        accepted = penalised_cost(state.new_score, penalties) < threshold
    if accepted:
        _price_shared_limits(data, state, edits, touched)
        accepted = penalised_cost(state.new_score, penalties) < threshold
        if not accepted:
            _update_loads(data, state, edits, touched, REMOVE)
    if accepted:
        _accept(data, plan, candidate, state, touched)
    else:
        for k in range(edits):
            _, i, j, first, _, sign = _read_edit(state.edits, k)
            _count_changeover(data, state, first, -sign * (i != j))
    for k in range(touched):
        state.new_shortage[state.touched[k]] = UNTOUCHED
    return accepted
