"""The two schedule panels: labelled runs for some weeks, and an overview for a plan that is too long for that."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.patches import Patch

from bot.render.charts.canvas import BLUE, INK, TEXT_PT, WARNING, Canvas, text_width
from bot.render.charts.fills import Fills
from bot.render.charts.rows import BAR, FOOT, MachineRows, differences, reduced, setting_up
from bot.render.plain import shorten
from planning.arrays import Bools
from planning.evaluate import Evaluation
from planning.plan import Plan
from planning.stretches import stretches

_MUTED = "#f3f3f3"
_ROW, _CROWDED_ROW, _OVERVIEW_ROW = 1.15, 0.95, 0.26  # a machine's height in inches
_MOST_TALL_ROWS = 6
_READABLE_PT, _SMALLEST_PT = 7.0, 5.5
_LEAST_LABEL_DAYS = 2


def runs_panel(
    canvas: Canvas,
    evaluation: Evaluation,
    fills: Fills,
    caption: str = "",
    *,
    flagged: Collection[tuple[str, date]] = (),
    against: Plan | None = None,
    only: str = "",
) -> None:
    """Add a panel with the plan's runs, changeovers, colours, stops, idle days, pins and frozen days.

    Args:
        canvas: The chart to add it to. Days of the plan that it does not show are left out.
        evaluation: The priced plan.
        fills: The fill of each article and colour.
        caption: The panel's title.
        flagged: The machines and days to give a warning mark.
        against: Another plan. The days that differ from it are marked.
        only: An article to highlight by greying out the others.
    """
    data = evaluation.plant.arrays
    _list_families(canvas, fills)
    rows = MachineRows(canvas, evaluation, caption, _ROW if len(data.machines) <= _MOST_TALL_ROWS else _CROWDED_ROW)
    runs = list(_runs(rows))
    faces = [fills.articles[article] if only in ("", article) else _MUTED for _, _, _, article in runs]
    rows.fill([rows.box(m, first, after) for m, first, after, _ in runs], faces, edgecolors=INK, linewidths=0.8)
    marked = reduced(evaluation) | (differences(evaluation, against) if against else False)
    for run, face in zip(runs, faces, strict=True):
        _label(rows, *run, face, marked)
    _changeovers(rows, flagged)
    rows.draw_furnaces(fills)
    rows.draw_stops()
    under = (BAR / 2, BAR / 2 + 0.08)
    rows.cover("frozen", data.frozen, under, facecolor="white", edgecolor=BLUE, hatch="|||", lw=1)
    rows.cover("pinned", data.pinned, under, facecolor=BLUE, lw=0)
    canvas.mark_tentative(rows.axes, evaluation)
    if against:
        rows.draw_differences(against)


def overview_panel(
    canvas: Canvas, evaluation: Evaluation, fills: Fills, caption: str, *, against: Plan | None = None, only: str = ""
) -> None:
    """Add a panel with a thin row for each machine, in the colours of its glass if it has any. See `runs_panel`.

    Only a run that is long enough for its name is labelled.
    """
    data, production = evaluation.plant.arrays, evaluation.production
    rows, faces = MachineRows(canvas, evaluation, caption, _OVERVIEW_ROW), fills.articles
    if only:
        faces = dict.fromkeys(faces, _MUTED) | {only: BLUE}
    elif data.has_colours:
        faces = {each.name: fills.glass.get(each.colour, _MUTED) for each in evaluation.plant.articles}
    else:
        _list_families(canvas, fills)
    runs, packing = list(_runs(rows)), _packing(evaluation)
    boxes = [rows.box(m, first, after) for m, first, after, _ in runs]
    rows.fill(boxes, [faces[article] for _, _, _, article in runs], edgecolors="#00000055", linewidths=0.3)
    for m, i in () if only else np.unique(np.column_stack([np.nonzero(packing)[0], production.grid[packing]]), axis=0):
        rows.write(data.articles[i], packing[m] & (production.grid[m] == i), rows.y[m], 9)
    rows.draw_furnaces(fills)
    rows.draw_stops()
    canvas.mark_tentative(rows.axes, evaluation)
    if against:
        rows.draw_differences(against)


def _list_families(canvas: Canvas, fills: Fills) -> None:
    for family in filter(None, fills.families):
        canvas.legend[canvas.word("family", name=shorten(family, 12))] = Patch(color=fills.families[family])


def _runs(rows: MachineRows) -> Iterator[tuple[int, int, int, str]]:
    """Yield the machine, the first day, the day after the last and the article of what is shown of each run."""
    plan, shown = rows.evaluation.plan, np.flatnonzero(rows.shown).tolist()
    for run in plan.runs() if shown else ():
        begins = (run.first - plan.start).days
        first, after = max(begins, shown[0]), min(begins + run.days, shown[-1] + 1)
        if first < after:
            yield plan.machines.index(run.machine), first, after, run.article


def _packing(evaluation: Evaluation) -> Bools:
    """[m, t]: the days that nothing is drawn over."""
    production = evaluation.production
    changing = production.campaigns.changing[evaluation.plant.arrays.furnace_of]
    return np.asarray(production.working & ~changing & (setting_up(evaluation) == 0))


def _label(rows: MachineRows, m: int, first: int, after: int, article: str, fill: str, marked: Bools) -> None:
    """Write the article's name on each part of the run, between stops, colour changes and the tentative line.

    A part of a single day gets it only if there is no longer one. It keeps clear of the foot of `marked` days, and a
    run whose machine stands throughout has none.
    """
    evaluation, days = rows.evaluation, np.arange(first, after)
    firm = days < evaluation.given.settings.days
    packing = _packing(evaluation)[m, days]
    clear = packing if packing.any() else evaluation.production.working[m, days]
    parts = stretches(clear & firm) + stretches(clear & ~firm)
    for begin, end in [(begin, end) for begin, end in parts if end - begin >= _LEAST_LABEL_DAYS] or parts[:1]:
        foot = FOOT if marked[m, days[begin:end]].any() else 0
        wide, tall = (end - begin) * rows.canvas.day_width * 72 - 2.5, (rows.row * BAR - foot) * 72 - 5
        text, size, angle = fit_label(article, wide, tall)
        if size >= _SMALLEST_PT:
            x, y = rows.offset + first + (begin + end) / 2, rows.y[m] - foot / 2 / rows.row
            # A backing in the run's own colour keeps stripes from crossing the text.
            backing = {"fc": fill, "lw": 0, "pad": 0} if end - begin > 1 or not packing.any() else None
            style: dict[str, Any] = {"size": size, "rotation": angle, "bbox": backing}
            rows.axes.text(x, y, text, ha="center", va="center", zorder=5.5, **style)


def fit_label(name: str, wide: float, tall: float) -> tuple[str, float, int]:
    """Return the text, font size and angle that show a name largest in a box of `wide` by `tall` points.

    The name may run across or upright, on up to three lines.
    """
    ways = []
    for angle, along, athwart in ((0, wide - 4, tall), (90, tall, wide)):
        for parts in (1, 2, 3):
            lines = wrap(name, -(-len(name) // parts) + 2, break_long_words=False, break_on_hyphens=False) or [name]
            longest = max(map(text_width, lines))
            size = min(along / longest, athwart / (1.4 * len(lines) - 0.3), TEXT_PT + 1)
            ways.append(("\n".join(lines), size, angle))
    best = max(ways, key=lambda way: way[1])
    if best[1] >= _READABLE_PT:
        return best
    size = min(_READABLE_PT, wide)  # a shortened name that can be read is better than a whole one that cannot
    shorter = (shorten(name, most) for most in range(len(name), 2, -1))
    text = next((each for each in shorter if text_width(each) * size <= max(wide - 4, tall)), "")
    return text, size, 0 if wide - 4 > tall else 90


def _changeovers(rows: MachineRows, flagged: Collection[tuple[str, date]]) -> None:
    """Mark the changeovers, but for those made with a colour change, which its hatching shows."""
    canvas, machines = rows.canvas, rows.evaluation.plan.machines
    plain = {(each.machine, each.date) for each in rows.evaluation.changeovers if not each.with_colour} - set(flagged)
    for name, cells, marker, colour in (("changeover", plain, "v", INK), ("flagged", flagged, "D", WARNING)):
        if shown := [(machine, canvas.x(day)) for machine, day in cells if 0 <= canvas.x(day) < canvas.days]:
            x, y = [t for _, t in shown], [rows.y[machines.index(machine)] - BAR / 2 - 0.05 for machine, _ in shown]
            marks = rows.axes.scatter(x, y, 60, colour, marker=marker, zorder=6, clip_on=False)
            canvas.legend[canvas.word(name)] = marks
