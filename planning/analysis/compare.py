"""Two plans side by side: their costs, the runs that moved, the shortages gained and lost, and their data."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from planning.analysis.capacity import has_smaller_furnace, takes_capacity
from planning.arrays import TOLERANCE_T
from planning.evaluate import ColourChange, Evaluation, evaluate
from planning.events import firm_lateness, idle_stretches
from planning.plan import Run
from planning.plant import Plant
from planning.rules.registry import COSTS

NOTICEABLE_T = 0.05
"""Smaller differences in tonnes are not reported, since replies round to a tenth."""


@dataclass(frozen=True)
class CostChange:
    """One cost in both plans."""

    key: str  # a cost key, or "total"
    before: float
    after: float

    @property
    def difference(self) -> float:
        return round(self.after - self.before, 2) + 0.0  # adding 0.0 turns -0.0 into 0.0


@dataclass(frozen=True)
class RunChange:
    """A run of an article that was added (no `before`), dropped (no `after`), shifted or resized.

    Without an `article`, it is an idle stretch.
    """

    article: str
    before: Run | None
    after: Run | None

    @property
    def first(self) -> date:
        return min(run.first for run in (self.before, self.after) if run)


@dataclass(frozen=True)
class ShortageChange:
    """An article's shortage in both plans: the tonnes unserved at the end, and the deepest backlog on any day.

    The tentative days have a change of their own, with the day of its deepest backlog as `tentative_on`.
    """

    article: str
    lost_before: float
    lost_after: float
    peak_before: float
    peak_after: float
    tentative_on: date | None = None

    @property
    def concerns_lost_sales(self) -> bool:
        return abs(self.lost_after - self.lost_before) >= NOTICEABLE_T

    @property
    def tonnes(self) -> float:
        """The change in lost sales or, if there is none, in the deepest backlog. Positive if the shortage grew."""
        return self.lost_after - self.lost_before if self.concerns_lost_sales else self.peak_after - self.peak_before


@dataclass(frozen=True)
class TonnesChange:
    """A quantity of glass in both plans. `rises` has each article's part of the difference, if none of them falls."""

    before: float
    after: float
    rises: dict[str, float] = field(default_factory=dict)

    @classmethod
    def by_article(cls, before: dict[str, float], after: dict[str, float]) -> TonnesChange:
        steps = {name: after.get(name, 0.0) - before.get(name, 0.0) for name in before | after}
        rises = {name: step for name, step in steps.items() if abs(step) > TOLERANCE_T}
        return cls(sum(before.values()), sum(after.values()), rises if min(rises.values(), default=0) > 0 else {})

    @property
    def difference(self) -> float:
        """The rise, or 0 if it is too small to report."""
        return self.after - self.before if abs(self.after - self.before) >= NOTICEABLE_T else 0.0


