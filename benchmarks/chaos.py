"""The real `glassplan serve` against the tests' Slack on loopback, under load, kills and injected faults.

    python -m benchmarks.chaos

Exits 1 if a request went unanswered, a change was lost or stored twice, a process was left behind, or the
acknowledgement p99 was 300 ms or more.
"""

from __future__ import annotations

import argparse
import os
import random
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from benchmarks.chaos_bot import Bot
from benchmarks.chaos_report import Command, report
from bot.resources import CONFIG
from tests.fake_slack import FakeSlack, free_port, wait_until

# Shares of the commands, after an `example` in each channel. A furnace of 300 is infeasible, which brings CBC in.
MIX = {
    "solve": 6,
    "solve 7d": 2,
    "whatif furnace 370": 3,
    "whatif furnace 300": 4,
    "set storage {number}": 12,
    "show": 10,
    "export": 4,
    "upload": 5,
    "data": 8,
    "status": 20,
    "history": 12,
    "help": 8,
    "/slash{number}": 10,
}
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
FAULT_EVERY_S = 3
RETRY_EVERY_S, MOST_RETRIES = 2, 15
LONGEST_DRAIN_S = 90

Step = tuple[float, Callable[[], None]]


def make_commands(rng: random.Random, slack: FakeSlack, count: int, channels: int) -> list[Command]:
    users = [slack.add_user(f"U{number:04d}") for number in range(channels)]
    places = [(slack.add_channel(f"C{user[1:]}", members=[user]), user) for user in users]
    texts = rng.choices(list(MIX), list(MIX.values()), k=count - channels)
    asked = [("example", place) for place in places] + [(text, rng.choice(places)) for text in texts]
    return [Command(text.format(number=30_000 + n), *place, slack.new_ts()) for n, (text, place) in enumerate(asked)]


def new_articles(slack: FakeSlack) -> dict[str, object]:
    """Upload the example's articles and one more, so that each upload changes the data."""
    header, *rows = (CONFIG / "example" / "articles.csv").read_text("utf-8").splitlines()
    extra = slack.new_id("NEW") + rows[0][rows[0].index(",") :]
    return slack.file("articles.csv", "\n".join([header, *rows, extra]))


def send(slack: FakeSlack, command: Command) -> None:
    """Send a command as Slack would.

    A mention comes as two events, and each is retried until it is acknowledged. A slash command is not retried.
    """
    command.sent = time.time()
    if command.is_slash:
        deliveries = [slack.command(command.text[1:], command.channel, command.user)]
    else:
        text, files = ("", [new_articles(slack)]) if command.text == "upload" else (command.text, [])
        message = slack.message(text, command.channel, command.user, command.thread, files)
        deliveries = [slack.event(message), slack.event(slack.mention(message))]
    for delivery in deliveries:
        command.deliveries.append(delivery)
        while not (delivery.acked or command.is_slash or delivery.retry >= MOST_RETRIES):
            time.sleep(RETRY_EVERY_S)
            command.deliveries.append(delivery := delivery.again())


def inject_fault(slack: FakeSlack, call: str, fault: dict[str, object]) -> None:
    if call != "socket":
        slack.fail(call, **fault)
    elif slack.sockets:
        with suppress(IndexError, OSError):  # the bot has just been killed
            slack.refresh_socket()


def disturbances(rng: random.Random, slack: FakeSlack, bot: Bot, seconds: float, kills: int) -> list[Step]:
    """Schedule the kills and Slack's faults.

    The server is killed only early on, so that the second half of the run shows the memory use of a single process.
    """
    victims = [("server", "worker", "cbc")[number % 3] for number in range(kills)]
    steps: list[Step] = [
        (rng.uniform(0.03, 0.35 if victim == "server" else 0.95) * seconds, partial(bot.kill, victim, rng.random()))
        for victim in victims
    ]
    for at in range(0, int(seconds), FAULT_EVERY_S):
        steps.append((at, partial(inject_fault, slack, rng.choice([*CALLS, "socket"]), rng.choice(FAULTS))))
    return steps


def play(steps: list[Step]) -> None:
    """Run each step at its time, on a thread of its own so that a slow answer does not delay the next command."""
    started = time.monotonic()
    with ThreadPoolExecutor(128) as threads:
        running = []
        for at, step in sorted(steps, key=lambda step: step[0]):
            time.sleep(max(0, started + at - time.monotonic()))
            running.append(threads.submit(step))
        for each in running:
            each.result()


def run(options: argparse.Namespace, folder: Path) -> bool:
    rng, load_before = random.Random(options.seed), os.getloadavg()[0]
    with FakeSlack(deadline=3) as slack, Bot(folder, slack.environment(free_port() if options.http else None)) as bot:
        commands = make_commands(rng, slack, options.commands, options.channels)
        slack.wait_until_listening()
        wait_until(lambda: bot.metric("glassplan_workers") >= 1, 600)
        times = sorted(rng.uniform(0, options.seconds) for _ in commands)
        steps: list[Step] = [(at, partial(send, slack, each)) for at, each in zip(times, commands, strict=True)]
        steps += disturbances(rng, slack, bot, options.seconds, options.kills)
        with bot.watched():
            play(steps)
        with suppress(AssertionError):  # what is left counts as unanswered
            wait_until(bot.is_idle, LONGEST_DRAIN_S)
    print(f"{os.cpu_count()} cores, load average {load_before:.1f} before the run, {vars(options)}")
    return report(commands, slack, bot)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--commands", type=int, default=500)
    parser.add_argument("--channels", type=int, default=50)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=240, help="over which the commands arrive")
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
