"""Slack modals: the parts that every form shares, and the upload form."""

from __future__ import annotations

import json

from bot.message import Message
from bot.render.renderer import Renderer
from bot.slack.api import Json
from bot.slack.blocks import label, to_blocks
from bot.slack.files import file_ref
from bot.transport import Address, FileRef

UPLOAD = "upload"


class FieldError(ValueError):
    """A form was filled in wrongly. `faults` maps each field to the macro in `templates/forms.j2` that says why."""

    def __init__(self, faults: dict[str, str]) -> None:
        super().__init__(faults)
        self.faults = faults


def modal(form: str, renderer: Renderer, address: Address, blocks: list[Json], **remember: str) -> Json:
    """Build a form that remembers where it was opened, and any values in `remember`.

    These go into `private_metadata`, which users cannot change. A submission can therefore be trusted to name its
    plant.
    """
    return notice(form, renderer, Message(())) | {
        "callback_id": form,
        "private_metadata": json.dumps([address.conversation, address.thread, address.response_url, remember]),
        "submit": label(renderer.text("forms.submit", form), 24),
        "blocks": blocks,
    }


def notice(form: str, renderer: Renderer, message: Message) -> Json:
    """Build a modal that only shows a message."""
    return {
        "type": "modal",
        "title": label(renderer.text("forms.title", form), 24),
        "close": label(renderer.text("forms.close"), 24),
        "blocks": to_blocks(message),
    }


def field(name: str, caption: str, element: Json, optional: bool = True) -> Json:
    """Wrap an input element in a captioned block."""
    return {
        "type": "input",
        "block_id": name,
        "label": label(caption, 150),
        "element": {"action_id": name, **element},
        "optional": optional,
    }


def submitted_at(body: Json) -> Address:
    """Return the address at which a submitted form was opened, with the user who submitted it."""
    conversation, thread, response_url, _ = json.loads(body["view"]["private_metadata"])
    return Address(conversation, thread, body["user"]["id"], response_url)


def remembered(view: Json) -> dict[str, str]:
    """Return the values that `modal` was asked to remember."""
    return dict(json.loads(view["private_metadata"])[-1])


def entries(view: Json) -> dict[str, Json]:
    """Return the state of each field of a submitted form, by the field's name."""
    return {name: actions[name] for name, actions in view["state"]["values"].items() if name in actions}


def upload_form(renderer: Renderer, address: Address) -> Json:
    """Build the form for uploading files."""
    files = field("files", renderer.text("forms.files"), {"type": "file_input", "max_files": 10}, optional=False)
    return modal(UPLOAD, renderer, address, [files, *to_blocks(renderer.message("forms.upload_help"))])


def uploaded(view: Json) -> tuple[FileRef, ...]:
    """Return the files of a submitted upload form. Raises `FieldError` if there are none."""
    files = entries(view).get("files", {}).get("files")
    if not files:
        raise FieldError({"files": "needed"})
    return tuple(file_ref(file) for file in files)