@dataclass(frozen=True, eq=False)
class Comparison:
    """How the plan `after` differs from the plan `before`.

    If they start on the same day and one goes on for longer, every figure is for the days that both cover.
    """

    before: Evaluation
    after: Evaluation
    costs: tuple[CostChange, ...]
    total: CostChange
    moves: tuple[RunChange, ...]  # on the days that both plans cover
    gained: tuple[ShortageChange, ...]  # shortages that are new or deeper
    eased: tuple[ShortageChange, ...]  # shortages that are gone or smaller
    tables: tuple[str, ...]  # the tables in which the two plants differ
    whole: tuple[Evaluation, Evaluation]  # both plans over all their days

    @property
    def same_horizon(self) -> bool:
        """Whether the two plans were made for the same days."""
        return self.whole[0].plant.dates == self.whole[1].plant.dates

    @property
    def same_days(self) -> bool:
        """Whether the figures cover the same days. If not, their differences mean nothing."""
        return self.before.plant.dates == self.after.plant.dates

    @property
    def output(self) -> TonnesChange:
        """The good tonnes made."""
        return TonnesChange(float(self.before.output.sum()), float(self.after.output.sum()))

    @property
    def late(self) -> TonnesChange:
        """The demand that is not delivered on its day."""
        return TonnesChange.by_article(_late(self.before), _late(self.after))

    @property
    def waits_longer(self) -> bool:
        """Whether more tonne-days are spent in backlog, which can be so although no more demand misses its day."""
        before, after = (float(side.production.backlog.sum()) for side in (self.before, self.after))
        return TonnesChange(before, after).difference > 0

    @property
    def lost(self) -> TonnesChange:
        """The tonnes that are still owed at the end."""
        sides = self.before, self.after
        return TonnesChange.by_article(*({each.article: each.lost_t for each in side.shortages} for side in sides))

    @property
    def firm_late(self) -> TonnesChange:
        """The tonnes of firm orders that are late, at each article's worst."""
        sides = map(firm_lateness, (self.before, self.after))
        return TonnesChange.by_article(*({each.article: each.peak_t for each in side} for side in sides))

    def moves_until(self, last: date) -> tuple[RunChange, ...]:
        """The `moves` if both plans ended on that day."""
        return _moves(self.before, self.after, last)

    @property
    def colour_changes(self) -> tuple[tuple[ColourChange, ...], tuple[ColourChange, ...]]:
        """The colour changes that only `before` has, and those that only `after` has, on the days of both."""
        first, last = _shared_days(self.before, self.after)
        old, new = (
            {(each.furnace, each.to_colour, each.first, each.last): each for each in side.colour_changes}
            for side in (self.before, self.after)
        )
        dropped, added = (
            tuple(
                each for key, each in own.items() if key not in other and each.from_colour and first <= key[2] <= last
            )
            for own, other in ((old, new), (new, old))
        )
        return dropped, added

    @property
    def furnace_shrinks(self) -> bool:
        """Whether a furnace's nominal capacity is lower, which makes its pull variation cheaper."""
        return has_smaller_furnace(self.before.plant, self.after.plant)

    @property
    def serves_worse(self) -> bool:
        """Whether `after` loses more sales, has more demand or firm orders late, or makes late orders wait longer."""
        rises = self.lost.difference, self.late.difference, self.firm_late.difference
        return self.same_days and (max(rises) > 0 or self.waits_longer)

    @property
    def is_setback(self) -> bool:
        """Whether `after` has less capacity, and that shows in its tonnes or makes it look cheaper."""
        shows = self.serves_worse or min(self.output.difference, self.total.difference) < 0
        return self.same_days and shows and takes_capacity(self.before.plant, self.after.plant)


def compare(before: Evaluation, after: Evaluation) -> Comparison:
    """Compare two plans. They may be for different plants and horizons."""
    whole = before, after
    if before.plan.start == after.plan.start:
        last = min(before.plan.last, after.plan.last)
        before, after = _until(before, last), _until(after, last)
    keys = [cost.name for cost in COSTS if cost.name in before.costs or cost.name in after.costs]
    shortages = sorted(
        _shortages(before, after),
        key=lambda each: (not each.concerns_lost_sales, each.tentative_on is not None, -abs(each.tonnes)),
    )
    return Comparison(
        before,
        after,
        costs=tuple(CostChange(key, before.costs.get(key, 0.0), after.costs.get(key, 0.0)) for key in keys),
        total=CostChange("total", before.total, after.total),
        moves=_moves(before, after),
        gained=tuple(each for each in shortages if each.tonnes >= NOTICEABLE_T),
        eased=tuple(each for each in shortages if each.tonnes <= -NOTICEABLE_T),
        tables=_different_tables(whole[0].given, whole[1].given),
        whole=whole,
    )


def _late(side: Evaluation) -> dict[str, float]:
    """Each article's part of `Evaluation.late_t`."""
    data = side.plant.arrays
    return dict(zip(data.articles, side.production.backlog.clip(max=data.demand).sum(axis=1).tolist(), strict=True))


