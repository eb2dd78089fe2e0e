"""One furnace of a site as a smaller site, while the other furnaces keep to a plan.

Their output is part of each article's stock, and the moulds and changeovers that they take are gone. The articles that
this furnace will not make are lumped into one that only fills the warehouse.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from planning.arrays import Ints
from planning.engines.incumbent import Incumbent, coded_grid, plan_from
from planning.engines.kernel_data import KernelData
from planning.engines.site_data import Colours, Site
from planning.evaluate import Evaluation

_BY_RATE, _BY_PAIR = ("pull", "good", "barred", "replan"), ("lost", "switch_cost")
_BY_ARTICLE = "min_run", "mould_sets", "holding", "shortage_price", "safety_stock"
_SITE_BY_MACHINE = "up", "may_work", "idle_day", "days_idle", "loss_left", "run_age", "capped"
_SITE_BY_ARTICLE = "repair_days", "firm_line", "firm_price", "max_run"


class FurnacePart(Incumbent):
    """The furnace's data, and its best plan. Grids, articles and colours are numbered as in the part.

    The evaluator still judges the whole plan, and each better one is passed on to the site's incumbent. The furnace
    may have, at any time, the colours that it has in `base` and those that no furnace has.

    Attributes:
        start: The furnace's machines in `base`.
    """

    def __init__(
        self, data: KernelData, site: Site, colours: Colours, whole: Incumbent, base: Evaluation, f: int, room: Ints
    ) -> None:
        """`room[t]` is how many changeovers the furnace may make."""
        super().__init__(whole.plant, whole.clock)
        production = base.production
        self.whole, self.furnace, self.machines = whole, f, np.flatnonzero(site.furnace_of == f)
        melted = np.column_stack([colours.opening, production.campaigns.colour])
        own = np.union1d(melted[f], np.setdiff1d(site.colour_of, melted))
        made = data.can_make[self.machines].any(axis=0) & np.isin(site.colour_of, own)
        made[production.before[self.machines]] = made[production.grid[self.machines]] = True
        self.articles = np.flatnonzero(made)
        self.colour_numbers = np.union1d(own, site.colour_of[made])
        self.base_grid = coded_grid(whole.plant, base.plan)
        self.start = self._narrowed(self.base_grid)
        self.data = _part_data(data, site, base, self.machines, self.articles)
        self.site = _part_site(site, base, self.machines, self.articles, self.colour_numbers)._replace(changeovers=room)
        self.colours = _part_colours(colours, f, self.colour_numbers, own)

    @property
    def calendar(self) -> Ints | None:
        whole = super().calendar
        return None if whole is None else np.searchsorted(self.colour_numbers, whole[[self.furnace]])

    def offer(self, grid: Ints) -> None:
        before = self.total
        self._consider(plan_from(self.plant, self.widened(grid, self.base_grid)), grid.copy())
        if self.total < before and self.whole.grid is not None:
            self.whole.offer(self.widened(grid, self.whole.grid))

    def _narrowed(self, whole: Ints) -> Ints:
        own = whole[self.machines]
        return np.asarray(np.searchsorted(self.articles, own) + (own == len(self.plant.articles)))

    def widened(self, grid: Ints, others: Ints) -> Ints:
        """The site's grid `others`, with this furnace's machines as in `grid`."""
        whole = others.copy()
        whole[self.machines] = np.append(self.articles, [len(self.plant.articles)] * 2)[grid]
        return whole


def _taken(array: np.ndarray, *indices: Ints, lump: tuple[int, ...] = ()) -> np.ndarray:
    """The entries at those indices of its first axes. The axes in `lump` get one more, for the other articles."""
    padding = [(0, int(axis in lump)) for axis in range(array.ndim)]
    return np.ascontiguousarray(np.pad(array[np.ix_(*indices)], padding))


def _part_data(data: KernelData, site: Site, base: Evaluation, machines: Ints, articles: Ints) -> KernelData:
    """Its `fixed_cost` is still the whole site's."""
    production, own = base.production, np.zeros_like(data.unserved)
    np.add.at(own, (production.grid[machines], np.arange(data.days)), production.output[machines])
    unserved = _taken(production.net_stock - own.cumsum(axis=1), articles, lump=(0,))
    unserved[-1] = np.delete(production.stock, articles, axis=0).sum(axis=0)
    can_make = _taken(data.can_make, machines, articles, lump=(1,))
    options = np.argsort(~can_make, axis=1, kind="stable")
    by_machine = {name: getattr(data, name)[machines] for name in ("worked", "carried", "may_change")}
    by_rate = {name: _taken(getattr(data, name), machines, articles, lump=(1,)) for name in _BY_RATE}
    by_pair = {name: _taken(getattr(data, name), machines, articles, articles, lump=(1, 2)) for name in _BY_PAIR}
    by_article = {name: _taken(getattr(data, name), articles, lump=(0,)) for name in _BY_ARTICLE}
    own_fields: dict[str, Any] = by_machine | by_rate | by_pair | by_article
    return data._replace(
        mounted=np.searchsorted(articles, data.mounted[machines]),
        options=options,
        option_count=can_make.sum(axis=1, dtype=np.int64),
        option_of=np.argsort(options, axis=1),
        can_make=can_make,
        furnace=site.capacity[site.furnace_of[machines[0]]].copy(),
        unserved=unserved,
        **own_fields,
    )


def _part_site(site: Site, base: Evaluation, machines: Ints, articles: Ints, colour_numbers: Ints) -> Site:
    production, moulds, f = base.production, site.moulds.copy(), site.furnace_of[machines[:1]]
    for m in np.delete(np.arange(len(site.up)), machines):
        moulds[production.grid[m], np.arange(moulds.shape[1])] -= 1
        for t in np.flatnonzero(production.changeovers[m]):
            moulds[production.before[m, t], t : t + site.repair_days[production.before[m, t]]] -= 1
    by_machine: dict[str, Any] = {name: getattr(site, name)[machines] for name in _SITE_BY_MACHINE}
    by_article: dict[str, Any] = {name: _taken(getattr(site, name), articles, lump=(0,)) for name in _SITE_BY_ARTICLE}
    return site._replace(
        furnace_of=np.zeros(len(machines), np.int64),
        capacity=site.capacity[f],
        floor=site.floor[f],
        packs=_taken(site.packs, machines, articles, lump=(1,)),
        departure=np.ascontiguousarray(site.departure[:, machines]),
        loss=_taken(site.loss, machines, articles, articles, lump=(1, 2)),
        moulds=_taken(moulds, articles, lump=(0,)),
        colour_of=_taken(np.searchsorted(colour_numbers, site.colour_of), articles, lump=(0,)),
        **(by_machine | by_article),
    )


def _part_colours(colours: Colours, f: int, numbers: Ints, own: Ints) -> Colours:
    cells = np.array([f]), numbers, numbers
    return colours._replace(
        opening=np.searchsorted(numbers, colours.opening[[f]]),
        age=colours.age[[f]],
        change_days=_taken(colours.change_days, *cells) * np.isin(numbers, own),
        change_cost=_taken(colours.change_cost, *cells),
        allows=np.ascontiguousarray(colours.allows[[f]][:, :, numbers]),
    )
