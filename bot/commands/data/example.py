"""`example`: loading the synthetic example plant, or the synthetic example site."""

import re
from dataclasses import replace
from datetime import date, timedelta

from bot.commands.command import Command
from bot.commands.turn import Turn
from bot.resources import CONFIG
from planning import files
from planning.fields import OPTIONAL_TABLES, REQUIRED_TABLES
from planning.names import fold
from planning.plant import Plant

_SITE_WORDS = {"site", "sites", "works", "furnaces", "colours", "colors", "unidade", "complexo", "fornos", "cores"}


def example_plant(start: date, site: bool = False) -> Plant:
    """Return the example plant or site, with its horizon and its demand moved to begin on `start`.

    Each order stays in its week and on its weekday, so that no lorry leaves on a Sunday.
    """
    plant = files.read_plant([CONFIG / ("example-site" if site else "example")]).plant

    def moved(day: date) -> date:
        week = (day - plant.settings.start_date).days // 7
        return start + timedelta(weeks=week, days=(day.weekday() - start.weekday()) % 7)

    demand = sorted((replace(order, date=moved(order.date)) for order in plant.demand), key=lambda order: order.date)
    return replace(plant, demand=tuple(demand)).with_settings(start_date=start)


def asks_for_site(words: str) -> bool:
    return not _SITE_WORDS.isdisjoint(re.findall(r"[^\W_]+", fold(words)))


def _example(turn: Turn, words: str) -> None:
    replaced = turn.store.version()
    plant = example_plant(turn.today, asks_for_site(words))
    tables = (*REQUIRED_TABLES, *(name for name in OPTIONAL_TABLES if getattr(plant, name)))
    version = turn.store.add_version(files.Draft.of(plant), "example", counted=tables)
    turn.say("general.example", plant=plant, version=version, replaced=replaced)


COMMANDS = (Command("example", ("exemplo", "demo"), _example, "general.help_example", "planner"),)
