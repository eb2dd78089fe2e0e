"""`glassplan chat` and `glassplan run`: the bot's commands in a terminal."""

from __future__ import annotations

import sys
from argparse import ArgumentTypeError, Namespace
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from bot.cli import common, operate
from bot.settings import load_config

_YEARS = range(2000, 2100)


def add_commands(commands: Any) -> None:
    run = commands.add_parser("run", help="serve Slack if its tokens are set; otherwise solve the example and chat")
    run.set_defaults(run=_run)
    chat = commands.add_parser("chat", help="the bot's commands in a terminal, one a line")
    chat.set_defaults(run=_chat)
    chat.add_argument(
        "--now", type=_moment, metavar="TIME", help="start the clock at 2027-03-03T12:00, say, in the plant's time zone"
    )
    for parser in (run, chat):
        parser.add_argument("--out", type=Path, default=common.OUT, metavar="DIR", help="where posted files are saved")


def _moment(text: str) -> datetime:
    with suppress(ValueError):
        if (moment := datetime.fromisoformat(text)).year in _YEARS:
            return moment
    raise ArgumentTypeError(f"{text} is not a time such as 2027-03-03T12:00, from {_YEARS[0]} to {_YEARS[-1]}")


def _chat(arguments: Namespace) -> int:
    from bot.console import Console

    console = Console(load_config(), arguments.out, arguments.now)
    with console.running():
        console.converse()
    return common.DONE


def _run(arguments: Namespace) -> int:
    from bot.console import CONVERSATION, Console

    config = load_config()
    if config.slack_bot_token or config.slack_app_token or config.slack_signing_secret:
        return operate.run_serve(arguments)
    console = Console(config, arguments.out)
    with console.running():
        console.tell("cli.compiling")
        latest = console.runtime.store(CONVERSATION).version()
        if latest is None or latest.action == "example":  # never overwrite a planner's own data
            console.ask("example")
        console.ask("solve")
        if sys.stdin.isatty():
            console.converse()
    return common.DONE
