"""How the `auto` and `search` engines share their threads between finding plans and proving bounds."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from planning.arrays import Ints
from planning.clock import Clock
from planning.engines.allocation.ascent import lower_bounds
from planning.engines.allocation.branching import site_bounds
from planning.engines.beam.rebuilding import Rebuilder
from planning.engines.bound.tree import NodeSolver, Tree
from planning.engines.campaigns.drafting import Drafter
from planning.engines.furnace_turns import FurnaceTurns, SharedSite
from planning.engines.incumbent import Incumbent
from planning.engines.kernel_data import build_kernel_data
from planning.engines.rounds import Rounds
from planning.engines.search.population import PopulationAnnealing
from planning.engines.search.site_anneal import SiteAnnealing
from planning.engines.site_data import build_colours, build_site
from planning.engines.site_rounds import SiteRounds
from planning.engines.site_rules import changes_runs, needs_site_kernels
from planning.plant import ANY, Article, ColourChangeRule, Machine, Plant, Rate, Settings


class ProofShare(NamedTuple):
    """The share of a thread's time that goes to the bound. It grows with the part of the gap that branching has
    closed, because a proof is then more likely."""

    at_start: float
    per_gap_closed: float
    most: float

    def given(self, gap_closed: float) -> float:
        return max(min(self.at_start + self.per_gap_closed * gap_closed, self.most), 0)


PROOF_SHARES = ProofShare(-0.8, 2, 0.9), ProofShare(0.35, 1, 0.97)
"""One for each thread. The first only searches until 40% of the gap is closed."""

ROOT_THREAD = 1
"""The thread that bounds the whole plant, before there is a tree to share."""

MOST_CREDIT_SECONDS = 0.05
"""The bound cannot save up more time than this while it has nothing to do."""

SPEED_MEMORY_SECONDS = 1.0
"""The search's speed is averaged over about this long, to tell how many more moves there is time for."""

PATIENCE_SECONDS, PATIENCE_SHARE = 0.5, 0.25
"""With no plan after this long, or this share of the time limit, a MIP solver is asked whether there is one."""

MOST_MIP_CELLS = 100_000
"""Beyond this many rates times days, a MIP would take gigabytes and settle nothing."""

LONG_DAYS = 45
"""A longer horizon gets the allocation bound first."""

MOST_TREE_CELLS = 50_000
"""Beyond this many rates times days, the tree's root alone would take minutes, and be the weaker bound."""

MOST_EXACT_CHANGEOVERS = 1500
"""A site has no exact tree. If it has no more possible changeovers than this, the MIP solver is asked for a proof."""

LEAST_PROOF_WORK, PROOF_WORK_PER_MOVE = 1_000_000, 3
"""Under an iteration limit, the bound gets about half the search's time, and enough to prove a tiny plant."""


def load_kernels(*, for_site: bool) -> None:
    """Run every kernel of a site, or of any other plant, on a tiny plant. That makes Numba compile or load it."""
    for step in kernel_loaders(for_site=for_site):
        step()


def kernel_loaders(*, for_site: bool) -> list[Callable[[], object]]:
    """Steps that each run some kernels once, in any order."""
    settings, articles = Settings(date.min, 1, 1, 1, 1, 1, 1, 1), (Article("A", colour="a"), Article("B", colour="b"))
    plant = Plant(settings, articles[: 1 + for_site], (Machine("M", "A"),), (Rate("M", "A", 1, 1),), (), ())
    plant = replace(plant, colour_changes=(ColourChangeRule(ANY, ANY, ANY, 1),))
    data, incumbent, grid = build_kernel_data(plant), Incumbent(plant, Clock(1)), np.zeros((1, 1), np.int64)
    site, colours = build_site(plant, data), build_colours(plant)
    beam = Rebuilder(data, incumbent, (0, 0), site if for_site else None)
    if for_site:
        return [
            lambda: next(SiteAnnealing(data, site, colours, incumbent, (0, 0), lambda: 1).cool(grid, 1, 1)),
            lambda: next(Drafter(data, site, colours, (0, 0)).draft()),
            lambda: next(site_bounds(data, site, colours, lambda: math.inf)),
            lambda: list(chain(beam.find_prices(1), beam.build(1))),
        ]
    return [
        lambda: next(NodeSolver(Tree(data, incumbent)).bound_root()),
        lambda: next(PopulationAnnealing(data, incumbent, (0, 0), lambda: 1).cool(grid, 1, 1)),
        lambda: next(lower_bounds(data)),
        lambda: list(chain(beam.find_prices(1), beam.build(1))),
    ]


