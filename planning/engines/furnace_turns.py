"""One thread's search of a site with several furnaces: first the whole site, and then one furnace at a time.

Furnaces share little but the daily limit on changeovers. A beam over them all spends its width on combinations of
choices that have nothing to do with each other, so each furnace gets a better plan on its own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from planning.arrays import Ints
from planning.engines.furnace_part import FurnacePart
from planning.engines.incumbent import Incumbent, coded_grid
from planning.engines.kernel_data import KernelData
from planning.engines.search.site_anneal import SiteAnnealing
from planning.engines.site_data import Colours, Site
from planning.engines.site_rounds import SiteRounds
from planning.evaluate import Evaluation

FIRST_SHARE, LAST_SHARE = 0.3, 0.05  # of the budget, for the whole site
LAST_TEMPERATURE = 0.3

LEAST_MOVES_PER_SIZE = 400
"""With a smaller budget for the site's rates times days, choosing the colours needs it all, and no turns are taken."""


@dataclass
class SharedSite:
    """What the threads have in common.

    Attributes:
        claims: By thread, the furnace that it is planning and the changeovers that it may use on each day. The claims
            keep within the daily limit together, so two furnaces that were planned at once still fit.
    """

    data: KernelData
    site: Site
    colours: Colours
    incumbent: Incumbent
    claims: dict[int, tuple[int, Ints]] = field(default_factory=dict)


class FurnaceTurns:
    """`moves_left` is as in `Rounds`, and `share_left` tells how much of the budget is left, from 1 to 0."""

    def __init__(
        self,
        shared: SharedSite,
        seed: tuple[int, int],
        moves_left: Callable[[], float],
        share_left: Callable[[], float],
    ) -> None:
        self.shared, self.seed, self.moves_left, self.share_left = shared, seed, moves_left, share_left
        self.random = np.random.default_rng([abs(part) for part in seed])
        self.ends_at = 1 - FIRST_SHARE  # the share that is left when the present turn ends

    def run(self, first_grid: Ints) -> Iterator[int]:
        shared, (seed, thread) = self.shared, self.seed
        whole = shared.data, shared.site, shared.colours, shared.incumbent, self.seed, self._moves_left_for_whole
        rounds = SiteRounds(*whole).run(first_grid)
        yield from self._turn(rounds)
        if shared.incumbent.best is None or not self._has_time_for_turns():
            self.ends_at = 0.0
        else:
            furnaces = np.unique(shared.site.furnace_of).tolist()
            for turn in range(len(furnaces)):
                self.ends_at -= (1 - FIRST_SHARE - LAST_SHARE) / len(furnaces)
                f = furnaces[(turn + thread) % len(furnaces)]
                yield from self._plan_furnace(shared.incumbent.best, f, (seed, thread + 2 * (turn + 1)))
            self.ends_at, best = 0.0, coded_grid(shared.incumbent.plant, shared.incumbent.best.plan)
            yield from SiteAnnealing(*whole).cool(best, self.moves_left(), LAST_TEMPERATURE)
        yield from rounds

    def _has_time_for_turns(self) -> bool:
        size = self.shared.data.option_count.sum() * self.shared.data.days
        return bool(self.moves_left() > LEAST_MOVES_PER_SIZE * size * self.share_left())

    def _moves_left_for_whole(self) -> float:
        return self._moves_left_in_turn() if self._has_time_for_turns() else self.moves_left()

    def _moves_left_in_turn(self) -> float:
        left = self.share_left()
        return self.moves_left() * (1 - self.ends_at / left) if left > self.ends_at else 0.0

    def _turn(self, search: Iterator[int]) -> Iterator[int]:
        while self.share_left() > self.ends_at:
            yield next(search)

    def _plan_furnace(self, base: Evaluation, f: int, seed: tuple[int, int]) -> Iterator[int]:
        shared = self.shared
        part = FurnacePart(shared.data, shared.site, shared.colours, shared.incumbent, base, f, self.claim(base, f))
        priced = SiteAnnealing(part.data, part.site, part.colours, part, seed, self.moves_left).price(part.start)
        data = part.data._replace(fixed_cost=part.data.fixed_cost + base.total - priced)
        part.offer(part.start)
        rounds = SiteRounds(data, part.site, part.colours, part, seed, self._moves_left_in_turn)
        yield from self._turn(rounds.run(part.start))

    def claim(self, base: Evaluation, f: int) -> Ints:
        """The changeovers that the furnace has, and about half of those that no other has or has claimed."""
        shared, thread = self.shared, self.seed[1]
        taken = base.plant.arrays.feeds.astype(np.int64) @ base.production.ordinary_changeovers
        for other, (furnace, room) in list(shared.claims.items()):
            if other != thread and furnace != f:
                taken[furnace] = np.maximum(taken[furnace], room)
        spare = (shared.site.changeovers - taken.sum(axis=0)).clip(0)
        shared.claims[thread] = f, taken[f] + (spare + self.random.integers(2, size=len(spare))) // 2
        return shared.claims[thread][1]
