"""The real `glassplan serve` against the tests' Slack on loopback, under load, kills and injected faults.

    python -m benchmarks.chaos [--http]                         # the full run, about seven minutes
    python -m benchmarks.chaos --seconds 60 --kills 30          # a short one

Exits 1 if a request went unanswered or failed, a change was lost or stored twice, a process was left behind, the
acknowledgement p99 was 100 ms or more, in bursts or overall, or the kills or the load fell short.
"""

from __future__ import annotations

import argparse
import gc
import os
import random
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

from benchmarks.chaos_bot import SOLVES_AT_ONCE, Bot
from benchmarks.chaos_report import report
from benchmarks.chaos_slack import BusySlack
from tests.fake_slack import free_port, wait_until

# Shares of the commands, after an `example` in each channel. Solves are sent apart, as fast as they are answered.
MIX = {
    "whatif furnace 370": 1,
    "set storage {number}": 16,
    "show": 4,
    "export": 3,
    "upload": 7,
    "data": 10,
    "status": 24,
    "history": 15,
    "help": 10,
    "/slash{number}": 10,
}
INFEASIBLE = "whatif furnace 300"  # its diagnosis brings CBC in
# Shares of the kills. The rest are of answering processes, which also make up for those that found no victim in time.
KILLS = {"server": 0.04, "worker": 0.1, "cbc": 0.06}
CALLS = ("chat.postMessage", "chat.update", "files.getUploadURLExternal", "files.completeUploadExternal", "upload")
FAULTS = (
    {"status": 429, "retry_after": 2},
    {"status": 500},
    {"status": 503, "times": 3},
    {"error": "internal_error", "after": True},
    {"hang_up": True},
    {"hang_up": True, "after": True},
    {"delay": 2},
)
FAULT_EVERY_S, BURST_EVERY_S, COMMAND_EVERY_S = 3, 12, 1
LONGEST_OVERTIME_S = 120  # the run goes on until all its kills have landed
LONGEST_DRAIN_S = 120


