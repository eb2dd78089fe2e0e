"""Building a planner's own plan."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, timedelta
from itertools import accumulate

from planning.fields import calendar_rule_named
from planning.files.bytes_to_grid.plan_sheets import EMPTY_CELL, PlanSheet, split_idle
from planning.files.draft import Draft, natural_order
from planning.files.grid_to_table.cells import ParsedRow
from planning.files.table_to_plant.parsed_upload import ParsedUpload, merge_duplicates
from planning.files.upload import LIMITS, LimitError
from planning.names import suggest
from planning.plan import Plan
from planning.plant import ANY
from planning.problems import Problem
from planning.validation.faults import KnownNames

_Days = dict[tuple[str, date], tuple[str, bool]]
"""By machine and day, the article and whether the machine is idle. An empty article is that of the day before."""


def build_plan(upload: ParsedUpload, draft: Draft) -> Plan | None:
    """Return the plan, or `None` if the upload has errors.

    Its names must be the plant's, and no day may be skipped. Whether it keeps the rules is for the evaluator to say.
    The word "idle" in place of an article keeps the article that the machine has, and leaves it idle.
    """
    names = KnownNames(draft)
    cells: _Days = {}
    dated = [each for parsed in upload.parsed_rows["plan"] for each in _by_day(upload, parsed)]
    for parsed in merge_duplicates(dated, ("date", "machine"), upload.report):
        machine = upload.spelling.machine(parsed.get("machine"))
        if problem := names.machine(machine):
            upload.report.error(parsed.locate(problem, "machine"))
        else:
            cells[machine, parsed.get("date")] = _read_day(upload, draft, names, machine, parsed)
    if not cells or upload.report.errors:
        return None
    days = _days(cells)
    if len(days) > LIMITS["days"]:
        raise LimitError("days", upload.file("plan"))
    planned = {machine for machine, _ in cells}
    machines = [machine.name for machine in draft.machines or ()] or sorted(planned, key=natural_order)
    for machine in machines:
        if gaps := [day for day in days if (machine, day) not in cells]:
            details = {"machine": machine, "day": gaps[0], "count": len(gaps)}
            upload.report.error(Problem("plan_gap", details, upload.file("plan")))
    mounted = {machine.name: machine.article for machine in draft.machines or ()}
    return _assembled(cells, machines, mounted | _opening_articles(plan_origin(upload), days[0]))


def plan_origin(upload: ParsedUpload) -> Plan | None:
    """Return the plan that an uploaded plan's workbook was written with, if the workbook tells."""
    sheets = [raw.region.sheet for raw in upload.raw_tables_of("plan")]
    spelling = upload.spelling
    cells: _Days = {
        (spelling.machine(each.machine), each.day): (spelling.article(each.article), each.idle)
        for sheet in sheets[:1]
        for each in (sheet.original if isinstance(sheet, PlanSheet) else ())
        if isinstance(each.day, date)
    }
    machines = sorted({machine for machine, _ in cells}, key=natural_order)
    return _assembled(cells, machines, {}) if cells and len(cells) == len(machines) * len(_days(cells)) else None


def _read_day(
    upload: ParsedUpload, draft: Draft, names: KnownNames, machine: str, parsed: ParsedRow
) -> tuple[str, bool]:
    """Return the article in a cell, and whether it is idle. A day on which the machine is down needs no article."""
    text, day, idle = parsed.get("article"), parsed.get("date"), parsed.get("state") == "idle"
    if text != EMPTY_CELL and names.article(article := upload.spelling.article(text)) is None:
        return article, idle
    name, says_idle = split_idle(text)
    article = name and upload.spelling.article(name)
    problem = names.article(article) if article else None
    if text == EMPTY_CELL or calendar_rule_named(text) == "down":
        code = "plan_cell_empty" if text == EMPTY_CELL else "plan_cell_down"
        article, problem = (
            "",
            None if _is_down(draft, machine, day) else Problem(code, {"machine": machine, "day": day}),
        )
    elif problem:
        can_make = [rate.article for rate in draft.rates or () if rate.machine == machine]
        problem = replace(problem, suggestions=suggest(name, can_make) or problem.suggestions)
    if problem:
        upload.report.error(parsed.locate(problem, "article"))
    return article, idle or says_idle


def _is_down(draft: Draft, machine: str, day: date) -> bool:
    named = {ANY, machine, *(each.furnace for each in draft.machines or () if each.name == machine)}
    return any(row.rule == "down" and row.machine in named and row.first <= day <= row.last for row in draft.calendar)


def _opening_articles(origin: Plan | None, start: date) -> dict[str, str]:
    """Return what the workbook had on each machine as `start` began. The stored machines may be weeks older."""
    if origin is None:
        return {}
    eve = max(start - timedelta(days=1), origin.start)
    return {machine: article for machine in origin.machines if (article := origin.article_on(machine, eve))}


def _days(cells: _Days) -> list[date]:
    start, last = min(day for _, day in cells), max(day for _, day in cells)
    return [start + timedelta(days=offset) for offset in range(min((last - start).days, LIMITS["days"]) + 1)]


def _assembled(cells: _Days, machines: list[str], mounted: dict[str, str]) -> Plan:
    days = _days(cells)
    rows = {name: [cells.get((name, day), ("", False)) for day in days] for name in machines}
    articles = tuple(_kept_on([article for article, _ in row], mounted.get(name, "")) for name, row in rows.items())
    return Plan(days[0], tuple(machines), articles, tuple(tuple(idle for _, idle in row) for row in rows.values()))


def _kept_on(articles: list[str], mounted: str) -> tuple[str, ...]:
    """Give each day without an article that of the day before."""
    return tuple(accumulate(articles, lambda before, article: article or before, initial=mounted))[1:]


def _by_day(upload: ParsedUpload, parsed: ParsedRow) -> list[ParsedRow]:
    """Return one row for each day that a row covers, since it may be a single day or a whole run."""
    first, last = (parsed.values.get("date", parsed.get(end)) for end in ("first", "last"))
    if not (isinstance(first, date) and isinstance(last, date)):
        return []
    if last < first:
        upload.report.error(parsed.locate(Problem("ends_before_start", {"first": first, "last": last}), "last"))
    upload.budget.spend("rows", max((last - first).days, 0), upload.file("plan"))
    what = {name: parsed.get(name) for name in ("machine", "article", "state")}
    return [replace(parsed, values=what | {"date": first + timedelta(day)}) for day in range((last - first).days + 1)]
