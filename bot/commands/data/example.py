"""`example`: loading the synthetic example plant."""

from dataclasses import replace
from datetime import date, timedelta

from bot.commands.command import Command
from bot.commands.turn import Turn
from bot.resources import CONFIG
from planning import files
from planning.plant import Plant

TABLES = ("plant", "articles", "machines", "rates", "changeovers", "demand")


def example_plant(start: date) -> Plant:
    """Return the example plant, with its horizon and its demand moved to begin on `start`.

    Each order stays in its week and on its weekday, so that no lorry leaves on a Sunday.
    """
    plant = files.read_plant([CONFIG / "example"]).plant

    def moved(day: date) -> date:
        week = (day - plant.settings.start_date).days // 7
        return start + timedelta(weeks=week, days=(day.weekday() - start.weekday()) % 7)

    demand = sorted((replace(order, date=moved(order.date)) for order in plant.demand), key=lambda order: order.date)
    return replace(plant, demand=tuple(demand)).with_settings(start_date=start)


def _example(turn: Turn, words: str) -> None:
    replaced = turn.store.version()
    plant = example_plant(turn.today)
    version = turn.store.add_version(files.Draft.of(plant), "example", counted=TABLES)
    turn.say("general.example", plant=plant, version=version, replaced=replaced)


COMMANDS = (Command("example", ("exemplo", "demo"), _example, "general.help_example", "planner"),)
