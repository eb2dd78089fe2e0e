"""Building the calendar."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from planning.files.grid_to_table.cells import UNREADABLE
from planning.files.table_to_plant.parsed_upload import ParsedUpload, required_value
from planning.plant import ANY, CalendarRule
from planning.problems import Problem


def build_calendar(upload: ParsedUpload) -> tuple[CalendarRule, ...]:
    """Return the calendar's rules. A row without a last day covers one day."""
    rules = []
    for parsed in upload.parsed_rows["calendar"]:
        first, last, kind = parsed.get("from"), parsed.get("to"), parsed.get("rule")
        if last is None and "to" in parsed.values:
            upload.report.note(parsed.locate(Problem("one_day_assumed"), "to"))
        last = last or first
        if not (isinstance(first, date) and isinstance(last, date) and isinstance(kind, str)):
            continue
        machine = parsed.get("machine") or (ANY if kind in ("furnace", "no_changeover") else None)
        machine = machine or required_value(upload, parsed, "machine")
        value = required_value(upload, parsed, "value") if kind in ("pin", "furnace") else None
        if machine is UNREADABLE or value is UNREADABLE:
            continue
        rule = CalendarRule(first, last, upload.spelling.machine_or_all(str(machine)), parsed.get("rule"))
        if kind == "pin":
            rule = replace(rule, article=upload.spelling.article(str(value)))
        elif kind == "furnace":
            rule = replace(rule, tonnes=value)
        elif parsed.get("value") is not None:
            upload.report.note(parsed.locate(Problem("value_not_used"), "value"))
        rules.append(upload.remember_origin(rule, parsed))
    return tuple(rules)
