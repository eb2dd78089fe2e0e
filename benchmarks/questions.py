"""How long a question in plain words takes, from its arrival to its answer.

python -m benchmarks.questions [FOLDER ...] [--rounds 5]

Without a folder it uses the two example plants. It runs the real bot, with its threads, database and answering
processes, on the eleventh day of a published plan. Only Slack is left out. Exits 1 if any answer took 300 ms or more.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from statistics import median, quantiles

from benchmarks.whatif import Planner, wait_until
from bot.render.plain import plain_text
from bot.resources import CONFIG
from bot.settings import Config
from planning.files import read_plant
from planning.plant import Plant

LIMIT_S = 0.3
DAYS_RUNNING = 10


def questions(plant: Plant) -> list[str]:
    machine, article = plant.machines[-1].name, plant.machines[0].article
    return [
        f"quando roda a {article.lower()}?",
        f"what runs on {machine} next Tuesday?",
        "and on Friday?",
        "show me next week's schedule",
        "how many changeovers this month?",
        f"quanto tem de estoque de {article}?",
        "what is the stock at the end of next week?",
        "which articles are short?",
        "which articles are overstocked?",
        "what's our furnace utilisation?",
        "o armazém vai lotar?",
        "how many tonnes will we pack this week?",
        "quanto custa o plano?",
        "o que mudou desde ontem?",
        "what does gap mean?",
        "quais pedidos vão atrasar?",
        f"how much {article} is available to sell?",
        f"{machine} broke, back on Friday",
        article,
    ]


def measure(plant: Plant, rounds: int) -> list[list[tuple[float, str]]]:
    """Return each round's seconds and questions."""
    now = [datetime.combine(plant.dates[0], time(12), UTC)]
    with tempfile.TemporaryDirectory() as folder:
        config = Config(data_dir=Path(folder), settle_seconds=0, slack_api_url="http://127.0.0.1:9/")
        planner = Planner(config, plant, clock=lambda: now[0])
        planner.runtime.start()
        try:
            planner.upload_and_solve()
            planner.ask("publish 1 confirm")
            now[0] += timedelta(days=min(DAYS_RUNNING, len(plant.dates) - 1))
            wait_until(planner.runtime.idle)
            asked = [[(planner.ask(text), text) for text in questions(plant)] for _ in range(rounds)]
        finally:
            planner.runtime.stop()
    for asking, text in asked[0]:
        if any(words in plain_text(asking.messages[0]) for words in ("did not understand", "went wrong")):
            sys.exit(f"no answer to: {text}")
    return [[(asking.answer_s or 0.0, text) for asking, text in each] for each in asked]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, default=[CONFIG / "example", CONFIG / "example-site"])
    parser.add_argument("--rounds", type=int, default=5)
    options, slowest = parser.parse_args(), 0.0
    print(
        "| plant | machines | articles | answers | median ms | p95 ms | worst ms | the worst |\n|---|--:|--:|--:|--:"
        "|--:|--:|---|"
    )
    for folder in options.folders:
        plant = read_plant(folder).plant
        timed = [each for one_round in measure(plant, options.rounds) for each in one_round]
        seconds, (worst, text) = [each for each, _ in timed], max(timed)
        figures = (f"{1000 * each:.0f}" for each in (median(seconds), quantiles(seconds, n=20)[-1], worst))
        print(
            "|",
            " | ".join(
                [folder.name, *map(str, (len(plant.machines), len(plant.articles), len(timed))), *figures, text]
            ),
            "|",
        )
        slowest = max(slowest, worst)
    return int(slowest >= LIMIT_S)


if __name__ == "__main__":
    sys.exit(main())
