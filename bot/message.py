"""A message, for any transport. All text in it is literal: styles and mentions are structure, never markup."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Span:
    """Styled text. For `mention` the text is a user's or group's id, and notifies; for `channel`, a channel's id."""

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
    items: tuple[Line, ...]
    kind: Literal["bullets"] = "bullets"


@dataclass(frozen=True)
class Table:
    """The first row is the header; `numeric` columns align right. Cells may be empty."""

    rows: tuple[tuple[str, ...], ...]
    numeric: tuple[bool, ...]
    kind: Literal["table"] = "table"


@dataclass(frozen=True)
class Button:
    """A press runs `command` as if that user had typed it there, or opens the `form` (`whatif` or `upload`)."""

    label: str
    command: str = ""
    form: str = ""
    style: str = ""  # "primary", "danger" or none


@dataclass(frozen=True)
class Buttons:
    buttons: tuple[Button, ...]
    kind: Literal["buttons"] = "buttons"


@dataclass(frozen=True)
class Divider:
    kind: Literal["divider"] = "divider"


Block = Text | Bullets | Table | Buttons | Divider


@dataclass(frozen=True)
class Message:
    blocks: tuple[Block, ...]

    def __add__(self, other: Message) -> Message:
        return Message(self.blocks + other.blocks)

    @property
    def is_progress(self) -> bool:
        """A message that offers Cancel is about a running job, and that job's answer will replace it."""
        buttons = [button for block in self.blocks if isinstance(block, Buttons) for button in block.buttons]
        return any(button.command.partition(" ")[0] == "cancel" for button in buttons)

    def without_buttons(self) -> Message:
        """For showing in another conversation, where they would act on the wrong plant."""
        return Message(tuple(block for block in self.blocks if not isinstance(block, Buttons)))


@dataclass(frozen=True)
class Attachment:
    """A file to post. `name` is ours, never a user's text."""

    name: str
    data: bytes
    title: str = ""
