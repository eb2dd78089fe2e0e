"""A plan as a workbook: one sheet that loads back, and reports."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any, cast

import xlsxwriter

from bot.message import Table
from bot.render.plain import block_text
from bot.render.voice import Voice
from planning.alerts import Alert
from planning.evaluate import Evaluation
from planning.result import Result

REPORT_MARK = "▸ "  # the file reader passes over sheets named so

Row = Sequence[str | float | date | None]


def plan_workbook(evaluation: Evaluation, result: Result, alerts: Sequence[Alert], voice: Voice, title: str) -> bytes:
    plant, plan, data = evaluation.plant, evaluation.plan, evaluation.plant.arrays
    by_day = list(zip(plant.dates, zip(*plan.articles, strict=True), strict=True))
    stored = io.BytesIO()
    with xlsxwriter.Workbook(stored, {"in_memory": True}) as workbook:
        book = _Book(workbook, voice)
        costs = [*evaluation.costs.items(), ("total", evaluation.total)]
        summary = book.add("summary", [(voice.text("common.cost_name", key), amount) for key, amount in costs])
        about = voice.text("plan.headline", title, result, evaluation, alerts).splitlines()
        for row, line in enumerate([*about, voice.text("plan_workbook.guide")], len(costs) + 2):
            summary.write_string(row, 0, line)

        cells = [(day, *cell) for day, articles in by_day for cell in zip(plan.machines, articles, strict=True)]
        book.add("plan", cells, mark="")
        book.add("schedule", [(day, *articles) for day, articles in by_day], plan.machines)
        book.add("runs", _runs(evaluation))
        book.add("changeovers", _changeovers(evaluation))
        totals = evaluation.pull.sum(axis=0), data.furnace, evaluation.output.sum(axis=0), evaluation.total_stock
        book.add("furnace", [(*row, float(plant.settings.storage_t)) for row in zip(plant.dates, *totals, strict=True)])
        stocks = zip(data.articles, data.stock - data.backlog, evaluation.net_stock, strict=True)
        book.add("stock", [(article, opening, *closing) for article, opening, closing in stocks], plant.dates)
        book.add("shortages", [(s.article, s.first, s.days, s.peak_t, s.lost_t) for s in evaluation.shortages])
        book.add("alerts", [(voice.text("plan.alert", alert, plant),) for alert in alerts])
        if evaluation.violations:
            book.add("violations", [(voice.text("plan.violation", each),) for each in evaluation.violations])
    return stored.getvalue()


def _runs(evaluation: Evaluation) -> Iterator[Row]:
    plan = evaluation.plan
    weights = {article.name: article.weight_g for article in evaluation.plant.articles}
    for run in plan.runs():
        first = (run.first - plan.start).days
        tonnes = evaluation.output[plan.machines.index(run.machine), first : first + run.days].sum()
        bottles = round(tonnes * 1e6 / weight) if (weight := weights[run.article]) else None
        yield run.machine, run.article, run.first, run.last, run.days, tonnes, bottles


def _changeovers(evaluation: Evaluation) -> Iterator[Row]:
    for each in evaluation.changeovers:
        what = each.date, each.machine, each.from_article, each.to_article
        costs = each.setup_cost, each.warmup_cost, each.extra_cost, each.variation_cost
        yield *what, each.setup_h, each.warmup_h, each.pull_change_t, *costs


class _Book:
    def __init__(self, workbook: Any, voice: Voice) -> None:
        self._workbook, self._voice = workbook, voice
        dates = "yyyy-mm-dd" if voice.language == "en" else "dd/mm/yyyy"
        self._header = workbook.add_format({"bold": True, "bg_color": "#dde8f3", "bottom": 1, "num_format": dates})
        self._date = workbook.add_format({"num_format": dates, "align": "left"})
        self._whole = workbook.add_format({"num_format": "#,##0"})
        self._amount = workbook.add_format({"num_format": "#,##0.00;[Red]-#,##0.00"})
        self._text = workbook.add_format({"num_format": "@"})

    def add(self, name: str, rows: Iterable[Row], more_columns: Row = (), mark: str = REPORT_MARK) -> Any:
        heading, table = self._voice.message(f"plan_workbook.{name}").blocks
        sheet = self._workbook.add_worksheet(mark + block_text(heading))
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
