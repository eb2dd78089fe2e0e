"""Handing files to the running bot through the inbox of its database, for `glassplan send`."""

from __future__ import annotations

import secrets
import time
from collections.abc import Sequence
from contextlib import closing, suppress

from sqlalchemy.exc import DBAPIError

from bot.settings import Config
from bot.store import inbox, migrations
from bot.store.database import FILE_NAME, Database, StoreError
from bot.store.inbox import FeedOutcome
from bot.store.lock import is_locked
from bot.transport import Address, FileRef, Request, pack
from planning.files import Source

SENDER = "glassplan send"
POLL_EVERY_S = 0.1


def send_files(
    config: Config, channel: str, sources: Sequence[Source], answers: tuple[tuple[str, str], ...], seconds: float
) -> FeedOutcome:
    """Have the bot take the files as an upload in `channel`, and wait up to `seconds` for the outcome.

    Files that it has not dealt with by then are taken back, so that they cannot be stored after the sender was told
    that they were not.
    """
    if not config.database_url and not (config.data_dir / FILE_NAME).exists():
        return FeedOutcome("no_bot", f"there is no database in {config.data_dir}")
    files = tuple(FileRef(each.name, size=len(each.data), packed=pack(each.data)) for each in sources)
    key = f"feed:{secrets.token_hex(8)}"
    request = Request(key, Address(channel), files=files, source="feed", app=SENDER, answers=answers)
    try:
        with closing(Database(config)) as database, database.explaining():
            _require_bot(database)
            return _hand_over(database, request, seconds)
    except StoreError as error:
        return FeedOutcome("no_bot", str(error))


def _require_bot(database: Database) -> None:
    """Raise `StoreError` unless a bot of this release is running on the database."""
    if not is_locked(database):
        raise StoreError(f"no bot is running on {database}")
    with database.snapshot() as connection:
        if migrations.revision(connection) != migrations.known_revisions()[0]:
            raise StoreError(f"the bot on {database} is of an older release, or is still starting")


def _hand_over(database: Database, request: Request, seconds: float) -> FeedOutcome:
    deadline = time.monotonic() + seconds
    with database.transaction() as connection:
        inbox.add(connection, request)
    try:
        while time.monotonic() < deadline:
            with suppress(DBAPIError):  # the files are safe in the inbox while PostgreSQL restarts
                if outcome := inbox.outcome_of(database, request.key):
                    return outcome
            time.sleep(POLL_EVERY_S)
    finally:
        inbox.withdraw(database, request.key)
    return inbox.outcome_of(database, request.key) or FeedOutcome("timed_out")
