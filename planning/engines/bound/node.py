"""What is left to decide once each machine's first few runs are fixed, as rows that can be priced.

Each row r must hold on each day t, for the runs that are still to be chosen. A row of demand reads
`wanted[r, t] − output ≤ 0`. A row of a limit reads `wanted[r, t] + use ≤ 0`, so with 100 t of the furnace still free,
`wanted` is -100.
"""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData


class Rows(NamedTuple):
    """Where each kind of row begins. The row of article i's mould sets, say, is `rows.mould_sets + i`."""

    demand: int  # one for each article
    safety_stock: int  # one for each article
    mould_sets: int  # one for each article
    potentials: int  # one for each machine and article, with a column for each article that the machine can make
    changeover_limit: int
    furnace: int
    storage: int
    end: int


def lay_out_rows(machines: int, articles: int) -> Rows:
    sizes = {
        "demand": articles,
        "safety_stock": articles,
        "mould_sets": articles,
        "potentials": machines * articles,
        "changeover_limit": 1,
        "furnace": 1,
        "storage": 1,
    }
    return Rows(**dict(zip([*sizes, "end"], accumulate(sizes.values(), initial=0), strict=True)))


class Node(NamedTuple):
    """A thread has one of these, which `fixing.fix_runs` fills anew for each node of the tree."""

    rows: Rows
    free: Ints  # [m], the first day that is not fixed
    last: Ints  # [m], the article on the day before that
    net: Floats  # [i, t], the closing net stock with the fixed runs alone
    wanted: Floats  # [r, t]
    ceiling: Floats  # [r, t], the highest price that the row may have
    weight: Floats  # [r, t], how far its price moves in a step, which affects speed and never validity
    spans: Ints  # [k, 3], a row with the first and end column of its prices that can be above 0
    span_count: Ints  # [1]


def empty_node(data: KernelData) -> Node:
    machines, articles = data.can_make.shape
    rows = lay_out_rows(machines, articles)
    shape = rows.end, max(data.days, int(data.option_count.max()))
    return Node(
        rows=rows,
        free=np.zeros(machines, np.int64),
        last=np.zeros(machines, np.int64),
        net=np.zeros((articles, data.days)),
        wanted=np.zeros(shape),
        ceiling=np.zeros(shape),
        weight=np.zeros(shape),
        spans=np.zeros((rows.end, 3), np.int64),
        span_count=np.zeros(1, np.int64),
    )


@inline
def potential_row(node: Node, m: int, i: int) -> int:
    return node.rows.potentials + m * len(node.net) + i


@inline
def is_potential_row(node: Node, r: int) -> bool:
    return node.rows.potentials <= r < potential_row(node, len(node.free), 0)


@inline
def read_span(node: Node, k: int) -> tuple[int, int, int]:
    """The row, first column and end column of span k."""
    return node.spans[k, 0], node.spans[k, 1], node.spans[k, 2]


@inline
def add_span(node: Node, r: int, first: int, end: int) -> None:
    if first < end:
        k = node.span_count[0]
        node.spans[k, 0], node.spans[k, 1], node.spans[k, 2], node.span_count[0] = r, first, end, k + 1


@inline
def next_machine(node: Node) -> int:
    """The machine that comes free first, and so is the next to be given a run."""
    first = 0
    for m in range(len(node.free)):
        if node.free[m] < node.free[first]:
            first = m
    return first
