"""`status` and `cancel`: what the bot is doing, and stopping it."""

from __future__ import annotations

import re

from bot.commands.command import Command
from bot.commands.daily.schedule import PostSchedule
from bot.commands.data.pending import waiting_uploads
from bot.commands.lookup import current_plan, latest_version, plant_today
from bot.commands.task import TASKS
from bot.commands.turn import CommandError, Turn
from planning.names import fold

_AN_ORDER = re.compile(r"\b(orders?|pedidos?|encomendas?)\b")


def _status(turn: Turn, words: str) -> None:
    store, version = turn.store, latest_version(turn)
    missing, schedule = store.draft().missing, store.get(PostSchedule)
    turn.say(
        "queue.status",
        jobs=[(job, TASKS[job.ticket.kind].waiting) for job in turn.jobs()],
        uploads=waiting_uploads(turn),
        version=version,
        missing=missing,
        latest=current_plan(turn),
        publication=None if missing else plant_today(turn).publication,
        schedule=schedule,
        upcoming=schedule.next_post(turn.now, turn.zone),
        zone=turn.zone,
    )


def _cancel(turn: Turn, words: str) -> None:
    """Cancel the job that a button names, or all jobs, or with no words the user's own.

    A user who has no jobs cancels everyone's. Only planners may cancel other people's jobs. Words about an order
    cancel no job, and get a button that cancels the order.
    """
    if _AN_ORDER.search(fold(words)):
        raise CommandError("solve.cancel_order", words=" ".join(words.split())[:200])
    jobs, user = [job for job in turn.jobs() if job.ticket.slot], turn.request.address.user
    if not words:
        jobs = [job for job in jobs if job.ticket.address.user == user] or jobs
    elif fold(words) not in ("all", "tudo", "todos"):
        jobs = [job for job in jobs if job.ticket.key == words]
    if not jobs:
        raise CommandError("queue.nothing_to_cancel")
    if any(job.ticket.address.user != user for job in jobs):
        turn.require_planner()
    for job in jobs:
        turn.cancel(job)
    if turn.request.source != "button":  # after a press, the job's own message shows the outcome
        turn.say("queue.cancelling", count=len(jobs))


COMMANDS = (
    Command("status", ("situação", "estado", "queue", "fila"), _status, "queue.help_status"),
    Command("cancel", ("cancelar", "stop", "parar"), _cancel, "queue.help_cancel"),
)
