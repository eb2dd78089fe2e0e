"""Subtour elimination, as prices.

Without it, the relaxation lets a small fraction of a machine go back and forth between two articles all month, and
earn both articles' cover prices on every visit, without ever paying to get there from the mounted article.

So part of what an article's last-day cover pays is moved from its runs to the changeovers that lead to it. For that
article, each of the machine's options gets a potential, and a changeover earns any rise in potential. Every path to
the article then earns at least the rise from the machine's present article, and the article's runs refund that
amount. Going back and forth between two options of equal potential earns nothing. This is the dual of the
multi-commodity flow model of the travelling salesman problem.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats
from planning.engines.bound.node import Node, add_span, potential_row
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData, working_days

POTENTIAL_WEIGHT = 0.6
"""The `Node.weight` of a potential."""


class SubtourPrices(NamedTuple):
    """The effect of the potentials on the machine whose path is being found. Both arrays are by option."""

    switch_cost: Floats  # [to, from], less the rises in potential
    refund: Floats  # [k], per tonne of the last day's cover


def empty_subtour_prices(options: int) -> SubtourPrices:
    return SubtourPrices(np.zeros((options, options)), np.zeros(options))


@inline
def _has_potentials(data: KernelData, node: Node, m: int, i: int) -> bool:
    """Whether machine m could still serve a need for article i on the last day."""
    last_day = data.days - 1
    return bool(node.ceiling[node.rows.demand + i, last_day] > 0 and data.can_make[m, i] and node.free[m] <= last_day)


@inline
def allow_potentials(data: KernelData, node: Node, m: int, i: int) -> None:
    """Let machine m's potentials for article i rise to all that the last day's cover can pay, if it has any."""
    if _has_potentials(data, node, m, i):
        r, cover, last_day = potential_row(node, m, i), node.rows.demand + i, data.days - 1
        for k in range(data.option_count[m]):
            node.ceiling[r, k] = node.ceiling[cover, last_day] * node.wanted[cover, last_day]
            node.weight[r, k] = POTENTIAL_WEIGHT
        add_span(node, r, 0, data.option_count[m])


@inline
def _rise_per_tonne(data: KernelData, node: Node, prices: Floats, m: int, j: int) -> float:
    """The rise in potential from the machine's present article to j, per tonne of j's last-day need."""
    r = potential_row(node, m, j)
    rise = prices[r, data.option_of[m, j]] - prices[r, data.option_of[m, node.last[m]]]
    per_tonne: float = rise / node.wanted[node.rows.demand + j, data.days - 1]
    return per_tonne


@inline
def price_subtours(
    data: KernelData, node: Node, switch_cost: Floats, subtours: SubtourPrices, prices: Floats, m: int
) -> None:
    """Fill `subtours` for machine m, from its plain `switch_cost[m, to, from]` and the potentials in `prices`."""
    options = data.option_count[m]
    for k in range(options):
        for before in range(len(subtours.refund)):
            subtours.switch_cost[k, before] = switch_cost[m, k, before]
    for target in range(options):
        j, refund = data.options[m, target], 0.0
        if _has_potentials(data, node, m, j):
            cover_price = prices[node.rows.demand + j, data.days - 1]
            refund = min(max(_rise_per_tonne(data, node, prices, m, j), 0.0), cover_price)
            r = potential_row(node, m, j)
            for k in range(options):
                potential = prices[r, k]
                for before in range(len(subtours.refund) if potential > 0 else 0):
                    subtours.switch_cost[k, before] -= max(potential - prices[r, before], 0.0)
        subtours.refund[target] = refund


@inline
def add_rises(data: KernelData, node: Node, prices: Floats, excess: Floats, m: int, before: int, k: int) -> None:
    """Add to the subgradient `excess` what a changeover from option `before` to option k earns."""
    for target in range(data.option_count[m]):
        j = data.options[m, target]
        if _has_potentials(data, node, m, j):
            r = potential_row(node, m, j)
            rises = prices[r, k] > prices[r, before]
            excess[r, k] -= rises
            excess[r, before] += rises


@inline
def add_refund(
    data: KernelData, node: Node, prices: Floats, excess: Floats, m: int, i: int, j: int, first: int, end: int
) -> None:
    """Add to the subgradient `excess` what a run refunds."""
    if _has_potentials(data, node, m, j):
        r, cover, last_day = potential_row(node, m, j), node.rows.demand + j, data.days - 1
        made = data.good[m, j] * working_days(data, m, first, end) - data.lost[m, i, j]
        served, rise = min(made, node.wanted[cover, last_day]), _rise_per_tonne(data, node, prices, m, j)
        if rise > prices[cover, last_day]:
            excess[cover, last_day] += served
        elif rise >= 0:
            excess[r, data.option_of[m, j]] += served / node.wanted[cover, last_day]
            excess[r, data.option_of[m, node.last[m]]] -= served / node.wanted[cover, last_day]
