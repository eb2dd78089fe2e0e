"""Branch and bound in calendar order: a node fixes the first runs, and each of its children adds one more.

The open node with the least bound is always taken first. That bound holds for the whole plant at any moment.
"""

from __future__ import annotations

import heapq
import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from planning.arrays import Floats, Ints
from planning.engines.bound.fixing import fix_runs
from planning.engines.bound.node import empty_node
from planning.engines.bound.paths import empty_paths
from planning.engines.bound.volume import ascend, empty_ascent
from planning.engines.incumbent import ROUNDING, Incumbent
from planning.engines.kernel_data import KernelData

# The settings of the volume algorithm; `ascend` explains pace, share and target. The work of one step is counted as
# the number of runs that the machines could begin with.
ROOT_ROUNDS = ((0.1, 150), (0.04, 600), (0.015, 2000), (0.008, 4000), (0.004, 8000))
"""The share and the number of steps in each round at the root: quick and rough first, then slow and fine."""

ROUGH_ROUNDS, FINE_GAP = 3, 0.02  # the later rounds gain less than branching does, unless the gap is under this
ROOT_PACE, LEAST_ROOT_PACE = 0.1, 1e-4  # a round begins with the first, and ends early at the second
ROOT_STEPS_PER_WORK = 3  # a small plant takes fewer steps in a round, and so branches sooner
STRIDE_WORK, SHORTEST_STRIDE, LONGEST_STRIDE = 400_000, 2, 100  # the steps between two looks at the clock
NODE_STEPS, NODE_PACE, NODE_SHARE = 80, 0.3, 0.1
TARGET_OVER_CUTOFF = 1.001

MEMORY_BYTES = 300e6
"""The tree stops growing when what it keeps has come to this."""

BRANCH_BYTES, KEY_BYTES = 1000, 120  # what Python needs for a branch besides its arrays, and to remember a node's key

NO_RUNS = np.zeros((0, 3), np.int64)


@dataclass(frozen=True, slots=True)
class Branch:
    """A node that was not cut off, with its children from the least bound up, and the prices that they start from."""

    runs: Ints  # rows of machine, article and end day
    children: Ints  # the run that each adds
    bounds: Floats  # for each child
    price_places: NDArray[np.int32]  # flat indices of the prices above 0, which are few
    prices: NDArray[np.float32]

    @property
    def size(self) -> int:
        """Bytes of memory."""
        arrays = self.runs, self.children, self.bounds, self.price_places, self.prices
        return BRANCH_BYTES + sum(each.nbytes for each in arrays)


class Tree:
    """The open nodes. Threads share one tree, and each has its own `NodeSolver`.

    Only the best remaining child of each branch is in the heap. Taking it puts the next one in.
    """

    def __init__(self, data: KernelData, incumbent: Incumbent) -> None:
        self.data, self.incumbent = data, incumbent
        self._root_bound = self._least_plan = math.inf
        self._open: list[tuple[float, int, Branch, int]] = []
        self._being_solved: list[float] = []  # the bounds of the nodes that threads have taken
        self._least_cost_by_key: dict[int, float] = {}
        self._order = count()
        self._bytes = 0.0
        self._lock = threading.Lock()

    @property
    def cutoff(self) -> float:
        """A node with this bound holds no plan that is better than the incumbent, or no plan at all."""
        return min(self.incumbent.proven_at, self.data.cost_ceiling)

    @property
    def gap_closed(self) -> float:
        """The share of the root's gap that branching has closed."""
        gap = self.incumbent.total - self._root_bound
        return ((self.incumbent.bound or 0.0) - self._root_bound) / gap if 0 < gap < math.inf else 0.0

    def start(self, root: Branch | None) -> None:
        """Open the root's children. `None` means that the root was cut off."""
        with self._lock:
            self._add(root, 0)
            self._report_bound()
            self._root_bound = self.incumbent.bound or 0.0

    def abandon(self) -> None:
        """Give out no more nodes. They stay open, so nothing is claimed of them."""
        with self._lock:
            self._bytes = math.inf

    def take(self) -> tuple[float, Branch, int] | None:
        """The next node, as its bound, its parent and its place among the children. `None` if there is none now."""
        with self._lock:
            if not self._open or self._bytes > MEMORY_BYTES:
                return None
            bound, _, branch, child = heapq.heappop(self._open)
            self._being_solved.append(bound)
            self._bytes -= branch.size
            self._add(branch, child + 1)
            return bound, branch, child

    def finish(self, bound: float, branch: Branch | None) -> None:
        """Replace the node that was taken with `bound` by the children in `branch`, if it has any."""
        with self._lock:
            self._being_solved.remove(bound)
            self._add(branch, 0)
            self._report_bound()

    def reach_plan(self, grid: Ints, cost: float) -> None:
        """Offer a node in which every day is fixed. On a site, `cost` leaves rules out, and so stays as a bound."""
        self.incumbent.offer(grid)
        with self._lock:
            self._least_plan = min(self._least_plan, cost)

    def is_dominated(self, key: int, cost: float) -> bool:
        """Whether another node with the same future cost no more. If none did, this one is remembered."""
        with self._lock:
            if (known := self._least_cost_by_key.get(key, math.inf)) <= cost:
                return True
            self._bytes += KEY_BYTES * (known == math.inf)
            self._least_cost_by_key[key] = cost
            return False

    def _add(self, branch: Branch | None, child: int) -> None:
        if branch and child < len(branch.bounds) and branch.bounds[child] < self.cutoff:
            heapq.heappush(self._open, (float(branch.bounds[child]), -next(self._order), branch, child))
            self._bytes += branch.size

    def _report_bound(self) -> None:
        least = min([self._least_plan, *self._being_solved, self._open[0][0] if self._open else math.inf])
        self.incumbent.raise_bound(least if least < self.cutoff else self.incumbent.proven_at)


