"""Subtour elimination, priced.

Left alone, a sliver of a machine shuttles between two articles all month and is paid for both on every visit. So
part of what an article's last-day cover pays is moved from its runs to the way there. Each of the machine's options
gets a potential for that article, and a changeover earns every rise in potential. Any path to the article then earns
at least the rise from the machine's present article, which its runs give back, while a shuttle between two options
of equal potential earns nothing. This is the dual of the multi-commodity flow model of the travelling salesman.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats
from planning.engines.bound.node import Node, has_potentials, potential_row
from planning.engines.jit import inline
from planning.engines.tables import Tables


class Detours(NamedTuple):
    """For the machine at hand, by option."""

    switch_cost: Floats  # [to, from], less the rises in potential
    refund: Floats  # [k], per tonne of the last day's cover


def empty_detours(options: int) -> Detours:
    return Detours(np.zeros((options, options)), np.zeros(options))


@inline
def _rise_per_tonne(tables: Tables, node: Node, prices: Floats, m: int, j: int) -> float:
    r = potential_row(node, m, j)
    rise = prices[r, tables.place[m, j]] - prices[r, tables.place[m, node.last[m]]]
    per_tonne: float = rise / node.wanted[j, node.net.shape[1] - 1]
    return per_tonne


@inline
def price_detours(tables: Tables, node: Node, switch_cost: Floats, detours: Detours, prices: Floats, m: int) -> None:
    options = tables.option_count[m]
    for k in range(options):
        for before in range(len(detours.refund)):
            detours.switch_cost[k, before] = switch_cost[m, k, before]
    for target in range(options):
        j, refund = tables.options[m, target], 0.0
        if has_potentials(tables, node, m, j):
            refund = min(max(_rise_per_tonne(tables, node, prices, m, j), 0.0), prices[j, node.net.shape[1] - 1])
            r = potential_row(node, m, j)
            for k in range(options):
                potential = prices[r, k]
                for before in range(len(detours.refund) if potential > 0 else 0):
                    detours.switch_cost[k, before] -= max(potential - prices[r, before], 0.0)
        detours.refund[target] = refund


@inline
def supply_detour(tables: Tables, node: Node, prices: Floats, excess: Floats, m: int, before: int, k: int) -> None:
    """A changeover's part in the subgradient."""
    for target in range(tables.option_count[m]):
        j = tables.options[m, target]
        if has_potentials(tables, node, m, j):
            r = potential_row(node, m, j)
            rises = prices[r, k] > prices[r, before]
            excess[r, k] -= rises
            excess[r, before] += rises


@inline
def supply_refund(
    tables: Tables, node: Node, prices: Floats, excess: Floats, m: int, i: int, j: int, first: int, end: int
) -> None:
    """A run's part in the subgradient, through what it gives back."""
    if has_potentials(tables, node, m, j):
        r, last_day = potential_row(node, m, j), node.net.shape[1] - 1
        made = tables.good[m, j] * (tables.worked[m, end] - tables.worked[m, first]) - tables.lost[m, i, j]
        served, rise = min(made, node.wanted[j, last_day]), _rise_per_tonne(tables, node, prices, m, j)
        if rise > prices[j, last_day]:
            excess[j, last_day] += served
        elif rise >= 0:
            excess[r, tables.place[m, j]] += served / node.wanted[j, last_day]
            excess[r, tables.place[m, node.last[m]]] -= served / node.wanted[j, last_day]
