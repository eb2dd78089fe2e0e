"""One entry of the table that drives routing, help, typo hints and permissions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from bot.commands.turn import Turn


@dataclass(frozen=True)
class Command:
    """`run` gets the words after the command's own. `help` is a macro of `<li>` lines; without one it is unlisted.

    Roles: `planner` changes the plant; `setting` does so only when given words, and otherwise shows the setting;
    `schedule` is asked by the bot itself, and cannot be typed.
    """

    name: str
    aliases: tuple[str, ...]  # one word each, Portuguese first; case and accents never matter
    run: Callable[[Turn, str], None]
    help: str = ""
    role: Literal["anyone", "planner", "setting", "schedule"] = "anyone"
