"""When scheduled posts fall due."""

from datetime import datetime

from bot.commands.daily.schedule import Schedule
from bot.commands.turn import zone_of
from bot.settings import Config
from bot.store.ledger import Ledger
from bot.transport import Address, Request


def due(ledger: Ledger, config: Config, now: datetime) -> list[Request]:
    """The scheduled requests of this conversation that should have been made by now. Their keys make them run once."""
    schedule = ledger.get(Schedule)
    if not schedule.active:
        return []
    zone = zone_of(ledger, config)
    moment = schedule.next_post(now, zone)
    # Times in one zone compare by the wall clock, so an hour that is skipped is simply late.
    if moment is None or now.astimezone(zone) < moment:
        return []
    return [_request(ledger, f"morning-post {moment.date()}")]


def on_closed(ledger: Ledger, now: datetime) -> list[Request]:
    """What to do about a conversation that takes no posts any more."""
    since = ledger.get(Schedule).since
    return [_request(ledger, f"pause-daily {since.isoformat()}")] if since else []


def _request(ledger: Ledger, text: str) -> Request:
    return Request(f"schedule:{ledger.conversation}:{text}", Address(ledger.conversation), text, source="schedule")
