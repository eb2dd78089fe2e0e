"""A plant's books: what its uploads, edits and publications say about the days gone by."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from zoneinfo import ZoneInfo

from bot.commands.lineage import Lineage, arrived
from bot.store.ledger import Ledger
from bot.store.records import Publication, Version
from planning.files.draft import Draft
from planning.plant import Plant
from planning.roll import DAY, Past, Published, already_shipped, already_stopped, committed, in_force, roll

STALE_AFTER_DAYS = 7
WHOLE_COUNT = "stock"
"""In `Version.counted`: every article was counted. `stock:NAME` says it of one."""


@dataclass(frozen=True)
class Entry:
    """A publication, with its plan and the data version that the plan was made from."""

    publication: Publication
    published: Published
    version: int

    def precedes(self, version: Version) -> bool:
        return (self.publication.at, self.version) < (version.at, version.number)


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
        start, last, dates = plant.dates[0], plant.dates[-1], self.past.stock_as_of.values()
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
    """The books up to that complete version. With `begun_by`, data for a later start are passed over if possible."""
    lineage = Lineage(ledger)
    if begun_by:
        number = next(
            (each.number for each in lineage.back_from(number) if _begun(lineage.draft(each), begun_by)), number
        )
    entries = tuple(_entries(ledger, lineage, number, zone))
    # A plan that was over before it was published was never run.
    live = [entry for entry in entries if entry.published.on <= entry.published.plan.last]

    opening, *later = _since_opening(lineage, number, live[0] if live else None)
    plant = lineage.draft(opening).plant()
    past = Past.opening(plant, ())
    for version in later:
        past = replace(past, published=tuple(entry.published for entry in live if entry.precedes(version)))
        old, plant = plant, lineage.draft(version).plant()
        past = _enter(past, old, plant, version, version.at.astimezone(zone).date())
    return Books(plant, number, replace(past, published=tuple(entry.published for entry in live)), entries)


def _begun(draft: Draft, day: date) -> bool:
    return not draft.missing and draft.plant().settings.start_date <= day


def _entries(ledger: Ledger, lineage: Lineage, number: int, zone: ZoneInfo) -> Iterator[Entry]:
    """Without the publications for another plant."""
    rates = lineage.draft(next(lineage.back_from(number))).rates or ()
    can_make = {(rate.machine, rate.article) for rate in rates}
    for publication in reversed(ledger.publications()):
        record = ledger.plan(publication.plan)
        if record is None or not lineage.same_plant(record.version, number):
            continue
        if any((run.machine, run.article) in can_make for run in record.plan.runs()):
            yield Entry(publication, Published(record.plan, publication.at.astimezone(zone).date()), record.version)


def _since_opening(lineage: Lineage, number: int, first: Entry | None) -> list[Version]:
    """Oldest first, from the last version that needs no earlier one to be understood."""
    versions: list[Version] = []
    for version in lineage.back_from(number):
        draft = lineage.draft(version)
        if draft.missing or (versions and _opens(versions[-1], lineage.draft(versions[-1]).plant(), draft.plant())):
            break
        versions.append(version)
        if first is None or not first.precedes(version):
            break
    return versions[::-1]


def _opens(version: Version, new: Plant, old: Plant) -> bool:
    """A new start date with its own stock and machines, such as next month's files."""
    moved = new.settings.start_date != old.settings.start_date
    return moved and arrived(version, "articles") and arrived(version, "machines")


def _enter(past: Past, old: Plant, new: Plant, version: Version, day: date) -> Past:
    """Enter a version that was made on `day`."""
    start = new.settings.start_date
    if not past.has_begun(day) or start < past.first:
        return Past.opening(new, past.published)
    moved, uploaded = start != old.settings.start_date, version.action == "upload"
    as_of = start if moved else day
    counted = _counted(old, new, version, all_of_them=moved and arrived(version, "articles"))
    # On its own, an unchanged machines table can only mean that the planned changeovers did not happen.
    restated = uploaded and arrived(version, "machines") and (moved or not arrived(version, "rates"))
    if restated or set(new.machines) != set(old.machines):
        past = replace(
            past, mounted={since: each for since, each in past.mounted.items() if since < as_of} | {as_of: new.machines}
        )
    if _recipes(new) != _recipes(old):
        past = replace(past, rates={**past.rates, day: new})
    if uploaded and new.demand != old.demand:
        past = replace(past, shipped=already_shipped(past.shipped + old.demand, new.demand, day))
    return replace(
        past,
        stock_as_of={
            each.name: as_of if each.name in counted else past.stock_as_of[each.name] for each in new.articles
        },
        stops=already_stopped(past.stops + old.calendar, new.calendar, day),
    )


def _counted(old: Plant, new: Plant, version: Version, *, all_of_them: bool) -> set[str]:
    """An uploaded table is a count of every article as soon as one figure in it is new, and otherwise of none."""
    before = {each.name: (each.stock_t, each.backlog_t) for each in old.articles}
    after = {each.name: (each.stock_t, each.backlog_t) for each in new.articles}
    changed = {name for name in after.keys() & before.keys() if after[name] != before[name]}
    if all_of_them or arrived(version, WHOLE_COUNT) or (changed and version.action == "upload"):
        return set(after)
    return changed | (after.keys() - before.keys()) | {name for name in after if arrived(version, f"stock:{name}")}


def _recipes(plant: Plant) -> tuple[object, ...]:
    """All that a day's output depends on."""
    return plant.rates, plant.changeovers, [(each.name, each.family) for each in plant.articles]
