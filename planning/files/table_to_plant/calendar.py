"""Building the calendar."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from planning.fields import CALENDAR_RULES
from planning.files.draft import Draft
from planning.files.grid_to_table.cells import UNREADABLE, ParsedRow
from planning.files.table_to_plant.parsed_upload import ParsedUpload, required_value
from planning.plant import ANY, CalendarRule
from planning.problems import Problem
from planning.validation.output import above_usual_efficiency
from planning.validation.site import machines_named


def build_calendar(upload: ParsedUpload, draft: Draft) -> tuple[CalendarRule, ...]:
    """Return the calendar's rules. A row without a last day covers one day."""
    rules = []
    for parsed in upload.parsed_rows["calendar"]:
        first, last, kind = parsed.get("from"), parsed.get("to"), parsed.get("rule")
        if last is None and "to" in parsed.values:
            upload.report.note(parsed.locate(Problem("one_day_assumed"), "to"))
        last = last or first
        if not (isinstance(first, date) and isinstance(last, date) and isinstance(kind, str)):
            continue
        machine = _machine(upload, parsed, draft)
        value = required_value(upload, parsed, "value") if CALENDAR_RULES[kind].value else None
        if machine is UNREADABLE or value is UNREADABLE:
            continue
        rule = CalendarRule(first, last, upload.spelling.machine_or_furnace(str(machine)), parsed.get("rule"))
        if kind in ("pin", "bar", "mould_away"):
            rule = replace(rule, article=upload.spelling.article(str(value)))
        elif kind == "colour":
            rule = replace(rule, colour=upload.spelling.colour(str(value)))
        elif kind == "furnace":
            rule = replace(rule, tonnes=value)
        elif kind == "hours_down":
            rule = replace(rule, hours=value)
        elif kind == "efficiency":
            rule = replace(rule, share=value)
            _note_if_above_usual(upload, parsed, draft, rule)
        elif parsed.get("value") is not None:
            upload.report.note(parsed.locate(Problem("value_not_used"), "value"))
        rules.append(upload.remember_origin(rule, parsed))
    return tuple(rules)


def _note_if_above_usual(upload: ParsedUpload, parsed: ParsedRow, draft: Draft, rule: CalendarRule) -> None:
    if problem := above_usual_efficiency(rule, machines_named(draft, rule.machine), draft.rates or ()):
        upload.report.note(parsed.locate(problem, "value"))


def _machine(upload: ParsedUpload, parsed: ParsedRow, draft: Draft) -> object:
    """Return the machine or furnace that a row is about. It may be left out only where there is no doubt."""
    kind, has_one_furnace = parsed.get("rule"), not draft.furnaces and not draft.missing
    if kind == "mould_away":
        return ANY  # Moulds belong to the site.
    if named := parsed.get("machine") or (None if has_one_furnace else parsed.get("furnace")):
        return named
    if kind in ("no_changeover", "bar") or (kind in ("furnace", "colour") and len(draft.furnaces) < 2):
        return ANY
    return required_value(upload, parsed, "machine", "furnace")
