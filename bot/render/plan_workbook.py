"""A plan as an Excel workbook: a grid and a list that can be edited and sent back, and sheets of reports."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, cast

import xlsxwriter

from bot.message import Table
from bot.render.plain import block_text
from bot.render.renderer import Renderer
from bot.render.schedule_sheet import add_hidden_sheets, add_schedule
from bot.render.worksheets import HEADER, TENTATIVE, TEXT, add_sheet, alignment, date_style
from planning import files
from planning.alerts import Alert
from planning.beyond import beyond
from planning.evaluate import Evaluation
from planning.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame

Value = str | float | date | None
Row = Sequence[Value]

_TEXT_WIDTH = 100
_WIDEST = 120
_OPTIONAL = {
    "plan": ("state",),
    "runs": ("pallets", "colour", "idle_days"),
    "changeovers": ("with_colour",),
    "furnace": ("blocked",),
    "balance": ("blocked",),
}
"""The last columns of a sheet, which only some plants have."""
_BY_ARTICLE = ("balance", "shortages", "firm_orders", "closing")
"""The sheets with an article in each row, whose columns of tonnes are repeated in the conversation's unit."""


def plan_workbook(
    evaluation: Evaluation, result: Result, alerts: Sequence[Alert], renderer: Renderer, title: str
) -> bytes:
    """Return the bytes of the xlsx file for a priced plan."""
    plant, stored = evaluation.plant, io.BytesIO()
    with xlsxwriter.Workbook(stored, {"in_memory": True}) as workbook:
        writer = _SheetWriter(workbook, renderer, evaluation.firm.plan.last)
        priced = [evaluation.firm, evaluation] if evaluation.tentative_days else [evaluation]
        amounts = [each.costs | {"total": each.total} for each in priced]
        costs: list[Row] = [
            (renderer.text("common.cost_name", key), *(each[key] for each in amounts)) for key in amounts[0]
        ]
        summary = writer.add("summary", costs, evaluations=priced)
        about = renderer.text("plan.headline", title, result, evaluation, alerts).splitlines()
        about.append(renderer.text("plan_workbook.guide", evaluation))
        lines = [line for paragraph in about for line in textwrap.wrap(paragraph, _TEXT_WIDTH)]
        for row, line in enumerate(lines, len(costs) + 2):
            summary.write_string(row, 0, line)

        for name, frame in files.plan_frames(evaluation).items():
            if name == "schedule":
                add_schedule(workbook, evaluation, renderer)
                continue
            cells = _worded(frame.astype(object).where(frame.notna(), None), renderer)
            rows = list(cells.itertuples(index=False, name=None))
            labels = [
                renderer.text(f"plan_workbook.{each}_column") for each in _OPTIONAL.get(name, ()) if each in frame
            ]
            writer.add(name, rows, plant.dates if name == "stock" else labels)
            if name == "stock" and (counted := [row for row in rows if row[0] in renderer.unit.sizes]):
                counts = [(row[0], *(_count(renderer, row[0], cell) for cell in row[1:])) for row in counted]
                writer.add("counted_stock", counts, plant.dates, unit=renderer.unit_name([]))
        if warnings := _closing_rows(evaluation, renderer):
            writer.add("closing", warnings, last=evaluation.firm.plan.last)
        writer.add("alerts", [(renderer.text("plan_workbook.alert", alert, evaluation),) for alert in alerts])
        if evaluation.violations:
            writer.add("violations", [(renderer.text("plan.violation", each),) for each in evaluation.violations])
        add_hidden_sheets(workbook, evaluation, renderer)
    return stored.getvalue()


def _worded(cells: DataFrame, renderer: Renderer) -> DataFrame:
    """The sheet's cells, with idle days and yes-or-no columns in the reader's words."""
    idle, yes = renderer.text("plan_workbook.idle_state"), renderer.text("plan_workbook.yes")
    for column, word in (("state", idle), ("with_colour", yes), ("changing", yes)):
        if column in cells:
            cells[column] = [word if cell else "" for cell in cells[column]]
    return cells


