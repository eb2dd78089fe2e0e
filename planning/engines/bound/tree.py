"""Branch and bound in calendar order: a node fixes the first runs, and its children add the next.

The node with the least bound is always taken first, so that bound holds for the whole plant at any moment.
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
from planning.engines.board import ROUNDING, Board
from planning.engines.bound.node import empty_node, settle
from planning.engines.bound.paths import empty_paths
from planning.engines.bound.volume import ascend, empty_ascent
from planning.engines.tables import Tables

ROOT_ROUNDS = ((0.1, 150), (0.04, 600), (0.015, 2000), (0.008, 4000), (0.004, 8000))
"""Each is a subgradient's share of the direction, and the steps taken: quick and rough first, then slow and fine."""

ROOT_STRIDE = 400_000  # work between two looks at the clock
NODE_STEPS, NODE_PACE, NODE_SHARE = 80, 0.3, 0.1
MEMORY_BYTES = 300e6
"""The tree stops growing when what it keeps has come to this."""

NO_RUNS = np.zeros((0, 3), np.int64)


@dataclass(frozen=True, slots=True)
class Branch:
    """A node that was not cut off, with its children from the least bound up and the multipliers they start from."""

    runs: Ints
    children: Ints  # machine, article, end
    bounds: Floats
    priced: NDArray[np.int32]
    prices: NDArray[np.float32]

    @property
    def size(self) -> int:
        return 1000 + sum(each.nbytes for each in (self.runs, self.children, self.bounds, self.priced, self.prices))


class Tree:
    """The open nodes. Threads share one tree, and each has its own `Explorer`."""

    def __init__(self, tables: Tables, board: Board) -> None:
        self.tables, self.board = tables, board
        self.nodes = 0
        self._root_bound = math.inf
        self._open: list[tuple[float, int, Branch, int]] = []
        self._in_hand: list[float] = []
        self._cheapest_way: dict[int, float] = {}
        self._order = count()
        self._bytes = 0
        self._lock = threading.Lock()

    @property
    def cutoff(self) -> float:
        """No node with this bound holds a plan worth having."""
        return min(self.board.proven_at, self.tables.dearest)

    @property
    def gap_closed(self) -> float:
        """The share of the root's gap that branching has closed."""
        gap = self.board.total - self._root_bound
        return ((self.board.bound or 0.0) - self._root_bound) / gap if 0 < gap < math.inf else 0.0

    def plant_root(self, root: Branch | None) -> None:
        with self._lock:
            self._add(root, 0)
            self._report()
            self._root_bound = self.board.bound or 0.0

    def take(self) -> tuple[float, Branch, int] | None:
        """A bound, a branch and which of its children; None if there is nothing to do just now."""
        with self._lock:
            if not self._open or self._bytes > MEMORY_BYTES:
                return None
            bound, _, branch, child = heapq.heappop(self._open)
            self._in_hand.append(bound)
            self._bytes -= branch.size
            self._add(branch, child + 1)
            return bound, branch, child

    def give_back(self, bound: float, branch: Branch | None) -> None:
        """Replace the node that was taken with `bound` by its children."""
        with self._lock:
            self.nodes += 1
            self._in_hand.remove(bound)
            self._add(branch, 0)
            self._report()

    def is_dominated(self, key: int, cost: float) -> bool:
        """Whether another node with the same future got there for no more."""
        with self._lock:
            if (known := self._cheapest_way.get(key, math.inf)) <= cost:
                return True
            self._bytes += 120 * (known == math.inf)
            self._cheapest_way[key] = cost
            return False

    def _add(self, branch: Branch | None, child: int) -> None:
        if branch and child < len(branch.bounds) and branch.bounds[child] < self.cutoff:
            heapq.heappush(self._open, (float(branch.bounds[child]), -next(self._order), branch, child))
            self._bytes += branch.size

    def _report(self) -> None:
        least = min([*self._in_hand, self._open[0][0] if self._open else math.inf])
        self.board.raise_bound(least if least < self.cutoff else self.board.proven_at)


class Explorer:
    """One thread's workspace."""

    def __init__(self, tree: Tree) -> None:
        self.tree, self.tables, self.board = tree, tree.tables, tree.board
        self.node = empty_node(self.tables)
        self.paths = empty_paths(self.tables, self.node)
        self.ascent = empty_ascent(self.node, self.paths)
        self.work = 0  # steps taken, times the size of each

    def bound_root(self) -> Iterator[None]:
        """Bound the whole plant, yielding every few milliseconds, and start the tree."""
        _, settled, _ = settle(self.tables, self.node, NO_RUNS)
        stride = max(2, min(100, ROOT_STRIDE // self.paths.opening.size))
        best = -math.inf if settled < math.inf else math.inf
        for number, (share, steps) in enumerate(ROOT_ROUNDS):
            pace = 0.1
            for done in range(0, min(steps, 3 * self.paths.opening.size), stride):  # a small plant branches sooner
                if best >= self.tree.cutoff:
                    self.tree.plant_root(None)
                    return
                best, pace = self._ascend(settled, stride, pace, share, fresh=number + done == 0)
                self.board.raise_bound(min(best, self.tree.cutoff))
                yield
                if pace < 1e-4:
                    break
        self.tree.plant_root(self._branch(NO_RUNS, best))

    def explore(self) -> bool:
        """Bound one node. False if there was none to take."""
        if (taken := self.tree.take()) is None:
            return False
        bound, parent, child = taken
        self.tree.give_back(bound, self._examine(parent, child) if bound < self.tree.cutoff else None)
        return True

    def _examine(self, parent: Branch, child: int) -> Branch | None:
        runs = np.concatenate([parent.runs, parent.children[child : child + 1]])
        cost, settled, key = settle(self.tables, self.node, runs)
        if cost == math.inf or self.tree.is_dominated(key, cost):
            return None
        if self.node.free.min() == len(self.tables.furnace):
            self.board.offer(self._grid(runs))
            return None
        self.ascent.best.fill(0)
        self.ascent.best.put(parent.priced, parent.prices)
        bound, _ = self._ascend(settled, NODE_STEPS, NODE_PACE, NODE_SHARE, fresh=True)
        return self._branch(runs, max(bound, parent.bounds[child]))

    def _ascend(self, settled: float, steps: int, pace: float, share: float, *, fresh: bool) -> tuple[float, float]:
        self.work += steps * self.paths.opening.size
        cutoff = self.tree.cutoff * (1 + 2 * ROUNDING)
        state = self.node, self.paths, self.ascent
        bound, pace = ascend(self.tables, *state, settled, cutoff, cutoff * 1.001, steps, pace, share, fresh)
        return bound * (1 - ROUNDING), pace

    def _branch(self, runs: Ints, bound: float) -> Branch | None:
        if bound >= (cutoff := self.tree.cutoff):
            return None
        m = int(self.node.free.argmin())
        bounds = self.ascent.child_bounds[: self.tables.option_count[m]] * (1 - ROUNDING)
        options, ends = np.nonzero(bounds < cutoff)
        order = bounds[options, ends].argsort(kind="stable")
        options, ends = options[order], ends[order]
        children = np.column_stack([np.full(len(ends), m), self.tables.options[m, options], ends])
        priced = np.flatnonzero(self.ascent.best > 0).astype(np.int32)
        prices = self.ascent.best.take(priced).astype(np.float32)
        return Branch(runs, children, np.maximum(bounds[options, ends], bound), priced, prices)

    def _grid(self, runs: Ints) -> Ints:
        grid = np.zeros(self.tables.may_change.shape, np.int64)
        for m, article, end in runs[::-1]:
            grid[m, :end] = article
        return grid
