"""What a plan holds besides its runs: colour campaigns, idle stretches, restarts, and firm orders that are late."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from planning.arrays import TOLERANCE_T
from planning.rules.firm_orders import late_firm
from planning.stretches import stretches

if TYPE_CHECKING:
    from planning.evaluate import Evaluation


@dataclass(frozen=True)
class Campaign:
    """The days on which a furnace has one colour, including those on which it changes to it."""

    furnace: str
    colour: str
    first: date
    last: date


@dataclass(frozen=True)
class IdleStretch:
    """Days on which a machine stands idle. Days on which it is down may lie between them.

    Attributes:
        machine: The machine's name.
        article: The article that stays on it.
        first: The first idle day in the plan.
        last: The last idle day.
        days: How many idle days the plan has in it.
        under_way: Whether it began before the plan.
        restart: The day on which the machine works again, or `None` if the plan ends first.
    """

    machine: str
    article: str
    first: date
    last: date
    days: int
    under_way: bool
    restart: date | None


@dataclass(frozen=True)
class Restart:
    """The day on which a machine works again after an idle stretch, and the article that it then makes."""

    date: date
    machine: str
    article: str


@dataclass(frozen=True)
class FirmLateness:
    """An article whose firm orders are late on some days.

    Attributes:
        article: The article's name.
        first: The first day that closes with some of them late.
        days: How many days do. They need not be consecutive.
        peak_t: The most tonnes that are late on a day.
        owed_t: The tonnes that are still late when the plan ends.
        cost: Its part of the `firm_orders` cost.
    """

    article: str
    first: date
    days: int
    peak_t: float
    owed_t: float
    cost: float


def campaigns(evaluation: Evaluation) -> tuple[Campaign, ...]:
    """Every campaign, by furnace and then by date. A plant whose articles have no colour has none."""
    data, dates, found = evaluation.plant.arrays, evaluation.plant.dates, []
    for furnace, colours in zip(data.furnaces, evaluation.production.campaigns.colour.tolist(), strict=True):
        for c, same in groupby(range(len(dates)), colours.__getitem__):
            days = list(same)
            found.append(Campaign(furnace, data.colours[c], dates[days[0]], dates[days[-1]]))
    return tuple(each for each in found if each.colour)


def idle_stretches(evaluation: Evaluation) -> tuple[IdleStretch, ...]:
    """Every idle stretch, by date."""
    production, plan, dates, found = evaluation.production, evaluation.plan, evaluation.plant.dates, []
    for m in np.flatnonzero(production.idle.any(axis=1)).tolist():
        for begin, end in stretches(~production.working[m]):
            if days := (begin + np.flatnonzero(production.idle[m, begin:end])).tolist():
                found.append(
                    IdleStretch(
                        machine=plan.machines[m],
                        article=plan.articles[m][days[0]],
                        first=dates[days[0]],
                        last=dates[days[-1]],
                        days=len(days),
                        under_way=bool(production.idle_age[m, begin]),
                        restart=dates[end] if end < len(dates) else None,
                    )
                )
    return tuple(sorted(found, key=lambda each: each.first))


def restarts(evaluation: Evaluation) -> tuple[Restart, ...]:
    """Every restart, by date. It may end a stretch that lay wholly before the plan."""
    production, plan, dates = evaluation.production, evaluation.plan, evaluation.plant.dates
    days = np.argwhere((production.working & (production.idle_age[:, :-1] > 0)).T).tolist()
    return tuple(Restart(dates[t], plan.machines[m], plan.articles[m][t]) for t, m in days)


def firm_lateness(evaluation: Evaluation) -> tuple[FirmLateness, ...]:
    """The articles whose firm orders are late, by date."""
    data = evaluation.plant.arrays
    if not data.firm_demand.any():
        return ()
    tonnes = late_firm(evaluation.production)
    late = tonnes > TOLERANCE_T
    found = (
        FirmLateness(
            article=data.articles[i],
            first=evaluation.plant.dates[late[i].argmax()],
            days=int(late[i].sum()),
            peak_t=float(tonnes[i].max()),
            owed_t=float(tonnes[i, -1] * late[i, -1]),
            cost=float(data.firm_late_cost[i] * tonnes[i].sum()),
        )
        for i in np.flatnonzero(late.any(axis=1))
    )
    return tuple(sorted(found, key=lambda each: each.first))
