"""From an upload to a draft: files, sheets, tables, values, rows, checks."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from planning.files import masters, rows
from planning.files.assembly import Assembly
from planning.files.checks import faults
from planning.files.conventions import Conventions, settle
from planning.files.demand import demand_of
from planning.files.draft import Draft
from planning.files.formats import is_tabular, sheets_of
from planning.files.headers import hints
from planning.files.limits import Budget
from planning.files.plans import plan_of
from planning.files.records import Record, records_of
from planning.files.remarks import remarks, ties
from planning.files.report import Report
from planning.files.schema import REQUIRED_TABLES, TABLES
from planning.files.shapes import blocks_of
from planning.files.shapes.block import Block
from planning.files.source import Source, sources
from planning.files.spelling import Spelling
from planning.files.totals import wrong_totals
from planning.plan import Plan
from planning.plant import Plant
from planning.problems import InputError, Problem

_EMPTY, _UNANSWERED = Draft(), Conventions()
_MAY_BE_EMPTY = {"changeovers", "demand", "calendar"}


@dataclass(frozen=True)
class TableRead:
    """Which table came from which file, with how many rows (cells, for a matrix) and which of its columns."""

    table: str
    file: str
    rows: int
    columns: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    """The articles or the machines that an articles or a machines table listed."""


@dataclass(frozen=True)
class Reading:
    """`notes` are warnings, and the rules that were applied where the files left room."""

    draft: Draft
    tables: tuple[TableRead, ...] = ()
    plan: Plan | None = None
    notes: tuple[Problem, ...] = ()

    @property
    def plant(self) -> Plant:
        return self.draft.plant()


def read(sources: Iterable[Source], base: Draft = _EMPTY, conventions: Conventions = _UNANSWERED) -> Reading:
    """`base` with the tables of this upload. An upload of all six tables is a whole plant, and owes nothing to `base`.

    Raises `InputError` with every problem found, or its subclass `AmbiguityError` with the first question.
    """
    return _read(sources, base, conventions, TABLES.keys())


def read_plant(paths: Iterable[str | Path], conventions: Conventions = _UNANSWERED) -> Reading:
    """A whole plant from files and folders: missing tables are an `InputError`. A plan among them is passed over."""
    return _read(sources(paths), _EMPTY, conventions, TABLES.keys() - {"plan"}, REQUIRED_TABLES)


def read_plan(source: Source, plant: Plant, conventions: Conventions = _UNANSWERED) -> Plan:
    """The plan in a file, as a list or a grid. Any other table in it is passed over."""
    plan = _read([source], Draft.of(plant), conventions, ("plan",), ("plan",)).plan
    if plan is None:
        raise InputError(Problem("table_empty", {"table": "plan"}, source.name))
    return plan


def tables_in(sources: Iterable[Source]) -> tuple[str, ...]:
    """The tables that these files hold or plainly mean to, whatever their faults. Never raises."""
    budget, report = Budget(), Report()
    try:
        blocks, _ = blocks_of(sheets_of(sources, budget, report), _EMPTY, budget, report)
        problems = report.errors
    except InputError as error:
        blocks, problems = [], list(error.problems)
    found = {block.section.table.name for block in blocks}
    found |= {problem.details["table"] for problem in problems if problem.code == "column_missing"}
    unopened = (problem.file for problem in problems if problem.code.startswith(("file_", "over_limit")))
    found |= {table for name in unopened if is_tabular(name) for table in hints(name)}
    return tuple(name for name in TABLES if name in found)


def _read(
    sources: Iterable[Source], base: Draft, answers: Conventions, wanted: Collection[str], required: Sequence[str] = ()
) -> Reading:
    budget, report = Budget(), Report()
    blocks, broken = blocks_of(sheets_of(sources, budget, report), base, budget, report)
    if not blocks and not broken:
        raise InputError(report.errors or [*report.notes, Problem("no_tables")])
    blocks = [block for block in blocks if block.section.table.name in wanted]
    tables = {block.section.table.name for block in blocks} | broken
    if not report.errors:  # a table may be in the file that could not be opened
        report.extend(Problem("table_missing", {"table": table}) for table in required if table not in tables)
    if tables >= set(REQUIRED_TABLES):
        base = _started_afresh(base, tables, report)

    upload = Assembly(base, blocks, _records(blocks, base, answers, report), budget, report)
    empty = {
        table
        for table in tables - broken - _MAY_BE_EMPTY
        if not any(block.entries for block in upload.blocks_of(table))
    }
    report.extend(Problem("table_empty", {"table": table}, upload.file(table)) for table in sorted(empty))
    draft = _assembled(upload, broken | empty)
    report.extend(map(upload.placed, faults(draft)))
    plan = plan_of(upload, draft) if "plan" in upload.records else None
    report.refuse_if_faulty()

    if tables & {"changeovers", "articles"}:
        for tie in ties(draft):
            report.note(upload.placed(tie) if "changeovers" in tables else tie.problem)
    draft = draft.ordered() if tables - {"plan"} else base
    return Reading(draft, _summary(upload), plan, (*report.notes, *remarks(draft, tables)))


def _started_afresh(base: Draft, tables: set[str], report: Report) -> Draft:
    """The same six files then give the same plant, whatever was there before. A calendar sent ahead of them stays."""
    if base.missing:
        return Draft(calendar=base.calendar)
    if base.calendar and "calendar" not in tables:
        report.note(Problem("calendar_dropped", {"count": len(base.calendar)}))
    return _EMPTY


def _records(blocks: Sequence[Block], base: Draft, answers: Conventions, report: Report) -> dict[str, list[Record]]:
    """The settings come first, as the start date gives a year to dates that have none."""
    conventions = settle(blocks, answers, report)
    near = base.settings.start_date if base.settings else None
    records: dict[str, list[Record]] = {}
    for block in sorted(blocks, key=lambda block: block.section.table.name != "plant"):
        settled = conventions[block.section.sheet]
        found = records_of(block, settled, near, report)
        records.setdefault(block.section.table.name, []).extend(found)
        report.extend(wrong_totals(block, settled))
        near = next((day for record in found if isinstance(day := record.get("start_date"), date)), near)
    return records


def _assembled(upload: Assembly, broken: set[str]) -> Draft:
    """A table that could not be read counts as missing, so that nothing is checked against its stored version."""
    tables, draft = upload.records, upload.base
    if "plant" in tables:
        draft = replace(draft, settings=masters.settings_of(upload))
    if "articles" in tables:
        draft = replace(draft, articles=masters.articles_of(upload))
    if "machines" in tables:
        draft = replace(draft, machines=masters.machines_of(upload, Spelling.of(draft)))
    upload.spelling = Spelling.of(draft)
    upload.weights = None if draft.articles is None else {each.name: each.weight_g for each in draft.articles}
    if tables.keys() & {"articles", "machines"}:
        respelt = upload.spelling.applied(draft)
        draft = replace(respelt, machines=draft.machines) if "machines" in tables else respelt
    if "rates" in tables:
        rates, in_bottles = rows.rates_of(upload)
        draft = replace(draft, rates=rates, rates_in_bottles=in_bottles)
    if "changeovers" in tables:
        draft = replace(draft, changeovers=rows.changeovers_of(upload))
    if "demand" in tables:
        demand, orders_in_bottles = demand_of(upload)
        draft = replace(draft, demand=demand, demand_in_bottles=orders_in_bottles)
    if "calendar" in tables:
        draft = replace(draft, calendar=rows.calendar_of(upload))
    draft = rows.with_bottles_weighed(draft, upload)
    return draft.without(broken - {"plan"})


def _summary(upload: Assembly) -> tuple[TableRead, ...]:
    found = []
    for table, records in sorted(upload.records.items(), key=lambda item: list(TABLES).index(item[0])):
        blocks = upload.blocks_of(table)
        for place in dict.fromkeys(block.section.sheet.place for block in blocks):
            own = [record for record in records if record.block.section.sheet.place == place]
            fields = {name for block in blocks if block.section.sheet.place == place for name in block.fields}
            names = _names(upload, table, own) if table in ("articles", "machines") else ()
            count = len(fields) if table == "plant" else len(own)
            found.append(TableRead(table, place, count, tuple(sorted(fields)), names))
    return tuple(found)


def _names(upload: Assembly, table: str, records: Sequence[Record]) -> tuple[str, ...]:
    key, spelt = ("article", upload.spelling.article) if table == "articles" else ("machine", upload.spelling.machine)
    return tuple(dict.fromkeys(spelt(record.get(key)) for record in records))
