"""The `glassplan` command.

Each subcommand imports what it needs only when it runs, so that none of them pays for the others' libraries.
"""

from __future__ import annotations

import argparse
import atexit
import gc
import sys
from collections.abc import Sequence
from importlib import metadata

from bot.cli import chat, inspect, operate, send, solve
from bot.cli.common import BAD_INPUT, report_problems
from bot.settings import SettingsError
from bot.streams import prepare_streams
from planning.problems import InputError

__all__ = ["main"]

INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the subcommand that `argv` names (by default the process's own arguments), and return the exit status."""
    prepare_streams()
    atexit.register(gc.freeze)  # a last collection of all that the solver has loaded would take half a second
    arguments = _parser().parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        report_problems(arguments, error)
    except (SettingsError, OSError) as error:
        print(f"glassplan: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        return INTERRUPTED
    return BAD_INPUT


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="glassplan",
        description="Plan production for a glass container plant.",
        epilog="Exit status: 0 done, 2 bad input or a file that cannot be written, "
        "3 infeasible or a plan that breaks a rule, 4 no plan found in time.",
    )
    parser.add_argument("--version", action="version", version=f"glassplan {_version()}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for module in (chat, solve, inspect, send, operate):
        module.add_commands(commands)
    return parser


def _version() -> str:
    try:
        return metadata.version("glassplan")
    except metadata.PackageNotFoundError:
        return "(not installed)"
