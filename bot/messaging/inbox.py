"""Having the requests and job results in the inbox answered, and storing what comes of them."""

from __future__ import annotations

import logging
import secrets
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError

from bot.answering import work
from bot.answering.pool import MOST_CRASHES, Answering, Lane, OverLimitError, run_to_the_end
from bot.answering.process import AnswererLostError
from bot.logs import log_event, log_failure
from bot.messaging.burst import Burst
from bot.messaging.outbox import backoff
from bot.metrics import TURN_SECONDS, TURNS
from bot.render.renderer import Renderer
from bot.settings import Config
from bot.store import inbox, outbox, queue
from bot.store.database import Database
from bot.transport import Address, FileRef, Request, TryLaterError

MOST_POSTPONEMENTS = 15  # about ten minutes of waiting for a chat system that does not answer
MOST_DOWNLOAD_POSTPONEMENTS = 7  # about a minute: a firewall may block files for good, while all else would work
# The sender is told of a delay after this many postponements, or after one that costs this long.
QUIET_POSTPONEMENTS = 2
QUIET_S = 10.0


@dataclass(frozen=True)
class InboxHandler:
    """Has each inbox item run in a `Turn`, and commits it.

    An item's changes, its replies and the mark that it is done are stored in one transaction. After a crash, the item
    has therefore either taken effect completely or runs again.
    """

    database: Database
    config: Config
    answering: Answering
    clock: Callable[[], datetime]
    renderer: Callable[[str], Renderer]
    burst: Burst
    on_commit: Callable[[], None] = lambda: None  # called when there may be new jobs or replies
    _told_of_delay: set[int] = field(default_factory=set)

    def answer(self, number: int) -> None:
        """Handle the inbox item with that id, unless it is done already."""
        if (item := inbox.get(self.database, number)) is None:
            return
        started = time.monotonic()
        outcome = self._handle(item)
        seconds = time.monotonic() - started
        TURNS.labels(outcome).inc()
        TURN_SECONDS.observe(seconds)
        what = "job result" if item.job else "request"
        level = logging.WARNING if outcome == "interrupted" else logging.INFO
        log_event(f"{what} {outcome}", level, conversation=item.conversation, job=item.job, seconds=round(seconds, 3))

    def _handle(self, item: inbox.Incoming) -> str:
        """Handle the item, and return the outcome for the log and the metrics."""
        if item.begun >= MOST_CRASHES:
            return self._fail(item, f"given up after {item.begun} tries that never finished")
        started = time.monotonic()
        try:
            with self.answering.reserve(_lane_of(item)) as answerer:
                self.burst.wait()
                inbox.mark_begun(self.database, item.id)
                taken = answerer.run(work.take_turn, item, self.clock())
            self.burst.wait()
            self._mark_done(item, taken.changes.commit, taken.for_feed)
        except AnswererLostError:
            return "interrupted"  # it is still the first of its conversation, so it runs again at once
        except OverLimitError as error:
            return self._fail(item, "request ended", error.limit)
        except TryLaterError as error:
            return self._postpone(item, error, time.monotonic() - started)
        except OperationalError:
            raise  # the database is at fault, not the item, so the item stays in the inbox
        except Exception:
            return self._fail(item, "request failed")
        if item.job or taken.new_data or taken.new_plans:
            self._use_spare_time(item, new_data=taken.new_data)
        return taken.outcome

    def _postpone(self, item: inbox.Incoming, error: TryLaterError, spent: float) -> str:
        """Try the item again later, or give it up. A sender who is kept waiting is told so, once."""
        request, wait = item.request, backoff(error, item.attempts)
        downloads = [file for file in request.files if not file.packed] if request else []
        if item.attempts >= (MOST_DOWNLOAD_POSTPONEMENTS if downloads else MOST_POSTPONEMENTS):
            return self._fail(item, "the chat system did not answer", unfetched=downloads)
        inbox.put_off(self.database, item.id, wait)
        if not wait:  # as when the bot is stopping
            return "postponed"
        log_event("request put off", logging.WARNING, conversation=item.conversation, cause=error)
        is_late = item.attempts >= QUIET_POSTPONEMENTS or spent + wait >= QUIET_S
        if request and request.source not in ("schedule", "feed") and is_late and item.id not in self._told_of_delay:
            message = self.renderer(item.conversation).message("queue.delayed", downloads)
            with self.database.transaction() as connection:
                post = outbox.Post(request.address, secrets.token_hex(8), message, apology=True)
                outbox.enqueue(connection, item.conversation, post)
            self._told_of_delay.add(item.id)
            self.on_commit()
        return "postponed"

    def _use_spare_time(self, item: inbox.Incoming, *, new_data: bool) -> None:
        """Give `work.use_spare_time` a turn of its own, so that it neither delays an answer nor can spoil one.

        If it is lost in a crash, the next change makes up for it.
        """
        try:
            changes = run_to_the_end(
                self.answering, "questions", work.use_spare_time, item.conversation, new_data, self.clock()
            )
            if not changes.is_empty:
                with self.database.transaction() as connection:
                    changes.commit(connection)
        except TryLaterError:
            pass  # the bot is stopping
        except Exception:
            log_failure("settling could not be queued", conversation=item.conversation)

    def _fail(self, item: inbox.Incoming, event: str, limit: str = "", unfetched: Sequence[FileRef] = ()) -> str:
        """Log the failure, and answer with its reference.

        `limit` names the one that the item went over, if it did, and `unfetched` the files that it waited for in vain.
        This uses no `Turn`, because the fault may lie in the very data that a turn would load.
        """
        reference = log_failure(event, conversation=item.conversation, job=item.job)
        request, slot, job = Request("", Address(item.conversation)), "", None
        with suppress(ValueError, LookupError):
            request, slot, job = work.origin(self.database, item)
        renderer = self.renderer(item.conversation)
        if limit:
            message = renderer.message("queue.over_limit", limit, self.config, request.files, reference)
        elif unfetched:
            message = renderer.message("queue.not_fetched", unfetched, reference)
        else:
            message = renderer.message("general.failed", reference=reference)

        def apologise(connection: Connection) -> None:
            # A shared file that could not be read may well be plant data, which must not seem to have been stored.
            if (limit or unfetched or request.source != "overheard") and not (job and job.ticket.is_unasked):
                post = outbox.Post(request.address, slot or secrets.token_hex(8), message, apology=True)
                outbox.enqueue(connection, item.conversation, post)

        self._mark_done(item, apologise, work.for_feed(request, inbox.FeedOutcome("failed"), [message]))
        return "ended" if limit else "failed"

    def _mark_done(
        self, item: inbox.Incoming, write: Callable[[Connection], None], outcome: inbox.FeedOutcome | None
    ) -> None:
        """Mark the item as done and call `write` in the same transaction, unless it was done already."""
        with self.database.transaction() as connection:
            if inbox.mark_done(connection, item.id, outcome):
                write(connection)
                if item.job:
                    queue.remove(connection, item.job)
        self._told_of_delay.discard(item.id)
        self.on_commit()


def _lane_of(item: inbox.Incoming) -> Lane:
    request = item.request
    return "files" if request and request.files else "questions"
