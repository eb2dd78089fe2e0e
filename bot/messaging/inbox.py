"""Answering the requests and job results in the inbox."""

from __future__ import annotations

import secrets
import threading
import time
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime

from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError

from bot import codec
from bot.commands.ask.settle import keep_settling
from bot.commands.router import route
from bot.commands.task import TASKS
from bot.commands.turn import CommandError, Turn
from bot.logs import log_event, log_failure
from bot.message import Message
from bot.messaging.outbox import backoff
from bot.metrics import TURN_SECONDS, TURNS
from bot.render.plain import plain_text
from bot.render.renderer import Renderer
from bot.settings import Config
from bot.store import inbox, outbox, queue, schema
from bot.store.database import Database
from bot.transport import Address, RefusedError, Request, Transport, TryLaterError
from planning.problems import InputError

MOST_POSTPONEMENTS = 15  # about ten minutes of waiting for a chat system that does not answer
MOST_CRASHES = 3


@dataclass(frozen=True)
class InboxHandler:
    """Runs each inbox item in a `Turn`.

    An item's changes, its replies and the mark that it is done are stored in one transaction. After a crash, the item
    has therefore either taken effect completely or runs again.
    """

    database: Database
    config: Config
    transport: Transport
    clock: Callable[[], datetime]
    renderer: Callable[[str], Renderer]
    on_commit: Callable[[], None] = lambda: None  # called when there may be new jobs or replies
    _one_at_a_time: threading.Lock = field(default_factory=threading.Lock)

    def answer(self, number: int) -> None:
        """Handle the inbox item with that id, unless it is done already."""
        if (item := inbox.get(self.database, number)) is None:
            return
        # Items that a crash interrupted are retried one at a time, so that only the one that causes the crashes is
        # given up.
        with self._one_at_a_time if item.begun else nullcontext():
            started = time.monotonic()
            outcome = self._handle(item)
        seconds = time.monotonic() - started
        TURNS.labels(outcome).inc()
        TURN_SECONDS.observe(seconds)
        what = "job result" if item.job else "request"
        log_event(f"{what} {outcome}", conversation=item.conversation, job=item.job, seconds=round(seconds, 3))

    def _handle(self, item: inbox.Incoming) -> str:
        """Handle the item, and return the outcome for the log and the metrics."""
        if item.begun >= MOST_CRASHES:
            return self._fail(item, f"given up after {item.begun} tries that never finished")
        inbox.mark_begun(self.database, item.id)
        try:
            turn, outcome = self._take_turn(item)
            self._mark_done(item, turn.commit, _for_feed(turn.request, turn.outcome, turn.said))
        except TryLaterError as error:
            if item.attempts >= MOST_POSTPONEMENTS:
                return self._fail(item, "the chat system did not answer")
            inbox.put_off(self.database, item.id, backoff(error, item.attempts))
            return "postponed"
        except OperationalError:
            raise  # the database is at fault, not the item, so the item stays in the inbox
        except Exception:
            return self._fail(item, "request failed")
        if item.job or turn.store.has_added(schema.versions, schema.plans, schema.publications):
            self._use_spare_time(item, new_data=turn.store.has_added(schema.versions))
        return outcome

    def _use_spare_time(self, item: inbox.Incoming, *, new_data: bool) -> None:
        """Call off the background jobs that new data have overtaken, and keep the current plan settling.

        This has a turn of its own, so that it neither delays an answer nor can spoil one. If it is lost in a crash,
        the next change makes up for it.
        """
        request = Request("", Address(item.conversation), source="schedule")
        try:
            turn = Turn(self.database, self.config, self.transport, request, self.clock())
            for job in turn.background_jobs() if new_data else ():
                turn.cancel(job)
            keep_settling(turn)
            with self.database.transaction() as connection:
                turn.commit(connection)
            if item.job:
                turn.renderer.prepare("whatif", "compare", "changes")  # after a plan, a what-if is likely
        except Exception:
            log_failure("settling could not be queued", conversation=item.conversation)

    def _take_turn(self, item: inbox.Incoming) -> tuple[Turn, str]:
        """Run the item, and return the turn to commit and the outcome.

        If the request is turned down, the returned turn is a fresh one that holds nothing but the explanation.
        """
        request, slot, job = self._origin(item)
        turn = Turn(self.database, self.config, self.transport, request, self.clock(), slot)
        apology = Turn(self.database, self.config, self.transport, request, self.clock(), slot)
        try:
            if job:
                self._finish(turn, job)
            else:
                if request.source != "schedule":
                    turn.set_user(self._admit(turn))
                route(turn)
        except RefusedError as refusal:
            message = apology.renderer.message(f"access.{refusal.reason}")
            if request.source == "feed":
                apology.said.append(message)  # the channel is no place for it
                if refusal.reason == "unknown_channel":
                    apology.outcome = inbox.FeedOutcome("unknown_channel")
            elif request.source != "overheard" and not request.app and refusal.reason != "app":
                apology.post(message, to=replace(request.address, private=True))
            return apology, "refused"
        except CommandError as error:
            apology.say(error.macro, **error.data)
        except InputError as error:
            apology.say("general.problems", problems=error.problems)
        else:
            return turn, "answered"
        return apology, "answered"

    def _admit(self, turn: Turn) -> str:
        """Check the sender and the conversation, and return the sender's name. Raises `RefusedError`."""
        request = turn.request
        if request.source == "feed":  # its conversation was typed, whereas any other request came from one
            takes_posts = self.transport.takes_posts(request.address.conversation)
            if not (turn.store.version() if takes_posts is None else takes_posts):
                raise RefusedError("unknown_channel")
        return self.transport.admit(request) or request.app

    def _origin(self, item: inbox.Incoming) -> tuple[Request, str, queue.Job | None]:
        """Return the item's request, the slot of the message that its answer replaces, and its job if it has one."""
        if request := item.request:
            return request, "", None
        if (job := queue.job(self.database, item.job or "")) is None:
            raise LookupError(f"job {item.job} is gone")
        ticket = job.ticket

        request = Request(f"job:{ticket.key}", ticket.address, source="typed" if ticket.slot else "schedule")
        return request, ticket.slot, job

    def _finish(self, turn: Turn, job: queue.Job) -> None:
        """Let the task of a job that has ended store its result and answer."""
        turn.set_user(job.ticket.user)
        stored, outcome = queue.task_and_result(self.database, job.ticket.key)
        task = codec.load(TASKS[job.ticket.kind], stored)
        result: object = codec.load(task.returns, outcome) if outcome else None
        if job.error:
            task.failed(turn, job.error)
        else:
            (task.cancelled if job.cancelled else task.finish)(turn, result)

    def _fail(self, item: inbox.Incoming, event: str) -> str:
        """Log the failure, and answer with its reference.

        This uses no `Turn`, because the fault may lie in the very data that a turn would load.
        """
        reference = log_failure(event, conversation=item.conversation, job=item.job)
        request, slot, job = Request("", Address(item.conversation)), "", None
        with suppress(ValueError, LookupError):
            request, slot, job = self._origin(item)
        message = self.renderer(item.conversation).message("general.failed", reference=reference)

        def apologise(connection: Connection) -> None:
            if request.source != "overheard" and not (job and job.ticket.is_unasked):
                post = outbox.Post(request.address, slot or secrets.token_hex(8), message, apology=True)
                outbox.enqueue(connection, item.conversation, post)

        self._mark_done(item, apologise, _for_feed(request, inbox.FeedOutcome("failed"), [message]))
        return "failed"

    def _mark_done(
        self, item: inbox.Incoming, write: Callable[[Connection], None], outcome: inbox.FeedOutcome | None
    ) -> None:
        """Mark the item as done and call `write` in the same transaction, unless it was done already."""
        with self.database.transaction() as connection:
            if inbox.mark_done(connection, item.id, outcome):
                write(connection)
                if item.job:
                    queue.remove(connection, item.job)
        self.on_commit()


def _for_feed(request: Request, outcome: inbox.FeedOutcome, said: list[Message]) -> inbox.FeedOutcome | None:
    """Return the outcome with the reply in it, if `glassplan send` is waiting for this request."""
    if request.source != "feed":
        return None
    return replace(outcome, reply=plain_text(sum(said, Message(())).without_buttons(), spaced=True))
