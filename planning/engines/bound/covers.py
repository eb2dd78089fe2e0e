"""The rows that make production meet demand, and then the safety stock.

For each article and day, the demand cover reads

    backlog + Σ over runs of min(need, the run's output so far) ≥ need,

where the need is the backlog that the fixed runs alone would leave. Taking the minimum stops a small fraction of a long
run from meeting a small need. The safety stock's cover is the same, with the need raised by the safety stock.

A cover's price is at most the cost of going without a tonne. Backlog then never pays, and drops out of the relaxation.
"""

from __future__ import annotations

from planning.engines.bound.node import Node
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData

NO_NEED_T = 1e-9

# The shape of `_weight`, found by experiment. A lot is a day of one machine's output.
IMPORTANCE_SCALE, IMPORTANCE_POWER = 2, 0.8
LEAST_NEED_LOTS = 0.1
EXTRA_LOTS = 0.3
LARGE_NEED_DAMPING = 0.1


@inline
def has_safety_stock(data: KernelData, i: int) -> bool:
    return bool(data.safety_stock[i] > 0 and data.safety_price > 0)


@inline
def _weight(share: float, need: float, lot: float) -> float:
    """A cover's `Node.weight`. It makes steps depend on the share of the need that is missed, not on its tonnes.

    `share` is the cover's ceiling as a share of the article's prices. Cheap days take shorter steps.
    """
    size = max(need, LEAST_NEED_LOTS * lot) * (min(need, lot) + EXTRA_LOTS * lot) + LARGE_NEED_DAMPING * need * need
    weight: float = (IMPORTANCE_SCALE * share) ** IMPORTANCE_POWER / size
    return weight


@inline
def write_covers(data: KernelData, node: Node, i: int, today: int) -> float:
    """Write article i's two covers from `today` on, and return the most that they can charge.

    The safety stock's cost stops growing once the article is in backlog. That can make the two costs together concave
    in the output, and prices can only express a convex cost. The straight line between the ends, which lies below
    the true cost, is then used.
    """
    target, most = data.safety_stock[i] if has_safety_stock(data, i) else 0.0, 0.0
    demand_row, safety_row = node.rows.demand + i, node.rows.safety_stock + i
    for t in range(today, data.days):
        need, price = max(-node.net[i, t], 0.0), data.shortage_price[i, t]
        top_up = safety = 0.0
        if target > 0:
            top_up = max(target - node.net[i, t], 0.0)
            safety = min(data.safety_price, (price * need + data.safety_price * target) / (need + target))
        for r, wanted, ceiling in ((demand_row, need, price - safety), (safety_row, top_up, safety)):
            node.wanted[r, t], node.ceiling[r, t] = wanted, max(ceiling, 0.0) if wanted > NO_NEED_T else 0.0
            share = node.ceiling[r, t] / (data.shortage_price[i, data.days - 1] + price + safety or 1.0)
            node.weight[r, t] = _weight(share, wanted, data.usual_output)
            most += wanted * node.ceiling[r, t]
    return most
