"""A plant's tables as NumPy arrays, for the code that computes with them.

Throughout the package, the index m is a machine, i and j are articles, and t is a day of the horizon.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from planning.tables import ANY, ChangeoverRule, PlantTables

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

NONE = -1
"""In an array of indices, the mark for no article or no row."""

LONG_ENOUGH = 1_000_000
"""Days that satisfy any minimum run."""

TOLERANCE_T = 1e-6
"""Tonnes by which a limit may be passed. It absorbs the rounding of floats, and is far less than a plant can weigh."""


@dataclass(frozen=True, eq=False)
class Arrays:
    """A plant by index. The arrays are shared by everything that uses the plant, so copy one before changing it."""

    machines: tuple[str, ...]
    articles: tuple[str, ...]
    article_index: dict[str, int]
    mounted: Ints  # [m]
    days_running: Ints  # [m]
    can_make: Bools  # [m, i]
    pull: Floats  # [m, i], 0 without a rate
    good: Floats  # [m, i]
    setup_h: Floats  # [m, i, j], 0 where i == j or no row covers it
    warmup_h: Floats  # [m, i, j]
    extra_cost: Floats  # [m, i, j]
    loss: Floats  # [m, i, j], the fraction of the day lost
    changeover_cost: Floats  # [m, i, j]
    steps: Ints  # [m, i, j], whole steps of change in pull
    variation_cost: Floats  # [m, i, j]
    demand: Floats  # [i, t]
    stock: Floats  # [i], opening
    backlog: Floats  # [i], opening
    holding_cost: Floats  # [i]
    backlog_cost: Floats  # [i]
    lost_sale_cost: Floats  # [i]
    safety_stock: Floats  # [i]
    min_run: Ints  # [i]
    mould_sets: Ints  # [i], the number of machines where there is no limit
    furnace: Floats  # [t]
    down: Bools  # [m, t]
    may_change: Bools  # [m, t], false when down, closed by the calendar or outside the changeover weekdays
    pinned: Bools  # [m, t]
    pin_allows: Bools  # [m, t, i]
    published: Ints  # [m, t], the commitment's article, or NONE
    frozen: Bools  # [m, t], must equal `published`; elsewhere a difference costs `replan_cost`


def build_arrays(plant: PlantTables) -> Arrays:
    """Number the machines and articles, and resolve wildcards, defaults and the calendar."""
    settings = plant.settings
    machines = tuple(machine.name for machine in plant.machines)
    index = {article.name: i for i, article in enumerate(plant.articles)}
    can_make, pull, good = _rates(plant, machines, index)

    values = [(rule.setup_h, rule.warmup_h, rule.extra_cost) for rule in plant.changeovers]
    setup_h, warmup_h, extra_cost = np.array([*values, (0.0, 0.0, 0.0)]).T[:, covering_rules(plant)]
    loss = (setup_h + warmup_h / 2) / 24
    # As floats, 128.2 - 118.2 is just under 10. The small addition makes it the whole step that a planner expects.
    steps = np.floor(np.abs(pull[:, :, None] - pull[:, None, :]) / settings.pull_step_t + 1e-9).astype(np.int64)
    steps *= can_make[:, :, None] & can_make[:, None, :]

    demand = np.zeros((len(index), settings.days))
    for order in plant.demand:
        if 0 <= (t := (order.date - settings.start_date).days) < settings.days:
            demand[index[order.article], t] += order.demand_t

    furnace, down, may_change, pinned, pin_allows = _calendar(plant, machines, index)
    published, frozen = _commitment(plant, machines, index)
    articles = plant.articles
    return Arrays(
        machines=machines,
        articles=tuple(index),
        article_index=index,
        mounted=_ints((index[machine.article] for machine in plant.machines), 0),
        days_running=_ints((machine.days_running for machine in plant.machines), LONG_ENOUGH),
        can_make=can_make,
        pull=pull,
        good=good,
        setup_h=setup_h,
        warmup_h=warmup_h,
        extra_cost=extra_cost,
        loss=np.ascontiguousarray(loss),
        changeover_cost=np.ascontiguousarray(
            settings.melt_cost * loss * np.maximum(good[:, :, None], good[:, None, :]) + extra_cost
        ),
        steps=steps,
        variation_cost=steps * np.float64(settings.melt_cost * settings.pull_step_loss * settings.furnace_t_per_day),
        demand=demand,
        stock=_floats((article.stock_t for article in articles), 0),
        backlog=_floats((article.backlog_t for article in articles), 0),
        holding_cost=_floats((article.holding_cost for article in articles), settings.holding_cost),
        backlog_cost=_floats((article.backlog_cost for article in articles), settings.backlog_cost),
        lost_sale_cost=_floats((article.lost_sale_cost for article in articles), settings.lost_sale_cost),
        safety_stock=_floats((article.safety_stock_t for article in articles), 0),
        min_run=_ints((article.min_run_days for article in articles), settings.min_run_days),
        mould_sets=_ints((article.mould_sets for article in articles), len(machines)),
        furnace=furnace,
        down=down,
        may_change=may_change,
        pinned=pinned,
        pin_allows=pin_allows,
        published=published,
        frozen=frozen,
    )


def specificity(rule: ChangeoverRule, articles: dict[str, int]) -> tuple[int, bool, int]:
    """A sort key for changeover rows, in which the more specific row is the greater.

    Articles beat families, which beat `*`. Among equals, a named machine wins, and then the row with fewer `*`.
    """
    levels = [2 if name in articles else int(name != ANY) for name in (rule.from_article, rule.to_article)]
    return sum(levels), rule.machine != ANY, min(levels)


def covering_rules(plant: PlantTables) -> Ints:
    """[m, i, j]: the index of the row of `plant.changeovers` that applies, or NONE.

    Where two rows are equally specific, the one with the longer changeover applies.
    """
    families = tuple((article.name, article.family) for article in plant.articles)
    return _covering(plant.changeovers, families, tuple(machine.name for machine in plant.machines))


@lru_cache(maxsize=2)  # a what-if or a diagnosis makes dozens of plants with one table of changeovers
def _covering(rules: tuple[ChangeoverRule, ...], families: tuple[tuple[str, str], ...], names: tuple[str, ...]) -> Ints:
    index = {name: i for i, (name, _) in enumerate(families)}
    articles: dict[str, list[int]] = {}
    for i, (_, family) in enumerate(families):
        articles.setdefault(family, []).append(i)
    articles |= {ANY: list(index.values())} | {name: [i] for name, i in index.items()}
    machines = {name: [m] for m, name in enumerate(names)} | {ANY: [*range(len(names))]}

    def rank(row: tuple[int, ChangeoverRule]) -> tuple[object, ...]:
        rule = row[1]
        return specificity(rule, index), rule.setup_h + rule.warmup_h / 2, rule.extra_cost, rule.setup_h

    covering = np.full((len(names), len(index), len(index)), NONE, dtype=np.int64)
    for number, rule in sorted(enumerate(rules), key=rank):
        on = machines.get(rule.machine, [])
        old, new = articles.get(rule.from_article, []), articles.get(rule.to_article, [])
        if len(on) == len(old) == len(new) == 1:  # true of most rows, and ten times as fast as `np.ix_`
            covering[on[0], old[0], new[0]] = number
        else:
            covering[np.ix_(on, old, new)] = number
    covering[:, articles[ANY], articles[ANY]] = NONE
    covering.flags.writeable = False
    return covering


def _floats(values: Iterable[float | None], default: float) -> Floats:
    return np.array([default if value is None else value for value in values], dtype=np.float64)


def _ints(values: Iterable[int | None], default: int) -> Ints:
    return _floats(values, default).astype(np.int64)


def _rates(plant: PlantTables, machines: tuple[str, ...], index: dict[str, int]) -> tuple[Bools, Floats, Floats]:
    shape = len(machines), len(index)
    can_make, pull, good = np.zeros(shape, dtype=bool), np.zeros(shape), np.zeros(shape)
    for rate in plant.rates:
        cell = machines.index(rate.machine), index[rate.article]
        can_make[cell], pull[cell], good[cell] = True, rate.pull_t_per_day, rate.good_t_per_day
    return can_make, pull, good


def _days(plant: PlantTables, first: date, last: date) -> slice:
    start = plant.settings.start_date
    return slice(max((first - start).days, 0), max((last - start).days + 1, 0))


def _calendar(
    plant: PlantTables, machines: tuple[str, ...], index: dict[str, int]
) -> tuple[Floats, Bools, Bools, Bools, Bools]:
    shape = len(machines), plant.settings.days
    furnace = np.full(shape[1], np.inf)
    down, pinned = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=bool)
    may_change = np.tile([day.weekday() in plant.settings.changeover_weekdays for day in plant.dates], (shape[0], 1))
    pin_allows = np.ones((*shape, len(index)), dtype=bool)
    for rule in plant.calendar:
        days = _days(plant, rule.first, rule.last)
        if rule.rule == "furnace":
            furnace[days] = np.minimum(furnace[days], rule.tonnes or 0.0)
            continue
        on = slice(None) if rule.machine == ANY else machines.index(rule.machine)
        if rule.rule == "pin":
            pinned[on, days] = True
            pin_allows[on, days] &= np.arange(len(index)) == index[rule.article]
        else:
            may_change[on, days] = False
            down[on, days] |= rule.rule == "down"
    furnace[np.isinf(furnace)] = plant.settings.furnace_t_per_day
    return furnace, down, may_change, pinned, pin_allows


def _commitment(plant: PlantTables, machines: tuple[str, ...], index: dict[str, int]) -> tuple[Ints, Bools]:
    published = np.full((len(machines), plant.settings.days), NONE, dtype=np.int64)
    if plant.commitment is None:
        return published, published != NONE
    plan = plant.commitment.plan
    for m, machine in enumerate(machines):
        published[m] = [index.get(plan.article_on(machine, day) or "", NONE) for day in plant.dates]
    return published, (published != NONE) & (np.arange(plant.settings.days) < plant.commitment.frozen_days)
