"""Step 2 of reading: from grids of cells to tables of values.

1. `regions` finds the header rows of a sheet, and decides which table each one heads and in what shape. Where the
   headers are not enough, `recognising` goes by the cells and asks.
2. `lists` and `matrices` bring every shape into one form, the `RawTable` of `raw_table`. On the way, `choosing` decides
   between columns, `blanks`, `statuses` and `other_goods` about rows, and `unit_doubts` about units. They judge by the
   `meanings` of headers and the `contents` of columns, and put their questions through `asking`.
3. `conventions` settles the decimal mark and the order of day and month.
4. `cells` reads each cell as a value in the stored unit. `totals` checks the file's own totals, and `multipliers` that
   no title's "thousands" was lost.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from planning.fields import REQUIRED_TABLES, TABLES
from planning.files.draft import Draft
from planning.files.grid import Sheet, cell_text
from planning.files.grid_to_table.asking import question_key
from planning.files.grid_to_table.cells import ParsedRow, parse_quietly, parse_rows
from planning.files.grid_to_table.conventions import Conventions, settle_conventions
from planning.files.grid_to_table.lists import read_list
from planning.files.grid_to_table.matrices import read_date_matrix, read_from_to_matrix
from planning.files.grid_to_table.meanings import BALANCE, OPEN, places_in
from planning.files.grid_to_table.multipliers import unused_multipliers
from planning.files.grid_to_table.other_goods import own_articles, screen_goods
from planning.files.grid_to_table.raw_table import AMOUNTS, LeftOut, PlantNames, RawRow, RawTable, TableRegion
from planning.files.grid_to_table.recognising import (
    OpenQuestionError,
    is_false_matrix,
    regions_by_asking,
    with_table_settled,
)
from planning.files.grid_to_table.regions import closest_header, find_regions, missing_columns, tables_named_by
from planning.files.grid_to_table.totals import wrong_totals
from planning.files.grid_to_table.unit_doubts import settle_units
from planning.files.headers import suggest_header, tables_named_in
from planning.files.upload import LIMITS, LimitError, UploadBudget, UploadReport
from planning.names import fold
from planning.problems import InputError, Problem
from planning.vocabulary.units import words

_DAY_NUMBER = re.compile(r"(?:d|day|dia)? ?\d\d?", re.IGNORECASE)
_NO_SUM = re.compile(r"(?:count of|contagem de) ", re.IGNORECASE)
_MATRIX_READERS = {"dates_across": read_date_matrix, "dates_down": read_date_matrix, "from_to": read_from_to_matrix}


def find_tables(
    sheets: Sequence[Sheet], base: Draft, budget: UploadBudget, report: UploadReport, wanted: Collection[str] = TABLES
) -> tuple[list[RawTable], set[str]]:
    """Return the tables in these sheets, and the names of the tables that are there but cannot be read.

    A hidden sheet is read only if it is named after a required table that is otherwise missing. Of the tables that are
    not `wanted`, none is returned or asked about.
    """
    found = {sheet: find_regions(sheet) for sheet in _without_copies(sheets, report)}
    known = _plant_names([region for sheet in found if not sheet.hidden for region in found[sheet]], base)
    found = {sheet: [each for each in own if not is_false_matrix(each, known)] for sheet, own in found.items()}
    visible = [region for sheet in found if not sheet.hidden for region in found[sheet]]
    lacking = set(base.missing) - {region.table.name for region in visible}
    recognised = [*visible]
    for sheet in found:
        if sheet.hidden:
            named = lacking & set(tables_named_in(sheet.tab))
            needed = bool(found[sheet]) and all(region.table.name in named for region in found[sheet])
            report.note(Problem("sheet_hidden", {"read": needed}, sheet.place))
            recognised += found[sheet] if needed else []
    known = replace(known, articles=known.articles | _listed_articles(recognised))
    chosen: list[TableRegion] = []
    broken: set[str] = set()
    for region in recognised:
        with suppress(OpenQuestionError):
            chosen += filter(None, [with_table_settled(region, known, wanted, report)])
    for sheet in (sheet for sheet in found if not found[sheet] and not sheet.hidden):
        meant = _meant_for(sheet, recognised)
        absent = set(wanted) - {region.table.name for region in recognised}
        try:
            regions = regions_by_asking(sheet, meant, absent | _more_of(sheet, recognised), known, report)
        except OpenQuestionError:
            regions = []
        if regions is None:
            _explain_no_table(sheet, meant, report)
        chosen += regions or []
        broken |= {meant} if meant and not regions else set()
    known, made = _plant_names(chosen, base), own_articles(chosen, base)
    return [_extract(region, known, made, budget, report) for region in chosen if region.table.name in wanted], broken


def parse_tables(
    raw_tables: Sequence[RawTable], base: Draft, answers: Conventions, report: UploadReport
) -> tuple[dict[str, list[ParsedRow]], list[ParsedRow]]:
    """Read the cells of every table. Return the rows by table name, and the lines of orders as `_lines` reads them.

    The settings are read first, because the start date gives the year to dates that have none.
    """
    near = base.settings.start_date if base.settings else None
    conventions = settle_conventions(raw_tables, answers, near, report)
    parsed_rows: dict[str, list[ParsedRow]] = {}
    lines: list[ParsedRow] = []
    for raw in sorted(raw_tables, key=lambda raw: raw.region.table.name != "plant"):
        settled = conventions[raw.region.sheet]
        found = parse_rows(raw, settled, near, report)
        parsed_rows.setdefault(raw.region.table.name, []).extend(found)
        for left_out in raw.left_out:
            left_out.amounts = _amounts(raw, left_out, settled)
        lines += _lines(raw, settled, near)
        report.extend(wrong_totals(raw, settled))
        report.extend(unused_multipliers(raw))
        near = next((day for parsed in found if isinstance(day := parsed.get("start_date"), date)), near)
    return parsed_rows, lines


def _lines(raw: RawTable, conventions: Conventions, near: date | None) -> list[ParsedRow]:
    """Read the numbered orders that have a status or `deliveries`, left out or not. `open` is the row's own amount."""
    rows = [*raw.rows, *(row for each in raw.left_out if each.column for row in each.rows)]
    if not rows or raw.region.shape != "list" or "order" not in raw.fields or not (raw.statuses or raw.deliveries):
        return []
    given, own = rows[0].columns, rows[0].columns["demand_t"]
    columns = {name: each for name, each in given.items() if name in ("order", "article", "date", "kind", "unit")}
    for name, column in raw.deliveries.items():
        columns |= {name: column if column.unit and not own.answer else own._replace(at=column.at), "open": own}
    if not (raw.deliveries or OPEN(own.label) or BALANCE(own.label)):
        columns["ordered"] = own
    return parse_quietly(raw, (RawRow(row, columns) for row, _ in rows), conventions, near)


