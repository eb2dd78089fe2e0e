"""Whether one plant can make or hold less than another.

The costs have no revenue in them, so a plant that makes less glass can look cheaper. A reply has to know when.
"""

from __future__ import annotations

from planning.arrays import TOLERANCE_T
from planning.plant import Plant


def takes_capacity(before: Plant, after: Plant) -> bool:
    """Whether `after` has a stop, a lower rate, a slower changeover, or less furnace or storage than `before`.

    Both plants must have the same days.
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
        or (same_names and (new.loss > old.loss).any())
        or (new.furnace < old.furnace).any()
        or after.settings.furnace_t_per_day < before.settings.furnace_t_per_day
        or after.settings.storage_t < before.settings.storage_t
    )
