"""When scheduled posts fall due."""

from datetime import datetime

from bot.settings import Config
from bot.store.ledger import Ledger
from bot.transport import Request


def due(ledger: Ledger, config: Config, now: datetime) -> list[Request]:
    """The scheduled requests of this conversation that should have been made by now. Their keys make them run once."""
    return []


def on_closed(ledger: Ledger, now: datetime) -> list[Request]:
    """What to do about a conversation that takes no posts any more."""
    return []