def _amounts(raw: RawTable, left_out: LeftOut, conventions: Conventions) -> list[tuple[str, float]]:
    """Read the articles and amounts of rows that do not count. Their faults do not matter."""
    name = AMOUNTS.get(raw.region.table.name)
    if name not in raw.fields:
        return []
    rows = [
        RawRow(row, {key: each for key, each in columns.items() if each.field.name in (name, "article", "unit")})
        for row, columns in left_out.rows
    ]
    try:
        parsed_rows = parse_rows(replace(raw, rows=rows), conventions, None, UploadReport())
    except InputError:
        return []
    return [(parsed.get("article"), parsed.get(name) or 0.0) for parsed in parsed_rows]


def _extract(
    region: TableRegion, known: PlantNames, made: PlantNames, budget: UploadBudget, report: UploadReport
) -> RawTable:
    if len(region.body) * len(region.filled_columns) > LIMITS["cells"]:
        raise LimitError("cells", region.sheet.place)
    if region.table.name == "demand" and region.shape != "list":
        known = replace(known, other_total_word="All")  # That is what a pandas pivot table calls its totals.
    raw = _MATRIX_READERS.get(region.shape, read_list)(region, known, report)
    # The sheet's rows are already counted, but each cell of a matrix has become a row of its own.
    budget.spend("rows", max(len(raw.rows) - len(region.body), 0), region.sheet.file)
    screen_goods(raw, made, report)
    if hidden := [each for each in raw.rows if each.row.number in region.sheet.hidden_rows]:
        if report.answers.get(question_key(region, "hidden")) != "read":  # It is asked once the tonnes are known.
            raw.rows = [each for each in raw.rows if each.row.number not in region.sheet.hidden_rows]
        raw.left_out.append(LeftOut(hidden))
    settle_units(raw, report)
    if region.table.name == "demand" and (counted := next(filter(_NO_SUM.match, region.labels), None)):
        report.error(Problem("pivot_not_summed", file=region.sheet.place, value=counted[:80]))
    for title in region.unit_titles:
        report.note(Problem("unit_from_title", file=region.sheet.place, value=title))
    return raw


