"""The interface between the bot and a chat system.

The chat system passes requests in through `Backend`, and the bot sends messages out through `Transport`.
"""

from __future__ import annotations

import base64
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol

from bot.message import Attachment, Message

if TYPE_CHECKING:
    from bot.render.renderer import Renderer
    from planning.plant import Plant


@dataclass(frozen=True)
class Address:
    """Where a reply goes. `user` and `response_url` are the fallbacks if the bot cannot post in the conversation."""

    conversation: str
    thread: str = ""
    user: str = ""
    response_url: str = ""
    private: bool = False  # whether only `user` may see the reply


@dataclass(frozen=True)
class FileRef:
    """An attached file. Only the transport understands `id` and `url`, with which it downloads the file.

    Pasted cells and a file from `glassplan send` have nowhere to be downloaded from, so they come `packed`.
    """

    name: str
    id: str = ""
    url: str = ""
    size: int = 0
    packed: str = ""


def pack(data: bytes) -> str:
    """Return a file's content compressed and in base 64, as a stored record can hold it."""
    return base64.b64encode(zlib.compress(data, 1)).decode()


def unpack(packed: str) -> bytes:
    return zlib.decompress(base64.b64decode(packed))


@dataclass(frozen=True)
class Request:
    """Something that is asked of the bot.

    Attributes:
        key: Identifies the request. Requests with the same key run only once.
        address: Who asked, and where.
        text: The words, without the chat system's markup.
        files: The attached files.
        source: How it came. An `overheard` request is a file that was shared in a channel without addressing the bot,
            and it is answered only if the file holds plant data. A `schedule` request comes from the bot itself, and
            a `feed` request from `glassplan send`.
        mentions: The ids of the users and groups that it mentions. They are listed apart from the text, so that typed
            text can never pass for a mention.
        channels: The ids of the channels that it mentions.
        team: The sender's workspace, if the chat system names it.
        app: The name of the program that sent it, if no person did. The operator has let that program upload data.
        passed_over: The names of the files that came with an `overheard` request and cannot hold tables.
        answers: A `feed` request's answers to the questions that its files may raise, each after the question's key.
    """

    key: str
    address: Address
    text: str = ""
    files: tuple[FileRef, ...] = ()
    source: Literal["typed", "button", "form", "overheard", "schedule", "feed"] = "typed"
    mentions: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    team: str = ""
    app: str = ""
    passed_over: tuple[str, ...] = ()
    answers: tuple[tuple[str, str], ...] = ()


class RefusedError(Exception):
    """This user may not use the bot here. `reason` names a macro in `templates/access.j2`."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class TryLaterError(Exception):
    """A temporary fault. `seconds` is the wait that the chat system asked for, if it did."""

    def __init__(self, reason: str, seconds: float | None = None) -> None:
        super().__init__(reason)
        self.seconds = seconds


class UndeliverableError(Exception):
    """No way of delivering is left, and trying again will not help.

    `closed` says whether that is so for every post to the conversation, and not only for this one.
    """

    def __init__(self, reason: str = "", closed: bool = True) -> None:
        super().__init__(reason)
        self.closed = closed


@dataclass(frozen=True)
class Receipt:
    """Where a message landed.

    Attributes:
        conversation: The conversation that shows it, which may not be the one that it was addressed to.
        id: The message's id. It is empty if the message can be neither replaced nor replied to.
        closed: Whether the addressed conversation takes no posts, as when it is archived or the bot is not in it.
    """

    conversation: str
    id: str
    closed: bool = False


class Transport(Protocol):
    """What the bot needs from a chat system.

    The methods are called from the bot's own threads, so they may be slow. Any of them may raise `TryLaterError`.
    """

    def admit(self, request: Request) -> str:
        """Check that the sender may use the bot here, and return their display name. Raises `RefusedError`."""

    def may_share(self, user: str, conversation: str) -> bool:
        """Whether `user` may have a plant's alerts sent to that other conversation."""

    def takes_posts(self, conversation: str) -> bool | None:
        """Whether the bot can post in that conversation, or `None` if the chat system will not say."""

    def fetch(self, file: FileRef, most_bytes: int) -> tuple[str, bytes]:
        """Return the file's name and content. Raises `InputError` if it is unavailable or over `most_bytes`."""

    def split(self, message: Message) -> list[Message]:
        """Split the message into parts that each fit one post. The parts after the first go into its thread."""

    def send(self, address: Address, message: Message, replacing: Receipt | None = None) -> Receipt:
        """Post one part, or put it in the place of the message `replacing`. Raises `UndeliverableError`."""

    def upload(self, address: Address, file: Attachment) -> None:
        """Post a file. Raises `UndeliverableError`."""


class Backend(Protocol):
    """What a chat system's listeners may ask of the running bot."""

    def accept(self, request: Request) -> bool:
        """Store the request durably, which takes milliseconds. Return false if its key was already known."""

    def note_arrival(self) -> None:
        """Learn that something has come from the chat system, so that a burst is known before any of it is stored."""

    def accept_all(self, requests: Sequence[Request]) -> int:
        """Store the requests in one transaction, and return how many of them were new."""

    def renderer(self, conversation: str) -> Renderer:
        """Return the renderer for the language and currency of that conversation's plant."""

    def conversations(self) -> list[str]:
        """List every conversation that has a plant."""

    def plant(self, conversation: str) -> Plant | None:
        """Return the plant that a what-if there would start from, with a sample of its demand, if it is complete."""

    def home(self, visible: Mapping[str, str]) -> Message:
        """Build the overview of these plants. `visible` maps conversations to display names (empty if direct)."""

    def move(self, old: str, new: str) -> None:
        """Follow a conversation whose id has changed."""
