"""One of each kind of message, form and file that the bot sends, for `glassplan doctor --channel`."""

from __future__ import annotations

import io
from collections.abc import Iterator
from datetime import date

from matplotlib.figure import Figure

from bot.commands.data.example import example_plant
from bot.message import Attachment, Message
from bot.render.data_workbook import data_workbook
from bot.render.renderer import get_renderer
from bot.settings import Config
from bot.slack import Check, SlackTransport
from bot.slack.api import SlackError
from bot.slack.blocks import to_blocks
from bot.slack.doctor import out_of_reach
from bot.slack.forms import upload_form
from bot.slack.trial import ChannelTrial
from bot.slack.views import home_view
from bot.slack.whatif_form import whatif_form
from bot.transport import Address, TryLaterError
from planning import files

_KINDS = {"text": "text", "table": "a table", "sortable_table": "a sortable table", "controls": "buttons and a picker"}


def try_channel(config: Config, channel: str) -> Iterator[Check]:
    """Send the samples to that channel, yield a check for each step, and delete them. They hold no real data."""
    transport, renderer = SlackTransport(config), get_renderer(config.language)
    try:
        me = transport.api.identity().user
    except (SlackError, TryLaterError) as error:
        yield "Slack channel", False, out_of_reach(error)
        return
    plant = example_plant(date(2027, 3, 1))
    messages = {name: renderer.message(f"samples.{macro}", me, plant) for macro, name in _KINDS.items()}
    views = {
        "Home": home_view(channel, to_blocks(sum(messages.values(), Message(())), native=False)),
        "the upload form": upload_form(renderer, Address(channel)),
        "the what-if form": whatif_form(renderer, Address(channel), plant),
    }
    attachments = [
        Attachment("test.png", _picture("png"), "a chart"),
        Attachment("test.pdf", _picture("pdf"), "a PDF"),
        Attachment("test.xlsx", data_workbook(files.Draft.of(plant), renderer), "a workbook"),
    ]
    yield from ChannelTrial(transport, channel).run(renderer.message("samples.progress"), messages, views, attachments)


def _picture(kind: str) -> bytes:
    figure, data = Figure(figsize=(2, 1)), io.BytesIO()
    figure.text(0.5, 0.5, "glassplan", horizontalalignment="center")
    figure.savefig(data, format=kind)
    return data.getvalue()
