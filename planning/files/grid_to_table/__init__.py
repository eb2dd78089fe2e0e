"""Step 2 of reading: from grids of cells to tables of values.

1. `regions` finds the header rows of a sheet, and decides which table each one heads and in what shape.
2. `lists` and `matrices` bring every shape into one form, the `RawTable` of `raw_table`.
3. `conventions` settles the decimal mark and the order of day and month.
4. `cells` reads each cell as a value in the stored unit. `totals` checks the file's own totals, and `multipliers` that
   no title's "thousands" was lost.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from planning.fields import REQUIRED_TABLES, TABLES
from planning.files.draft import Draft
from planning.files.grid import Sheet, cell_text
from planning.files.grid_to_table.cells import ParsedRow, parse_rows
from planning.files.grid_to_table.conventions import Conventions, settle_conventions
from planning.files.grid_to_table.lists import read_list
from planning.files.grid_to_table.matrices import read_date_matrix, read_from_to_matrix
from planning.files.grid_to_table.multipliers import unused_multipliers
from planning.files.grid_to_table.raw_table import PlantNames, RawTable, TableRegion
from planning.files.grid_to_table.regions import closest_header, find_regions, missing_columns
from planning.files.grid_to_table.totals import wrong_totals
from planning.files.headers import assign_columns, suggest_header, tables_named_in
from planning.files.upload import LIMITS, LimitError, UploadBudget, UploadReport
from planning.names import fold
from planning.problems import Problem
from planning.vocabulary.units import words

_DAY_NUMBER = re.compile(r"(?:d|day|dia)? ?\d\d?", re.IGNORECASE)
_MATRIX_READERS = {"dates_across": read_date_matrix, "dates_down": read_date_matrix, "from_to": read_from_to_matrix}


def find_tables(
    sheets: Sequence[Sheet], base: Draft, budget: UploadBudget, report: UploadReport
) -> tuple[list[RawTable], set[str]]:
    """Return the tables in these sheets, and the names of the tables that are there but cannot be read.

    A hidden sheet is read only if it is named after a required table that is otherwise missing.
    """
    found = {sheet: find_regions(sheet) for sheet in _without_copies(sheets, report)}
    visible = [region for sheet in found if not sheet.hidden for region in found[sheet]]
    wanted = set(base.missing) - {region.table.name for region in visible}
    chosen = [*visible]
    for sheet in found:
        if sheet.hidden and found[sheet]:
            needed = all(region.table.name in wanted & set(tables_named_in(sheet.tab)) for region in found[sheet])
            report.note(Problem("sheet_hidden", {"read": needed}, sheet.place))
            chosen += found[sheet] if needed else []
    broken = {_explain_no_table(sheet, chosen, report) for sheet in found if not found[sheet] and not sheet.hidden}
    known = _plant_names(chosen, base)
    return [_extract(region, known, budget, report) for region in chosen], broken - {""}


def parse_tables(
    raw_tables: Sequence[RawTable], base: Draft, answers: Conventions, report: UploadReport
) -> dict[str, list[ParsedRow]]:
    """Read the cells of every table, and return the rows by table name.

    The settings are read first, because the start date gives the year to dates that have none.
    """
    conventions = settle_conventions(raw_tables, answers, report)
    near = base.settings.start_date if base.settings else None
    parsed_rows: dict[str, list[ParsedRow]] = {}
    for raw in sorted(raw_tables, key=lambda raw: raw.region.table.name != "plant"):
        settled = conventions[raw.region.sheet]
        found = parse_rows(raw, settled, near, report)
        parsed_rows.setdefault(raw.region.table.name, []).extend(found)
        report.extend(wrong_totals(raw, settled))
        report.extend(unused_multipliers(raw))
        near = next((day for parsed in found if isinstance(day := parsed.get("start_date"), date)), near)
    return parsed_rows


def _extract(region: TableRegion, known: PlantNames, budget: UploadBudget, report: UploadReport) -> RawTable:
    if len(region.body) * len(region.filled_columns) > LIMITS["cells"]:
        raise LimitError("cells", region.sheet.place)
    if region.table.name == "demand" and region.shape != "list":
        known = replace(known, other_total_word="All")  # That is what a pandas pivot table calls its totals.
    raw = _MATRIX_READERS.get(region.shape, read_list)(region, known, report)
    # The sheet's rows are already counted, but each cell of a matrix has become a row of its own.
    budget.spend("rows", max(len(raw.rows) - len(region.body), 0), region.sheet.file)
    for title in region.unit_titles:
        report.note(Problem("unit_from_title", file=region.sheet.place, value=title))
    return raw


def _without_copies(sheets: Iterable[Sheet], report: UploadReport) -> list[Sheet]:
    """Drop a sheet that repeats another, so that a file attached twice does not double the demand.

    Changeover matrices are kept, as two machines may well have the same times.
    """
    kept: list[Sheet] = []
    for sheet in sheets:
        twin = next((each for each in kept if each.rows == sheet.rows and each.hidden == sheet.hidden), None)
        if twin and not any(region.table.name == "changeovers" for region in find_regions(sheet)):
            report.note(Problem("file_repeated", {"first": twin.place}, sheet.place))
        else:
            kept.append(sheet)
    return kept


def _explain_no_table(sheet: Sheet, found: Sequence[TableRegion], report: UploadReport) -> str:
    """Report why a sheet gave no table.

    If it was clearly meant to hold one, that is an error, and the table's name is returned. Otherwise it is a note.
    """
    present = {region.table.name for region in found}
    beside_tables = any(region.sheet.file == sheet.file for region in found)
    names = [sheet.tab] if beside_tables else [sheet.tab, sheet.stem]
    miss = closest_header(sheet)
    if miss and miss.table.name not in present and _was_meant(miss, " ".join(names)):
        _report_missing_columns(miss, report)
        return miss.table.name
    for table in tables_named_in(" ".join(word for name in names for word in words(name)[:1])):
        if table not in present and (table in REQUIRED_TABLES or not beside_tables):
            needed = TABLES[table].headers_by_language(TABLES[table].sufficient[0])
            report.error(Problem("header_not_found", {"table": table, "spellings": needed}, sheet.place))
            return table
    report.note(Problem("sheet_passed_over", file=sheet.place))
    return ""


def _was_meant(miss: TableRegion, name: str) -> bool:
    """Say whether an incomplete header was meant for its table, going by the sheet's name or by its other columns."""
    known = [match for _, match in assign_columns(miss.table, miss.header.cells).values() if not match.field.site]
    return miss.table.name in tables_named_in(name) or len(known) >= 3


def _report_missing_columns(miss: TableRegion, report: UploadReport) -> None:
    used = {at for at, _ in assign_columns(miss.table, miss.header.cells).values()}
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


def _plant_names(found: Iterable[TableRegion], base: Draft) -> PlantNames:
    """Collect the machines and articles that the stored tables name, or the rates and machines of this upload."""
    pairs = {(rate.machine, rate.article) for rate in base.rates or ()}
    pairs |= {(machine.name, machine.article) for machine in base.machines or ()}
    for region in found:
        if region.table.name in ("rates", "machines"):
            columns = assign_columns(region.table, region.header.cells)
            machine, article = columns["machine"][0], columns["article"][0]
            pairs |= {(cell_text(row.at(machine)), cell_text(row.at(article))) for row in region.body}
    named = sorted(pair for pair in pairs if all(pair))
    articles = {article for _, article in named} | {article.name for article in base.articles or ()}
    return PlantNames({fold(machine): machine for machine, _ in named}, frozenset(map(fold, articles)))
