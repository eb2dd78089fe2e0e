"""Whether one plant can make or hold less than another.

The costs have no revenue in them, so a plant that makes less glass can look cheaper. A reply has to know when.
"""

from __future__ import annotations

from planning.arrays import TOLERANCE_T, Arrays
from planning.plant import Plant


def takes_capacity(before: Plant, after: Plant) -> bool:
    """Whether `after` has a stop, a lower rate, or less of something that output needs, than `before`.

    That is hours down or a poorer efficiency, a slower changeover or colour change, a mould set that is away, less
    furnace, or less storage that blocked stock leaves free. Both plants must have the same days.
    """
    old, new = before.arrays, after.arrays
    stops = dict(zip(new.machines, new.down, strict=True))
    rates = {(rate.machine, rate.article): rate.good_t_per_day for rate in after.rates}
    same_names = (old.machines, old.articles) == (new.machines, new.articles)
    return bool(
        any(name not in stops or (stops[name] & ~down).any() for name, down in zip(old.machines, old.down, strict=True))
        or any(
            rates.get((rate.machine, rate.article), 0) < rate.good_t_per_day - TOLERANCE_T
            for rate in before.rates
            if rate.article in new.article_index
        )
        or (same_names and ((new.loss > old.loss).any() or (new.packs < old.packs - TOLERANCE_T).any()))
        or (same_names and ((new.moulds_away > old.moulds_away).any() or (new.repair_days > old.repair_days).any()))
        or _slower_colour_changes(old, new)
        or _less_furnace(before, after)
        or new.room < old.room
    )


def has_smaller_furnace(before: Plant, after: Plant) -> bool:
    """Whether a furnace that both plants have has a lower nominal capacity in `after`."""
    nominal = {each.name: each.capacity_t_per_day for each in before.all_furnaces}
    return any(each.capacity_t_per_day < nominal.get(each.name, 0) for each in after.all_furnaces)


def _less_furnace(before: Plant, after: Plant) -> bool:
    old, new = before.arrays, after.arrays
    if old.furnaces != new.furnaces:
        return bool((new.capacity.sum(axis=0) < old.capacity.sum(axis=0)).any())
    return bool((new.capacity < old.capacity).any()) or has_smaller_furnace(before, after)


def _slower_colour_changes(old: Arrays, new: Arrays) -> bool:
    """Whether a colour change that was allowed takes longer, or is now forbidden."""
    if (old.furnaces, old.colours) != (new.furnaces, new.colours):
        return False
    return bool(((old.change_days > 0) & ((new.change_days > old.change_days) | (new.change_days == 0))).any())