def _count(renderer: Renderer, article: Value, tonnes: Value) -> float | None:
    """The tonnes in the conversation's unit, or nothing for an article that cannot be counted in it."""
    if article not in renderer.unit.sizes or not isinstance(tonnes, int | float):
        return None
    count = renderer.unit.count(tonnes, str(article))
    return round(count) if renderer.unit.name == "bottles" else count


def _with_counts(header: Row, rows: Sequence[Row], renderer: Renderer) -> tuple[Row, list[Row]]:
    """Add a column in the conversation's unit for each column of tonnes."""
    tonnes = [x for x, label in enumerate(header) if str(label).endswith("(t)")]
    labels = [f"{str(header[x]).removesuffix('(t)')}({renderer.unit_name([])})" for x in tonnes]
    return (*header, *labels), [(*row, *(_count(renderer, row[0], row[x]) for x in tonnes)) for row in rows]


def _closing_rows(evaluation: Evaluation, renderer: Renderer) -> list[Row]:
    after = beyond(evaluation)
    return [
        (each.article, each.closing_t, renderer.text(f"plan_workbook.{kind}", each))
        for kind, items in (("running_out", after.running_out), ("overstock", after.overstock))
        for each in items
    ]


class _SheetWriter:
    """Adds sheets of rows to a workbook, all in the same formats. Dates after `firm_until` are marked as tentative."""

    def __init__(self, workbook: Any, renderer: Renderer, firm_until: date) -> None:
        self._workbook, self._renderer, self._firm_until = workbook, renderer, firm_until
        self._tentative = workbook.add_format(date_style(renderer) | TENTATIVE)
        self._date = workbook.add_format(date_style(renderer))
        self._whole = workbook.add_format({"num_format": "#,##0"})
        self._amount = workbook.add_format({"num_format": "#,##0.00;[Red]-#,##0.00"})
        self._text = workbook.add_format(TEXT)

    def add(self, name: str, rows: Sequence[Row], more_columns: Row = (), **data: Any) -> Any:
        """Add a sheet whose title and header come from the macro `name` in `templates/plan_workbook.j2`.

        The macro is given `data`. Every sheet but the plan's list is marked as a report, so that it is skipped when the
        workbook is uploaded.
        """
        heading, table = self._renderer.message(f"plan_workbook.{name}", **data).blocks
        mark, by_day = "" if name == "plan" else f"{files.REPORT_MARK} ", name in ("stock", "counted_stock")
        sheet = add_sheet(self._workbook, mark + block_text(heading), one_page_wide=not by_day)
        header: Row = (*cast(Table, table).rows[0], *more_columns)
        if name in _BY_ARTICLE and self._renderer.unit.sizes:
            header, rows = _with_counts(header, rows, self._renderer)
        for x, (label, *cells) in enumerate(zip(header, *rows, strict=True)):
            sheet.set_column(x, x, min(max(map(_width, (label, *cells))), _WIDEST))
            later = TENTATIVE if isinstance(label, date) and label > self._firm_until else {}
            style = self._workbook.add_format(date_style(self._renderer) | HEADER | alignment(cells) | later)
            for y, value in enumerate((label, *cells)):
                self._write(sheet, y, x, value, None if y else style)
        sheet.freeze_panes(1, 1 if by_day else 0)
        return sheet

    def _write(self, sheet: Any, y: int, x: int, value: Value, style: Any) -> None:
        """Write a cell according to its Python type, so that a name such as `=1+1` stays text."""
        if value == "":
            return
        if isinstance(value, str):
            sheet.write_string(y, x, value, style or self._text)
        elif isinstance(value, date):
            sheet.write_datetime(y, x, value, style or (self._tentative if value > self._firm_until else self._date))
        elif value is not None:
            sheet.write_number(y, x, value, self._whole if isinstance(value, int) else self._amount)


def _width(value: Value) -> int:
    """Return the column width that the value needs. Excel shows a number that does not fit as ####."""
    return max(len(f"{value:,.2f}" if isinstance(value, int | float) else str(value)) + 3, 11)
