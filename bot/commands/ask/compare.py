"""`compare`: any two plans side by side."""

from __future__ import annotations

import re
from dataclasses import dataclass

from bot.commands.command import Command
from bot.commands.lookup import RECENT_PLANS, current_plan, numbered_plan
from bot.commands.task import Control, Task, quick_seconds
from bot.commands.turn import CommandError, Turn
from bot.commands.whatif_log import WhatIfLog
from bot.render.charts import ComparisonSketch
from bot.render.renderer import Renderer
from bot.store.records import PlanRecord
from planning.analysis.compare import Comparison, compare
from planning.analysis.keeping import KeptPlan, continued, price_keeping
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.running.replan import Options

_BETWEEN = re.compile(r"\b(?:plans?|planos?|and|with|to|against|vs|versus|e|com|x|o)\b|[\s#,.*_`]", re.I)

KEEPING_SECONDS = 1.0  # on a month


@dataclass(frozen=True)
class LaterDays:
    """A plan with the days after its end planned to follow it, if any such were found."""

    plan: Plan | None


@dataclass(frozen=True)
class KeepingTask(Task[LaterDays]):
    """Prices keeping a published plan on the `plant` of a later one, and then compares the two."""

    kind = "keeping"
    returns = LaterDays
    waiting = "compare.keeping_waiting"
    quick = True

    plant: Plant
    published: PlanRecord
    later: PlanRecord
    seconds: float
    solver: str
    starts: tuple[Plan, ...] = ()

    def run(self, control: Control) -> LaterDays:
        plan, starts = self.published.firm_plan, (self.later.plan, self.published.plan, *self.starts)
        options: Options = {"solver": self.solver, "should_stop": control.should_stop}
        return LaterDays(continued(self.plant, plan, starts, seconds=self.seconds, **options))

    def finish(self, turn: Turn, result: LaterDays) -> None:
        kept = price_keeping(self.plant, self.published.firm_plan, result.plan, self.later.plan)
        post_comparison(turn, self.published, self.later, kept)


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


def post_comparison(turn: Turn, first: PlanRecord, second: PlanRecord, kept: KeptPlan | None = None) -> None:
    """Post two plans side by side. `kept` is the first as a published plan, on the days and data of the second."""
    comparison, chart = comparison_of(turn, first, second)
    if not kept and not comparison.is_setback and compare(*comparison.whole[::-1]).is_setback:
        # "The plan without the stop costs more" would pass the stop off as a saving, so turn the question round.
        first, second = second, first
        comparison, chart = comparison_of(turn, first, second)
    # If the data differ and the first plan fits the second's plant, price it there too. That tells the effect of
    # the data apart from the effect of the schedule.
    crossed, plant = None, comparison.after.plant
    if not kept and comparison.tables and comparison.same_horizon and first.plan.fitted(plant) == first.plan:
        crossed = price_keeping(plant, first.plan, None, second.plan)
    message = turn.renderer.message("compare.plans", first, second, comparison, crossed, kept)
    turn.post(message, [chart], more=turn.renderer.message("compare.in_full", first, second, comparison))


def _compare(turn: Turn, words: str) -> None:
    pair = _pair(turn, words)
    older, newer = sorted(pair, key=lambda record: record.number)
    was_published = any(each.plan == older.number and each.at <= newer.at for each in turn.store.publications())
    under_way = older.plan.start < newer.plan.start <= older.firm_plan.last
    if was_published and under_way and newer.result.status != "infeasible":
        plant = turn.store.plant_of(newer)
        seconds = quick_seconds(turn, plant, KEEPING_SECONDS)
        turn.submit(KeepingTask(plant, older, newer, seconds, turn.config.solver, turn.store.get(WhatIfLog).kept))
    else:
        post_comparison(turn, *pair)


COMMANDS = (Command("compare", ("comparar", "compara", "diff"), _compare, "compare.help"),)
