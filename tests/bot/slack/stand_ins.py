"""A backend that only records what it is asked, and short ways to write messages and uploads."""

from bot.message import Button, Buttons, Message, Span, Text
from bot.render.renderer import get_renderer
from planning.files import plant_csvs


def said(text, *blocks):
    return Message((Text("paragraph", (Span(text),)), *blocks))


def buttons(**commands):
    return Buttons(tuple(Button(label, command) for label, command in commands.items()))


class RecordingBackend:
    def __init__(self):
        self.accepted, self.plants, self.moves = {}, {}, []
        self.language, self.broken = "en", False

    @property
    def requests(self):
        return list(self.accepted.values())

    def accept(self, request):
        if self.broken:
            raise OSError("the disk is full")
        return self.accepted.setdefault(request.key, request) is request

    def note_arrival(self):
        pass

    def accept_all(self, requests):
        return sum(map(self.accept, requests))

    def renderer(self, conversation):
        return get_renderer(self.language)

    def conversations(self):
        return list(self.plants)

    def plant(self, conversation):
        return self.plants.get(conversation)

    def home(self, visible):
        return said(f"plants: {sorted(visible.items())}", buttons(Example="example"))

    def move(self, old, new):
        self.moves.append((old, new))


def csvs(plant):
    """The six required tables."""
    return {source.name: source.data for source in plant_csvs(plant) if source.name != "calendar.csv"}
