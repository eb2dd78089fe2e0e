"""The grid in a plan's workbook, which a planner edits. `planning.files.bytes_to_grid.plan_sheets` reads it back."""

from __future__ import annotations

from typing import Any, cast

import numpy as np
from xlsxwriter.utility import xl_range_abs

from bot.message import Table
from bot.render.plain import block_text
from bot.render.renderer import Renderer
from bot.render.worksheets import HEADER, TENTATIVE, TEXT, add_sheet, date_style
from planning.arrays import Bools
from planning.evaluate import Evaluation
from planning.files.bytes_to_grid.plan_sheets import ORIGINAL_TAB, REPORT_MARK

_CHOICES_TAB = f"{REPORT_MARK} SKU"
_STYLES: dict[str, dict[str, Any]] = {
    "changeover": {"bold": True},
    "colour": {"bg_color": "#fbdcc0"},
    "idle": {"bg_color": "#e3f0fb"},
    "down": {"bg_color": "#d9d9d9"},
    "tentative": TENTATIVE,
}


def add_schedule(workbook: Any, evaluation: Evaluation, renderer: Renderer) -> None:
    """Add the sheet with a row for each day and a column for each machine, and beside them how to edit it."""
    heading, table = renderer.message("plan_workbook.schedule").blocks
    sheet, plan, dates = add_sheet(workbook, block_text(heading)), evaluation.plan, evaluation.plant.dates
    marks, idle = _marks(evaluation), renderer.text("plan_workbook.idle_state")
    header = workbook.add_format(HEADER | TEXT)
    sheet.set_column(0, 0, 13)
    sheet.write_string(0, 0, cast(Table, table).rows[0][0], header)
    for t, day in enumerate(dates):
        later = TENTATIVE if day > evaluation.firm.plan.last else {}
        sheet.write_datetime(t + 1, 0, day, workbook.add_format(date_style(renderer) | later))
    for m, (machine, choices) in enumerate(zip(plan.machines, _choices(evaluation, renderer), strict=True)):
        cells = [f"{idle} ({name})" if marks["idle"][m, t] else name for t, name in enumerate(plan.articles[m])]
        width = max(9, *map(len, (machine, *cells, *choices))) + 3
        sheet.set_column(m + 1, m + 1, min(width, 60), workbook.add_format(TEXT))
        sheet.write_string(0, m + 1, machine, header)
        for t, cell in enumerate(cells):
            style = {key: value for kind in marks if marks[kind][m, t] for key, value in _STYLES[kind].items()}
            sheet.write_string(t + 1, m + 1, cell, workbook.add_format(TEXT | style))
        source = f"='{_CHOICES_TAB}'!{xl_range_abs(0, m, max(len(choices) - 1, 0), m)}"
        sheet.data_validation(1, m + 1, len(dates), m + 1, {"validate": "list", "source": source, "show_error": False})
    used = [kind for kind in marks if marks[kind].any()] + ["tentative"] * bool(evaluation.tentative_days)
    _add_guide(workbook, sheet, len(plan.machines) + 2, evaluation.plant.arrays.can_idle, used, renderer)
    sheet.print_area(0, 0, len(dates), len(plan.machines))
    sheet.freeze_panes(1, 1)


def add_hidden_sheets(workbook: Any, evaluation: Evaluation, renderer: Renderer) -> None:
    """Add the articles that each machine's cells offer, and the copy of the plan that shows what was edited."""
    choices, copy = workbook.add_worksheet(_CHOICES_TAB), workbook.add_worksheet(ORIGINAL_TAB)
    for m, names in enumerate(_choices(evaluation, renderer)):
        for y, name in enumerate(names):
            choices.write_string(y, m, name)
    copy.write_row(0, 0, ("date", "machine", "article", "state"))
    plan, dates = evaluation.plan, evaluation.plant.dates
    for y, (m, t) in enumerate(np.ndindex(len(plan.machines), plan.days), start=1):
        state = "idle" if evaluation.production.idle[m, t] else "working"
        for x, text in enumerate((dates[t].isoformat(), plan.machines[m], plan.articles[m][t], state)):
            copy.write_string(y, x, text)
    choices.hide()
    copy.hide()


def _marks(evaluation: Evaluation) -> dict[str, Bools]:
    """[m, t] for each kind of day that is marked. A later kind's colour covers an earlier one's."""
    data, production = evaluation.plant.arrays, evaluation.production
    changing = production.campaigns.changing[data.furnace_of]
    return {"changeover": production.changeovers, "colour": changing, "idle": production.idle, "down": data.down}


def _choices(evaluation: Evaluation, renderer: Renderer) -> list[list[str]]:
    data = evaluation.plant.arrays
    idle = [renderer.text("plan_workbook.idle_state")] if data.can_idle else []
    return [[data.articles[i] for i in np.flatnonzero(row)] + idle for row in data.can_make]


def _add_guide(workbook: Any, sheet: Any, x: int, can_idle: bool, kinds: list[str], renderer: Renderer) -> None:
    """Write the guide in column `x`. A wide grid pushes it off the screen, so the first cell shows its start too."""
    first, *rest = map(block_text, renderer.message("plan_workbook.grid_guide", can_idle).blocks)
    lines = [(first, {"bold": True}), *((line, {}) for line in rest)]
    lines += [(renderer.text("plan_workbook.legend", kind), _STYLES[kind]) for kind in kinds]
    sheet.set_column(x - 1, x - 1, 3)
    sheet.set_column(x, x, max(len(line) for line, _ in lines))
    for y, (line, style) in enumerate(lines):
        sheet.write_string(y, x, line, workbook.add_format(style))
    sheet.data_validation(0, 0, 0, 0, {"validate": "any", "input_message": first})
