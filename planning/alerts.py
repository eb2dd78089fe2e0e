"""What a planner should be warned of in a plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product
from typing import Literal

import numpy as np

from planning.arrays import TOLERANCE_T, Bools
from planning.evaluate import Evaluation
from planning.events import firm_lateness
from planning.rules.stock_costs import shortage_cost


@dataclass(frozen=True)
class Thresholds:
    """How much it takes to raise an alert.

    Attributes:
        pull_t_per_day: The change in pull from one day to the next. `None` means the plant's `pull_step_t`.
        shortage_t: The tonnes of an article's deepest backlog.
        storage_share: The share of the warehouse that is full, blocked stock included.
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
        cause: For a `pull_variation`, it is `changeover`, `stop`, `restart`, or `combined` if only several of a
            furnace's machines together reach the threshold. For a `shortage`, it is `late` or `lost`.
        machine: The machine whose pull changes.
        article: The article that it then has, or the article that is short.
        from_article: The article that it had before a changeover.
        tonnes: The signed change in pull a day, the deepest backlog, the most of an article's firm orders that are
            late, or the highest stock, with what is blocked.
        cost: What the change in pull, the colour change, the shortage or the late firm orders cost.
        furnace: The furnace whose pull or colour changes, if the plant lists its furnaces.
        colour: The colour that it changes to.
        from_colour: The colour that it had before.
        firm_cost: What a shortage costs on top of `cost` by making firm orders late. Their own alert has it too.
    """

    kind: Literal["infeasible", "pull_variation", "shortage", "storage", "colour_change", "firm_order"]
    date: date
    cause: str = ""
    machine: str = ""
    article: str = ""
    from_article: str = ""
    tonnes: float = 0.0
    cost: float = 0.0
    furnace: str = ""
    colour: str = ""
    from_colour: str = ""
    firm_cost: float = 0.0


def find_alerts(evaluation: Evaluation, thresholds: Thresholds | None = None) -> tuple[Alert, ...]:
    """Find a plan's large changes in pull, colour changes, shortages, late firm orders and nearly full warehouse.

    Args:
        evaluation: The plan, as `planning.evaluate.evaluate` returns it.
        thresholds: How much it takes to raise each kind. By default that is one pull step, any shortage, and 90% of
            the storage.

    Returns:
        The alerts, by date.
    """
    limits = thresholds or Thresholds()
    found = [*_pull(evaluation, limits), *_shortages(evaluation, limits), *_storage(evaluation, limits)]
    found += [*_colour_changes(evaluation), *_firm_orders(evaluation)]
    return tuple(sorted(found, key=lambda alert: alert.date))


def _pull(evaluation: Evaluation, limits: Thresholds) -> Iterator[Alert]:
    plant, data = evaluation.plant, evaluation.plant.arrays
    threshold = plant.settings.pull_step_t if limits.pull_t_per_day is None else limits.pull_t_per_day
    least = max(threshold - TOLERANCE_T, TOLERANCE_T)
    production = evaluation.production
    stands = ~production.working
    stood = np.column_stack([_stood_on_eve(evaluation), stands[:, :-1]])
    opening = data.pull[np.arange(len(data.machines)), data.mounted] * ~stood[:, 0]
    change = np.diff(evaluation.pull, prepend=opening[:, None])
    change[production.changeovers & ~production.ordinary_changeovers & ~stood] = 0  # made while the glass turns
    changeovers = {(item.machine, item.date): item for item in evaluation.changeovers}
    for (t, day), (furnace, fed) in product(enumerate(plant.dates), zip(data.furnaces, data.feeds, strict=True)):
        large = np.flatnonzero(fed & (np.abs(change[:, t]) >= least))
        for m in large:
            cause = "stop" if stands[m, t] else "restart" if stood[m, t] else "changeover"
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
                furnace=furnace,
            )
        if not large.size and abs(together := float(change[fed, t].sum())) >= least:
            made = (changeovers.get((data.machines[m], day)) for m in np.flatnonzero(fed))
            cost = sum(item.variation_cost for item in made if item)
            yield Alert("pull_variation", day, "combined", tonnes=round(together, 6), cost=cost, furnace=furnace)


def _stood_on_eve(evaluation: Evaluation) -> Bools:
    """[m]: whether the machine was down or idle the day before the horizon. If so, its stop is no change in pull."""
    plant = evaluation.plant
    eve = plant.settings.start_date - timedelta(days=1)
    stops = (rule for rule in plant.calendar if rule.rule == "down" and rule.first <= eve <= rule.last)
    stopped = {name for rule in stops for name in plant.machines_named(rule.machine)}
    return np.array([each.days_idle > 0 or each.name in stopped for each in plant.machines])


def _colour_changes(evaluation: Evaluation) -> Iterator[Alert]:
    for each in evaluation.colour_changes:
        if each.from_colour:
            old, new = each.from_colour, each.to_colour
            yield Alert("colour_change", each.first, cost=each.cost, furnace=each.furnace, colour=new, from_colour=old)


def _firm_orders(evaluation: Evaluation) -> Iterator[Alert]:
    for late in firm_lateness(evaluation):
        yield Alert("firm_order", late.first, article=late.article, tonnes=late.peak_t, cost=late.cost)


def _shortages(evaluation: Evaluation, limits: Thresholds) -> Iterator[Alert]:
    data, firm_costs = evaluation.plant.arrays, {each.article: each.cost for each in firm_lateness(evaluation)}
    for short in evaluation.shortages:
        if short.peak_t >= limits.shortage_t:
            i = data.article_index[short.article]
            cost = shortage_cost(evaluation.plant, i, evaluation.net_stock[i])
            cause, firm = "lost" if short.lost_t else "late", firm_costs.get(short.article, 0.0)
            yield Alert(
                "shortage", short.first, cause, article=short.article, tonnes=short.peak_t, cost=cost, firm_cost=firm
            )


def _storage(evaluation: Evaluation, limits: Thresholds) -> Iterator[Alert]:
    stock = evaluation.total_stock + evaluation.plant.arrays.blocked
    full = (stock > 0) & (stock >= limits.storage_share * evaluation.plant.settings.storage_t)
    if full.any():
        yield Alert("storage", evaluation.plant.dates[full.argmax()], tonnes=float(stock.max()))
