"""`glassplan doctor`: checks whether the bot could run here. It changes no data, and works beside a running bot."""

from __future__ import annotations

import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import date

from bot.commands.data.example import example_plant
from bot.logs import redact
from bot.settings import Config, SettingsError
from bot.slack import Check, check_slack
from bot.store import inbox, migrations, outbox, queue
from bot.store.database import FILE_NAME, Database, require_sqlite
from bot.store.plants import conversations
from planning import engines
from planning.engines.mip.solvers import check_solver
from planning.folders import check_writable
from planning.problems import InputError

LEAST_FREE_BYTES = 200 * 2**20
_TRIAL_SECONDS = 60


class _CheckError(Exception):
    """A check failed. The text tells the operator why."""


def examine(config: Config, channel: str | None = None) -> Iterator[Check]:
    """Run every check, and yield its name, whether it passed, and a detail that holds no secret.

    Given the id of a `channel`, this also posts and uploads there, and deletes it all again.
    """
    yield from (slack := check_slack(config))
    if channel is not None and slack[0][1]:  # without the bot token, every step would fail alike
        from bot.ops.samples import try_channel  # imported here because Matplotlib is slow to load

        yield from try_channel(config, channel)
    checks: dict[str, Callable[[Config], str]] = {"Solver": _solver, "Search": _search}
    checks |= (
        {"Database": _database, "Workers": _worker_hosts}
        if config.redis_url
        else {"Data folder": _folder, "Database": _database}
    )
    for name, check in checks.items():
        try:
            passed, detail = True, check(config)
        except (_CheckError, SettingsError, OSError) as error:
            passed, detail = False, str(error)
        except Exception as error:  # whatever breaks, the other checks still run
            passed, detail = False, f"{type(error).__name__}: {error}"
        yield name, passed, redact(detail, config.secrets())


def require_solver(config: Config) -> str:
    """Return the solver that will run for the configured one. Raises `SettingsError` if there is none."""
    try:
        return check_solver(config.solver)
    except InputError:
        found = ", ".join(engines.available_solvers())
        raise SettingsError(f"GLASSPLAN_SOLVER: {config.solver!r} is not installed; found: {found}") from None


def _solver(config: Config) -> str:
    solver = require_solver(config)
    instead = (
        f"cbc cannot start on this computer, so {solver} is used; " if config.solver.lower() == "cbc" != solver else ""
    )
    plant = example_plant(date(2027, 3, 1)).with_settings(days=1, lookahead_days=0)
    result = engines.solve(plant, seconds=_TRIAL_SECONDS, engine="mip", solver=config.solver)
    if result.status != "optimal":
        raise _CheckError(f"{instead}{solver} gave '{result.status}' on one day of the example plant")
    return f"{instead}{solver} solved one day of the example plant"


def _search(config: Config) -> str:
    started = time.monotonic()
    engines.warm_up()
    return f"compiled code ready in {time.monotonic() - started:.1f} s"


def _folder(config: Config) -> str:
    """Check that the data folder is writable, roomy and private. If it does not exist yet, check its parent."""
    folder = next(each for each in (config.data_dir, *config.data_dir.parents) if each.exists())
    try:
        check_writable(folder)
    except OSError as error:
        raise _CheckError(f"cannot write in {folder}: {error.strerror}") from None
    if (free := shutil.disk_usage(folder).free) < LEAST_FREE_BYTES:
        raise _CheckError(f"only {free / 2**20:.0f} MB are free in {folder}")
    file = config.data_dir / FILE_NAME
    if sys.platform != "win32" and file.exists() and file.stat().st_mode & folder.stat().st_mode & stat.S_IROTH:
        raise _CheckError(f"every user of this machine can read the plants: chmod 700 {folder}")
    return f"{config.data_dir}, {free / 2**30:.1f} GB free"


def _database(config: Config) -> str:
    if not config.database_url:
        require_sqlite()
    if not config.database_url and not (config.data_dir / FILE_NAME).exists():
        return "none yet; it is made at the first start"
    with closing(Database(config)) as database, database.explaining():
        with database.snapshot() as connection:
            revision = migrations.revision(connection)
            if database.path and (verdict := connection.exec_driver_sql("PRAGMA quick_check").scalar()) != "ok":
                raise _CheckError(f"{database} is damaged ({verdict}); move its folder aside, and restore a backup")
        if revision != migrations.known_revisions()[0]:
            return f"{database}; its tables are brought up to date at the next start"
        requests, posts = inbox.waiting(database), outbox.waiting(database)
        unfinished = f"requests {requests}, jobs {len(queue.active(database))}, posts {posts}"
        return f"{database}; plants {len(conversations(database))}; unfinished {unfinished}"


def _worker_hosts(config: Config) -> str:
    from bot.workers.celery_pool import HostRegistry  # imported here because Celery is an optional extra

    with closing(HostRegistry(config)) as registry:
        hosts = registry.hosts()
    if not any(hosts.values()):
        raise _CheckError("Redis answers, but no `glassplan worker` is ready")
    return ", ".join(f"{workers} on {name}" for name, workers in sorted(hosts.items()))
