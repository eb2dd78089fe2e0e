"""Random changes to the prices, so that each sweep finds another plan.

At the market's own prices, a line loses nothing by putting work off or by overproducing, since the later days seem to
have room for any amount. They do not, so a sweep does better if it takes them to be dearer. By how much depends on the
plant, and is found by trying.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.beam.prices import CHANGEOVER, MACHINE_DAY, PULL, price_rows
from planning.engines.kernel_data import KernelData


class Bias(NamedTuple):
    """Amounts are in units of `KernelData.cost_scale`."""

    changeover: float  # added to every changeover
    early_changeover: float  # added to a changeover a month or more before the end, and less to later ones
    machine_day: float  # added to every machine-day
    urgency: float  # the further cost of making glass a day sooner, as a share of the cost of holding it
    pull: float  # added for pulling a day's output more than an average article
    scarce_pull: float  # the share by which the furnace's own prices rise
    handover_timing: float  # the share that is kept of each handover price's ups and downs


STRONGEST = np.array(Bias(1.4, 1.0, 0.9, 1.4, 1.6, 2.0, 0.7))
STEP = 0.25  # of a nearby bias, as a share of the strongest
MACHINE_NOISE = 0.15  # in each machine's day price
MONTH = 31

MOST_REACH_DAYS = 6.0
"""A guide's run makes its article cheaper on that machine for up to about this many days before and after it."""


def random_bias(random: np.random.Generator) -> Bias:
    return Bias(*STRONGEST * random.random(len(STRONGEST)))


def nearby_bias(random: np.random.Generator, bias: Bias, factor: float = 1.0) -> Bias:
    return Bias(*factor * (bias + STEP * STRONGEST * random.normal(size=len(bias))).clip(0, STRONGEST))


def biased_prices(data: KernelData, market_prices: Floats, bias: Bias, random: np.random.Generator) -> Floats:
    prices, scale, machines = market_prices.copy(), data.cost_scale, len(data.mounted)
    days_left = np.arange(data.days, 0, -1)
    prices[CHANGEOVER] += scale * (bias.changeover + bias.early_changeover * np.minimum(days_left / MONTH, 1))
    prices[PULL] += bias.scarce_pull * prices[PULL] + bias.pull * scale / data.usual_output
    prices[MACHINE_DAY : MACHINE_DAY + machines] += (
        scale * (bias.machine_day + MACHINE_NOISE * random.normal(size=(machines, 1)))
        + bias.urgency * (data.good * data.holding)[data.can_make].mean() * days_left
    )
    furnaces = prices[price_rows(data) :]
    furnaces[: len(furnaces) // 2] *= 1 + bias.scarce_pull  # a site's capacities
    for handovers in np.split(prices[MACHINE_DAY + machines : price_rows(data)], data.option_count.cumsum()[:-1]):
        by_article = handovers - handovers.mean(axis=0)
        handovers -= (1 - bias.handover_timing) * (by_article - by_article.mean(axis=1, keepdims=True))
    return prices


def distance_from(guide: Ints, articles: int, random: np.random.Generator) -> Floats:
    """[m, i, t]: 0 where the guide has the article, rising to 1 on the days far from any of its runs there."""
    days = np.arange(guide.shape[1], dtype=np.float32)
    has = guide[:, None, :] == np.arange(articles)[:, None]
    since = days - np.maximum.accumulate(np.where(has, days, -np.inf), axis=2)
    until = np.minimum.accumulate(np.where(has, days, np.inf)[..., ::-1], axis=2)[..., ::-1] - days
    return np.asarray(1 - np.exp(-((np.minimum(since, until) / random.uniform(1, MOST_REACH_DAYS)) ** 2)))
