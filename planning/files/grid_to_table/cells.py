"""Reading the cells of a raw table as values: names, dates, and numbers in tonnes, hours and days."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from typing import Any, Literal

from planning.fields import Field, calendar_rule_named
from planning.files.grid import Cell, ErrorCell, NumberWithUnit, Sheet, cell_text, is_dash
from planning.files.grid_to_table.conventions import AmbiguityError, Conventions
from planning.files.grid_to_table.raw_table import Column, RawRow, RawTable
from planning.files.headers import header_words
from planning.files.upload import LONGEST_NAME, UploadReport
from planning.problems import Problem
from planning.validation import range_problem
from planning.vocabulary import units
from planning.vocabulary.dates import MONTH_NAMES, YEARS
from planning.vocabulary.numbers import read_clock_hours, read_number, round_off
from planning.vocabulary.periods import Period, YearUnknownError, month_of, period_readings, week_from
from planning.vocabulary.units import Words
from planning.vocabulary.weekdays import read_weekdays

UNREADABLE = math.nan
"""The value of a cell that was refused. It fails every comparison, so later checks do not report the cell again."""

_ERROR = re.compile(r"#(REF!|N/[AD]|DIV/0!|VAL(UE|OR)!|(NAME|NOME)\?|N[UÚ]M!|NUL[LO]!|SPILL!|CALC!|#+)|Err:\d{3}")
_DASH_IS_ZERO = ("tonnes", "demand", "flow", "hours", "money")


class BottleCount(float):
    """A number of bottles, which becomes tonnes once the article's weight is known."""


class PalletCount(BottleCount):
    """A number of pallets, which needs the pieces on the article's pallet as well."""


class BadCellError(ValueError):
    """A cell cannot be read. `parse_rows` adds its place and reports it as a problem with this code."""

    def __init__(self, code: str, **details: Any) -> None:
        self.code, self.details = code, details


class AmbiguousCellError(BadCellError):
    """A cell can be read two ways, and neither the upload nor an earlier answer says which."""

    def __init__(self, kind: Literal["decimal", "dates"], **readings: Any) -> None:
        super().__init__(f"{kind}_ambiguous", **readings)
        self.kind = kind


@dataclass(slots=True, eq=False)
class ParsedRow:
    """A row's values, with the cells that they came from.

    Attributes:
        raw: The table that it is in.
        raw_row: Its cells.
        values: By field name. An empty cell is `None`, a refused one is `UNREADABLE`, and a field that the file has no
            column for is left out.
    """

    raw: RawTable
    raw_row: RawRow
    values: dict[str, Any]

    @property
    def sheet(self) -> Sheet:
        return self.raw.region.sheet

    def get(self, name: str) -> Any:
        return self.values.get(name)

    def locate(self, problem: Problem, name: str = "") -> Problem:
        """Return the problem with the place and the text of the cell that holds the field `name`."""
        row, column = self.raw_row.row, self.raw_row.columns.get(name)
        problem = replace(problem, file=self.sheet.place, row=row.number)
        if column is None:
            return problem
        value = cell_text(row.at(column.at))[:80]
        return replace(problem, row=column.row or row.number, column=column.label, value=value)


def parse_rows(raw: RawTable, conventions: Conventions, near: date | None, report: UploadReport) -> list[ParsedRow]:
    """Read every cell of a table, and report those that are faulty. A row whose names cannot be read is left out.

    Raises:
        AmbiguityError: A number or a date can be read two ways.
    """
    table, required = raw.region.table.name, raw.region.table.must_fill
    parsed_rows: list[ParsedRow] = []
    known: dict[tuple[Column, str, date | None], Any] = {}  # Most cells repeat, so each is read once.
    for raw_row in raw.rows:
        parsed = ParsedRow(raw, raw_row, {})
        columns, year = _with_row_unit(parsed, report), _year_column(raw_row) or near
        for name, column in columns.items():
            cell = raw_row.row.at(column.at)
            key = (column, cell, year) if isinstance(cell, str) else None
            try:
                value = known.get(key) if key else None
                if value is None:
                    value = _read_or_blank(cell, column, table, conventions, year)
                if value is None and name in required:
                    raise BadCellError("cell_empty", under_another=bool(parsed_rows) and not column.field.is_number)
                if key:
                    known[key] = value
            except AmbiguousCellError as error:
                raise AmbiguityError(error.kind, parsed.locate(Problem(error.code, error.details), name)) from None
            except BadCellError as fault:
                problem = parsed.locate(Problem(fault.code, fault.details), name)
                report.error(_at_header(problem, raw, column) if _header_is_at_fault(fault, raw_row, name) else problem)
                value = UNREADABLE
            parsed.values[name] = value
        for name, column in columns.items():
            if column.sign:
                _combine(parsed, name, column, report)
        if not any(parsed.get(name) is UNREADABLE for name in ("machine", "article", "from_article", "to_article")):
            parsed_rows.append(parsed)
    return parsed_rows


