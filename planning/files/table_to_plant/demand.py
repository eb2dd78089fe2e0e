"""Building the demand. Orders for a week, a month or a range are spread over its days, and a forecast is one row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import Literal

from planning.demand import forecasts_in, orders_in
from planning.files.grid_to_table.asking import question_key, sample
from planning.files.grid_to_table.cells import ParsedRow
from planning.files.grid_to_table.raw_table import RawTable
from planning.files.questions import Option, Question
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.names import fold
from planning.plant import Demand
from planning.problems import Problem
from planning.vocabulary import units
from planning.vocabulary.periods import Period, month_of, week_from

_FORECAST_WORDS = ("forecast", "previsao", "previsoes")

DemandKind = Literal["order", "firm", "forecast"]


def build_demand(upload: ParsedUpload) -> tuple[tuple[Demand, ...], tuple[Demand, ...]]:
    """Return the demand in tonnes, and the demand in bottles that cannot be converted yet.

    Orders replace the stored orders, and forecasts the stored forecasts.
    """
    demand, waiting = [], []
    first_rows: dict[tuple[object, ...], ParsedRow] = {}
    for raw, group in groupby(upload.parsed_rows["demand"], key=lambda parsed: parsed.raw):
        parsed_rows = list(group)
        implied = _implied_length(upload, raw, parsed_rows)
        _refuse_swapped(upload, parsed_rows)
        usual = _usual_kind(upload, raw, parsed_rows, implied)
        for parsed in parsed_rows:
            for row, bottles in _rows(upload, parsed, parsed.get("kind") or usual, implied):
                demand.append(upload.remember_origin(row, parsed))
                if bottles:
                    waiting.append(replace(row, demand_t=bottles))
                if (row.demand_t or bottles) and _is_repeated(upload, parsed, row, first_rows):
                    break
    kept, kept_waiting = _stored_rows_kept(upload, demand)
    return (*kept, *demand), (*kept_waiting, *waiting)


def _rows(upload: ParsedUpload, parsed: ParsedRow, kind: DemandKind, implied: str) -> Iterator[tuple[Demand, float]]:
    """Yield the demand of one row of a file, each part with its bottles that still wait for a weight."""
    article, until = upload.spelling.article(parsed.get("article")), parsed.get("until")
    tonnes, bottles = upload.to_tonnes(parsed.get("demand_t"), article, parsed, "demand_t")
    order, customer = (text if isinstance(text := parsed.get(name), str) else "" for name in ("order", "customer"))
    kind, period = kind if isinstance(kind, str) else "order", parsed.get("date")
    if isinstance(period, Period) and isinstance(until, date) and until != period.first:
        if until < period.first:
            details = {"first": period.first, "last": until}
            upload.report.error(parsed.locate(Problem("ends_before_start", details), "until"))
        else:
            period = Period(period.first, until, "range")
    noted = kind != "forecast" or not isinstance(until, date)
    days, share = _days_covered(upload, parsed, period, "" if order else implied, noted=noted)
    if kind == "forecast":
        share, last = share * len(days), days[-1] if days[1:] else None
        yield Demand(days[0], article, tonnes * share, kind, order, customer, last), bottles * share
    else:
        yield from ((Demand(day, article, tonnes * share, kind, order, customer), bottles * share) for day in days)


def _is_repeated(
    upload: ParsedUpload, parsed: ParsedRow, row: Demand, first_rows: dict[tuple[object, ...], ParsedRow]
) -> bool:
    """Report a row that another sheet has too, as one of them is probably an older copy.

    Within a sheet such rows add up. That is usual for orders, and gets a note for forecasts.
    """
    key = row.date, row.last, row.article.casefold(), row.kind, row.order, row.customer
    first = first_rows.setdefault(key, parsed)
    if first is parsed or row.date == date.max:
        return False
    details = {"article": row.article, "day": row.date, "other_file": first.sheet.place}
    if first.sheet is not parsed.sheet:
        upload.report.error(parsed.locate(Problem("demand_overlaps", details), "demand_t"))
    elif row.kind == "forecast":
        upload.report.note(Problem("forecasts_added", {}, parsed.sheet.place))
    return first.sheet is not parsed.sheet


def _usual_kind(upload: ParsedUpload, raw: RawTable, parsed_rows: Sequence[ParsedRow], implied: str) -> DemandKind:
    """Return the kind of a table's rows that state none. They are forecasts if the table is called one.

    A plant that has only ever had a plain table of demand may well call it a forecast. Such a table by days stays plain
    demand, and for one by weeks or months the planner is asked.
    """
    if not _is_called_forecast(raw) or any(parsed.get("kind") or parsed.get("order") for parsed in parsed_rows):
        return "order"
    stored = upload.base.demand or ()
    periods = (parsed.get("date") for parsed in parsed_rows)
    by_period = implied or any(isinstance(each, Period) and each.length != "day" for each in periods)
    beside_orders = not all(map(_is_called_forecast, upload.raw_tables_of("demand")))
    if beside_orders or any(row.order or row.kind == "forecast" for row in stored) or (by_period and not stored):
        upload.report.note(Problem("forecast_by_name", {}, raw.region.sheet.place))
        return "forecast"
    if not by_period:
        return "order"
    problem = Problem("forecast_or_demand", {}, raw.region.sheet.place)
    options = Option("beside", "forecast_beside"), Option("instead", "forecast_instead")
    answer = upload.report.ask(Question(question_key(raw.region, "forecast"), problem, options, sample(raw.region)))
    return "forecast" if answer == "beside" else "order"


def _is_called_forecast(raw: RawTable) -> bool:
    headers = [row.columns["demand_t"].label for row in raw.rows[:1]]
    return any(word in fold(label) for label in (*headers, *raw.region.labels) for word in _FORECAST_WORDS)


def _stored_rows_kept(upload: ParsedUpload, new: Sequence[Demand]) -> tuple[list[Demand], list[Demand]]:
    """Return the stored forecasts if only orders came, or the reverse, in tonnes and in bottles.

    A table with the columns of both, as `export` writes it, speaks for both.
    """
    has_forecasts = bool(forecasts_in(new))
    if (has_forecasts and orders_in(new)) or {"order", "until"} <= upload.fields_given("demand"):
        return [], []
    others = orders_in if has_forecasts else forecasts_in
    kept = [replace(row, article=upload.spelling.article(row.article)) for row in others(upload.base.demand or ())]
    if kept:
        upload.note("orders_kept" if has_forecasts else "forecasts_kept", "demand")
    return kept, others(upload.base.demand_in_bottles)


def _days_covered(
    upload: ParsedUpload, parsed: ParsedRow, period: object, implied: str, *, noted: bool
) -> tuple[list[date], float]:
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
    if noted:
        upload.report.note(Problem("demand_spread", {"unit": period.length, "daily": daily}, parsed.sheet.place))
    return [period.first + timedelta(days=day) for day in range(count)], 1.0 if daily else 1 / count


def _unit_period(parsed: ParsedRow) -> str:
    """Return the period in the unit of a row's figure, such as `week` for "t/week", or "" if there is none."""
    conversion = units.conversion("demand", parsed.raw_row.columns["demand_t"].unit)
    return conversion.period if conversion else ""


def _implied_length(upload: ParsedUpload, raw: RawTable, parsed_rows: Sequence[ParsedRow]) -> str:
    """Return `week` or `month` if the plain dates of a table stand for those, and otherwise "".

    The dates must be spaced that way, and usually a header or a title must say so too. Spacing alone proves nothing, as
    orders may well fall due every Friday. A numbered order, or a row with a last day, has the days that it states.
    """
    periods = (parsed.get("date") for parsed in parsed_rows if not (parsed.get("order") or parsed.get("until")))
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
