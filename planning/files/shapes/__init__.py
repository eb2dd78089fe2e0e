"""From sheets to tables: lists, matrices and grids, among titles, totals and sheets that hold something else."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from planning.files.draft import Draft
from planning.files.headers import assign, hints, nearest
from planning.files.limits import LIMITS, Budget, LimitError
from planning.files.report import Report
from planning.files.schema import REQUIRED_TABLES, TABLES, spellings
from planning.files.shapes.block import Block, Known, Section
from planning.files.shapes.lists import read_list
from planning.files.shapes.matrices import read_dated, read_from_to
from planning.files.shapes.recognition import lacking, nearest_miss
from planning.files.shapes.sections import sections
from planning.files.sheet import Sheet, shown
from planning.files.units import words
from planning.names import fold
from planning.problems import Problem

_DAY_NUMBER = re.compile(r"(?:d|day|dia)? ?\d\d?", re.IGNORECASE)
_READERS = {"dates_across": read_dated, "dates_down": read_dated, "from_to": read_from_to}


def blocks_of(sheets: Sequence[Sheet], base: Draft, budget: Budget, report: Report) -> tuple[list[Block], set[str]]:
    """The tables in these sheets, and the names of those that are there but cannot be read."""
    found = {sheet: sections(sheet) for sheet in _distinct(sheets, report)}
    visible = [section for sheet in found if not sheet.hidden for section in found[sheet]]
    wanted = set(base.missing) - {section.table.name for section in visible}
    chosen = [*visible]
    for sheet in found:
        if sheet.hidden and found[sheet]:
            needed = all(section.table.name in wanted & set(hints(sheet.tab)) for section in found[sheet])
            report.note(Problem("sheet_hidden", {"read": needed}, sheet.place))
            chosen += found[sheet] if needed else []
    broken = {_explain(sheet, chosen, report) for sheet in found if not found[sheet] and not sheet.hidden}
    known = _known(chosen, base)
    return [_block(section, known, budget, report) for section in chosen], broken - {""}


def _block(section: Section, known: Known, budget: Budget, report: Report) -> Block:
    if len(section.body) * len(section.filled_columns) > LIMITS["cells"]:
        raise LimitError("cells", section.sheet.place)
    if section.table.name == "demand" and section.shape != "list":
        known = replace(known, margin="All")  # a pandas pivot table's totals
    block = _READERS.get(section.shape, read_list)(section, known, report)
    budget.spend("rows", max(len(block.entries) - len(section.body), 0), section.sheet.file)  # a matrix's cells
    for title in section.unit_titles:
        report.note(Problem("unit_from_title", file=section.sheet.place, value=title))
    return block


def _distinct(sheets: Iterable[Sheet], report: Report) -> list[Sheet]:
    """A file attached twice must not double the demand. Matrices alike under different names are no copies."""
    kept: list[Sheet] = []
    for sheet in sheets:
        twin = next((each for each in kept if each.rows == sheet.rows and each.hidden == sheet.hidden), None)
        if twin and not any(section.table.name == "changeovers" for section in sections(sheet)):
            report.note(Problem("file_repeated", {"first": twin.place}, sheet.place))
        else:
            kept.append(sheet)
    return kept


def _explain(sheet: Sheet, found: Sequence[Section], report: Report) -> str:
    """Say why a sheet gave no table. If it was plainly meant to, that is an error, and the table's name is returned."""
    present = {section.table.name for section in found}
    beside_tables = any(section.sheet.file == sheet.file for section in found)
    names = [sheet.tab] if beside_tables else [sheet.tab, sheet.stem]
    miss = nearest_miss(sheet)
    if miss and miss.table.name not in present and (miss.table.name in hints(" ".join(names)) or _is_close(miss)):
        _report_lacking(miss, report)
        return miss.table.name
    for table in hints(" ".join(word for name in names for word in words(name)[:1])):
        if table not in present and (table in REQUIRED_TABLES or not beside_tables):
            needed = spellings(TABLES[table], TABLES[table].needs[0])
            report.error(Problem("header_not_found", {"table": table, "spellings": needed}, sheet.place))
            return table
    report.note(Problem("sheet_passed_over", file=sheet.place))
    return ""


def _is_close(miss: Section) -> bool:
    return len(assign(miss.table, miss.header.cells)) >= 3


def _report_lacking(miss: Section, report: Report) -> None:
    used = {at for at, _ in assign(miss.table, miss.header.cells).values()}
    others = [shown(cell) for at, cell in enumerate(miss.header.cells) if at not in used and cell != ""]
    numbered = [header for header in others if _DAY_NUMBER.fullmatch(header)]
    if miss.table.name in ("demand", "plan") and len(numbered) > 1:
        report.error(Problem("days_numbered", {}, miss.sheet.place, miss.header.number, numbered[0], numbered[0]))
        return
    for name in lacking(miss.table, miss.header):
        field = miss.table.field(name)
        close = next((header for header in others if nearest(header, [field])), "")
        details = {"table": miss.table.name, "spellings": spellings(miss.table, [name])}
        hint = nearest(close, [field])
        report.error(Problem("column_missing", details, miss.sheet.place, miss.header.number, close, close, hint))


def _known(found: Iterable[Section], base: Draft) -> Known:
    pairs = {(rate.machine, rate.article) for rate in base.rates or ()}
    pairs |= {(machine.name, machine.article) for machine in base.machines or ()}
    for section in found:
        if section.table.name in ("rates", "machines"):
            columns = assign(section.table, section.header.cells)
            machine, article = columns["machine"][0], columns["article"][0]
            pairs |= {(shown(row.at(machine)), shown(row.at(article))) for row in section.body}
    named = sorted(pair for pair in pairs if all(pair))
    articles = {article for _, article in named} | {article.name for article in base.articles or ()}
    return Known({fold(machine): machine for machine, _ in named}, frozenset(map(fold, articles)))
