"""The terminal as a transport, for `glassplan chat`. It uses the same commands, store and queue as Slack does."""

from __future__ import annotations

import getpass
import logging
import secrets
import shlex
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from bot.commands.router import COMMANDS
from bot.commands.task import TASKS
from bot.commands.turn import zone_of
from bot.logs import log
from bot.message import Attachment, Block, Button, Buttons, Message, Picker
from bot.render.plain import block_text, plain_text
from bot.runtime import Runtime
from bot.saving import save_files
from bot.settings import Config
from bot.store import inbox, outbox, queue
from bot.streams import piped_lines
from bot.transport import Address, FileRef, Receipt, Request
from planning import files
from planning.names import fold
from planning.problems import InputError

CONVERSATION = "terminal"
PROMPT = "glassplan> "
_SAME_SITTING = timedelta(hours=1)
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.02, 0.1  # asking takes time from the solver
_CLEAR_LINE, _LINE_UP = "\r\x1b[K", "\x1b[A"
_PORTUGUESE_WORDS = {each.name: each.aliases[0] for each in COMMANDS if each.aliases}

try:
    from readline import get_line_buffer
except ImportError:  # Windows has no readline

    def get_line_buffer() -> str:
        return ""


class Console:
    """A `Transport` for one user in one conversation.

    Args:
        config: The operator's settings.
        out: The folder in which the files that the bot posts are saved.
        now: The time at which the clock starts, if not the true one. Without a zone, it is in the plant's.
    """

    def __init__(self, config: Config, out: Path, now: datetime | None = None) -> None:
        self._out, self._ahead = out, timedelta()
        self._user = "planner"
        with suppress(OSError, KeyError):
            self._user = getpass.getuser()
        self._attached: dict[str, files.Source] = {}
        self._printing = threading.Lock()
        self._prompting = self._progress_is_last = False
        workers = 2 if sys.stdin.isatty() else 1
        self.runtime = Runtime(config.for_terminal().model_copy(update={"workers": workers}), self, clock=self._now)
        if now:
            self._set_clock(now)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Run the bot for the length of the block. It first says what it takes over from a chat that was cut short."""
        log.addFilter(_is_news)
        try:
            if not self.runtime.idle():
                jobs = [job for job in queue.active(self.runtime.database) if not job.cancelled]
                self.tell("cli.resuming", jobs=[TASKS[job.ticket.kind].waiting for job in jobs])
            self.runtime.start()
            yield
        finally:
            self.runtime.stop()
            log.removeFilter(_is_news)

    def converse(self) -> None:
        """Read commands until the input ends. At a terminal the prompt comes back while a solve runs."""
        at_terminal = sys.stdin.isatty()
        if at_terminal:
            self.tell("cli.welcome")
        for line in self._typed() if at_terminal else piped_lines():
            if fold(line) in ("quit", "exit", "sair"):
                break
            if line.strip():
                self.ask(line.strip().lstrip("\ufeff"), wait=not at_terminal, echo=not at_terminal)

    def ask(self, line: str, *, wait: bool = True, echo: bool = True) -> None:
        """Send one line to the bot.

        Args:
            line: A command, or `upload` followed by paths.
            wait: Whether to wait for the jobs that it starts, and not only for the first reply.
            echo: Whether to print the line after a prompt.
        """
        if echo:
            self._print(PROMPT + line)
        word, _, rest = line.partition(" ")
        attached = self._attach(rest) if fold(word) in ("upload", "enviar") else None
        if attached != ():
            text = "" if attached else line.removeprefix("/plan ").removeprefix("@glassplan ")
            address = Address(CONVERSATION, user=self._user)
            self.runtime.accept(Request(f"{CONVERSATION}:{secrets.token_hex(8)}", address, text, attached or ()))
        pause = _FIRST_PAUSE_S
        while not (self.runtime.idle() if wait else self._answered()):
            time.sleep(pause)
            pause = min(1.1 * pause, _LONGEST_PAUSE_S)
        self._attached.clear()

    def tell(self, macro: str, **data: object) -> None:
        """Print a template macro directly, without going through the outbox."""
        self._print(self.runtime.renderer(CONVERSATION).text(macro, **data) + "\n")

    def admit(self, request: Request) -> str:
        return self._user

    def may_share(self, user: str, conversation: str) -> bool:
        return False

    def takes_posts(self, conversation: str) -> bool | None:
        return conversation == CONVERSATION

    def fetch(self, file: FileRef, most_bytes: int) -> tuple[str, bytes]:
        source = self._attached[file.id]
        return source.name, source.data

    def split(self, message: Message) -> list[Message]:
        return [message]

    def send(self, address: Address, message: Message, replacing: Receipt | None = None) -> Receipt:
        if not message.is_progress:
            if self.runtime.renderer(CONVERSATION).language == "pt-BR":
                message = Message(tuple(map(_with_portuguese_commands, message.blocks)))
            self._print(plain_text(message, spaced=True) + "\n")
        elif sys.stdout.isatty():
            self._print(block_text(message.blocks[0])[: shutil.get_terminal_size().columns - 1], progress=True)
        return Receipt(CONVERSATION, "printed")

    def upload(self, address: Address, file: Attachment) -> None:
        saved = save_files(self._out.resolve(), {Path(file.name).name: file.data})
        if saved.failure:
            self.tell("cli.not_saved", saved=saved)
        else:
            self.tell("cli.saved", path=saved.paths[0])

    def _now(self) -> datetime:
        return datetime.now(UTC) + self._ahead

    def _set_clock(self, now: datetime) -> None:
        """Start the clock at `now`.

        An earlier run that started at the same time has ticked on. This one then starts after that run's last change,
        because the order of uploads and publications is told by their times.
        """
        store = self.runtime.store(CONVERSATION)
        zone = zone_of(store, self.runtime.config)
        start = now if now.tzinfo else now.replace(tzinfo=zone)
        changes = [each.at for found in (store.versions(1), store.plans(1), store.publications(1)) for each in found]
        last = max([start, *changes])
        if last - start > _SAME_SITTING:
            self.tell("cli.clock_behind", last=last.astimezone(zone))
        else:
            start = last
        self._ahead = start - datetime.now(UTC)

    def _answered(self) -> bool:
        return not (inbox.waiting(self.runtime.database) or outbox.waiting(self.runtime.database))

    def _typed(self) -> Iterator[str]:
        while True:
            self._prompting = True
            try:
                line = input(PROMPT)
            except EOFError:
                return
            finally:
                self._prompting = self._progress_is_last = False
            yield line

    def _attach(self, words: str) -> tuple[FileRef, ...]:
        """Read the files that `upload` names. If they cannot be read, say why and return none."""
        paths = [words.strip()]
        if not words.strip() or not Path(words.strip()[:4000]).expanduser().exists():
            with suppress(ValueError):  # a quote is not closed
                paths = [part.strip('"') for part in shlex.split(words, posix=sys.platform != "win32")]
        try:
            found = files.sources([Path(path).expanduser() for path in paths]) if paths else []
        except InputError as error:
            self.tell("general.problems", problems=error.problems)
            return ()
        if not found:
            self.tell("cli.upload_usage")
        self._attached = {secrets.token_hex(8): source for source in found}
        return tuple(FileRef(source.name, key, size=len(source.data)) for key, source in self._attached.items())

    def _print(self, text: str, *, progress: bool = False) -> None:
        """Print above the prompt, keeping what is being typed. A progress line is overwritten by the next output."""
        with self._printing:
            before = (_CLEAR_LINE if self._prompting else "") + (_LINE_UP + _CLEAR_LINE) * self._progress_is_last
            typed = get_line_buffer() if self._prompting else ""
            after = PROMPT + ("" if typed.endswith("\n") else typed) if self._prompting else ""
            print(before + text.replace("\xa0", " ") + "\n" + after, end="", flush=True)
            self._progress_is_last = progress


def _is_news(record: logging.LogRecord) -> bool:
    """Warnings reach the terminal too, and `running` has better words for this one."""
    return record.getMessage() != "job back in the queue"


def _with_portuguese_commands(block: Block) -> Block:
    """A terminal shows a button as the command to type, so give that its Portuguese word."""

    def translated(button: Button) -> Button:
        word, space, rest = button.command.partition(" ")
        return replace(button, command=_PORTUGUESE_WORDS.get(word, word) + space + rest)

    if isinstance(block, Buttons):
        return replace(block, buttons=tuple(map(translated, block.buttons)))
    if isinstance(block, Picker):
        return replace(block, options=tuple(map(translated, block.options)))
    return block
