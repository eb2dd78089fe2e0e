"""The charts: a schedule, a comparison of two schedules, and one article's stock."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from bot.render.charts.canvas import BLUE, GREY, INK, WARNING, Canvas, drawing
from bot.render.charts.fills import fills_of
from bot.render.charts.rows import differences
from bot.render.charts.runs import overview_panel, runs_panel
from bot.render.renderer import Renderer
from planning.alerts import Alert
from planning.arrays import Floats
from planning.evaluate import Evaluation
from planning.rules.drain import drained

CLOSE_UP = timedelta(weeks=6)
"""How much of a long plan is shown run by run."""

_DAY = timedelta(days=1)
_MOST_MARKS = 40


def schedule_chart(
    evaluation: Evaluation, alerts: Sequence[Alert], renderer: Renderer, title: str, today: date | None = None
) -> bytes:
    """Draw the schedule above each furnace's pull and the total stock. Pull alerts and `today` are marked.

    A long plan shows the runs of its first weeks, and under them an overview of the whole.
    """
    plan, plant = evaluation.plan, evaluation.plant
    shaken = [alert for alert in alerts if alert.kind == "pull_variation" and plan.start <= alert.date <= plan.last]
    with drawing():
        canvas = Canvas(plan.start, plan.last, renderer, renderer.text("chart.heading", title, evaluation), today)
        fills, flagged = fills_of([plant]), {(alert.machine, alert.date) for alert in shaken if alert.machine}
        if canvas.is_long:
            last = plan.start + CLOSE_UP - _DAY
            with canvas.showing(plan.start, last):
                caption = canvas.word("runs_of", first=plan.start, last=last)
                runs_panel(canvas, evaluation, fills, caption, flagged=flagged)
            overview_panel(canvas, evaluation, fills, canvas.word("whole", e=evaluation))
        else:
            runs_panel(canvas, evaluation, fills, canvas.word("split", e=evaluation), flagged=flagged)
        for f, furnace in enumerate(plant.arrays.furnaces):
            _pull_panel(canvas, evaluation, f, [alert.date for alert in shaken if alert.furnace == furnace])

        axes = canvas.panel(canvas.word("stock"), 1.2, dated=True)
        storage, blocked = plant.settings.storage_t, plant.arrays.blocked
        stock = blocked + np.append(plant.arrays.stock.sum(), evaluation.total_stock)
        axes.fill_between(range(len(stock)), blocked, stock, color=BLUE, alpha=0.25, lw=0)
        axes.plot(stock, color=BLUE, lw=2.5)
        if blocked:
            band = axes.axhspan(0, blocked, fc="white", ec=GREY, hatch="\\\\\\", lw=0.8)
            canvas.legend[canvas.word("blocked", tonnes=blocked)] = band
        # Leave the capacity of a huge warehouse off the scale, or it would flatten the stock line.
        top = min(max(storage, stock.max()), 4 * stock.max() or storage) or 1
        axes.set_ylim(0, top * 1.25)
        _limit(canvas, axes, np.full(canvas.days, storage), canvas.word("storage", tonnes=storage))
        canvas.mark_tentative(axes, evaluation)
        return canvas.png()


def comparison_chart(
    before: Evaluation, after: Evaluation, renderer: Renderer, titles: tuple[str, str], heading: str = ""
) -> bytes:
    """Draw two schedules on one axis of days, and mark the days on which they differ.

    Plans that lie far apart in time each get an axis of their own. Long plans get an overview each, and their runs for
    the weeks in which they begin to differ. Without a `heading`, the chart is headed by the difference in cost.
    """
    first, last = min(before.plan.start, after.plan.start), max(before.plan.last, after.plan.last)
    with drawing():
        apart = (last - first).days >= before.plan.days + after.plan.days
        longer = max(before.plan, after.plan, key=lambda plan: plan.days)
        canvas = Canvas(
            *((longer.start, longer.last) if apart else (first, last)),
            renderer,
            heading or renderer.text("chart.difference", before, after),
        )
        fills, panel = fills_of([before.plant, after.plant]), overview_panel if canvas.is_long else runs_panel
        sides = list(zip(titles, (before, after), (after, before), strict=True))
        for title, shown, other in sides:
            if apart:
                canvas.first = shown.plan.start
            panel(canvas, shown, fills, renderer.text("chart.heading", title, shown), against=other.plan)
        if canvas.is_long and (differs := differences(before, after.plan).any(axis=0)).any():
            since = max(min(before.plant.dates[differs.argmax()] - 3 * _DAY, last + _DAY - CLOSE_UP), first)
            until = since + CLOSE_UP - _DAY
            with canvas.showing(since, until):
                for title, shown, other in sides:
                    caption = f"{title} · {canvas.word('runs_of', first=since, last=until)}"
                    runs_panel(canvas, shown, fills, caption, against=other.plan)
        return canvas.png()


def stock_chart(evaluation: Evaluation, article: str, renderer: Renderer, title: str) -> bytes:
    """Draw one article's stock and backlog, its demand, and its runs within the schedule."""
    plan, data = evaluation.plan, evaluation.plant.arrays
    i, unit = data.article_index[article], renderer.unit_name([article])
    per_tonne = renderer.unit.shared_by([article]).count(1, article)
    with drawing():
        canvas = Canvas(plan.start, plan.last, renderer, title)
        axes = canvas.panel(canvas.word("net_stock", unit=unit), 2.2)
        net = per_tonne * np.append(data.stock[i] - data.backlog[i], evaluation.net_stock[i])
        x = np.arange(len(net))
        axes.plot(net, color=INK, lw=2, zorder=3)
        axes.axhline(0, color=GREY, lw=1)
        stocked = axes.fill_between(x, net, where=net >= 0, interpolate=True, color=BLUE, alpha=0.3, lw=0)
        canvas.legend[canvas.word("in_stock")] = stocked
        if (net < 0).any():
            owed = axes.fill_between(x, net, where=net <= 0, interpolate=True, fc="none", ec=WARNING, hatch="////")
            canvas.legend[canvas.word("backlog")] = owed
        if data.stock[i] and (overdue := per_tonne * data.backlog[i]):  # the line begins at the stock less this
            bar = axes.bar(0, overdue, canvas.days / 60, bottom=net[0], align="edge", color=WARNING, zorder=4)
            canvas.legend[canvas.word("overdue")] = bar
        if target := per_tonne * data.safety_stock[i]:
            canvas.legend[canvas.word("safety_stock")] = axes.axhline(target, color=INK, ls="--")
        canvas.mark_tentative(axes, evaluation)

        axes = canvas.panel(canvas.word("demand", e=evaluation, unit=unit), 1.1)
        canvas.mark_tentative(axes, evaluation)
        axes.bar(x[:-1] + 0.5, per_tonne * data.demand[i], 0.7, color=GREY)
        axes.set_ylim(0, per_tonne * data.demand[i].max() * 1.05 or 1)
        fills = replace(fills_of([evaluation.plant]), articles=dict.fromkeys(data.articles, "#77aadd"), families={})
        (overview_panel if canvas.is_long else runs_panel)(canvas, evaluation, fills, canvas.word("runs"), only=article)
        return canvas.png()


