"""What each machine does on each day, in one form for the days of a plan and for the days gone by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from planning.arrays import TOLERANCE_T
from planning.evaluate import Changeover, Evaluation, evaluate
from planning.plan import Plan
from planning.plant import Machine
from planning.rules.production import Production
from planning.running.carry import Carried


@dataclass(frozen=True)
class ScheduledDay:
    """One machine's day. Amounts are good tonnes.

    Attributes:
        article: The article that is on it, even if it stands.
        colour: The colour that its furnace has or is changing to. It is empty in a plant of one colour.
        changing: Whether its furnace is changing colour, so that it packs nothing.
        changeover: The changeover that the day opens with.
        lost_t: What it does not pack because of that changeover, an earlier one that goes on, or the colour change.
        stopped_t: What it does not pack because it is down, for all or part of the day, or at a poor efficiency.
        tentative: Whether the day lies in a plan's look-ahead.
    """

    date: date
    machine: str
    article: str
    furnace: str
    colour: str
    state: Literal["working", "down", "idle"]
    changing: bool
    changeover: Changeover | None
    good_t: float
    lost_t: float
    stopped_t: float
    tentative: bool = False

    @property
    def is_reduced(self) -> bool:
        """Whether it works and packs less than its rate, for more than the changeover that the day opens with."""
        lost = self.stopped_t + (0 if self.changeover or self.changing else self.lost_t)
        return self.state == "working" and lost > TOLERANCE_T


def machine_days(evaluation: Evaluation) -> list[ScheduledDay]:
    """The days of a priced plan, by date and then in the order of the plant's machines."""
    plant, production, data = evaluation.plant, evaluation.production, evaluation.plant.arrays
    changeovers = {(each.date, each.machine): each for each in evaluation.changeovers}
    found = []
    for t, m in np.ndindex(len(plant.dates), len(data.machines)):
        day, i, f, works = plant.dates[t], production.grid[m, t], data.furnace_of[m], production.working[m, t]
        good, rate, packs = float(evaluation.output[m, t]), float(data.good[m, i]), float(data.packs[m, i, t])
        changing = bool(production.campaigns.changing[f, t])
        found.append(
            ScheduledDay(
                date=day,
                machine=data.machines[m],
                article=data.articles[i],
                furnace=data.furnaces[f],
                colour=data.colours[production.campaigns.colour[f, t]],
                state="working" if works else "down" if data.down[m, t] else "idle",
                changing=changing,
                changeover=changeovers.get((day, data.machines[m])),
                good_t=good,
                lost_t=packs - good if works else 0.0,
                stopped_t=0.0 if changing or production.idle[m, t] else max(rate - packs, 0.0) if works else rate,
                tentative=t >= evaluation.given.settings.days,
            )
        )
    return found


def days_gone(carried: Carried) -> list[ScheduledDay]:
    """The days that `carry` went through, as the published plans had them with the stops that were recorded.

    Where reported output shows that a changeover was not made, or that another was, the changeovers are the real ones.
    """
    return [day for production, closing in carried.periods for day in _period(production, closing)]


def _period(production: Production, closing: Sequence[Machine]) -> list[ScheduledDay]:
    plant, mounted = production.plant, {each.name: each.article for each in closing}
    plan = Plan.from_grid(plant, production.grid, production.idle)
    days = machine_days(evaluate(plant, plan))
    if all(row[-1] == mounted[name] for name, row in zip(plan.machines, plan.articles, strict=True)):
        return days
    # A day on which a report departs from the plan is a period of its own.
    real = machine_days(evaluate(plant, replace(plan, articles=tuple((mounted[name],) for name in plan.machines))))
    return [replace(day, changeover=was.changeover, lost_t=was.lost_t) for day, was in zip(days, real, strict=True)]
