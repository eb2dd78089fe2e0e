"""A plant's books: what its uploads, edits and publications say about the days gone by."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from zoneinfo import ZoneInfo

from bot.commands.lineage import Lineage, arrived
from bot.store.ledger import Ledger
from bot.store.records import Publication, Version
from planning.plant import Plant
from planning.roll import Past, Published, already_shipped, already_stopped, committed, roll

WHOLE_COUNT = "stock"
"""In `Version.counted`: every article was counted. `stock:NAME` says it of one."""


@dataclass(frozen=True)
class Books:
    stored: Plant
    version: int
    past: Past
    publication: Publication | None  # the latest for this plant

    def on(self, today: date) -> Plant:
        """The plant to plan on that day, bound to what is published."""
        plant = self.stored
        if self.past.has_begun(today):
            plant = roll(plant, self.past, max(today, plant.settings.start_date))
        elif plant.settings.start_date < today:
            return plant  # a past month, studied as it was uploaded
        return committed(plant, self.past.published, today)


def read_books(ledger: Ledger, zone: ZoneInfo, number: int, *, begun_by: date | None = None) -> Books:
    """The books up to that complete version. With `begun_by`, data for a later start are passed over if possible."""
    lineage = Lineage(ledger)
    if begun_by:
        drafts = ((version, lineage.draft(version)) for version in lineage.back_from(number))
        begun = (
            v for v, draft in drafts if draft.settings and not draft.missing and draft.settings.start_date <= begun_by
        )
        number = next((version.number for version in begun), number)
    latest = lineage.draft(next(lineage.back_from(number))).plant()
    publications = _publications(ledger, lineage, number, latest, zone)
    live = [(publication, each) for publication, each in publications if each.on <= each.plan.last]

    versions = _since_opening(lineage, number, live[0][0] if live else None)
    plant = lineage.draft(versions[0]).plant()
    past = Past.opening(plant, ())
    for version in versions[1:]:
        past = replace(past, published=tuple(each for publication, each in live if publication.at <= version.at))
        old, plant = plant, lineage.draft(version).plant()
        past = _enter(past, old, plant, version, version.at.astimezone(zone).date())
    past = replace(past, published=tuple(each for _, each in live))
    return Books(plant, number, past, publications[-1][0] if publications else None)


def _publications(
    ledger: Ledger, lineage: Lineage, number: int, plant: Plant, zone: ZoneInfo
) -> list[tuple[Publication, Published]]:
    """Oldest first, without those for another plant."""
    can_make = {(rate.machine, rate.article) for rate in plant.rates}
    found = []
    for publication in reversed(ledger.publications()):
        record = ledger.plan(publication.plan)
        if record is None or not lineage.same_plant(record.version, number):
            continue
        plan = record.plan
        if any(
            (name, each) in can_make for name, row in zip(plan.machines, plan.articles, strict=True) for each in row
        ):
            found.append((publication, Published(plan, publication.at.astimezone(zone).date(), record.number)))
    return found


def _since_opening(lineage: Lineage, number: int, first: Publication | None) -> list[Version]:
    """Oldest first, from the last version that needs no earlier one to be understood."""
    versions: list[Version] = []
    for version in lineage.back_from(number):
        draft = lineage.draft(version)
        if draft.missing or (versions and _opens(versions[-1], lineage.draft(versions[-1]).plant(), draft.plant())):
            break
        versions.append(version)
        if first is None or version.at < first.at:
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
