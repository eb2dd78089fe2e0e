"""The work of answering. None of it writes to the database, so it can be ended at any moment."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from bot import codec
from bot.commands.ask.settle import keep_settling
from bot.commands.daily.home import home_view
from bot.commands.router import route
from bot.commands.task import TASKS
from bot.commands.turn import CommandError, Turn, TurnChanges, renderer_of, zone_of
from bot.history import plant_state
from bot.message import Message
from bot.render.charts import ComparisonSketch
from bot.render.plain import plain_text
from bot.settings import Config
from bot.store import inbox, queue, schema
from bot.store.database import Database
from bot.store.plants import PlantStore
from bot.transport import Address, RefusedError, Request, Transport
from planning.plant import Plant
from planning.problems import InputError


@dataclass(frozen=True)
class Desk:
    """What the work has at hand. In an answering process, each call of `transport` is passed on to the server."""

    database: Database
    config: Config
    transport: Transport

    def turn(self, request: Request, now: datetime, slot: str = "") -> Turn:
        return Turn(self.database, self.config, self.transport, request, now, slot)

    def store(self, conversation: str, now: datetime) -> PlantStore:
        return PlantStore(self.database, conversation, "", now)


@dataclass(frozen=True)
class TakenTurn:
    """What came of an inbox item.

    Attributes:
        changes: What is to be stored.
        outcome: `answered` or `refused`, for the log and the metrics.
        for_feed: What to tell `glassplan send`, if it is waiting for this request.
        new_data: Whether there is a new version of the data.
        new_plans: Whether a plan was made or published.
    """

    changes: TurnChanges
    outcome: str
    for_feed: inbox.FeedOutcome | None
    new_data: bool
    new_plans: bool


def take_turn(desk: Desk, item: inbox.Incoming, now: datetime) -> TakenTurn:
    """Run an inbox item. If the request is turned down, the changes hold nothing but the explanation."""
    turn, outcome = _run(desk, item, now)
    return TakenTurn(
        turn.changes(),
        outcome,
        for_feed(turn.request, turn.outcome, turn.said),
        new_data=turn.store.has_added(schema.versions),
        new_plans=turn.store.has_added(schema.plans, schema.publications),
    )


def use_spare_time(desk: Desk, conversation: str, new_data: bool, now: datetime) -> TurnChanges:
    """Call off the background jobs that new data have overtaken, and keep the current plan settling."""
    turn = desk.turn(Request("", Address(conversation), source="schedule"), now)
    for job in turn.background_jobs() if new_data else ():
        turn.cancel(job)
    keep_settling(turn)
    if not new_data:
        turn.renderer.prepare("whatif", "compare", "changes")  # after a plan, a what-if is likely
    return turn.changes()


def draw_sketch(desk: Desk, conversation: str, sketch: bytes, now: datetime) -> bytes:
    """Draw a chart that was stored as a sketch."""
    renderer = renderer_of(desk.store(conversation, now), desk.config)
    return codec.load(ComparisonSketch, sketch.decode()).draw(renderer)


def build_home(desk: Desk, visible: Mapping[str, str], now: datetime) -> Message:
    """Do the work of `Backend.home`."""
    return home_view([(name, desk.store(each, now)) for each, name in visible.items()], desk.config, now)


def plant_for_form(desk: Desk, conversation: str, now: datetime) -> Plant | None:
    """Do the work of `Backend.plant`."""
    store = desk.store(conversation, now)
    if store.draft().missing:
        return None
    zone = zone_of(store, desk.config)
    plant = plant_state(store, zone, now.astimezone(zone).date()).plant
    # A large plant's demand would hold up the server as it arrives. One row of each kind still shows if it is a site.
    return replace(plant, demand=tuple({row.kind: row for row in plant.demand}.values()))


def origin(database: Database, item: inbox.Incoming) -> tuple[Request, str, queue.Job | None]:
    """Return the item's request, the slot of the message that its answer replaces, and its job if it has one."""
    if request := item.request:
        return request, "", None
    if (job := queue.job(database, item.job or "")) is None:
        raise LookupError(f"job {item.job} is gone")
    ticket = job.ticket
    request = Request(f"job:{ticket.key}", ticket.address, source="typed" if ticket.slot else "schedule")
    return request, ticket.slot, job


def for_feed(request: Request, outcome: inbox.FeedOutcome, said: list[Message]) -> inbox.FeedOutcome | None:
    """Return the outcome with the reply in it, if `glassplan send` is waiting for this request."""
    if request.source != "feed":
        return None
    return replace(outcome, reply=plain_text(sum(said, Message(())).without_buttons(), spaced=True))


def _run(desk: Desk, item: inbox.Incoming, now: datetime) -> tuple[Turn, str]:
    request, slot, job = origin(desk.database, item)
    turn, apology = desk.turn(request, now, slot), desk.turn(request, now, slot)
    try:
        if job:
            _finish(desk.database, turn, job)
        else:
            if request.source != "schedule":
                turn.set_user(_admit(turn))
            route(turn)
    except RefusedError as refusal:
        message = apology.renderer.message(f"access.{refusal.reason}")
        if request.source == "feed":
            apology.said.append(message)  # the channel is no place for it
            if refusal.reason == "unknown_channel":
                apology.outcome = inbox.FeedOutcome("unknown_channel")
        elif request.source != "overheard" and not request.app and refusal.reason not in ("app", "repeat"):
            apology.post(message, to=replace(request.address, private=True))
        return apology, "refused"
    except CommandError as error:
        apology.say(error.macro, **error.data)
    except InputError as error:
        apology.say("general.problems", problems=error.problems)
    else:
        return turn, "answered"
    return apology, "answered"


def _admit(turn: Turn) -> str:
    """Check the sender and the conversation, and return the sender's name. Raises `RefusedError`."""
    request = turn.request
    if request.source == "feed":  # its conversation was typed, whereas any other request came from one
        takes_posts = turn.transport.takes_posts(request.address.conversation)
        if not (turn.store.version() if takes_posts is None else takes_posts):
            raise RefusedError("unknown_channel")
    return turn.transport.admit(request) or request.app


def _finish(database: Database, turn: Turn, job: queue.Job) -> None:
    """Let the task of a job that has ended store its result and answer."""
    turn.set_user(job.ticket.user)
    stored, outcome = queue.task_and_result(database, job.ticket.key)
    task = codec.load(TASKS[job.ticket.kind], stored)
    result: object = codec.load(task.returns, outcome) if outcome else None
    if job.error:
        task.failed(turn, job.error)
    else:
        (task.cancelled if job.cancelled else task.finish)(turn, result)
