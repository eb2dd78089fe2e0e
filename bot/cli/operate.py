"""The operator's subcommands."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from bot.cli import common
from bot.settings import load_config


def add_commands(commands: Any) -> None:
    commands.add_parser("serve", help="run the Slack bot").set_defaults(run=run_serve)


def run_serve(arguments: Namespace) -> int:
    from bot.serve import serve

    serve(load_config())
    return common.DONE
