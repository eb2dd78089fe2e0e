"""The one judge of plans: it prices a plan by cost key and lists the rules it breaks. It knows no solver."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from planning.arrays import NONE, TOLERANCE_T, Floats, Ints
from planning.plan import Plan
from planning.plant import Plant

COST_KEYS = ("changeover", "pull_variation", "holding", "backlog", "lost_sales", "safety_stock", "replan")

Rule = Literal[
    "rate", "changeover_limit", "furnace", "storage", "down", "no_changeover", "pin", "frozen", "min_run", "mould_sets"
]


@dataclass(frozen=True)
class Violation:
    """A rule broken on a day. `amount` and `limit` are in the rule's unit: tonnes, changeovers, days or machines."""

    rule: Rule
    date: date
    machine: str = ""
    article: str = ""
    amount: float = 0.0
    limit: float = 0.0


@dataclass(frozen=True)
class Changeover:
    """A job change. Its `changeover` cost is the sum of the setup (T1), warm-up (T2) and extra costs."""

    date: date
    machine: str
    from_article: str
    to_article: str
    setup_h: float
    warmup_h: float
    pull_change_t: float
    steps: int
    setup_cost: float
    warmup_cost: float
    extra_cost: float
    variation_cost: float


@dataclass(frozen=True)
class Shortage:
    """An article in backlog at the close of `days` days from `first` on; `lost_t` is still owed at the end."""

    article: str
    first: date
    days: int
    peak_t: float
    lost_t: float


@dataclass(frozen=True, eq=False)
class Evaluation:
    """All that follows from a plan. `costs` has `safety_stock` and `replan` only where the plant uses them."""

    plant: Plant
    plan: Plan  # on exactly the plant's horizon and machines
    costs: dict[str, float]
    violations: tuple[Violation, ...]
    changeovers: tuple[Changeover, ...]
    shortages: tuple[Shortage, ...]
    output: Floats  # [machine, day], good tonnes
    pull: Floats  # [machine, day]
    net_stock: Floats  # [article, day], at the close; backlog is negative

    @property
    def total(self) -> float:
        return sum(self.costs.values())

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def total_stock(self) -> Floats:
        """Tonnes in the warehouse at each day's close."""
        return np.asarray(np.maximum(self.net_stock, 0).sum(axis=0))


def evaluate(plant: Plant, plan: Plan) -> Evaluation:
    """Price and check `plan` over the plant's horizon. Raises `InputError` if it has gaps or unknown articles.

    A plan that breaks rules is priced all the same; an article without a rate makes and pulls nothing.
    """
    data = plant.arrays
    grid = plan.grid(plant)
    before = np.column_stack([data.mounted, grid[:, :-1]])
    machine = np.arange(len(grid))[:, None]

    output = (1 - data.loss[machine, before, grid]) * data.good[machine, grid] * ~data.down
    pull = data.pull[machine, grid] * ~data.down
    made = np.zeros_like(data.demand)
    np.add.at(made, (grid, np.arange(grid.shape[1])), output)
    net = (data.stock - data.backlog)[:, None] + np.cumsum(made - data.demand, axis=1)
    net[np.abs(net) < 1e-9] = 0.0

    broken = [*_machine_rules(plant, grid, before), *_short_runs(plant, grid), *_limits(plant, grid, before, pull, net)]
    return Evaluation(
        plant=plant,
        plan=Plan.from_grid(plant, grid),
        costs=_costs(plant, grid, before, net),
        violations=tuple(sorted(broken, key=lambda violation: violation.date)),
        changeovers=tuple(_changeovers(plant, grid, before)),
        shortages=tuple(sorted(_shortages(plant, net), key=lambda short: (-short.lost_t, short.first))),
        output=output,
        pull=pull,
        net_stock=net,
    )


def _costs(plant: Plant, grid: Ints, before: Ints, net: Floats) -> dict[str, float]:
    data, settings = plant.arrays, plant.settings
    machine = np.arange(len(grid))[:, None]
    stock, backlog = np.maximum(net, 0), np.maximum(-net, 0)
    costs = {
        "changeover": data.changeover_cost[machine, before, grid].sum(),
        "pull_variation": data.variation_cost[machine, before, grid].sum(),
        "holding": data.holding_cost @ (data.stock + stock.sum(axis=1)),
        "backlog": data.backlog_cost @ (data.backlog + backlog[:, :-1].sum(axis=1)),
        "lost_sales": data.lost_sale_cost @ backlog[:, -1],
    }
    if settings.safety_stock_cost or data.safety_stock.any():
        costs["safety_stock"] = settings.safety_stock_cost * np.maximum(data.safety_stock[:, None] - stock, 0).sum()
    if plant.commitment is not None:
        moved = (data.published != NONE) & ~data.frozen & (grid != data.published)
        costs["replan"] = settings.replan_cost * moved.sum()
    return {key: float(amount) for key, amount in costs.items()}


