"""`example`: loading the synthetic example plant."""

from dataclasses import replace
from datetime import date

from bot.commands.command import Command
from bot.commands.turn import Turn
from bot.resources import CONFIG
from planning import files
from planning.plant import Plant

TABLES = ("plant", "articles", "machines", "rates", "changeovers", "demand")


def example_plant(start: date) -> Plant:
    """Return the example plant, with its horizon and its demand moved to begin on `start`."""
    plant = files.read_plant([CONFIG / "example"]).plant
    shift = start - plant.settings.start_date
    demand = tuple(replace(order, date=order.date + shift) for order in plant.demand)
    return replace(plant, demand=demand).with_settings(start_date=start)


def _example(turn: Turn, words: str) -> None:
    replaced = turn.store.version()
    plant = example_plant(turn.today)
    version = turn.store.add_version(files.Draft.of(plant), "example", counted=TABLES)
    turn.say("general.example", plant=plant, version=version, replaced=replaced)


COMMANDS = (Command("example", ("exemplo", "demo"), _example, "general.help_example", "planner"),)
