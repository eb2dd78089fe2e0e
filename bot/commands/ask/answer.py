"""The message and the chart that answer a what-if."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import Literal

from bot.commands.ask.compare import sketch_of
from bot.commands.ask.details import remember_details
from bot.commands.ask.question import WhatIfQuestion
from bot.commands.infeasible import MOST_BUTTON_LETTERS
from bot.commands.turn import Turn
from bot.message import Attachment, Message
from bot.render.charts import ComparisonSketch, schedule_chart
from bot.render.renderer import Renderer
from bot.store.records import PlanRecord
from planning import scenario
from planning.alerts import find_alerts
from planning.analysis.compare import Comparison, compare
from planning.analysis.edited import is_edit, other_moves
from planning.analysis.keeping import KeptPlan, price_keeping
from planning.analysis.noise import Noise
from planning.analysis.study import Study
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import MOST_DAYS


@dataclass(frozen=True)
class Certainty:
    """How sure an answer's cost is, and what is being done about that.

    Attributes:
        stage: `quick` if no longer search is coming, `refining` while one is, and then how that ended.
        noise: By how much the difference could still move.
        earlier: After refining, the first answer's difference in cost.
        replaces: After refining, the first answer's number, if it has a new one.
        moving: After refining, whether even the last round of it gained more than the tolerance.
        reference: Finds the cause of a failure in the log.
    """

    stage: Literal["quick", "refining", "refined", "cancelled", "overtaken", "failed"]
    noise: Noise
    earlier: float | None = None
    replaces: int | None = None
    moving: bool = False
    reference: str = ""


@dataclass(frozen=True)
class Answer:
    """A study with a plan for the changed plant, as it is stored.

    Attributes:
        record: The what-if's own plan.
        base: The number of the plan that is the study's "before", if it has one.
    """

    study: Study
    record: PlanRecord
    base: int | None

    def comparison(self) -> Comparison | None:
        """Compare the two sides, unless the plant has no plan without the change."""
        before, after = self.study.before, self.study.after
        if before.result.plan is None:
            return None
        return compare(evaluate(before.plant, before.result.plan), evaluate(after.plant, self.record.plan))


def comparing(
    turn: Turn, question: WhatIfQuestion, answer: Answer, comparison: Comparison, certainty: Certainty
) -> tuple[Message, ComparisonSketch]:
    """Word and sketch the answer, as a comparison of its two sides. All that does not decide is kept for `details`."""
    renderer, record, found, kept = turn.renderer, answer.record, answer.study, _kept(question, answer)
    headline = renderer.message("whatif.headline", record, comparison, certainty)
    details = headline + _context(renderer, question, answer) + renderer.message("whatif.effect", found, comparison)
    details += renderer.message("whatif.answer", comparison, kept, question, answer.base)
    others = other_moves(comparison, found.held, question.changes) if found.held else None
    details += renderer.message("whatif.basis", found, answer.base, question)
    remember_details(turn.store, record.number, details)
    message = headline + renderer.message("whatif.brief", comparison, kept, question, answer.base, others)
    message += _cautions(renderer, question, answer)
    message += renderer.message("whatif.small_print", found, comparison, certainty, question, answer.base)
    title = renderer.text("whatif.title", record.number)
    captions = renderer.text("whatif.base_title", answer.base), title
    sketch = sketch_of(renderer, comparison, f"whatif-{record.number}.png", title, captions)
    return message + _actions(renderer, question, record, has_details=True), sketch


def alone(renderer: Renderer, question: WhatIfQuestion, answer: Answer) -> tuple[Message, Attachment]:
    """Word and draw an answer that has nothing to be compared with."""
    record, new = answer.record, evaluate(answer.study.after.plant, answer.record.plan)
    title, alerts = renderer.text("whatif.title", record.number), find_alerts(new)
    message = renderer.message("plan.headline", title, record.result, new, alerts)
    message += _context(renderer, question, answer)
    message += renderer.message("whatif.no_base", answer.study.before.result) + renderer.message("plan.costs", new)
    chart = Attachment(f"whatif-{record.number}.png", schedule_chart(new, alerts, renderer, title), title)
    return message + _actions(renderer, question, record), chart


def _last_due(question: WhatIfQuestion, plan: Plan) -> date | None:
    """Return the day of the last order that the question adds after the plan's end, if it adds any."""
    return max((each.due for each in question.changes if each.kind == "order" and each.due > plan.last), default=None)


def _context(renderer: Renderer, question: WhatIfQuestion, answer: Answer) -> Message:
    asked = renderer.message("whatif.asked", question.changes)
    return sum(question.notes, asked + _cautions(renderer, question, answer))


def _cautions(renderer: Renderer, question: WhatIfQuestion, answer: Answer) -> Message:
    message, plan = renderer.message("whatif.thawed", answer.study.after.thawed), answer.record.plan
    return message + renderer.message("whatif.after_horizon", plan.last) if _last_due(question, plan) else message


def _actions(renderer: Renderer, question: WhatIfQuestion, record: PlanRecord, *, has_details: bool = False) -> Message:
    """Return the buttons. If an order is due after the plan ends, one asks again with a horizon that reaches it."""
    message, until = renderer.message("whatif.actions", record, has_details), _last_due(question, record.plan)
    words = f"whatif {scenario.write(question.changes)}; horizon until {until}"
    if until is None or (until - question.plant.dates[0]).days >= MOST_DAYS or len(words) > MOST_BUTTON_LETTERS:
        return message
    return message + renderer.message("whatif.further", words, until)


def _kept(question: WhatIfQuestion, answer: Answer) -> KeptPlan | None:
    """Price the plan that would run if nobody acted. After an edit of the schedule that is no choice."""
    found = answer.study
    if is_edit(question.changes):
        return None
    plan = found.in_force(question.changed)
    return price_keeping(found.after.plant, plan, found.keeping, answer.record.plan) if plan else None
