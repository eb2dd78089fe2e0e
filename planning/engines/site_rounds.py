"""One thread's search for a site's plans. It is `rounds`, and also chooses the calendar of colours that the beam keeps.

Drafted calendars get a trial each: rough prices and a narrow beam. Every round then rebuilds the plan under one of the
best, and moves some colour changes of the best plan by a few days. The annealing is tied to no calendar.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from copy import deepcopy
from dataclasses import dataclass

from planning.arrays import Ints
from planning.engines.adam import Adam
from planning.engines.beam.market import opening_market
from planning.engines.beam.rebuilding import Rebuilder
from planning.engines.campaigns.calendars import may_start, nudged, under_calendar
from planning.engines.campaigns.drafting import Drafter
from planning.engines.incumbent import Incumbent
from planning.engines.kernel_data import KernelData
from planning.engines.rounds import Rounds
from planning.engines.search.site_anneal import SiteAnnealing
from planning.engines.site_data import Colours, Site, furnace_rows

# Effort is counted in steps of the market, which take as long as `Rebuilder.pricing_moves`.
TRIAL_STEPS, TRIAL_SWEEPS, STEPS_PER_SWEEP = 50, 3, 5
FULL_STEPS, NUDGE_STEPS, WARM_PROGRESS = 100, 15, 0.3

FIRST_TRIALS_SHARE, MOST_FIRST_TRIALS = 0.25, 20  # of all the moves
TRIALS_SHARE, NUDGES_SHARE = 0.2, 0.25  # of a round's beam search
MOST_NUDGES, NUDGE_TEMPERATURE = 6, 0.3
MOST_REPEATS, DOUBT_PER_REPEAT = 6, 0.4  # drafts in a row that have had their trial already; each makes the next bolder

USED_UP = 0.01
"""For each round that a calendar has had, it counts as this much dearer, so that the runners-up get their turn."""

KEPT_MARKETS = 3


@dataclass
class Trial:
    calendar: Ints
    cost: float
    rounds: int = 0


class SiteRounds(Rounds):
    def __init__(
        self,
        data: KernelData,
        site: Site,
        colours: Colours,
        incumbent: Incumbent,
        seed: tuple[int, int],
        moves_left: Callable[[], float],
    ) -> None:
        super().__init__(data, incumbent, seed, moves_left)
        self.site, self.colours, self.is_loose = site, colours, False
        self.annealing = SiteAnnealing(data, site, colours, incumbent, seed, moves_left)
        self.drafter = Drafter(data, site, colours, seed)
        self.trials: dict[bytes, Trial] = {}
        self.markets: dict[bytes, Adam] = {}  # by calendar, the latest last

    def _new_beam(self) -> Generator[int, None, Rebuilder]:
        data = under_calendar(self.data, self.site, self.colours, self.drafter.unchanged)
        beam = Rebuilder(data, self.incumbent, self.seed, self.site)
        if len(self.drafter.turning):
            most = MOST_FIRST_TRIALS * self._trial_moves(beam)
            yield from self._try_calendars(beam, min(FIRST_TRIALS_SHARE * self.moves_left(), most))
            yield from self._follow(beam, self._most_promising().calendar, 0)  # its prices are found next
        return beam

    def _rebuild(self, beam: Rebuilder, moves: float) -> Iterator[int]:
        if not len(self.drafter.turning):
            yield from super()._rebuild(beam, moves)
            return
        if TRIALS_SHARE * moves >= self._trial_moves(beam):
            yield from self._try_calendars(beam, TRIALS_SHARE * moves)
        chosen = self._most_promising()
        chosen.rounds += 1
        yield from self._follow(beam, chosen.calendar, FULL_STEPS)
        yield from super()._rebuild(beam, (1 - TRIALS_SHARE - NUDGES_SHARE) * moves)
        nudges = int(min(MOST_NUDGES, NUDGES_SHARE * moves / self._trial_moves(beam)))
        for _ in range(nudges):
            yield from self._nudge(beam, NUDGES_SHARE * moves / nudges / 2)

    def _turn_to_best(self, beam: Rebuilder) -> Generator[int, None, Ints | None]:
        grid = self.incumbent.grid
        if grid is not None and len(self.drafter.turning):
            yield from self._follow(beam, self._calendar_of_best(), TRIAL_STEPS)
        return grid

    def _calendar_of_best(self) -> Ints:
        calendar = self.incumbent.calendar
        return self.drafter.unchanged if calendar is None else calendar

    def _most_promising(self) -> Trial:
        return min(self.trials.values(), key=lambda trial: trial.cost * (1 + USED_UP * trial.rounds))

    def _trial_moves(self, beam: Rebuilder) -> int:
        return (TRIAL_STEPS + TRIAL_SWEEPS * STEPS_PER_SWEEP) * beam.pricing_moves

    def _try_calendars(self, beam: Rebuilder, moves: float) -> Iterator[int]:
        """Give new drafts their trials, and at least one. Without the moves for it, a trial is rougher."""
        count, repeats = max(1, int(moves / self._trial_moves(beam))), 0
        steps = math.ceil(TRIAL_STEPS * min(1, moves / self._trial_moves(beam)))
        beam.set_effort(STEPS_PER_SWEEP * beam.pricing_moves)
        while count and repeats < MOST_REPEATS:
            start = self._most_promising().calendar if self.trials and beam.random.random() < 1 / 2 else None
            calendar = yield from self.drafter.draft(start, DOUBT_PER_REPEAT * repeats)
            repeats = repeats + 1 if calendar.tobytes() in self.trials else 0
            if not repeats:
                yield from self._follow(beam, calendar, steps)
                found = yield from beam.build(TRIAL_SWEEPS)
                self.trials[calendar.tobytes()], count = Trial(calendar, found.cost), count - 1

    def _follow(self, beam: Rebuilder, calendar: Ints, steps: int) -> Iterator[int]:
        """Tie the beam to a calendar. Unless that has its prices already, they are found in `steps`."""
        beam.data = under_calendar(self.data, self.site, self.colours, calendar)
        known = self.markets.pop(calendar.tobytes(), None)
        beam.market = self.markets[calendar.tobytes()] = known or opening_market(beam.data, self.site)
        if len(self.markets) > KEPT_MARKETS:
            del self.markets[next(iter(self.markets))]
        if not known:
            yield from beam.find_prices(steps)

    def _nudge(self, beam: Rebuilder, polish: float) -> Iterator[int]:
        """Move one colour change of the best plan, and plan the weeks around it anew."""
        guide = yield from self._turn_to_best(beam)
        moved = nudged(self.colours, self._calendar_of_best(), may_start(self.data, self.site), beam.random)
        if guide is not None and moved:
            beam.data, beam.market = under_calendar(self.data, self.site, self.colours, moved[0]), deepcopy(beam.market)
            floors = furnace_rows(self.site)[1]
            beam.market.prices[floors] = opening_market(beam.data, self.site).prices[floors]
            yield from beam.adjust_prices(NUDGE_STEPS, WARM_PROGRESS)
            found = yield from beam.redraw(guide, around=moved[1])
            yield from self.annealing.cool(found.grid, polish, NUDGE_TEMPERATURE)
