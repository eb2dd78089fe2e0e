"""The schedule panel: machines by days, with labelled runs."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from datetime import date
from itertools import cycle
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from bot.render.charts.canvas import BLUE, CHARACTER_EM, INK, TEXT_PT, WARNING, Canvas
from bot.render.plain import shorten
from planning.evaluate import Evaluation
from planning.plan import Plan, Run
from planning.plant import Plant
from planning.stretches import stretches

# Paul Tol's light scheme, made for black labels.
_FILLS = ("#77aadd", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#ee8866", "#bbcc33", "#dddddd")
_MUTED = "#f3f3f3"
_ROW, _BAR = 1.15, 0.8  # a machine's height in inches, and the share of it that a run fills
_READABLE_PT, _SMALLEST_PT = 7.0, 5.5
_LEAST_LABEL_DAYS = 2


def fills(canvas: Canvas, plants: Sequence[Plant]) -> dict[str, str]:
    """Choose a colour for each article, and add the families to the legend.

    If there are only a few families, each gets one colour, because changing family is what costs. Otherwise each
    article gets its own.
    """
    articles = [article for plant in plants for article in plant.articles]
    families = sorted({article.family for article in articles})
    if not 1 < len(families) <= len(_FILLS):
        return dict(zip(sorted({article.name for article in articles}), cycle(_FILLS)))
    colours = dict(zip(families, _FILLS, strict=False))
    for family in filter(None, families):
        canvas.legend[canvas.word("family", name=shorten(family, 12))] = Patch(color=colours[family])
    return {article.name: colours[article.family] for article in articles}


def runs_panel(
    canvas: Canvas,
    evaluation: Evaluation,
    colours: dict[str, str],
    caption: str = "",
    *,
    flagged: Collection[tuple[str, date]] = (),
    against: Plan | None = None,
    only: str = "",
) -> None:
    """Add a panel with the plan's runs, changeovers, stops, pins and frozen days.

    Args:
        canvas: The chart to add it to.
        evaluation: The priced plan.
        colours: The colour of each article.
        caption: The panel's title.
        flagged: The machines and days to give a warning mark.
        against: Another plan. The days that differ from it are framed.
        only: An article to highlight by greying out the others.
    """
    plan = evaluation.plan
    axes = canvas.panel(caption, _ROW * len(plan.machines), dated=True)
    axes.set_ylim(len(plan.machines) - 0.5, -0.55)
    names = [shorten(name, 12) for name in plan.machines]
    size = min(TEXT_PT + 1, 70 / (0.72 * max(map(len, names))))
    axes.set_yticks(range(len(names)), names, weight="bold", size=size)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)

    runs = plan.runs()
    boxes = [_box(canvas.x(run.first), run.days, plan.machines.index(run.machine)) for run in runs]
    faces = [colours[run.article] if only in ("", run.article) else _MUTED for run in runs]
    axes.add_collection(PolyCollection(boxes, facecolors=faces, edgecolors=INK, linewidths=0.8, zorder=2))
    for run, face in zip(runs, faces, strict=True):
        _label(canvas, axes, evaluation, run, face)
    _changeovers(canvas, axes, evaluation, flagged)
    _rules(canvas, axes, evaluation)
    canvas.mark_tentative(axes, evaluation)
    if against:
        moved = [
            [
                against.article_on(machine, day) not in (None, article)
                for day, article in zip(evaluation.plant.dates, row, strict=True)
            ]
            for machine, row in zip(plan.machines, plan.articles, strict=True)
        ]
        _cover(canvas, axes, "differs", np.array(moved), canvas.x(plan.start), facecolor="none", edgecolor=INK, lw=3.5)


def _box(x: int, days: int, row: int, top: float = -_BAR / 2, bottom: float = _BAR / 2) -> list[tuple[float, float]]:
    return [(x, row + top), (x + days, row + top), (x + days, row + bottom), (x, row + bottom)]


def _label(canvas: Canvas, axes: Axes, evaluation: Evaluation, run: Run, fill: str) -> None:
    """Write the article's name on the longest part of the run that no stop interrupts.

    If the run goes on into the tentative days, the name keeps clear of the line between the two, and comes before it
    if there is room.
    """
    row, offset = evaluation.plan.machines.index(run.machine), (run.first - evaluation.plan.start).days
    days, firm = np.arange(run.days), evaluation.given.settings.days - offset
    side = days < firm if firm >= min(_LEAST_LABEL_DAYS, run.days / 2) else days >= firm
    working = stretches(~evaluation.plant.arrays.down[row, offset : offset + run.days] & side)
    first, after = max(working, key=lambda stretch: stretch[1] - stretch[0], default=(0, run.days))
    text, size, angle = fit_label(run.article, (after - first) * canvas.day_width * 72 - 1.5, _ROW * _BAR * 72 - 4)
    if size >= _SMALLEST_PT:
        x = canvas.x(run.first) + (first + after) / 2
        # A backing in the run's own colour keeps frames and stripes from crossing the text.
        backing = {"fc": fill, "lw": 0, "pad": 0} if after - first > 1 else None
        axes.text(x, row, text, size=size, rotation=angle, ha="center", va="center", bbox=backing, zorder=5.5)


def fit_label(name: str, wide: float, tall: float) -> tuple[str, float, int]:
    """Return the text, font size and angle that show a name largest in a box of `wide` by `tall` points.

    The name may run across or upright, on up to three lines.
    """
    ways = []
    for angle, along, athwart in ((0, wide - 4, tall), (90, tall, wide)):
        for parts in (1, 2, 3):
            lines = wrap(name, -(-len(name) // parts) + 2, break_long_words=False, break_on_hyphens=False) or [name]
            longest = max(map(len, lines)) * CHARACTER_EM
            size = min(along / longest, athwart / (1.25 * len(lines) - 0.25), TEXT_PT + 1)
            ways.append(("\n".join(lines), size, angle))
    best = max(ways, key=lambda way: way[1])
    if best[1] >= _READABLE_PT:
        return best
    size = min(_READABLE_PT, wide)  # a shortened name that can be read is better than a whole one that cannot
    return shorten(name, max(3, int(max(wide - 4, tall) / (size * CHARACTER_EM)))), size, 0 if wide - 4 > tall else 90


def _changeovers(canvas: Canvas, axes: Axes, evaluation: Evaluation, flagged: Collection[tuple[str, date]]) -> None:
    machines = evaluation.plan.machines
    plain = {(each.machine, each.date) for each in evaluation.changeovers} - set(flagged)
    for name, cells, marker, colour in (("changeover", plain, "v", INK), ("flagged", flagged, "D", WARNING)):
        if cells:
            x = [canvas.x(day) for _, day in cells]
            y = [machines.index(machine) - _BAR / 2 - 0.05 for machine, _ in cells]
            canvas.legend[canvas.word(name)] = axes.scatter(x, y, 60, colour, marker=marker, zorder=6, clip_on=False)


def _rules(canvas: Canvas, axes: Axes, evaluation: Evaluation) -> None:
    data, offset = evaluation.plant.arrays, canvas.x(evaluation.plan.start)
    _cover(canvas, axes, "down", data.down, offset, facecolor="white", edgecolor="#9a9a9a", hatch="xx", lw=0.8)
    under = (_BAR / 2, _BAR / 2 + 0.08)
    _cover(canvas, axes, "frozen", data.frozen, offset, under, facecolor="white", edgecolor=BLUE, hatch="|||", lw=1)
    _cover(canvas, axes, "pinned", data.pinned, offset, under, facecolor=BLUE, lw=0)


def _cover(
    canvas: Canvas, axes: Axes, name: str, cells: np.ndarray, offset: int, span: tuple[float, ...] = (), **style: Any
) -> None:
    """Draw a box over each stretch of true days in `cells[machine, day]`, and add `name` to the legend."""
    boxes = [
        _box(offset + first, after - first, row, *span)
        for row, days in enumerate(cells)
        for first, after in stretches(days)
    ]
    if boxes:
        axes.add_collection(PolyCollection(boxes, zorder=3, clip_on=False, **style))
        canvas.legend[canvas.word(name)] = Patch(**style)
