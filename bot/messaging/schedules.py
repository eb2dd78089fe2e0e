"""The requests that the bot sends itself on behalf of a conversation's schedule."""

from datetime import datetime

from bot.commands.daily.schedule import PostSchedule
from bot.commands.turn import zone_of
from bot.settings import Config
from bot.store.plants import PlantStore
from bot.transport import Address, Request


def due(store: PlantStore, config: Config, now: datetime) -> list[Request]:
    """Return the conversation's scheduled requests that are due by `now`.

    A request has the same key each time that it is returned, so the inbox runs it only once.
    """
    schedule = store.get(PostSchedule)
    if not schedule.active:
        return []
    zone = zone_of(store, config)
    moment = schedule.next_post(now, zone)
    # Times in one zone compare by the wall clock, so a post whose hour is skipped by summer time is just late.
    if moment is None or now.astimezone(zone) < moment:
        return []
    return [_request(store, f"morning-post {moment.date()}")]


def on_closed(store: PlantStore, now: datetime) -> list[Request]:
    """Return the request that pauses the schedule of a conversation where the bot can no longer post."""
    since = store.get(PostSchedule).since
    return [_request(store, f"pause-daily {since.isoformat()}")] if since else []


def _request(store: PlantStore, text: str) -> Request:
    return Request(f"schedule:{store.conversation}:{text}", Address(store.conversation), text, source="schedule")
