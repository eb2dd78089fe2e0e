"""What the machines really do if a plan is left to run although the data have changed, as after a breakdown.

The floor follows the plan wherever it can. A changeover waits while its machine is down or still losing time to the
last one, or while the furnace is in the later days of a colour change. A machine that is left with an article of
another colour than its furnace's waits too, and makes nothing until it can change over.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from planning.arrays import NONE, Bools, Ints
from planning.changes import STOP_RULES
from planning.plan import Plan, joined
from planning.plant import CalendarRule, Plant
from planning.rules.production import Production, produce


@dataclass(frozen=True, eq=False)
class Floor:
    """A plan as it runs.

    Attributes:
        production: Its days. A machine that waits is idle in them.
        waiting: [m, t]: the days on which a machine waits, outside any idle stretch.
        days_idle: [m]: the length of the idle stretch that each machine is in at the close.
    """

    production: Production
    waiting: Bools
    days_idle: Ints


def followed(plant: Plant, plan: Plan | None) -> Plan:
    """What the machines will do over the horizon if `plan` is left to run."""
    production = follow(plant, plan).production
    return Plan.from_grid(plant, production.grid, production.idle)


def mended(plant: Plant, plan: Plan) -> Plan:
    """Like `followed`, but what has been put off also waits until the plant's rules allow it. A search starts here.

    Those are the closed days, the daily limit, the minimum runs and the minimum idle stretch. Others may be broken.
    """
    production = follow(plant, plan, patient=True).production
    return Plan.from_grid(plant, production.grid, production.idle)


def follow(plant: Plant, plan: Plan | None, *, patient: bool = False) -> Floor:
    """Run `plan` over the horizon. Where it says nothing, a machine keeps its article and, if idle, stays idle."""
    data, settings = plant.arrays, plant.settings
    plan = joined(plant.dates[0], data.machines, [plan] * len(plant.dates))
    covered, wanted, resting = np.array(plan.articles) != "", _wanted(plant, plan), plan.idle_grid(plant)
    guess = plan.fitted(plant)
    grid, idle = guess.grid(plant), guess.idle_grid(plant)
    production, waiting = produce(plant, grid, idle), np.zeros_like(idle)
    before, days_running, days_idle = data.mounted, data.days_running, data.days_idle
    for t, down in enumerate(data.down.T):
        rests = np.where(covered[:, t], resting[:, t], (days_idle > 0) & data.can_idle) & ~down
        held = np.zeros_like(down)
        if patient:
            rests |= (days_idle > 0) & (days_idle < settings.min_idle_days) & data.can_idle & ~down
            held = (~data.may_change[:, t] | (days_running < data.min_run[before])) & (wanted[:, t] != before)
        day = partial(_day, production, t, before, wanted[:, t], ~down & ~rests)
        mounted, waits, ordinary = day(held)
        if patient and ordinary.sum() > settings.changeovers_per_day:
            mounted, waits, _ = day(held | (ordinary & (ordinary.cumsum() > settings.changeovers_per_day)))
        waiting[:, t] = waits & (days_idle == 0) & (not patient)
        days_idle = np.where(down, days_idle, (days_idle + 1) * ((rests | waits) & ~waiting[:, t]))
        before, days_running = mounted, np.where(mounted == before, days_running + 1, 1)
        if (grid[:, t] != mounted).any() or (idle[:, t] != (rests | waits)).any():
            grid[:, t], idle[:, t] = mounted, rests | waits
            if data.has_colours or data.has_long_changeovers:  # otherwise `_day` reads nothing that could change
                production = produce(plant, grid, idle)
    return Floor(produce(plant, grid, idle), waiting, days_idle)


def is_down(plant: Plant, machine: str, day: date) -> bool:
    """Whether the calendar has the machine down on `day`, which may lie outside the horizon."""
    stops = (rule for rule in plant.calendar if rule.rule == "down" and rule.first <= day <= rule.last)
    return any(machine in plant.machines_named(rule.machine) for rule in stops)


def stops_to_come(calendar: Iterable[CalendarRule], today: date) -> list[CalendarRule]:
    """The rows that cost a machine output today or later, by date."""
    stops = (rule for rule in calendar if rule.rule in STOP_RULES and rule.last >= today)
    return sorted(stops, key=lambda rule: (rule.first, rule.machine))


def _wanted(plant: Plant, plan: Plan) -> Ints:
    """[m, t]: the plan's article, or NONE where it has none that the machine can make."""
    data = plant.arrays
    wanted = np.array([[data.article_index.get(name, NONE) for name in row] for row in plan.articles])
    return np.where(np.take_along_axis(data.can_make, wanted, axis=1), wanted, NONE)


def _day(
    production: Production, t: int, mounted: Ints, wanted: Ints, free: Bools, held: Bools
) -> tuple[Ints, Bools, Bools]:
    """Each machine's article on day t, whether it must wait, and whether it makes an ordinary changeover.

    `free` marks the machines that are neither down nor idle, and `held` those that may not change over. `production`
    need only be right up to the day before.
    """
    data, campaigns = production.plant.arrays, production.campaigns
    asked = free & (wanted != NONE)
    able = asked & ~held & (production.loss_left[:, t] == 0) & (campaigns.age[data.furnace_of, t] >= 0)
    colour, wanted_colour = campaigns.before[:, t].copy(), data.colour_of[wanted]
    for f, fed in enumerate(data.feeds if len(data.colours) > 1 else ()):
        if colour[f] not in wanted_colour[asked & fed] and (able & fed).any():
            colour[f] = wanted_colour[able & fed].max()
    article = np.where(able & (wanted_colour == colour[data.furnace_of]), wanted, mounted)
    ordinary = (article != mounted) & (colour == campaigns.before[:, t])[data.furnace_of]
    return article, free & (data.colour_of[article] != colour[data.furnace_of]), ordinary
