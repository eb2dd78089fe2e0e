"""The candidates for the beam's next step. The best of each key is kept, and then only the best few of those."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.jit import inline

ROOM = 2
"""Candidates are thinned out when there are this many times as many as will be kept."""

HASH_MULTIPLIER, HASH_SHIFT = 0x2545F4914F6CDD1D, 32
EMPTY = -1


class Candidates(NamedTuple):
    estimate: Floats  # [c], of the whole plan's cost
    parent: Ints  # [c], the line that it continues
    change: Ints  # [c], the changeover that it adds
    key: Ints  # [c], a hash of its state
    slots: Ints  # a hash table of candidates
    ordered: Floats  # [c], room to find the cut in


def empty_candidates(width: int, most_children: int) -> Candidates:
    size = ROOM * width + most_children + 1
    estimate, ordered = np.zeros((2, size))
    parent, change, key = np.zeros((3, size), np.int64)
    return Candidates(estimate, parent, change, key, np.zeros(4 * size, np.int64), ordered)


@inline
def write_candidate(pool: Candidates, c: int, estimate: float, parent: int, change: int, key: int) -> None:
    pool.estimate[c], pool.parent[c], pool.change[c], pool.key[c] = estimate, parent, change, key


@inline
def _move_candidate(pool: Candidates, c: int, source: int) -> None:
    write_candidate(pool, c, pool.estimate[source], pool.parent[source], pool.change[source], pool.key[source])


@inline
def _drop_twins(pool: Candidates, count: int) -> int:
    size, kept = 1, 0
    while size < 2 * count:
        size *= 2
    for slot in range(size):
        pool.slots[slot] = EMPTY
    for c in range(count):
        slot = ((pool.key[c] ^ (pool.key[c] >> HASH_SHIFT)) * HASH_MULTIPLIER >> HASH_SHIFT) & (size - 1)
        while pool.slots[slot] != EMPTY and pool.key[pool.slots[slot]] != pool.key[c]:
            slot = (slot + 1) & (size - 1)
        is_new = pool.slots[slot] == EMPTY
        if is_new:
            pool.slots[slot], kept = kept, kept + 1
        if is_new or pool.estimate[c] < pool.estimate[pool.slots[slot]]:
            _move_candidate(pool, pool.slots[slot], c)
    return kept


@inline
def _in_place_of(numbers: Floats, count: int, rank: int) -> float:
    """The number that sorting the first `count` would put at `rank`, by Hoare's selection. It reorders them."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = numbers[rank], low, high
        while left <= right:
            while numbers[left] < pivot:
                left += 1
            while numbers[right] > pivot:
                right -= 1
            if left <= right:
                numbers[left], numbers[right] = numbers[right], numbers[left]
                left, right = left + 1, right - 1
        low, high = left if right < rank else low, right if rank < left else high
    found: float = numbers[rank]
    return found


@inline
def keep_best(pool: Candidates, count: int, width: int) -> tuple[int, float]:
    """Keep at most `width` of the first `count` candidates, in their order.

    Returns how many are kept, and the estimate that a further candidate must be under to have a chance.
    """
    count = _drop_twins(pool, count)
    if count < width:
        return count, np.inf
    for c in range(count):
        pool.ordered[c] = pool.estimate[c]
    cut = _in_place_of(pool.ordered, count, width - 1)
    ties, kept = width, 0
    for c in range(count):
        ties -= pool.estimate[c] < cut
    for c in range(count):
        is_tie = pool.estimate[c] == cut
        wanted = (pool.estimate[c] < cut) | (is_tie & (ties > 0))
        _move_candidate(pool, kept, c)
        kept, ties = kept + wanted, ties - is_tie
    return kept, cut
