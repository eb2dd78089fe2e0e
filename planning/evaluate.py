"""The one judge of plans. It prices a plan by cost key and lists the rules that it breaks, and it loads no solver."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from planning.arrays import TOLERANCE_T, Floats
from planning.lookahead import covered
from planning.plan import Plan
from planning.plant import Plant
from planning.rules.base import Violation
from planning.rules.production import Production, produce
from planning.rules.registry import CONSTRAINTS, COSTS

__all__ = ["Changeover", "ColourChange", "Evaluation", "Shortage", "Violation", "evaluate", "find_shortage"]


@dataclass(frozen=True)
class Changeover:
    """A job change, at the start of a day.

    Attributes:
        date: The day.
        machine: The machine's name.
        from_article: The article that comes off.
        to_article: The article that goes on.
        setup_h: Hours of mechanical setup (T1).
        warmup_h: Hours of warm-up (T2).
        pull_change_t: The rise in the machine's pull, in tonnes a day. A fall is negative.
        steps: The whole steps of `pull_step_t` in that change.
        setup_cost: The part of the `changeover` cost that is glass lost in the setup.
        warmup_cost: The part that is glass lost in the warm-up.
        extra_cost: The rest of the `changeover` cost.
        variation_cost: Its `pull_variation` cost.
        with_colour: Whether it is made on the first day of a colour change, where it takes no time and costs nothing.
    """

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
    with_colour: bool = False


@dataclass(frozen=True)
class ColourChange:
    """Days on which a furnace's glass turns to another colour, and its machines pack nothing.

    Attributes:
        furnace: The furnace's name.
        from_colour: The old colour. It is empty for a change that began before the horizon.
        to_colour: The new colour.
        first: Its first day in the horizon.
        last: Its last day, which may lie after the horizon.
        pulled_t: The tonnes that are pulled and lost on its days in the horizon.
        cost: Its part of the `colour_change` cost.
    """

    furnace: str
    from_colour: str
    to_colour: str
    first: date
    last: date
    pulled_t: float
    cost: float


@dataclass(frozen=True)
class Shortage:
    """An article that is in backlog on some days.

    Attributes:
        article: The article's name.
        first: The first day that closes with a backlog.
        days: How many days close with one. They need not be consecutive.
        peak_t: The deepest backlog, in tonnes.
        lost_t: Tonnes still owed when the horizon ends.
    """

    article: str
    first: date
    days: int
    peak_t: float
    lost_t: float


@dataclass(frozen=True, eq=False)
class Evaluation:
    """All that follows from a plan. The arrays are in the order of the plant's machines, articles and dates.

    Attributes:
        plant: The plant that it was priced on. If the plan goes on into the look-ahead, this is the longer plant that
            has those days too, and every figure here covers them. `firm` has the figures without them.
        plan: The plan, cut to exactly that plant's horizon and machines.
        costs: The amount for each cost key, in the plant's currency. The key of an optional rule is listed only if
            the plant uses that rule.
        violations: Each rule broken on each day, by date.
        changeovers: Every changeover, by date.
        shortages: The articles that fall short. Those with the most tonnes lost come first.
        output: Good tonnes, by machine and day.
        pull: Tonnes taken from the furnace, by machine and day.
        net_stock: Tonnes at the close, by article and day. A backlog is negative.
        given: The plant that `evaluate` was given, with its own horizon and look-ahead.
        colour_changes: Every colour change, by date.
        production: The plan's days by index, for use inside the package.
    """

    plant: Plant
    plan: Plan
    costs: dict[str, float]
    violations: tuple[Violation, ...]
    changeovers: tuple[Changeover, ...]
    shortages: tuple[Shortage, ...]
    output: Floats
    pull: Floats
    net_stock: Floats
    given: Plant
    colour_changes: tuple[ColourChange, ...]
    production: Production

    @property
    def total(self) -> float:
        """The sum of `costs`."""
        return sum(self.costs.values())

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @property
    def total_stock(self) -> Floats:
        """Tonnes in the warehouse at each day's close."""
        return np.asarray(np.maximum(self.net_stock, 0).sum(axis=0))

    @property
    def late_t(self) -> float:
        """Tonnes of these days' demand that are not delivered on their day, whether they come later or never.

        The oldest demand is served first. The opening backlog is not these days' demand, so it does not count.
        """
        owed = np.where(self.net_stock < -TOLERANCE_T, -self.net_stock, 0)
        return float(np.minimum(owed, self.plant.arrays.demand).sum())

    @property
    def on_time_share(self) -> float:
        """The share of these days' demand that is delivered on its day, from 0 to 1. With no demand it is 1."""
        demand = float(self.plant.arrays.demand.sum())
        return 1 - self.late_t / demand if demand else 1.0

    @property
    def tentative_days(self) -> int:
        """How many of the days lie after the horizon, in the look-ahead."""
        return self.plant.settings.days - self.given.settings.days

    @cached_property
    def firm(self) -> Evaluation:
        """The horizon's own days, priced as if the plan ended with them."""
        return evaluate(self.given, self.plan.until(self.given.dates[-1])) if self.tentative_days else self


