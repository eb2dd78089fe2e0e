"""What a planner should be warned of in a plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from planning.arrays import TOLERANCE_T
from planning.evaluate import Evaluation
from planning.plant import ANY
from planning.rules.stock_costs import shortage_cost


@dataclass(frozen=True)
class Thresholds:
    """How much it takes to raise an alert.

    Attributes:
        pull_t_per_day: The change in pull from one day to the next. `None` means the plant's `pull_step_t`.
        shortage_t: The tonnes of an article's deepest backlog.
        storage_share: The share of the warehouse that is full.
    """

    pull_t_per_day: float | None = None
    shortage_t: float = 0.0
    storage_share: float = 0.9


@dataclass(frozen=True)
class Alert:
    """One warning.

    Attributes:
        kind: What it is about.
        date: The day on which it happens or begins.
        cause: For a `pull_variation`, it is `changeover`, `stop`, `restart`, or `combined` if only several machines
            together reach the threshold. For a `shortage`, it is `late` or `lost`.
        machine: The machine whose pull changes.
        article: The article that it then has, or the article that is short.
        from_article: The article that it had before a changeover.
        tonnes: The signed change in pull a day, the deepest backlog, or the highest stock.
        cost: What the change in pull or the shortage costs.
    """

    kind: Literal["infeasible", "pull_variation", "shortage", "storage"]
    date: date
    cause: str = ""
    machine: str = ""
    article: str = ""
    from_article: str = ""
    tonnes: float = 0.0
    cost: float = 0.0


def find_alerts(evaluation: Evaluation, thresholds: Thresholds | None = None) -> tuple[Alert, ...]:
    """Find the large changes in pull, the shortages and the nearly full warehouse in a plan.

    Args:
        evaluation: The plan, as `planning.evaluate.evaluate` returns it.
        thresholds: How much it takes to raise each kind. By default that is one pull step, any shortage, and 90% of
            the storage.

    Returns:
        The alerts, by date.
    """
    limits = thresholds or Thresholds()
    found = [*_pull(evaluation, limits), *_shortages(evaluation, limits), *_storage(evaluation, limits)]
    return tuple(sorted(found, key=lambda alert: alert.date))


def _pull(evaluation: Evaluation, limits: Thresholds) -> Iterator[Alert]:
    plant, data = evaluation.plant, evaluation.plant.arrays
    threshold = plant.settings.pull_step_t if limits.pull_t_per_day is None else limits.pull_t_per_day
    least = max(threshold - TOLERANCE_T, TOLERANCE_T)
    was_down = np.column_stack([_down_on_eve(evaluation), data.down[:, :-1]])
    opening = data.pull[np.arange(len(data.machines)), data.mounted] * ~was_down[:, 0]
    change = np.diff(evaluation.pull, prepend=opening[:, None])
    changeovers = {(item.machine, item.date): item for item in evaluation.changeovers}
    for t, day in enumerate(plant.dates):
        large = np.flatnonzero(np.abs(change[:, t]) >= least)
        for m in large:
            cause = "stop" if data.down[m, t] else "restart" if was_down[m, t] else "changeover"
            changeover = changeovers.get((data.machines[m], day))
            yield Alert(
                "pull_variation",
                day,
                cause,
                machine=data.machines[m],
                article=evaluation.plan.articles[m][t],
                from_article=changeover.from_article if changeover else "",
                tonnes=round(float(change[m, t]), 6),
                cost=changeover.variation_cost if changeover else 0.0,
            )
        if not large.size and abs(together := float(change[:, t].sum())) >= least:
            cost = sum(item.variation_cost for item in evaluation.changeovers if item.date == day)
            yield Alert("pull_variation", day, "combined", tonnes=round(together, 6), cost=cost)


def _down_on_eve(evaluation: Evaluation) -> np.ndarray:
    """[m]: whether the machine was down the day before the horizon. If so, its stop is not a change in pull."""
    plant = evaluation.plant
    eve = date.fromordinal(plant.settings.start_date.toordinal() - 1)
    stopped = {rule.machine for rule in plant.calendar if rule.rule == "down" and rule.first <= eve <= rule.last}
    return np.array([bool({machine.name, ANY} & stopped) for machine in plant.machines])


def _shortages(evaluation: Evaluation, limits: Thresholds) -> Iterator[Alert]:
    data = evaluation.plant.arrays
    for short in evaluation.shortages:
        if short.peak_t >= limits.shortage_t:
            i = data.article_index[short.article]
            cost = shortage_cost(evaluation.plant, i, evaluation.net_stock[i])
            cause = "lost" if short.lost_t else "late"
            yield Alert("shortage", short.first, cause, article=short.article, tonnes=short.peak_t, cost=cost)


def _storage(evaluation: Evaluation, limits: Thresholds) -> Iterator[Alert]:
    stock = evaluation.total_stock
    full = (stock > 0) & (stock >= limits.storage_share * evaluation.plant.settings.storage_t)
    if full.any():
        yield Alert("storage", evaluation.plant.dates[full.argmax()], tonnes=float(stock.max()))
