"""The rows of the limits that machines share: the changeover limit, the furnace, mould sets and storage."""

from __future__ import annotations

from planning.arrays import Floats
from planning.engines.bound.node import Node
from planning.engines.jit import inline
from planning.engines.kernel_data import KernelData, working_days

# The `Node.weight` of each kind of row, with tonnes counted in days of a machine's output.
CHANGEOVER_WEIGHT, FURNACE_WEIGHT, MOULD_WEIGHT, STORAGE_WEIGHT = 0.5, 6.0, 0.1, 0.03


@inline
def reset_limits(data: KernelData, node: Node) -> None:
    """Give each limit all its room, as if no run were fixed. Storage is written later, by `write_storage`."""
    rows = node.rows
    for t in range(data.days):
        node.wanted[rows.changeover_limit, t] = -data.changeover_limit
        node.wanted[rows.furnace, t] = -data.furnace[t]
    for i in range(len(node.net)):
        for t in range(data.days):
            node.wanted[rows.mould_sets + i, t] = -data.mould_sets[i]


@inline
def add_use(data: KernelData, node: Node, use: Floats, m: int, i: int, j: int, first: int, end: int) -> None:
    """Add what a run takes of the changeover limit, the furnace and the mould sets to `use[r, t]`."""
    rows = node.rows
    use[rows.changeover_limit, first] += i != j
    for t in range(first, end):
        use[rows.furnace, t] += data.pull[m, j] * working_days(data, m, t, t + 1)
        use[rows.mould_sets + j, t] += 1


@inline
def write_storage(data: KernelData, node: Node) -> bool:
    """Write the storage row, and return whether the fixed runs already overflow it, which no later run can mend.

    The row counts net stock, because that is linear in output. It is never more than stock, so the bound stays valid.
    """
    overflows = False
    for t in range(data.days):
        stock = net = 0.0
        for i in range(len(node.net)):
            stock += max(node.net[i, t], 0.0)
            net += node.net[i, t]
        node.wanted[node.rows.storage, t] = net - data.storage
        overflows |= stock > data.storage
    return overflows


@inline
def _allow_price(node: Node, r: int, t: int, ceiling: float, weight: float) -> None:
    node.ceiling[r, t], node.weight[r, t] = ceiling, weight


@inline
def allow_limit_prices(data: KernelData, node: Node, today: int) -> None:
    """Set the ceilings and weights from `today` on. A limit that cannot bind keeps a price of 0."""
    rows, lot, highest = node.rows, data.usual_output, data.cost_ceiling
    for t in range(today, data.days):
        for i in range(len(node.net)):
            _allow_price(node, rows.mould_sets + i, t, highest * (data.mould_sets[i] < len(node.free)), MOULD_WEIGHT)
        _allow_price(node, rows.changeover_limit, t, highest, CHANGEOVER_WEIGHT)
        _allow_price(node, rows.furnace, t, highest / lot, FURNACE_WEIGHT / lot**2)
        _allow_price(node, rows.storage, t, highest / lot if data.storage_can_bind else 0.0, STORAGE_WEIGHT / lot**2)


@inline
def has_room_for_changeover(node: Node, t: int) -> bool:
    return bool(node.wanted[node.rows.changeover_limit, t] < 0)


@inline
def has_room_for_day(node: Node, j: int, pull: float, t: int) -> bool:
    """Whether the fixed runs leave enough of the furnace, and a mould set, for a machine to have article j on day t."""
    return bool((pull + node.wanted[node.rows.furnace, t] <= 0) & (node.wanted[node.rows.mould_sets + j, t] < 0))


@inline
def price_of_day(node: Node, prices: Floats, j: int, pull: float, t: int) -> float:
    """What the furnace and the mould sets charge for that day."""
    price: float = pull * prices[node.rows.furnace, t] + prices[node.rows.mould_sets + j, t]
    return price