def parse_quietly(
    raw: RawTable, rows: Iterable[RawRow], conventions: Conventions, near: date | None
) -> list[ParsedRow]:
    """Read cells whose faults do not matter. One that is faulty, or can be read two ways, is `UNREADABLE`."""

    @cache
    def read(cell: Cell, column: Column) -> Any:
        try:
            return _read_or_blank(cell, column, raw.region.table.name, conventions, near)
        except BadCellError:
            return UNREADABLE

    parsed_rows = [ParsedRow(raw, raw_row, {}) for raw_row in rows]
    for parsed in parsed_rows:
        columns = _with_row_unit(parsed, UploadReport())
        parsed.values = {name: read(parsed.raw_row.row.at(each.at), each) for name, each in columns.items()}
    return parsed_rows


def _combine(parsed: ParsedRow, name: str, column: Column, report: UploadReport) -> None:
    """Add a further column's amount to its field, or take it off. More delivered than ordered leaves nothing."""
    part, whole = parsed.values.pop(name), parsed.get(column.field.name)
    if not part or whole is UNREADABLE or (column.sign < 0 and not whole):
        return
    if part is not UNREADABLE and whole and type(part) is not type(whole):
        header = parsed.raw_row.columns[column.field.name].label
        report.error(parsed.locate(Problem("units_differ", {"header": header}), name))
        part = UNREADABLE
    total = UNREADABLE if part is UNREADABLE else type(part)(round_off(max((whole or 0) + column.sign * part, 0)))
    parsed.values[column.field.name] = total


def _header_is_at_fault(fault: BadCellError, raw_row: RawRow, name: str) -> bool:
    """Say whether the fault is a bad unit in the header, which is reported once rather than for each row.

    The rows of the plant table are exempt, since each setting has a unit of its own.
    """
    column = raw_row.columns[name]
    return (
        fault.code == "unit_unknown"
        and len(raw_row.columns) > 1
        and not units.conversion(column.field.kind, column.unit)
    )


def _at_header(problem: Problem, raw: RawTable, column: Column) -> Problem:
    label = column.label if raw.region.shape == "list" else ""
    return replace(problem, row=raw.region.header.number, column=label, value=label)


def _year_column(raw_row: RawRow) -> date | None:
    """Return the start of the year in a row's year column, which places a week or a month that is given by number."""
    text = cell_text(raw_row.row.at(raw_row.columns["year"].at)) if "year" in raw_row.columns else ""
    return date(int(text), 1, 1) if text.isdecimal() and int(text) in YEARS else None


def _with_row_unit(parsed: ParsedRow, report: UploadReport) -> dict[str, Column]:
    """Return the row's columns, with its amounts in the unit that its own unit column gives, as ERPs write them."""
    row, columns = parsed.raw_row
    if "unit" not in columns:
        return columns
    unit = units.read_code(cell_text(row.at(columns["unit"].at)))
    columns = {name: column for name, column in columns.items() if name != "unit"}
    for name, column in columns.items():
        kind = column.field.kind
        if kind not in ("tonnes", "demand", "flow", "hours") or not unit or column.answer:
            continue
        if not column.unit:
            columns[name] = column._replace(unit=unit)
        elif _contradicts_header(unit, column):
            report.error(parsed.locate(Problem("units_conflict", {"header": column.label}), "unit"))
    return columns


def _contradicts_header(unit: Words, column: Column) -> bool:
    """Say whether a row's unit is at odds with a header's. A "MIL" beside tonnes is only the unit of sale."""
    kind = column.field.kind
    in_header = units.conversion(kind, column.unit)
    if in_header and in_header.bottles and units.has_multiplier(unit) and not units.has_multiplier(column.unit):
        return True
    return kind == "demand" and units.conversion(kind, unit) not in (None, in_header)


def _read_or_blank(cell: Cell, column: Column, table: str, conventions: Conventions, near: date | None) -> Any:
    """Read a cell that may be empty. A dash is 0 where an amount may be 0, and is empty anywhere else."""
    if cell == "":
        return None
    if is_dash(cell):
        field = column.field
        zero = field.is_number and not field.positive and (field.kind in _DASH_IS_ZERO or table == "plant")
        if not zero or field.site:  # An idle cost of 0 would allow idling, which a dash does not mean.
            return None
        cell = 0.0
    return _read_cell(cell, column, conventions, near)


