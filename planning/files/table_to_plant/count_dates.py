"""The column that dates a stock count: which of several days counts, and whether that day is recent."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

from planning.files.grid import cell_text
from planning.files.grid_to_table.asking import AS_IS, question_key, sample
from planning.files.grid_to_table.cells import ParsedRow
from planning.files.questions import Option, Question
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.files.table_to_plant.stock import grouped
from planning.problems import Problem
from planning.vocabulary.periods import period_readings

_ANY_DAY = date(2028, 1, 1)
"""Gives a year to dates without one, while the plant has no start date."""


def settle_count_dates(upload: ParsedUpload, today: date | None, order: str | None) -> None:
    """Drop the rows of earlier days, if that is agreed, and ask about a count that is not of `today`.

    Without `today`, the stock is that of the start date, and another date gets only a note. `order` is that of day and
    month, if it has been answered.
    """
    starts = [parsed.get("start_date") for parsed in upload.parsed_rows.get("plant", ())]
    starts += [upload.base.settings.start_date] if upload.base.settings else []
    holds_on = today or next((day for day in starts if isinstance(day, date)), None)
    dated = (parsed for parsed in upload.parsed_rows.get("articles", ()) if parsed.raw.date_column is not None)
    for rows in grouped(dated, lambda parsed: parsed.sheet):
        days = _days(rows, holds_on, order)
        if not days or not _keep_latest(upload, days):
            continue
        parsed, day = max(days.items(), key=lambda each: each[1])
        if holds_on and day != holds_on:
            region, details = parsed.raw.region, {"day": day, "holds_on": holds_on}
            if today and abs((day - today).days) > 1:
                options = Option("wrong", "option_count_old"), Option(AS_IS, "option_count_holds")
                key, problem = question_key(region, "old", day, today), _at_column(parsed, "count_old", details)
                if upload.report.ask(Question(key, problem, options, sample(region), remember=False)) == "wrong":
                    upload.report.error(_at_column(parsed, "count_outdated", details))
            upload.report.note(_at_column(parsed, "count_dated", details))


def _days(rows: Sequence[ParsedRow], near: date | None, order: str | None) -> dict[ParsedRow, date]:
    """Return the day of each row that has one. If nothing tells day from month, the reading nearer to `near` wins."""
    texts = {parsed: cell_text(parsed.raw_row.row.at(parsed.raw.date_column or 0)) for parsed in rows}
    read = {text: each for text in dict.fromkeys(texts.values()) if (each := period_readings(text, near or _ANY_DAY))}
    order = next((each.evidence for each in read.values() if each.evidence), order)
    ways = [
        {text: period.last for text, each in read.items() if (period := getattr(each, way))}
        for way in ([order] if order else ["dmy", "mdy"])
    ]
    days = min(ways, key=lambda way: sum(abs((day - near).days) for day in way.values()) if near else 0)
    return {parsed: days[text] for parsed, text in texts.items() if text in days}


def _keep_latest(upload: ParsedUpload, days: dict[ParsedRow, date]) -> bool:
    """Ask whether several dates are several counts, and then keep only the last. Say whether they date a count."""
    first, last, parsed = min(days.values()), max(days.values()), next(iter(days))
    key = question_key(parsed.raw.region, "dates")
    if first == last:
        return upload.report.answers.get(key) != "all"
    options = Option("latest", "option_latest_date"), Option("all", "option_every_date")
    problem = _at_column(parsed, "count_dates", {"first": first, "last": last})
    if upload.report.ask(Question(key, problem, options, sample(parsed.raw.region))) == "all":
        return False
    upload.parsed_rows["articles"] = [each for each in upload.parsed_rows["articles"] if days.get(each, last) == last]
    return upload.report.answers.get(key) == "latest"


def _at_column(parsed: ParsedRow, code: str, details: dict[str, date]) -> Problem:
    return Problem(code, details, parsed.sheet.place, column=parsed.raw.region.label(parsed.raw.date_column or 0))
