"""Each article's useful output, in the order in which it is needed, cut wherever the cost of lacking it changes.

The q-th tonne of an article costs something on each day that closes before it is made: the price of backlog if demand
so far is more than q, or else that of the safety stock if it is within that much more. Those costs add up to
`kernel_data.shortage_cost` exactly. A site's firm orders add their own price to the first tonnes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats, Ints
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData
from planning.engines.site_data import Site


class Lots(NamedTuple):
    number: Ints  # [i], of lots
    tonnes: Floats  # [i, lot], 0 beyond that number
    middle: Floats  # [i, lot], the article's output up to the middle of the lot
    never: Floats  # [i, lot], what a tonne of it costs if it is never made
    firm_line: Floats  # as in `Site`
    firm_price: Floats


def cut_lots(data: KernelData, site: Site | None = None) -> Lots:
    needs, margins = -data.unserved, data.safety_stock * (data.safety_price > 0)
    firm_line, firm_price = (site.firm_line, site.firm_price) if site else (data.unserved, np.zeros(len(needs)))
    firm = (firm_line + needs) * (firm_price[:, None] > 0)
    cuts = [np.unique(np.r_[0, needs[i], needs[i] + margins[i], firm[i]].clip(0)) for i in range(len(needs))]
    count = np.array([len(each) - 1 for each in cuts], np.int64)
    tonnes, middle, never = np.zeros((3, len(cuts), max(data.days, count.max())))
    for i, edges in enumerate(cuts):
        lots = slice(count[i])
        tonnes[i, lots], middle[i, lots] = np.diff(edges), (edges[1:] + edges[:-1]) / 2
        owed, wanted = middle[i, lots, None] < needs[i], middle[i, lots, None] < needs[i] + margins[i]
        never[i, lots] = owed @ data.shortage_price[i] + data.safety_price * (wanted & ~owed).sum(axis=1)
        never[i, lots] += firm_price[i] * (middle[i, lots, None] < firm[i]).sum(axis=1)
    return Lots(count, tonnes, middle, never, firm_line, firm_price)


@inline
def cost_of_lacking(data: KernelData, lots: Lots, i: int, lot: int, t: int) -> float:
    """What a tonne of the lot costs if day t closes without it."""
    net = data.unserved[i, t] + lots.middle[i, lot]
    cost: float = data.shortage_price[i, t] if net < 0 else data.safety_price * (net < data.safety_stock[i])
    firm: float = lots.firm_price[i] * (net < lots.firm_line[i, t])
    return cost + firm
