"""Which data version grew out of which, given that changes can be undone and one plant can replace another."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from bot.store.plants import PlantStore
from bot.store.records import Version
from planning.demand import LineStatus
from planning.files import Draft, is_other_plant
from planning.running.revise import SOME_ORDERS
from planning.running.statuses import Statuses


def arrived(version: Version, table: str) -> bool:
    """Whether that table, or that single figure, was uploaded or counted in this very version."""
    return version.counted.get(table) == version.at


class VersionTree:
    """A conversation's data versions, linked as if whatever was undone had never happened.

    Each version also has a root: the version that brought its plant into the conversation. Loading the example starts a
    new plant, and so does the upload that replaces the example.
    """

    def __init__(self, store: PlantStore) -> None:
        self._store = store
        self._versions = {version.number: version for version in reversed(store.versions())}
        self._drafts: dict[int, Draft] = {}
        self._statuses = cache(store.statuses)
        self._roots: dict[int, int] = {}
        for version in self._versions.values():
            self._roots[version.number] = self._root_of(version)

    @property
    def latest(self) -> int:
        """The number of the newest version, or 0 if there is none."""
        return max(self._versions, default=0)

    @property
    def drafts_read(self) -> int:
        """How many versions' data have been loaded so far, which is what makes a replay slow."""
        return len(self._drafts)

    def draft(self, version: Version) -> Draft:
        """Return the data of that version, loading them only once."""
        if version.number not in self._drafts:
            self._drafts[version.number] = self._store.draft(version.number)
        return self._drafts[version.number]

    def statuses(self, version: Version) -> Statuses:
        """Return what that version's export says of its lines, with the latest that was said of each order before."""
        if not (arrived(version, "demand") and (now := self._statuses(version.number))):
            return Statuses()
        before: list[LineStatus] = []
        for earlier in (each for each in self.back_from(version.previous) if arrived(each, "demand")):
            told = {(line.order, line.article) for line in before}
            before += (line for line in self._statuses(earlier.number) if (line.order, line.article) not in told)
            if not arrived(earlier, SOME_ORDERS):
                break
        return Statuses(now, tuple(before))

    def back_from(self, number: int | None) -> Iterator[Version]:
        """Yield that version and those it grew out of, newest first, for as long as they describe the same plant."""
        root = self._roots.get(number or 0)
        while number in self._versions and self._roots[number] == root:
            version = self._origin(self._versions[number])
            yield version
            number = version.previous

    def same_plant(self, one: int, other: int) -> bool:
        """Whether two versions describe the same plant.

        The example is a plant of its own, so a plan published for it never binds real data, nor the reverse.
        """
        return self._roots.get(one, 0) == self._roots.get(other, 0)

    def still_stands(self, number: int, latest: int) -> bool:
        """Whether version `number` led to `latest`. It did not if it was undone or belongs to another plant."""
        return self._origin(self._versions[number]) in self.back_from(latest)

    def same_data(self, one: int, other: int) -> bool:
        """Whether the two are the same version, or an undo made one a copy of the other."""
        return self._origin(self._versions[one]) is self._origin(self._versions[other])

    def _origin(self, version: Version) -> Version:
        """Return the version that an undo is a copy of, or the version itself if it is not an undo.

        An undo inherits `previous` from the version that it copies, so that version is the one numbered `previous + 1`.
        """
        origin = self._versions.get((version.previous or 0) + 1, version)
        return origin if version.action == "undo" and origin.counted == version.counted else version

    def _root_of(self, version: Version) -> int:
        """Return the number of the version that brought in this version's plant, or 0 for the first real plant."""
        if (origin := self._origin(version)) is not version:
            return self._roots[origin.number]
        root = self._roots.get(version.previous or 0, 0)
        return version.number if version.action == "example" or self._ends_example(version, root) else root

    def _ends_example(self, version: Version, root: int) -> bool:
        """Whether this version is the upload that replaces the example with a real plant."""
        example = self._versions.get(root)
        if example is None or example.action != "example" or version.action != "upload":
            return False
        if not arrived(version, "articles"):
            return False
        old, new = self.draft(example), self.draft(version)
        if not (arrived(version, "plant") and arrived(version, "rates")):
            return is_other_plant(old, new)  # a real plant may come one table at a time
        starts = {draft.settings.start_date for draft in (old, new) if draft.settings}
        names = [{article.name for article in draft.articles or ()} for draft in (old, new)]
        return len(starts) > 1 or not names[0] <= names[1]  # otherwise it is the example's own export, edited
