"""A plant's data as a workbook that explains itself and loads back, and an upload's problems as a table."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, cast

import xlsxwriter

from bot.message import Table
from bot.render.plain import block_text
from bot.render.voice import Voice
from planning import files
from planning.problems import Problem

_WIDEST = 60


def data_workbook(draft: files.Draft, voice: Voice) -> bytes:
    tables = files.plant_tables(draft, voice.language)
    stored = io.BytesIO()
    with xlsxwriter.Workbook(stored, {"in_memory": True}) as workbook:
        styles = _styles(workbook, voice)
        _add_guide(workbook, styles, tables, voice)
        for table in tables:
            _add_table(workbook.add_worksheet(table.title), styles, table, voice)
    return stored.getvalue()


def problems_csv(problems: Sequence[Problem], voice: Voice) -> bytes:
    header = cast(Table, voice.message("upload.problem_columns").blocks[0]).rows[0]
    rows = [
        (p.file, p.row, p.column, p.value, voice.text("common.problem", replace(p, file="", row=None, column="")))
        for p in problems
    ]
    return files.table_csv([header, *rows], voice.language)


def _styles(workbook: Any, voice: Voice) -> dict[str, Any]:
    styles = {
        "title": {"bold": True, "font_size": 14},
        "required": {"bold": True, "bg_color": "#dde8f3", "bottom": 1},
        "optional": {"bg_color": "#eeeeee", "bottom": 1},
        "date": {"num_format": "yyyy-mm-dd" if voice.language == "en" else "dd/mm/yyyy"},
        "text": {"num_format": "@"},  # so that Excel leaves 00123 and =1+1 alone when they are edited
    }
    return {name: workbook.add_format(style) for name, style in styles.items()}


def _add_guide(workbook: Any, styles: dict[str, Any], tables: Sequence[files.Exported], voice: Voice) -> None:
    title, *paragraphs = map(block_text, voice.message("data_workbook.guide").blocks)
    sheet = workbook.add_worksheet(f"{files.REPORT_MARK} {title}")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 1, 120)
    sheet.write_string(0, 0, title, styles["title"])
    lines: list[tuple[str, str, Any]] = [(paragraph, "", None) for paragraph in paragraphs]
    for table in tables:
        lines += [("", "", None), (table.title, voice.text("data_workbook.table", table.table), styles["required"])]
        lines += [(label, meaning, None) for label, meaning in _meanings(table, voice)]
    for y, (*texts, style) in enumerate(lines, start=1):
        for x, text in enumerate(filter(None, texts)):
            sheet.write_string(y, x, text, style)


def _meanings(table: files.Exported, voice: Voice) -> Iterator[tuple[str, str]]:
    for name, label in table.fields.items():
        if table.table == "plant":
            yield label, voice.text("data_workbook.setting", name)
        else:
            yield label, voice.text("data_workbook.column", table.table, name)


def _add_table(sheet: Any, styles: dict[str, Any], table: files.Exported, voice: Voice) -> None:
    for x, (name, label) in enumerate(zip(table.columns, table.header, strict=True)):
        texts = [len(value) for row in table.rows if isinstance(value := row[x], str)]
        column_style = styles["text"] if name.endswith(("article", "machine", "family")) else None
        sheet.set_column(x, x, min(max(12, len(label), *texts) + 2, _WIDEST), column_style)
        sheet.write_string(0, x, label, styles["optional" if name in table.optional else "required"])
    for index, (_, meaning) in enumerate(_meanings(table, voice)):
        y, x = (index + 1, 1) if table.table == "plant" else (0, index)
        sheet.data_validation(y, x, y, x, {"validate": "any", "input_message": meaning})
    for y, row in enumerate(table.rows, start=1):
        for x, value in enumerate(row):
            if isinstance(value, date):
                sheet.write_datetime(y, x, value, styles["date"])
            elif isinstance(value, int | float):
                sheet.write_number(y, x, value)
            elif value:
                sheet.write_string(y, x, value, styles["text"])
    sheet.freeze_panes(1, 0)
