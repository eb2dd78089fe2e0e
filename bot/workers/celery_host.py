"""`glassplan worker`: a Celery worker whose tasks run in this machine's warm processes. See `group`."""

from __future__ import annotations

import logging
import secrets
import socket
import threading
import time
from contextlib import closing, suppress

from celery import bootsteps, signals
from redis import RedisError

from bot.logs import GuardedStep, log_event
from bot.settings import Config
from bot.store import migrations, queue
from bot.store.database import Database, StoreError
from bot.workers.celery_pool import TASK_NAME, HostRegistry, celery_app
from bot.workers.pool import NoWorkersError, ProcessPool

ANNOUNCE_EVERY_S = 0.25


class WorkerHost:
    """Celery's own processes are forked, and would leave a killed job's solver behind; hence a `ProcessPool`."""

    def __init__(self, config: Config, database: Database, pool: ProcessPool) -> None:
        self.name = f"{socket.gethostname()}-{secrets.token_hex(3)}"
        self.listening, self.stopping = threading.Event(), threading.Event()
        self._database, self._pool, self._registry = database, pool, HostRegistry(config)
        self._using_pool = threading.Lock()

    def keep_announcing(self) -> None:
        announce = GuardedStep("announcing this worker", self._announce)
        while not self.stopping.wait(ANNOUNCE_EVERY_S):
            announce()
        with suppress(RedisError):
            self._registry.withdraw(self.name)

    def run(self, key: str, attempt: int) -> None:
        """The Celery task. It lasts as long as the job."""
        if not self._renew(key, attempt):
            return
        log_event("job taken", job=key, attempt=attempt)
        with self._using_pool:
            if started := self._free() > 0 and not self.stopping.is_set():
                self._pool.start(key, attempt)
        renewed = time.monotonic()
        while started and not self.stopping.wait(0.02) and self._holds(key):
            if time.monotonic() - renewed >= ANNOUNCE_EVERY_S:
                renewed = time.monotonic()
                if not self._renew(key, attempt):
                    log_event("job taken away, so its worker is killed", logging.WARNING, job=key)
                    break
        with self._using_pool:
            self._pool.kill(key)
        if self.stopping.is_set() or not started:  # no fault of the job's
            queue.release(self._database, key, attempt, lost=False)
        with suppress(RedisError):
            self._announce()  # first, so that a process that has died is not counted as free
            if self._registry.renew(key, attempt, self.name):
                self._registry.end_lease(key)

    def _announce(self) -> None:
        with self._using_pool:
            self._free()
            workers = self._pool.warm if self.listening.is_set() and not self.stopping.is_set() else 0
        self._registry.announce(self.name, workers)

    def _free(self) -> int:
        try:
            return self._pool.free()
        except NoWorkersError:  # logged already; other hosts may do better
            return 0

    def _holds(self, key: str) -> bool:
        with self._using_pool:
            return self._pool.holds(key)

    def _renew(self, key: str, attempt: int) -> bool:
        try:
            return self._registry.renew(key, attempt, self.name)
        except RedisError:  # the result goes to the database, so it is worth going on
            return True


def _while_consuming(listening: threading.Event) -> type:
    """After Redis returns, Celery may take half a minute to reconnect. Jobs sent meanwhile would count as lost."""

    class Listening(bootsteps.StartStopStep):  # type: ignore[misc]
        requires = ("celery.worker.consumer.tasks:Tasks",)

        def start(self, consumer: object) -> None:
            listening.set()

        def stop(self, consumer: object) -> None:
            listening.clear()

    return Listening


def serve_jobs(config: Config, pool: ProcessPool) -> None:
    """Take jobs until a stop signal, which hands the unfinished ones back."""
    with closing(pool), closing(Database(config)) as database:
        with database.explaining(), database.snapshot() as connection:
            if migrations.revision(connection) not in (None, migrations.known_revisions()[0]):
                raise StoreError("the database is an older release's: start this release's `glassplan serve` first")
        host, app = WorkerHost(config, database, pool), celery_app(config)
        app.task(name=TASK_NAME)(host.run)
        signals.setup_logging.connect(lambda **_: None, weak=False)  # a listener makes Celery leave logging alone
        app.steps["consumer"].add(_while_consuming(host.listening))
        signals.worker_shutting_down.connect(lambda **_: host.stopping.set(), weak=False)
        announcing = threading.Thread(target=host.keep_announcing, name="announce")
        announcing.start()
        log_event("started", station=host.name, database=database)
        try:
            app.Worker(
                hostname=f"glassplan@{host.name}",
                queues=[host.name],
                pool="threads",
                concurrency=config.workers,
                quiet=True,
                without_gossip=True,
                without_mingle=True,
                without_heartbeat=True,
            ).start()
        finally:
            host.stopping.set()
            announcing.join()
