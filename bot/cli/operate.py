"""The operator's subcommands: `serve`, `worker`, `doctor`, `backup` and `restore`."""

from __future__ import annotations

import logging
from argparse import Namespace
from pathlib import Path
from typing import Any

from bot.cli import common
from bot.settings import Config, SettingsError, load_config


def add_commands(commands: Any) -> None:
    commands.add_parser("serve", help="run the Slack bot").set_defaults(run=run_serve)
    commands.add_parser("worker", help="solve for a bot that uses PostgreSQL and Redis").set_defaults(run=run_worker)

    doctor = commands.add_parser("doctor", help="check settings, Slack, solver and storage")
    doctor.add_argument("--channel", metavar="ID", help="also post, upload and download in this channel, then tidy up")
    doctor.set_defaults(run=run_doctor)

    backup = commands.add_parser("backup", help="copy the bot's database to a file, even while it runs")
    backup.add_argument("file", type=Path, metavar="FILE", help="a new file")
    backup.set_defaults(run=run_backup)

    restore = commands.add_parser("restore", help="load a backup into the database of a stopped bot")
    restore.add_argument("file", type=Path, metavar="FILE")
    restore.add_argument("--replace", action="store_true", help="overwrite a database that is not empty")
    restore.set_defaults(run=run_restore)

    for parser in (backup, restore):
        parser.add_argument("--chat", action="store_true", help="the database of `glassplan chat`, not the server's")


def run_serve(arguments: Namespace) -> int:
    """Serve Slack until a stop signal. `glassplan run` calls this too when Slack's tokens are set."""
    config = load_config()
    from bot.serve import serve

    _prepare_service(config, solves=not config.redis_url)
    serve(config)
    return common.DONE


def run_worker(arguments: Namespace) -> int:
    config = load_config()
    if not config.redis_url:
        raise SettingsError(
            "a worker needs GLASSPLAN_DATABASE_URL and GLASSPLAN_REDIS_URL; without them `glassplan serve` runs its own"
        )
    from bot.workers.celery_host import serve_jobs
    from bot.workers.pool import ProcessPool

    _prepare_service(config, solves=True)
    serve_jobs(config, ProcessPool(config))
    return common.DONE


def run_doctor(arguments: Namespace) -> int:
    config = load_config()
    from bot.ops.doctor import examine

    # Each check reports its own fault. Without a handler, Python would print the log of it too.
    logging.getLogger("bot.slack").addHandler(logging.NullHandler())
    failed = False
    print("ok    Settings")
    for name, passed, detail in examine(config, getattr(arguments, "channel", None)):
        print(f"{'ok  ' if passed else 'FAIL'}  {name}: {detail}", flush=True)
        failed |= not passed
    return common.BAD_INPUT if failed else common.DONE


def run_backup(arguments: Namespace) -> int:
    from bot.ops.backup import back_up

    print(f"Saved to {arguments.file}: {_contents(back_up(_stored(arguments), arguments.file))}")
    return common.DONE


def run_restore(arguments: Namespace) -> int:
    from bot.ops.backup import restore

    counts = restore(_stored(arguments), arguments.file, replace=arguments.replace)
    print(f"Restored from {arguments.file}: {_contents(counts)}")
    return common.DONE


def _stored(arguments: Namespace) -> Config:
    """Return the settings of the database to back up or restore: the server's, or with `--chat` the terminal's."""
    return load_config().for_terminal() if arguments.chat else load_config()


def _prepare_service(config: Config, *, solves: bool) -> None:
    """Start logging and, in a process that solves, stop at once if the configured solver is not installed."""
    from bot.logs import start_logging
    from bot.ops.doctor import require_solver

    start_logging(config)
    if solves and config.solver != "cbc":  # CBC comes with the package, and PuLP is slow to load
        require_solver(config)


def _contents(counts: dict[str, int]) -> str:
    return ", ".join(f"{name} {counts[name]}" for name in ("versions", "plans", "publications", "jobs"))
