"""A message, independent of the chat system that shows it.

All text in a message is literal. Styles and mentions are part of its structure and never markup, so nothing that a user
typed can style a message or notify anyone.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Span:
    """A run of text in one style.

    For the style `mention`, the text is the id of a user or group, who is notified. For `channel`, it is a channel's
    id.
    """

    text: str
    style: Literal["plain", "bold", "italic", "code", "mention", "channel"] = "plain"


Line = tuple[Span, ...]


@dataclass(frozen=True)
class Text:
    """A heading, a paragraph or a note in small print."""

    kind: Literal["heading", "paragraph", "note"]
    spans: Line


@dataclass(frozen=True)
class Bullets:
    """A bulleted list."""

    items: tuple[Line, ...]
    kind: Literal["bullets"] = "bullets"


@dataclass(frozen=True)
class Table:
    """A table whose first row is the header. Cells may be empty.

    Attributes:
        rows: The cells' text.
        numeric: Which columns align right.
        caption: What the table lists. A table that has one can be sorted, where the chat system allows it.
        keys: For each cell, the number that it sorts by, or `None` if it sorts by its text. Empty if no cell has one.
    """

    rows: tuple[tuple[str, ...], ...]
    numeric: tuple[bool, ...]
    kind: Literal["table"] = "table"
    caption: str = ""
    keys: tuple[tuple[float | None, ...], ...] = ()


@dataclass(frozen=True)
class Button:
    """A button that runs `command` as if the person who pressed it had typed it, or opens a `form`.

    The forms are `whatif` and `upload`.
    """

    label: str
    command: str = ""
    form: str = ""
    style: str = ""  # "primary", "danger" or none


@dataclass(frozen=True)
class Buttons:
    """A row of buttons."""

    buttons: tuple[Button, ...]
    kind: Literal["buttons"] = "buttons"


@dataclass(frozen=True)
class Picker:
    """A list to choose from, which shows `label` until then. Choosing an option runs its command, as a press does."""

    label: str
    options: tuple[Button, ...]
    kind: Literal["picker"] = "picker"


@dataclass(frozen=True)
class Divider:
    """A horizontal rule."""

    kind: Literal["divider"] = "divider"


Block = Text | Bullets | Table | Buttons | Picker | Divider


@dataclass(frozen=True)
class Message:
    """A sequence of blocks. Adding two messages joins them."""

    blocks: tuple[Block, ...]

    def __add__(self, other: Message) -> Message:
        return Message(self.blocks + other.blocks)

    @property
    def is_progress(self) -> bool:
        """Whether this shows a running job and will be replaced by its answer. Only such messages offer Cancel."""
        buttons = [button for block in self.blocks if isinstance(block, Buttons) for button in block.buttons]
        return any(button.command.partition(" ")[0] == "cancel" for button in buttons)

    def without_buttons(self) -> Message:
        """Return a copy to show in another conversation, where buttons and pickers would act on the wrong plant."""
        return Message(tuple(block for block in self.blocks if not isinstance(block, Buttons | Picker)))


@dataclass(frozen=True)
class Attachment:
    """A file to post. The bot chooses its `name`, which never contains a user's text."""

    name: str
    data: bytes
    title: str = ""
