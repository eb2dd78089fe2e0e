"""Doing ahead of time what the first answers of a process would otherwise wait for."""

from importlib import import_module

from bot import codec
from bot.answering import work  # noqa: F401 (it loads every command and task)
from bot.commands.talk.listener import Listener
from bot.commands.talk.topics import QUESTIONS, topic_of
from bot.commands.task import TASKS
from bot.render.charts import ComparisonSketch, schedule_chart
from bot.render.renderer import LOCALES, get_renderer
from bot.resources import CONFIG, TEMPLATES
from bot.store.outbox import Post
from bot.store.records import PlanRecord, Preferences, Publication, Version
from bot.transport import Request
from planning import files, scenario
from planning.evaluate import evaluate
from planning.plan import running_on
from planning.plant import Plant


def load_converters() -> None:
    """Build what converts the stored records, and every kind of task and its result."""
    codec.prepare(Request, Post, Preferences, Version, PlanRecord, Publication, Plant, files.Draft, ComparisonSketch)
    for task in list(TASKS.values()):
        codec.prepare(task, task.returns)


def warm_up() -> None:
    """Compile the templates and the grammar, and read and draw the example plant."""
    for library in ("pandas", "matplotlib.backends.backend_pdf"):  # the commands load these only when they need them
        import_module(library)
    load_converters()
    for language in LOCALES:
        get_renderer(language)
    renderer = get_renderer()
    renderer.prepare(*(path.relative_to(TEMPLATES).with_suffix("").as_posix() for path in TEMPLATES.rglob("*.j2")))
    plant = files.read_plant([CONFIG / "example"]).plant
    scenario.parse("furnace 370", plant)
    heard = Listener(plant, plant.dates[0], "en").hear("what runs on IS1 in the next 3 days, and 20 t of wine?")
    topic_of(heard.respelt, QUESTIONS)
    week = plant.with_settings(days=7)
    schedule_chart(evaluate(week, running_on(week)), (), renderer, "")
