"""Whether a machine can make what was reported of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date

from planning.arrays import TOLERANCE_T
from planning.plant import CalendarRule, Produced, Rate
from planning.problems import Problem


def above_pull(
    rows: Iterable[Produced], rates: Iterable[Rate], allowance: float = 0.0
) -> Iterator[tuple[Produced, Problem]]:
    """Yield a row and its problem for each machine-day that packs more glass than it pulls, and `allowance` of that."""
    pulls = {(rate.machine, rate.article): rate.pull_t_per_day for rate in rates}
    days: dict[tuple[date, str], list[Produced]] = defaultdict(list)
    for row in rows:
        if row.good_t > 0 and (row.machine, row.article) in pulls:
            days[row.date, row.machine].append(row)
    for (day, machine), made in days.items():
        tonnes, pull = sum(row.good_t for row in made), max(pulls[machine, row.article] for row in made)
        if tonnes > pull * (1 + allowance) + TOLERANCE_T:
            details = {"machine": machine, "day": day, "tonnes": tonnes, "pull": pull}
            yield max(made, key=lambda row: row.good_t), Problem("output_above_pull", details)


def above_usual_efficiency(rule: CalendarRule, machines: Collection[str], rates: Iterable[Rate]) -> Problem | None:
    """Return the problem with a dated efficiency that is above all the machines' usual ones, and so does nothing."""
    own = (rate for rate in rates if rate.machine in machines and rate.pull_t_per_day)
    usual = max((rate.good_t_per_day / rate.pull_t_per_day for rate in own), default=1.0)
    details = {"machine": rule.machine, "share": rule.share, "usual": usual}
    return Problem("efficiency_above_usual", details) if (rule.share or 0) > usual + 1e-9 else None
