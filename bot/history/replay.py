"""Going through a running plant's data versions in order, to learn what they say of its past."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar
from zoneinfo import ZoneInfo

from bot.history.versions import VersionTree
from bot.store.records import Publication, Version
from planning.plan import Plan
from planning.running.revise import Revision, revise
from planning.running.roll import Past, Published


@dataclass(frozen=True)
class PublishedPlan:
    """A publication, with its plan and the data version that the plan was made from."""

    publication: Publication
    published: Published
    version: int

    @property
    def plan(self) -> Plan:
        return self.published.plan

    def precedes(self, version: Version) -> bool:
        return (self.publication.at, self.version) < (version.at, version.number)


@dataclass(frozen=True)
class ReplayCheckpoint:
    """How far a replay came. One is stored now and then, so that the next need not read months of versions again.

    It only saves time: versions never change, and one that an undo or another time zone has left behind is ignored.
    """

    document: ClassVar[str] = "replayed"

    version: int = 0
    opening: int = 0  # the earliest version that it rests on
    zone: str = ""
    past: Past | None = None  # without the publications


def replay(
    tree: VersionTree, number: int, publications: Sequence[PublishedPlan], zone: ZoneInfo, checkpoint: ReplayCheckpoint
) -> tuple[int, Past]:
    """The opening version and the past, as of version `number`."""
    resume_at = checkpoint.version if checkpoint.past and checkpoint.zone == zone.key else None
    (start, first), *later = _revisions(tree, number, publications[0] if publications else None, zone, resume_at)
    opening, plant, past = start.number, first.plant, Past.opening(first.plant, ())
    if checkpoint.past and publications and start.number == resume_at:
        opening, past = checkpoint.opening, checkpoint.past
    for version, revision in later:
        past = replace(past, published=tuple(each.published for each in publications if each.precedes(version)))
        plant, past = revision.plant, revise(past, plant, revision)
    return opening, replace(past, published=tuple(each.published for each in publications))


def _revisions(
    tree: VersionTree, number: int, first: PublishedPlan | None, zone: ZoneInfo, resume_at: int | None
) -> list[tuple[Version, Revision]]:
    """Oldest first, from the last version that needs no earlier one. What came in an incomplete version counts next."""
    complete = (version for version in tree.back_from(number) if not tree.draft(version).missing)
    found = []
    version = next(complete, None)
    while version:
        earlier = next(complete, None) if first and first.precedes(version) and version.number != resume_at else None
        known = earlier.counted if earlier else {}
        given = frozenset(key for key, at in version.counted.items() if at == version.at or at != known.get(key))
        day = version.at.astimezone(zone).date()
        revision = Revision(tree.draft(version).plant(), day, given, version.action == "upload")
        found.append((version, revision))
        version = None if earlier and revision.opens(tree.draft(earlier).plant()) else earlier
    return found[::-1]
