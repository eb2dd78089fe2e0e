"""What an article pays for its share of the plant, as an array `prices[row, t]`. The same layout holds their use."""

from __future__ import annotations

from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData

# The rows that the whole plant shares: the price of a changeover, of a tonne of pull and of a tonne in store.
# One row for each machine follows, with the price of its day. Then come the `handover_row`s and, on a site, its
# `furnace_rows`, which take the place of PULL.
CHANGEOVER, PULL, STORE, MACHINE_DAY = range(4)


def price_rows(data: KernelData) -> int:
    return MACHINE_DAY + len(data.mounted) + int(data.option_count.sum())


@inline
def handover_row(data: KernelData, m: int, k: int) -> int:
    """The price of machine m with its option k mounted. That article earns it on leaving, and the next one pays it.

    An article that is planned alone would always follow the one that is cheapest to change from. This price makes it
    follow one that really comes off then.
    """
    row = MACHINE_DAY + len(data.mounted) + k
    for earlier in range(m):
        row += data.option_count[earlier]
    return row
