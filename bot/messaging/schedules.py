"""When scheduled posts fall due."""

from datetime import datetime

from bot.commands.daily.schedule import PostSchedule
from bot.commands.turn import zone_of
from bot.settings import Config
from bot.store.plants import PlantStore
from bot.transport import Address, Request


def due(store: PlantStore, config: Config, now: datetime) -> list[Request]:
    """The scheduled requests of this conversation that should have been made by now. Their keys make them run once."""
    schedule = store.get(PostSchedule)
    if not schedule.active:
        return []
    zone = zone_of(store, config)
    moment = schedule.next_post(now, zone)
    # Times in one zone compare by the wall clock, so an hour that is skipped is simply late.
    if moment is None or now.astimezone(zone) < moment:
        return []
    return [_request(store, f"morning-post {moment.date()}")]


def on_closed(store: PlantStore, now: datetime) -> list[Request]:
    """What to do about a conversation that takes no posts any more."""
    since = store.get(PostSchedule).since
    return [_request(store, f"pause-daily {since.isoformat()}")] if since else []


def _request(store: PlantStore, text: str) -> Request:
    return Request(f"schedule:{store.conversation}:{text}", Address(store.conversation), text, source="schedule")
