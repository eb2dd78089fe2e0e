"""Bringing a database up to this release's tables, with Alembic. A released file in `versions/` never changes."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from bot.store.database import StoreError

_FOLDER = Path(__file__).parent


@cache
def known_revisions() -> list[str]:
    """List this release's migrations, newest first."""
    return [script.revision for script in ScriptDirectory(str(_FOLDER)).walk_revisions()]


def revision(connection: Connection) -> str | None:
    """Return the database's revision, or `None` if glassplan has never used it.

    Raises:
        StoreError: A newer release has written the database.
    """
    found = MigrationContext.configure(connection).get_current_revision()
    if found is not None and found not in known_revisions():
        raise StoreError(
            f"this database was written by a newer glassplan (format {found}; this release reads up to "
            f"{known_revisions()[0]}). Install that release again, or restore an earlier backup into an empty database."
        )
    return found


def upgrade(connection: Connection, target: str = "head") -> None:
    """Migrate to `target` within the caller's transaction, so that an interrupted migration leaves no trace."""
    if revision(connection) != known_revisions()[0]:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
        command.upgrade(config, target)
