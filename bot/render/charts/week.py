"""The week's sheet: a row for each machine and a column for each day, with the changeovers listed under them."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import Any

from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages

from bot.render.charts.canvas import drawing, text_width
from bot.render.charts.page import LEADING, SMALLEST_PT, Page
from bot.render.renderer import Renderer
from planning.running.machine_days import ScheduledDay

_MARGIN, _TITLE, _DAYS, _FOOT = 24, 42, 18, 22
_MOST_ROW, _MOST_ROWS_ACROSS = 112, 6
_LEAST_LINE, _EASY_LINE = SMALLEST_PT * LEADING, 10
_PALE, _GONE = "#e2e2e2", "#666666"
_STANDING = {"down": "xxx", "idle": "..", "changing": "///"}
_PAPER: dict[str, Any] = {"fc": "white", "lw": 0, "pad": 0.5}


@dataclass(frozen=True)
class WeekSheet:
    """What the sheet shows.

    Attributes:
        first: The first of its seven days.
        days: The machine-days that a plan covers, by date.
        plant: The plant's name.
        plans: The numbers of the plans that they come from.
        source: `published` for those on today's figures, or else `as_made` for a plan that was published, or `draft`.
        printed: The plant's local time.
    """

    first: date
    days: tuple[ScheduledDay, ...]
    plant: str
    plans: tuple[int, ...]
    source: str
    printed: datetime

    @property
    def last(self) -> date:
        return self.first + timedelta(days=6)

    @property
    def rows(self) -> list[list[ScheduledDay]]:
        """Each machine's days, with the machines of a furnace together."""
        rows: dict[str, list[ScheduledDay]] = {}
        for each in self.days:
            rows.setdefault(each.machine, []).append(each)
        furnaces = [row[-1].furnace for row in rows.values()]
        return sorted(rows.values(), key=lambda row: furnaces.index(row[-1].furnace))

    @property
    def is_site(self) -> bool:
        return any(each.colour or each.furnace != self.days[0].furnace for each in self.days)


