"""Uploads that are waiting for a planner's answer, and the answers given so far.

These dataclasses are stored, so their field names must not change (see `bot.codec`).
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import takewhile
from typing import ClassVar

from bot.commands.turn import Turn
from bot.message import Message
from bot.transport import Request, unpack
from planning.files import LIMITS, Conventions, Source
from planning.files.grid_to_table.asking import AS_IS

KEPT_FOR = timedelta(days=7)
_MOST_PENDING = 10

CONVENTIONS = ("decimal", "dates")
"""The keys of the questions whose answers hold for all of a conversation's files."""

ROWS = "rows"
"""The key of the question "add or replace?"."""


@dataclass(frozen=True)
class AskedQuestion:
    """A question about an upload, as it was put to the planners.

    Attributes:
        number: It is never used twice in a conversation, so a late answer cannot reach a newer upload.
        key: `ROWS`, one of the `CONVENTIONS`, or the key that the reader gave it.
        options: The value and the label of each answer.
        text: The question with its place, for `format` to list.
        remember: Whether the answer holds for later files with the same headers.
        chosen: The value that was chosen, if it has been answered.
        body: The message over the options, for as long as the upload waits.
    """

    number: int
    key: str
    options: tuple[tuple[str, str], ...]
    text: str = ""
    remember: bool = False
    chosen: str | None = None
    body: Message = Message(())  # noqa: RUF009 (frozen)

    @property
    def label(self) -> str:
        """The label of the chosen answer."""
        return dict(self.options).get(self.chosen or "", "")


@dataclass(frozen=True)
class FileConventions:
    """How to read what the conversation's files leave open: decimals and dates, and the `remembered` answers."""

    document: ClassVar[str] = "file_conventions"

    conventions: Conventions = Conventions()  # noqa: RUF009 (frozen)
    remembered: tuple[AskedQuestion, ...] = ()


@dataclass(frozen=True)
class PendingUpload:
    """Files that have arrived but are not yet stored.

    Attributes:
        at: When they were uploaded.
        files: Each file's name, and its packed content.
        tables: The tables that they hold, as far as that is known.
        set_aside: The stored tables that they clash with, which a planner must agree to drop.
        agreed: Whether a planner has.
        questions: What was asked about them, whether or not it is answered.
        given: The answers that came with them, each after its question's key.
        shrinking: The tables that "add or replace?" was asked about.
        asked_on: The data version that it was asked about.
        passed_over: The names of the files that came with them and were not fetched.
        then: The command that came with them, to run once they are stored.
    """

    at: datetime
    files: tuple[tuple[str, str], ...]
    tables: tuple[str, ...] = ()
    set_aside: tuple[str, ...] = ()
    agreed: bool = False
    questions: tuple[AskedQuestion, ...] = ()
    given: tuple[tuple[str, str], ...] = ()
    shrinking: tuple[str, ...] = ()
    asked_on: int = 0
    passed_over: tuple[str, ...] = ()
    then: Request | None = None

    @property
    def sources(self) -> list[Source]:
        return [Source(name, unpack(packed)) for name, packed in self.files]

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.files]

    @property
    def token(self) -> str:
        """A short digest of the files, with which a button names this upload and no later one."""
        return hashlib.sha256(repr(self.files).encode()).hexdigest()[:8]

    @property
    def size(self) -> int:
        return sum(len(packed) for _, packed in self.files)

    @property
    def is_offer(self) -> bool:
        """Whether the files were refused, and are kept only in case a planner takes them all the same."""
        return bool(self.set_aside) and not self.agreed

    @property
    def unanswered(self) -> list[AskedQuestion]:
        return [each for each in self.questions if each.chosen is None]

    @property
    def to_remember(self) -> list[AskedQuestion]:
        """The answers that hold for later files. That figures are right as they are says nothing of the next."""
        return [each for each in self.questions if each.remember and each.chosen and not each.chosen.startswith(AS_IS)]

    @property
    def answers(self) -> dict[str, str]:
        """The answers that hold for this upload, by their questions' keys."""
        return dict(self.given) | {each.key: each.chosen for each in self.questions if each.chosen is not None}


@dataclass(frozen=True)
class PendingUploads:
    """A conversation's pending uploads, oldest first, and the number of its last question."""

    document: ClassVar[str] = "held_uploads"

    uploads: tuple[PendingUpload, ...] = ()
    asked: int = 0


def pending_uploads(turn: Turn) -> list[PendingUpload]:
    """Return the pending uploads that have not expired, oldest first."""
    return [upload for upload in turn.store.get(PendingUploads).uploads if turn.now - upload.at < KEPT_FOR]


def waiting_uploads(turn: Turn) -> list[PendingUpload]:
    """Return those of them that wait for an answer, and were not refused."""
    return [upload for upload in pending_uploads(turn) if not upload.is_offer]


def next_number(turn: Turn) -> int:
    """Take the number for a new question."""
    held = turn.store.get(PendingUploads)
    turn.store.put(replace(held, asked=held.asked + 1))
    return held.asked + 1


def keep_pending(turn: Turn, upload: PendingUpload) -> None:
    """Keep an upload until a planner answers, in the place of the older ones that hold any of its tables.

    Two that both wait on "add or replace?" may each bring new rows, so both are kept. The oldest are dropped if there
    are too many or too much.
    """
    drop_older(turn, upload, upload.tables, spare=lambda older: bool(upload.shrinking and older.shrinking))
    uploads = [upload if each.files == upload.files else each for each in pending_uploads(turn)]
    uploads += [upload] * (upload not in uploads)
    while len(uploads) > _MOST_PENDING or sum(each.size for each in uploads) > LIMITS["bytes"]:
        if uploads[0] is upload:
            break
        _tell_dropped(turn, uploads.pop(0))
    _put(turn, uploads)


def drop_pending(turn: Turn, upload: PendingUpload) -> None:
    """Forget the pending upload that has these very files, if there is one."""
    _put(turn, [each for each in pending_uploads(turn) if each.files != upload.files])


def drop_older(
    turn: Turn, upload: PendingUpload, tables: Iterable[str], spare: Callable[[PendingUpload], bool] = lambda _: False
) -> None:
    """Forget the earlier uploads that hold any of these tables, so that a late answer cannot bring old data back."""
    uploads, replaced = pending_uploads(turn), set(tables) - {"produced"}  # what was made is only ever added
    older = takewhile(lambda each: each.files != upload.files, uploads)
    dropped = [each for each in older if replaced.intersection(each.tables) and not spare(each)]
    for each in dropped:
        _tell_dropped(turn, each)
    _put(turn, [each for each in uploads if each not in dropped])


def _tell_dropped(turn: Turn, upload: PendingUpload) -> None:
    if not upload.is_offer:
        turn.say("asking.overtaken", upload=upload)


def _put(turn: Turn, uploads: list[PendingUpload]) -> None:
    if (held := turn.store.get(PendingUploads)).uploads != tuple(uploads):
        turn.store.put(replace(held, uploads=tuple(uploads)))
