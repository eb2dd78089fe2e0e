"""App Home: an overview of the plants that a user may see."""

from collections.abc import Sequence
from datetime import datetime

from bot.commands.daily.alerts import ReportedAlerts, thresholds_of
from bot.commands.turn import renderer_of, zone_of
from bot.history import look_ahead, plant_state
from bot.logs import log_failure
from bot.message import Message
from bot.render.renderer import get_renderer
from bot.settings import Config
from bot.store.plants import PlantStore
from planning.running.floor import stops_to_come

MOST_PLANTS = 6  # as many as fit in one view
RECENT_PLANS = 3


def home_view(plants: Sequence[tuple[str, PlantStore]], config: Config, now: datetime) -> Message:
    """Build the overview. Running plants come first and the user's private plant last, each in its own language.

    Args:
        plants: Each conversation's display name (empty for a direct message) and its store.
        config: The operator's settings.
        now: The current time.
    """
    loaded = [(name, store) for name, store in plants if store.version()]
    loaded.sort(key=lambda plant: (not plant[0], not plant[1].publications(1), plant[0]))
    first = [*loaded, *plants][:1]
    common = renderer_of(first[0][1], config) if first else get_renderer(config.language)
    if not loaded:
        return common.message("home.welcome")
    sections = [_section(name, store, config, now) for name, store in loaded[:MOST_PLANTS]]
    return sum(sections, Message(())) + common.message("home.footer", len(loaded) - MOST_PLANTS)


def _section(name: str, store: PlantStore, config: Config, now: datetime) -> Message:
    renderer = renderer_of(store, config)
    try:
        body = _body(store, config, now)
    except Exception:  # one plant's fault must not hide the others
        body = renderer.message("home.failed", log_failure("Home failed", conversation=store.conversation))
    return (
        renderer.message("home.heading", name)
        + body
        + renderer.message("home.closing", store.conversation if name else "")
    )


def _body(store: PlantStore, config: Config, now: datetime) -> Message:
    renderer, zone = renderer_of(store, config), zone_of(store, config)
    missing = store.draft().missing
    if missing:
        return renderer.message("general.missing_tables", missing)
    state = plant_state(store, zone, now.astimezone(zone).date())
    outlook = look_ahead(store, zone, state, thresholds_of(store))
    published = state.publication.plan if state.publication else None
    day = renderer.message("home.idle")
    if outlook:
        stops = stops_to_come(outlook.plant.calendar, outlook.today)
        day = renderer.message("home.day", outlook, stops, store.get(ReportedAlerts).infeasible)
    return day + renderer.message("home.plans", store.plans(RECENT_PLANS), published, zone)
