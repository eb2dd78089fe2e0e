"""Going through a running plant's data versions in order, to learn what they say of its past."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar
from zoneinfo import ZoneInfo

from bot.running.lineage import Lineage
from bot.store.records import Publication, Version
from planning.running.revise import Revision, revise
from planning.running.roll import Past, Published


@dataclass(frozen=True)
class Entry:
    """A publication, with its plan and the data version that the plan was made from."""

    publication: Publication
    published: Published
    version: int

    def precedes(self, version: Version) -> bool:
        return (self.publication.at, self.version) < (version.at, version.number)


@dataclass(frozen=True)
class Replayed:
    """How far a replay came. One is stored now and then, so that the next need not read months of versions again.

    It only saves time: versions never change, and one that an undo or another time zone has left behind is ignored.
    """

    document: ClassVar[str] = "replayed"

    version: int = 0
    opening: int = 0  # the earliest version that it rests on
    zone: str = ""
    past: Past | None = None  # without the publications


def replay(
    lineage: Lineage, number: int, entries: Sequence[Entry], zone: ZoneInfo, known: Replayed
) -> tuple[int, Past]:
    """The opening version and the past, as of version `number`."""
    shortcut = known.version if known.past and known.zone == zone.key else None
    (start, first), *later = _revisions(lineage, number, entries[0] if entries else None, zone, shortcut)
    opening, plant, past = start.number, first.plant, Past.opening(first.plant, ())
    if known.past and entries and start.number == shortcut:
        opening, past = known.opening, known.past
    for version, revision in later:
        past = replace(past, published=tuple(entry.published for entry in entries if entry.precedes(version)))
        plant, past = revision.plant, revise(past, plant, revision)
    return opening, replace(past, published=tuple(entry.published for entry in entries))


def _revisions(
    lineage: Lineage, number: int, first: Entry | None, zone: ZoneInfo, shortcut: int | None
) -> list[tuple[Version, Revision]]:
    """Oldest first, from the last version that needs no earlier one. What came in an incomplete version counts next."""
    complete = (version for version in lineage.back_from(number) if not lineage.draft(version).missing)
    found = []
    version = next(complete, None)
    while version:
        earlier = next(complete, None) if first and first.precedes(version) and version.number != shortcut else None
        known = earlier.counted if earlier else {}
        given = frozenset(key for key, at in version.counted.items() if at == version.at or at != known.get(key))
        day = version.at.astimezone(zone).date()
        revision = Revision(lineage.draft(version).plant(), day, given, version.action == "upload")
        found.append((version, revision))
        version = None if earlier and revision.opens(lineage.draft(earlier).plant()) else earlier
    return found[::-1]
