"""Building a planner's own plan."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, timedelta
from itertools import accumulate

from planning.fields import PLAN
from planning.files.draft import Draft, natural_order
from planning.files.grid_to_table.cells import ParsedRow
from planning.files.table_to_plant.parsed_upload import ParsedUpload, merge_duplicates
from planning.files.upload import LIMITS, LimitError
from planning.plan import Plan
from planning.problems import Problem
from planning.validation.faults import KnownNames


def build_plan(upload: ParsedUpload, draft: Draft) -> Plan | None:
    """Return the plan, or `None` if the upload has errors.

    Its names must be the plant's, and no day may be skipped. Whether it keeps the rules is for the evaluator to say.
    The word "idle" in place of an article keeps the article that the machine has, and leaves it idle.
    """
    names = KnownNames(draft)
    cells: dict[tuple[str, date], str] = {}
    idle: set[tuple[str, date]] = set()
    dated = [each for parsed in upload.parsed_rows["plan"] for each in _by_day(upload, parsed)]
    for parsed in merge_duplicates(dated, ("date", "machine"), upload.report):
        machine, article = (
            upload.spelling.machine(parsed.get("machine")),
            upload.spelling.article(parsed.get("article")),
        )
        unknown = names.article(article)
        says_idle = unknown is not None and PLAN.field("state").choice_named(article) == "idle"
        for name, problem in (("machine", names.machine(machine)), ("article", None if says_idle else unknown)):
            if problem:
                upload.report.error(parsed.locate(problem, name))
        cells[machine, parsed.get("date")] = "" if says_idle else article
        if says_idle or parsed.get("state") == "idle":
            idle.add((machine, parsed.get("date")))
    if not cells or upload.report.errors:
        return None
    start, last = min(day for _, day in cells), max(day for _, day in cells)
    if (last - start).days >= LIMITS["days"]:
        raise LimitError("days", upload.file("plan"))
    days = [start + timedelta(days=offset) for offset in range((last - start).days + 1)]
    planned = {machine for machine, _ in cells}
    machines = [machine.name for machine in draft.machines or ()] or sorted(planned, key=natural_order)
    for machine in machines:
        if gaps := [day for day in days if (machine, day) not in cells]:
            details = {"machine": machine, "day": gaps[0], "count": len(gaps)}
            upload.report.error(Problem("plan_gap", details, upload.file("plan")))
    mounted = {machine.name: machine.article for machine in draft.machines or ()}
    rows = tuple(_kept_on([cells.get((name, day), "") for day in days], mounted.get(name, "")) for name in machines)
    return Plan(start, tuple(machines), rows, tuple(tuple((name, day) in idle for day in days) for name in machines))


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
