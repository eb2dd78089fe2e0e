"""The job queue.

A job is `queued`, then `running`, and then `ended` until its conversation has dealt with the result. Each start is a
numbered attempt, and only the current attempt can change the job. A worker that was given up for dead therefore cannot
store a second result.

A background job that has to make room is `yielding` between `running` and `ended`. It stops as a cancelled job does,
but its result counts as an ordinary one.
"""

from __future__ import annotations

import time
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, delete, insert, select, update

from bot import codec
from bot.store.database import Database
from bot.store.schema import Packed, inbox, jobs
from bot.transport import Address
from planning.result import Progress


@dataclass(frozen=True)
class Ticket:
    """The part of a job that never changes.

    Attributes:
        key: The job's unique name.
        kind: The `kind` of its task.
        address: Where it was asked for, and by whom.
        user: That person's display name.
        seconds: The task's time budget.
        quick: Whether it may pass solves in the queue.
        slot: The slot of the message that shows its progress and then its answer. It is empty for a scheduled job.
        background: Whether it runs only on a spare worker, and gives way to other jobs.
    """

    key: str
    kind: str
    address: Address
    user: str
    seconds: float
    quick: bool
    slot: str
    background: bool = False

    @property
    def is_unasked(self) -> bool:
        """Whether it is the bot's own use of an idle worker, which nobody waits for or is told of."""
        return self.background and not self.slot


@dataclass(frozen=True)
class Job:
    """A job's current state, without its task and result, which are large.

    Attributes:
        attempts: How often it has been started.
        started: When it was last started, in seconds since the epoch.
        error: The log reference of its failure.
        losses: How many of its workers have died or hung.
        queued: When it was added, in seconds since the epoch.
        yielding: Whether it was told to give way. Its `state` is still `running`.
    """

    ticket: Ticket
    state: str
    attempts: int
    cancelled: bool
    started: float | None
    progress: Progress | None
    error: str | None
    losses: int = 0
    queued: float = 0.0
    yielding: bool = False


def add(connection: Connection, ticket: Ticket, task: str | bytes) -> None:
    """Queue a job for the stored `task`, which may be packed already."""
    row = {"key": ticket.key, "conversation": ticket.address.conversation, "body": codec.dump(ticket)}
    connection.execute(insert(jobs), row | {"at": time.time(), "task": task})


def active(database: Database) -> list[Job]:
    """Return the queued and running jobs that someone waits for, oldest first."""
    return [each for each in unfinished(database) if not each.ticket.is_unasked]


def unfinished(database: Database) -> list[Job]:
    """Return all queued and running jobs, oldest first."""
    return _load(database, jobs.c.state != "ended")


def job(database: Database, key: str) -> Job | None:
    """Return the job with that key, in any state, or `None` if it has been removed."""
    return next(iter(_load(database, jobs.c.key == key)), None)


def task_and_result(database: Database, key: str) -> tuple[str, str | None]:
    """Return the job's stored task, and its stored result if it has one."""
    [row] = database.rows(select(jobs.c.task, jobs.c.result).where(jobs.c.key == key))
    return row.task, row.result


def claim(database: Database, waiting: Job) -> bool:
    """Begin the job's next attempt. Return false if the job has changed since it was read."""
    begun = {"state": "running", "attempts": waiting.attempts + 1, "started": time.time(), "progress": None}
    return (
        database.change(update(jobs).where(_attempt_is(waiting.ticket.key, waiting.attempts, "queued")).values(begun))
        == 1
    )


def report(database: Database, key: str, attempt: int, progress: Progress) -> None:
    """Store the progress of a running attempt."""
    database.change(update(jobs).where(_attempt_is(key, attempt, "running")).values(progress=codec.dump(progress)))


def wanted(database: Database, key: str, attempt: int) -> bool:
    """Whether this attempt should go on, that is, it is still the current one and was not told to stop."""
    return database.value(select(jobs.c.id).where(_attempt_is(key, attempt, "running"), ~jobs.c.cancelled)) is not None


def release(database: Database, key: str, attempt: int, *, lost: bool) -> bool:
    """Put a running job back in the queue, and return whether that attempt was still running.

    `lost` says that its worker died or hung. It is false for a worker that was stopped on purpose.
    """
    queued = {"state": "queued", "progress": None, "losses": jobs.c.losses + int(lost)}
    return database.change(update(jobs).where(_attempt_is(key, attempt, "running", "yielding")).values(queued)) == 1


def ask_to_yield(database: Database, running: Job) -> None:
    """Tell a running job to return what it has, so that another can have its worker."""
    this_attempt = _attempt_is(running.ticket.key, running.attempts, "running")
    database.change(update(jobs).where(this_attempt).values(state="yielding"))


def end(database: Database, key: str, attempt: int, *, result: str | None = None, error: str | None = None) -> None:
    """Store the outcome and add it to the conversation's inbox. Only the current attempt can do so, and only once."""
    ending = (
        update(jobs)
        .where(_attempt_is(key, attempt, "queued", "running", "yielding"))
        .values(state="ended", result=None if result is None else Packed.pack(result), error=error)
    )
    with database.transaction() as connection:
        if conversation := connection.scalar(ending.returning(jobs.c.conversation)):
            connection.execute(
                insert(inbox).values(key=f"job:{key}", conversation=conversation, job=key, at=time.time())
            )


def cancel(connection: Connection, key: str) -> None:
    """Ask the job to stop. Its worker or the supervisor ends it."""
    connection.execute(update(jobs).where(jobs.c.key == key).values(cancelled=True))


def lock_if_active(connection: Connection, key: str) -> bool:
    """Return whether the job is active. If it is, it cannot end before the caller's transaction does."""
    touched = update(jobs).where(jobs.c.key == key, jobs.c.state != "ended").values(state=jobs.c.state)
    return connection.execute(touched).rowcount == 1


def remove(connection: Connection, key: str) -> None:
    """Delete a job whose result its conversation has dealt with."""
    connection.execute(delete(jobs).where(jobs.c.key == key))


def _attempt_is(key: str, attempt: int, *states: str) -> ColumnElement[bool]:
    return (jobs.c.key == key) & (jobs.c.attempts == attempt) & jobs.c.state.in_(states)


def _load(database: Database, where: ColumnElement[bool]) -> list[Job]:
    light = [column for column in jobs.c if column.name not in ("task", "result")]
    rows = database.rows(select(*light).where(where).order_by(jobs.c.id))
    return [_job(row) for row in rows]


def _job(row: Row[Any]) -> Job:
    progress = codec.load(Progress, row.progress) if row.progress else None
    ticket = _ticket(row.key, row.conversation, row.body)
    yielding = row.state == "yielding"
    state = "running" if yielding else row.state
    return Job(
        ticket, state, row.attempts, row.cancelled, row.started, progress, row.error, row.losses, row.at, yielding
    )


@lru_cache(maxsize=1024)  # the supervisor reads the whole queue ten times a second
def _ticket(key: str, conversation: str, body: str) -> Ticket:
    """Decode a ticket. A damaged one becomes a job of no known kind, which fails without holding up the others."""
    try:
        return codec.load(Ticket, body)
    except ValueError:
        return Ticket(key, "", Address(conversation), "", 0, True, "")
