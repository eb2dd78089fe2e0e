"""One cell to one value, in tonnes, hours and days."""

from __future__ import annotations

import math
import re
from datetime import date, timedelta
from typing import Any, Literal

from planning import days
from planning.files import dates, units
from planning.files.conventions import Conventions
from planning.files.dates import Period
from planning.files.headers import name_of
from planning.files.limits import LARGEST_NUMBER, LONGEST_NAME
from planning.files.numbers import clock_hours, tidy, written
from planning.files.schema import NUMERIC, Field, rule_named
from planning.files.shapes.block import Column
from planning.files.sheet import Broken, Cell, Measured, shown
from planning.files.units import Words
from planning.names import fold

_ERROR = re.compile(r"#(REF!|N/[AD]|DIV/0!|VAL(UE|OR)!|(NAME|NOME)\?|N[UÚ]M!|NUL[LO]!|SPILL!|CALC!|#+)|Err:\d{3}")
_CURRENCIES = {"r$": "BRL", "real": "BRL", "reais": "BRL", "€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP"}
_CURRENCIES |= {"$": "USD", "us$": "USD", "dolar": "USD", "dollar": "USD"}


class Bottles(float):
    """A count of bottles, which becomes tonnes once the article's weight is known."""


class BadCellError(ValueError):
    def __init__(self, code: str, **details: Any) -> None:
        self.code, self.details = code, details


class TwoReadingsError(BadCellError):
    def __init__(self, kind: Literal["decimal", "dates"], **readings: Any) -> None:
        super().__init__(f"{kind}_ambiguous", **readings)
        self.kind = kind


def value_of(cell: Cell, column: Column, conventions: Conventions, near: date | None) -> Any:
    """The value of a cell that is not blank. `near` gives a year to dates without one. Raises `BadCellError`."""
    field = column.field
    if isinstance(cell, Broken) or (isinstance(cell, str) and _ERROR.fullmatch(cell)):
        raise BadCellError("cell_uncomputed" if shown(cell).startswith("=") else "cell_error")
    if field.kind in NUMERIC:
        return _quantity(cell, field, column.unit, conventions)
    if field.kind in ("date", "period"):
        return _period(cell, column, conventions, near)
    text = shown(cell)
    if len(text) > LONGEST_NAME:
        raise BadCellError("name_too_long", limit=LONGEST_NAME)
    if field.kind == "name" and isinstance(cell, date | timedelta):
        raise BadCellError("name_is_date")
    if field.kind == "weekdays":
        return _known(days.weekdays(text), "not_weekdays")
    if field.kind == "rule":
        return _known(rule_named(text), "rule_unknown")
    if field.name == "currency":
        code = re.search(r"^[A-Za-z]{3}$|\b[A-Z]{3}\b", text)
        return _CURRENCIES.get(fold(text).partition(" (")[0]) or (code[0].upper() if code else text)
    return text


def out_of_range(value: float, field: Field) -> BadCellError | None:
    if not math.isfinite(value) or value > LARGEST_NUMBER:
        return BadCellError("number_too_large")
    if value < 0:
        return BadCellError("number_negative")
    if value == 0 and field.positive:
        return BadCellError("number_zero")
    if field.kind in ("days", "count") and value != int(value):
        return BadCellError("number_not_whole")
    return BadCellError("share_above_one") if field.kind == "share" and value > 1 else None


def _known(value: Any, code: str) -> Any:
    if value is None:
        raise BadCellError(code)
    return value


def _quantity(cell: Cell, field: Field, unit: Words, conventions: Conventions) -> float:
    number, own = _number(cell, field, unit, conventions)
    if own and not set(own) <= set(unit):
        unit = own + (() if field.kind != "flow" or units.times_in(own) else units.times_in(unit))
    scale = units.scale(field.kind, unit)
    if scale is None or (own and field.kind == "count"):
        raise BadCellError("unit_unknown" if all(map(units.is_unit, own)) else "not_a_number", unit=units.spelt(unit))
    factor = scale.factor
    if field.name == "efficiency" and not own:  # no line runs at 0.9% or at 9,000%
        factor = 0.01 if number > 1.5 else 1.0
    value = tidy(number * factor)
    if fault := out_of_range(value, field):
        raise fault
    return int(value) if field.kind in ("days", "count") else Bottles(value) if scale.bottles else value


def _number(cell: Cell, field: Field, unit: Words, conventions: Conventions) -> tuple[float, Words]:
    """The number, and the unit that the cell itself gives it."""
    if isinstance(cell, Measured):
        return cell.value, units.words(cell.unit)
    if isinstance(cell, float):
        return cell, ()
    if isinstance(cell, timedelta) and field.kind == "hours":
        return cell / timedelta(hours=1), ("h",)
    if not isinstance(cell, str):
        raise BadCellError("number_is_date")
    if field.kind == "hours" and (hours := clock_hours(cell)) is not None:
        if units.times_in(unit) in (("min",), ("s",)) and cell.count(":") == 1:
            raise BadCellError("clock_in_minutes")
        return hours, ("h",)
    number = written(cell)
    if number is None:
        raise BadCellError("cell_uncomputed" if cell.startswith("=") else "not_a_number")
    mark = number.evidence or conventions.decimal
    if mark is None and number.point != number.comma:
        raise TwoReadingsError("decimal", point=number.point, comma=number.comma)
    return getattr(number, mark or "point"), number.unit


def _period(cell: Cell, column: Column, conventions: Conventions, near: date | None) -> Period | date:
    heading = set(name_of(column.label)) if column.row is None and column.field.kind == "period" else set()
    weekly, monthly = bool(heading & {"week", "semana"}), bool(heading & {"month", "mes"})
    text = shown(cell)
    if re.fullmatch(r"\d\d?", text) and (weekly or (monthly and 1 <= int(text) <= 12)):
        text = f"week {text}" if weekly else days.MONTH_NAMES[int(text) - 1].split()[0]
    try:
        found = dates.dated(text, near)
    except dates.YearUnknownError:
        raise BadCellError("year_unknown") from None
    if found is None:
        raise BadCellError("not_a_date")
    order = found.evidence or conventions.dates
    if order is None and found.dmy and found.mdy and found.dmy != found.mdy:
        raise TwoReadingsError("dates", dmy=found.dmy.first, mdy=found.mdy.first)
    period: Period = getattr(found, order or "dmy")
    if column.field.kind == "date":
        return _known(period.first if period.unit == "day" else None, "not_a_date")  # type: ignore[no-any-return]
    if period.unit == "day" and weekly:
        return dates.week_from(period.first - timedelta(days=6 if "ending" in heading else 0))
    return dates.month_of(period.first) if period.unit == "day" and monthly else period
