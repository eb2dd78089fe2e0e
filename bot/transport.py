"""The border between the bot and a chat system: requests come in through `Backend`, messages leave by `Transport`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol

from bot.message import Attachment, Message

if TYPE_CHECKING:
    from bot.render.renderer import Renderer
    from planning.plant import Plant


@dataclass(frozen=True)
class Address:
    """Where a reply goes. `user` and `response_url` are the ways round when the conversation takes no post."""

    conversation: str
    thread: str = ""
    user: str = ""
    response_url: str = ""
    private: bool = False  # for `user` alone


@dataclass(frozen=True)
class FileRef:
    """An attached file that is not fetched yet. Only the transport understands `id` and `url`."""

    name: str
    id: str = ""
    url: str = ""
    size: int = 0


@dataclass(frozen=True)
class Request:
    """Something asked of the bot. Requests with the same `key` run once.

    `text` is free of the chat system's markup. Real mentions of users and channels are listed apart, so typed
    text can never pass for one. An `overheard` request is a file shared in a channel without addressing the bot:
    it is answered only if the file holds plant data.
    """

    key: str
    address: Address
    text: str = ""
    files: tuple[FileRef, ...] = ()
    source: Literal["typed", "button", "form", "overheard", "schedule"] = "typed"
    mentions: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    team: str = ""  # the sender's workspace, where the chat system says


class RefusedError(Exception):
    """This user may not use the bot here. `reason` names a macro in `templates/access.j2`."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class TryLaterError(Exception):
    """A passing fault. `seconds` is the wait that the chat system asked for, if it did."""

    def __init__(self, reason: str, seconds: float | None = None) -> None:
        super().__init__(reason)
        self.seconds = seconds


class UndeliverableError(Exception):
    """No way of delivering is left, and trying again will not help."""


@dataclass(frozen=True)
class Receipt:
    """Where a message landed. `id` is empty if it can be neither replaced nor replied to.

    `closed` says that the addressed conversation takes no posts (archived, or the bot is not in it).
    """

    conversation: str
    id: str
    closed: bool = False


class Transport(Protocol):
    """Called from the bot's own threads, never from a listener. Any call may raise `TryLaterError`."""

    def admit(self, request: Request) -> str:
        """The sender's display name. Raises `RefusedError`."""

    def may_share(self, user: str, conversation: str) -> bool:
        """Whether `user` may have a plant's alerts sent to that other conversation."""

    def fetch(self, file: FileRef, most_bytes: int) -> tuple[str, bytes]:
        """The file's name and content. Raises `InputError`."""

    def split(self, message: Message) -> list[Message]:
        """The message in parts that each fit one post. Parts after the first go into its thread."""

    def send(self, address: Address, message: Message, replacing: Receipt | None = None) -> Receipt:
        """Post one part, or put it in the place of an earlier one. Raises `UndeliverableError`."""

    def upload(self, address: Address, file: Attachment) -> None:
        """Raises `UndeliverableError`."""


class Backend(Protocol):
    """What a transport may ask of the running bot."""

    def accept(self, request: Request) -> bool:
        """Store the request durably, in milliseconds. False if its key is known."""

    def renderer(self, conversation: str) -> Renderer:
        """The language and currency of that conversation's plant."""

    def conversations(self) -> list[str]:
        """Every conversation that has a plant."""

    def plant(self, conversation: str) -> Plant | None:
        """The plant that a what-if there would start from, if it is complete."""

    def home(self, visible: Mapping[str, str]) -> Message:
        """The overview of these plants, given as conversation → its display name (empty for a direct message)."""

    def move(self, old: str, new: str) -> None:
        """A conversation's id has changed."""
