"""Pricing a plan that a planner uploaded, and comparing it with the optimised one."""

from __future__ import annotations

from dataclasses import dataclass

from bot.commands.ask.compare import comparison_of
from bot.commands.ask.own_edits import find_edits
from bot.commands.daily.alerts import thresholds_of
from bot.commands.infeasible import report_infeasible
from bot.commands.lookup import current_plan, plant_today, stored_plant
from bot.commands.plan.plans import post_plan
from bot.commands.task import Control, Task
from bot.commands.turn import Turn
from bot.message import Attachment, Message
from bot.render.charts import comparison_chart
from bot.render.plan_workbook import plan_workbook
from bot.store.records import PlanRecord, plan_kind
from planning.alerts import find_alerts
from planning.analysis.compare import compare
from planning.analysis.study import SolvedPlant
from planning.clock import Clock
from planning.evaluate import Evaluation, evaluate
from planning.lookahead import window_days
from planning.plan import Plan
from planning.plant import Plant
from planning.result import Result
from planning.running.replan import LEAST_SECONDS, Options, carry_on, cheaper, solve_steady

CARRYING_ON_SHARE = 0.4  # of the time, for planning the days after a planner's own


@dataclass(frozen=True)
class ManualPlanTask(Task[SolvedPlant]):
    """Optimises the plant that a planner's own plan was priced on, so that the two can be compared."""

    kind = "rival"
    returns = SolvedPlant
    waiting = "compare.waiting"

    plant: Plant
    manual: PlanRecord
    start: Plan
    seconds: float
    solver: str
    cut: bool = False  # whether the uploaded plan had days outside the horizon
    notes: tuple[Message, ...] = ()  # what the planner changed

    def run(self, control: Control) -> SolvedPlant:
        found = solve_steady(
            self.plant,
            seconds=self.seconds,
            solver=self.solver,
            start=self.start,
            on_progress=control.report,
            should_stop=control.should_stop,
        )
        return SolvedPlant(*found).offered(self.manual.plan, wins_ties=True)

    def finish(self, turn: Turn, result: SolvedPlant) -> None:
        if result.result.plan:
            kind = plan_kind(result.plant)
            optimised = turn.store.add_plan(result.plant, result.result, self.manual.version, kind)
            _answer(turn, self.manual, optimised, self.notes, cut=self.cut)
            return
        post_plan(turn, self.manual, self.plant, self.notes)
        if result.result.status == "infeasible":
            report_infeasible(turn, result.plant)
        else:
            turn.say("solve.nothing_in_time", seconds=self.seconds)

    def cancelled(self, turn: Turn, result: SolvedPlant | None) -> None:
        post_plan(turn, self.manual, self.plant, self.notes)


@dataclass(frozen=True)
class Rivals:
    """A planner's plan with the look-ahead planned after it, and the plant as it was finally solved with its result."""

    continued: Plan
    plant: Plant
    result: Result


@dataclass(frozen=True)
class ManualAheadTask(Task[Rivals]):
    """The same for a plant with a look-ahead. The planner's plan is carried on, so that both cover the same days."""

    kind = "rival_ahead"
    returns = Rivals
    waiting = "ahead.waiting"

    task: ManualPlanTask
    seconds: float

    def run(self, control: Control) -> Rivals:
        plant, own, clock = self.task.plant, self.task.manual.plan, Clock(self.seconds)
        options: Options = {"solver": self.task.solver, "start": self.task.start, "should_stop": control.should_stop}
        continued = own
        if self.task.manual.result.status != "infeasible":
            if own.days < window_days(plant):
                continued = carry_on(plant, own, seconds=self.seconds * CARRYING_ON_SHARE, **options)
            options["start"] = cheaper(plant, continued, self.task.start)
        options["on_progress"] = control.report
        solved, result, _ = solve_steady(plant, seconds=max(clock.left, LEAST_SECONDS), **options)
        return Rivals(continued, solved, result)

    def finish(self, turn: Turn, result: Rivals) -> None:
        plant, manual, renderer = self.task.plant, self.task.manual, turn.renderer
        if result.result.plan is None:
            self.task.finish(turn, SolvedPlant(result.plant, result.result))
            return
        best = turn.store.add_plan(result.plant, result.result, manual.version, plan_kind(result.plant))
        own, last = evaluate(plant, manual.plan), min(result.continued.last, best.plan.last)
        old, new = evaluate(plant, result.continued.until(last)), evaluate(result.plant, best.plan.until(last))
        titles = renderer.text("compare.title", manual), renderer.text("compare.title", best)
        name = f"compare-{manual.number}-{best.number}.png"
        chart = Attachment(name, comparison_chart(old, new, renderer, titles), " · ".join(titles))
        message = renderer.message("ahead.manual", manual, own, best, compare(old, new), self.task.cut)
        turn.post(_under_heading(message, self.task.notes), [chart, _workbook(turn, manual, own)])

    def cancelled(self, turn: Turn, result: Rivals | None) -> None:
        self.task.cancelled(turn, None)


