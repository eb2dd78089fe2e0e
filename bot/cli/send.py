"""`glassplan send`: hand files to the running bot, from cron or an ERP job."""

from __future__ import annotations

import re
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bot.cli import common
from bot.render.renderer import get_renderer
from bot.settings import load_config
from planning.problems import InputError, Problem

EXIT_STATUSES = {
    "stored": common.DONE,
    "failed": 1,
    "refused": common.BAD_INPUT,
    "waiting": 5,
    "no_bot": 6,
    "timed_out": 6,
    "unknown_channel": 7,
}


def add_commands(commands: Any) -> None:
    send = commands.add_parser(
        "send",
        help="hand files to the running bot, as an upload in a channel",
        epilog="Exit status: 0 stored, 1 the bot failed, 2 refused, 5 a question is waiting in the channel, "
        "6 no bot is running or it did not answer in time, 7 unknown channel.",
    )
    send.add_argument("--channel", required=True, metavar="ID", help="the channel's id, such as C0123ABCD")
    common.add_input_options(send)
    rows = send.add_mutually_exclusive_group()
    for word, meaning in (("add", "put the rows on top of the stored ones"), ("replace", "drop however many rows")):
        rows.add_argument(f"--{word}", dest="rows", action="store_const", const=word, help=f"{meaning}, without asking")
    send.add_argument(
        "--timeout", type=common.seconds, default=300.0, metavar="SECONDS", help="how long to wait (default: 300)"
    )
    send.set_defaults(run=_send)


def _send(arguments: Namespace) -> int:
    from bot.ops.feed import send_files
    from bot.store.inbox import FeedOutcome
    from planning.files import sources

    config, renderer = load_config(), get_renderer(arguments.language)
    if not (found := sources(arguments.paths)):
        raise InputError(Problem("no_tables", file=str(arguments.paths[0])))
    given = [(key, value) for key in common.OWN_FLAGS if (value := getattr(arguments, key))]
    if re.fullmatch(r"[A-Za-z0-9_]{1,100}", arguments.channel):
        with _interrupted_by_sigterm():
            outcome = send_files(config, arguments.channel, found, (*arguments.answer, *given), arguments.timeout)
    else:
        outcome = FeedOutcome("unknown_channel", renderer.text("access.unknown_channel"))
    reply = outcome.reply.replace("\xa0", " ")
    options = [{"flag": common.answer_flag(key, value), "label": label} for key, value, label in outcome.options]
    if outcome.status in ("no_bot", "timed_out"):
        reply = renderer.text(f"cli.{outcome.status}", reply or arguments.timeout)
    if arguments.json:
        common.print_json({"status": outcome.status, "reply": reply, "options": options})
    else:
        flags = "\n\n" + renderer.text("cli.waiting", options) if options else ""
        print(reply + flags, file=sys.stdout if outcome.status == "stored" else sys.stderr)
    return EXIT_STATUSES[outcome.status]


@contextmanager
def _interrupted_by_sigterm() -> Iterator[None]:
    """Treat SIGTERM like Ctrl-C, so that a job that is stopped takes its files back."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)
