"""One thread's search for plans, in rounds that grow. Each round runs the beam search and then the annealing.

The beam is the better of the two where rules and lateness leave few good plans, and the annealing where many machines
have much freedom. Whichever improved the best plan faster in a round gets more of the next. On a loose
month, such as the paper's, the annealing always does.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import cycle

from planning.arrays import Ints
from planning.engines.beam.bias import MONTH
from planning.engines.beam.rebuilding import Found, Rebuilder
from planning.engines.incumbent import Incumbent
from planning.engines.kernel_data import KernelData
from planning.engines.search.population import HOT, PopulationAnnealing
from planning.engines.search.window import WHOLE_HORIZON

# Effort is counted in moves of the annealing. A plant's size is its rates times its days.
OPENING_PER_SIZE, LONGEST_OPENING = 4, 100_000  # a first cooling, for a first plan and to measure the speed
LONGEST_ROUND_PER_SIZE = 40_000

PRICING_STEPS, FEWEST_PRICING_STEPS = 150, 4  # without time for the fewest, there is no beam
PRICING_SHARE = 0.2  # of the moves left, at most
FIRST_ROUND_PER_PRICING = 3

SWEEPS, FRESH_SWEEPS = 6, 4  # about how many a round has, and how many of those start from nothing
PATIENCE = 2  # guided sweeps in a row that may find nothing better, for each month of the horizon
POLISH_SHARE, POLISH_TEMPERATURE = 0.25, 0.5  # of the annealing that each round's new plan gets

BEAM_SHARES = 0.85, 0.1  # of a round, if the beam is doing better, and if the annealing is
GROWTHS = 1.7, 4.0  # of the next round, likewise: many rounds suit the beam, and one long cooling suits the annealing
CLEAR_GAIN = 3.0  # in units of `KernelData.cost_scale`: a smaller gain by the annealing counts as mere polish

TEMPERATURES = 0.4, 0.7, HOT
"""At which the best plan's coolings begin, by turns: the first keeps its outline, and the last forgets it."""


LOOSE_LATENESS = 0.1  # the cost of a day's output that is a day late, in units of `KernelData.cost_scale`
WARM_SHARE, WARM = 0.2, 0.2  # a loose month's hot cooling is followed by a short one at this temperature


def is_loose(data: KernelData) -> bool:
    """Whether the plant is a month in which runs can go in almost any order, with cheap lateness and no rules."""
    lateness = (data.good.max(axis=0) * (data.shortage_price[:, 0] - data.holding)).mean()
    is_free = data.may_change.all() and data.min_run.max() <= 1
    return bool(data.days <= WHOLE_HORIZON and is_free and lateness < LOOSE_LATENESS * data.cost_scale)


class Rounds:
    """`run` yields its effort every few milliseconds, and `moves_left` estimates how much more will be allowed."""

    def __init__(
        self, data: KernelData, incumbent: Incumbent, seed: tuple[int, int], moves_left: Callable[[], float]
    ) -> None:
        self.data, self.incumbent, self.seed, self.moves_left = data, incumbent, seed, moves_left
        self.annealing = PopulationAnnealing(data, incumbent, seed, moves_left)

    def run(self, first_grid: Ints) -> Iterator[int]:
        """Search for ever. A cooling that is cut short finds nothing, so the last round is fitted to the moves left."""
        size = self.annealing.size
        yield from self.annealing.cool(first_grid, min(OPENING_PER_SIZE * size, LONGEST_OPENING), POLISH_TEMPERATURE)
        beam = Rebuilder(self.data, self.incumbent, self.seed)
        if self.incumbent.best is None:  # even at the opening prices, a narrow beam usually keeps the rules
            yield from beam.build(1)
        steps = int(min(PRICING_STEPS, PRICING_SHARE * self.moves_left() / beam.pricing_moves))
        has_beam = steps >= FEWEST_PRICING_STEPS
        if has_beam:
            yield from beam.find_prices(steps)
        moves, loose = float(FIRST_ROUND_PER_PRICING * steps * beam.pricing_moves or size), is_loose(self.data)
        annealing_leads = always_leads = loose or not has_beam
        for temperature in cycle(TEMPERATURES):
            if (left := self.moves_left()) < (1 + GROWTHS[annealing_leads] / 2) * moves:
                moves = max(left, size)
            share, before = BEAM_SHARES[annealing_leads] * has_beam, self.incumbent.total
            if has_beam:
                yield from self._rebuild(beam, share * moves)
            between, best = self.incumbent.total, self.incumbent.grid
            if best is None:
                yield from self.annealing.cool(first_grid, (1 - share) * moves, HOT)
            elif loose:
                yield from self.annealing.cool(best, (1 - WARM_SHARE) * (1 - share) * moves, HOT)
                yield from self._cool_best(WARM_SHARE * (1 - share) * moves, WARM)
            else:
                yield from self.annealing.cool(best, (1 - share) * moves, temperature)
            annealed, rebuilt = between - self.incumbent.total, before - between
            clear = annealed > CLEAR_GAIN * self.data.cost_scale
            annealing_leads = always_leads or best is None or (clear and not rebuilt * (1 - share) > annealed * share)
            moves = min(GROWTHS[annealing_leads] * moves, LONGEST_ROUND_PER_SIZE * size)

    def _cool_best(self, moves: float, temperature: float) -> Iterator[int]:
        if (best := self.incumbent.grid) is not None:
            yield from self.annealing.cool(best, moves, temperature)

    def _rebuild(self, beam: Rebuilder, moves: float) -> Iterator[int]:
        """Build a new plan, improve and polish it, and then try to improve the best plan of all."""
        sweeping, months = (1 - POLISH_SHARE) * moves, max(1, round(self.data.days / MONTH))
        guided = round(sweeping / beam.set_effort(sweeping / SWEEPS / math.sqrt(months)))
        found = yield from beam.build(max(1, min(FRESH_SWEEPS, guided)))
        found = yield from beam.improve(found, PATIENCE * months, guided - FRESH_SWEEPS)
        yield from self.annealing.cool(found.grid, POLISH_SHARE * moves, POLISH_TEMPERATURE)
        if (best := self.incumbent.grid) is not None:
            yield from beam.improve(Found(self.incumbent.total, best), PATIENCE * months, guided - FRESH_SWEEPS)
