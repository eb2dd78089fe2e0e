"""Reading an upload: the entry points, which run the three steps in turn and then check the result."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from planning.demand import LineStatus, with_overdue
from planning.fields import OPTIONAL_TABLES, REQUIRED_TABLES, TABLES
from planning.files.bytes_to_grid import is_tabular, read_sheets
from planning.files.draft import Draft
from planning.files.grid_to_table import find_tables, parse_tables
from planning.files.grid_to_table.cells import ParsedRow
from planning.files.grid_to_table.conventions import Conventions
from planning.files.headers import tables_named_in
from planning.files.sense import check_sense, settle_scaled
from planning.files.table_to_plant import build_draft
from planning.files.table_to_plant.changeovers import changeover_ties
from planning.files.table_to_plant.count_dates import settle_count_dates
from planning.files.table_to_plant.line_statuses import line_statuses
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.files.table_to_plant.plan import build_plan, plan_origin
from planning.files.table_to_plant.produced import build_produced
from planning.files.table_to_plant.warnings import plant_warnings
from planning.files.upload import Source, UploadBudget, UploadReport, sources
from planning.plan import Plan
from planning.plant import Plant, Produced
from planning.problems import InputError, Problem
from planning.validation import find_faults
from planning.validation.site import opening_faults

_EMPTY, _NO_ANSWERS = Draft(), Conventions()
_MAY_BE_EMPTY = {"changeovers", "demand", "produced", *OPTIONAL_TABLES}


@dataclass(frozen=True)
class TableRead:
    """What was read for one table from one file, for the reply to list.

    Attributes:
        table: The table's name.
        file: The file, and the sheet if it is a workbook.
        rows: How many rows it gave. Each cell of a matrix counts as a row.
        columns: The fields that it gave.
        names: For the articles, machines and furnaces tables, the names that it listed.
    """

    table: str
    file: str
    rows: int
    columns: tuple[str, ...] = ()
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reading:
    """The result of an upload that was accepted.

    Attributes:
        draft: The stored tables with the upload's tables put in.
        tables: What was read from which file.
        plan: The planner's own plan, if the upload held one.
        notes: Warnings, and the assumptions that were made where the files left something open.
        plan_origin: The plan that its workbook held before it was edited, if the workbook tells.
        statuses: What an export of orders says of each numbered line, including those that it leaves out.
    """

    draft: Draft
    tables: tuple[TableRead, ...] = ()
    plan: Plan | None = None
    notes: tuple[Problem, ...] = ()
    plan_origin: Plan | None = None
    statuses: tuple[LineStatus, ...] = ()

    @property
    def plant(self) -> Plant:
        """The plant. Raises `ValueError` if the draft still lacks a table, which it never does after `read_plant`."""
        return with_overdue(self.draft.plant())


def read(
    sources: Iterable[Source],
    base: Draft = _EMPTY,
    conventions: Conventions = _NO_ANSWERS,
    adding: Collection[str] = (),
    today: date | None = None,
    projected: Callable[[], Mapping[str, float]] = dict,
) -> Reading:
    """Read an upload on top of the tables that are already stored.

    Args:
        sources: The uploaded files.
        base: The stored tables. An upload of all six required tables is a whole plant, and replaces them all.
        conventions: How to read numbers and dates where the files do not settle it, and the answers to questions.
        adding: The tables whose rows go on top of the stored ones, and do not replace them all.
        today: On a running plant, the day on which a stock count will hold. One of another date gets a question.
        projected: Returns the stock that each article should have by now. A count near it may be far from the last.

    Raises:
        InputError: With every problem that was found.
        AmbiguityError: A kind of `InputError`, for the first number or date that can be read two ways.
        QuestionError: Another kind, for whatever else has to be asked.
    """
    return _read(sources, base, conventions, TABLES.keys(), adding=adding, today=today, projected=projected)


def read_plant(paths: Iterable[str | Path], conventions: Conventions = _NO_ANSWERS) -> Reading:
    """Read a whole plant from files and folders. docs/files.md describes the tables and the forms that are read.

    Args:
        paths: Any mix of CSV, xlsx, xls, ods and ZIP files, and folders of them. A plan among them is ignored.
        conventions: How to read `1.250` and `03/04/2027` where the files do not settle it.

    Returns:
        A reading whose `plant` is valid and in tonnes, hours and days, whatever units the files used. Its `notes` hold
        the warnings.

    Raises:
        InputError: A file cannot be opened or is over a limit, a required table is missing, or the data are invalid.
            Its `problems` give the file, row and column of each fault. If a number or a date can be read two ways, the
            one problem is `decimal_ambiguous` or `dates_ambiguous`: call again with `conventions`.
        QuestionError: A kind of `InputError`. The files leave something open, such as which column is the due date, or
            a figure makes no sense. Call again with answers to its `questions` in `conventions`.
    """
    return _read(sources(paths), _EMPTY, conventions, TABLES.keys() - {"plan"}, REQUIRED_TABLES)


def read_plan(source: Source, plant: Plant, conventions: Conventions = _NO_ANSWERS) -> Plan:
    """Read a plan that is written as a list of days, a list of runs, or a grid of machines by dates.

    Args:
        source: The file. Any other table in it is ignored.
        plant: The plant whose machines and articles the plan names. Its start date gives the year to dates without one.
        conventions: How to read `03/04/2027` where the file does not settle it.

    Returns:
        The plan for the days that the file covers. It may break the plant's rules, which `evaluate` checks.

    Raises:
        InputError: The file holds no plan, names an unknown machine or article, leaves out a machine or a day, gives a
            day two articles, or has a date that can be read two ways.
    """
    plan = _read([source], Draft.of(plant), conventions, ("plan",), ("plan",)).plan
    if plan is None:
        raise InputError(Problem("table_empty", {"table": "plan"}, source.name))
    return plan


def tables_in(sources: Iterable[Source]) -> tuple[str, ...]:
    """Return the tables that these files hold or were clearly meant to hold. Faults in the files raise no error."""
    budget, report = UploadBudget(), UploadReport()
    try:
        raw_tables, _ = find_tables(read_sheets(sources, budget, report), _EMPTY, budget, report)
        problems = [*report.errors, *(question.problem for question in report.questions)]
    except InputError as error:
        raw_tables, problems = [], list(error.problems)
    found = {raw.region.table.name for raw in raw_tables}
    lacking = (problem for problem in problems if problem.code in ("column_missing", "column_which", "table_which"))
    found |= {problem.details.get("table", "") for problem in lacking}
    unopened = (problem.file for problem in problems if problem.code.startswith(("file_", "over_limit")))
    found |= {table for name in unopened if is_tabular(name) for table in tables_named_in(name)}
    return tuple(name for name in TABLES if name in found)


def _read(
    sources: Iterable[Source],
    stored: Draft,
    answers: Conventions,
    wanted: Collection[str],
    required: Sequence[str] = (),
    adding: Collection[str] = (),
    today: date | None = None,
    projected: Callable[[], Mapping[str, float]] = dict,
) -> Reading:
    """Run the three steps. Only the `wanted` tables are read, and the lack of a `required` one is an error."""
    budget, report = UploadBudget(), UploadReport(answers.answers)
    raw_tables, broken = find_tables(read_sheets(sources, budget, report), stored, budget, report, wanted)
    settle_scaled(raw_tables, report)
    report.stop_to_ask()
    if not raw_tables and not broken and (report.errors or report.passed_over or not required):
        report.refuse_if_faulty()
        raise InputError([*report.notes, Problem("no_tables")])
    tables = {raw.region.table.name for raw in raw_tables} | broken
    if not report.errors:  # Otherwise the missing table may be in a file that could not be opened.
        report.extend(Problem("table_missing", {"table": table}) for table in required if table not in tables)
    is_whole = tables >= set(REQUIRED_TABLES) and not adding
    base = _base_for_whole_plant(stored, tables, report) if is_whole else stored

    parsed_rows, lines = parse_tables(raw_tables, base, answers, report)
    upload = ParsedUpload(base, raw_tables, parsed_rows, budget, report, projected=projected)
    settle_count_dates(upload, None if base.missing else today, answers.dates)
    empty = {
        table for table in tables - broken - _MAY_BE_EMPTY if not any(raw.rows for raw in upload.raw_tables_of(table))
    }
    report.extend(Problem("table_empty", {"table": table}, upload.file(table)) for table in sorted(empty))
    draft = build_draft(upload, broken | empty)
    if not report.errors:
        report.stop_to_ask()
        draft = check_sense(upload, draft)
    draft = draft.merged(base, (tables - broken - {"produced"}) & set(adding))
    if "produced" in upload.parsed_rows:
        draft = replace(draft, produced=build_produced(upload, draft))
    if is_whole:
        draft = replace(draft, produced=_still_known(draft))
    report.extend(map(upload.locate, find_faults(draft, draft.rates_in_bottles)))
    if tables - {"plan"}:
        report.extend(map(upload.locate, opening_faults(draft, _with_new_colours(upload, draft))))
    if "plant" in required and "furnaces" in draft.missing and not report.errors:
        report.error(Problem("table_missing", {"table": "furnaces"}))
    plan = build_plan(upload, draft) if "plan" in upload.parsed_rows else None
    report.refuse_if_faulty()

    if tables & {"changeovers", "articles"}:
        for tie in changeover_ties(draft):
            report.note(upload.locate(tie) if "changeovers" in tables else tie.problem)
    draft = draft.ordered() if tables - {"plan"} else base
    notes = (*report.notes, *plant_warnings(draft, tables))
    statuses = tuple(line_statuses(upload, lines))
    return Reading(draft, _summary(upload), plan, notes, plan and plan_origin(upload), statuses)


def _base_for_whole_plant(base: Draft, tables: set[str], report: UploadReport) -> Draft:
    """Drop the stored tables, so that the same six files always give the same plant.

    An optional table is kept only if it was sent ahead of them, while the plant was still incomplete. What was
    produced is kept too, as it is the plant's past and no export of its tables need repeat it.
    """
    if base.missing:
        return base.without(REQUIRED_TABLES)
    if base.calendar and "calendar" not in tables:
        report.note(Problem("calendar_dropped", {"count": len(base.calendar)}))
    if dropped := tuple(name for name in ("furnaces", "colour_changes") if base.table(name) and name not in tables):
        report.note(Problem("tables_dropped", {"tables": dropped}))
    return Draft(produced=base.produced)


def _still_known(draft: Draft) -> tuple[Produced, ...]:
    """Return what was produced by the machines, and of the articles, that the draft has."""
    machines, articles = ({row.name for row in rows or ()} for rows in (draft.machines, draft.articles))
    return tuple(row for row in draft.produced if row.machine in machines and row.article in articles)


def _with_new_colours(upload: ParsedUpload, draft: Draft) -> set[str]:
    """Return the machines that the upload lists, or whose colour or furnace it makes known."""
    listed = {upload.spelling.machine(parsed.get("machine")) for parsed in upload.parsed_rows.get("machines", ())}
    old, new = ({article.name: article.colour for article in each.articles or ()} for each in (upload.base, draft))
    return listed | {
        machine.name
        for machine in draft.machines or ()
        if upload.base.missing or old.get(machine.article) != new.get(machine.article)
    }


def _summary(upload: ParsedUpload) -> tuple[TableRead, ...]:
    found = []
    for table, parsed_rows in sorted(upload.parsed_rows.items(), key=lambda item: list(TABLES).index(item[0])):
        raw_tables = upload.raw_tables_of(table)
        for place in dict.fromkeys(raw.region.sheet.place for raw in raw_tables):
            own = [parsed for parsed in parsed_rows if parsed.sheet.place == place]
            fields = {name for raw in raw_tables if raw.region.sheet.place == place for name in raw.fields}
            names = _names(upload, table, own) if table in ("articles", "machines", "furnaces") else ()
            count = len(fields) if table == "plant" else len(own)
            found.append(TableRead(table, place, count, tuple(sorted(fields)), names))
    return tuple(found)


def _names(upload: ParsedUpload, table: str, parsed_rows: Sequence[ParsedRow]) -> tuple[str, ...]:
    (key,) = TABLES[table].keys
    return tuple(dict.fromkeys(getattr(upload.spelling, key)(parsed.get(key)) for parsed in parsed_rows))