def _read_cell(cell: Cell, column: Column, conventions: Conventions, near: date | None) -> Any:
    """Read a cell that is not blank. `near` gives the year to a date that has none. Raises `BadCellError`."""
    field = column.field
    if isinstance(cell, ErrorCell) or (isinstance(cell, str) and _ERROR.fullmatch(cell)):
        raise BadCellError("cell_uncomputed" if cell_text(cell).startswith("=") else "cell_error")
    if field.is_number:
        return _read_quantity(cell, field, column.unit, conventions)
    if field.kind in ("date", "period"):
        return _read_period(cell, column, conventions, near)
    text = cell_text(cell)
    if len(text) > LONGEST_NAME:
        raise BadCellError("name_too_long", limit=LONGEST_NAME)
    if field.kind == "name" and isinstance(cell, date | timedelta):
        raise BadCellError("name_is_date")
    if field.kind == "weekdays":
        return _or_refuse(read_weekdays(text), "not_weekdays")
    if field.kind == "rule":
        return _or_refuse(calendar_rule_named(text), "rule_unknown")
    if field.kind == "choice":
        return _or_refuse(field.choice_named(text), "kind_unknown" if field.name == "kind" else "state_unknown")
    if field.kind == "currency":
        return units.read_currency(text) or text
    return text


def _or_refuse(value: Any, code: str) -> Any:
    if value is None:
        raise BadCellError(code)
    return value


def _read_quantity(cell: Cell, field: Field, unit: Words, conventions: Conventions) -> float:
    """Read a number and convert it to the field's stored unit. A unit in the cell wins over the column's `unit`."""
    number, own = _number_and_unit(cell, field, unit, conventions)
    own = units.read_code(own[0]) if len(own) == 1 else own
    if field.kind == "price" and not set(own) <= set(unit):
        # A price may be "1.5k" in a cell. In a header, "thousand" is refused, as it may mean per thousand bottles.
        multiplier, rest = units.split_multiplier(own)
        if units.is_in_order(field.kind, rest):
            number, own = number * multiplier, rest
    if own and not set(own) <= set(unit):
        unit = own + (() if field.kind != "flow" or units.times_in(own) else units.times_in(unit))
    conversion = units.conversion(field.kind, unit)
    if conversion is None or (own and field.kind == "count"):
        code = "unit_unknown" if all(units.base_units((word,)) for word in own) else "not_a_number"
        raise BadCellError(code, unit=units.write_unit(unit))
    factor = conversion.factor
    if field.name == "efficiency" and not own:  # 0.9 and 90 both mean 90%, as no line runs at 0.9%.
        factor = 0.01 if number > 1.5 else 1.0
    value = round_off(number * factor)
    if problem := range_problem(field, value):
        raise BadCellError(problem)
    if field.is_whole:
        return int(value)
    return PalletCount(value) if conversion.pallets else BottleCount(value) if conversion.bottles else value


def _number_and_unit(cell: Cell, field: Field, unit: Words, conventions: Conventions) -> tuple[float, Words]:
    """Return the number in a cell, and the unit that the cell itself gives it."""
    if isinstance(cell, NumberWithUnit):
        return cell.value, units.words(cell.unit)
    if isinstance(cell, float):
        return cell, ()
    if isinstance(cell, timedelta) and field.kind == "hours":
        return cell / timedelta(hours=1), ("h",)
    if not isinstance(cell, str):
        raise BadCellError("number_is_date")
    if field.kind == "hours" and (hours := read_clock_hours(cell)) is not None:
        if units.times_in(unit) in (("min",), ("s",)) and cell.count(":") == 1:
            raise BadCellError("clock_in_minutes")
        return hours, ("h",)
    number = read_number(cell)
    if number is None:
        raise BadCellError("cell_uncomputed" if cell.startswith("=") else "not_a_number")
    mark = number.evidence or conventions.decimal
    if mark is None and number.point != number.comma:
        raise AmbiguousCellError("decimal", point=number.point, comma=number.comma)
    return getattr(number, mark or "point"), number.unit


def _read_period(cell: Cell, column: Column, conventions: Conventions, near: date | None) -> Period | date:
    """Read a date or, for demand, a period. A header such as "Week" or "Month" makes a number or a day into one."""
    heading = set(header_words(column.label)) if column.row is None and column.field.kind == "period" else set()
    weekly, monthly = bool(heading & {"week", "semana"}), bool(heading & {"month", "mes"})
    text = cell_text(cell)
    if re.fullmatch(r"\d\d?", text) and (weekly or (monthly and 1 <= int(text) <= 12)):
        text = f"week {text}" if weekly else MONTH_NAMES[int(text) - 1].split()[0]
    try:
        found = period_readings(text, near)
    except YearUnknownError:
        raise BadCellError("year_unknown") from None
    if found is None:
        raise BadCellError("not_a_date")
    if not found.is_certain:
        raise BadCellError("date_unclear")
    order = found.evidence or conventions.dates
    if order is None and found.dmy and found.mdy and found.dmy != found.mdy:
        raise AmbiguousCellError("dates", dmy=found.dmy.first, mdy=found.mdy.first)
    period: Period = getattr(found, order or "dmy")
    if column.field.kind == "date":
        return _or_refuse(period.first if period.length == "day" else None, "not_a_date")  # type: ignore[no-any-return]
    if period.length == "day" and weekly:
        return week_from(period.first - timedelta(days=6 if "ending" in heading else 0))
    return month_of(period.first) if period.length == "day" and monthly else period
