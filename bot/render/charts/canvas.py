"""The frame that every chart shares: panels stacked on one axis of days. Lengths are in inches, text in points."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from bot.render.plain import shorten
from bot.render.renderer import Renderer
from planning.evaluate import Evaluation

INK, GREY, WEEKEND = "#1d1c1d", "#6b6b6b", "#e4e4e4"
BLUE, WARNING = "#0072b2", "#d55e00"  # from Okabe and Ito's colour-blind-safe palette
TEXT_PT = 13
CHARACTER_EM = 0.65  # the width of a capital or digit in DejaVu Sans, near enough to fit a title

MOST_LABELLED_DAYS = 100
"""A longer chart has no room to label every run."""

_LONG_WIDTH = 15.0
_LEFT, _RIGHT, _TOP, _CAPTION, _TICKS, _LEGEND_ROW = 1.15, 0.25, 0.6, 0.45, 0.45, 0.3
_LEGEND_COLUMNS = 5
_MOST_PIXELS = 3200
_STYLE: Any = {"text.parse_math": False, "font.size": TEXT_PT, "hatch.linewidth": 1.2, "axes.edgecolor": GREY}
_drawing = threading.Lock()  # matplotlib's fonts and settings are shared by all threads


@contextmanager
def drawing() -> Iterator[None]:
    """Hold matplotlib's lock and apply the charts' style. All drawing must happen inside this block."""
    with _drawing, rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """Return the width of one line at a size of 1 point, with a little over for the rounding to pixels."""
    width, _, _ = text_to_path.get_text_width_height_descent(text, FontProperties(size=1), ismath=False)
    return 1.04 * float(width) or CHARACTER_EM


class Canvas:
    """A chart of the days from `first` to `last`. Add panels from the top down, and then call `png`."""

    def __init__(self, first: date, last: date, renderer: Renderer, title: str, today: date | None = None) -> None:
        self.first, self.days, self.renderer = first, (last - first).days + 1, renderer
        self.is_long = self.days > MOST_LABELLED_DAYS
        self.width = _LONG_WIDTH if self.is_long else max(11.0, 2 + self.days * 0.16)
        self.legend: dict[str, Any] = {}
        self._title, self._today = title, today
        self._figure = Figure(facecolor="white")
        self._panels: list[tuple[Axes, float, float]] = []
        self._height = _TOP

    @property
    def day_width(self) -> float:
        return (self.width - _LEFT - _RIGHT) / self.days

    @contextmanager
    def showing(self, first: date, last: date) -> Iterator[None]:
        """Give the panels that are added inside this block an axis of other days."""
        own = self.first, self.days
        self.first, self.days = first, (last - first).days + 1
        try:
            yield
        finally:
            self.first, self.days = own

    def x(self, day: date) -> int:
        """Return the x at which that day begins. Each day is one unit wide."""
        return (day - self.first).days

    def word(self, name: str, /, **data: Any) -> str:
        """Return the text of a macro in `templates/chart.j2`."""
        return self.renderer.text(f"chart.{name}", **data)

    def panel(self, caption: str, height: float, *, dated: bool = False) -> Axes:
        """Add a panel `height` inches tall below the others. If it is `dated`, the days are labelled under it."""
        axes = self._figure.add_axes((0, 0, 1, 1))
        self._height += height + (_CAPTION if caption else 0.1)
        self._panels.append((axes, self._height, height))
        self._height += _TICKS if dated else 0
        axes.set_title(self._fitted(caption, TEXT_PT), loc="left", size=TEXT_PT, weight="bold", y=1, pad=6)
        axes.set_xlim(0, self.days)
        axes.set_xticks(*self._ticks())
        axes.tick_params(axis="x", bottom=dated, labelbottom=dated)
        axes.tick_params(axis="x", labelsize=11 if 0.26 <= self.day_width < 0.4 else TEXT_PT)
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: self.renderer.number(value, 2)))
        axes.spines[["top", "right"]].set_visible(False)
        weekends = [(t, 1) for t in range(self.days) if (self.first + timedelta(t)).weekday() >= 5]
        if self.days > MOST_LABELLED_DAYS:  # so many stripes would hide what is drawn on them
            weekends = []
            axes.grid(axis="x", color=WEEKEND, lw=1)
            axes.set_axisbelow(True)
        shade = axes.broken_barh(weekends, (0, 1), transform=axes.get_xaxis_transform(), color=WEEKEND, lw=0, zorder=0)
        if weekends:
            self.legend[self.word("weekend")] = shade
        if self._today and 0 <= (t := self.x(self._today)) < self.days:
            self.legend[self.word("today")] = axes.axvspan(t, t + 1, fill=False, ec=BLUE, lw=2, zorder=5, clip_on=False)
        return axes

    def mark_tentative(self, axes: Axes, evaluation: Evaluation) -> None:
        """Pale the plan's tentative days in a panel, and draw a line where they begin."""
        end = self.x(evaluation.plan.last) + 1
        if evaluation.tentative_days and (begin := end - evaluation.tentative_days) < self.days:
            axes.axvspan(begin, end, color="white", alpha=0.4, lw=0, zorder=5.7)
            self.legend[self.word("tentative")] = axes.axvline(max(begin, 0), color=INK, lw=2, ls=":", zorder=5.8)

    def png(self) -> bytes:
        """Lay out the panels, the title and the legend, and return the picture."""
        figure, width = self._figure, self.width
        height = self._height + 0.25 + _LEGEND_ROW * -(-len(self.legend) // _LEGEND_COLUMNS)
        figure.set_size_inches(width, height)
        for axes, bottom, tall in self._panels:
            axes.set_position((_LEFT / width, 1 - bottom / height, 1 - (_LEFT + _RIGHT) / width, tall / height))
        figure.text(0.2 / width, 1 - 0.15 / height, self._fitted(self._title, 17), size=17, weight="bold", va="top")
        figure.legend(
            self.legend.values(),
            self.legend.keys(),
            loc="lower center",
            ncols=_LEGEND_COLUMNS,
            frameon=False,
            fontsize=11,
            columnspacing=1.3,
            handlelength=1.5,
        )
        figure.set_dpi(min(130, _MOST_PIXELS / max(width, height)))
        picture = io.BytesIO()
        FigureCanvasAgg(figure).print_png(picture, pil_kwargs={"compress_level": 3})  # type: ignore[no-untyped-call]
        return picture.getvalue()

    def _fitted(self, text: str, size: float) -> str:
        return shorten(text, int((self.width - _LEFT) * 72 / (size * CHARACTER_EM)))

    def _ticks(self) -> tuple[Sequence[float], Sequence[str]]:
        """Return the positions and labels of the days: each one if there is room, else Mondays, else months."""
        days = [self.first + timedelta(t) for t in range(self.days)]
        if self.day_width >= 1.2:
            labels = [self.renderer.weekday(day) for day in days]
        elif self.day_width >= 0.26:
            named = [day for day in days[: -1 if self.day_width < 0.5 else None] if day.weekday() == 0]  # that fit
            labels = [f"{day.day}\n{self.renderer.weekday(day)}" if day in named else str(day.day) for day in days]
        else:
            mondays = [day for day in days if day.weekday() == 0]
            days = mondays[:: 1 + int(0.11 / self.day_width)] if self.days <= 200 else [d for d in days if d.day == 1]
            labels = [self.renderer.day(day) for day in days]
        return [self.x(day) + 0.5 for day in days], labels