class NodeSolver:
    """Bounds the tree's nodes one at a time, on one thread. It counts its work without a clock."""

    def __init__(self, tree: Tree) -> None:
        self.tree, self.data, self.incumbent = tree, tree.data, tree.incumbent
        self.node = empty_node(self.data)
        self.paths = empty_paths(self.data, self.node)
        self.ascent = empty_ascent(self.node, self.paths)
        self._step_work = self.paths.opening.size

    def bound_root(self) -> Iterator[int]:
        """Bound the whole plant and start the tree. It yields every few milliseconds."""
        _, base, _ = fix_runs(self.data, self.node, NO_RUNS)
        stride = max(SHORTEST_STRIDE, min(LONGEST_STRIDE, STRIDE_WORK // self._step_work))
        best = -math.inf if base < math.inf else math.inf
        for number, (share, steps) in enumerate(ROOT_ROUNDS):
            if number == ROUGH_ROUNDS and best < (1 - FINE_GAP) * self.incumbent.total < math.inf:
                break
            pace = ROOT_PACE
            for done in range(0, min(steps, ROOT_STEPS_PER_WORK * self._step_work), stride):
                if best >= self.tree.cutoff:
                    self.tree.start(None)
                    return
                best, pace = self._ascend(base, stride, pace, share, fresh=number + done == 0)
                self.incumbent.raise_bound(min(best, self.tree.cutoff))
                yield stride * self._step_work
                if pace < LEAST_ROOT_PACE:
                    break
        self.tree.start(self._branch(NO_RUNS, best))

    def solve_next(self) -> int:
        """Bound the tree's next node. Returns 0 if there was none to take."""
        if (taken := self.tree.take()) is None:
            return 0
        bound, parent, child = taken
        self.tree.finish(bound, self._solve(parent, child) if bound < self.tree.cutoff else None)
        return NODE_STEPS * self._step_work

    def _solve(self, parent: Branch, child: int) -> Branch | None:
        runs = np.concatenate([parent.runs, parent.children[child : child + 1]])
        cost, base, key = fix_runs(self.data, self.node, runs)
        if cost == math.inf or self.tree.is_dominated(key, cost):
            return None
        if self.node.free.min() == self.data.days:  # every day is fixed, so the node is a plan
            self.tree.reach_plan(self._grid(runs), cost)
            return None
        self.ascent.best.fill(0)
        self.ascent.best.put(parent.price_places, parent.prices)
        bound, _ = self._ascend(base, NODE_STEPS, NODE_PACE, NODE_SHARE, fresh=True)
        return self._branch(runs, max(bound, parent.bounds[child]))

    def _ascend(self, base: float, steps: int, pace: float, share: float, *, fresh: bool) -> tuple[float, float]:
        """Run `ascend`, and lower its bound by what rounding could have added."""
        cutoff = self.tree.cutoff * (1 + 2 * ROUNDING)  # so that the lowered bound still reaches the tree's cutoff
        state = self.node, self.paths, self.ascent
        bound, pace = ascend(self.data, *state, base, cutoff, cutoff * TARGET_OVER_CUTOFF, steps, pace, share, fresh)
        return bound * (1 - ROUNDING), pace

    def _branch(self, runs: Ints, bound: float) -> Branch | None:
        """The node that was just bounded, with those of its children that are under the cutoff."""
        if bound >= (cutoff := self.tree.cutoff):
            return None
        m = int(self.node.free.argmin())
        bounds = self.ascent.child_bounds[: self.data.option_count[m]] * (1 - ROUNDING)
        options, ends = np.nonzero(bounds < cutoff)
        order = bounds[options, ends].argsort(kind="stable")
        options, ends = options[order], ends[order]
        children = np.column_stack([np.full(len(ends), m), self.data.options[m, options], ends])
        places = np.flatnonzero(self.ascent.best > 0).astype(np.int32)
        prices = self.ascent.best.take(places).astype(np.float32)
        return Branch(runs, children, np.maximum(bounds[options, ends], bound), places, prices)

    def _grid(self, runs: Ints) -> Ints:
        grid = np.zeros(self.data.may_change.shape, np.int64)
        for m, article, end in runs[::-1]:
            grid[m, :end] = article
        return grid
