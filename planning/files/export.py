"""A plant and a plan as tables."""

import csv
import io
import json
from collections.abc import Iterable
from dataclasses import asdict, astuple, fields
from datetime import timedelta
from typing import Any

from planning.files.source import Source
from planning.plan import Plan
from planning.plant import Plant


def canonical(plant: Plant) -> dict[str, Any]:
    """The plant as JSON-able data."""
    return dict(json.loads(json.dumps(asdict(plant), default=str)))


def plan_csv(plan: Plan) -> bytes:
    days = range(plan.days)
    rows = [
        (plan.start + timedelta(t), m, a[t]) for t in days for m, a in zip(plan.machines, plan.articles, strict=True)
    ]
    return _csv([("date", "machine", "article"), *rows])


def plant_csvs(plant: Plant) -> list[Source]:
    """One CSV file per table."""
    settings = asdict(plant.settings) | {"changeover_weekdays": " ".join(map(str, plant.settings.changeover_weekdays))}
    files = [Source("plant.csv", _csv([("setting", "value"), *settings.items()]))]
    for table in ("articles", "machines", "rates", "changeovers", "demand"):
        rows = getattr(plant, table)
        header = [table[:-1] if field.name == "name" else field.name for field in fields(rows[0])] if rows else []
        files.append(Source(f"{table}.csv", _csv([header, *map(astuple, rows)])))
    calendar = [(r.first, r.last, r.machine, r.rule, r.article or r.tonnes) for r in plant.calendar]
    return [*files, Source("calendar.csv", _csv([("from", "to", "machine", "rule", "value"), *calendar]))]


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
