"""App Home."""

from collections.abc import Sequence
from datetime import datetime

from bot.commands.daily.watch import Reported, thresholds_of
from bot.commands.turn import renderer_of, zone_of
from bot.logs import log_failure
from bot.message import Message
from bot.render.renderer import get_renderer
from bot.running.books import read_books
from bot.running.outlook import look_ahead
from bot.settings import Config
from bot.store.ledger import Ledger

MOST_PLANTS = 6  # as many as fit in one view
RECENT_PLANS = 3


def home_view(plants: Sequence[tuple[str, Ledger]], config: Config, now: datetime) -> Message:
    """`plants` pairs each conversation's display name (empty for a direct message) with its ledger.

    Each plant speaks its own language. Running plants come first, and the private sandbox last.
    """
    loaded = [(name, ledger) for name, ledger in plants if ledger.version()]
    loaded.sort(key=lambda plant: (not plant[0], not plant[1].publications(1), plant[0]))
    first = [*loaded, *plants][:1]
    common = renderer_of(first[0][1], config) if first else get_renderer(config.language)
    if not loaded:
        return common.message("home.welcome")
    sections = [_section(name, ledger, config, now) for name, ledger in loaded[:MOST_PLANTS]]
    return sum(sections, Message(())) + common.message("home.footer", len(loaded) - MOST_PLANTS)


def _section(name: str, ledger: Ledger, config: Config, now: datetime) -> Message:
    own = renderer_of(ledger, config)
    try:
        body = _body(ledger, config, now)
    except Exception:  # one plant's fault must not hide the others
        body = own.message("home.failed", log_failure("Home failed", conversation=ledger.conversation))
    return own.message("home.heading", name) + body + own.message("home.closing", ledger.conversation if name else "")


def _body(ledger: Ledger, config: Config, now: datetime) -> Message:
    own, zone, version = renderer_of(ledger, config), zone_of(ledger, config), ledger.version()
    missing = ledger.draft().missing
    if missing or version is None:
        return own.message("general.missing_tables", missing)
    books = read_books(ledger, zone, version.number)
    outlook = look_ahead(ledger, zone, books, now.astimezone(zone).date(), thresholds_of(ledger))
    published = books.publication.plan if books.publication else None
    day = own.message("home.day", outlook, ledger.get(Reported).infeasible) if outlook else own.message("home.idle")
    return day + own.message("home.plans", ledger.plans(RECENT_PLANS), published, zone)
