"""Sets of colour calendars, for branching. An outline says which changes a furnace makes first, and roughly when.

Prices alone cannot charge for colours: they would let a furnace be flint for 60% of its machines' paths and green for
the rest, and pay for a fraction of one change. Under an outline, each of its changes is paid in full.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planning.arrays import Bools, Floats
from planning.engines.kernel_data import KernelData
from planning.engines.site_data import Colours, Site, while_working


class ChangeWindow(NamedTuple):
    """A change to `colour` that begins between two days, and takes `days`."""

    colour: int
    earliest: int
    latest: int
    days: int


class Outline(NamedTuple):
    changes: tuple[ChangeWindow, ...]
    is_open: bool  # whether more may follow


Outlines = tuple[Outline, ...]
"""One for each furnace."""


class Relaxation(NamedTuple):
    """A plant that is no dearer than any whose calendar fits some outlines."""

    data: KernelData
    free_into: Bools  # [f, t, c]
    changing: Bools  # [f, t], the days that are certainly those of a colour change
    highest_floor: Floats  # [f, t], the most that a tonne under the floor may be charged


def any_calendar(colours: Colours) -> Outlines:
    return tuple(Outline((), bool(allowed.any())) for allowed in colours.change_days)


def _last_colour(colours: Colours, f: int, changes: tuple[ChangeWindow, ...]) -> int:
    return changes[-1].colour if changes else int(colours.opening[f])


def _ready(colours: Colours, f: int, changes: tuple[ChangeWindow, ...]) -> int:
    """The first day on which a further change could begin."""
    ended = changes[-1].earliest + changes[-1].days if changes else -int(colours.age[f])
    return max(ended + colours.min_campaign, 0)


def _tightened(colours: Colours, f: int, changes: tuple[ChangeWindow, ...]) -> tuple[ChangeWindow, ...] | None:
    """The windows without the days that the minimum campaign rules out, or `None` if that leaves one empty."""
    found: list[ChangeWindow] = []
    for each in changes:
        found.append(each._replace(earliest=max(each.earliest, _ready(colours, f, tuple(found)))))
    for k in range(len(found) - 2, -1, -1):
        latest = found[k + 1].latest - colours.min_campaign - found[k].days
        found[k] = found[k]._replace(latest=min(found[k].latest, latest))
    return tuple(found) if all(each.earliest <= each.latest for each in found) else None


def can_split(outlines: Outlines) -> bool:
    return any(each.is_open or any(one.earliest < one.latest for one in each.changes) for each in outlines)


def split(colours: Colours, outlines: Outlines) -> Iterator[Outlines]:
    """Outlines that together hold the same calendars. It decides whether a change follows, or else halves a window."""
    if open_furnaces := [f for f, each in enumerate(outlines) if each.is_open]:
        f = min(open_furnaces, key=lambda f: len(outlines[f].changes))
        changes, last_day = outlines[f].changes, colours.allows.shape[1] - 1
        lengths = enumerate(colours.change_days[f, _last_colour(colours, f, changes)].tolist())
        more = (Outline((*changes, ChangeWindow(colour, 0, last_day, days)), True) for colour, days in lengths if days)
        parts = [Outline(changes, False), *more]
    else:
        widths = (
            (one.latest - one.earliest, f, k) for f, each in enumerate(outlines) for k, one in enumerate(each.changes)
        )
        width, f, k = max(widths)
        changes = outlines[f].changes
        middle = changes[k].earliest + width // 2
        halves = changes[k]._replace(latest=middle), changes[k]._replace(earliest=middle + 1)
        parts = [Outline((*changes[:k], half, *changes[k + 1 :]), False) for half in halves]
    for part in parts:
        if (tightened := _tightened(colours, f, part.changes)) is not None:
            yield (*outlines[:f], part._replace(changes=tightened), *outlines[f + 1 :])


def relaxation(data: KernelData, site: Site, colours: Colours, outlines: Outlines) -> Relaxation | None:
    """The plant in which each furnace may have any colour that it could have that day. `None` if some day has none.

    On a day that may or may not be one of a colour change, the machines pack as usual. Each such day that a change must
    have is charged what it costs at the least, less the holding of what is packed. For the least pull to count there,
    the floor's own price is capped at that holding.
    """
    possible, free_into = np.zeros((2, *colours.allows.shape), bool)
    certain, maybe = np.zeros((2, *site.floor.shape), bool)
    days, cost = np.arange(data.days), 0.0
    keeping = (data.good * data.holding / data.pull.clip(1e-9)).max() * (data.days - days)  # for each tonne pulled
    least_pull = np.where(data.can_make, data.pull, np.inf).min(axis=1)[:, None] * (site.idle_day == np.inf)
    for f, (changes, is_open) in enumerate(outlines):
        colour, since, certain[f] = int(colours.opening[f]), 0, days < -colours.age[f]
        least = np.maximum(site.floor[f], least_pull[site.furnace_of == f].sum(axis=0))
        for each in changes:
            possible[f, since : each.latest, colour] = free_into[f, each.earliest : each.latest + 1, each.colour] = True
            window = (days >= each.earliest) & (days < each.latest + each.days)
            sure = (days >= each.latest) & (days < each.earliest + each.days)
            unsure_days = min(each.days, data.days - each.latest) - sure.sum()
            cost += colours.change_cost[f, colour, each.colour]
            cost += unsure_days * ((site.melt_cost - keeping).clip(0) * least)[window].min()
            certain[f], maybe[f], colour, since = certain[f] | sure, maybe[f] | window, each.colour, each.earliest
        possible[f, since:, colour] = True
        if is_open:
            ready, targets = _ready(colours, f, changes), colours.change_days[f].any(axis=0)
            possible[f, ready:, targets] = free_into[f, ready:, targets] = maybe[f, ready:] = True
    if not (possible := possible & colours.allows).any(axis=2).all():
        return None
    maybe &= ~certain
    cost -= ((keeping - site.melt_cost).clip(0) * site.capacity * maybe).sum()
    relaxed = while_working(data, site, possible, certain)._replace(fixed_cost=float(data.fixed_cost + cost))
    highest = np.where(maybe, np.minimum(keeping, site.melt_cost), site.melt_cost) * (site.floor > 0)
    return Relaxation(relaxed, free_into, certain, highest)
