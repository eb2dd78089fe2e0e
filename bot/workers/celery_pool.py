"""Sending jobs to workers on other machines, with Celery over Redis.

The job queue itself stays in the database. Each host (one `glassplan worker`) announces its warm workers in Redis, and
has a Celery queue of its own. A job that is sent there gets a lease, which the host renews while the job runs.
Announcements and leases expire, so a dead host is noticed within seconds. A host kills a job whose lease is gone.
"""

from __future__ import annotations

import logging
import time
from collections import Counter
from contextlib import suppress
from typing import cast
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery
from kombu.exceptions import KombuError
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from bot.logs import log_event, log_failure
from bot.settings import Config
from bot.workers.pool import NoWorkersError

TASK_NAME = "glassplan.run"
# The announcement expires first, so that a lost job is not sent straight back to the dead host.
ANNOUNCEMENT_S, LEASE_S = 3, 6
LONGEST_WITHOUT_WORKERS_S = 600.0

# Prefixes of keys in Redis. Running hosts of an earlier release use them too, so they must not change.
_HOST, _LEASE, _CELERY = "glassplan:station:", "glassplan:lease:", "glassplan:celery:"
_TIMEOUTS = {"socket_timeout": 3, "socket_connect_timeout": 3}


def celery_app(config: Config) -> Celery:
    """Return the Celery app that both sides use. It only carries job keys, as results go to the database."""
    app = Celery("glassplan", set_as_current=False)
    app.conf.update(
        broker_url=_url(config),
        broker_transport_options={"global_keyprefix": _CELERY, **_TIMEOUTS},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_enable_remote_control=False,
    )
    return app


def _url(config: Config) -> str:
    """Return Redis's URL. With TLS it asks for the certificate and its host name to be checked, unless it says not to.

    Left to their defaults, Celery would check neither, and an older redis-py not the name.
    """
    url = config.redis_url.get_secret_value() if config.redis_url else ""
    if not url.startswith("rediss://"):
        return url
    parts = urlsplit(url)
    options = {"ssl_cert_reqs": "required"} | dict(parse_qsl(parts.query))
    options.setdefault("ssl_check_hostname", "false" if options["ssl_cert_reqs"] == "none" else "true")
    return parts._replace(query=urlencode(options)).geturl()


class HostRegistry:
    """The record in Redis of which hosts are alive and which jobs each has. Any call may raise `RedisError`."""

    def __init__(self, config: Config) -> None:
        self._redis = Redis.from_url(_url(config), decode_responses=True, retry=Retry(NoBackoff(), 1), **_TIMEOUTS)

    def announce(self, host: str, workers: int) -> None:
        """Say that the host is alive and has that many warm workers, for the next few seconds."""
        self._redis.set(_HOST + host, workers, ex=ANNOUNCEMENT_S)

    def withdraw(self, host: str) -> None:
        self._redis.delete(_HOST + host)

    def hosts(self) -> dict[str, int]:
        """Return the number of warm workers on each living host."""
        return {host: int(workers) for host, workers in self._all(_HOST, ANNOUNCEMENT_S).items()}

    def lease(self, key: str, attempt: int, host: str) -> None:
        """Assign that attempt at the job to the host, until the lease expires or is renewed."""
        self._redis.set(_LEASE + key, f"{attempt} {host}", ex=LEASE_S)

    def renew(self, key: str, attempt: int, host: str) -> bool:
        """Extend the lease. Return false if it has expired or belongs to another attempt."""
        return self._redis.get(_LEASE + key) == f"{attempt} {host}" and bool(self._redis.expire(_LEASE + key, LEASE_S))

    def is_leased(self, key: str) -> bool:
        return bool(self._redis.exists(_LEASE + key))

    def end_lease(self, key: str) -> None:
        self._redis.delete(_LEASE + key)

    def load(self) -> Counter[str]:
        """Return how many jobs each host has."""
        return Counter(lease.partition(" ")[2] for lease in self._all(_LEASE, LEASE_S).values())

    def close(self) -> None:
        self._redis.close()

    def _all(self, prefix: str, seconds: int) -> dict[str, str]:
        """Return the values under a prefix, and see that none lasts more than `seconds`.

        Redis expires keys by its wall clock. If that is set back, a dead host would otherwise seem alive for as long.
        """
        names = list(self._redis.scan_iter(prefix + "*", count=1000))
        lives = self._redis.pipeline(transaction=False)
        for name in names:
            lives.ttl(name)
        for name, life in zip(names, lives.execute(), strict=True):
            if life > seconds:
                self._redis.expire(name, seconds)
        values = cast(list[str | None], self._redis.mget(names)) if names else []
        return {name.removeprefix(prefix): value for name, value in zip(names, values, strict=True) if value}


class CeleryPool:
    """A `Pool` of workers on other machines. Jobs keep running when it closes, and are found again by their leases."""

    def __init__(self, config: Config) -> None:
        self.size = 0
        self._registry, self._app = HostRegistry(config), celery_app(config)
        self._free_workers: Counter[str] = Counter()
        self._had_workers, self._reachable, self._reference = time.monotonic(), True, ""

    def free(self) -> int:
        hosts = self._refresh()
        self.size = sum(hosts.values())
        if self.size:
            self._had_workers, self._reference = time.monotonic(), ""
        elif time.monotonic() - self._had_workers > LONGEST_WITHOUT_WORKERS_S:
            self._reference = self._reference or log_failure("no `glassplan worker` is in reach")
            raise NoWorkersError(self._reference)
        return self._free_workers.total()

    def start(self, key: str, attempt: int) -> None:
        [(host, _)] = self._free_workers.most_common(1)
        self._free_workers[host] -= 1
        try:
            self._registry.lease(key, attempt, host)
            self._app.send_task(TASK_NAME, (key, attempt), queue=host)
        except (RedisError, KombuError) as error:  # the lease will expire, and the job will be sent again
            log_event("cannot send a job", logging.WARNING, job=key, cause=error)

    def holds(self, key: str) -> bool:
        """Whether the job has a lease. While Redis is unreachable, assume that it has; its deadline still applies."""
        with suppress(RedisError):
            return not self._reachable or self._registry.is_leased(key)
        return True

    def kill(self, key: str) -> None:
        with suppress(RedisError):
            self._registry.end_lease(key)

    def close(self) -> None:
        self._app.close()
        self._registry.close()

    def _refresh(self) -> dict[str, int]:
        """Recount the free workers, and return the number of warm workers on each host."""
        try:
            hosts = self._registry.hosts()
            self._free_workers, self._reachable = Counter(hosts) - self._registry.load(), True
        except RedisError as error:
            if self._reachable:
                log_event("Redis is out of reach, so jobs wait", logging.ERROR, cause=error)
            hosts, self._free_workers, self._reachable = {}, Counter(), False
        return hosts
