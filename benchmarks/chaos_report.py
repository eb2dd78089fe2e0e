"""Judging a `chaos` run by what Slack shows and what the database holds."""

from __future__ import annotations

from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from statistics import fmean, median

import numpy as np

from benchmarks.chaos_bot import Bot
from bot.store.database import FILE_NAME, Database
from bot.store.plants import PlantStore
from bot.store.records import PlanRecord
from tests.fake_slack import Delivery, FakeSlack, Post

ACK_TARGET_S = 0.3
_FAILED = "reference"


@dataclass
class Command:
    """A command of the run.

    Each is sent in a thread of its own, so that its replies can be found. A slash command has no thread, so it is a
    unique unknown word, which the reply repeats.
    """

    text: str
    channel: str
    user: str
    thread: str
    sent: float = 0
    deliveries: list[Delivery] = field(default_factory=list, repr=False)

    @property
    def is_slash(self) -> bool:
        return self.text.startswith("/")

    @property
    def word(self) -> str:
        return self.text.split()[0]

    def posts(self, slack: FakeSlack) -> list[Post]:
        if self.is_slash:
            return slack.find(self.text[1:], channel=self.channel)
        return slack.find(channel=self.channel, thread=self.thread)

    def answers(self, slack: FakeSlack) -> list[Post]:
        return [post for post in self.posts(slack) if not post.file and "Cancel" not in post.buttons]


def report(commands: list[Command], slack: FakeSlack, bot: Bot) -> bool:
    """Print the figures, and say whether the targets are met."""
    accepted = [command for command in commands if any(each.acked for each in command.deliveries)]
    unanswered = [command for command in accepted if not command.answers(slack)]
    failed = [command for command in accepted if any(_FAILED in post.words for post in command.answers(slack))]
    # A delivery that timed out counts. One that found the bot down, or saw it die, does not.
    deliveries = [each for command in commands for each in command.deliveries]
    acks = [each.seconds for each in deliveries if each.acked or each.seconds >= slack.deadline]
    plans, versions = _stored(commands, slack, bot)
    waits = [
        float(answers[0].ts) - command.sent
        for command in accepted
        if command.word not in ("solve", "whatif") and (answers := command.answers(slack))
    ]
    figures = {
        "commands sent, accepted": f"{len(commands)}, {len(accepted)}",
        "kills": dict(bot.kills),
        "accepted and unanswered": len(unanswered),
        "answered with an error reference": len(failed),
        "plans stored, twice, lost": plans,
        "data versions stored, twice, lost": versions,
        "posts, duplicates": f"{len(slack.posts)}, {sum(_duplicates(each.posts(slack)) for each in commands)}",
        "acknowledgement p50, p99, worst (ms)": (1000 * np.percentile(acks, [50, 99, 100])).round().tolist(),
        "answer without a job p50, p99 (s)": np.percentile(waits, [50, 99]).round(1).tolist(),
        "calls over Slack's own rate limits": dict(
            Counter(c for c, code, _ in slack.refusals if code == "ratelimited")
        ),
        "processor busy (%)": round(fmean(sample.cpu_percent for sample in bot.samples)),
        "server memory through the second half (MB)": _trend([sample.server_mb for sample in bot.samples]),
        "largest worker through the second half (MB)": _trend([sample.worker_mb for sample in bot.samples]),
        "processes left behind": len(bot.orphans),
    }
    for name, value in figures.items():
        print(f"{name:<46}{value}")
    for command in (unanswered + failed)[:10]:
        print("  see", command, [post.words[:200] for post in command.posts(slack)])
    faults = len(unanswered) + sum(plans[1:]) + sum(versions[1:]) + len(bot.orphans)
    return not faults and bool(np.percentile(acks, 99) < ACK_TARGET_S)


def _duplicates(posts: list[Post]) -> int:
    """Count the repeated posts, and the progress messages that no answer replaced."""
    final = [post.words for post in posts if "Cancel" not in post.buttons]
    return len(posts) - len(set(final))


def _stored(commands: list[Command], slack: FakeSlack, bot: Bot) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Count the stored plans and versions, and how many more or fewer there are than Slack was told of."""
    plans_told, versions_told = Counter[str](), Counter[str]()
    for command in commands:
        posts = command.posts(slack)
        if command.word in ("solve", "whatif"):
            plans_told[command.channel] += any(post.file for post in posts)
        elif command.word in ("example", "set", "upload"):
            versions_told[command.channel] += any("version" in post.words.lower() for post in posts)
    with closing(Database(bot.folder / FILE_NAME)) as database:
        stores = [
            PlantStore(database, channel, "", datetime.now(UTC)) for channel in {each.channel for each in commands}
        ]
        plans = Counter({store.conversation: _answers_among(store.plans()) for store in stores})
        versions = Counter({store.conversation: len(store.versions()) for store in stores})
    return _compare(plans, plans_told), _compare(versions, versions_told)


def _answers_among(plans: list[PlanRecord]) -> int:
    """Count the plans that answer a command, leaving out a base plan that a what-if stored with its own."""
    plans = [plan for plan in plans if plan.refines is None]  # a refined what-if takes over an earlier answer
    moments = {plan.at for plan in plans if plan.kind == "whatif"}
    return sum(plan.kind == "whatif" or plan.at not in moments for plan in plans)


def _compare(stored: Counter[str], told: Counter[str]) -> tuple[int, ...]:
    return stored.total(), (stored - told).total(), (told - stored).total()


def _trend(megabytes: list[float], parts: int = 5) -> list[int]:
    return [round(median(part)) for part in np.array_split(megabytes[len(megabytes) // 2 :], parts)]
