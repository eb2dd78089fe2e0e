"""How long a planner waits for a what-if, and how far its answers differ when it is asked three times.

python -m benchmarks.whatif [FOLDER ...] [--questions 4] [--solve-seconds 10] [--refine-seconds 10] [--only PART ...]

Without a folder it uses a synthetic month with plant rules. It runs the real bot, with its threads, database and
worker processes, and reads the figures from the messages. Only Slack is left out. A plant takes about ten minutes.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.synthetic import synthetic_plant
from bot.answering.pool import AnsweringPool
from bot.message import Attachment, Message, Table
from bot.runtime import Runtime
from bot.settings import Config
from bot.store import queue
from bot.transport import Address, FileRef, Receipt, Request
from planning.files import plant_csvs, read_plant
from planning.plant import Plant

ASKINGS = 3
PARTS = {
    "solved": "straight after `solve`",
    "settled": "after settling",
    "fresh": "in three fresh conversations",
    "other": "`why` and diagnoses",
}


def whatifs(plant: Plant) -> list[str]:
    machine, days = plant.machines[len(plant.machines) // 2].name, plant.dates
    article = next(rate.article for rate in plant.rates if rate.machine == machine)
    return [
        f'whatif "{machine}" down {days[8]}..{days[10]}',
        "whatif demand all +10%",
        f'whatif order "{article}" 300t by {days[15]}',
        "whatif furnace -3%; storage -2%",
    ]


def other_questions(plant: Plant) -> dict[str, list[str]]:
    machine, days = plant.machines[0].name, plant.dates
    one, other = [rate.article for rate in plant.rates if rate.machine == machine][:2]
    pins = (f'pin "{machine}" "{article}" {days[t]}' for t, article in enumerate((one, other, one), 8))
    overflow = f"demand all -50%; storage {plant.arrays.stock.sum() * 1.1:.0f}"
    impossible = "furnace -25%", f"{'; '.join(pins)}; min run 3", overflow, f"furnace -25%; {overflow}"
    return {
        "why": [f'why "{run.article}"' for run in plant.machines],
        "diagnosis": [f"whatif {words}" for words in impossible],
    }


@dataclass
class Asking:
    """One question: the seconds until its answer and its chart, and its message each time that was sent."""

    asked_at: float
    answer_s: float | None = None
    chart_s: float | None = None
    messages: list[Message] = field(default_factory=list)

    def totals(self, version: int) -> tuple[float, float] | None:
        """The difference and the total before the change, in the first (0) or the last (-1) version of the message."""
        tables = [block for block in self.messages[version].blocks if isinstance(block, Table)]
        if not tables or "Difference" not in tables[0].rows[0]:
            return None
        difference, before, _ = (float(cell.replace(",", "")) for cell in tables[0].rows[-1][1:])
        return difference, before


class Planner:
    """A `Transport` that asks questions and notes when the answers come. Each question has a thread of its own."""

    def __init__(self, config: Config, plant: Plant, **options: Any) -> None:
        self._files = {source.name: source.data for source in plant_csvs(plant)}
        self._askings: dict[str, Asking] = {}
        self._numbers = count()
        self.runtime = Runtime(config, self, answering=AnsweringPool, **options)

    def upload_and_solve(self) -> None:
        wait_until(lambda: self.runtime.supervisor.workers == self.runtime.config.workers)
        self.ask("", tuple(map(FileRef, self._files)))
        self.ask("solve")
        wait_until(self.runtime.idle)

    def ask(self, text: str, files: tuple[FileRef, ...] = ()) -> Asking:
        """Send a request, and wait for its answer but not for any refinement."""
        key = str(next(self._numbers))
        asking = self._askings[key] = Asking(time.monotonic())
        self.runtime.accept(Request(key, Address("plant", thread=key, user="planner"), text, files))
        wait_until(lambda: asking.answer_s is not None)
        return asking

    def ask_whatif(self, text: str) -> Asking:
        asking = self.ask(text)
        wait_until(lambda: asking.chart_s is not None or asking.totals(0) is None)
        return asking

    def let_settle(self) -> None:
        quiet_since = time.monotonic()
        while time.monotonic() - quiet_since < 2:  # there is a short gap between two rounds
            if queue.unfinished(self.runtime.database):
                quiet_since = time.monotonic()
            time.sleep(0.2)

    def admit(self, request: Request) -> str:
        return request.address.user

    def may_share(self, user: str, conversation: str) -> bool:
        return False

    def fetch(self, file: FileRef, most_bytes: int) -> tuple[str, bytes]:
        return file.name, self._files[file.name]

    def split(self, message: Message) -> list[Message]:
        return [message]

    def send(self, address: Address, message: Message, replacing: Receipt | None = None) -> Receipt:
        if not message.is_progress:
            asking = self._askings[address.thread]
            asking.messages.append(message)
            asking.answer_s = asking.answer_s or time.monotonic() - asking.asked_at
        return Receipt(address.conversation, address.thread)

    def upload(self, address: Address, file: Attachment) -> None:
        asking = self._askings[address.thread]
        asking.chart_s = asking.chart_s or time.monotonic() - asking.asked_at


def wait_until(condition: Callable[[], bool]) -> None:
    while not condition():
        time.sleep(0.05)


@contextmanager
def conversation(config: Config, plant: Plant) -> Iterator[Planner]:
    """A new bot in which the plant has just been solved."""
    with tempfile.TemporaryDirectory() as folder:
        planner = Planner(config.model_copy(update={"data_dir": Path(folder)}), plant)
        planner.runtime.start()
        try:
            planner.upload_and_solve()
            yield planner
        finally:
            planner.runtime.stop()


def ask_all(config: Config, plant: Plant, questions: list[str], times: int, settle: bool) -> list[list[Asking]]:
    """Ask each question several times in a row, in one new conversation. Its refinements end before the next."""
    with conversation(config, plant) as planner:
        if settle:
            planner.let_settle()
        askings = []
        for question in questions:
            askings.append([planner.ask_whatif(question) for _ in range(times)])
            wait_until(planner.runtime.idle)
        return askings


def measure(config: Config, plant: Plant, questions: list[str], part: str) -> list[list[Asking]]:
    """The askings of each question."""
    if part != "fresh":
        return ask_all(config, plant, questions, ASKINGS, settle=part == "settled")
    conversations = [ask_all(config, plant, questions, 1, settle=False) for _ in range(ASKINGS)]
    return [[each for [each] in same] for same in zip(*conversations, strict=True)]


def spread(askings: list[Asking], version: int) -> float:
    """The range of the differences that one question was given, as a share of the total."""
    differences, totals = zip(*filter(None, (each.totals(version) for each in askings)), strict=True)
    return float((max(differences) - min(differences)) / min(totals))


def summary(values: list[float], form: str) -> str:
    return f"{median(values):{form}}, {max(values):{form}}"


def row(part: str, questions: list[list[Asking]]) -> str:
    askings = [each for same in questions for each in same]
    cells = (
        summary([each.answer_s or 0 for each in askings], ".2f"),
        summary([each.chart_s or 0 for each in askings], ".2f"),
        *(summary([spread(same, version) for same in questions], ".2%") for version in (0, -1)),
        f"{sum(len(each.messages) > 1 for each in askings)} of {len(askings)}",
    )
    return f"| {PARTS[part]} | {' | '.join(cells)} |"


def ruled_month() -> Plant:
    rules = {"min_run_days": 2, "changeover_weekdays": frozenset(range(5)), "backlog_cost": 20}
    return synthetic_plant("tight", 31, seed=1).with_settings(**rules)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--questions", type=int, default=4, choices=range(1, 5))
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    timings = "solve_seconds", "refine_seconds", "settle_seconds"
    for name in timings:
        parser.add_argument(f"--{name.replace('_', '-')}", type=float, default=Config.model_fields[name].default)
    args = parser.parse_args()
    config = Config(**{name: getattr(args, name) for name in timings})
    plants = {folder.name: read_plant([folder]).plant for folder in args.folders} or {"synthetic": ruled_month()}

    found: dict[str, list[list[Asking]]] = defaultdict(list)
    waits: dict[str, list[float]] = defaultdict(list)
    for name, plant in plants.items():
        questions = whatifs(plant)[: args.questions]
        for part in (each for each in args.only if each != "other"):
            for question, same in zip(questions, measure(config, plant, questions, part), strict=True):
                if not all(each.totals(0) for each in same):
                    print(name, part, question, "is left out: it did not always have two plans", file=sys.stderr)
                    continue
                found[part].append(same)
                figures = (f"{each.answer_s:.2f} s {each.totals(0)} → {each.totals(-1)}" for each in same)
                print(name, part, question, *figures, sep="\n  ", file=sys.stderr)
        if "other" in args.only:
            with conversation(config, plant) as planner:
                for kind, lines in other_questions(plant).items():
                    waits[kind] += [planner.ask(line).answer_s or 0 for line in lines]

    print("Each cell has the median and the worst. A spread is the range of three answers, as a share of the total.\n")
    print("| asked | figures, s | chart, s | spread at first | spread in the end | refined |\n" + "|---" * 6 + "|")
    for part, asked in found.items():
        print(row(part, asked))
    if waits:
        print("\n| question | asked | answer, s |\n|---|---|---|")
    for kind, seconds in waits.items():
        print(f"| {kind} | {len(seconds)} | {summary(seconds, '.1f')} |")


if __name__ == "__main__":
    main()
