"""A planner's own plan, from its records."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, timedelta

from planning.files.assembly import Assembly
from planning.files.checks import Names
from planning.files.draft import Draft, natural
from planning.files.limits import LIMITS, LimitError
from planning.files.records import Record, merged
from planning.plan import Plan
from planning.problems import Problem


def plan_of(upload: Assembly, draft: Draft) -> Plan | None:
    """Names must be the plant's, and no day may be skipped. The plant's rules are for the evaluator to check."""
    names = Names(draft)
    cells: dict[tuple[str, date], str] = {}
    dated = [each for record in upload.records["plan"] for each in _by_day(upload, record)]
    for record in merged(dated, ("date", "machine"), upload.report):
        machine, article = (
            upload.spelling.machine(record.get("machine")),
            upload.spelling.article(record.get("article")),
        )
        for name, problem in (("machine", names.machine(machine)), ("article", names.article(article))):
            if problem:
                upload.report.error(record.placed(problem, name))
        cells[machine, record.get("date")] = article
    if not cells or upload.report.errors:
        return None
    start, last = min(day for _, day in cells), max(day for _, day in cells)
    if (last - start).days >= LIMITS["days"]:
        raise LimitError("days", upload.file("plan"))
    days = [start + timedelta(days=offset) for offset in range((last - start).days + 1)]
    planned = {machine for machine, _ in cells}
    machines = [machine.name for machine in draft.machines or ()] or sorted(planned, key=natural)
    for machine in machines:
        if gaps := [day for day in days if (machine, day) not in cells]:
            details = {"machine": machine, "day": gaps[0], "count": len(gaps)}
            upload.report.error(Problem("plan_gap", details, upload.file("plan")))
    rows = tuple(tuple(cells.get((machine, day), "") for day in days) for machine in machines)
    return Plan(start, tuple(machines), rows)


def _by_day(upload: Assembly, record: Record) -> list[Record]:
    """A row is one day, or a run from its first day to its last."""
    first, last = (record.values.get("date", record.get(end)) for end in ("first", "last"))
    if not (isinstance(first, date) and isinstance(last, date)):
        return []
    if last < first:
        upload.report.error(record.placed(Problem("ends_before_start", {"first": first, "last": last}), "last"))
    upload.budget.spend("rows", max((last - first).days, 0), upload.file("plan"))
    what = {name: record.get(name) for name in ("machine", "article")}
    return [replace(record, values=what | {"date": first + timedelta(day)}) for day in range((last - first).days + 1)]
