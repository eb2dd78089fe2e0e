"""Starting, killing, restarting and measuring the bot for `chaos`. No process but the bot's own is touched."""

from __future__ import annotations

import json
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
from sqlalchemy import select

from bot.answering import program
from bot.children import ANSWERING_NICENESS
from bot.store import queue
from bot.store.database import FILE_NAME, Database
from bot.store.schema import inbox
from bot.workers import worker
from tests.fake_slack import free_port

KINDS = ("server", "answering", "worker", "cbc")
SAMPLE_EVERY_S = 0.5
STARTED_WITHIN_S = (
    0.3  # were every answering process killed as it starts, the bot would rightly say that none can start
)
SOLVES_AT_ONCE = 2  # with the default three workers


@dataclass(frozen=True)
class Sample:
    megabytes: dict[str, float]  # of the largest process of each kind
    cpu_percent: float  # of the whole machine
    solving: int  # how many jobs were running


class Bot:
    def __init__(self, folder: Path, slack_environment: dict[str, str]) -> None:
        self.folder, self._port = folder, free_port()
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("GLASSPLAN_", "SLACK_"))}
        own = {"GLASSPLAN_DATA_DIR": str(folder), "GLASSPLAN_METRICS_PORT": str(self._port)}
        self._environment = inherited | slack_environment | own
        self.kills = Counter(dict.fromkeys(KINDS, 0))  # all keys at once, because other threads add it up
        self.samples: list[Sample] = []
        self.orphans: list[psutil.Process] = []
        self._seen: dict[psutil.Process, float] = {}  # with the time when each was first seen
        self._killing = threading.Lock()
        self.looking = threading.Lock()  # held to look at the bot, which would delay the tests' Slack in a burst
        self._database = Database(folder / FILE_NAME)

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
            self._database.close()

    def kill(self, kind: str, choice: float, *, busy_first: bool = False) -> bool:
        """SIGKILL a process of that kind. `choice` in [0, 1) picks among them.

        Returns:
            Whether there was one to kill. The server is started again at once.
        """
        with self._killing, suppress(IndexError, psutil.NoSuchProcess):
            found = [process for process in (self._server, *self._descendants()) if _kind(process) == kind]
            if kind == "answering":
                found = [process for process in found if time.monotonic() - self._seen[process] > STARTED_WITHIN_S]
            busy = [process for process in found if busy_first and process.status() == psutil.STATUS_RUNNING]
            (busy or found)[int(choice * len(busy or found))].kill()
            self.kills[kind] += 1
            if kind == "server":
                self._server.wait()
                self._start()
            return True
        return False

    def solving(self, kind: str = "") -> int:
        """Count the jobs, of one kind or of any, that the present server has started and that are still running."""
        jobs = [job for job in queue.unfinished(self._database) if kind in ("", job.ticket.kind)]
        return sum(job.state == "running" and (job.started or 0) > self._started for job in jobs)

    def unfinished(self) -> tuple[Counter[str], Counter[str]]:
        """Count the unfinished jobs of each kind, and the requests in the inbox by their words."""
        bodies = self._database.rows(select(inbox.c.body).where(inbox.c.body.is_not(None)))
        requests = Counter(json.loads(body)["text"] for [body] in bodies)
        return Counter(job.ticket.kind for job in queue.active(self._database)), requests

    def logged(self, words: str) -> list[dict[str, object]]:
        """Return the log's entries that have those words."""
        lines = (self.folder / "log").read_text("utf-8").splitlines()
        return [json.loads(line) for line in lines if words in line and line.endswith("}")]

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
        self._started = time.time()
        with (self.folder / "log").open("ab") as log:
            self._server = psutil.Popen([sys.executable, "-m", "bot", "serve"], env=self._environment, stderr=log)

    def _descendants(self) -> list[psutil.Process]:
        with suppress(psutil.Error):
            for process in (found := self._server.children(recursive=True)):
                self._seen.setdefault(process, time.monotonic())
            return found
        return []

    def _watch(self, done: threading.Event) -> None:
        while not done.wait(SAMPLE_EVERY_S):
            with self.looking, suppress(psutil.Error):
                sizes = sorted((each.memory_info().rss, _kind(each)) for each in (self._server, *self._descendants()))
                largest = {kind: size / 2**20 for size, kind in sizes}
                self.samples.append(Sample(largest, psutil.cpu_percent(), self.solving()))


def _kind(process: psutil.Process) -> str:
    """Say whether it is the server, an answering process, a warm worker, CBC or a helper, unless it has ended."""
    with suppress(psutil.Error):
        if process.is_running() and (words := process.cmdline()):
            if Path(words[0]).name.startswith("cbc"):
                return "cbc"
            if program.__name__ in words:
                is_fork = program.__name__ in (parent.cmdline() if (parent := process.parent()) else ())
                return "answering" if is_fork or "alone" in words else "helper"
            if worker.__name__ in words:  # it lowers its priority a second time once it is warm
                return "worker" if process.nice() > psutil.Process().nice() + ANSWERING_NICENESS else "helper"
            return "server" if words[-1] == "serve" else "helper"
    return ""