def _until(side: Evaluation, last: date) -> Evaluation:
    """The plan, priced as if it ended on that day."""
    if side.plan.last == last:
        return side
    plan = side.plan.until(last)
    return evaluate(side.given if last >= side.given.dates[-1] else side.given.with_settings(days=plan.days), plan)


def _shared_days(before: Evaluation, after: Evaluation) -> tuple[date, date]:
    return max(before.plan.start, after.plan.start), min(before.plan.last, after.plan.last)


def _moves(before: Evaluation, after: Evaluation, until: date = date.max) -> tuple[RunChange, ...]:
    """Pair each article's old and new runs, the nearest first, and on the same machine if possible."""
    first, last = _shared_days(before, after)
    old, new = (_runs_within(side, first, min(last, until)) for side in (before, after))
    old, new = [run for run in old if run not in new], [run for run in new if run not in old]
    pairs = [(was, now) for was in old for now in new if was.article == now.article]
    moves = []
    for was, now in sorted(pairs, key=lambda pair: _distance(*pair)):
        if was in old and now in new:
            moves.append(RunChange(was.article, was, now))
            old.remove(was)
            new.remove(now)
    moves += [RunChange(run.article, run, None) for run in old] + [RunChange(run.article, None, run) for run in new]
    return tuple(sorted(moves, key=lambda move: (move.first, move.article)))


def _runs_within(side: Evaluation, first: date, last: date) -> list[Run]:
    runs = (*side.plan.runs(), *(Run(each.machine, "", each.first, each.last) for each in idle_stretches(side)))
    clipped = (replace(run, first=max(run.first, first), last=min(run.last, last)) for run in runs)
    return [run for run in clipped if run.first <= run.last]


def _distance(was: Run, now: Run) -> tuple[bool, int]:
    return was.machine != now.machine, abs(was.first - now.first).days + abs(was.last - now.last).days


def _shortages(before: Evaluation, after: Evaluation) -> list[ShortageChange]:
    old, new = ({each.article: (each.lost_t, each.peak_t) for each in side.shortages} for side in (before, after))
    both = ((article, old.get(article, (0.0, 0.0)), new.get(article, (0.0, 0.0))) for article in old | new)
    found = [ShortageChange(article, was[0], now[0], was[1], now[1]) for article, was, now in both]
    if not after.tentative_days or before.plant.dates != after.plant.dates:
        return found
    return [part for each in found for part in _by_period(each, before, after)]


def _by_period(change: ShortageChange, before: Evaluation, after: Evaluation) -> list[ShortageChange]:
    """The change on the days to follow and on the tentative days, so that neither hides the other."""
    dates, firm = after.plant.dates, after.given.settings.days
    old, new = (
        side.production.backlog[side.plant.arrays.article_index[change.article]]
        if change.article in side.plant.arrays.article_index
        else np.zeros(len(dates))
        for side in (before, after)
    )
    own = ShortageChange(change.article, 0.0, 0.0, float(old[:firm].max()), float(new[:firm].max()))
    deepest = dates[firm + int(np.maximum(old, new)[firm:].argmax())]
    later = replace(change, peak_before=float(old[firm:].max()), peak_after=float(new[firm:].max()))
    return [own, replace(later, tentative_on=dates[-1] if change.concerns_lost_sales else deepest)]


def _different_tables(one: Plant, other: Plant) -> tuple[str, ...]:
    """The names of the tables that differ. Another order of rows, or other days, do not count."""
    start, days, ahead = one.settings.start_date, one.settings.days, one.settings.lookahead_days
    settings = replace(other.settings, start_date=start, days=days, lookahead_days=ahead)
    names = ("articles", "machines", "rates", "changeovers", "demand", "calendar", "colour_changes")
    rows = {name: (getattr(one, name), getattr(other, name)) for name in names}
    if any(each.name for each in one.furnaces + other.furnaces):  # a nameless one is in nobody's table
        rows["furnaces"] = one.furnaces, other.furnaces
    tables = [name for name, (old, new) in rows.items() if old != new and Counter(old) != Counter(new)]
    return ("plant", *tables) if settings != one.settings else tuple(tables)
