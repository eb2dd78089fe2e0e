"""Demand, from its records. Weekly and monthly figures are spread evenly over their calendar days."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise

from planning.files import units
from planning.files.assembly import Assembly
from planning.files.dates import Period, month_of, week_from
from planning.files.records import Record
from planning.files.shapes.block import Block
from planning.plant import Demand
from planning.problems import Problem


def demand_of(upload: Assembly) -> tuple[tuple[Demand, ...], tuple[Demand, ...]]:
    """In tonnes, and in bottles where those cannot be weighed yet."""
    demand, waiting = [], []
    sheets: dict[tuple[date, str], Record] = {}
    for block, group in groupby(upload.records["demand"], key=lambda record: record.block):
        records = list(group)
        stretch = _stretch(upload, block, records)
        _refuse_swapped(upload, records)
        for record in records:
            article, period = upload.spelling.article(record.get("article")), record.get("date")
            tonnes, bottles = upload.weighed(record.get("demand_t"), article, record, "demand_t")
            days, share = _days(upload, record, period, stretch)
            for day in days:
                demand.append(upload.made(Demand(day, article, tonnes * share), record))
                if bottles:
                    waiting.append(Demand(day, article, bottles * share))
                first = sheets.setdefault((day, article.casefold()), record) if tonnes or bottles else record
                if first.block.section.sheet is not block.section.sheet and day != date.max:
                    details = {"article": article, "day": day, "other_file": first.block.section.sheet.place}
                    upload.report.error(record.placed(Problem("demand_overlaps", details), "demand_t"))
                    break
    return tuple(demand), tuple(waiting)


def _days(upload: Assembly, record: Record, period: object, stretch: str) -> tuple[list[date], float]:
    """The days that a record covers, and the share of its figure that each gets."""
    if not isinstance(period, Period):
        return [date.max], 1.0  # already refused; the row goes on only so that its article is checked too
    if period.unit == "day" and stretch:
        period = week_from(period.first) if stretch == "week" else month_of(period.first)
    if period.unit == "day":
        return [period.first], 1.0
    count = (period.last - period.first).days + 1
    upload.budget.spend("rows", count - 1, record.block.section.sheet.file)
    daily = _per(record) == "day"
    details = {"unit": period.unit, "daily": daily}
    upload.report.note(Problem("demand_spread", details, record.block.section.sheet.place))
    return [period.first + timedelta(days=day) for day in range(count)], 1.0 if daily else 1 / count


def _per(record: Record) -> str:
    scale = units.scale("demand", record.entry.columns["demand_t"].unit)
    return scale.period if scale else ""


def _stretch(upload: Assembly, block: Block, records: Sequence[Record]) -> str:
    """Whether plain dates stand for weeks or months. They must be spaced so, and as a rule be said to be.

    Spacing alone is no proof, as orders may well fall due every Friday.
    """
    days = sorted(
        {each.first for record in records if isinstance(each := record.get("date"), Period) and each.unit == "day"}
    )
    if not days:
        return ""
    said = {_per(records[0])}
    for label in (records[0].entry.columns["demand_t"].label, *block.section.labels):
        said |= {"week"} if {"weekly", "semanal", "semanas", "weeks"} & set(units.words(label)) else set()
        said |= {"month"} if {"monthly", "mensal", "meses", "months"} & set(units.words(label)) else set()
    gaps = {(later - earlier).days for earlier, later in pairwise(days)}
    monthly = all(day.day == 1 for day in days) or all(day == month_of(day).last for day in days)
    spaced = {"month": monthly, "week": all(gap % 7 == 0 for gap in gaps)}
    is_matrix = block.section.shape != "list"
    if is_matrix and gaps and max(gaps) <= 31 and all(day.day == 1 for day in days) and _per(records[0]) != "day":
        said.add("month")  # how a spreadsheet stores "jan/27", and shows it again once its format is lost
    for unit, regular in spaced.items():
        if regular and unit in said and (gaps or unit == _per(records[0])):
            return unit
    if _per(records[0]) in spaced:
        upload.report.error(records[0].placed(Problem("demand_spacing", {"unit": _per(records[0])}), "date"))
    elif len(days) > (1 if is_matrix else 2) and (monthly or gaps == {7}):
        upload.report.note(Problem("demand_not_spread", {"monthly": monthly}, block.section.sheet.place))
    return ""


def _refuse_swapped(upload: Assembly, records: Sequence[Record]) -> None:
    """Excel set to the other date order turns days 1 to 12 into wrong dates, and leaves the later days as text."""
    converted: dict[date, Record] = {}
    typed: set[date] = set()
    for record in records:
        cell, period = record.entry.row.at(record.entry.columns["date"].at), record.get("date")
        if isinstance(cell, date):
            converted.setdefault(cell, record)
        elif isinstance(cell, str) and "/" in cell and isinstance(period, Period):
            typed.add(period.first)
    if not converted or not typed or any(day.day > 12 for day in converted) or any(day.day <= 12 for day in typed):
        return
    swapped = {day: date(day.year, day.day, day.month) for day in converted}
    as_stored, as_swapped = typed | converted.keys(), typed | set(swapped.values())
    if max(as_swapped) - min(as_swapped) < max(as_stored) - min(as_stored):
        day = next(day for day in converted if swapped[day] != day)
        upload.report.error(
            converted[day].placed(Problem("dates_swapped", {"stored": day, "meant": swapped[day]}), "date")
        )