class Strategy:
    """The `auto` engine. Without a `solver` it is the `search` engine, which bounds the plant but does not branch.

    The search and the bound are generators that yield every few milliseconds, so one thread can alternate them.
    """

    def __init__(self, incumbent: Incumbent, solver: str | None, seed: int, first_grid: Ints) -> None:
        self.incumbent, self.clock = incumbent, incumbent.clock
        self.solver, self.seed, self.first_grid = solver, seed, first_grid
        self.data = build_kernel_data(incumbent.plant)
        self.site = build_site(incumbent.plant, self.data) if needs_site_kernels(incumbent.plant) else None
        self.colours = build_colours(incumbent.plant)
        has_furnaces = self.site and len(set(self.site.furnace_of)) > 1
        self.shared = SharedSite(self.data, self.site, self.colours, incumbent) if self.site and has_furnaces else None
        self.tree = Tree(self.data, incumbent)
        self.cells = int(self.data.option_count.sum()) * self.data.days

    def threads(self, iterations: int | None) -> list[Callable[[], None]]:
        """One function for each thread."""
        if iterations is not None:
            return [partial(self._run_repeatably, iterations)]
        return [*(partial(self._alternate, thread) for thread in range(len(PROOF_SHARES))), self._ask_mip_if_stuck]

    def _search(self, thread: int, moves_left: Callable[[], float], share_left: Callable[[], float]) -> Iterator[int]:
        if self.shared:
            return FurnaceTurns(self.shared, (self.seed, thread), moves_left, share_left).run(self.first_grid)
        shared = self.incumbent, (self.seed, thread), moves_left
        rounds = SiteRounds(self.data, self.site, self.colours, *shared) if self.site else Rounds(self.data, *shared)
        return rounds.run(self.first_grid)

    def _allocation_bounds(self) -> Iterator[float]:
        if self.site:
            return site_bounds(self.data, self.site, self.colours, lambda: self.tree.cutoff)
        return lower_bounds(self.data)

    def _proof(self, *, from_root: bool) -> Iterator[int]:
        """Work on the bound in small steps, and yield the work of each. That is 0 when there is nothing to do."""
        has_tree = self.cells <= MOST_TREE_CELLS and not changes_runs(self.incumbent.plant)
        if from_root and (self.data.days > LONG_DAYS or not has_tree):
            for bound in self._allocation_bounds():
                self.incumbent.raise_bound(bound if bound < self.tree.cutoff else self.incumbent.proven_at)
                yield self.cells
        if not has_tree:
            yield from repeat(0)
        nodes, known = NodeSolver(self.tree), self.incumbent.bound
        if from_root:
            yield from nodes.bound_root()
            if known and known == self.incumbent.bound and self.incumbent.best:  # the tree would start far behind
                self.tree.abandon()
        while True:
            yield nodes.solve_next() if self.solver else 0

    def _alternate(self, thread: int) -> None:
        """Search and bound by turns until the clock is over."""
        moves = seconds = 0.0  # lately

        def moves_left() -> float:
            return moves / seconds * self.clock.left if moves and seconds else math.inf

        budget = self.clock.left
        search = self._search(thread, moves_left, lambda: self.clock.left / budget)
        proof = self._proof(from_root=thread == ROOT_THREAD)
        credit = 0.0  # seconds that the bound is owed
        while not self.clock.is_over():
            started = self.clock.spent
            proving = credit > 0 and next(proof) > 0
            if not proving:
                moves += next(search)
            share = PROOF_SHARES[thread].given(self.tree.gap_closed)
            took = self.clock.spent - started
            credit = min(credit + took * (share - proving), MOST_CREDIT_SECONDS)
            kept = math.exp(-took / SPEED_MEMORY_SECONDS)
            moves, seconds = kept * moves, kept * (seconds + took)

    def _ask_mip_if_stuck(self) -> None:
        self.clock.wait(min(PATIENCE_SECONDS, self.clock.left * PATIENCE_SHARE))
        self._ask_mip()

    def _ask_mip(self) -> None:
        """Have the MIP solver settle a tiny site or, with no plan yet, find one or prove that there is none."""
        is_tiny_site = self.site and (self.data.option_count**2).sum() * self.data.days <= MOST_EXACT_CHANGEOVERS
        is_stuck = self.incumbent.best is None and self.cells < MOST_MIP_CELLS
        if self.solver and (is_tiny_site or is_stuck) and not self.clock.is_over():
            from planning.engines.mip.engine import decide_feasibility, optimise  # PuLP is slow to load

            if is_tiny_site:
                optimise(self.incumbent, self.solver, paper=False)
            else:
                decide_feasibility(self.incumbent, self.solver)

    def _run_repeatably(self, iterations: int) -> None:
        """Search, then bound, then ask the MIP solver. Effort is counted in moves and steps, never in seconds."""
        left = iterations
        search = self._search(0, lambda: left, lambda: left / iterations)
        while left > 0 and not self.clock.is_over():
            left -= next(search)
        left = LEAST_PROOF_WORK + PROOF_WORK_PER_MOVE * iterations
        for work in self._proof(from_root=True):
            if not work or (left := left - work) < 0 or self.clock.is_over():
                break
        self._ask_mip()