def week_pdf(sheet: WeekSheet, renderer: Renderer) -> bytes:
    """Draw the sheet on A4. It takes a second page only where one would be too small to read."""
    rows, file = sheet.rows, io.BytesIO()
    about = {"Title": renderer.text("week.title", sheet), "Creator": "glassplan", "CreationDate": sheet.printed}
    with drawing(), rc_context({"pdf.fonttype": 42, "hatch.linewidth": 0.4}), PdfPages(file, metadata=about) as pdf:
        for count in range(1, len(rows) + 1):
            size = -(-len(rows) // count)
            pages = [WeekPage(sheet, rows[at : at + size], renderer) for at in range(0, len(rows), size)]
            if all(each.line >= _LEAST_LINE for each in pages):
                break
        for number, each in enumerate(pages, start=1):
            pdf.savefig(each.draw(number, len(pages)).figure)
    return file.getvalue()


class WeekPage:
    """Lays out some of the sheet's machines on a page. Each gets a row that is `row` points tall."""

    def __init__(self, sheet: WeekSheet, rows: Sequence[Sequence[ScheduledDay]], renderer: Renderer) -> None:
        self.sheet, self.renderer, upright = sheet, renderer, len(rows) > _MOST_ROWS_ACROSS
        self.page = Page(upright=upright)
        self.furnaces = [list(own) for _, own in groupby(rows, key=lambda row: row[-1].furnace)]
        self.size = 7.0 if upright else 9.5
        self.wide = self.page.width - 2 * _MARGIN
        self.names, self.totals = 7.5 * self.size, 6.5 * self.size
        self.column = (self.wide - self.names - self.totals) / 7
        self.band = 1.6 * self.size if sheet.is_site else 0

        changes = sorted((each for row in rows for each in row if each.changeover), key=lambda each: each.date)
        self.listed = [self._listed(each) for each in changes]
        self.widths = [max(map(text_width, texts)) + 1 for texts in zip(*self.listed, strict=True)]
        has_room = 2 * sum(self.widths) * SMALLEST_PT <= self.wide
        self.list_columns = 2 if has_room and len(changes) > 6 else 1
        self.list_lines = -(-len(changes) // self.list_columns)

        taken = _TITLE + _DAYS + _FOOT + self.band * len(self.furnaces) + (self.list_lines * LEADING + 4) * self.size
        self.row = min((self.page.height - 2 * _MARGIN - taken) / len(rows), _MOST_ROW)
        # A day has a line each for the article, the tonnes and any other unit, and one for a remark if there is room.
        lines = 2 + any(each.article in renderer.unit.sizes for row in rows for each in row)
        self.has_remarks = self.row >= (lines + 1) * _EASY_LINE
        self.line = self.row / (lines + self.has_remarks)

    def draw(self, number: int, pages: int) -> Page:
        page, sheet, right = self.page, self.sheet, _MARGIN + self.wide
        page.write(self._word("title", sheet), _MARGIN, _MARGIN + 8, 18, self.wide * 0.62, bold=True)
        page.write(sheet.plant, right, _MARGIN + 8, 12, self.wide * 0.35, ha="right")
        page.write(self._word("source", sheet), _MARGIN, _MARGIN + 30, 10, self.wide * 0.62, bold=True)
        page.write(self._word("printed", sheet, number, pages), right, _MARGIN + 30, 10, self.wide * 0.36, ha="right")
        y = self._days(_MARGIN + _TITLE)
        for rows in self.furnaces:
            y = self._furnace(rows, y) if self.band else y
            for row in rows:
                y = self._machine(row, y)
        self._changeovers(self._sums(y) + 1.4 * self.size)
        key = self._word("key", sheet, self.has_remarks)
        page.write(key, _MARGIN, page.height - _MARGIN - 6, 8.5, self.wide, tall=_FOOT - 4)
        return page

    def _word(self, name: str, *data: Any) -> str:
        return self.renderer.text(f"week.{name}", *data)

    def _x(self, day: date) -> float:
        return _MARGIN + self.names + (day - self.sheet.first).days * self.column

    def _cell(self, text: str, x: float, y: float, wide: float, size: float, **style: Any) -> None:
        self.page.write(text, x + wide / 2, y, size, wide - 5, ha="center", **style)

    def _days(self, y: float) -> float:
        size, middle = self.size + 1.5, y + _DAYS / 2
        for day in (self.sheet.first + timedelta(days=offset) for offset in range(7)):
            self.page.box(self._x(day), y, self.column, _DAYS, _PALE if day.weekday() >= 5 else "none", lw=0.8)
            self._cell(self.renderer.weekday(day), self._x(day), middle, self.column, size, bold=True)
        self._cell(self._word("total"), _MARGIN + self.wide - self.totals, middle, self.totals, size, bold=True)
        return y + _DAYS

    def _furnace(self, rows: Sequence[Sequence[ScheduledDay]], y: float) -> float:
        """A black band with the furnace's name and its colours."""
        middle, style = y + self.band / 2, dict[str, Any](bold=True, color="white")
        self.page.box(_MARGIN, y, self.wide, self.band, "#333333", lw=0.8)
        self._cell(rows[0][-1].furnace, _MARGIN, middle, self.names, self.size, **style)
        for days in _stretches(max(rows, key=len), lambda each: (each.colour, each.changing)):
            x, wide = self._x(days[0].date), len(days) * self.column
            self.page.box(x, y, 0.8, self.band, "white")
            self._cell(self._word("colour", days[0]), x, middle, wide, self.size, **style)
        return y + self.band

    def _machine(self, days: Sequence[ScheduledDay], y: float) -> float:
        page, tall, right = self.page, self.row, _MARGIN + self.wide - self.totals
        size = min(self.line / LEADING, self.column / 7.5)
        self._cell(days[0].machine, _MARGIN, y + tall / 2, self.names, min(size + 3, 16), bold=True, tall=tall - 3)
        total = self.renderer.tonnes(sum(each.good_t for each in days))
        self._cell(total, right, y + tall / 2, self.totals, size, whole=True)
        for same in _stretches(days, lambda each: (each.article, _standing(each))):
            self._run(same, y, size)
        for first, count in _gaps(self.sheet.first, days):
            self._cell(self._word("no_plan"), self._x(first), y + tall / 2, count * self.column, size, color=_GONE)
        page.box(_MARGIN, y, self.wide, tall, lw=0.8)
        page.box(_MARGIN + self.names, y, 7 * self.column, tall, lw=0.8)
        return y + tall

    def _run(self, days: Sequence[ScheduledDay], y: float, size: float) -> None:
        """Days of one article that are all packed, or that all stand for one reason."""
        page, first, tall = self.page, days[0], self.row
        x, wide, standing = self._x(first.date), len(days) * self.column, _standing(first)
        head = min(self.line * 1.1, tall / 2)
        if standing:
            page.box(x, y, wide, tall, hatch=_STANDING[standing], edgecolor="#777777")
            self._cell(self._word(standing), x, y + tall * 0.3, wide, size + 1, bold=True, bbox=_PAPER)
            self._cell(first.article, x + 3, y + tall * 0.74, wide - 4, size * 0.9, bbox=_PAPER)
        else:
            page.box(x, y, wide, head, _PALE)
            self._cell(first.article, x + 2, y + head / 2, wide - 2, size + 1, bold=True, tall=head)
            for each in days:
                page.box(self._x(each.date), y + head, self.column, tall - head, lw=0.3)
                self._target(each, y + head, tall - head, size)
        page.box(x, y, wide, tall, lw=0.8)
        if first.changeover:
            page.box(x, y, 3.5, tall, "black")

    def _target(self, day: ScheduledDay, y: float, tall: float, size: float) -> None:
        remark = self._word("remark", day)
        mark = "*" if day.is_reduced and not self.has_remarks else ""
        lines = [(self.renderer.tonnes(day.good_t) + mark, size), (self._word("counted", day), size * 0.9)]
        lines = [each for each in (*lines, (remark if self.has_remarks else "", size * 0.85)) if each[0]]
        is_gone = self.sheet.source == "published" and day.date < self.sheet.printed.date()
        style = dict[str, Any](color=_GONE if is_gone else "black", style="italic" if day.tentative else "normal")
        step = min(tall / len(lines), size * 1.45)
        for at, (text, points) in enumerate(lines):
            middle = y + tall / 2 + (at - (len(lines) - 1) / 2) * step
            self._cell(text, self._x(day.date) + 2, middle, self.column - 1, points, whole=True, **style)

    def _sums(self, y: float) -> float:
        """The line with each day's tonnes, on all of this page's machines."""
        days, tall = [each for rows in self.furnaces for row in rows for each in row], 1.7 * self.size
        sums = {_MARGIN + self.wide - self.totals: (self.totals, days)}
        sums |= {self._x(day): (self.column, [e for e in days if e.date == day]) for day in {e.date for e in days}}
        self._cell(self._word("total"), _MARGIN, y + tall / 2, self.names, self.size, bold=True)
        for x, (wide, own) in sorted(sums.items()):
            total = self.renderer.tonnes(sum(each.good_t for each in own))
            self._cell(total, x, y + tall / 2, wide, self.size, bold=True, whole=True)
        return y + tall

    def _listed(self, day: ScheduledDay) -> tuple[str, ...]:
        change = day.changeover
        return self.renderer.weekday(day.date), day.machine, self._word("times", change), self._word("from_to", change)

    def _changeovers(self, y: float) -> None:
        wide = self.wide / self.list_columns
        self.page.write(self._word("changeovers", len(self.listed)), _MARGIN, y, self.size + 1, self.wide, bold=True)
        size = max(min(self.size, wide / (sum(self.widths) or 1)), SMALLEST_PT)
        rooms = [min(each * size, wide / 4) for each in self.widths[:-1]]
        for at, texts in enumerate(self.listed):
            x, top = _MARGIN + at // self.list_lines * wide, y + (at % self.list_lines + 1.2) * LEADING * self.size
            for text, room in zip(texts, (*rooms, wide - sum(rooms)), strict=True):
                self.page.write(text, x, top, size, room - size / 2)
                x += room


def _standing(day: ScheduledDay) -> str:
    """Why the machine packs nothing, if it is not for a changeover."""
    return day.state if day.state != "working" else "changing" if day.changing else ""


def _stretches(days: Sequence[ScheduledDay], key: Callable[[ScheduledDay], object]) -> list[list[ScheduledDay]]:
    """The stretches of consecutive dates that have the same key."""
    groups = groupby(enumerate(days), key=lambda each: (each[1].date.toordinal() - each[0], key(each[1])))
    return [[day for _, day in same] for _, same in groups]


def _gaps(first: date, days: Sequence[ScheduledDay]) -> list[tuple[date, int]]:
    """The first day and the length of each stretch of the week that is not among `days`."""
    covered, week = {each.date for each in days}, [first + timedelta(days=offset) for offset in range(7)]
    gaps = [list(same) for is_covered, same in groupby(week, key=covered.__contains__) if not is_covered]
    return [(gap[0], len(gap)) for gap in gaps]