def evaluate(plant: Plant, plan: Plan) -> Evaluation:
    """Price a plan and check it against every rule. A plan that breaks rules is priced all the same.

    Args:
        plant: The plant, whose horizon says which days count. The days of its look-ahead count too, as far as the plan
            goes on into them.
        plan: A plan that covers at least the plant's machines and horizon. An article that a machine has no rate for
            is a broken rule, and makes and pulls nothing.

    Returns:
        The costs, the broken rules, and the production and stock behind them.

    Raises:
        InputError: The plan lacks a machine or a day, or has an article that the plant does not know.
    """
    given, plant = plant, covered(plant, plan)
    production = produce(plant, plan.grid(plant), plan.idle_grid(plant))
    violations = (violation for rule in CONSTRAINTS for violation in rule.violations(production))
    stocks = zip(plant.arrays.articles, production.net_stock, strict=True)
    shortages = filter(None, (find_shortage(plant, article, net_stock) for article, net_stock in stocks))
    return Evaluation(
        plant=plant,
        plan=Plan.from_grid(plant, production.grid, production.idle),
        costs={cost.name: cost.price(production) for cost in COSTS if cost.applies(plant)},
        violations=tuple(sorted(violations, key=lambda violation: violation.date)),
        changeovers=tuple(_changeovers(production)),
        shortages=tuple(sorted(shortages, key=lambda short: (-short.lost_t, short.first))),
        output=production.output,
        pull=production.pull,
        net_stock=production.net_stock,
        given=given,
        colour_changes=tuple(_colour_changes(production)) if plant.arrays.has_colours else (),
        production=production,
    )


def find_shortage(plant: Plant, article: str, net_stock: Floats) -> Shortage | None:
    """The shortage of an article whose closing net stock is `net_stock[t]`, or `None` if it is never short."""
    short = net_stock < -TOLERANCE_T
    if not short.any():
        return None
    lost = float(-net_stock[-1]) if short[-1] else 0.0
    return Shortage(article, plant.dates[short.argmax()], int(short.sum()), float(-net_stock.min()), lost)


def _changeovers(production: Production) -> Iterator[Changeover]:
    plant, data = production.plant, production.plant.arrays
    for t, m in np.argwhere(production.changeovers.T):
        i, j = production.before[m, t], production.grid[m, t]
        hourly = plant.settings.melt_cost * max(data.good[m, i], data.good[m, j]) / 24
        change = Changeover(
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
        yield change if production.ordinary_changeovers[m, t] else _made_with_colour(change)


def _made_with_colour(change: Changeover) -> Changeover:
    costless = replace(change, setup_cost=0.0, warmup_cost=0.0, extra_cost=0.0, variation_cost=0.0)
    return replace(costless, setup_h=0.0, warmup_h=0.0, steps=0, with_colour=True)


def _colour_changes(production: Production) -> Iterator[ColourChange]:
    plant, data, campaigns = production.plant, production.plant.arrays, production.campaigns
    begins = campaigns.starts
    begins[:, 0] |= campaigns.changing[:, 0]
    for t, f in np.argwhere(begins.T):
        old, new, days = campaigns.before[f, t], campaigns.colour[f, t], 1 - int(campaigns.age[f, t + 1])
        pulled = float(production.furnace_pull[f, t : t + days].sum())
        yield ColourChange(
            furnace=data.furnaces[f],
            from_colour=data.colours[old] if old != new else "",
            to_colour=data.colours[new],
            first=plant.dates[t],
            last=plant.dates[t] + timedelta(days=days - 1),
            pulled_t=pulled,
            cost=plant.settings.melt_cost * pulled + float(data.change_cost[f, old, new]),
        )