def receive_plan(turn: Turn, plan: Plan, origin: Plan | None = None) -> None:
    """Price and store an uploaded plan, and compare it with an optimised one.

    Without a look-ahead, the current plan serves for that if it was made for the same plant and is no worse. Otherwise
    a solve is queued. `origin` is the plan that its workbook was written with, if that is known.
    """
    plant, version = _plant_for(turn, plan)
    if not plan.start <= plant.dates[0] <= plan.last:
        turn.say("compare.other_days", plan=plan, first=plant.dates[0], last=plant.dates[-1])
        return
    priced = evaluate(plant, plan)
    edits = find_edits(turn, plan, origin, priced)
    notes = (turn.renderer.message("own_edits.listed", edits, priced),) if edits else ()
    cut = plan.days > priced.plan.days
    result = Result("feasible" if priced.feasible else "infeasible", priced.plan, priced.costs)
    current = current_plan(turn)
    manual = turn.store.add_plan(plant, result, version, "manual")
    fresh = current is not None and turn.store.plant_of(current) == plant
    seconds, solver = turn.config.solve_seconds, turn.config.solver
    if window_days(plant) > plant.settings.days:
        task = ManualPlanTask(plant, manual, current.plan if current else priced.plan, seconds, solver, cut, notes)
        turn.submit(ManualAheadTask(task, seconds))
    elif current and fresh and (not priced.feasible or current.total <= manual.total):
        _answer(turn, manual, current, notes, cut=cut)
    else:
        start = current.plan if current and not priced.feasible else priced.plan
        turn.submit(ManualPlanTask(plant, manual, start, seconds, solver, cut, notes))


def _plant_for(turn: Turn, plan: Plan) -> tuple[Plant, int]:
    """Return the plant to price an uploaded plan on, and its data version.

    That is today's plant or, if the plan is already over, the plant as it was uploaded. Its horizon is cut to the days
    that the plan covers.
    """
    state = plant_today(turn)
    plant = state.plant if plan.last >= state.plant.settings.start_date else state.stored
    covered = (plan.last - plant.settings.start_date).days + 1
    return plant.with_settings(days=covered) if 0 < covered < plant.settings.days else plant, state.version


def _answer(turn: Turn, manual: PlanRecord, optimised: PlanRecord, notes: tuple[Message, ...], *, cut: bool) -> None:
    renderer = turn.renderer
    comparison, chart = comparison_of(turn, manual, optimised)
    message = renderer.message("compare.manual", manual, optimised, comparison, stored_plant(turn).settings.days, cut)
    turn.post(_under_heading(message, notes), [chart, _workbook(turn, manual, comparison.before)])


def _under_heading(message: Message, notes: tuple[Message, ...]) -> Message:
    return sum(notes, Message(message.blocks[:1])) + Message(message.blocks[1:])


def _workbook(turn: Turn, manual: PlanRecord, evaluation: Evaluation) -> Attachment:
    title, alerts = turn.renderer.text("compare.title", manual), find_alerts(evaluation, thresholds_of(turn.store))
    workbook = plan_workbook(evaluation, manual.result, alerts, turn.renderer, title)
    return Attachment(f"plan-{manual.number}.xlsx", workbook, title)
