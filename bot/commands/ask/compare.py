"""`compare`: any two plans side by side."""

from __future__ import annotations

import re

from bot.commands.command import Command
from bot.commands.lookup import RECENT_PLANS, current_plan, numbered_plan
from bot.commands.turn import CommandError, Turn
from bot.render.charts import ComparisonSketch
from bot.render.renderer import Renderer
from bot.store.records import PlanRecord
from planning.analysis.compare import Comparison, compare
from planning.evaluate import evaluate

_BETWEEN = re.compile(r"\b(?:plans?|planos?|and|with|to|against|vs|versus|e|com|x|o)\b|[\s#,.*_`]", re.I)


def sketch_of(
    renderer: Renderer, comparison: Comparison, name: str, title: str, captions: tuple[str, str]
) -> ComparisonSketch:
    """Return the chart of both plans, under the same news as their comparison leads with."""
    (old, new), heading = comparison.whole, renderer.text("compare.chart_heading", comparison)
    return ComparisonSketch(name, title, heading, captions, (old.given, new.given), (old.plan, new.plan))


def comparison_of(turn: Turn, first: PlanRecord, second: PlanRecord) -> tuple[Comparison, ComparisonSketch]:
    """Compare two stored plans and sketch them side by side. Each is priced on the data that it was made for."""
    old, new = (evaluate(turn.store.plant_of(record), record.plan) for record in (first, second))
    titles = turn.renderer.text("compare.title", first), turn.renderer.text("compare.title", second)
    comparison, name = compare(old, new), f"compare-{first.number}-{second.number}.png"
    return comparison, sketch_of(turn.renderer, comparison, name, " · ".join(titles), titles)


def _pair(turn: Turn, words: str) -> tuple[PlanRecord, PlanRecord]:
    """Return the two plans that the words name.

    A single number is compared with the current plan. With no number, the last two plans are compared.
    """
    typed = _BETWEEN.sub(" ", words[:200]).split()
    latest = numbered_plan(turn, "")
    if len(typed) > 2:
        raise CommandError("compare.usage")
    if len(typed) == 2:
        return numbered_plan(turn, typed[0]), numbered_plan(turn, typed[1])
    first = numbered_plan(turn, typed[0]) if typed else turn.store.plans_as_asked(RECENT_PLANS)[:2][-1]
    second = (current_plan(turn) if typed else None) or latest
    if first == second:
        raise CommandError("compare.usage")
    return first, second


def _compare(turn: Turn, words: str) -> None:
    first, second = _pair(turn, words)
    comparison, chart = comparison_of(turn, first, second)
    if not comparison.is_setback and compare(*comparison.whole[::-1]).is_setback:
        # "The plan without the stop costs more" would pass the stop off as a saving, so turn the question round.
        first, second = second, first
        comparison, chart = comparison_of(turn, first, second)
    # If the data differ and the first plan fits the second's plant, price it there too. That tells the effect of
    # the data apart from the effect of the schedule.
    crossed = None
    if (
        comparison.tables
        and comparison.same_horizon
        and comparison.before.plan.fitted(comparison.after.plant) == first.plan
    ):
        crossed = evaluate(comparison.after.plant, first.plan)
    turn.post(turn.renderer.message("compare.plans", first, second, comparison, crossed), [chart])


COMMANDS = (Command("compare", ("comparar", "compara", "diff"), _compare, "compare.help"),)
