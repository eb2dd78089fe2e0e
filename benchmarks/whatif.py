"""How long a planner waits for a what-if, a diagnosis or a why, from the typed line to the saved chart.

python -m benchmarks.whatif [FOLDER ...]

Without a folder it uses a synthetic month of each kind. It drives a real `glassplan chat`, with its queue and worker.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import median

from benchmarks.synthetic import synthetic_plant, write_plant
from bot.console import PROMPT
from planning.files import read_plant
from planning.plant import Plant


def questions(plant: Plant) -> dict[str, list[str]]:
    machine, days = plant.machines[0].name, plant.dates
    one, other = [rate.article for rate in plant.rates if rate.machine == machine][:2]
    clash = (
        f'pin "{machine}" "{one}" {days[8]}; pin "{machine}" "{other}" {days[9]}; pin "{machine}" "{one}" {days[10]}'
    )
    overflow = f"demand all -50%; storage {plant.arrays.stock.sum() * 1.1:.0f}"
    return {
        "what-if": [
            "whatif demand all +10%",
            f'whatif order "{one}" 300t by {days[15]}',
            f'whatif "{machine}" down {days[8]}..{days[10]}',
            "whatif furnace -3%; storage -2%",
        ],
        "why": [f'why "{run.article}"' for run in plant.machines],
        "diagnosis": [
            "whatif furnace -25%",
            f"whatif {clash}; min run 3",
            f"whatif {overflow}",
            f"whatif furnace -25%; {overflow}",
        ],
    }


def waits(folder: Path, lines: list[str]) -> dict[str, float]:
    """Piped in, chat echoes each line when the one before is finished."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-u", "-m", "bot", "chat", "--out", scratch]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen(command, env=os.environ | {"GLASSPLAN_DATA_DIR": scratch}, text=True, **pipes) as chat:  # type: ignore[call-overload]
            chat.stdin.write("\n".join([f'upload "{folder}"', "solve", *lines, "status"]))
            chat.stdin.close()
            echoes = [
                (line[len(PROMPT) :].strip(), time.monotonic()) for line in chat.stdout if line.startswith(PROMPT)
            ]
    return {line: after - before for (line, before), (_, after) in pairwise(echoes)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    folders = parser.parse_args().folders
    seconds: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        for kind in () if folders else ("tight", "stocked", "light"):
            write_plant(synthetic_plant(kind, 31, seed=1), Path(scratch, kind))
        for folder in folders or sorted(Path(scratch).iterdir()):
            asked = questions(read_plant([folder]).plant)
            measured = waits(folder, [line for lines in asked.values() for line in lines])
            for kind, lines in asked.items():
                seconds.setdefault(kind, []).extend(measured[line] for line in lines)
                print(folder.name, kind, *(f"{measured[line]:.1f}" for line in lines), file=sys.stderr)
    print("| question | asked | median s | slowest s |\n|---|---|---|---|")
    for kind, each in seconds.items():
        print(f"| {kind} | {len(each)} | {median(each):.1f} | {max(each):.1f} |")


if __name__ == "__main__":
    main()
