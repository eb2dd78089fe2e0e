"""The declaration of a chat command. The router derives routing, help, typo hints and permissions from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from bot.commands.turn import Turn


@dataclass(frozen=True)
class Command:
    """One chat command.

    Attributes:
        name: The word that runs it.
        aliases: Other words that run it, Portuguese first. Case and accents never matter, and a hyphen stands for a
            space.
        run: The handler. It gets the turn and the words that follow the command's own.
        help: The template macro with the command's lines in `help`. A command without one is not listed.
        role: Who may run it. A `planner` command changes the plant, so only planners may. A `setting` command shows its
            setting to anyone, but changing it (by giving words) takes a planner. A `schedule` command is sent by the
            bot itself, and cannot be typed.
    """

    name: str
    aliases: tuple[str, ...]
    run: Callable[[Turn, str], None]
    help: str = ""
    role: Literal["anyone", "planner", "setting", "schedule"] = "anyone"
