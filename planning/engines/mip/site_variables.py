"""The variables for idle days, colours and changeovers that last longer than a day, and the rows that define them.

`MipModel` says what each means. A plant that does without one of these gets none of its variables.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import permutations, product

import numpy as np

from planning.arrays import TOLERANCE_DAYS
from planning.rules.colours import change_lengths
from planning.rules.idling import NoIdling
from planning.rules.mip_model import Expression, MipModel

OrdinaryChangeover = Callable[[int, list[int], int, int], Expression]
"""Given m, some articles, j and t: 1 if machine m makes an ordinary changeover from one of them to j on day t."""


def define_idling(model: MipModel) -> None:
    """idle[m,t] = Σ_i rests[m,i,t], and pauses[m,t] ≥ idle[m,t] − idle on the last day before t that is not down"""
    for m in model.machines if model.data.can_idle or model.relaxed == NoIdling.name else ():
        before: Expression = int(model.data.days_idle[m] > 0)
        for t in np.flatnonzero(~model.data.down[m]).tolist():
            rests = {(m, i, t): model.variable("rests", m, i, t, most=1) for i in model.makes[m]}
            model.rests |= rests
            idle = model.idle[m, t] = model.variable("idle", m, t, most=1, whole=True)
            model.require("idle_with", (m, t), idle == model.sum(rests.values()))
            model.pauses[m, t] = model.variable("pauses", m, t, most=1)
            model.require("pause", (m, t), model.pauses[m, t] >= idle - before)
            before = idle


def define_colours(model: MipModel) -> None:
    """Each furnace is a flow: melts[f,c,t−1] − Σ_d turns[f,c,d,t] = melts[f,c,t] − Σ_d turns[f,d,c,t] ≥ 0"""
    data = model.data
    if not data.has_colours and data.colour_allows.all():
        return
    model.turn_days = change_lengths(model.plant).tolist()
    for f, t in product(model.furnaces, model.days):
        for c, d in permutations(model.colours, 2):
            model.turns[f, c, d, t] = model.variable("turns", f, c, d, t, most=1)
        for c in model.colours:
            melts = model.melts[f, c, t] = model.variable("melts", f, c, t, most=1, whole=True)
            stays = melts - model.begins(f, t, c)
            leaves = model.sum(model.turns[f, c, d, t] for d in model.colours if d != c)
            melted = model.melts[f, c, t - 1] if t else int(c == data.opening_colour[f])
            model.require("colour_flow", (f, c, t), stays + leaves == melted)
            model.require("colour_stays", (f, c, t), stays >= 0)


def define_waste(model: MipModel) -> None:
    """wasted[m,i,t] ≤ works[m,i,t]. In a colour, it is at most the change to it, and the rest at most its campaign."""
    for m, t in np.argwhere(~model.data.down).tolist() if model.data.has_colours else ():
        f = int(model.data.furnace_of[m])
        for c in model.colours:
            if not (cells := [(m, i, t) for i in model.makes_in(m, c)]):
                continue
            for cell in cells:
                model.wasted[cell] = model.variable("wasted", *cell, most=1)
                model.require("wastes_work", cell, model.wasted[cell] <= model.works(*cell))
            wasted, changing = model.sum(model.wasted[cell] for cell in cells), model.changing(f, t, c)
            packing = model.sum(model.works(*cell) for cell in cells) - wasted
            model.require("wastes", (m, c, t), wasted <= changing)
            model.require("packs", (m, c, t), packing + changing <= model.melts[f, c, t])


def carry_losses(model: MipModel, changeover: OrdinaryChangeover) -> dict[tuple[int, int, int], Expression]:
    """Define `unfinished`, and return the share of each day that an earlier changeover takes, by (m, i, t).

    What is left of a changeover is a flow through the states (article, days left), which each working day moves on.
    """
    data, lost_later = model.data, defaultdict(list)
    for m in model.machines if data.has_long_changeovers else ():
        long_ones: dict[tuple[int, float], list[int]] = defaultdict(list)
        for i, j in permutations(model.makes[m], 2):
            if (left := float(data.loss[m, i, j]) - 1) > TOLERANCE_DAYS:
                long_ones[j, left].append(i)
        states = {(int(data.mounted[m]), float(data.loss_left[m])): 1} if data.loss_left[m] > TOLERANCE_DAYS else {}
        for t in model.days:
            if states:
                model.unfinished[m, t] = model.sum(states.values())
            following = defaultdict(list)
            for (j, left), working, waiting in _split_by_work(model, m, t, states):
                lost_later[m, j, t].append(min(left, 1) * working)
                if left - 1 > TOLERANCE_DAYS:
                    following[j, left - 1].append(working)
                if waiting is not None:
                    following[j, left].append(waiting)
            for (j, left), olds in long_ones.items():
                following[j, left].append(changeover(m, olds, j, t))
            states = {state: model.sum(ways) for state, ways in following.items()}
    return {cell: model.sum(shares) for cell, shares in lost_later.items()}


def _split_by_work(
    model: MipModel, m: int, t: int, states: dict[tuple[int, float], Expression]
) -> list[tuple[tuple[int, float], Expression, Expression | None]]:
    """Each state, with its part in which the machine works that day, and its part in which it does not, if any."""
    if model.data.down[m, t]:
        return [(state, 0, holds) for state, holds in states.items()]
    if not model.idle or not states:
        return [(state, holds, None) for state, holds in states.items()]
    parts = []
    for number, (state, holds) in enumerate(states.items()):
        working, waiting = (model.variable(name, m, t, number, most=1) for name in ("settles", "waits"))
        model.require("settles_or_waits", (m, t, number), working + waiting == holds)
        parts.append((state, working, waiting))
    model.require("settles_working", (m, t), model.sum(part[1] for part in parts) + model.idle[m, t] <= 1)
    model.require("waits_idle", (m, t), model.sum(part[2] for part in parts) <= model.idle[m, t])
    return parts
