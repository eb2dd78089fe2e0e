"""`glassplan worker`: taking jobs from Celery and running them on this machine. `celery_pool` is the other side."""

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
    """Announces this machine's workers, and runs the jobs that are sent to it.

    Jobs run in a `ProcessPool` and not in Celery's own forked processes, which would leave a killed job's solver
    running.
    """

    def __init__(self, config: Config, database: Database, pool: ProcessPool) -> None:
        self.name = f"{socket.gethostname()}-{secrets.token_hex(3)}"
        self.listening, self.stopping = threading.Event(), threading.Event()
        self._database, self._pool, self._registry = database, pool, HostRegistry(config)
        self._using_pool = threading.Lock()

    def keep_announcing(self) -> None:
        """Announce this host's workers until `stopping` is set, and then withdraw it."""
        announce = GuardedStep("announcing this worker", self._announce)
        while not self.stopping.wait(ANNOUNCE_EVERY_S):
            announce()
        with suppress(RedisError):
            self._registry.withdraw(self.name)

    def run(self, key: str, attempt: int) -> None:
        """Run one attempt at a job and renew its lease until it ends. This is the Celery task."""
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
        if self.stopping.is_set() or not started:  # the job is not at fault, so this is not counted as a loss
            queue.release(self._database, key, attempt, lost=False)
        with suppress(RedisError):
            self._announce()  # Announce before ending the lease, so that a worker that has died is not counted as free.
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
        except NoWorkersError:  # the pool has logged it, and other hosts may still have workers
            return 0

    def _holds(self, key: str) -> bool:
        with self._using_pool:
            return self._pool.holds(key)

    def _renew(self, key: str, attempt: int) -> bool:
        try:
            return self._registry.renew(key, attempt, self.name)
        except RedisError:  # the result goes to the database, so the job can go on without Redis
            return True


def _while_consuming(listening: threading.Event) -> type:
    """Return a Celery boot step that keeps `listening` set while Celery is connected.

    After an outage of Redis, Celery may take half a minute to reconnect. The host announces no workers meanwhile,
    because jobs that were sent to it would count as lost.
    """

    class Listening(bootsteps.StartStopStep):  # type: ignore[misc]
        requires = ("celery.worker.consumer.tasks:Tasks",)

        def start(self, consumer: object) -> None:
            listening.set()

        def stop(self, consumer: object) -> None:
            listening.clear()

    return Listening


def serve_jobs(config: Config, pool: ProcessPool) -> None:
    """Run jobs until a stop signal comes, and then put the unfinished ones back in the queue.

    Raises:
        StoreError: The database cannot be reached, or belongs to another release.
    """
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
