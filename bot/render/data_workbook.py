"""A plant's data as a workbook that explains itself and can be uploaded again, and an upload's problems as CSV."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, cast

import xlsxwriter

from bot.message import Table
from bot.render.plain import block_text
from bot.render.renderer import Renderer
from bot.render.worksheets import HEADER, TEXT, add_sheet, alignment, date_style
from planning import files
from planning.fields import DEMAND, PRODUCED, TABLES, TableSpec
from planning.problems import Problem

_WIDEST_COLUMN = 60
_CHARACTERS_A_LINE = 95
_OPTIONAL_HEADER = HEADER | {"bold": False, "bg_color": "#eeeeee"}


def data_workbook(draft: files.Draft, renderer: Renderer) -> bytes:
    """Return an xlsx file with a guide and one sheet for each table, in the renderer's language."""
    tables = files.plant_tables(draft, renderer.language)
    # Any plant may want to add firm orders, forecasts or what it made, so these are there even if unused.
    tables = [_whole(DEMAND, renderer.language, each) if each.table == "demand" else each for each in tables]
    if not draft.produced:
        tables.append(_whole(PRODUCED, renderer.language))
    stored = io.BytesIO()
    with xlsxwriter.Workbook(stored, {"in_memory": True}) as workbook:
        _add_guide(workbook, tables, renderer)
        for table in tables:
            _add_table(workbook, table, renderer)
    return stored.getvalue()


def problems_csv(problems: Sequence[Problem], renderer: Renderer) -> bytes:
    """Return a CSV file with the place and the explanation of each problem, for when there are too many for a reply."""
    header = cast(Table, renderer.message("upload.problem_columns").blocks[0]).rows[0]
    rows = [
        (p.file, p.row, p.column, p.value, renderer.text("common.problem", replace(p, file="", row=None, column="")))
        for p in problems
    ]
    return files.table_csv([header, *rows], renderer.language)


def _whole(table: TableSpec, language: str, part: files.Exported | None = None) -> files.Exported:
    """The table with all its columns, and the rows of `part` if there is one."""
    fields = tuple(table.stored_fields)
    names, header = tuple(field.name for field in fields), tuple(field.header(language) for field in fields)
    given = [dict(zip(part.columns, row, strict=True)) for row in part.rows] if part else []
    rows = tuple(tuple(row.get(name) for name in names) for row in given)
    return files.Exported(table.name, table.title(language), names, header, rows, fields)


def _add_guide(workbook: Any, tables: Sequence[files.Exported], renderer: Renderer) -> None:
    title, *paragraphs = map(block_text, renderer.message("data_workbook.guide").blocks)
    sheet = add_sheet(workbook, f"{files.REPORT_MARK} {title}")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 1, 110)
    sheet.write_string(0, 0, title, workbook.add_format({"bold": True, "font_size": 14}))
    heading = workbook.add_format(HEADER | {"text_wrap": True, "valign": "top"})
    lines: list[tuple[str, str, Any]] = [(paragraph, "", None) for paragraph in paragraphs]
    for table in tables:
        lines += [("", "", None), (table.title, TABLES[table.table].help.in_language(renderer.language), heading)]
        lines += [(label, meaning, None) for label, meaning in _meanings(table, renderer)]
    for y, (*texts, style) in enumerate(lines, start=1):
        for x, text in enumerate(filter(None, texts)):
            sheet.write_string(y, x, text, style)
        if style and len(texts[1]) > _CHARACTERS_A_LINE:
            sheet.set_row(y, 32)  # Not every program makes room for wrapped text.


def _meanings(table: files.Exported, renderer: Renderer) -> Iterator[tuple[str, str]]:
    """Yield the header and the line of help of each column. For the plant table, yield those of each setting."""
    for field in table.declared:
        yield field.header(renderer.language), field.help.in_language(renderer.language)


def _add_table(workbook: Any, table: files.Exported, renderer: Renderer) -> None:
    """Add a table's sheet. Selecting a header, or a setting's value, shows its line of help."""
    sheet = add_sheet(workbook, table.title)
    as_text, as_date = workbook.add_format(TEXT), workbook.add_format(date_style(renderer))
    # The settings' numbers share a column with dates and words, so they are aligned like those.
    as_number = workbook.add_format({"align": "left"}) if table.table == "plant" else None
    for x, (name, label) in enumerate(zip(table.columns, table.header, strict=True)):
        texts = [len(value) for row in table.rows if isinstance(value := row[x], str)]
        holds_names = TABLES[table.table].field(name).kind in ("name", "text")
        sheet.set_column(x, x, min(max(12, len(label), *texts) + 2, _WIDEST_COLUMN), as_text if holds_names else None)
        style = _OPTIONAL_HEADER if name in table.optional else HEADER
        style = style | (alignment(row[x] for row in table.rows) if table.rows else {})
        sheet.write_string(0, x, label, workbook.add_format(style))
    for index, (_, meaning) in enumerate(_meanings(table, renderer)):
        y, x = (index + 1, 1) if table.table == "plant" else (0, index)
        sheet.data_validation(y, x, y, x, {"validate": "any", "input_message": meaning})
    for y, row in enumerate(table.rows, start=1):
        for x, value in enumerate(row):
            if isinstance(value, date):
                sheet.write_datetime(y, x, value, as_date)
            elif isinstance(value, int | float):
                sheet.write_number(y, x, value, as_number)
            elif value:
                sheet.write_string(y, x, value, as_text)
    sheet.freeze_panes(1, 0)
