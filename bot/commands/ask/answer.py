"""The message and the chart that answer a what-if."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import Literal

from bot.commands.ask.compare import sketch_of
from bot.commands.ask.question import Question
from bot.commands.infeasible import MOST_BUTTON_LETTERS
from bot.message import Attachment, Message
from bot.render.charts import ComparisonSketch, schedule_chart
from bot.render.renderer import Renderer
from bot.store.records import PlanRecord
from planning import scenario
from planning.alerts import find_alerts
from planning.analysis.compare import Comparison, compare
from planning.analysis.keeping import left_to_run
from planning.analysis.noise import Noise
from planning.analysis.study import Study
from planning.evaluate import Evaluation, evaluate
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
class KeptPlan:
    """What the existing plan would cost if it ran in spite of the change.

    Attributes:
        evaluation: The plan on the changed plant, for as many of its days as it reaches.
        continued_after: The plan's own last day, if later days were planned to follow it.
    """

    evaluation: Evaluation
    number: int | None
    published: bool = False
    continued_after: date | None = None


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
    renderer: Renderer, question: Question, answer: Answer, comparison: Comparison, certainty: Certainty
) -> tuple[Message, ComparisonSketch]:
    """Word and sketch the answer, as a comparison of its two sides."""
    record, found = answer.record, answer.study
    message = renderer.message("whatif.headline", record, comparison, certainty) + _context(renderer, question, answer)
    message += renderer.message("whatif.effect", found, comparison, certainty)
    message += renderer.message("whatif.better_base", found, answer.base, question)
    message += renderer.message("whatif.answer", comparison, _kept(question, answer, comparison))
    message += renderer.message("whatif.basis", found, answer.base, question)
    title = renderer.text("whatif.title", record.number)
    captions = renderer.text("whatif.base_title", answer.base), title
    sketch = sketch_of(renderer, comparison, f"whatif-{record.number}.png", title, captions)
    return message + _actions(renderer, question, record), sketch


def alone(renderer: Renderer, question: Question, answer: Answer) -> tuple[Message, Attachment]:
    """Word and draw an answer that has nothing to be compared with."""
    record, new = answer.record, evaluate(answer.study.after.plant, answer.record.plan)
    title, alerts = renderer.text("whatif.title", record.number), find_alerts(new)
    message = renderer.message("plan.headline", title, record.result, new, alerts)
    message += _context(renderer, question, answer)
    message += renderer.message("whatif.no_base", answer.study.before.result) + renderer.message("plan.costs", new)
    chart = Attachment(f"whatif-{record.number}.png", schedule_chart(new, alerts, renderer, title), title)
    return message + _actions(renderer, question, record), chart


def _last_due(question: Question, plan: Plan) -> date | None:
    """Return the day of the last order that the question adds after the plan's end, if it adds any."""
    return max((each.due for each in question.changes if each.kind == "order" and each.due > plan.last), default=None)


def _context(renderer: Renderer, question: Question, answer: Answer) -> Message:
    message, plan = renderer.message("whatif.asked", question.changes), answer.record.plan
    if _last_due(question, plan):
        message += renderer.message("whatif.after_horizon", plan.last)
    return sum(question.notes, message + renderer.message("whatif.thawed", answer.study.after.thawed))


def _actions(renderer: Renderer, question: Question, record: PlanRecord) -> Message:
    """Return the buttons. If an order is due after the plan ends, one asks again with a horizon that reaches it."""
    message, until = renderer.message("whatif.actions", record), _last_due(question, record.plan)
    words = f"whatif {scenario.write(question.changes)}; horizon until {until}"
    if until is None or (until - question.plant.dates[0]).days >= MOST_DAYS or len(words) > MOST_BUTTON_LETTERS:
        return message
    return message + renderer.message("whatif.further", words, until)


def _kept(question: Question, answer: Answer, comparison: Comparison) -> KeptPlan:
    """Price the plan that would run if nobody acted: the published plan or, without one, the base plan."""
    found, commitment = answer.study, question.plant.commitment
    own, number = (commitment.plan, question.published) if commitment else (comparison.whole[0].plan, answer.base)
    kept = left_to_run(found.after.window, found.keeping or own)
    return KeptPlan(kept, number, commitment is not None, own.last if own.last < kept.plan.last else None)
