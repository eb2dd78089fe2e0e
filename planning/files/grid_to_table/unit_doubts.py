"""Asking where a file leaves the unit of its amounts in doubt."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from planning.files.grid import Cell, Row, cell_text, is_blank
from planning.files.grid_to_table import meanings
from planning.files.grid_to_table.asking import (
    AMOUNT_UNITS,
    apply_unit_answers,
    question_key,
    sample,
    unit_options,
    unit_question,
)
from planning.files.grid_to_table.contents import is_text, mostly, values_in
from planning.files.grid_to_table.raw_table import AMOUNTS, Column, RawRow, RawTable, TableRegion
from planning.files.headers import WIDEST_LIST, is_quantity, match_header
from planning.files.questions import Option, Question
from planning.files.upload import UploadReport
from planning.problems import Problem
from planning.vocabulary import units

_LONGEST_CODE = 4


def find_unit_column(
    region: TableRegion, rows: Sequence[Row], unread: Iterable[int], report: UploadReport
) -> int | None:
    """Ask about a column that looks like one of units, by its cells or its header. Return it if it is one."""
    for at in unread:
        header = region.heading(at)
        by_header = meanings.UNIT(header) and not meanings.OTHER_UNIT(header) and mostly(rows, at, _is_short_code)
        if not (by_header or mostly(rows, at, _is_unit_of_glass, 0.5)):
            continue
        if all(units.conversion("tonnes", units.read_code(text)) == units.Conversion() for text in values_in(rows, at)):
            continue  # All are tonnes, which changes nothing.
        details = {"column": region.label(at)}
        options = (Option("yes", "option_unit_column", details), Option("no", "option_ignore_column", details))
        problem = region.problem("unit_column_unclear", region.header, at)
        if report.ask(Question(question_key(region, "units", header), problem, options, sample(region, [at]))) == "yes":
            return at
    return None


def settle_units(raw: RawTable, report: UploadReport) -> None:
    """Put the answers about a table's units into effect, and ask what is still open."""
    apply_unit_answers(raw, report)
    if raw.region.table.name not in AMOUNTS or not raw.rows:
        return
    every = dict.fromkeys(column for row in raw.rows for column in row.columns.values())
    amounts = [column for column in every if column.field.kind in ("tonnes", "demand")]
    unanswered = [column for column in amounts if not column.answer]
    if "unit" in raw.rows[0].columns and any(row.at(columns["unit"].at) != "" for row, columns in raw.rows):
        _ask_about_codes(raw, [column for column in unanswered if not column.unit], report)
    elif raw.region.shape == "list":
        _check_bare_quantities(raw, unanswered, report)
    _ask_about_titles(raw, amounts, report)


def _is_short_code(cell: Cell) -> bool:
    return is_text(cell) and len(cell_text(cell)) <= _LONGEST_CODE


def _is_unit_of_glass(cell: Cell) -> bool:
    unit = units.read_code(cell_text(cell))
    is_unit = len(unit) in (1, 2) and all(map(units.is_unit, unit)) and is_text(cell)
    return is_unit and units.is_amount(unit) and unit not in (("g",), ("k",)) and units.base_units(unit) != ("money",)


def _ask_about_codes(raw: RawTable, bare: Sequence[Column], report: UploadReport) -> None:
    """Ask what each unknown code in the column of units means, and what a blank does beside other units than tonnes."""
    region, column = raw.region, raw.rows[0].columns["unit"]
    rows = [
        row for row, columns in raw.rows if any(each in bare and _has_amount(row, each) for each in columns.values())
    ]
    read = {code: units.read_code(code) for code in values_in(rows, column.at)}
    all_tonnes = all(units.conversion("tonnes", unit) == units.Conversion() for unit in read.values())
    meant = {}
    for code, unit in read.items():
        is_known = units.conversion("demand", unit) is not None or "pack" in units.base_units(unit)
        if all_tonnes or (unit and is_known):
            continue
        first = next(row for row in rows if cell_text(row.at(column.at)) == code)
        problem = Problem("unit_code_unclear", {}, region.sheet.place, first.number, column.label, code[:80])
        shown = sample(region, rows=[row for row in region.body if row.number == first.number])
        question = Question(question_key(region, "code", code), problem, unit_options(AMOUNT_UNITS), shown, bool(code))
        if answer := report.ask(question):
            meant[code] = answer
    if meant:
        for own in (raw.rows, *(each.rows for each in raw.left_out)):
            own[:] = [_with_unit(each, column.at, meant) for each in own]


def _has_amount(row: Row, column: Column) -> bool:
    """Say whether a row has an amount in this column that needs a unit, as it is not 0 and brings none of its own."""
    text = cell_text(row.at(column.at))
    return not is_blank(text) and bool(text.strip("0.,")) and not text[-1].isalpha()


def _with_unit(raw_row: RawRow, at: int, meant: dict[str, str]) -> RawRow:
    row, columns = raw_row
    cells = [*map(row.at, range(max(len(row.cells), at + 1)))]
    cells[at] = meant.get(cell_text(cells[at]), cells[at])
    return RawRow(Row(row.number, cells), columns)


def _check_bare_quantities(raw: RawTable, columns: Sequence[Column], report: UploadReport) -> None:
    """Note that amounts without a unit are taken as tonnes. Beside weights, refuse a vague "quantity"."""
    region = raw.region
    for column in columns:
        if column.unit or column.sign:
            continue
        is_vague = is_quantity(column.label) or column.at in region.chosen.values()
        weights = [
            header
            for header in map(cell_text, region.header.cells[:WIDEST_LIST])
            if any(m.field is column.field and m.is_in_tonnes_or_kg for m in match_header(region.table, header))
        ]
        if weights and is_vague:
            report.error(region.problem("quantity_unclear", region.header, column.at, other=weights[0]))
        elif any(_has_amount(row, column) for row, _ in raw.rows):
            report.note(region.problem("tonnes_assumed", region.header, column.at))


def _ask_about_titles(raw: RawTable, amounts: Sequence[Column], report: UploadReport) -> None:
    """Ask if a title gives a unit that no column of amounts has, as when "bottles" stands above a header in tonnes."""
    stated = {_without_period(column.unit) for column in amounts}
    if not amounts or not all(column.unit and not column.answer for column in amounts) or None in stated:
        return
    for title in raw.region.labels:
        unit = units.unit_in_title(title)
        if not units.is_amount(unit) or (conversion := _without_period(unit)) is None or unit == ("g",):
            continue
        if conversion not in stated and units.multiplied_in(title) is None:
            column = amounts[0].label if raw.region.shape == "list" else ""
            details = {"unit": units.write_unit(amounts[0].unit)}
            problem = Problem("title_disagrees", details, raw.region.sheet.place, None, column, title[:80])
            offered = [name for name in AMOUNT_UNITS if _without_period(units.words(name)) == conversion]
            report.ask(unit_question(raw, [*dict.fromkeys(each.field.name for each in amounts)], problem, offered))
        return


def _without_period(unit: units.Words) -> units.Conversion | None:
    conversion = units.conversion("demand", unit)
    return conversion and conversion._replace(period="")
