"""Going through a running plant's data versions in order, to work out what happened on the days gone by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import ClassVar
from zoneinfo import ZoneInfo

from bot.history.versions import VersionTree, arrived
from bot.store.records import Publication, Version
from planning.plan import Plan
from planning.plant import Plant
from planning.running.past import Past, Published
from planning.running.revise import STEP, Revision, revise

EVENING_HOUR = 15  # an export of open orders from this local hour on lacks what was delivered that day
BOOKKEEPING = 3  # raise this whenever a replay would give another `Past` than before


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

    It only saves time. Versions never change, so it cannot go stale, and it is ignored if its version was undone, the
    time zone has changed, or an earlier release kept its books in another way.
    """

    document: ClassVar[str] = "replayed"

    version: int = 0
    opening: int = 0  # the number of the earliest version that `past` depends on
    zone: str = ""
    past: Past | None = None  # without the publications
    bookkeeping: int = 0


def replay(
    tree: VersionTree, number: int, publications: Sequence[PublishedPlan], zone: ZoneInfo, checkpoint: ReplayCheckpoint
) -> tuple[Past, list[ReplayCheckpoint]]:
    """Replay the data versions up to `number`.

    Args:
        tree: The conversation's versions.
        number: The last version to take into account.
        publications: The published plans that ran, oldest first.
        zone: The plant's time zone.
        checkpoint: An earlier replay to resume from, if it still applies.

    Returns:
        What is known of the past, and the checkpoints that could be stored: one for the end of each day with versions.
    """
    usable = checkpoint.past and (checkpoint.zone, checkpoint.bookkeeping) == (zone.key, BOOKKEEPING)
    resume_at = checkpoint.version if usable else None
    (start, first), *later = _revisions(tree, number, publications[0] if publications else None, zone, resume_at)
    # Output is reported for earlier days, so it is known to all of a day's revisions, in whatever order they came.
    produced = {revision.day: revision.plant.produced for _, revision in later}
    opening, plant, past = start.number, first.plant, Past.opening(first.plant, (), overdue=first.overdue)
    if checkpoint.past and publications and start.number == resume_at:
        if produced.get(first.day, plant.produced) != plant.produced:
            return replay(tree, number, publications, zone, ReplayCheckpoint())
        opening, past = checkpoint.opening, checkpoint.past
    ends: dict[date, tuple[int, Past]] = {first.day: (start.number, past)}
    for version, revision in later:
        past = replace(past, published=tuple(each.published for each in publications if each.precedes(version)))
        new = replace(revision.plant, produced=produced[revision.day])
        plant, past = new, revise(past, plant, replace(revision, plant=new))
        ends[revision.day] = version.number, past
    points = [
        ReplayCheckpoint(reached, opening, zone.key, replace(then, published=()), BOOKKEEPING)
        for reached, then in ends.values()
    ]
    return replace(past, published=tuple(each.published for each in publications)), points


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
        given -= {key for key in known if key.startswith(f"{STEP}:")}  # a step is taken once
        at, plant = version.at.astimezone(zone), tree.draft(version).plant()
        overdue = _has_overdue_orders(tree, version, plant, zone)
        uploaded, evening = version.action == "upload", at.hour >= EVENING_HOUR
        revision = Revision(plant, at.date(), given, uploaded, evening, overdue, tree.statuses(version))
        found.append((version, revision))
        version = None if earlier and revision.opens(tree.draft(earlier).plant()) else earlier
    return found[::-1]


def _has_overdue_orders(tree: VersionTree, version: Version, plant: Plant, zone: ZoneInfo) -> bool:
    """Whether it has numbered orders from before its start, in a table that is not left over from an earlier start."""
    start = plant.settings.start_date
    if not any(row.order and row.date < start for row in plant.demand):
        return False
    came = next((each for each in tree.back_from(version.number) if arrived(each, "demand")), version)
    if came.at.astimezone(zone).date() >= start:
        return True
    then = tree.draft(came).settings
    return then is None or then.start_date == start
