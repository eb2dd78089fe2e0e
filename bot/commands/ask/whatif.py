"""`whatif`: plan for a changed plant, and compare that with the plan for the plant as it is."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date, timedelta

from bot.commands.command import Command
from bot.commands.infeasible import DIAGNOSIS_SECONDS, MOST_BUTTON_LETTERS, DiagnoseTask
from bot.commands.lookup import basis_notes, current_plan, is_outdated, plant_today
from bot.commands.task import Control, Task, quick_seconds
from bot.commands.turn import Turn
from bot.commands.whatif_log import WhatIfLog, log_whatif
from bot.message import Attachment, Message
from bot.render.charts import comparison_chart, schedule_chart
from bot.store.records import PlanRecord, plan_kind
from planning import scenario
from planning.alerts import find_alerts
from planning.analysis.compare import compare
from planning.analysis.study import Study, study
from planning.evaluate import Evaluation, evaluate
from planning.plan import Plan
from planning.plant import MOST_DAYS, Plant
from planning.result import Result
from planning.running.roll import followed
from planning.scenario import Change


@dataclass(frozen=True)
class KeptPlan:
    """What the existing plan would cost if it ran in spite of the change.

    A changeover that falls in a stop is made when the machine restarts.
    """

    evaluation: Evaluation
    number: int | None
    ends: date
    published: bool = False


@dataclass(frozen=True)
class WhatIfTask(Task[Study]):
    """Solves the plant with and without some changes.

    Attributes:
        plant: Today's plant, without the changes.
        version: Its data version.
        words: The question as it was typed.
        changes: The question as it was understood.
        current: The plant's latest plan, if it has one.
        known: That plan's result on `plant`, if it was made for these data.
        starts: Further plans that the search may start from.
        notes: Remarks to add to the reply.
        published: The number of the published plan that binds `plant`.
    """

    kind = "whatif"
    returns = Study
    waiting = "whatif.waiting"
    quick = True

    plant: Plant
    version: int
    words: str
    changes: tuple[Change, ...]
    seconds: float
    solver: str
    current: PlanRecord | None = None
    known: Result | None = None
    starts: tuple[Plan, ...] = ()
    notes: tuple[Message, ...] = ()
    published: int | None = None

    def run(self, control: Control) -> Study:
        base = self._base()
        return study(
            base,
            scenario.apply(self.plant, self.changes),
            seconds=self.seconds,
            known=self.known if base == self.plant else None,
            starts=(self.current.plan, *self.starts) if self.current else self.starts,
            solver=self.solver,
            should_stop=control.should_stop,
        )

    def _base(self) -> Plant:
        """Return the plant to compare the changed one with.

        Totals over different days cannot be compared. So if the horizon moves along with other changes, the base plant
        gets the new horizon too.
        """
        horizon = [change for change in self.changes if scenario.moves_horizon(change)]
        return scenario.apply(self.plant, horizon) if 0 < len(horizon) < len(self.changes) else self.plant

    def finish(self, turn: Turn, result: Study) -> None:
        renderer, after = turn.renderer, result.after
        echo = renderer.message("whatif.asked", self.changes)
        if after.result.plan is None:
            proven, asked = after.result.status == "infeasible", scenario.write(self.changes)
            turn.submit(DiagnoseTask(after.plant, DIAGNOSIS_SECONDS, self.solver, proven, asked, echo))
            return
        record, base = self._store(turn, result)
        new = evaluate(after.plant, record.plan)
        later = [each.due for each in self.changes if each.kind == "order" and each.due > record.plan.last]
        context = renderer.message("whatif.after_horizon", record.plan.last) if later else Message(())
        context = sum(self.notes, context + renderer.message("whatif.thawed", after.thawed))
        title = renderer.text("whatif.title", record.number)
        if result.before.result.plan is None:
            alerts = find_alerts(new)
            message = renderer.message("plan.headline", title, record.result, new, alerts) + echo + context
            message += renderer.message("whatif.no_base", result.before.result) + renderer.message("plan.costs", new)
            chart = schedule_chart(new, alerts, renderer, title)
        else:
            old = evaluate(result.before.plant, result.before.result.plan)
            comparison = compare(old, new)
            message = renderer.message("whatif.headline", record, comparison) + echo + context
            message += renderer.message("whatif.answer", comparison, self._kept(result, old.plan, base))
            message += renderer.message(
                "whatif.basis", result, base, self.current, self.known, self._base() != self.plant
            )
            chart = comparison_chart(old, new, renderer, (renderer.text("whatif.base_title", base), title))
        message += renderer.message("whatif.actions", record) + self._further(turn, max(later, default=None))
        turn.post(message, [Attachment(f"whatif-{record.number}.png", chart, title)])

    def _further(self, turn: Turn, until: date | None) -> Message:
        """Return a button that asks the same question with a horizon that reaches `until`, if that is possible."""
        words = f"whatif {scenario.write(self.changes)}; horizon until {until}"
        if until is None or (until - self.plant.dates[0]).days >= MOST_DAYS or len(words) > MOST_BUTTON_LETTERS:
            return Message(())
        return turn.renderer.message("whatif.further", words, until)

    def _store(self, turn: Turn, result: Study) -> tuple[PlanRecord, int | None]:
        """Store the what-if's plan, and return its record and the number of its base plan.

        If the study found a new plan for the unchanged plant, that is stored too and becomes the current plan.
        """
        store, before, current = turn.store, result.before, self.current
        same_data = current and (self.known or current.version == self.version)
        base = current.number if current and same_data and current.plan == before.result.plan else None
        is_new = before.result.plan is not None and base is None and self._base() == self.plant
        if keep := is_new and current_plan(turn) == current:  # not if a solve has ended meanwhile
            base = store.last_plan_number() + 2  # it is stored right after the what-if's own plan
        record = store.add_plan(result.after.plant, result.after.result, self.version, "whatif", self.words, base)
        log_whatif(store, record, self.changes)
        if keep:
            store.add_plan(before.plant, before.result, self.version, plan_kind(before.plant))
        return record, base

    def _kept(self, result: Study, old: Plan, base: int | None) -> KeptPlan:
        """Price the plan that would run if nobody acted: the published plan or, without one, the base plan."""
        changed, commitment = result.after.plant, self.plant.commitment
        plan, number = (_continued(commitment.plan, old), self.published) if commitment else (old, base)
        return KeptPlan(evaluate(changed, followed(changed, plan)), number, plan.last, commitment is not None)


def _continued(published: Plan, later: Plan) -> Plan:
    """Return the published plan, filled in from `later` on the days that it does not reach."""
    rows = (
        tuple(published.article_on(machine, later.start + timedelta(days=t)) or each for t, each in enumerate(row))
        for machine, row in zip(later.machines, later.articles, strict=True)
    )
    return Plan(later.start, later.machines, tuple(rows))


def _still_holds(record: PlanRecord, made_for: Plant, plant: Plant) -> Result | None:
    """Return the plan's result on `plant`, or `None` if the plan no longer applies to it.

    It applies if nothing has changed since it was made, except perhaps for a publication that the plan respects.
    """
    if made_for == plant:
        return record.result
    if replace(made_for, commitment=plant.commitment) != plant:
        return None
    priced = evaluate(plant, record.plan)
    return Result("feasible", priced.plan, priced.costs) if priced.feasible else None


def _whatif(turn: Turn, words: str) -> None:
    state, current = plant_today(turn), current_plan(turn)
    if not words.strip(" ?"):
        turn.say("whatif.usage")
        return
    known = None
    if current and not is_outdated(turn, current):
        shown = state.with_days(current.plan.days)  # after `solve 14d`, the question is about those days
        if known := _still_holds(current, turn.store.plant_of(current), shown.plant):
            state = shown
    changes = scenario.parse(words, state.plant, language=turn.renderer.language, today=turn.today)
    task = WhatIfTask(
        state.plant,
        state.version,
        " ".join(words.split()),
        changes,
        seconds=quick_seconds(turn, scenario.apply(state.plant, changes)),
        solver=turn.config.solver,
        current=current,
        known=known,
        starts=turn.store.get(WhatIfLog).witnesses,
        notes=basis_notes(turn, state),
        published=state.committed_to,
    )
    turn.submit(task)


COMMANDS = (
    Command(
        "whatif",
        ("e-se", "simular", "simule", "cenário", "suppose", "what-happens-if", "o-que-acontece-se"),
        _whatif,
        "whatif.help",
    ),
)
