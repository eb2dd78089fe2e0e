"""The solver benchmark's table and plot."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median
from typing import Any

from planning.result import relative_gap

COLOURS = {"glassplan": "#0072B2", "mip-highs": "#009E73", "paper-cbc": "#D55E00", "paper-highs": "#CC79A7"}
MOST_PANELS = 6
COLUMNS = (
    "instance",
    "budget",
    "solver",
    "proven",
    "mean cost",
    "over best known: mean",
    "worst",
    "certified gap: worst",
    "within 1%: median",
    "process: slowest",
    "peak memory",
    "host took: worst",
)


@dataclass(frozen=True)
class Run:
    instance: str
    contender: str
    budget: float
    seed: int
    reference: float | None
    status: str
    total: float | None
    lower_bound: float | None
    wall_seconds: float
    peak_mb: float
    trace: list[tuple[float, float | None, float | None]]  # seconds into the solve, total, lower bound
    stolen: float = 0.0  # the share of the processors' time that a virtual machine's host took

    def seconds_to_reach(self, cost: float) -> float:
        return min((at for at, total, _ in self.trace if total is not None and total <= cost), default=math.inf)


def best_known(runs: Iterable[Run]) -> dict[str, float]:
    """An instance's reference value or, without one, the least cost of any run."""
    best: dict[str, float] = {}
    for run in runs:
        if (cost := run.reference or run.total) is not None:
            best[run.instance] = min(cost, best.get(run.instance, math.inf))
    return best


def invalid_bounds(runs: list[Run]) -> list[Run]:
    """Runs that at any time claimed a bound above a cost that some plan has. References are rounded to cents."""
    least: dict[str, float] = defaultdict(lambda: math.inf)
    for run in runs:
        known = (run.total, None if run.reference is None else run.reference + 0.005)
        least[run.instance] = min([least[run.instance], *(cost for cost in known if cost is not None)])
    claims = ((run, bound or 0) for run in runs for bound in [run.lower_bound, *(point[2] for point in run.trace)])
    return list({id(run): run for run, bound in claims if bound > least[run.instance]}.values())


def markdown_table(runs: list[Run]) -> str:
    groups = defaultdict(list)
    for run in runs:
        groups[run.instance, run.budget, run.contender].append(run)
    best = best_known(runs)
    rows = [COLUMNS, ["---"] * 3 + ["---:"] * (len(COLUMNS) - 3)]
    rows += [_row(group, best.get(key[0], 0)) for key, group in sorted(groups.items())]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return f"{table}\n\nRuns with a bound above a known plan's cost: {len(invalid_bounds(runs))} of {len(runs)}.\n"


def _row(group: list[Run], best: float) -> list[str]:
    first, totals = group[0], [run.total for run in group]
    excess = [None if total is None or not best else total / best - 1 for total in totals]
    soon = median(run.seconds_to_reach(1.01 * best) for run in group)
    return [
        first.instance,
        f"{first.budget:g} s",
        first.contender,
        f"{sum(run.status in ('optimal', 'infeasible') for run in group)} of {len(group)}",
        _summary(mean, totals, ",.2f", absent="no plan"),
        _summary(mean, excess, "+z.2%"),
        _summary(max, excess, "+z.2%"),
        _summary(max, [relative_gap(run.total, run.lower_bound) for run in group], ".2%"),
        f"{soon:.1f} s" if soon < math.inf else "–",
        f"{max(run.wall_seconds for run in group):.1f} s",
        f"{max(run.peak_mb for run in group):.0f} MB",
        f"{max(run.stolen for run in group):.0%}",
    ]


def _summary(how: Callable[[list[float]], float], values: list[float | None], form: str, absent: str = "–") -> str:
    """One run without a figure leaves the group without one, so that a failure cannot flatter a mean."""
    known = [value for value in values if value is not None]
    return format(how(known), form) if len(known) == len(values) else absent


def convergence_plot(runs: list[Run], path: Path) -> None:
    """Cost and bound against time, for the instances that took longest, at the largest budget that all tried."""
    from matplotlib.figure import Figure

    best, panels = best_known(runs), defaultdict(list)
    for run in runs:
        if best.get(run.instance):
            panels[run.instance, run.budget].append(run)

    def interest(group: list[Run]) -> tuple[int, float]:
        return len({run.contender for run in group}), max(run.wall_seconds for run in group)

    chosen = {group[0].instance: group for group in sorted(panels.values(), key=interest)}
    shown = sorted(chosen.values(), key=interest, reverse=True)[:MOST_PANELS]
    columns = max(1, min(3, len(shown)))
    rows = max(1, math.ceil(len(shown) / columns))
    figure = Figure(figsize=(max(8, 4 * columns), 3.2 * rows + 0.8), layout="constrained")
    legend = {}
    for number, group in enumerate(shown, start=1):
        axes = figure.add_subplot(rows, columns, number, xscale="log", xlabel="seconds")
        axes.set_title(group[0].instance, parse_math=False)
        axes.set_yscale("symlog", linthresh=1)
        axes.yaxis.set_major_formatter("{x:+g}%")
        axes.axhline(0, color="0.7", linewidth=0.8)
        for run in group:
            for column, style, name in ((1, "-", "cost"), (2, "--", "bound")):
                if points := [(p[0], 100 * (cost / best[run.instance] - 1)) for p in run.trace if (cost := p[column])]:
                    look: dict[str, Any] = {
                        "color": COLOURS[run.contender],
                        "linestyle": style,
                        "marker": ".",
                        "markevery": [-1],
                    }
                    lines = axes.step(*zip(*points, strict=True), where="post", linewidth=1.2, **look)
                    legend[f"{run.contender} {name}"] = lines[0]
        axes.set_xlim(left=min(0.1, axes.get_xlim()[1] / 10))
    figure.suptitle("Distance from the best known cost")
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
