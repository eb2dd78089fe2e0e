"""Answering the inbox. An item's changes, its replies and the mark that it is done are stored together."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from bot import codec
from bot.commands.router import route
from bot.commands.turn import CommandError, Turn
from bot.jobs.courier import backoff
from bot.jobs.task import TASKS
from bot.logs import log_failure
from bot.settings import Config
from bot.store import mail, queue, schema
from bot.store.database import Database
from bot.transport import RefusedError, Request, Transport, TryLaterError
from planning.problems import InputError

MOST_ATTEMPTS = 8


@dataclass(frozen=True)
class Clerk:
    database: Database
    config: Config
    transport: Transport
    clock: Callable[[], datetime]

    def answer(self, number: int) -> None:
        if (item := mail.incoming(self.database, number)) is None:
            return
        try:
            turn = self._request(item, item.request) if item.request else self._job(item)
        except TryLaterError as error:
            mail.put_off(self.database, schema.inbox, number, backoff(error, item.attempts))
            return
        with self.database.transaction() as connection:
            if mail.mark_done(connection, number) and turn:
                turn.commit(connection)
                if item.job:
                    queue.remove(connection, item.job)

    def _request(self, item: mail.Incoming, request: Request) -> Turn | None:
        def act(turn: Turn) -> None:
            if request.source != "schedule":
                turn.sign(self.transport.admit(request))
            route(turn)

        return self._attempt(item, lambda: self._turn(request), act)

    def _job(self, item: mail.Incoming) -> Turn | None:
        if (job := queue.job(self.database, item.job or "")) is None:
            return None
        ticket = job.ticket
        request = Request(f"job:{ticket.key}", ticket.address, source="typed" if ticket.slot else "schedule")

        def act(turn: Turn) -> None:
            turn.sign(ticket.user)
            stored, outcome = queue.task_and_result(self.database, ticket.key)
            task = codec.load(TASKS[ticket.kind], stored)
            result: object = codec.load(task.returns, outcome) if outcome else None
            if job.error:
                task.failed(turn, job.error)
            else:
                (task.cancelled if job.cancelled else task.finish)(turn, result)

        return self._attempt(item, lambda: self._turn(request, ticket.slot), act)

    def _turn(self, request: Request, slot: str = "") -> Turn:
        return Turn(self.database, self.config, self.transport, request, self.clock(), slot)

    def _attempt(self, item: mail.Incoming, new: Callable[[], Turn], act: Callable[[Turn], None]) -> Turn:
        """The turn that `act` completed or, if it failed, a fresh one that only says why."""
        turn, apology = new(), new()
        try:
            act(turn)
        except RefusedError as refusal:
            if turn.request.source != "overheard":
                private = replace(turn.request.address, private=True)
                apology.post(apology.voice.message(f"access.{refusal.reason}"), to=private)
        except CommandError as error:
            apology.say(error.macro, **error.data)
        except InputError as error:
            apology.say("general.problems", problems=error.problems)
        except Exception as error:
            if isinstance(error, TryLaterError) and item.attempts < MOST_ATTEMPTS:
                raise
            apology.say("general.failed", reference=log_failure("request failed", request=turn.request.key))
        else:
            return turn
        return apology
