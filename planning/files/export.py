"""Writing a plant or a plan as tables that read back unchanged."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from operator import attrgetter
from typing import Any

from planning.fields import CALENDAR_RULES, PLAN, SETTINGS, TABLES, Field, TableSpec, is_site
from planning.files.bytes_to_grid.text import escape_formula
from planning.files.draft import Draft
from planning.files.upload import Source
from planning.plan import Plan
from planning.plant import Plant
from planning.vocabulary.weekdays import write_weekdays

Value = str | float | date | None


@dataclass(frozen=True)
class Exported:
    """A table that is ready to be written.

    Attributes:
        table: The table's name, which is the same in every language.
        title: Its name in the language asked for.
        columns: The names of its fields, which are the same in every language.
        header: Their headers in the language asked for.
        rows: Its values. The plant table has one row for each setting.
        declared: The field of each column. For the plant table, that of each row.
    """

    table: str
    title: str
    columns: tuple[str, ...]
    header: tuple[str, ...]
    rows: tuple[tuple[Value, ...], ...]
    declared: tuple[Field, ...]

    @property
    def fields(self) -> dict[str, str]:
        """Each column's header by its name. For the plant table, each setting's."""
        if self.table == "plant":
            return {field.name: str(row[0]) for field, row in zip(self.declared, self.rows, strict=True)}
        return dict(zip(self.columns, self.header, strict=True))

    @property
    def optional(self) -> set[str]:
        """The names of the columns that a planner may leave empty."""
        return {field.name for field in TABLES[self.table].stored_fields if field.optional}


def plant_tables(plant: Plant | Draft, language: str = "en", *, site: bool = False) -> list[Exported]:
    """Return the plant's tables, except those that a draft lacks or that still wait for weights.

    Each has all its columns, so that uploading it again keeps nothing from whatever is stored by then. The tables,
    columns and settings of a site are there only if the plant uses any of them, or if `site` asks for them. What was
    produced is there only if there is any.
    """
    draft = Draft.of(plant) if isinstance(plant, Plant) else plant
    site = site or is_site(draft)
    return [
        _exported(draft, table, language, site)
        for name, table in TABLES.items()
        if table is not PLAN and name not in draft.missing and name not in draft.waiting and (site or not table.site)
        if name != "produced" or draft.produced
    ]


def plant_csvs(plant: Plant | Draft, language: str = "en") -> list[Source]:
    """Return one CSV file for each table. In Portuguese they have the semicolons and decimal commas Excel expects."""
    tables = plant_tables(plant, language)
    return [Source(f"{each.title}.csv", table_csv([each.header, *each.rows], language)) for each in tables]


def plan_csv(plan: Plan) -> bytes:
    """Write a plan as a CSV file that `read_plan` reads back.

    Args:
        plan: The plan to write.

    Returns:
        The file's bytes, in UTF-8, with a byte-order mark if any name is not ASCII. It has the columns `date` (ISO),
        `machine` and `article`, and one row for each day and machine. If a machine ever stands idle, a column
        `state` says `idle` on those days. A name that a spreadsheet would run as a formula is written after an
        apostrophe.
    """
    days = [plan.start + timedelta(days=offset) for offset in range(plan.days)]
    rows: list[tuple[Value, ...]] = [("date", "machine", "article", "state")]
    rows += [
        (day, machine, plan.article_on(machine, day), "idle" if plan.idle_on(machine, day) else "")
        for day in days
        for machine in plan.machines
    ]
    return table_csv(row if plan.idle else row[:-1] for row in rows)


def table_csv(rows: Iterable[Sequence[Value]], language: str = "en") -> bytes:
    """Write any rows as a CSV file in which no text runs as a formula, and no number can be read two ways."""
    text, brazilian = io.StringIO(), language != "en"
    writer = csv.writer(text, delimiter=";" if brazilian else ",", lineterminator="\n")
    writer.writerows([_csv_text(value, brazilian) for value in row] for row in rows)
    # Without a byte-order mark, Excel takes accented UTF-8 for Windows-1252.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def canonical(plant: Plant) -> dict[str, Any]:
    """Return the plant as data for JSON. It is the same however the files spelt or ordered the plant.

    An extra column, such as the orders' numbers, is there only if the plant uses it.
    """
    settings, *tables = plant_tables(Draft.of(plant).ordered())
    data: dict[str, Any] = {
        "plant": {f.name: _json_value(row[1], f) for f, row in zip(settings.declared, settings.rows, strict=True)}
    }
    for table in tables:
        used = [(at, f) for at, f in enumerate(table.declared) if not f.extra or any(row[at] for row in table.rows)]
        data[table.table] = [{f.name: _json_value(row[at], f) for at, f in used} for row in table.rows]
    return data


def _exported(draft: Draft, table: TableSpec, language: str, site: bool) -> Exported:
    def shown(spec: TableSpec) -> tuple[Field, ...]:
        return tuple(field for field in spec.stored_fields if site or not field.site)

    columns, declared = shown(table), shown(SETTINGS if table.name == "plant" else table)
    names, header = tuple(field.name for field in columns), tuple(field.header(language) for field in columns)
    rows = tuple(_rows(draft, table.name, declared, language))
    return Exported(table.name, table.title(language), names, header, rows, declared)


def _rows(draft: Draft, table: str, fields: Sequence[Field], language: str) -> Iterable[tuple[Value, ...]]:
    if table == "plant":
        for field in fields:
            value = getattr(draft.settings, field.name)
            if field.kind == "weekdays":
                value = write_weekdays(value, language)
            yield field.header(language), None if field.name == "furnace_t_per_day" and not value else value
    elif table == "calendar":
        for rule in draft.calendar:
            kind = rule.rule if language == "en" else CALENDAR_RULES[rule.rule].name_pt
            figure = next((each for each in (rule.tonnes, rule.hours, rule.share) if each is not None), None)
            yield rule.first, rule.last, rule.machine, kind, rule.article or rule.colour or figure
    else:
        rows = map(attrgetter(*(field.attribute or field.name for field in fields)), getattr(draft, table))
        has_choices = any(field.choices for field in fields)
        yield from (_with_choices_spelt(row, fields, language) for row in rows) if has_choices else rows


def _with_choices_spelt(row: tuple[Any, ...], fields: Sequence[Field], language: str) -> tuple[Value, ...]:
    return tuple(f.write_choice(v, language) if f.choices else v for f, v in zip(fields, row, strict=True))


def _json_value(value: Any, field: Field) -> Any:
    if isinstance(value, int | float):
        return int(value) if field.is_whole else float(value)
    if field.choices:
        return value or field.choices[0].name
    return value.isoformat() if isinstance(value, date) else value


def _csv_text(value: Value, brazilian: bool) -> str:
    if isinstance(value, int | float):
        digits = f"{Decimal(f'{value:.12g}'):f}"
        digits += "0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits) else ""  # 1.125 could be read as 1125.
        return digits.replace(".", ",") if brazilian else digits
    return escape_formula(value) if isinstance(value, str) else "" if value is None else value.isoformat()
