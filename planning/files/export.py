"""A plant and a plan as tables that `read` gives back unchanged."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from planning.days import WEEKDAYS
from planning.files.draft import Draft
from planning.files.formats.delimited import guarded
from planning.files.schema import RULES, STORED_SETTINGS, TABLES, Field
from planning.files.source import Source
from planning.plan import Plan
from planning.plant import Plant

Value = str | float | date | None

_COLUMNS = {
    "plant": ("setting", "value"),
    "articles": (
        "article", "family", "stock_t", "backlog_t", "weight_g", "mould_sets", "min_run_days", "safety_stock_t",
        "holding_cost", "backlog_cost", "lost_sale_cost",
    ),
    "machines": ("machine", "article", "days_running"),
    "rates": ("machine", "article", "pull_t_per_day", "good_t_per_day"),
    "changeovers": ("machine", "from_article", "to_article", "setup_h", "warmup_h", "extra_cost"),
    "demand": ("date", "article", "demand_t"),
    "calendar": ("from", "to", "machine", "rule", "value"),
}  # fmt: skip


@dataclass(frozen=True)
class Exported:
    """A table ready to write. `title` and `header` are in the language asked for; `table` and `columns` never are."""

    table: str
    title: str
    columns: tuple[str, ...]
    header: tuple[str, ...]
    rows: tuple[tuple[Value, ...], ...]

    @property
    def fields(self) -> dict[str, str]:
        """Each column's name and label; for the plant table, each setting's."""
        if self.table == "plant":
            return {field.name: str(row[0]) for field, row in zip(STORED_SETTINGS, self.rows, strict=True)}
        return dict(zip(self.columns, self.header, strict=True))

    @property
    def optional(self) -> set[str]:
        needed = {*TABLES[self.table].needs[0], "machine", "backlog_t", "to"}
        return set(self.columns) - needed


def plant_tables(plant: Plant | Draft, language: str = "en") -> list[Exported]:
    """Every table that is there, with every column, so that loading them leaves nothing to what was stored before."""
    draft = Draft.of(plant) if isinstance(plant, Plant) else plant
    return [
        Exported(
            name,
            name if language == "en" else TABLES[name].portuguese,
            columns,
            tuple(TABLES[name].field(column).label(language) for column in columns),
            tuple(_rows(draft, name, language)),
        )
        for name, columns in _COLUMNS.items()
        if name not in draft.missing and name not in draft.waiting
    ]


def plant_csvs(plant: Plant | Draft, language: str = "en") -> list[Source]:
    """The clean form; in Portuguese, with the semicolons and decimal commas that Excel expects there."""
    tables = plant_tables(plant, language)
    return [Source(f"{each.title}.csv", table_csv([each.header, *each.rows], language)) for each in tables]


def plan_csv(plan: Plan) -> bytes:
    rows = [
        (plan.start + timedelta(days=day), machine, articles[day])
        for day in range(plan.days)
        for machine, articles in zip(plan.machines, plan.articles, strict=True)
    ]
    return table_csv([("date", "machine", "article"), *rows])


def table_csv(rows: Iterable[Sequence[Value]], language: str = "en") -> bytes:
    """Any rows as a CSV file in which text stays text, and no number can be read two ways."""
    text, brazilian = io.StringIO(), language != "en"
    writer = csv.writer(text, delimiter=";" if brazilian else ",", lineterminator="\n")
    writer.writerows([_text(value, brazilian) for value in row] for row in rows)
    # Without the mark, Excel takes accented UTF-8 for Windows-1252.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def canonical(plant: Plant) -> dict[str, Any]:
    """The plant as JSON-able data that is the same for every spelling of it."""
    draft = Draft.of(plant).ordered()
    data: dict[str, Any] = {"plant": {f.name: _plain(getattr(plant.settings, f.name), f) for f in STORED_SETTINGS}}
    for table in plant_tables(draft)[1:]:
        kinds = [TABLES[table.table].field(column) for column in table.columns]
        data[table.table] = [{f.name: _plain(v, f) for f, v in zip(kinds, row, strict=True)} for row in table.rows]
    return data


def _weekday_names(days: Iterable[int], language: str) -> str:
    return ", ".join(WEEKDAYS[language][day] for day in days) or ("none" if language == "en" else "nenhum")


def _rows(draft: Draft, table: str, language: str) -> Iterable[tuple[Value, ...]]:
    if table == "plant":
        for field in STORED_SETTINGS:
            value = getattr(draft.settings, field.name)
            yield field.label(language), _weekday_names(value, language) if field.kind == "weekdays" else value
    elif table == "calendar":
        for rule in draft.calendar:
            kind = rule.rule if language == "en" else RULES[rule.rule].partition(",")[0]
            yield rule.first, rule.last, rule.machine, kind, rule.article or rule.tonnes
    elif rows := getattr(draft, table):
        present = {field.name for field in fields(rows[0])}
        names = [column if column in present else "name" for column in _COLUMNS[table]]
        yield from (tuple(getattr(row, name) for name in names) for row in rows)


def _plain(value: Any, field: Field) -> Any:
    if isinstance(value, int | float):
        return int(value) if field.kind in ("days", "count") else float(value)
    if isinstance(value, tuple):
        return _weekday_names(value, "en")
    return value.isoformat() if isinstance(value, date) else value


def _text(value: Value, brazilian: bool) -> str:
    if isinstance(value, int | float):
        digits = f"{Decimal(f'{value:.12g}'):f}"
        digits += "0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits) else ""  # 1.125 could be read as 1,125
        return digits.replace(".", ",") if brazilian else digits
    return guarded(value) if isinstance(value, str) else "" if value is None else value.isoformat()
