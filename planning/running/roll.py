"""Rolling a plant forward: its stock and machines on a later day, on the assumption that the published plans were run.

The stored plant is never changed. Each day's figures are worked out afresh from it and from its `Past`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from planning.demand import forecasts_in, orders_in
from planning.forecast import forecast_of
from planning.plant import ANY, CalendarRule, Commitment, Demand, Plant
from planning.running.books import Standing, standings
from planning.running.carry import Carried, carry, furnaces_in_state
from planning.running.floor import follow
from planning.running.forecasts import forecasts_from
from planning.running.past import DAY, Past, Published, plan_of_record
from planning.stretches import stretches


def roll(plant: Plant, past: Past, today: date) -> Plant:
    """The plant as of the opening of `today`, with a horizon as long as before.

    An article's stock is moved only by what came and left since its own latest count, so nothing is counted twice.
    """
    names = {ANY, *(each.name for each in plant.machines), *(each.name for each in plant.furnaces)}
    calendar, state = past.stops + plant.calendar, carried(plant, past, today)
    orders = orders_in(past.shipped + plant.demand)

    can_make = {(rate.machine, rate.article) for rate in plant.rates}
    projected = {machine.name: machine for machine in state.machines if (machine.name, machine.article) in can_make}
    with_past_orders = replace(plant.with_settings(start_date=today), demand=(*orders, *forecasts_in(plant.demand)))
    rolled = replace(
        plant.with_settings(start_date=today),
        machines=tuple(replace(projected.get(each.name, each), furnace=each.furnace) for each in plant.machines),
        furnaces=furnaces_in_state(plant, state.furnaces),
        demand=(*(order for order in orders if order.date >= today), *forecasts_from(plant, past, today)),
        # The orders that have just been dropped are often most of what there is to estimate from.
        forecast=forecast_of(with_past_orders) if plant.settings.lookahead_days else None,
        # Yesterday's rows stay, so that the alerts can tell when a machine restarts today and changes the pull.
        calendar=tuple(rule for rule in calendar if rule.last >= today - DAY and rule.machine in names),
    )
    rows = *_in_the_shop(rolled, state, _repair_days(plant)), *_waits(rolled, state, past.published)
    return _with_standings(replace(rolled, calendar=rolled.calendar + rows), standings(plant, past, state.made, today))


def carried(plant: Plant, past: Past, today: date) -> Carried:
    """What the machines have done up to `today`, from far enough back for every count and every mould repair."""
    since = min([today - max([1, *_repair_days(plant).values()]) * DAY, *(count.on for count in past.counts.values())])
    return carry(past, past.stops + plant.calendar, past.produced + plant.produced, since, today)


def committed(plant: Plant, published: Sequence[Published], today: date) -> Plant:
    """The plant with a `Commitment` to the published plans. Frozen days count from `today`, not from its start."""
    start = plant.settings.start_date
    end = max((each.plan.last + DAY for each in published), default=start)
    plan = plan_of_record(published, plant.machines, start, end)
    covered = [t for t, articles in enumerate(zip(*plan.articles, strict=True)) if any(articles)]
    if not covered:
        return plant
    frozen = max(plant.settings.frozen_days - max((start - today).days, 0), 0)
    return replace(plant, commitment=Commitment(plan.until(start + covered[-1] * DAY), frozen))


def _with_standings(plant: Plant, found: dict[str, Standing]) -> Plant:
    """The plant with that stock and those late orders at its opening."""
    eve = plant.settings.start_date - DAY
    return replace(
        plant,
        articles=tuple(
            replace(each, stock_t=found[each.name].stock_t, backlog_t=found[each.name].backlog_t)
            for each in plant.articles
        ),
        firm_backlog=tuple(Demand(eve, name, each.firm_t, "firm") for name, each in found.items() if each.firm_t),
        overdue=tuple(row for each in found.values() for row in orders_in(each.late)),
    )


def _repair_days(plant: Plant) -> dict[str, int]:
    """The days in the shop, for each article whose mould sets are limited."""
    usual = plant.settings.mould_repair_days
    limited = (each for each in plant.articles if each.mould_sets is not None)
    return {each.name: usual if each.mould_repair_days is None else each.mould_repair_days for each in limited}


def _in_the_shop(plant: Plant, state: Carried, repair_days: dict[str, int]) -> Iterator[CalendarRule]:
    """A row for each mould set that is still being repaired.

    No more sets are in the shop than are off the machines. A report may have shown that a changeover was never made.
    """
    spare = Counter({each.name: each.mould_sets or 0 for each in plant.articles})
    spare.subtract(each.article for each in plant.machines)
    for day, article in reversed(state.unmounted):
        last = day + (repair_days.get(article, 0) - 1) * DAY
        if last >= plant.settings.start_date and spare[article] > 0:
            spare[article] -= 1
            yield CalendarRule(day, last, ANY, "mould_away", article)


def _waits(plant: Plant, state: Carried, published: Sequence[Published]) -> Iterator[CalendarRule]:
    """Stops for each machine that missed the start of a colour change, and can do nothing until that ends."""
    today = plant.settings.start_date
    names = {each.name for each in plant.machines}
    yield from (
        CalendarRule(day, day, name, "down") for day, name in state.waited if day == today - DAY and name in names
    )
    if days := max((each.changing_days for each in plant.furnaces), default=0):
        ahead = plant.with_settings(days=days)
        floor = follow(ahead, plan_of_record(published, plant.machines, today, today + days * DAY))
        waiting = floor.waiting & (floor.production.campaigns.age[ahead.arrays.furnace_of, :-1] < 0)
        for machine, row in zip(plant.machines, waiting, strict=True):
            for first, end in stretches(row):
                yield CalendarRule(today + first * DAY, today + (end - 1) * DAY, machine.name, "down")