def _changeovers(plant: Plant, grid: Ints, before: Ints) -> Iterator[Changeover]:
    data = plant.arrays
    for t, m in np.argwhere((grid != before).T):
        i, j = before[m, t], grid[m, t]
        hourly = plant.settings.melt_cost * max(data.good[m, i], data.good[m, j]) / 24
        yield Changeover(
            date=plant.dates[t],
            machine=data.machines[m],
            from_article=data.articles[i],
            to_article=data.articles[j],
            setup_h=float(data.setup_h[m, i, j]),
            warmup_h=float(data.warmup_h[m, i, j]),
            pull_change_t=round(float(data.pull[m, j] - data.pull[m, i]), 9),
            steps=int(data.steps[m, i, j]),
            setup_cost=float(hourly * data.setup_h[m, i, j]),
            warmup_cost=float(hourly * data.warmup_h[m, i, j] / 2),
            extra_cost=float(data.extra_cost[m, i, j]),
            variation_cost=float(data.variation_cost[m, i, j]),
        )


def _shortages(plant: Plant, net: Floats) -> Iterator[Shortage]:
    for article, row in zip(plant.arrays.articles, net, strict=True):
        if (short := row < -TOLERANCE_T).any():
            lost = float(-row[-1]) if short[-1] else 0.0
            yield Shortage(article, plant.dates[short.argmax()], int(short.sum()), float(-row.min()), lost)


def _machine_rules(plant: Plant, grid: Ints, before: Ints) -> Iterator[Violation]:
    data = plant.arrays
    machine, day = np.indices(grid.shape)
    changed = grid != before
    broken: dict[Rule, np.ndarray] = {
        "rate": ~data.can_make[machine, grid],
        "down": changed & data.down,
        "no_changeover": changed & ~data.may_change & ~data.down,
        "pin": ~data.pin_allows[machine, day, grid],
        "frozen": data.frozen & (grid != data.published),
    }
    for rule, cells in broken.items():
        for m, t in np.argwhere(cells):
            yield Violation(rule, plant.dates[t], data.machines[m], data.articles[grid[m, t]])


def _short_runs(plant: Plant, grid: Ints) -> Iterator[Violation]:
    """Each is dated by the changeover that cuts the run short."""
    data = plant.arrays
    for m, row in enumerate(grid.tolist()):
        current, age = int(data.mounted[m]), int(data.days_running[m])
        for day, article in zip(plant.dates, row, strict=True):
            if article != current:
                if age < (least := int(data.min_run[current])) and least > 1:
                    yield Violation("min_run", day, data.machines[m], data.articles[current], age, least)
                current, age = article, 0
            age += 1


def _limits(plant: Plant, grid: Ints, before: Ints, pull: Floats, net: Floats) -> Iterator[Violation]:
    data, settings = plant.arrays, plant.settings
    stock = np.maximum(net, 0).sum(axis=0)
    stock[0] = max(stock[0], data.stock.sum())  # the opening stock has to fit too
    daily: dict[Rule, tuple[np.ndarray, np.ndarray]] = {
        "changeover_limit": ((grid != before).sum(axis=0), np.full(settings.days, settings.changeovers_per_day)),
        "furnace": (pull.sum(axis=0), data.furnace),
        "storage": (stock, np.full(settings.days, settings.storage_t)),
    }
    for rule, (amounts, limits) in daily.items():
        for t in np.flatnonzero(amounts > limits + TOLERANCE_T):
            yield Violation(rule, plant.dates[t], amount=float(amounts[t]), limit=float(limits[t]))
    in_use = np.zeros(net.shape, dtype=np.int64)
    np.add.at(in_use, (grid, np.arange(settings.days)), 1)
    for i, t in np.argwhere(in_use > data.mould_sets[:, None]):
        yield Violation("mould_sets", plant.dates[t], "", data.articles[i], int(in_use[i, t]), int(data.mould_sets[i]))
