"""Processor time and memory of reading a plant, by format and by size.

    python -m benchmarks.reading [FOLDER]

FOLDER holds a plant; without it, a synthetic one of 6 machines, 100 articles and 92 days is used.
"""

from __future__ import annotations

import io
import os
import subprocess
import sys
import tempfile
import tracemalloc
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path

from benchmarks.synthetic import synthetic_plant
from bot.render.data_workbook import data_workbook
from bot.render.renderer import get_renderer
from planning import files
from planning.plant import Demand, Plant
from planning.problems import InputError

REPEATS = 2


def main() -> None:
    plant = files.read_plant(sys.argv[1:]).plant if sys.argv[1:] else synthetic_plant("group", 92, seed=1)
    print(
        "| upload | MB | rows | `read`, s | whole `glassplan check`, s | peak MB in `read` |\n|---|--:|--:|--:|--:|--:|"
    )
    for label, sources in uploads(plant):
        size = sum(len(source.data) for source in sources) / 1e6
        rows = rows_read(sources)
        seconds, whole = best_time(partial(rows_read, sources)), command_time(sources)
        print(f"| {label} | {size:.1f} | {rows} | {seconds:.2f} | {whole:.2f} | {peak_megabytes(sources):.0f} |")


def uploads(plant: Plant) -> Iterator[tuple[str, list[files.Source]]]:
    """Yield each upload to measure, with its label."""
    yield "CSV files", files.plant_csvs(plant)
    yield "CSV files, Brazilian", files.plant_csvs(plant, "pt-BR")
    yield "xlsx", [files.Source("plant.xlsx", data_workbook(files.Draft.of(plant), get_renderer()))]
    for count in (50_000, 100_000, 200_000, 400_000):
        yield f"CSV files, {count:,} orders", files.plant_csvs(with_orders(plant, count))
    stored = io.BytesIO()
    with zipfile.ZipFile(stored, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("demand.csv", "w") as member:
        for _ in range(1000):
            member.write(b"0" * 10**6)
    yield "ZIP that unpacks to 1 GB", [files.Source("bomb.zip", stored.getvalue())]


def with_orders(plant: Plant, count: int) -> Plant:
    """Return the plant with this many small orders, spread over its articles and a year."""
    names, start = plant.arrays.articles, plant.settings.start_date
    orders = (
        Demand(start + timedelta(n // len(names) % 366), names[n % len(names)], n % 9973 / 4000) for n in range(count)
    )
    return replace(plant, demand=tuple(orders))


def rows_read(sources: list[files.Source]) -> str:
    with suppress(InputError):
        return f"{sum(table.rows for table in files.read(sources).tables):,}"
    return "refused"


def best_time(action: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        started = processor_seconds()
        action()
        times.append(processor_seconds() - started)
    return min(times)


def processor_seconds() -> float:
    """Return the processor time of this process and its finished children, which other load hardly affects."""
    return sum(os.times()[:4])


def command_time(sources: list[files.Source]) -> float:
    """Time a whole `glassplan check`, including the start of Python."""
    with tempfile.TemporaryDirectory() as folder:
        for source in sources:
            Path(folder, source.name).write_bytes(source.data)
        command = [sys.executable, "-m", "bot", "check", folder]
        return best_time(partial(subprocess.run, command, capture_output=True, check=False))


def peak_megabytes(sources: list[files.Source]) -> float:
    tracemalloc.start()
    rows_read(sources)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    main()
