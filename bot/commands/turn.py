"""The context in which a command runs."""

from __future__ import annotations

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, ClassVar, Protocol
from zoneinfo import ZoneInfo

from sqlalchemy import Connection

from bot import codec
from bot.message import Attachment, Message
from bot.render.charts import ComparisonSketch
from bot.render.renderer import Renderer, get_renderer
from bot.settings import Config
from bot.store import inbox, outbox, queue
from bot.store.database import Database
from bot.store.plants import PlantStore, StoreChanges
from bot.store.records import Preferences
from bot.store.schema import Packed
from bot.transport import Address, Request, Transport


class CommandError(Exception):
    """Refuses a command. The turn's changes and replies are dropped, and the template `macro` is the answer."""

    def __init__(self, macro: str, /, **data: Any) -> None:
        super().__init__(macro)
        self.macro, self.data = macro, data


class Queueable(Protocol):
    """What the queue needs to know of a task. `bot.commands.task.Task` implements it and describes each attribute."""

    kind: ClassVar[str]
    quick: ClassVar[bool]
    background: ClassVar[bool]

    @property
    def seconds(self) -> float: ...


def renderer_of(store: PlantStore, config: Config) -> Renderer:
    """Return the renderer for the conversation's language, currency and unit."""
    chosen = store.get(Preferences)
    renderer = get_renderer(chosen.language or config.language, chosen.currency)
    return renderer.in_units(chosen.units, store.articles()) if chosen.units else renderer


def zone_of(store: PlantStore, config: Config) -> ZoneInfo:
    """Return the conversation's time zone, or else the operator's default."""
    return ZoneInfo(store.get(Preferences).timezone or config.timezone)


@dataclass(frozen=True)
class TurnChanges:
    """What a turn has collected, as plain data that an answering process can hand to the server."""

    store: StoreChanges
    posts: list[tuple[outbox.Post, bytes | None]]
    submitted: list[tuple[queue.Ticket, bytes]]
    cancelled: list[str]
    following: list[Request]

    @property
    def is_empty(self) -> bool:
        stored = self.store.rows or self.store.documents
        return not (stored or self.posts or self.submitted or self.cancelled or self.following)

    def commit(self, connection: Connection) -> None:
        """Write it all, within the caller's transaction."""
        self.store.commit(connection)
        for post, data in self.posts:
            outbox.enqueue(connection, post.address.conversation, post, data)
        for ticket, task in self.submitted:
            queue.add(connection, ticket, task)
        for key in self.cancelled:
            queue.cancel(connection, key)
        for request in self.following:
            here = replace(request.address, conversation=self.store.conversation)  # its id may have changed since
            inbox.add(connection, replace(request, address=here))


