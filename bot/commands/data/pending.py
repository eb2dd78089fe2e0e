"""Uploads that are waiting for a planner's answer, and the answers given so far.

These dataclasses are stored, so their field names must not change (see `bot.codec`).
"""

from __future__ import annotations

import base64
import hashlib
import zlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import ClassVar

from bot.commands.turn import Turn
from planning.files import LIMITS, Conventions, Source

KEPT_FOR = timedelta(days=7)
_MOST_PENDING = 10


@dataclass(frozen=True)
class FileConventions:
    """How the conversation's files write decimals and dates, for files that leave it open."""

    document: ClassVar[str] = "file_conventions"

    conventions: Conventions = Conventions()  # noqa: RUF009 (frozen)


@dataclass(frozen=True)
class PendingUpload:
    """Files that were read but not yet stored.

    Attributes:
        at: When they were uploaded.
        files: Each file's name, and its content compressed and in base 64.
        tables: The tables that they hold.
        set_aside: The stored tables that they clash with, which a planner must agree to drop. If it is empty, the
            upload is waiting for an answer about decimals or dates instead.
    """

    at: datetime
    files: tuple[tuple[str, str], ...]
    tables: tuple[str, ...]
    set_aside: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, at: datetime, sources: Sequence[Source], tables: Iterable[str], set_aside: Iterable[str] = ()
    ) -> PendingUpload:
        packed = tuple((each.name, base64.b64encode(zlib.compress(each.data)).decode()) for each in sources)
        return cls(at, packed, tuple(tables), tuple(set_aside))

    @property
    def sources(self) -> list[Source]:
        return [Source(name, zlib.decompress(base64.b64decode(packed))) for name, packed in self.files]

    @property
    def token(self) -> str:
        """A short digest of the files, with which a button names this upload and no later one."""
        return hashlib.sha256(repr(self.files).encode()).hexdigest()[:8]

    @property
    def size(self) -> int:
        return sum(len(packed) for _, packed in self.files)


@dataclass(frozen=True)
class PendingUploads:
    """A conversation's pending uploads, oldest first."""

    document: ClassVar[str] = "held_uploads"

    uploads: tuple[PendingUpload, ...] = ()


def pending_uploads(turn: Turn) -> list[PendingUpload]:
    """Return the pending uploads that have not expired, oldest first."""
    return [upload for upload in turn.store.get(PendingUploads).uploads if turn.now - upload.at < KEPT_FOR]


def keep_pending(turn: Turn, upload: PendingUpload) -> None:
    """Keep an upload until a planner answers. The oldest ones are dropped if there are too many or too much."""
    drop_pending(turn, upload.tables)
    uploads = [*pending_uploads(turn), upload][-_MOST_PENDING:]
    while len(uploads) > 1 and sum(each.size for each in uploads) > LIMITS["bytes"]:
        del uploads[0]
    turn.store.put(PendingUploads(tuple(uploads)))


def drop_pending(turn: Turn, tables: Collection[str]) -> None:
    """Forget the pending uploads that hold any of these tables, so that an old button cannot bring old data back."""
    if turn.store.get(PendingUploads).uploads:
        turn.store.put(
            PendingUploads(tuple(upload for upload in pending_uploads(turn) if not set(upload.tables) & set(tables)))
        )
