"""What the articles' cheapest futures take of the plant, beyond what it has. Prices rise where that is positive."""

from __future__ import annotations

from planning.arrays import Floats
from planning.engines.beam.prices import CHANGEOVER, MACHINE_DAY, PULL, STORE, handover_row
from planning.engines.beam.values import (
    OFF,
    Values,
    average_pull,
    entry,
    handover_price,
    is_free,
    look_up,
    running_value,
)
from planning.engines.jit import inline, kernel
from planning.engines.kernel_data import KernelData, working_days
from planning.engines.site_data import Site, add_pull


@inline
def _cheapest_start(data: KernelData, values: Values, j: int, t: int, made: float) -> tuple[int, float, float]:
    """The machine on which a waiting copy of article j best starts on day t, or OFF; its cost; and the tonnes lost."""
    best, least, best_lost = OFF, look_up(values, values.off_at[j], j, t, made), 0.0
    for m in range(len(data.mounted)):
        if data.can_make[m, j] and data.may_change[m, t]:
            cost, lost = entry(data, values, m, j, t)
            after = made + values.copies[j] * (data.good[m, j] * working_days(data, m, t, t + 1) - lost)
            cost += values.day_cost[m, j, t] + running_value(data, values, m, j, t, after, data.min_run[j] - 1)
            if cost < least:
                best, least, best_lost = m, cost, lost
    return best, least, best_lost


@inline
def _staying(
    data: KernelData, site: Site | None, values: Values, m: int, j: int, t: int, made: float, rests: bool
) -> tuple[float, bool]:
    """The cost of a copy of article j that stays on machine m on day t, and whether the machine then stands idle."""
    after = made + values.copies[j] * data.good[m, j] * working_days(data, m, t, t + 1)
    running: float = values.day_cost[m, j, t] + look_up(values, values.running_at[m, j], j, t, after)
    if site is not None:  # noqa: SIM102, as Numba drops only a branch with this exact test
        if site.can_idle:
            resting = values.rest_cost[m, t] + look_up(values, values.resting_at[m, j], j, t, made)
            resting += site.restart_cost * (not rests)
            return min(running, resting), resting < running if site.up[m, t] else rests
    return running, False


@inline
def _follow_copy(
    data: KernelData, site: Site | None, values: Values, prices: Floats, excess: Floats, j: int, m: int
) -> None:
    """Add the use of a copy of article j that opens on machine m, which may be OFF."""
    made, owed_days, copies, rests = 0.0, 0, values.copies[j], False
    if site is not None:
        rests = m != OFF and site.days_idle[m] > 0
    for t in range(data.days):
        staying = 0.0
        if owed_days <= 0 and m != OFF:
            staying, rests = _staying(data, site, values, m, j, t, made, rests)
        if owed_days <= 0 and (m == OFF or data.may_change[m, t]):
            new, cost, lost = _cheapest_start(data, values, j, t, made)
            if m == OFF or cost - handover_price(data, prices, m, j, t) < staying:
                if m != OFF:
                    excess[handover_row(data, m, data.option_of[m, j]), t] -= not is_free(data, m, t)
                m, rests = new, False
                if m != OFF:
                    paid = not is_free(data, m, t)
                    excess[handover_row(data, m, values.entry_from[m, data.option_of[m, j], t]), t] += paid
                    excess[CHANGEOVER, t] += paid
                    made, owed_days = made - copies * lost, data.min_run[j]
        if m != OFF:
            working = working_days(data, m, t, t + 1) * (not rests)
            made, owed_days = made + copies * data.good[m, j] * working, owed_days - 1
            excess[MACHINE_DAY + m, t] += 1
            excess[PULL, t] += values.extra_pull[m, j] * working
            if site is not None:
                add_pull(site, excess, m, t, -average_pull(data, values, m) if rests else values.extra_pull[m, j])
        excess[STORE, t] += max(data.unserved[j, t] + made, 0.0) / copies


@kernel
def find_excess(data: KernelData, values: Values, prices: Floats, excess: Floats, site: Site | None) -> None:
    """Fill `excess[row, t]`. `values` must have been filled for these `prices`."""
    machines, articles = data.can_make.shape
    for t in range(data.days):
        for row in range(MACHINE_DAY, len(excess)):
            excess[row, t] = -1.0 * (row < MACHINE_DAY + machines)
        excess[CHANGEOVER, t], excess[STORE, t] = -data.changeover_limit, -data.storage
        excess[PULL, t] = -data.furnace[t]
        for m in range(machines):
            excess[PULL, t] += average_pull(data, values, m) * working_days(data, m, t, t + 1)
            if site is not None:
                add_pull(site, excess, m, t, average_pull(data, values, m))
    for j in range(articles):
        m = 0
        for _ in range(values.copies[j]):
            while m < machines and data.mounted[m] != j:
                m += 1
            _follow_copy(data, site, values, prices, excess, j, m if m < machines else OFF)
            m += 1
