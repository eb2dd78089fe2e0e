"""The charts: a schedule, a comparison of two schedules, and one article's stock."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np
from matplotlib.axes import Axes

from bot.render.charts.canvas import BLUE, GREY, INK, WARNING, Canvas, drawing
from bot.render.charts.runs import fills, runs_panel
from bot.render.renderer import Renderer
from planning.alerts import Alert
from planning.arrays import Floats
from planning.evaluate import Evaluation


def schedule_chart(
    evaluation: Evaluation, alerts: Sequence[Alert], renderer: Renderer, title: str, today: date | None = None
) -> bytes:
    """Draw the schedule above the furnace pull and the total stock. Pull alerts and `today` are marked."""
    plan, plant = evaluation.plan, evaluation.plant
    shaken = [alert for alert in alerts if alert.kind == "pull_variation" and plan.start <= alert.date <= plan.last]
    with drawing():
        canvas = Canvas(plan.start, plan.last, renderer, renderer.text("chart.heading", title, evaluation), today)
        flagged = {(alert.machine, alert.date) for alert in shaken if alert.machine}
        runs_panel(canvas, evaluation, fills(canvas, [plant]), canvas.word("split", e=evaluation), flagged=flagged)

        pull = evaluation.pull.sum(axis=0)
        axes = _pull_panel(canvas, evaluation, pull)
        if days := sorted({canvas.x(alert.date) for alert in shaken}):
            marks = axes.scatter(np.add(days, 0.5), pull[days], 60, WARNING, marker="D", zorder=6)
            canvas.legend[canvas.word("flagged")] = marks

        axes = canvas.panel(canvas.word("stock"), 1.2, dated=True)
        stock = np.append(plant.arrays.stock.sum(), evaluation.total_stock)
        axes.fill_between(range(len(stock)), stock, color=BLUE, alpha=0.25, lw=0)
        axes.plot(stock, color=BLUE, lw=2.5)
        storage = plant.settings.storage_t
        # Leave the capacity of a huge warehouse off the scale, or it would flatten the stock line.
        top = min(max(storage, stock.max()), 4 * stock.max() or storage) or 1
        axes.set_ylim(0, top * 1.25)
        _limit(canvas, axes, np.full(canvas.days, storage), canvas.word("storage", tonnes=storage))
        canvas.mark_tentative(axes, evaluation)
        return canvas.png()


def comparison_chart(
    before: Evaluation, after: Evaluation, renderer: Renderer, titles: tuple[str, str], heading: str = ""
) -> bytes:
    """Draw two schedules on one axis of days, and frame the days on which they differ.

    Plans that lie far apart in time each get an axis of their own. Without a `heading`, the chart is headed by the
    difference in cost.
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
        colours = fills(canvas, [before.plant, after.plant])
        for title, shown, other in zip(titles, (before, after), (after, before), strict=True):
            if apart:
                canvas.first = shown.plan.start
            runs_panel(canvas, shown, colours, renderer.text("chart.heading", title, shown), against=other.plan)
        return canvas.png()


def stock_chart(evaluation: Evaluation, article: str, renderer: Renderer, title: str) -> bytes:
    """Draw one article's stock and backlog, its demand, and its runs within the schedule."""
    plan, data = evaluation.plan, evaluation.plant.arrays
    i = data.article_index[article]
    with drawing():
        canvas = Canvas(plan.start, plan.last, renderer, title)
        axes = canvas.panel(canvas.word("net_stock"), 2.2)
        net = np.append(data.stock[i] - data.backlog[i], evaluation.net_stock[i])
        x = np.arange(len(net))
        axes.plot(net, color=INK, lw=2, zorder=3)
        axes.axhline(0, color=GREY, lw=1)
        stocked = axes.fill_between(x, net, where=net >= 0, interpolate=True, color=BLUE, alpha=0.3, lw=0)
        canvas.legend[canvas.word("in_stock")] = stocked
        if (net < 0).any():
            owed = axes.fill_between(x, net, where=net <= 0, interpolate=True, fc="none", ec=WARNING, hatch="////")
            canvas.legend[canvas.word("backlog")] = owed
        if target := data.safety_stock[i]:
            canvas.legend[canvas.word("safety_stock")] = axes.axhline(target, color=INK, ls="--")
        canvas.mark_tentative(axes, evaluation)

        axes = canvas.panel(canvas.word("demand", e=evaluation), 1.1)
        canvas.mark_tentative(axes, evaluation)
        axes.bar(x[:-1] + 0.5, data.demand[i], 0.7, color=GREY)
        axes.set_ylim(0, data.demand[i].max() * 1.05 or 1)
        runs_panel(canvas, evaluation, dict.fromkeys(data.articles, "#77aadd"), canvas.word("runs"), only=article)
        return canvas.png()


def _pull_panel(canvas: Canvas, evaluation: Evaluation, pull: Floats) -> Axes:
    capacity = evaluation.plant.arrays.furnace
    axes = canvas.panel(canvas.word("pull"), 1.4)
    axes.stairs(pull, color=BLUE, lw=2.5, baseline=None, zorder=3)
    low, high = min(pull.min(), capacity.min()), max(pull.max(), capacity.max())
    margin = max(high - low, high / 20) or 1
    axes.set_ylim(low - 0.15 * margin, high + 0.3 * margin)
    _limit(canvas, axes, capacity, canvas.word("capacity", tonnes=capacity[-1]))
    canvas.mark_tentative(axes, evaluation)
    return axes


def _limit(canvas: Canvas, axes: Axes, daily: Floats, label: str) -> None:
    """Draw a daily capacity as a labelled dashed line."""
    axes.stairs(daily, color=INK, lw=1.5, ls="--", baseline=None, zorder=2)
    height = min(daily[-1], axes.get_ylim()[1])
    axes.annotate(label, (canvas.days, height), (-3, 3), textcoords="offset points", ha="right", va="bottom", size=11)
