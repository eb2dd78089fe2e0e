"""The rules that an edit of the runs would break if the rest of the plan stayed as it is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from planning.arrays import Bools
from planning.changes import Clash
from planning.evaluate import Violation, evaluate
from planning.lookahead import extended
from planning.plan import Plan, Run
from planning.plant import Plant

_OF_A_DAY = ("furnace", "mould_sets", "one_colour", "colour", "max_run")
"""The rules that are the edit's doing if they are broken on a day that it pins."""


def clashes(plant: Plant, plan: Plan, pins: Sequence[Run], bars: Sequence[Run]) -> list[Clash]:
    """List each such rule with its first day. What fills the days that the edit frees is a guess, so is not judged."""
    window = extended(plant)
    data, fitted = window.arrays, plan.fitted(window)
    grid, idle = fitted.grid(window), fitted.idle_grid(window)
    pinned, barred = _cells(window, pins), _cells(window, bars)
    for run in bars:
        i, m = data.article_index[run.article], data.machines.index(run.machine)
        freed = _cells(window, [run]) & (grid == i)
        others = [*grid[m, freed[m].argmax() :], *np.flatnonzero(data.can_make[m])]
        grid[freed] = next((each for each in others if each != i), i)
    for run in pins:
        grid[_cells(window, [run])] = data.article_index[run.article]
    new = evaluate(window, Plan.from_grid(window, grid, idle & ~pinned))
    changeovers = new.production.changeovers
    after_pinned = np.pad(pinned[:, :-1], ((0, 0), (1, 0)), constant_values=True)
    forced = changeovers & (pinned | (barred & after_pinned))
    own = {run.article for run in pins}

    def is_caused(each: Violation) -> bool:
        t = window.dates.index(each.date)
        m = data.machines.index(each.machine) if each.machine else slice(None)
        if each.rule == "min_run":
            is_first_run = changeovers[m, :t].sum() == 0
            return bool(forced[m, t].any() and (each.article in own or is_first_run))
        cells = forced if each.rule == "changeover_limit" else pinned if each.rule in _OF_A_DAY else None
        return each.rule == "frozen" or (cells is not None and bool(cells[m, t].any()))

    def names(each: Violation) -> tuple[str, ...]:
        if each.rule != "changeover_limit":
            return tuple(filter(None, [each.article or each.furnace]))
        return tuple(data.machines[m] for m in np.flatnonzero(changeovers[:, window.dates.index(each.date)]))

    known = {(each.rule, each.date, each.machine) for each in evaluate(window, fitted).violations}
    found: dict[str, Clash] = {}
    for each in new.violations:
        if (each.rule, each.date, each.machine) not in known and is_caused(each):
            found.setdefault(each.rule, Clash(each.rule, each.date, names(each)))
    return list(found.values())


def _cells(plant: Plant, runs: Sequence[Run]) -> Bools:
    """[m, t]: the machine-days of the runs."""
    cells = np.zeros_like(plant.arrays.down)
    for run in runs:
        cells[plant.arrays.machines.index(run.machine)] |= [run.first <= day <= run.last for day in plant.dates]
    return cells