class Ordeal:
    """All that is done to the bot. Each of the `parts` runs on a thread of its own until the time is up."""

    def __init__(self, slack: BusySlack, bot: Bot, options: argparse.Namespace) -> None:
        self._slack, self._bot, self._options = slack, bot, options
        self._ends, self._bursting = time.monotonic() + options.seconds, threading.Event()
        self._kills = {kind: max(round(share * options.kills), 1) for kind, share in KILLS.items()}

    def run(self) -> None:
        parts = [self._bursts, self._trickle, self._jobs, self._faults]
        parts += [self._kill_server, self._kill_answerers, self._kill_workers, self._kill_cbc]
        with ThreadPoolExecutor(len(parts)) as threads:
            seeds = (random.Random(f"{self._options.seed} {part.__name__}") for part in parts)
            list(threads.map(lambda part, rng: part(rng), parts, seeds))

    def _bursts(self, rng: random.Random) -> None:
        """Send bursts, each once both cores are solving."""
        while self._until(lambda: self._bot.solving() >= SOLVES_AT_ONCE):
            places = rng.choices(self._slack.places, k=self._options.burst)
            with self._bot.looking:
                sent = self._slack.ask([(self._pick(rng), place) for place in places], burst=True)
                self._bursting.set()
                self._bursting.clear()
                wait([sent], timeout=0.5)
            time.sleep(min(rng.uniform(0.5, 1.5) * BURST_EVERY_S, self._left))

    def _trickle(self, rng: random.Random) -> None:
        for _ in self._every(COMMAND_EVERY_S, rng):
            self._slack.ask([(self._pick(rng), rng.choice(self._slack.places))])

    def _jobs(self, rng: random.Random) -> None:
        """Keep a solve waiting for each core, and a diagnosis going while a kill of CBC is due.

        Only one solve runs then. Beside two, a diagnosis is out of time before it has started CBC.
        """
        for _ in self._every(1, rng):
            with self._bot.looking:
                jobs, requests = self._bot.unfinished()
            solves = 1 if self._is_behind("cbc") else 2 * SOLVES_AT_ONCE
            wanted = ["solve"] * (solves - jobs["solve"] - requests["solve"])
            if not (jobs["whatif"] or jobs["diagnose"] or requests[INFEASIBLE]) and self._is_behind("cbc"):
                wanted.append(INFEASIBLE)
            self._slack.ask([(text, rng.choice(self._slack.places)) for text in wanted]).result()

    def _faults(self, rng: random.Random) -> None:
        for _ in self._every(FAULT_EVERY_S, rng):
            if (call := rng.choice([*CALLS, "socket"])) != "socket":
                self._slack.fail(call, **rng.choice(FAULTS))
            elif self._slack.sockets:
                with suppress(IndexError, OSError):  # the bot has just been killed
                    self._slack.refresh_socket()

    def _kill_server(self, rng: random.Random) -> None:
        """Kill the server, every other time in the midst of a burst."""
        while self._until(lambda: self._is_behind("server")):
            if self._bot.kills["server"] % 2 == 0 and self._bursting.wait(min(BURST_EVERY_S, self._left)):
                time.sleep(rng.expovariate(1 / 0.05))
            self._bot.kill("server", 0)

    def _kill_answerers(self, rng: random.Random) -> None:
        due = self._options.kills - sum(self._kills.values())
        while self._until(lambda: self._bot.kills["answering"] + 0.5 < due * self._share_gone or self._share_gone == 1):
            self._until(lambda: self._bot.kill("answering", rng.random(), busy_first=rng.random() < 0.5))
            time.sleep(rng.uniform(0.4, 1.2))

    def _kill_workers(self, rng: random.Random) -> None:
        while self._until(lambda: self._is_behind("worker") and self._bot.solving() >= SOLVES_AT_ONCE):
            time.sleep(rng.uniform(1, 4))
            self._bot.kill("worker", rng.random())
            time.sleep(3)

    def _kill_cbc(self, rng: random.Random) -> None:
        """Kill CBC whenever it is seen, which is for a second or so in some diagnoses, until it has had its share."""
        while self._bot.kills["cbc"] < self._kills["cbc"] and self._until(
            lambda: self._bot.solving("diagnose") > 0 and self._bot.kill("cbc", rng.random())
        ):
            time.sleep(0.2)

    def _pick(self, rng: random.Random) -> str:
        return rng.choices(list(MIX), list(MIX.values()))[0]

    def _is_behind(self, kind: str) -> bool:
        """Whether a kill of that kind is due, if they are to be spread over the run."""
        return self._bot.kills[kind] + 0.5 < self._kills[kind] * self._share_gone

    @property
    def _left(self) -> float:
        overtime = LONGEST_OVERTIME_S if self._bot.kills.total() < self._options.kills else 0
        return max(self._ends + overtime - time.monotonic(), 0)

    @property
    def _share_gone(self) -> float:
        return 1 - max(self._ends - time.monotonic(), 0) / self._options.seconds

    def _until(self, condition: Callable[[], bool]) -> bool:
        """Wait for the condition, and return false if the time is up first."""
        while self._left:
            with self._bot.looking:
                if condition():
                    return True
            time.sleep(0.1)
        return False

    def _every(self, seconds: float, rng: random.Random) -> Iterator[None]:
        while self._left:
            yield
            time.sleep(rng.uniform(0.5, 1.5) * seconds)


def run(options: argparse.Namespace, folder: Path) -> bool:
    load_before, slack = os.getloadavg()[0], BusySlack(options.channels)
    with slack, Bot(folder, slack.environment(free_port() if options.http else None)) as bot:
        wait_until(lambda: bot.metric("glassplan_workers") >= SOLVES_AT_ONCE, 900)
        slack.ask([("example", place) for place in slack.places]).result()
        wait_until(lambda: not bot.unfinished()[1].total(), LONGEST_DRAIN_S)
        # Slack's own delays count against the bot, so keep them short.
        sys.setswitchinterval(0.0005)
        gc.freeze()
        with bot.watched():
            Ordeal(slack, bot, options).run()
        slack.finish_asking()
        with suppress(AssertionError):  # what is left counts as unanswered
            wait_until(bot.is_idle, LONGEST_DRAIN_S)
    print(f"{os.cpu_count()} cores, load average {load_before:.1f} before the run, {vars(options)}")
    return report(slack, bot, options.kills)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=300, help="for which commands arrive and processes are killed")
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--burst", type=int, default=50, help="commands that arrive in the same instant")
    parser.add_argument("--channels", type=int, default=25)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--http", action="store_true", help="instead of Socket Mode")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder for the database and the log")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True)
    with tempfile.TemporaryDirectory(prefix="glassplan-chaos-") as folder:
        return 0 if run(options, options.keep or Path(folder)) else 1


if __name__ == "__main__":
    sys.exit(main())
