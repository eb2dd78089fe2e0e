"""From an upload to a draft."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from planning.files.checks import check
from planning.files.conventions import Conventions
from planning.files.draft import Draft
from planning.files.source import Source, sources
from planning.plan import Plan
from planning.plant import Article, CalendarRule, ChangeoverRule, Demand, Machine, Plant, Rate, Settings
from planning.problems import InputError, Problem

_EMPTY, _UNSAID = Draft(), Conventions()
_ROWS: dict[str, Any] = {"articles": Article, "machines": Machine, "rates": Rate}
_ROWS |= {"changeovers": ChangeoverRule, "demand": Demand}
_TEXT = {"article", "machine", "family", "from_article", "to_article", "name", "currency", "rule", "value"}
_WHOLE = {"days", "changeovers_per_day", "min_run_days", "frozen_days", "mould_sets", "days_running"}


@dataclass(frozen=True)
class TableRead:
    """Which table came from which file."""

    table: str
    file: str
    rows: int


@dataclass(frozen=True)
class Reading:
    draft: Draft
    tables: tuple[TableRead, ...] = ()
    plan: Plan | None = None
    notes: tuple[Problem, ...] = ()

    @property
    def plant(self) -> Plant:
        return self.draft.plant()


def read(sources: Iterable[Source], base: Draft = _EMPTY, conventions: Conventions = _UNSAID) -> Reading:
    """`base` with the tables of this upload. Raises `InputError` with every problem found."""
    changes: dict[str, Any] = {}
    tables, plan = [], None
    for source in sources:
        table = Path(source.name).stem
        try:
            rows = list(csv.DictReader(io.StringIO(source.data.decode("utf-8-sig"))))
            if table == "plant":
                changes["settings"] = Settings(**_typed({row["setting"]: row["value"] for row in rows}))
            elif table == "calendar":
                changes[table] = tuple(_rule(_typed(row)) for row in rows)
            elif table in _ROWS:
                named = [{"name" if key == table[:-1] else key: cell for key, cell in row.items()} for row in rows]
                changes[table] = tuple(_ROWS[table](**_typed(row)) for row in named)
            else:
                table, plan = "plan", _plan(rows)
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(Problem("file_not_opened", file=source.name, value=str(error))) from error
        tables.append(TableRead(table, source.name, len(rows)))
    draft = replace(base, **changes)
    if not draft.missing and (problems := check(draft.plant())):
        raise InputError(problems)
    return Reading(draft, tuple(tables), plan)


def read_plant(paths: Iterable[str | Path], conventions: Conventions = _UNSAID) -> Reading:
    """A whole plant: missing tables are an `InputError`."""
    reading = read(sources(paths), conventions=conventions)
    if reading.draft.missing:
        raise InputError(Problem("table_missing", {"table": table}) for table in reading.draft.missing)
    return reading


def read_plan(source: Source, plant: Plant, conventions: Conventions = _UNSAID) -> Plan:
    plan = read([source], Draft.of(plant), conventions).plan
    if plan is None:
        raise InputError(Problem("table_missing", {"table": "plan"}, source.name))
    return plan


def _typed(row: dict[str, str]) -> dict[str, Any]:
    def value(key: str, text: str) -> object:
        if key in ("date", "start_date", "from", "to"):
            return date.fromisoformat(text)
        if key == "changeover_weekdays":
            return (0, 1, 2, 3, 4) if text == "mon-fri" else tuple(map(int, text.split()))
        return text if key in _TEXT else int(text) if key in _WHOLE else float(text)

    return {key: value(key, text) for key, text in row.items() if text}


def _rule(row: dict[str, Any]) -> CalendarRule:
    rule = CalendarRule(row["from"], row["to"], row.get("machine", "*"), row["rule"])
    if rule.rule == "furnace":
        return replace(rule, tonnes=float(row["value"]))
    return replace(rule, article=row.get("value", ""))


def _plan(rows: list[dict[str, str]]) -> Plan:
    rows = sorted(rows, key=lambda row: row["date"])
    machines = tuple(sorted({row["machine"] for row in rows}))
    articles = tuple(tuple(row["article"] for row in rows if row["machine"] == machine) for machine in machines)
    return Plan(date.fromisoformat(min(row["date"] for row in rows)), machines, articles)
