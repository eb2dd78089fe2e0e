"""glassplan beside the strong and the paper's MIP formulations, each as a whole `glassplan solve` process.

python -m benchmarks.solvers FOLDER --only '*-31' --seconds 2 10 --seeds 5 --out out/solvers

Runs are saved as they end and never repeated, so several commands can fill one report, and a stopped one resumes.
"""

from __future__ import annotations

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import asdict
from fnmatch import fnmatch
from itertools import product
from pathlib import Path

import psutil

from benchmarks.solvers_report import Run, convergence_plot, markdown_table

CONTENDERS = {
    "glassplan": ["--engine", "auto"],
    "mip-highs": ["--engine", "mip", "--solver", "highs"],
    "paper-cbc": ["--engine", "paper", "--solver", "cbc"],
    "paper-highs": ["--engine", "paper", "--solver", "highs"],
}
SAMPLE_SECONDS = 0.05
MOST_STOLEN = 0.1  # the share of the processors' time that a virtual machine's host may take from a quiet run


def find_instances(folders: list[Path], patterns: list[str]) -> list[Path]:
    """Each folder is an instance, or holds instances as folders, workbooks or ZIP files."""
    found = []
    for folder in folders:
        inside = sorted(each for each in folder.iterdir() if each.is_dir() or each.suffix in (".xlsx", ".zip"))
        found += [each for each in inside or [folder] if any(fnmatch(each.stem, pattern) for pattern in patterns)]
    return found


def reference_cost(instance: Path) -> float | None:
    """`best_known` in the reference.csv beside the instance, if there is one."""
    if not (table := instance.parent / "reference.csv").exists():
        return None
    with table.open(encoding="utf-8-sig") as file:
        rows = (row for row in csv.DictReader(file) if row["instance"] == instance.stem and row["best_known"])
        return next((float(row["best_known"]) for row in rows), None)


def measure(instance: Path, contender: str, budget: float, seed: int) -> Run:
    with tempfile.TemporaryDirectory() as name:
        answer, trace = Path(name, "answer.json"), Path(name, "trace.jsonl")
        command = [sys.executable, "-m", "bot", "solve", str(instance), "--out", name, "--json", "--trace", str(trace)]
        command += ["--seconds", str(budget), "--seed", str(seed), *CONTENDERS[contender]]
        started, peak, stolen = time.monotonic(), 0, _stolen_seconds()
        with answer.open("wb") as output, psutil.Popen(command, stdout=output) as process:
            while process.poll() is None:
                peak = max(peak, _memory(process))
                time.sleep(SAMPLE_SECONDS)
        wall, stolen = time.monotonic() - started, _stolen_seconds() - stolen
        result = json.loads(answer.read_text(encoding="utf-8") or "{}")
        points = [json.loads(line) for line in trace.read_text().splitlines()] if trace.exists() else []
    return Run(
        instance=instance.stem,
        contender=contender,
        budget=budget,
        seed=seed,
        reference=reference_cost(instance),
        status=result.get("status", "failed"),
        total=result.get("total"),
        lower_bound=result.get("lower_bound"),
        wall_seconds=wall,
        peak_mb=peak / 1e6,
        trace=[(point["seconds"], point["total"], point["lower_bound"]) for point in points],
        stolen=stolen / wall,
    )


def measure_quietly(instance: Path, contender: str, budget: float, seed: int, tries: int) -> Run:
    """The first run that the host leaves alone, or else the one that it takes least from, whatever its cost."""
    runs = [measure(instance, contender, budget, seed)]
    while len(runs) < tries and runs[-1].stolen > MOST_STOLEN:
        runs.append(measure(instance, contender, budget, seed))
    return min(runs, key=lambda run: run.stolen)


def _stolen_seconds() -> float:
    """For each processor, since the machine started. Only Linux tells."""
    return getattr(psutil.cpu_times(), "steal", 0.0) / psutil.cpu_count()


def _memory(root: psutil.Process) -> int:
    """Resident bytes of a process and all that it has started."""
    total = 0
    with suppress(psutil.Error):
        for process in [root, *root.children(recursive=True)]:
            total += process.memory_info().rss
    return total


def _arguments(words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--only", nargs="+", default=["*"], metavar="PATTERN", help="instance names, as in '*-31'")
    parser.add_argument("--seconds", nargs="+", type=float, default=[10.0], help="budgets (default: 10)")
    parser.add_argument("--seeds", type=int, default=1, help="for glassplan; a MIP is run once")
    parser.add_argument("--contenders", nargs="+", choices=CONTENDERS, default=list(CONTENDERS))
    parser.add_argument("--tries", type=int, default=1, help="for each run, while the host takes processor time away")
    parser.add_argument("--out", type=Path, default=Path("out/solvers"), help="default: %(default)s")
    arguments = parser.parse_args(words)
    if missing := [str(folder) for folder in arguments.folders if not folder.is_dir()]:
        parser.error(f"not a folder: {', '.join(missing)}")
    if not find_instances(arguments.folders, arguments.only):
        parser.error("no instance matches")
    return arguments


def main(words: list[str] | None = None) -> None:
    arguments = _arguments(words)
    arguments.out.mkdir(parents=True, exist_ok=True)
    saved = arguments.out / "runs.jsonl"
    runs = [Run(**json.loads(line)) for line in saved.read_text().splitlines()] if saved.exists() else []
    done = {(run.instance, run.contender, run.budget, run.seed) for run in runs}
    subprocess.run([sys.executable, "-c", "from planning import engines; engines.warm_up()"], check=True)
    instances = find_instances(arguments.folders, arguments.only)
    for seed, budget, instance, contender in product(
        range(arguments.seeds), arguments.seconds, instances, arguments.contenders
    ):
        if (instance.stem, contender, budget, seed) not in done and (seed == 0 or contender == "glassplan"):
            runs.append(run := measure_quietly(instance, contender, budget, seed, arguments.tries))
            with saved.open("a") as file:
                print(json.dumps(asdict(run)), file=file)
            print(f"{run.instance} {contender} {budget:g} s, seed {seed}: {run.status} {run.total}", file=sys.stderr)
    (arguments.out / "results.md").write_text(table := markdown_table(runs), encoding="utf-8")
    convergence_plot(runs, arguments.out / "convergence.png")
    print(table)


if __name__ == "__main__":
    main()
