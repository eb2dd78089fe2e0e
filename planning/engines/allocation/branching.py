"""A site's allocation bound: the least bound of some outlines that together hold every calendar of colours."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Generator, Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

from planning.engines.allocation.ascent import ROUNDS, Allocation
from planning.engines.allocation.outlines import Outlines, any_calendar, can_split, relaxation, split
from planning.engines.allocation.stops import with_full_output
from planning.engines.kernel_data import KernelData
from planning.engines.site_data import Colours, Site

BRANCH_ROUND = 40, 0.0, 0.6
"""The steps that new outlines get from their parent's prices, and where in the schedule of paces they begin and end."""

MEMORY_BYTES = 100e6


def site_bounds(data: KernelData, site: Site, colours: Colours, cutoff: Callable[[], float]) -> Iterator[float]:
    """Yield a lower bound after each step. The outlines with the least bound are split, or else priced more finely."""
    data = with_full_output(data, site)
    allocation, order = Allocation(data, site), count()
    waiting = [(-math.inf, next(order), 0, any_calendar(colours), allocation.prices.astype(np.float32))]

    def price(
        outlines: Outlines, prices: NDArray[np.float32], known: float, others: float, schedule: tuple[int, float, float]
    ) -> Generator[float, None, float]:
        if (relaxed := relaxation(data, site, colours, outlines)) is None:
            return math.inf
        allocation.turn_to(relaxed, prices)
        for bound in allocation.bounds(*schedule):
            known = max(known, bound)
            yield min(known, others)
            if known >= cutoff():
                break
        return known

    while waiting and waiting[0][0] < cutoff():
        known, _, rounds, outlines, prices = heapq.heappop(waiting)
        splits = rounds > 0 and can_split(outlines) and len(waiting) * prices.nbytes < MEMORY_BYTES
        if not splits and rounds == len(ROUNDS):
            return
        for part in split(colours, outlines) if splits else [outlines]:
            others = known if splits else waiting[0][0] if waiting else math.inf
            bound = yield from price(part, prices, known, others, BRANCH_ROUND if splits else ROUNDS[rounds])
            entry = bound, next(order), 1 if splits else rounds + 1, part, allocation.prices.astype(np.float32)
            heapq.heappush(waiting, entry)
    yield waiting[0][0] if waiting else math.inf
