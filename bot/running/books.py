"""A plant's books: what its uploads, edits and publications say about the days gone by."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from zoneinfo import ZoneInfo

from bot.running.lineage import Lineage
from bot.running.replay import Entry, Replayed, replay
from bot.store.ledger import Ledger
from bot.store.records import Publication
from planning.files.draft import Draft
from planning.plant import Plant
from planning.running.roll import DAY, Past, Published, committed, in_force, roll

STALE_AFTER_DAYS = 7
REMEMBER_AFTER = 8  # versions read


@dataclass(frozen=True)
class Basis:
    """What a running plant's figures rest on, and where they give out."""

    day: date
    counted: date  # the oldest stock figure
    recounted: int  # how many articles have a later one
    demand_ends: date | None  # only if before the horizon does; the eve if there is no demand at all
    horizon_ends: date
    ran_out: date | None  # the published plan's last day, if that is over

    @property
    def stale(self) -> bool:
        return (self.day - self.counted).days > STALE_AFTER_DAYS


@dataclass(frozen=True)
class Books:
    stored: Plant
    version: int
    opening: int  # the earliest version that they rest on
    past: Past
    entries: tuple[Entry, ...]  # this plant's publications, oldest first

    @property
    def publication(self) -> Publication | None:
        return self.entries[-1].publication if self.entries else None

    def entry_on(self, day: date) -> Entry | None:
        """The publication in force on that day."""
        record = in_force(self.past.published, day)
        return next((entry for entry in self.entries if entry.published is record), None)

    def on(self, today: date) -> Plant:
        """The plant to plan on that day, bound to what is published."""
        plant = self.stored
        if self.past.has_begun(today):
            plant = roll(plant, self.past, max(today, plant.settings.start_date))
        elif plant.settings.start_date < today:
            return plant  # a past month, studied as it was uploaded
        return committed(plant, self.past.published, today)

    def basis(self, plant: Plant, today: date) -> Basis | None:
        """For the plant that `on` gave. `None` while it is only being studied."""
        if not self.past.has_begun(today) and plant.commitment is None:
            return None
        start, last, dates = plant.dates[0], plant.dates[-1], [count.on for count in self.past.counts.values()]
        counted, demand_ends = min(dates), max([start - DAY, *(order.date for order in plant.demand)])
        record = in_force(self.past.published, start)
        return Basis(
            day=start,
            counted=counted,
            recounted=sum(each > counted for each in dates),
            demand_ends=demand_ends if demand_ends < last else None,
            horizon_ends=last,
            ran_out=record.plan.last if record and record.plan.last < today else None,
        )


def read_books(ledger: Ledger, zone: ZoneInfo, number: int, *, begun_by: date | None = None) -> Books:
    """The books as of that version. With `begun_by`, data for a later start are passed over if possible."""
    lineage = Lineage(ledger)
    if begun_by:
        number = next(
            (each.number for each in lineage.back_from(number) if _begun(lineage.draft(each), begun_by)), number
        )
    plant = next(draft for draft in map(lineage.draft, lineage.back_from(number)) if not draft.missing).plant()
    entries = tuple(_entries(ledger, lineage, number, plant, zone))
    # A plan that was over before it was published was never run.
    live = [entry for entry in entries if entry.published.on <= entry.published.plan.last]
    known = ledger.get(Replayed) if live else Replayed()
    opening, past = replay(lineage, number, live, zone, known)
    if lineage.drafts_read > REMEMBER_AFTER and not begun_by:  # stored only if the caller's turn is
        ledger.put(Replayed(next(lineage.back_from(number)).number, opening, zone.key, replace(past, published=())))
    return Books(plant, number, opening, past, entries)


def _begun(draft: Draft, day: date) -> bool:
    return not draft.missing and draft.plant().settings.start_date <= day


def _entries(ledger: Ledger, lineage: Lineage, number: int, plant: Plant, zone: ZoneInfo) -> Iterator[Entry]:
    """Without the publications for another plant."""
    can_make = {(rate.machine, rate.article) for rate in plant.rates}
    for publication in reversed(ledger.publications()):
        record = ledger.plan(publication.plan)
        if record is None or not lineage.same_plant(record.version, number):
            continue
        if any((run.machine, run.article) in can_make for run in record.plan.runs()):
            yield Entry(publication, Published(record.plan, publication.at.astimezone(zone).date()), record.version)
