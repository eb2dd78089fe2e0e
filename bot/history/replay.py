"""Going through a running plant's data versions in order, to work out what happened on the days gone by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar
from zoneinfo import ZoneInfo

from bot.history.versions import VersionTree
from bot.store.records import Publication, Version
from planning.plan import Plan
from planning.running.past import Past, Published
from planning.running.revise import Revision, revise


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
        """Whether the plan was published before that data version was stored."""
        return (self.publication.at, self.version) < (version.at, version.number)


@dataclass(frozen=True)
class ReplayCheckpoint:
    """The outcome of a replay up to some version, stored so that the next need not read months of versions again.

    It only saves time. Versions never change, so it cannot go stale, and it is ignored if its version was undone or the
    time zone has changed.
    """

    document: ClassVar[str] = "replayed"

    version: int = 0
    opening: int = 0  # the number of the earliest version that `past` depends on
    zone: str = ""
    past: Past | None = None  # without the publications


def replay(
    tree: VersionTree, number: int, publications: Sequence[PublishedPlan], zone: ZoneInfo, checkpoint: ReplayCheckpoint
) -> tuple[int, Past]:
    """Replay the data versions up to `number`.

    Args:
        tree: The conversation's versions.
        number: The last version to take into account.
        publications: The published plans that ran, oldest first.
        zone: The plant's time zone.
        checkpoint: An earlier replay to resume from, if it still applies.

    Returns:
        The number of the earliest version that the result depends on, and what is known of the past.
    """
    resume_at = checkpoint.version if checkpoint.past and checkpoint.zone == zone.key else None
    (start, first), *later = _revisions(tree, number, publications[0] if publications else None, zone, resume_at)
    first_version, plant, past = start.number, first.plant, Past.opening(first.plant, ())
    if checkpoint.past and publications and start.number == resume_at:
        first_version, past = checkpoint.opening, checkpoint.past
    for version, revision in later:
        past = replace(past, published=tuple(each.published for each in publications if each.precedes(version)))
        plant, past = revision.plant, revise(past, plant, revision)
    return first_version, replace(past, published=tuple(each.published for each in publications))


def _revisions(
    tree: VersionTree, number: int, first: PublishedPlan | None, zone: ZoneInfo, resume_at: int | None
) -> list[tuple[Version, Revision]]:
    """List the versions to replay, oldest first, each with what it changed.

    The list begins at the latest version that does not depend on an earlier one: the checkpoint, an upload with a new
    start date and its own stock, or the last version before the `first` publication. A version that lacks a table is
    skipped, and what it brought is credited to the next complete one.
    """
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