def _pull_panel(canvas: Canvas, evaluation: Evaluation, f: int, shaken: Sequence[date]) -> None:
    """Add furnace f's pull between its floor and its capacity, with a warning mark on the `shaken` days."""
    data = evaluation.plant.arrays
    pull, floor, capacity = evaluation.production.furnace_pull[f], data.floor[f], data.capacity[f]
    axes = canvas.panel(canvas.word("pull", furnace=data.furnaces[f]), 1.4 if len(data.furnaces) == 1 else 1.15)
    axes.stairs(pull, color=BLUE, lw=1.5 if canvas.is_long else 2.5, baseline=None, zorder=3)
    low, high = min(pull.min(), capacity.min()), max(pull.max(), capacity.max())
    low = min(low, floor.max()) if floor.any() else low
    margin = max(high - low, high / 20) or 1
    axes.set_ylim(low - (0.35 if floor.any() else 0.15) * margin, high + (0.4 if floor.any() else 0.3) * margin)
    axes.set_yticks([tick for tick in axes.get_yticks() if max(axes.get_ylim()[0], 0) <= tick <= axes.get_ylim()[1]])
    _limit(canvas, axes, capacity, canvas.word("capacity", tonnes=capacity[-1]))
    if floor.any():
        axes.stairs(np.where(floor > 0, floor, np.nan), color=GREY, lw=1.5, ls="-.", baseline=None, zorder=2)
        label, place = canvas.word("floor", tonnes=floor.max()), (canvas.days, floor.max())
        axes.annotate(label, place, (-3, -3), textcoords="offset points", ha="right", va="top", size=11, zorder=5.6)
    if drained(evaluation.production)[f].any():
        area = axes.stairs(np.maximum(floor, pull), baseline=pull, fill=True, color=WARNING, alpha=0.35, lw=0)
        canvas.legend[canvas.word("drained")] = Patch(color=area.get_facecolor(), lw=0)
    canvas.mark_tentative(axes, evaluation)
    days = sorted({canvas.x(day) for day in shaken})
    if days and not (canvas.is_long and len(days) > _MOST_MARKS):  # more would hide the line
        marks = axes.scatter(np.add(days, 0.5), pull[days], 24 if canvas.is_long else 60, WARNING, marker="D", zorder=6)
        canvas.legend.setdefault(canvas.word("flagged"), marks)


def _limit(canvas: Canvas, axes: Axes, daily: Floats, label: str) -> None:
    """Draw a daily capacity as a labelled dashed line."""
    axes.stairs(daily, color=INK, lw=1.5, ls="--", baseline=None, zorder=2)
    height = min(daily[-1], axes.get_ylim()[1])
    axes.annotate(label, (canvas.days, height), (-3, 3), textcoords="offset points", ha="right", va="bottom", size=11)
