"""Starting, killing, restarting and measuring the bot for `chaos`. No process but the bot's own is touched."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Self

import psutil
from prometheus_client.parser import text_string_to_metric_families

from bot.workers import worker
from tests.fake_slack import free_port

SAMPLE_EVERY_S = 0.5
LONGEST_HUNT_S = 30  # how long to wait for a process of the kind that is to be killed


@dataclass(frozen=True)
class Sample:
    server_mb: float
    worker_mb: float  # of the largest worker
    cpu_percent: float  # of the whole machine


class Bot:
    def __init__(self, folder: Path, slack_environment: dict[str, str]) -> None:
        self.folder, self._port = folder, free_port()
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("GLASSPLAN_", "SLACK_"))}
        own = {"GLASSPLAN_DATA_DIR": str(folder), "GLASSPLAN_METRICS_PORT": str(self._port)}
        self._environment = inherited | slack_environment | own
        self.kills: Counter[str] = Counter()
        self.samples: list[Sample] = []
        self.orphans: list[psutil.Process] = []
        self._seen: set[psutil.Process] = set()
        self._killing = threading.Lock()

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self._descendants()
        self._server.terminate()
        try:
            self._server.wait(60)
        finally:
            _, alive = psutil.wait_procs([self._server, *self._seen], timeout=3)
            self.orphans = [process for process in alive if _kind(process)]
            for process in self.orphans:
                process.kill()

    def kill(self, kind: str, choice: float) -> None:
        """SIGKILL a process of that kind once there is one, or else a worker. `choice` in [0, 1) picks among them."""
        deadline = time.monotonic() + LONGEST_HUNT_S
        while not self._kill(kind, choice):
            if time.monotonic() > deadline:
                if kind == "cbc":
                    self.kill("worker", choice)
                return
            time.sleep(0.25)

    @contextmanager
    def watched(self) -> Iterator[None]:
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=[done])
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()

    def metric(self, *names: str) -> float:
        """Return the sum of those gauges, or NaN while the bot is down."""
        connection = HTTPConnection("127.0.0.1", self._port, timeout=10)
        try:
            connection.request("GET", "/metrics")
            families = text_string_to_metric_families(connection.getresponse().read().decode())
            return sum(sample.value for family in families if family.name in names for sample in family.samples)
        except (OSError, HTTPException):
            time.sleep(0.2)
            return float("nan")
        finally:
            connection.close()

    def is_idle(self) -> bool:
        """Whether no work is waiting. This asks twice, because work could be moving between the queues."""
        for _ in range(2):
            time.sleep(SAMPLE_EVERY_S)
            if self.metric("glassplan_waiting", "glassplan_jobs") != 0:
                return False
        return True

    def _start(self) -> None:
        with (self.folder / "log").open("ab") as log:
            self._server = psutil.Popen([sys.executable, "-m", "bot", "serve"], env=self._environment, stderr=log)

    def _kill(self, kind: str, choice: float) -> bool:
        with self._killing:
            found = [process for process in (self._server, *self._descendants()) if _kind(process) == kind]
            with suppress(IndexError, psutil.NoSuchProcess):
                found[int(choice * len(found))].kill()
                self.kills[kind] += 1
                if kind == "server":
                    self._server.wait()
                    self._start()
                return True
        return False

    def _descendants(self) -> list[psutil.Process]:
        with suppress(psutil.Error):
            self._seen.update(found := self._server.children(recursive=True))
            return found
        return []

    def _watch(self, done: threading.Event) -> None:
        while not done.wait(SAMPLE_EVERY_S):
            with suppress(psutil.Error):
                workers = [process.memory_info().rss for process in self._descendants() if _kind(process) == "worker"]
                server = self._server.memory_info().rss
                self.samples.append(Sample(server / 2**20, max(workers, default=0) / 2**20, psutil.cpu_percent()))


def _kind(process: psutil.Process) -> str:
    """Say whether the process is the server, a worker, CBC or a helper. The answer is empty if it has ended."""
    with suppress(psutil.Error):
        if process.is_running() and (words := process.cmdline()):
            if Path(words[0]).name.startswith("cbc"):
                return "cbc"
            return "server" if words[-1] == "serve" else "worker" if worker.__name__ in words else "helper"
    return ""
