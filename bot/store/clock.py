"""Keeping stored times right when the computer's clock is set back or forward.

Timers within a process are monotonic. Those in the database have to outlast a restart, so they are on the wall clock.
"""

from __future__ import annotations

import logging
import threading
import time
from datetime import UTC, datetime

from sqlalchemy import func, select, true, update

from bot.logs import log_event
from bot.store import schema
from bot.store.database import Database

LEAST_STEP_S = 2.0
LONGEST_WAIT_AFTER_START_S = 60.0
MOST_HELD_S = 3 * 3600.0  # a change that is dated later still was made under a wrong clock, and is not waited for

_WAITING = {schema.inbox: ~schema.inbox.c.done, schema.outbox: true(), schema.jobs: true()}
_PUT_OFF = (schema.inbox, schema.outbox)


class StoredTimers:
    """Moves the ages and due times of waiting requests, jobs and posts along with the clock.

    Creating it allows for a clock that was set back while the bot was stopped.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._wall, self._steady = time.time(), time.monotonic()
        latest = self._wall + LONGEST_WAIT_AFTER_START_S
        with database.transaction() as connection:
            for table, waiting in _WAITING.items():
                connection.execute(update(table).where(waiting, table.c.at > self._wall).values(at=self._wall))
            for table in _PUT_OFF:
                too_late = table.c.not_before > latest
                connection.execute(update(table).where(_WAITING[table], too_late).values(not_before=latest))

    def follow(self) -> float:
        """Return the seconds by which the clock was set forward since the last call, or back if they are negative.

        Call it often. A computer's sleep counts as a step too, so nothing is given up for having waited through it.
        """
        wall, steady = time.time(), time.monotonic()
        step = (wall - self._wall) - (steady - self._steady)
        if is_step := abs(step) >= LEAST_STEP_S:
            self._shift(step, (self._wall + wall) / 2)
            log_event("the clock was set", logging.WARNING, seconds=round(step))
        self._wall, self._steady = wall, steady
        return step if is_step else 0

    def _shift(self, step: float, midway: float) -> None:
        """Move the times that were written before the step. Those written since lie on the other side of `midway`."""
        with self._database.transaction() as connection:
            for table, waiting in _WAITING.items():
                times = (table.c.at, table.c.not_before) if table in _PUT_OFF else (table.c.at,)
                for column in times:
                    is_old = column < midway if step > 0 else column > midway
                    connection.execute(update(table).where(waiting, is_old).values({column: column + step}))


class RisingClock:
    """The current time for turns, which waits for a clock that was set back, and does not follow it.

    The order of uploads and publications is told by their times, so none may be dated before an earlier one.
    """

    def __init__(self, database: Database) -> None:
        tables = (schema.versions, schema.plans, schema.publications)
        latest = time.time() + MOST_HELD_S
        changes = (database.value(select(func.max(each.c.at)).where(each.c.at < latest)) for each in tables)
        self._last, self._lock = max(float(at or 0) for at in changes), threading.Lock()

    def __call__(self) -> datetime:
        with self._lock:
            now = time.time()
            self._last = self._last + 1e-5 if 0 <= self._last - now < MOST_HELD_S else now
            return datetime.fromtimestamp(self._last, UTC)
