"""Judging a `chaos` run by what Slack shows and what the database holds."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import closing
from datetime import UTC, datetime
from statistics import fmean

import numpy as np

from benchmarks.chaos_bot import KINDS, SOLVES_AT_ONCE, Bot
from benchmarks.chaos_slack import DEADLINE_S, BusySlack, Command
from bot.store.database import FILE_NAME, Database
from bot.store.plants import PlantStore
from bot.store.records import PlanRecord
from tests.fake_slack import Post

ACK_TARGET_MS = 100
_REFERENCE = re.compile(r"reference\W+([0-9a-f]{8})")


def report(slack: BusySlack, bot: Bot, kills: int) -> bool:
    """Print the figures, and say whether the targets are met."""
    accepted = [command for command in slack.commands if any(each.acked for each in command.attempts)]
    unanswered = [command for command in accepted if not command.answers(slack)]
    given_up, failed = _failures(accepted, slack, bot)
    # An attempt that timed out counts. One that found the bot down, or saw it die, does not.
    attempts = [each for command in slack.commands for each in command.attempts]
    timed = [each for each in attempts if each.acked or each.seconds >= DEADLINE_S]
    acks = _percentiles([1000 * each.seconds for each in timed])
    burst_acks = _percentiles([1000 * each.seconds for each in timed if each.burst is not None])
    bursts = {each.burst for each in attempts} - {None}
    begun = {burst: min(each.started for each in attempts if each.burst == burst) for burst in bursts}
    since_begun = [1000 * (each.started + each.seconds - begun[each.burst]) for each in timed if each.burst in begun]
    plans, versions = _stored(slack, bot)
    waits = [
        float(answers[0].ts) - command.sent
        for command in accepted
        if command.word not in ("solve", "whatif") and (answers := command.answers(slack))
    ]
    duplicates = sum(_duplicates(command.posts(slack)) for command in slack.commands)
    figures = {
        "commands sent, accepted": f"{len(slack.commands)}, {len(accepted)}",
        f"bursts, each begun with {SOLVES_AT_ONCE} jobs running": len(bursts),
        "kills that landed": f"{bot.kills.total()} {dict(bot.kills)}",
        "  turns, jobs that were cut short": [len(bot.logged(words)) for words in ("interrupted", "in the queue")],
        "accepted and unanswered": len(unanswered),
        "given up, and told so, after repeated kills": len(given_up),
        "answered with any other error": len(failed),
        "plans stored, twice, lost": plans,
        "data versions stored, twice, lost": versions,
        "posts, duplicates": f"{len(slack.posts)}, {duplicates}",
        "events and commands sent, timed": f"{len(attempts)}, {len(timed)}",
        "acknowledgement p50, p99, worst (ms)": acks,
        "  in bursts alone": burst_acks,
        "  and from each burst's first write": _percentiles(since_begun),
        "answer without a job p50, p99, worst (s)": _percentiles(waits),
        "calls over Slack's own rate limits": dict(
            Counter(call for call, code, _ in slack.refusals if code == "ratelimited")
        ),
        "processor busy (%)": round(fmean(sample.cpu_percent for sample in bot.samples)),
        f"time with {SOLVES_AT_ONCE} or more jobs running (%)": round(
            100 * fmean(sample.solving >= SOLVES_AT_ONCE for sample in bot.samples)
        ),
        "largest process (MB)": {
            kind: round(max(sample.megabytes.get(kind, 0) for sample in bot.samples)) for kind in KINDS
        },
        "processes left behind": len(bot.orphans),
    }
    for name, value in figures.items():
        print(f"{name:<46}{value}")
    for command in (unanswered + failed + given_up)[:10]:
        print("  see", command, [post.words[:200] for post in command.posts(slack)])
    targets = {
        "every request answered": not (unanswered or failed),
        "nothing lost or stored twice": not any((*plans[1:], *versions[1:])),
        "no process left behind": not bot.orphans,
        f"{kills} kills, of every kind": bot.kills.total() >= kills and all(bot.kills[kind] for kind in KINDS),
        f"acknowledgement p99 under {ACK_TARGET_MS} ms": acks[1] < ACK_TARGET_MS and burst_acks[1] < ACK_TARGET_MS,
    }
    for target, is_met in targets.items():
        print(f"{'ok  ' if is_met else 'FAIL'}  {target}")
    return all(targets.values())


def _percentiles(values: list[float]) -> list[float]:
    """Return the median, the 99th percentile and the largest. With no values they are NaN, which meets no target."""
    return list(np.percentile(values or [np.nan], [50, 99, 100]).round(1).tolist())


def _failures(commands: list[Command], slack: BusySlack, bot: Bot) -> tuple[list[Command], list[Command]]:
    """Return the commands that were answered with a reference: those that kept being killed, and the others."""
    expected = {entry.get("reference") for entry in bot.logged("given up")}
    given_up, failed = [], []
    for command in commands:
        if references := {each for post in command.answers(slack) for each in _REFERENCE.findall(post.words)}:
            (given_up if references <= expected else failed).append(command)
    return given_up, failed


def _duplicates(posts: list[Post]) -> int:
    """Count the repeated posts, and the progress messages that no answer replaced."""
    final = [post.words for post in posts if "Cancel" not in post.buttons]
    return len(posts) - len(set(final))


def _stored(slack: BusySlack, bot: Bot) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Count the stored plans and versions, and how many more or fewer there are than Slack was told of.

    Plans are counted for each channel, and versions for each command.
    """
    plans_told, versions_told = Counter[str](), Counter[str]()
    for command in slack.commands:
        posts = command.posts(slack)
        if command.word in ("solve", "whatif"):
            plans_told[command.channel] += any(post.file for post in posts)
        elif command.word in ("example", "set", "upload"):
            mark = "" if command.word == "example" else command.number
            versions_told[f"{command.channel} {mark}"] += any("version" in post.words.lower() for post in posts)
    with closing(Database(bot.folder / FILE_NAME)) as database:
        stores = [PlantStore(database, channel, "", datetime.now(UTC)) for channel, _ in slack.places]
        plans = Counter({store.conversation: _answers_among(store.plans()) for store in stores})
        versions = Counter(
            f"{store.conversation} {''.join(filter(str.isdigit, version.note))}"
            for store in stores
            for version in store.versions()
        )
    return _compare(plans, plans_told), _compare(versions, versions_told)


def _answers_among(plans: list[PlanRecord]) -> int:
    """Count the plans that answer a command, leaving out a base plan that a what-if stored with its own."""
    plans = [plan for plan in plans if plan.refines is None]  # a refined what-if takes over an earlier answer
    moments = {plan.at for plan in plans if plan.kind == "whatif"}
    return sum(plan.kind == "whatif" or plan.at not in moments for plan in plans)


def _compare(stored: Counter[str], told: Counter[str]) -> tuple[int, ...]:
    return stored.total(), (stored - told).total(), (told - stored).total()
