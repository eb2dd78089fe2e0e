"""App Home."""

from collections.abc import Sequence
from datetime import datetime

from bot.message import Message
from bot.render.voice import voice
from bot.settings import Config
from bot.store.ledger import Ledger


def home_view(plants: Sequence[tuple[str, Ledger]], config: Config, now: datetime) -> Message:
    """`plants` pairs each conversation's display name (empty for a direct message) with its ledger."""
    return voice(config.language).message("general.no_plant")
