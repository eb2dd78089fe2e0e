"""The chart of a report: each day's output against the plan, and its deliveries."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from bot.render.charts.canvas import BLUE, GREY, INK, WARNING, Canvas, drawing
from bot.render.renderer import Renderer
from planning.arrays import Floats
from planning.running.review import Review

_BAR = 0.7


def review_chart(review: Review, renderer: Renderer, title: str) -> bytes:
    """Draw the tonnes made under the line of the plan, with those that are only assumed left hollow."""
    with drawing():
        canvas = Canvas(review.first, review.last, renderer, title)
        planned, reported, assumed, on_time, late = np.zeros((5, canvas.days))
        for each in review.output.days:
            t = canvas.x(each.day.date)
            planned[t] += each.planned_t
            (assumed if each.report is None else reported)[t] += each.made_t
        for due in review.deliveries:
            on_time[canvas.x(due.date)] += due.due_t - due.late_t
            late[canvas.x(due.date)] += due.late_t

        axes = canvas.panel(canvas.word("made"), 2.4, dated=not review.deliveries)
        canvas.legend[canvas.word("planned")] = axes.stairs(planned, color=INK, lw=2.5, baseline=None, zorder=3)
        _bars(canvas, axes, "reported", reported, 0, fc=BLUE)
        _bars(canvas, axes, "assumed", assumed, reported, fc="white", ec=BLUE, hatch="..")
        axes.set_ylim(0, 1.1 * max(planned.max(), (reported + assumed).max()) or 1)
        if review.deliveries:
            axes = canvas.panel(canvas.word("due"), 1.5, dated=True)
            _bars(canvas, axes, "on_time", on_time, 0, fc=GREY)
            _bars(canvas, axes, "late", late, on_time, fc="white", ec=WARNING, hatch="////")
            axes.set_ylim(0, 1.1 * (on_time + late).max())
        return canvas.png()


def _bars(canvas: Canvas, axes: Axes, name: str, tonnes: Floats, under: Floats | int, **style: str) -> None:
    if len(days := np.flatnonzero(tonnes > 1e-6)):
        bottom = np.broadcast_to(under, tonnes.shape)[days]
        canvas.legend[canvas.word(name)] = axes.bar(days + 0.5, tonnes[days], _BAR, bottom, **style)  # type: ignore[arg-type]
