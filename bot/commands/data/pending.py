"""Uploads that wait for a planner's answer, and the answers given so far. These are a file format: see `bot.codec`."""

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
    document: ClassVar[str] = "file_conventions"

    conventions: Conventions = Conventions()  # noqa: RUF009 (frozen)


@dataclass(frozen=True)
class PendingUpload:
    """It waits for an answer on its conventions, or else for leave to set aside the stored tables in `set_aside`."""

    at: datetime
    files: tuple[tuple[str, str], ...]  # names, with their contents deflated and in base 64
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
        """Ties a button to this very upload."""
        return hashlib.sha256(repr(self.files).encode()).hexdigest()[:8]

    @property
    def size(self) -> int:
        return sum(len(packed) for _, packed in self.files)


@dataclass(frozen=True)
class PendingUploads:
    document: ClassVar[str] = "held_uploads"

    uploads: tuple[PendingUpload, ...] = ()


def pending_uploads(turn: Turn) -> list[PendingUpload]:
    """Oldest first."""
    return [upload for upload in turn.store.get(PendingUploads).uploads if turn.now - upload.at < KEPT_FOR]


def keep_pending(turn: Turn, upload: PendingUpload) -> None:
    drop_pending(turn, upload.tables)
    uploads = [*pending_uploads(turn), upload][-_MOST_PENDING:]
    while len(uploads) > 1 and sum(each.size for each in uploads) > LIMITS["bytes"]:
        del uploads[0]
    turn.store.put(PendingUploads(tuple(uploads)))


def drop_pending(turn: Turn, tables: Collection[str]) -> None:
    """Forget what newer files have overtaken, so that an old button cannot bring old data back."""
    if turn.store.get(PendingUploads).uploads:
        turn.store.put(
            PendingUploads(tuple(upload for upload in pending_uploads(turn) if not set(upload.tables) & set(tables)))
        )
