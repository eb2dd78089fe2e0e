"""Random numbers for compiled code. The state is one integer in an array, so each thread has its own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from planning.engines.jit import inline

RandomState = NDArray[np.uint64]

# Knuth's 64-bit linear congruential generator. Only its high bits are random enough to use.
MULTIPLIER, INCREMENT = 6364136223846793005, 1442695040888963407
USED_BITS = 31

FRACTIONS = 1 << 30
"""How many different values `fraction` can give."""


def seeded(seed: Sequence[int]) -> RandomState:
    return np.random.default_rng([abs(part) for part in seed]).integers(2**63, size=1, dtype=np.uint64)


@inline
def below(random: RandomState, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    random[0] = random[0] * np.uint64(MULTIPLIER) + np.uint64(INCREMENT)
    return np.int64(random[0] >> np.uint64(64 - USED_BITS)) * limit >> USED_BITS  # type: ignore[return-value]


@inline
def one_in(random: RandomState, times: int) -> bool:
    """True once in that many times."""
    return below(random, times) == 0


@inline
def up_to(random: RandomState, most: int) -> int:
    """A whole number from 1 to `most`."""
    return 1 + below(random, most)


@inline
def few(random: RandomState, most: int) -> int:
    """A whole number from 1 to `most`, which is usually small."""
    return up_to(random, up_to(random, up_to(random, most)))


@inline
def either_way(random: RandomState, most: int) -> int:
    """A whole number from -`most` to `most`."""
    return below(random, 2 * most + 1) - most


@inline
def fraction(random: RandomState) -> float:
    """A number above 0 and up to 1."""
    return up_to(random, FRACTIONS) / FRACTIONS
