"""`glassplan chat` and `glassplan run`: the bot's commands in a terminal."""

from __future__ import annotations

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from bot.cli import common, operate
from bot.settings import load_config


def add_commands(commands: Any) -> None:
    run = commands.add_parser("run", help="serve Slack if its tokens are set; otherwise solve the example and chat")
    run.set_defaults(run=_run)
    chat = commands.add_parser("chat", help="the bot's commands in a terminal, one a line")
    chat.set_defaults(run=_chat)
    for parser in (run, chat):
        parser.add_argument("--out", type=Path, default=common.OUT, metavar="DIR", help="where posted files are saved")


def _chat(arguments: Namespace) -> int:
    from bot.console import Console

    console = Console(load_config(), arguments.out)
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
