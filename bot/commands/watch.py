"""A plant's alert settings."""

from bot.store.ledger import Ledger
from planning.alerts import Thresholds


def thresholds_of(ledger: Ledger) -> Thresholds:
    return Thresholds()
