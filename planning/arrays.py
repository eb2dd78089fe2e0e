"""A plant's tables as NumPy arrays, for the code that computes with them.

Throughout the package, the index m is a machine, i and j are articles, f is a furnace, c and d are colours, and t is a
day of the horizon.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from planning.demand import due
from planning.tables import ANY, ChangeoverRule, ColourChangeRule, PlantTables

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

NONE = -1
"""In an array of indices, the mark for no article or no row."""

LONG_ENOUGH = 1_000_000
"""Days that satisfy any minimum run or campaign."""

TOLERANCE_T = 1e-6
"""Tonnes by which a limit may be passed. It absorbs the rounding of floats, and is far less than a plant can weigh."""

TOLERANCE_DAYS = 1e-9
"""What is left of a changeover is nothing if it is no more than this."""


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
    packs: Floats  # [m, i, t], the good tonnes of a whole working day, after the calendar's hours down and efficiency
    setup_h: Floats  # [m, i, j], 0 where i == j or no row covers it
    warmup_h: Floats  # [m, i, j]
    extra_cost: Floats  # [m, i, j]
    loss: Floats  # [m, i, j], the days of output lost, which may be more than one
    changeover_cost: Floats  # [m, i, j]
    steps: Ints  # [m, i, j], whole steps of change in pull
    variation_cost: Floats  # [m, i, j]
    demand: Floats  # [i, t]
    stock: Floats  # [i], opening
    backlog: Floats  # [i], opening
    blocked: float  # tonnes that fill the warehouse and cannot be sold
    room: float  # the storage that is left for stock
    holding_cost: Floats  # [i]
    backlog_cost: Floats  # [i]
    lost_sale_cost: Floats  # [i]
    safety_stock: Floats  # [i]
    min_run: Ints  # [i]
    max_run: Ints  # [i], LONG_ENOUGH where there is no limit
    mould_sets: Ints  # [i], the number of machines where there is no limit
    repair_days: Ints  # [i], 0 where the mould sets have no limit
    moulds_away: Ints  # [i, t], by the calendar; likewise
    firm_demand: Floats  # [i, t], the part of `demand` that is firm, and on the first day of `backlog` too
    firm_late_cost: Floats  # [i]
    furnaces: tuple[str, ...]
    furnace_of: Ints  # [m]
    feeds: Bools  # [f, m]
    capacity: Floats  # [f, t]
    floor: Floats  # [f, t], the pull under which glass is drained; 0 when all the furnace's machines are down
    colours: tuple[str, ...]  # a plant without colours has one, with an empty name
    colour_of: Ints  # [i]
    opening_colour: Ints  # [f]
    campaign_age: Ints  # [f], the days since the last colour change ended, or minus the days that it has still to go
    change_days: Ints  # [f, c, d], 0 where the colour change is forbidden or c == d
    change_cost: Floats  # [f, c, d], its extra cost
    colour_allows: Bools  # [f, t, c], by the calendar
    can_idle: bool
    days_idle: Ints  # [m], at the opening
    loss_left: Floats  # [m], the days of output that are still to be lost at the opening
    down: Bools  # [m, t]
    may_change: Bools  # [m, t], false when down, closed by the calendar or outside the changeover weekdays
    pinned: Bools  # [m, t]
    pin_allows: Bools  # [m, t, i]
    barred: Bools  # [m, t, i], false on the days when the machine is down
    published: Ints  # [m, t], the commitment's article, or NONE
    published_idle: Bools  # [m, t]
    frozen: Bools  # [m, t], must equal those two; elsewhere a difference costs `replan_cost`

    @cached_property
    def has_colours(self) -> bool:
        """Whether there are several colours, or a colour change is under way."""
        return len(self.colours) > 1 or bool((self.campaign_age < 0).any())

    @cached_property
    def steady_campaigns(self) -> tuple[Ints, Ints]:
        """[f, t]: the colour and `campaign_age` at each day's opening and the horizon's close, if no change begins."""
        days = np.arange(self.down.shape[1] + 1)
        return np.repeat(self.opening_colour[:, None], len(days), axis=1), self.campaign_age[:, None] + days

    @cached_property
    def may_turn(self) -> Bools:
        """[f]: whether the furnace has a colour change under way, or is allowed any."""
        return np.asarray(self.change_days.any(axis=(1, 2)) | (self.campaign_age < 0))

    @cached_property
    def days_up_before(self) -> Ints:
        """[m, t]: the days before t on which the machine is not down."""
        return np.asarray(np.cumsum(~self.down, axis=1) - ~self.down, dtype=np.int64)

    @cached_property
    def unpacked(self) -> Floats:
        """[m, i, t]: by how many tonnes `packs` is under the good rate, on the days when the machine is not down."""
        return np.asarray((self.good[:, :, None] - self.packs) * ~self.down[:, None])

    @cached_property
    def has_long_changeovers(self) -> bool:
        """Whether a changeover's loss can reach into a later day."""
        return bool(self.loss_left.any() or self.loss.max() > 1 + TOLERANCE_DAYS)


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

    demand, firm_demand = np.zeros((2, len(index), settings.days))
    for order in due(plant.demand):
        if 0 <= (t := (order.date - settings.start_date).days) < settings.days:
            demand[index[order.article], t] += order.demand_t
            if order.kind == "firm":
                firm_demand[index[order.article], t] += order.demand_t
    for owed in plant.firm_backlog:
        if (i := index.get(owed.article)) is not None:
            firm_demand[i, 0] += min(owed.demand_t, plant.articles[i].backlog_t)

    down, may_change, pinned, pin_allows = _machine_calendar(plant, machines, index)
    published, frozen = _commitment(plant, machines, index)
    articles, furnaces = plant.articles, plant.all_furnaces
    names = [furnace.name for furnace in furnaces]
    furnace_of = _ints((names.index(each.furnace) if len(names) > 1 else 0 for each in plant.machines), 0)
    feeds = furnace_of == np.arange(len(furnaces))[:, None]
    nominal = _floats((furnace.capacity_t_per_day for furnace in furnaces), 0)
    least_pull = _floats((furnace.min_pull_t_per_day for furnace in furnaces), 0)
    colours = _colours(plant)
    colour_of = _ints((colours.index(article.colour) for article in articles), 0)
    capacity, colour_allows = _furnace_calendar(plant, machines, furnace_of, colours)
    change_days, change_cost = _colour_changes(plant, colours)
    mounted = _ints((index[machine.article] for machine in plant.machines), 0)
    days_idle = _ints((machine.days_idle for machine in plant.machines), 0)
    limited = np.array([article.mould_sets is not None for article in articles])
    lost_sale_cost = _floats((article.lost_sale_cost for article in articles), settings.lost_sale_cost)
    firm_price, blocked = settings.firm_late_cost, float(sum(article.blocked_t for article in articles))
    return Arrays(
        machines=machines,
        articles=tuple(index),
        article_index=index,
        mounted=mounted,
        days_running=_ints((machine.days_running for machine in plant.machines), LONG_ENOUGH),
        can_make=can_make,
        pull=pull,
        good=good,
        packs=_packs(plant, machines, pull, good),
        setup_h=setup_h,
        warmup_h=warmup_h,
        extra_cost=extra_cost,
        loss=np.ascontiguousarray(loss),
        changeover_cost=np.ascontiguousarray(
            settings.melt_cost * loss * np.maximum(good[:, :, None], good[:, None, :]) + extra_cost
        ),
        steps=steps,
        variation_cost=steps * (settings.melt_cost * settings.pull_step_loss * nominal[furnace_of, None, None]),
        demand=demand,
        stock=_floats((article.stock_t for article in articles), 0),
        backlog=_floats((article.backlog_t for article in articles), 0),
        blocked=blocked,
        room=settings.storage_t - blocked,
        holding_cost=_floats((article.holding_cost for article in articles), settings.holding_cost),
        backlog_cost=_floats((article.backlog_cost for article in articles), settings.backlog_cost),
        lost_sale_cost=lost_sale_cost,
        safety_stock=_floats((article.safety_stock_t for article in articles), 0),
        min_run=_ints((article.min_run_days for article in articles), settings.min_run_days),
        max_run=_ints((article.max_run_days for article in articles), LONG_ENOUGH),
        mould_sets=_ints((article.mould_sets for article in articles), len(machines)),
        repair_days=_ints((article.mould_repair_days for article in articles), settings.mould_repair_days) * limited,
        moulds_away=_moulds_away(plant, index) * limited[:, None],
        firm_demand=firm_demand,
        firm_late_cost=lost_sale_cost if firm_price is None else np.full(len(articles), float(firm_price)),
        furnaces=tuple(names),
        furnace_of=furnace_of,
        feeds=feeds,
        capacity=capacity,
        floor=np.minimum(least_pull[:, None], capacity) * (feeds @ ~down),
        colours=colours,
        colour_of=colour_of,
        opening_colour=_opening_colours(plant, colours, feeds, colour_of[mounted], down[:, 0] | (days_idle > 0)),
        campaign_age=_ints((-each.changing_days or each.days_running for each in furnaces), LONG_ENOUGH),
        change_days=change_days,
        change_cost=change_cost,
        colour_allows=colour_allows,
        can_idle=settings.idle_cost is not None,
        days_idle=days_idle,
        loss_left=_floats((machine.lost_h / 24 for machine in plant.machines), 0),
        down=down,
        may_change=may_change,
        pinned=pinned,
        pin_allows=pin_allows,
        barred=_barred(plant, machines, index) & ~down[:, :, None],
        published=published,
        published_idle=_published_idle(plant, machines) & ~down,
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

    Where two rows are equally specific, the one with the longer changeover applies. A pair of different colours that
    no row covers takes the machine's slowest row into the new article or, without any, its slowest of all.
    """
    families = tuple((article.name, article.family) for article in plant.articles)
    covering = _covering(plant.changeovers, families, tuple(machine.name for machine in plant.machines))
    colours = np.array([article.colour for article in plant.articles])
    if len(set(colours)) < 2:
        return covering
    hours = np.array([*(rule.setup_h + rule.warmup_h / 2 for rule in plant.changeovers), -1.0])
    into = np.take_along_axis(covering, hours[covering].argmax(axis=1)[:, None], axis=1)[:, 0]
    slowest = np.take_along_axis(into, hours[into].argmax(axis=1)[:, None], axis=1)
    stand_in = np.where(into == NONE, slowest, into)[:, None]
    return np.where((covering == NONE) & (colours[:, None] != colours), stand_in, covering)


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


def _machine_calendar(
    plant: PlantTables, machines: tuple[str, ...], index: dict[str, int]
) -> tuple[Bools, Bools, Bools, Bools]:
    shape = len(machines), plant.settings.days
    down, pinned = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=bool)
    may_change = np.tile([day.weekday() in plant.settings.changeover_weekdays for day in plant.dates], (shape[0], 1))
    pin_allows = np.ones((*shape, len(index)), dtype=bool)
    for rule in plant.calendar:
        days, on = _days(plant, rule.first, rule.last), list(map(machines.index, plant.machines_named(rule.machine)))
        if rule.rule == "pin":
            pinned[on, days] = True
            pin_allows[on, days] &= np.arange(len(index)) == index[rule.article]
        elif rule.rule in ("down", "no_changeover"):
            may_change[on, days] = False
            down[on, days] |= rule.rule == "down"
    return down, may_change, pinned, pin_allows


def _barred(plant: PlantTables, machines: tuple[str, ...], index: dict[str, int]) -> Bools:
    barred = np.zeros((len(machines), plant.settings.days, len(index)), dtype=bool)
    for rule in plant.calendar:
        if rule.rule == "bar":
            on = list(map(machines.index, plant.machines_named(rule.machine)))
            barred[on, _days(plant, rule.first, rule.last), index[rule.article]] = True
    return barred


def _packs(plant: PlantTables, machines: tuple[str, ...], pull: Floats, good: Floats) -> Floats:
    rules = [rule for rule in plant.calendar if rule.rule in ("hours_down", "efficiency")]
    if not rules:
        return np.broadcast_to(good[:, :, None], (*good.shape, plant.settings.days))
    hours, share = np.zeros((len(machines), plant.settings.days)), np.ones((len(machines), plant.settings.days))
    for rule in rules:
        days, on = _days(plant, rule.first, rule.last), list(map(machines.index, plant.machines_named(rule.machine)))
        if rule.rule == "hours_down":
            hours[on, days] += rule.hours or 0.0
        else:
            share[on, days] = np.minimum(share[on, days], rule.share or 0.0)
    whole_day = np.minimum(good[:, :, None], pull[:, :, None] * share[:, None])
    return np.asarray(whole_day * (1 - hours.clip(max=24)[:, None] / 24))


def _furnace_calendar(
    plant: PlantTables, machines: tuple[str, ...], furnace_of: Ints, colours: tuple[str, ...]
) -> tuple[Floats, Bools]:
    furnaces = plant.all_furnaces
    capacity = np.full((len(furnaces), plant.settings.days), np.inf)
    colour_allows = np.ones((*capacity.shape, len(colours)), dtype=bool)
    for rule in plant.calendar:
        if rule.rule in ("furnace", "colour"):
            days, named = _days(plant, rule.first, rule.last), plant.machines_named(rule.machine)
            on = sorted({furnace_of[machines.index(name)] for name in named}) if len(furnaces) > 1 else [0]
            if rule.rule == "furnace":
                capacity[on, days] = np.minimum(capacity[on, days], rule.tonnes or 0.0)
            else:
                colour_allows[on, days] &= np.array(colours) == rule.colour
    nominal = np.array([[furnace.capacity_t_per_day] for furnace in furnaces])
    return np.where(np.isinf(capacity), nominal, capacity), colour_allows


def _moulds_away(plant: PlantTables, index: dict[str, int]) -> Ints:
    away = np.zeros((len(index), plant.settings.days), dtype=np.int64)
    for rule in plant.calendar:
        if rule.rule == "mould_away":
            away[index[rule.article], _days(plant, rule.first, rule.last)] += 1
    return away


def _colours(plant: PlantTables) -> tuple[str, ...]:
    """The articles' colours in their order, and then any other that a furnace opens with."""
    opening = (furnace.colour for furnace in plant.furnaces if furnace.colour)
    own = tuple(dict.fromkeys(article.colour for article in plant.articles))
    return own if own == ("",) else tuple(dict.fromkeys((*own, *opening)))


def _opening_colours(plant: PlantTables, colours: tuple[str, ...], feeds: Bools, mounted: Ints, stands: Bools) -> Ints:
    """A furnace that states no colour has that of its machines, and of a working one if it has any."""
    found = []
    for furnace, fed in zip(plant.all_furnaces, feeds, strict=True):
        stated = [colours.index(furnace.colour)] if furnace.colour and furnace.colour in colours else []
        found.append([*stated, *mounted[fed & ~stands], *mounted[fed], 0][0])
    return _ints(found, 0)


def _colour_changes(plant: PlantTables, colours: tuple[str, ...]) -> tuple[Ints, Floats]:
    """Named colours beat a named furnace, as articles beat a machine. Among equals, the longer change applies."""

    def rank(rule: ColourChangeRule) -> tuple[float, ...]:
        return (rule.from_colour != ANY) + (rule.to_colour != ANY), rule.furnace != ANY, rule.days, rule.extra_cost

    def matching(name: str, names: Iterable[str]) -> list[int]:
        return [k for k, each in enumerate(names) if name in (ANY, each)]

    furnaces = [furnace.name for furnace in plant.all_furnaces]
    days, cost = np.zeros((2, len(furnaces), len(colours), len(colours)))
    for rule in sorted(plant.colour_changes, key=rank):
        old, new = matching(rule.from_colour, colours), matching(rule.to_colour, colours)
        cells = np.ix_(matching(rule.furnace, furnaces), old, new)
        days[cells], cost[cells] = rule.days, rule.extra_cost
    differs = ~np.eye(len(colours), dtype=bool)
    return (days * differs).astype(np.int64), cost * differs


def _published_idle(plant: PlantTables, machines: tuple[str, ...]) -> Bools:
    if plant.commitment is None or not (plan := plant.commitment.plan).idle:
        return np.zeros((len(machines), plant.settings.days), dtype=bool)
    return np.array([[plan.idle_on(machine, day) for day in plant.dates] for machine in machines])


def _commitment(plant: PlantTables, machines: tuple[str, ...], index: dict[str, int]) -> tuple[Ints, Bools]:
    published = np.full((len(machines), plant.settings.days), NONE, dtype=np.int64)
    if plant.commitment is None:
        return published, published != NONE
    plan = plant.commitment.plan
    for m, machine in enumerate(machines):
        published[m] = [index.get(plan.article_on(machine, day) or "", NONE) for day in plant.dates]
    return published, (published != NONE) & (np.arange(plant.settings.days) < plant.commitment.frozen_days)
