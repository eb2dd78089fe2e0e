"""A panel with a row for each machine. On a site the rows are grouped by furnace, each under a band of its colours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bot.render.charts.canvas import INK, TEXT_PT, WARNING, Canvas, text_width
from bot.render.charts.fills import Fills
from bot.render.plain import shorten
from planning.arrays import Bools, Floats
from planning.evaluate import Evaluation
from planning.plan import Plan
from planning.stretches import stretches

Box = list[tuple[float, float]]

BAR = 0.8
"""The share of a machine's row that its runs fill."""

FOOT = 0.14
"""The inches at the bottom of a run in which its days are marked."""

_BAND, _BAND_GAP = 0.3, 0.16  # in inches
_DOT_PT, _LEAST_DOT_PT = 7.5, 3.5
_NO_COLOUR, _DIFFERS = "#dddddd", "#aa3377"
_SETTING_UP: dict[str, Any] = {"facecolor": "#8c8c8c", "edgecolor": INK, "lw": 0.8}
_CHANGING: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "hatch": "///", "lw": 0.8}


class MachineRows:
    """The panel, and what every kind of it shows. One unit of y is one machine's row, which is `row` inches tall.

    Attributes:
        shown: [t]: which of the plan's days the canvas shows.
        y: [m]: the middle of each machine's row.
    """

    def __init__(self, canvas: Canvas, evaluation: Evaluation, caption: str, row: float) -> None:
        data = evaluation.plant.arrays
        self.canvas, self.evaluation, self.row = canvas, evaluation, row
        self.offset = canvas.x(evaluation.plan.start)
        x = self.offset + np.arange(evaluation.plan.days)
        self.shown = (x >= 0) & (x < canvas.days)
        self._bands: list[tuple[float, float]] = []
        self.y, bottom = np.zeros(len(data.machines)), -0.5
        for fed in data.feeds:
            if len(data.furnaces) > 1 or any(data.colours):
                top = bottom + (_BAND_GAP / row if self._bands else 0)
                bottom = top + _BAND / row
                self._bands.append((top, bottom))
                bottom += 0.06 / row
            self.y[fed] = bottom + 0.5 + np.arange(fed.sum())
            bottom += fed.sum()
        self.axes = canvas.panel(caption, row * (bottom + 0.5), dated=True)
        self.axes.set_ylim(bottom, -0.55)
        self._name_rows()

    def box(self, m: int, first: int, after: float, top: float = -BAR / 2, bottom: float = BAR / 2) -> Box:
        """Return the corners of machine m's days from `first` to the eve of `after`."""
        return _box(self.offset + first, self.offset + after, self.y[m] + top, self.y[m] + bottom)

    def fill(self, boxes: Sequence[Box], faces: Sequence[str], **style: Any) -> None:
        self.axes.add_collection(PolyCollection(boxes, facecolors=faces, zorder=2, **style))

    def cover(self, name: str, cells: Bools, span: tuple[float, ...] = (), **style: Any) -> None:
        """Draw a box over each stretch of true days in `cells[m, t]`, and add `name` to the legend."""
        boxes = [self.box(m, *days, *span) for m, row in enumerate(cells & self.shown) for days in stretches(row)]
        self._draw(name, boxes, style)

    def draw_furnaces(self, fills: Fills) -> None:
        """Draw each furnace's campaigns in its band, and hatch its colour changes there and on its machines."""
        data, production = self.evaluation.plant.arrays, self.evaluation.production
        campaigns = production.campaigns
        for f, (top, bottom) in enumerate(self._bands):
            for c in np.unique(campaigns.colour[f, self.shown]):
                name, days = data.colours[c], (campaigns.colour[f] == c) & self.shown
                face = fills.glass.get(name, _NO_COLOUR)
                boxes = [_box(self.offset + a, self.offset + b, top, bottom) for a, b in stretches(days)]
                self.fill(boxes, [face], edgecolors=INK, linewidths=0.8)
                if name:
                    self.canvas.legend[shorten(name, 16)] = Patch(facecolor=face, edgecolor=INK, lw=0.8)
                    self.write(name, days & ~campaigns.changing[f], (top + bottom) / 2, 12, style="italic")
            turning = stretches(campaigns.changing[f] & self.shown)
            self._draw(
                "colour_change", [_box(self.offset + a, self.offset + b, top, bottom) for a, b in turning], _CHANGING
            )
        self.cover("colour_change", campaigns.changing[data.furnace_of] & production.working, **_CHANGING)

    def draw_stops(self) -> None:
        """Blank out the days on which a machine is down or idle, and the foot of those on which it packs less.

        What a changeover of more than a day loses is greyed out.
        """
        lost = setting_up(self.evaluation) * self.shown
        boxes = [self.box(m, a, b - 1 + row[b - 1]) for m, row in enumerate(lost) for a, b in stretches(row > 0)]
        self._draw("long_changeover", boxes, _SETTING_UP)
        down, idle = self.evaluation.plant.arrays.down, self.evaluation.production.idle
        foot = BAR / 2 - min(FOOT / self.row, BAR / 2), BAR / 2
        self.cover(
            "reduced", reduced(self.evaluation), foot, facecolor="white", edgecolor=WARNING, hatch="xxxx", lw=0.8
        )
        self.cover("down", down, facecolor="white", edgecolor="#9a9a9a", hatch="xx", lw=0.8)
        self.cover("idle", idle, facecolor="white", edgecolor="#6b6b6b", hatch="..", lw=0.8)
        for y, days in zip(self.y, idle, strict=True):
            self.write(
                self.canvas.word("idle") if days.any() else "", days, y, 11, bbox={"fc": "white", "lw": 0, "pad": 1}
            )

    def draw_differences(self, other: Plan) -> None:
        """Put a dot on the foot of each machine-day that differs from the other plan.

        A bar or a box beside a changeover would be taken for the time that it lasts.
        """
        m, t = np.nonzero(differences(self.evaluation, other) & self.shown)
        if len(m):
            size = min(_DOT_PT, max(self.canvas.day_width * 72 * 0.8, _LEAST_DOT_PT))
            y = self.y[m] + BAR / 2 - min(FOOT / 2 / self.row, BAR / 8)
            edge = 0.7 if size > _LEAST_DOT_PT else 0  # the dots of a long plan run together into a line
            self.axes.scatter(self.offset + t + 0.5, y, size**2, _DIFFERS, edgecolors="white", lw=edge, zorder=5.75)
            self.canvas.legend[self.canvas.word("differs")] = Line2D([], [], color=_DIFFERS, marker="o", ls="")

    def write(self, text: str, days: Bools, y: float, size: float, **style: Any) -> None:
        """Write `text` across each stretch of `days[t]` that has room for it in a size that can be read.

        The tentative line divides a stretch in two.
        """
        days, firm = days & self.shown, np.arange(len(days)) < self.evaluation.given.settings.days
        for first, after in stretches(days & firm) + stretches(days & ~firm) if text else ():
            room = ((after - first) * self.canvas.day_width * 72 - 4) / text_width(text)
            if (fitting := min(size, room, self.row * BAR * 72 - 3)) >= 8:
                x = self.offset + (first + after) / 2
                self.axes.text(x, y, text, size=fitting, ha="center", va="center", zorder=5.5, **style)

    def _draw(self, name: str, boxes: list[Box], style: dict[str, Any]) -> None:
        if boxes:
            self.axes.add_collection(PolyCollection(boxes, zorder=3, clip_on=False, **style))
            self.canvas.legend[self.canvas.word(name)] = Patch(**style)

    def _name_rows(self) -> None:
        data = self.evaluation.plant.arrays
        furnaces = [name or self.canvas.word("colour") for name in data.furnaces] if self._bands else []
        names = [shorten(name, 12) for name in (*data.machines, *furnaces)]
        size = min(TEXT_PT + 1, 70 / (0.72 * max(map(len, names))))
        self.axes.set_yticks([*self.y, *(sum(band) / 2 for band in self._bands)], names, weight="bold", size=size)
        for label in self.axes.get_yticklabels()[: len(data.machines)]:
            label.set(weight="normal" if furnaces else "bold", size=min(size, self.row * 72 - 5))
        self.axes.tick_params(axis="y", length=0)
        self.axes.spines["left"].set_visible(False)


def reduced(evaluation: Evaluation) -> Bools:
    """[m, t]: where a machine works, but packs less than its rate because of hours down or a poor efficiency."""
    data, grid = evaluation.plant.arrays, evaluation.production.grid
    m, t = np.indices(grid.shape)
    return np.asarray(evaluation.production.working & (data.unpacked[m, grid, t] > 0))


def setting_up(evaluation: Evaluation) -> Floats:
    """[m, t]: the share of a working day that is lost to a changeover which takes more than a day."""
    production = evaluation.production
    opening, closing = production.loss_left[:, :-1], production.loss_left[:, 1:]
    return np.asarray(np.where(closing > 0, 1, np.minimum(opening, 1)) * production.working)


def differences(evaluation: Evaluation, other: Plan) -> Bools:
    """[m, t]: where the other plan has another article, or is idle in only one of the two."""
    plan, plant = evaluation.plan, evaluation.plant
    theirs = np.array([[other.article_on(machine, day) or "" for day in plant.dates] for machine in plan.machines])
    differs = (theirs != np.array(plan.articles)) | (other.idle_grid(plant) != evaluation.production.idle)
    return np.asarray(differs & (theirs != ""))


def _box(left: float, right: float, top: float, bottom: float) -> Box:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]