def _without_copies(sheets: Iterable[Sheet], report: UploadReport) -> list[Sheet]:
    """Drop a sheet that repeats another, so that a file attached twice does not double the demand.

    Changeover matrices are kept, as two machines may well have the same times. So is the stock of two places, and
    what may be that under unknown headers.
    """
    kept: list[Sheet] = []
    for sheet in sheets:
        content = sheet.rows, sheet.hidden, sheet.hidden_rows
        twin = next((each for each in kept if (each.rows, each.hidden, each.hidden_rows) == content), None)
        is_elsewhere = twin and places_in(twin.place) != places_in(sheet.place)
        may_repeat = ("changeovers", "articles") if is_elsewhere else ("changeovers",)
        tables = {region.table.name for region in find_regions(sheet)} if twin else set()
        if twin and (tables or {"articles"}).isdisjoint(may_repeat):
            report.note(Problem("file_repeated", {"first": twin.place}, sheet.place))
        else:
            kept.append(sheet)
    return kept


def _meant_for(sheet: Sheet, found: Sequence[TableRegion]) -> str:
    """Return the table that a sheet without one was clearly meant to hold, if the upload otherwise lacks it."""
    present = {region.table.name for region in found}
    beside_tables = any(region.sheet.file == sheet.file for region in found)
    names = [sheet.tab] if beside_tables else [sheet.tab, sheet.stem]
    miss = closest_header(sheet)
    if miss and miss.table.name not in present and _was_meant(miss, " ".join(names)):
        return miss.table.name
    named = tables_named_in(" ".join(word for name in names for word in words(name)[:1]))
    return next((each for each in named if each not in present and (each in REQUIRED_TABLES or not beside_tables)), "")


def _more_of(sheet: Sheet, found: Sequence[TableRegion]) -> set[str]:
    """Return the tables of which a sheet may hold more, by its name, or as their stock has yet to be found."""
    is_alone = not any(region.sheet.file == sheet.file for region in found)
    lacks_stock = not any("stock_t" in region.assigned for region in found if region.table.name == "articles")
    named = AMOUNTS.keys() & set(tables_named_by(sheet)) if is_alone else set()
    return named | ({"articles"} if lacks_stock else set())


def _explain_no_table(sheet: Sheet, meant: str, report: UploadReport) -> None:
    """Report why a sheet gave no table. That is an error if it was meant to hold one, and otherwise a note."""
    miss = closest_header(sheet)
    if miss and miss.table.name == meant:
        _report_missing_columns(miss, report)
    elif meant:
        needed = TABLES[meant].headers_by_language(TABLES[meant].sufficient[0])
        report.error(Problem("header_not_found", {"table": meant, "spellings": needed}, sheet.place))
    else:
        report.note(Problem("sheet_passed_over", file=sheet.place))


def _was_meant(miss: TableRegion, name: str) -> bool:
    """Say whether an incomplete header was meant for its table, going by the sheet's name or by its other columns."""
    known = [match for _, match in miss.assigned.values() if not (match.field.site or match.field.extra)]
    return miss.table.name in tables_named_in(name) or len(known) >= 3


def _report_missing_columns(miss: TableRegion, report: UploadReport) -> None:
    used = {at for at, _ in miss.assigned.values()}
    others = [cell_text(cell) for at, cell in enumerate(miss.header.cells) if at not in used and cell != ""]
    numbered = [header for header in others if _DAY_NUMBER.fullmatch(header)]
    if miss.table.name in ("demand", "plan") and len(numbered) > 1:
        report.error(Problem("days_numbered", {}, miss.sheet.place, miss.header.number, numbered[0], numbered[0]))
        return
    for name in missing_columns(miss.table, miss.header):
        field = miss.table.field(name)
        close = next((header for header in others if suggest_header(header, [field])), "")
        details = {"table": miss.table.name, "spellings": miss.table.headers_by_language([name])}
        hint = suggest_header(close, [field])
        report.error(Problem("column_missing", details, miss.sheet.place, miss.header.number, close, close, hint))


def _listed_articles(found: Iterable[TableRegion]) -> set[str]:
    columns = ((region, region.assigned["article"][0]) for region in found if region.table.name == "articles")
    return {fold(cell_text(row.at(at))) for region, at in columns for row in region.body} - {""}


def _plant_names(found: Iterable[TableRegion], base: Draft) -> PlantNames:
    """Collect the machines and articles that the stored tables name, or the rates and machines of this upload."""
    pairs = {(rate.machine, rate.article) for rate in base.rates or ()}
    pairs |= {(machine.name, machine.article) for machine in base.machines or ()}
    for region in found:
        if region.table.name in ("rates", "machines"):
            columns = region.assigned
            machine, article = columns["machine"][0], columns["article"][0]
            pairs |= {(cell_text(row.at(machine)), cell_text(row.at(article))) for row in region.body}
    named = sorted(pair for pair in pairs if all(pair))
    articles = {article for _, article in named} | {article.name for article in base.articles or ()}
    return PlantNames({fold(machine): machine for machine, _ in named}, frozenset(map(fold, articles)))
