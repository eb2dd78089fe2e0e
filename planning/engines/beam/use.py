"""What the articles' cheapest futures take of the plant, beyond what it has. Prices rise where that is positive."""

from __future__ import annotations

from planning.arrays import Floats
from planning.engines.beam.prices import CHANGEOVER, MACHINE_DAY, PULL, STORE, handover_row
from planning.engines.beam.values import IDLE, Values, entry, look_up, running_value
from planning.engines.jit import inline, kernel
from planning.engines.kernel_data import KernelData, working_days


@inline
def _cheapest_start(data: KernelData, values: Values, j: int, t: int, made: float) -> tuple[int, float, float]:
    """The machine on which an idle copy of article j best starts on day t, or IDLE; its cost; and the tonnes lost."""
    best, least, best_lost = IDLE, look_up(values, values.idle_at[j], j, t, made), 0.0
    for m in range(len(data.mounted)):
        if data.can_make[m, j] and data.may_change[m, t]:
            cost, lost = entry(data, values, m, j, t)
            after = made + values.copies[j] * (data.good[m, j] - lost)
            cost += values.day_cost[m, j, t] + running_value(data, values, m, j, t, after, data.min_run[j] - 1)
            if cost < least:
                best, least, best_lost = m, cost, lost
    return best, least, best_lost


@inline
def _follow_copy(data: KernelData, values: Values, prices: Floats, excess: Floats, j: int, m: int) -> None:
    """Add the use of a copy of article j that opens on machine m, which may be IDLE."""
    made, owed_days, copies = 0.0, 0, values.copies[j]
    for t in range(data.days):
        if owed_days <= 0 and (m == IDLE or data.may_change[m, t]):
            new, cost, lost = _cheapest_start(data, values, j, t, made)
            leaves = True
            if m != IDLE:
                row = handover_row(data, m, data.option_of[m, j])
                staying = look_up(values, values.running_at[m, j], j, t, made + copies * data.good[m, j])
                leaves = cost - prices[row, t] < values.day_cost[m, j, t] + staying
                excess[row, t] -= leaves
            if leaves:
                m = new
                if m != IDLE:
                    excess[handover_row(data, m, values.entry_from[m, data.option_of[m, j], t]), t] += 1
                    excess[CHANGEOVER, t] += 1
                    made, owed_days = made - copies * lost, data.min_run[j]
        if m != IDLE:
            working = working_days(data, m, t, t + 1)
            made, owed_days = made + copies * data.good[m, j] * working, owed_days - 1
            excess[MACHINE_DAY + m, t] += 1
            excess[PULL, t] += values.extra_pull[m, j] * working
        excess[STORE, t] += max(data.unserved[j, t] + made, 0.0) / copies


@kernel
def find_excess(data: KernelData, values: Values, prices: Floats, excess: Floats) -> None:
    """Fill `excess[row, t]`. `values` must have been filled for these `prices`."""
    machines, articles = data.can_make.shape
    for t in range(data.days):
        for row in range(MACHINE_DAY, len(excess)):
            excess[row, t] = -1.0 * (row < MACHINE_DAY + machines)
        excess[CHANGEOVER, t], excess[PULL, t], excess[STORE, t] = (
            -data.changeover_limit,
            -data.furnace[t],
            -data.storage,
        )
        for m in range(machines):
            average_pull = data.pull[m, data.mounted[m]] - values.extra_pull[m, data.mounted[m]]
            excess[PULL, t] += average_pull * working_days(data, m, t, t + 1)
    for j in range(articles):
        m = 0
        for _ in range(values.copies[j]):
            while m < machines and data.mounted[m] != j:
                m += 1
            _follow_copy(data, values, prices, excess, j, m if m < machines else IDLE)
            m += 1
