"""The `/health` and `/metrics` endpoints."""

from __future__ import annotations

import json
import logging
import socket
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from prometheus_client import REGISTRY, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.exposition import CONTENT_TYPE_LATEST
from prometheus_client.registry import Collector
from sqlalchemy.exc import DBAPIError

from bot.logs import log, log_event
from bot.runtime import Runtime
from bot.settings import SettingsError
from bot.store import inbox, outbox, queue

LONGEST_INBOX_WAIT_S = 900  # longer than a request is ever put off


class Health(Collector):
    """The health checks and gauges of a running bot. `connected` tells whether Slack's requests can reach it."""

    def __init__(self, runtime: Runtime, connected: Callable[[], bool]) -> None:
        self._runtime, self._connected = runtime, connected

    def checks(self) -> dict[str, bool]:
        """Return each check of `/health` and whether it passes."""
        try:
            answering = inbox.longest_wait(self._runtime.database) < LONGEST_INBOX_WAIT_S
        except DBAPIError:
            answering = None
        return {
            "slack": self._connected(),
            "database": answering is not None,
            "answering": bool(answering) and not (self._runtime.stalled() or self._runtime.answering.is_failing),
            "workers": not self._runtime.supervisor.has_no_workers,
        }

    def collect(self) -> Iterator[GaugeMetricFamily]:
        """Yield the gauges for `/metrics`. Those that need the database are left out while it is unreachable."""
        database = self._runtime.database
        yield _gauges("healthy", "1 for each check of /health that passes", "check", self.checks())
        yield GaugeMetricFamily("glassplan_workers", "Warm workers", self._runtime.supervisor.workers)
        with suppress(DBAPIError):
            states = Counter(job.state for job in queue.active(database))
            yield _gauges("jobs", "Unfinished jobs", "state", {state: states[state] for state in ("queued", "running")})
            waiting = {"inbox": inbox.waiting(database), "outbox": outbox.waiting(database)}
            yield _gauges("waiting", "Items not yet dealt with", "mailbox", waiting)
            ages = {"inbox": inbox.longest_wait(database), "outbox": outbox.longest_wait(database)}
            yield _gauges("longest_wait_seconds", "Age of the oldest waiting item", "mailbox", ages)


def _gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"glassplan_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


class _Server(ThreadingTCPServer):
    """A plain TCP server, because `HTTPServer` can hang at start on a reverse look-up of its own name."""

    allow_reuse_address = sys.platform != "win32"  # on Windows it would let two bots share the port
    daemon_threads = True

    def __init__(self, host: str, port: int, health: Health) -> None:
        self.address_family, self.health = socket.AF_INET6 if ":" in host else socket.AF_INET, health
        super().__init__((host, port), _Handler)

    def handle_error(self, request: Any, client_address: Any) -> None:
        log.debug("a monitoring request failed", exc_info=True)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 10

    def do_GET(self) -> None:
        health = self.server.health
        match self.path.partition("?")[0]:
            case "/health":
                checks = health.checks()
                body = json.dumps({"ok": all(checks.values()), "checks": checks}).encode()
                self._answer(200 if all(checks.values()) else 503, "application/json", body)
            case "/metrics":
                self._answer(200, CONTENT_TYPE_LATEST, generate_latest(REGISTRY) + generate_latest(health))
            case _:
                self._answer(404, "text/plain", b"Try /health or /metrics.\n")

    def log_message(self, format: str, *args: Any) -> None:
        """Log nothing, because a line for every scrape would drown the log."""

    def _answer(self, status: int, kind: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


@contextmanager
def monitoring(runtime: Runtime, connected: Callable[[], bool]) -> Iterator[int | None]:
    """Serve the endpoints for the length of the block, and yield their port.

    If the default port is taken, this logs a warning and yields `None`, and the bot runs without the endpoints.

    Raises:
        SettingsError: The operator chose the host or the port, and it cannot be served.
    """
    host, port = runtime.config.metrics_host, runtime.config.metrics_port
    try:
        server = _Server(host, port, Health(runtime, connected))
    except OSError as error:
        fault = f"cannot serve /health and /metrics on {host}:{port} ({error.strerror})"
        if {"metrics_host", "metrics_port"} & runtime.config.model_fields_set:
            raise SettingsError(f"GLASSPLAN_METRICS_PORT: {fault}") from None
        log_event(f"{fault}; set GLASSPLAN_METRICS_PORT", logging.WARNING)
        server = None
    if server is None:
        yield None
        return
    with server:
        threading.Thread(target=server.serve_forever, args=[0.2], name="monitor", daemon=True).start()
        port = server.server_address[1]
        log_event("serving /health and /metrics", host=host, port=port)
        try:
            yield port
        finally:
            server.shutdown()
