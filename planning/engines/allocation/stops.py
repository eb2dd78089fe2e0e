"""What a site adds to a machine's path: idle stretches, and the free changeovers of a colour change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Bools, Floats, Ints
from planning.engines.kernel_data import KernelData
from planning.engines.site_data import Site

# A way on is a changeover to option k, a free one (k plus the number of options), or one of these.
STOP, STAND, RESTART = -1, -2, -3


class SitePaths(NamedTuple):
    site: Site
    free_into: Bools  # [m, t, c], whether a change to that colour may begin
    stop_cost: Floats  # [m, t], of the shortest idle stretch from day t
    stop_end: Ints  # [m, t], the day after that stretch
    stopping: Floats  # [m, t, k], the cheapest way on that begins with it, with option k on the machine
    standing: Floats  # [m, t, k], the cheapest way on, after such a stretch
    after_standing: Ints  # [m, t, k], how that way begins
    restart_end: Ints  # [m, t, k], the best end of a run that goes on from day t without a changeover
    free_run: Floats  # [k], the cost of beginning with a free changeover on the day at hand


def empty_site_paths(data: KernelData, site: Site) -> SitePaths:
    (machines, days), options = site.up.shape, int(data.option_count.max())
    worked = site.up.cumsum(axis=1)
    end = np.array(
        [np.searchsorted(row, row - up + site.min_idle) + 1 for row, up in zip(worked, site.up, strict=True)]
    )
    end = end.clip(max=days)
    cost = [[site.restart_cost + site.idle_day[m, t : end[m, t]].sum() for t in range(days)] for m in range(machines)]
    by_day = machines, days + 1, options
    return SitePaths(
        site=site,
        free_into=np.zeros((machines, days, 1 + int(site.colour_of.max())), bool),
        stop_cost=np.array(cost),
        stop_end=end,
        stopping=np.full(by_day, np.inf),
        standing=np.zeros(by_day),
        after_standing=np.zeros(by_day, np.int64),
        restart_end=np.zeros(by_day, np.int64),
        free_run=np.zeros(options),
    )


def with_full_output(data: KernelData, site: Site) -> KernelData:
    """A relaxation in which no changeover loses more than its first day, and any other day packs at the good rate.

    The holding of the tonnes that this adds is refunded.
    """
    lost, keeping = np.minimum(data.lost, data.good[:, None]), data.holding * data.days
    opening = site.loss_left @ (data.good * keeping)[np.arange(len(data.mounted)), data.mounted]
    unpacked = ((data.good[:, :, None] - site.packs) * data.holding[:, None]).max(axis=1) * site.up
    refund = opening + unpacked.sum(axis=0) @ np.arange(data.days, 0, -1)
    switch_cost = data.switch_cost - (data.lost - lost) * keeping
    return data._replace(lost=lost, switch_cost=switch_cost, fixed_cost=float(data.fixed_cost - refund))
