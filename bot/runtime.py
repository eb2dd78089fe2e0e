"""The running bot, whatever the transport: inbox → commands → queue → workers → outbox."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from datetime import UTC, datetime

from apscheduler.schedulers.background import BackgroundScheduler

from bot.commands.home import home_view
from bot.commands.state import working_plant
from bot.commands.turn import CommandError, Turn, voice_of
from bot.jobs import daily
from bot.jobs.clerk import Clerk
from bot.jobs.courier import Courier
from bot.jobs.pool import Pool, ProcessPool
from bot.jobs.pump import Pump
from bot.jobs.supervisor import Supervisor
from bot.message import Message
from bot.render.voice import Voice
from bot.settings import Config
from bot.store import mail, queue, schema
from bot.store.database import Database
from bot.store.ledger import Ledger, conversations, move_conversation
from bot.transport import Address, Request, Transport
from planning.plant import Plant

SUPERVISE_EVERY_S = 0.1
SCHEDULES_EVERY_S = 20


class Runtime:
    """Implements `Inbox`. Either `start` it, or call `drain` to do the waiting work in the calling thread."""

    def __init__(
        self,
        config: Config,
        transport: Transport,
        *,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
        pool: Callable[[Config], Pool] = ProcessPool,
    ) -> None:
        self.config, self._transport, self._clock = config, transport, clock
        self.database = Database(config)
        self.database.upgrade()
        self._pool = pool(config)
        self._supervisor = Supervisor(self.database, self._pool, self.voice)
        self._inbox = Pump(self.database, schema.inbox, Clerk(self.database, config, transport, clock).answer, 4)
        self._outbox = Pump(self.database, schema.outbox, Courier(self.database, transport, self._closed).deliver, 8)
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})

    def start(self) -> None:
        now = datetime.now(UTC)
        self._scheduler.add_job(self._supervisor.tick, "interval", seconds=SUPERVISE_EVERY_S, next_run_time=now)
        self._scheduler.add_job(self.run_schedules, "interval", seconds=SCHEDULES_EVERY_S, next_run_time=now)
        self._scheduler.start()
        self._inbox.start()
        self._outbox.start()

    def stop(self) -> None:
        """Unfinished work stays stored, and goes on at the next start."""
        if self._scheduler.running:
            self._scheduler.shutdown()
        self._inbox.stop()
        self._outbox.stop()
        self._pool.close()
        self.database.close()

    def idle(self) -> bool:
        """Whether every request is answered. Work moves inbox ⇄ queue → outbox, hence the order of asking."""
        return not (
            queue.active(self.database)
            or mail.waiting(self.database, schema.inbox)
            or queue.active(self.database)
            or mail.waiting(self.database, schema.inbox)
            or mail.waiting(self.database, schema.outbox)
        )

    def drain(self) -> None:
        while not self.idle():
            answered = self._inbox.step()
            self._supervisor.tick()
            if not (self._outbox.step() or answered):
                time.sleep(0.01)

    def run_schedules(self) -> None:
        for conversation in self.conversations():
            for request in daily.due(self.ledger(conversation), self.config, self._clock()):
                self.accept(request)

    def ledger(self, conversation: str) -> Ledger:
        """For reading only: changes go through the inbox."""
        return Ledger(self.database, conversation, "", self._clock())

    def accept(self, request: Request) -> bool:
        stored = mail.accept(self.database, request)
        self._inbox.wake()
        return stored

    def voice(self, conversation: str) -> Voice:
        return voice_of(self.ledger(conversation), self.config)

    def conversations(self) -> list[str]:
        return conversations(self.database)

    def plant(self, conversation: str) -> Plant | None:
        turn = Turn(self.database, self.config, self._transport, Request("", Address(conversation)), self._clock())
        try:
            return working_plant(turn).plant
        except CommandError:
            return None

    def home(self, visible: Mapping[str, str]) -> Message:
        plants = [(name, self.ledger(conversation)) for conversation, name in visible.items()]
        return home_view(plants, self.config, self._clock())

    def move(self, old: str, new: str) -> None:
        move_conversation(self.database, old, new)

    def _closed(self, conversation: str) -> None:
        for request in daily.on_closed(self.ledger(conversation), self._clock()):
            self.accept(request)