class Turn:
    """The handling of one request or job result. It collects the changes, replies and jobs that come of it.

    Nothing is written until `commit`, so a turn takes effect completely or not at all. A conversation has only one turn
    at a time, so two planners never overwrite each other's changes.

    Attributes:
        store: The conversation's data, plans and settings.
        request: What was asked, by whom and where.
        user: The sender's display name.
        now: The time at which the turn began.
        said: The messages that it has posted so far.
        outcome: What came of the request's files, for `glassplan send`. Its reply is filled in when the turn ends.
    """

    def __init__(
        self, database: Database, config: Config, transport: Transport, request: Request, now: datetime, slot: str = ""
    ) -> None:
        self.config, self.transport, self.request, self.now = config, transport, request, now
        self._database, self._slot = database, slot
        self._posts: list[tuple[outbox.Post, bytes | None]] = []
        self._submitted: list[tuple[queue.Ticket, str]] = []
        self._cancelled: list[str] = []
        self._following: list[Request] = []
        self.said: list[Message] = []
        self.outcome = inbox.FeedOutcome("refused")
        self.set_user("")

    def set_user(self, user: str) -> None:
        """Set the display name under which changes are recorded. Call it first, as it opens a fresh `store`."""
        self.user = user
        self.store = PlantStore(self._database, self.request.address.conversation, user, self.now)

    @property
    def renderer(self) -> Renderer:
        return renderer_of(self.store, self.config)

    @property
    def zone(self) -> ZoneInfo:
        return zone_of(self.store, self.config)

    @property
    def today(self) -> date:
        """Today's date in the plant's time zone."""
        return self.now.astimezone(self.zone).date()

    @property
    def is_planner(self) -> bool:
        """Whether the sender may change the plant. Everyone may if the operator has listed no planners."""
        return not self.config.planners or self.request.address.user in self.config.planners

    @property
    def may_upload(self) -> bool:
        """Whether the sender may change the data with files: a planner, or a program that the operator has let in."""
        return self.is_planner or bool(self.request.app)

    def require_planner(self) -> None:
        """Raise `CommandError` unless the sender is a planner."""
        if not self.is_planner:
            raise CommandError("general.planners_only")

    def say(self, macro: str, /, **data: Any) -> None:
        """Reply with the template `macro`, filled in with `data`."""
        self.post(self.renderer.message(macro, **data))

    def post(
        self,
        message: Message,
        files: Iterable[Attachment | ComparisonSketch] = (),
        *,
        to: Address | None = None,
        more: Message | None = None,
    ) -> str:
        """Reply with a message, and put any `more` and files in its thread. With `to`, post at that address instead.

        Returns:
            The message's slot, for a task that will update it.
        """
        address, slot = to or self.request.address, secrets.token_hex(8) if to else self._next_slot()
        self.said.append(message)
        later = self.transport.split(more) if more and more.blocks else []
        for number, part in enumerate([*self.transport.split(message), *later]):
            self._posts.append((outbox.Post(address, slot, part, threaded=number > 0), None))
        for file in files:
            post = outbox.Post(address, slot, threaded=True, file_name=file.name, file_title=file.title)
            if isinstance(file, Attachment):
                self._posts.append((post, file.data))
            else:
                self._posts.append((replace(post, sketched=True), codec.dump(file).encode()))
        return slot

    def submit(self, task: Queueable, *, updating: str = "") -> None:
        """Queue a task. One message shows its progress and then its answer, unless a schedule asked for it.

        That message is a new one, or else the one in the slot `updating`.

        Raises:
            CommandError: The user already has as many jobs as the settings allow.
        """
        address, scheduled = self.request.address, self.request.source == "schedule"
        follows_a_job = self.request.key.startswith("job:")
        if not scheduled and not follows_a_job:
            tickets = (job.ticket for job in queue.active(self._database))
            mine = [each for each in tickets if each.address.user == address.user and not each.background]
            if len(mine) >= self.config.jobs_per_user:
                raise CommandError("queue.full", count=len(mine))
        slot = "" if scheduled else updating or self._next_slot()
        key = secrets.token_hex(6)
        ticket = queue.Ticket(key, task.kind, address, self.user, task.seconds, task.quick, slot, task.background)
        self._submitted.append((ticket, codec.dump(task)))

    def follow_with(self, request: Request) -> None:
        """Have that request answered in a turn of its own, so that refusing it takes back nothing of this one."""
        self._following.append(replace(request, key=f"then:{secrets.token_hex(8)}"))

    def jobs(self) -> list[queue.Job]:
        """Return this conversation's queued and running jobs."""
        here = self.request.address.conversation
        return [job for job in queue.active(self._database) if job.ticket.address.conversation == here]

    def background_jobs(self) -> list[queue.Job]:
        """Return this conversation's background jobs, including those that nobody asked for."""
        here = self.request.address.conversation
        background = (job for job in queue.unfinished(self._database) if job.ticket.background)
        return [job for job in background if job.ticket.address.conversation == here]

    def cancel(self, job: queue.Job) -> None:
        self._cancelled.append(job.ticket.key)

    def changes(self) -> TurnChanges:
        """Return everything that the turn has collected."""
        submitted = [(ticket, Packed.pack(task)) for ticket, task in self._submitted]
        return TurnChanges(self.store.changes(), self._posts, submitted, self._cancelled, self._following)

    def commit(self, connection: Connection) -> None:
        """Write everything that the turn has collected, within the caller's transaction."""
        self.changes().commit(connection)

    def _next_slot(self) -> str:
        """Return the slot of the next reply (see `outbox.Post`).

        When a job has ended, the first reply or follow-up job takes over the slot of its progress message.
        """
        slot, self._slot = self._slot or secrets.token_hex(8), ""
        return slot
