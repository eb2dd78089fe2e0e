"""Building the demand. A figure for a week, a month or a range is spread evenly over its calendar days."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import Literal

from planning.files.grid_to_table.cells import ParsedRow
from planning.files.grid_to_table.raw_table import RawTable
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.plant import Demand
from planning.problems import Problem
from planning.vocabulary import units
from planning.vocabulary.periods import Period, month_of, week_from


def build_demand(upload: ParsedUpload) -> tuple[tuple[Demand, ...], tuple[Demand, ...]]:
    """Return the daily demand in tonnes, and the demand in bottles that cannot be converted yet.

    Two sheets with demand of one kind for the same day and article are an error, as one is probably an older copy.
    """
    demand, waiting = [], []
    first_rows: dict[tuple[date, str, str], ParsedRow] = {}
    for raw, group in groupby(upload.parsed_rows["demand"], key=lambda parsed: parsed.raw):
        parsed_rows = list(group)
        implied = _implied_length(upload, raw, parsed_rows)
        _refuse_swapped(upload, parsed_rows)
        _refuse_forecasts(upload, parsed_rows)
        for parsed in parsed_rows:
            article, period = upload.spelling.article(parsed.get("article")), parsed.get("date")
            tonnes, bottles = upload.to_tonnes(parsed.get("demand_t"), article, parsed, "demand_t")
            days, share = _days_covered(upload, parsed, period, implied)
            kind: Literal["order", "firm"] = "firm" if parsed.get("kind") == "firm" else "order"
            for day in days:
                demand.append(upload.remember_origin(Demand(day, article, tonnes * share, kind), parsed))
                if bottles:
                    waiting.append(Demand(day, article, bottles * share, kind))
                first = first_rows.setdefault((day, article.casefold(), kind), parsed) if tonnes or bottles else parsed
                if first.sheet is not raw.region.sheet and day != date.max:
                    details = {"article": article, "day": day, "other_file": first.sheet.place}
                    upload.report.error(parsed.locate(Problem("demand_overlaps", details), "demand_t"))
                    break
    return tuple(demand), tuple(waiting)


def _refuse_forecasts(upload: ParsedUpload, parsed_rows: Sequence[ParsedRow]) -> None:
    """Report rows marked as forecasts. A forecast includes the orders, so adding it to them would count those twice."""
    if rows := [parsed for parsed in parsed_rows if parsed.get("kind") == "forecast"]:
        count = len({parsed.raw_row.row.number for parsed in rows})
        upload.report.error(rows[0].locate(Problem("forecast_not_read", {"count": count}), "kind"))


def _days_covered(upload: ParsedUpload, parsed: ParsedRow, period: object, implied: str) -> tuple[list[date], float]:
    """Return the days that a row covers, and the share of its figure that each of them gets."""
    if not isinstance(period, Period):
        return [date.max], 1.0  # The date was refused. The row is kept so that its article is checked too.
    if period.length == "day" and implied:
        period = week_from(period.first) if implied == "week" else month_of(period.first)
    if period.length == "day":
        return [period.first], 1.0
    count = (period.last - period.first).days + 1
    upload.budget.spend("rows", count - 1, parsed.sheet.file)
    daily = _unit_period(parsed) == "day"
    details = {"unit": period.length, "daily": daily}
    upload.report.note(Problem("demand_spread", details, parsed.sheet.place))
    return [period.first + timedelta(days=day) for day in range(count)], 1.0 if daily else 1 / count


def _unit_period(parsed: ParsedRow) -> str:
    """Return the period in the unit of a row's figure, such as `week` for "t/week", or "" if there is none."""
    conversion = units.conversion("demand", parsed.raw_row.columns["demand_t"].unit)
    return conversion.period if conversion else ""


def _implied_length(upload: ParsedUpload, raw: RawTable, parsed_rows: Sequence[ParsedRow]) -> str:
    """Return `week` or `month` if the plain dates of a table stand for those, and otherwise "".

    The dates must be spaced that way, and usually a header or a title must say so too. Spacing alone proves nothing, as
    orders may well fall due every Friday.
    """
    periods = (parsed.get("date") for parsed in parsed_rows)
    days = sorted({each.first for each in periods if isinstance(each, Period) and each.length == "day"})
    if not days:
        return ""
    first, unit_period = parsed_rows[0], _unit_period(parsed_rows[0])
    said = {unit_period}
    for label in (first.raw_row.columns["demand_t"].label, *raw.region.labels):
        said |= {"week"} if {"weekly", "semanal", "semanas", "weeks"} & set(units.words(label)) else set()
        said |= {"month"} if {"monthly", "mensal", "meses", "months"} & set(units.words(label)) else set()
    gaps = {(later - earlier).days for earlier, later in pairwise(days)}
    monthly = all(day.day == 1 for day in days) or all(day == month_of(day).last for day in days)
    spaced = {"month": monthly, "week": all(gap % 7 == 0 for gap in gaps)}
    is_matrix = raw.region.shape != "list"
    if is_matrix and gaps and max(gaps) <= 31 and all(day.day == 1 for day in days) and unit_period != "day":
        said.add("month")  # A spreadsheet stores "jan/27" as 1 January, and shows that once the format is lost.
    for unit, regular in spaced.items():
        if regular and unit in said and (gaps or unit == unit_period):
            return unit
    if unit_period in spaced:
        upload.report.error(first.locate(Problem("demand_spacing", {"unit": unit_period}), "date"))
    elif len(days) > (1 if is_matrix else 2) and (monthly or gaps == {7}):
        upload.report.note(Problem("demand_not_spread", {"monthly": monthly}, raw.region.sheet.place))
    return ""


def _refuse_swapped(upload: ParsedUpload, parsed_rows: Sequence[ParsedRow]) -> None:
    """Report dates whose day and month Excel has swapped.

    When Excel expects the other order, it turns days 1 to 12 into wrong dates and leaves the later days as text. That
    is likely to have happened if swapping them back brings all the dates closer together.
    """
    converted: dict[date, ParsedRow] = {}
    typed: set[date] = set()
    for parsed in parsed_rows:
        cell, period = parsed.raw_row.row.at(parsed.raw_row.columns["date"].at), parsed.get("date")
        if isinstance(cell, date):
            converted.setdefault(cell, parsed)
        elif isinstance(cell, str) and "/" in cell and isinstance(period, Period):
            typed.add(period.first)
    if not converted or not typed or any(day.day > 12 for day in converted) or any(day.day <= 12 for day in typed):
        return
    swapped = {day: date(day.year, day.day, day.month) for day in converted}
    as_stored, as_swapped = typed | converted.keys(), typed | set(swapped.values())
    if max(as_swapped) - min(as_swapped) < max(as_stored) - min(as_stored):
        day = next(day for day in converted if swapped[day] != day)
        upload.report.error(
            converted[day].locate(Problem("dates_swapped", {"stored": day, "meant": swapped[day]}), "date")
        )
