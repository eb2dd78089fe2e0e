"""Putting questions about a table: their keys, the rows that they show, and the answers that many of them share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from planning.files.grid import Row, cell_text
from planning.files.grid_to_table import meanings
from planning.files.grid_to_table.raw_table import Column, RawRow, RawTable, TableRegion, looks_like_date
from planning.files.questions import Option, Question, digest
from planning.files.upload import UploadReport
from planning.names import fold
from planning.problems import Problem
from planning.vocabulary import units
from planning.vocabulary.units import words

AS_IS, ALL, NONE = "as-is", "all", "none"
AMOUNT_UNITS = ("t", "kg", "bottles", "thousand bottles", "pallets")

_SAMPLE_ROWS, _SAMPLE_COLUMNS, _SAMPLE_WIDTH = 3, 7, 28


def question_key(region: TableRegion, topic: str, *more: object) -> str:
    """Return a key that is the same for every file with these headers. The dates above a matrix are no part of it."""
    headers = sorted(fold(cell_text(cell)) for cell in region.header.filled if not looks_like_date(cell))
    titles = [] if region.shape == "list" else [name_words(label) for label in region.labels[:1]]
    return f"{topic}-{digest(headers, titles, more)}"


def name_words(name: str) -> tuple[str, ...]:
    """Return the words of a name or a title that stay the same from one day's export to the next."""
    return tuple(word for word in words(name) if word.isalpha())


def slug(text: str) -> str:
    """Return text as an option's value."""
    return "-".join(re.findall("[a-z0-9]+", fold(text)))[:30].strip("-") or digest(text)


def sample(region: TableRegion, columns: Iterable[int] = (), rows: Sequence[Row] = ()) -> tuple[tuple[str, ...], ...]:
    """Return the header and a few rows as text. Of a wide table, the given columns are sure to be among those shown."""
    read = sorted(at for at, _ in region.assigned.values()) if region.shape == "list" else []
    shown = sorted([*dict.fromkeys((*columns, *read, *sorted(region.filled_columns)))][:_SAMPLE_COLUMNS])
    lines = (region.header, *(rows or region.body)[:_SAMPLE_ROWS])
    return tuple(tuple(cell_text(row.at(at))[:_SAMPLE_WIDTH] for at in shown) for row in lines)


def column_options(region: TableRegion, columns: Iterable[int], field: str) -> dict[str, tuple[int, Option]]:
    """Return, by its value, an option for reading each of these columns as the field."""
    options: dict[str, tuple[int, Option]] = {}
    for at in columns:
        value = slug(region.label(at))
        value = f"{value}-{at + 1}" if value in (*options, ALL, NONE) else value
        details = {"column": region.label(at), "spellings": region.table.headers_by_language([field])}
        options[value] = at, Option(value, "option_column", details)
    return options


def sum_options(region: TableRegion, field: str, columns: Sequence[int]) -> tuple[list[int], list[Option]]:
    """Return the columns that may each hold the stock of one place, and any option of adding them up."""
    tests = meanings.MONEY, meanings.OTHER, meanings.GROSS, meanings.OPENING
    parts = [at for at in columns if field == "stock_t" and not any(test(region.heading(at)) for test in tests)]
    return parts, [Option(ALL, "option_sum", {"names": tuple(map(region.label, parts))})] * (len(parts) > 1)


def ask_for_column(region: TableRegion, field: str, columns: Sequence[int], report: UploadReport) -> str | None:
    """Ask which column holds a field that no header names, and put it in `region.chosen`. Return the answer so far."""
    options, (parts, adding) = column_options(region, columns, field), sum_options(region, field, columns)
    details = {"table": region.table.name, "spellings": region.table.headers_by_language([field])}
    problem = Problem("column_which", details, region.sheet.place, region.header.number)
    offered = (*(option for _, option in options.values()), *adding, Option(NONE, "option_no_column", details))
    answer = report.ask(Question(question_key(region, field, "lacking"), problem, offered, sample(region, columns)))
    if answer == ALL:
        region.chosen[field], *region.more_stock = parts
    elif answer in options:
        region.chosen[field] = options[answer][0]
    return answer


def unit_options(names: Iterable[str]) -> tuple[Option, ...]:
    values = (name.replace(" ", "-") for name in names)
    return tuple(Option(value, "option_unit", {"unit": value}) for value in values)


def unit_question(raw: RawTable, fields: str | Sequence[str], problem: Problem, offered: Sequence[str]) -> Question:
    """Return a question about the unit of some fields, whose answer `apply_unit_answers` puts into effect.

    The answer holds for later files only if they are amounts whose unit the file does not state. The last option, to
    take the figures as they are, never does.
    """
    names = (fields,) if isinstance(fields, str) else tuple(fields)
    columns = _columns_of(raw, names)
    remember = "unit" not in raw.fields and all(
        each.field.kind in ("tonnes", "demand") and not (each.unit or each.answer) for each in columns
    )
    own = raw.region.fingerprint
    key = question_key(raw.region, _unit_topic(names), *([] if remember else [own]))
    as_is = columns[0].answer if columns and columns[0].answer else f"{AS_IS}-{own}" if remember else AS_IS
    options = (*(each for each in unit_options(offered) if each.value != as_is), Option(as_is, "option_as_is"))
    shown = [each.at for each in columns] if raw.region.shape == "list" else []
    return Question(key, problem, options, sample(raw.region, shown), remember)


def apply_unit_answers(raw: RawTable, report: UploadReport) -> None:
    """Give columns the units that were answered. An answer about these very figures wins over a remembered one."""
    fingerprint = raw.region.fingerprint
    for names in sorted({tuple(key.split("-")[1].split("+")) for key in report.answers if key.startswith("unit-")}):
        if not raw.fields.issuperset(names):
            continue
        topic = _unit_topic(names)
        own = report.answers.get(question_key(raw.region, topic, fingerprint), AS_IS)
        answer = report.answers.get(question_key(raw.region, topic), AS_IS) if own == AS_IS else own
        columns = _columns_of(raw, names)
        if not columns or not all(units.conversion(each.field.kind, words(answer)) for each in columns):
            continue
        report.note_answer(unit_options([answer])[0].label, raw.region.sheet.place, _label(raw, columns[0]))
        changed = {each: _in_unit(each, answer) for each in columns}
        for rows in (raw.rows, *(each.rows for each in raw.left_out)):
            rows[:] = [RawRow(row, {name: changed.get(old, old) for name, old in its.items()}) for row, its in rows]


def _label(raw: RawTable, column: Column) -> str:
    return column.label if raw.region.shape == "list" else ""


def _unit_topic(names: Sequence[str]) -> str:
    return f"unit-{'+'.join(names)}"


def _columns_of(raw: RawTable, names: Sequence[str]) -> list[Column]:
    return list(dict.fromkeys(each for row in raw.rows for each in row.columns.values() if each.field.name in names))


def _in_unit(column: Column, answer: str) -> Column:
    """Change a column's unit. One that is per day or per week stays so."""
    unit = words(answer)
    keeps_time = column.field.kind in ("demand", "flow") and not units.times_in(unit)
    return column._replace(unit=unit + (units.times_in(column.unit) if keeps_time else ()), answer=answer)
