"""Finding out which table a sheet holds, and in which columns, where its headers do not settle that."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from planning.fields import ARTICLES, CHANGEOVERS, DEMAND, MACHINES, PLAN, PRODUCED, RATES, TABLES, Field, TableSpec
from planning.files.grid import Cell, Row, Sheet, cell_text
from planning.files.grid_to_table import meanings
from planning.files.grid_to_table.asking import NONE, ask_for_column, name_words, question_key, sample
from planning.files.grid_to_table.choosing import bare_stock_column
from planning.files.grid_to_table.contents import is_date, is_figure, is_text, mostly
from planning.files.grid_to_table.raw_table import PlantNames, TableRegion, looks_like_date, looks_like_number
from planning.files.grid_to_table.regions import missing_columns, regions_from, tables_named_by
from planning.files.headers import WIDEST_LIST, assign_columns, suggest_header, tables_named_in
from planning.files.questions import Option, Question
from planning.files.upload import UploadReport
from planning.problems import Problem
from planning.vocabulary.units import words

_LISTS = (DEMAND, ARTICLES, PRODUCED, PLAN, RATES, MACHINES, CHANGEOVERS)
_HEADER_WITHIN_ROWS, _MOST_OPTIONS = 60, 25


class OpenQuestionError(Exception):
    """A sheet cannot be read until a question, which is in the report, has been answered."""


def is_false_matrix(region: TableRegion, known: PlantNames) -> bool:
    """Say whether what was taken for a matrix is a list under unknown headers."""
    columns, rows = sorted(region.filled_columns)[:WIDEST_LIST], region.body
    if region.shape == "dates_across":
        return any(looks_like_date(region.header.at(at)) and mostly(rows, at, is_date) for at in columns)
    if region.shape == "from_to":  # Its header is a row of data if the corner comes again below it.
        return region.header.at(0) != "" and mostly(rows, 0, lambda cell: cell == region.header.at(0))
    if region.shape != "dates_down":
        return False
    side = next((at for at in columns if mostly(rows, at, looks_like_date)), None)
    across = [at for at in columns if at != side and not mostly(rows, at, is_date)]
    has_articles = any(mostly(rows, at, known.is_article) for at in across)
    if has_articles and region.table is DEMAND:
        return True
    if any(known.is_article(cell) or known.is_machine(cell) for cell in region.header.filled):
        return False
    has_names = has_articles or (not known.articles and any(mostly(rows, at, is_text) for at in across[-3:]))
    has_figures = any(mostly(rows, at, is_figure) for at in across)
    return has_names and has_figures


def with_table_settled(
    region: TableRegion, known: PlantNames, wanted: Collection[str], report: UploadReport
) -> TableRegion | None:
    """Return a list as the table that it is, asking if it could as well be another. `None` means passed over."""
    tables = [table for table in _readings(region, known) if table.name in wanted]
    if not tables or tables == [region.table]:
        return region
    table = tables[0] if len(tables) == 1 else _ask_for_table(region, tables, report, table=region.table.name)
    return _completed(replace(region, table=table, chosen={}), known, report) if table else None


def regions_by_asking(
    sheet: Sheet, meant: str, absent: Collection[str], known: PlantNames, report: UploadReport
) -> list[TableRegion] | None:
    """Find a list whose headers are not enough, by its cells and by asking.

    Args:
        sheet: A sheet in which no table was recognised.
        meant: The table that it was clearly meant to hold, if any.
        absent: The tables that it may otherwise be.
        known: The plant's names.
        report: Takes the questions.

    Returns:
        The regions, which are none if the planner has it passed over. `None` if no table would fit its cells.

    Raises:
        OpenQuestionError: A question has to be answered first.
    """
    start = _likely_header(sheet)
    if start is None:
        return None
    header, body = sheet.rows[start], sheet.rows[start + 1 :]
    tries = [TableRegion(sheet, table, "list", header, sheet.rows[:start], body) for table in _LISTS]
    fitting = {each.table: each for each in tries if each.table.name == meant and _could_be(each, known, is_meant=True)}
    named = (*tables_named_by(sheet), *tables_named_in(sheet.stem))
    if meant not in named:
        others = (each for each in tries if each.table.name in absent)
        fitting |= {
            each.table: each
            for each in others
            if _could_be(each, known, is_meant=each.table.name in tables_named_by(sheet))
        }
    if not fitting:
        return None
    first = next(iter(fitting.values()))
    is_stock = first.table is ARTICLES and bare_stock_column(first, _candidates(first, "stock_t", known)) is not None
    is_plain = is_stock or [table.name for table in fitting] == [meant]
    table = first.table if is_plain else _ask_for_table(first, list(fitting), report)
    if table is None:
        return []
    region = _completed(fitting[table], known, report)
    return regions_from(start, replace(region, body=[])) if region else []


def _readings(region: TableRegion, known: PlantNames) -> list[TableSpec]:
    """Return the tables that a complete list could be, since several have much the same columns."""
    if region.shape != "list" or region.table not in (PLAN, DEMAND, PRODUCED, ARTICLES, MACHINES):
        return []
    table, named, rows = region.table, set(tables_named_by(region.sheet)), region.body
    as_output = assign_columns(PRODUCED, region.header.cells)
    if named & {"plan", "produced"} == {"plan", "produced"} and not missing_columns(PRODUCED, region.header):
        return [PRODUCED, PLAN]
    if table.name in named:
        return []
    as_demand = assign_columns(DEMAND, region.header.cells)
    if table is not PRODUCED and not missing_columns(PRODUCED, region.header):
        if known.machines and not mostly(rows, as_output["machine"][0], known.is_machine, share=0.01):
            return [DEMAND] if "demand_t" in as_demand else []  # Its "line" is that of an order.
        output = region.heading(as_output["good_t"][0])
        if meanings.PLANNED(output) or (table is DEMAND and as_demand["demand_t"][1].rank <= 1):
            return []
        if "demand_t" in as_demand:
            return [PLAN, PRODUCED, DEMAND]
        return (
            [PRODUCED, PLAN] if _covers_every_day(rows, as_output["date"][0], as_output["machine"][0]) else [PRODUCED]
        )
    has_orders = bool({"order", "customer"} & as_demand.keys())
    if table is DEMAND and not has_orders and not meanings.DUE(region.heading(as_demand["date"][0])):
        may_be_stock = as_demand["demand_t"][1].rank > 1 and (region.is_named_stock or region.has_places)
        return [ARTICLES, DEMAND] if may_be_stock else []
    stock = region.heading(region.assigned["stock_t"][0]) if "stock_t" in region.assigned else ""
    is_stock = bool(stock) and not meanings.BALANCE.covers(stock) and "demand_t" not in as_demand
    other = {ARTICLES: DEMAND, MACHINES: PRODUCED}.get(table)
    if other and (has_orders or not is_stock) and _could_be(replace(region, table=other), known, is_meant=False):
        has_dates = any(mostly(rows, at, is_date) for at in region.filled_columns)
        return [other, table] if has_dates else []
    return []


def _covers_every_day(rows: Sequence[Row], date: int, machine: int) -> bool:
    """Say whether each machine has exactly one row on each day, as in a plan."""
    pairs = [(row.at(date), cell_text(row.at(machine)).casefold()) for row in rows if row.at(machine) != ""]
    return len(pairs) == len({day for day, _ in pairs}) * len({name for _, name in pairs})


def _ask_for_table(
    region: TableRegion, tables: Sequence[TableSpec], report: UploadReport, **details: str
) -> TableSpec | None:
    options = [Option(table.name, "option_table", {"table": table.name}) for table in tables]
    key = question_key(region, "table", name_words(f"{region.sheet.stem} {region.sheet.tab}"))
    problem = Problem("table_which", details, region.sheet.place)
    answer = report.ask(Question(key, problem, (*options, Option(NONE, "option_no_table")), sample(region)))
    if answer is None:
        raise OpenQuestionError
    if answer == NONE:
        report.note(Problem("sheet_passed_over", file=region.sheet.place))
    return TABLES.get(answer)


def _likely_header(sheet: Sheet) -> int | None:
    """Return the position of the first row of words that is about as wide as the rows below it."""
    for index, row in enumerate(sheet.rows[:_HEADER_WITHIN_ROWS]):
        below = [len(each.filled) for each in sheet.rows[index + 1 : index + 6]]
        is_wide = bool(below) and len(row.filled) >= max(2, 0.75 * max(below))
        if is_wide and not any(looks_like_number(cell) or looks_like_date(cell) for cell in row.filled):
            return index
    return None


def _could_be(region: TableRegion, known: PlantNames, *, is_meant: bool) -> bool:
    """Say whether the sheet has cells of the right kind for each column that a table lacks.

    Unless it was meant for that table, it must also name some of the plant's articles, or have a header for them.
    """
    found = [_candidates(region, name, known) for name in missing_columns(region.table, region.header)]
    if not all(found) or len({at for columns in found for at in columns}) < len(found):
        return False
    if is_meant:
        return True
    columns = sorted(region.filled_columns)[:WIDEST_LIST]
    has_machines = any(mostly(region.body, at, known.is_machine) for at in columns)
    if "machine" in region.table.must_fill and not (has_machines or "machine" in region.assigned):
        return False
    if known.articles:
        return any(mostly(region.body, at, known.is_article, share=0.3) for at in columns)
    return "article" in region.assigned or any(mostly(region.body, at, is_date) for at in columns)


def _candidates(region: TableRegion, name: str, known: PlantNames) -> list[int]:
    """Return the columns whose cells suit a field, with those whose headers resemble its name first."""
    field, rows = region.table.field(name), region.body
    taken = {at for key, (at, match) in region.assigned.items() if key != "unit" and not match.field.extra}
    free = [at for at in sorted(region.filled_columns - taken)[:WIDEST_LIST] if _may_head(region.heading(at), field)]
    tests: list[Callable[[Cell], bool]]
    if field.is_number:
        tests = [lambda cell: is_figure(cell) and not is_date(cell)]
        free = [at for at in free if not mostly(rows, at, known.is_article)]
    elif field.kind == "name":
        tests = [known.is_machine if name == "machine" else known.is_article, lambda cell: not is_date(cell)]
    else:
        tests = [is_date, looks_like_date]
    found = next(filter(None, ([at for at in free if mostly(rows, at, test, share=0.5)] for test in tests)), [])
    named = {at for at, _ in region.assigned.values()}
    unlikely = {at for at in found if at in named or meanings.MONEY(region.heading(at))}
    return sorted(found, key=lambda at: (at in unlikely, not suggest_header(region.heading(at), [field])))[
        :_MOST_OPTIONS
    ]


def _may_head(header: str, field: Field) -> bool:
    is_glass = field.kind in ("tonnes", "demand")
    return not (is_glass and (meanings.is_place(header) or {"money", "g"} & set(words(header))))


def _completed(region: TableRegion, known: PlantNames, report: UploadReport) -> TableRegion | None:
    """Find the columns that a list lacks. Return `None` if the planner says that one is not there."""
    is_open = False
    for name in missing_columns(region.table, region.header):
        columns = _candidates(region, name, known)
        is_plain = name == "article" and len(columns) == 1 and mostly(region.body, columns[0], known.is_article)
        found = columns[0] if is_plain else bare_stock_column(region, columns) if name == "stock_t" else None
        if found is not None:
            region.chosen[name] = found
        elif (answer := ask_for_column(region, name, columns, report)) == NONE:
            details = {"table": region.table.name, "spellings": region.table.headers_by_language([name])}
            report.error(Problem("column_missing", details, region.sheet.place, region.header.number))
            return None
        else:
            is_open |= answer is None
    if is_open:
        raise OpenQuestionError
    return region
