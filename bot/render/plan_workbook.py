"""A plan as a workbook: one sheet that loads back, and reports."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, cast

import xlsxwriter

from bot.message import Table
from bot.render.plain import block_text
from bot.render.voice import Voice
from planning import files
from planning.alerts import Alert
from planning.evaluate import Evaluation
from planning.result import Result

Row = Sequence[str | float | date | None]

_TEXT_WIDTH = 100


def plan_workbook(evaluation: Evaluation, result: Result, alerts: Sequence[Alert], voice: Voice, title: str) -> bytes:
    plant, stored = evaluation.plant, io.BytesIO()
    more_columns: dict[str, Row] = {"schedule": evaluation.plan.machines, "stock": plant.dates}
    with xlsxwriter.Workbook(stored, {"in_memory": True}) as workbook:
        book = _Book(workbook, voice)
        costs = [*evaluation.costs.items(), ("total", evaluation.total)]
        summary = book.add("summary", [(voice.text("common.cost_name", key), amount) for key, amount in costs])
        about = voice.text("plan.headline", title, result, evaluation, alerts).splitlines()
        about.append(voice.text("plan_workbook.guide"))
        lines = [line for paragraph in about for line in textwrap.wrap(paragraph, _TEXT_WIDTH)]
        for row, line in enumerate(lines, len(costs) + 2):
            summary.write_string(row, 0, line)

        for name, frame in files.plan_frames(evaluation).items():
            rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
            book.add(name, rows, more_columns.get(name, ()))
        book.add("alerts", [(voice.text("plan.alert", alert, plant),) for alert in alerts])
        if evaluation.violations:
            book.add("violations", [(voice.text("plan.violation", each),) for each in evaluation.violations])
    return stored.getvalue()


class _Book:
    def __init__(self, workbook: Any, voice: Voice) -> None:
        self._workbook, self._voice = workbook, voice
        dates = "yyyy-mm-dd" if voice.language == "en" else "dd/mm/yyyy"
        self._header = workbook.add_format({"bold": True, "bg_color": "#dde8f3", "bottom": 1, "num_format": dates})
        self._date = workbook.add_format({"num_format": dates, "align": "left"})
        self._whole = workbook.add_format({"num_format": "#,##0"})
        self._amount = workbook.add_format({"num_format": "#,##0.00;[Red]-#,##0.00"})
        self._text = workbook.add_format({"num_format": "@"})

    def add(self, name: str, rows: Iterable[Row], more_columns: Row = ()) -> Any:
        heading, table = self._voice.message(f"plan_workbook.{name}").blocks
        mark = "" if name == "plan" else f"{files.REPORT_MARK} "
        sheet = self._workbook.add_worksheet(mark + block_text(heading))
        sheet.set_landscape()
        sheet.repeat_rows(0)
        if name != "stock":
            sheet.fit_to_pages(1, 0)
        widths: dict[int, int] = {}
        for y, row in enumerate([(*cast(Table, table).rows[0], *more_columns), *rows]):
            for x, value in enumerate(row):
                self._write(sheet, y, x, value)
                widths[x] = max(widths.get(x, 13), len(value) + 3 if isinstance(value, str) else 0)
        for x, width in widths.items():
            sheet.set_column(x, x, min(width, 120))
        sheet.freeze_panes(1, 1 if more_columns else 0)
        return sheet

    def _write(self, sheet: Any, y: int, x: int, value: str | float | date | None) -> None:
        """By type, never by guessing: a name such as `=1+1` stays text."""
        if isinstance(value, str):
            sheet.write_string(y, x, value, self._text if y else self._header)
        elif isinstance(value, date):
            sheet.write_datetime(y, x, value, self._date if y else self._header)
        elif value is not None:
            sheet.write_number(y, x, value, self._whole if isinstance(value, int) else self._amount)
