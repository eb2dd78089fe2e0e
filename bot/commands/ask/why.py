"""`why` and `stock`: explaining what a plan does with one article."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta

from bot.commands.ask.subject import Subject, subject_of
from bot.commands.command import Command
from bot.commands.infeasible import MOST_BUTTON_LETTERS
from bot.commands.lookup import current_plan
from bot.commands.task import Control, Task, quick_seconds
from bot.commands.turn import Turn
from bot.message import Attachment, Message
from bot.render.charts import comparison_chart, stock_chart
from bot.store.records import PlanRecord
from planning import scenario
from planning.analysis.compare import compare
from planning.analysis.explain import Alternative, facts_about, try_otherwise
from planning.analysis.obstacles import find_costly_rule, find_obstacles, may_have_obstacles, relief_of
from planning.clock import Clock
from planning.cover import days_of_cover
from planning.evaluate import Evaluation, evaluate
from planning.plan import Plan, Run
from planning.plant import Plant
from planning.result import Result
from planning.rules.calendar_rows import periods

OTHER_WAY_SHARE = 0.5  # of the time; the rest is for naming the rules in the way


@dataclass(frozen=True)
class WhyTask(Task[Alternative]):
    """Looks for a plan that treats one article differently, and for the rules in the way of one.

    `plan` is the record's if it is `None`. `Subject` describes it and the other attributes.
    """

    kind = "why"
    returns = Alternative
    waiting = "why.waiting"
    quick = True

    plant: Plant
    record: PlanRecord
    article: str
    seconds: float
    solver: str
    plan: Plan | None = None
    published: bool = False
    notes: tuple[Message, ...] = ()

    @property
    def subject(self) -> Subject:
        return Subject(self.article, self.record, self.plant, self.plan or self.record.plan, self.published, self.notes)

    def run(self, control: Control) -> Alternative:
        about, solver, stop = (self.plant, self.subject.plan, self.article), self.solver, control.should_stop
        clock = Clock(self.seconds)
        other = try_otherwise(*about, seconds=self.seconds * OTHER_WAY_SHARE, solver=solver, should_stop=stop)
        obstacles = find_obstacles(*about, other.plan, seconds=clock.left, solver=solver, should_stop=stop)
        costly = find_costly_rule(*about, seconds=self.seconds) if other.plan and not obstacles else ()
        return replace(other, obstacles=obstacles, costly=costly)

    def finish(self, turn: Turn, result: Alternative) -> None:
        renderer, subject = turn.renderer, self.subject
        old = evaluate(self.plant, subject.plan)
        facts = facts_about(old, self.article)
        new = evaluate(self.plant, result.plan) if result.plan else None
        comparison = compare(old, new) if new else None
        is_beaten = comparison is not None and comparison.total.difference < 0
        repairs = result.obstacles or (() if is_beaten else result.costly)
        reliefs = [relief_of(old, self.article, each) for each in repairs]
        may_try = self.published or self.record.kind != "whatif"
        buttons = renderer.message(
            "why.relaxing", [r for r in repairs if may_try and len(r.text) <= MOST_BUTTON_LETTERS]
        )
        message = renderer.message("why.answer", facts, reliefs, comparison, is_costly=not result.obstacles)
        if new is None or comparison is None:
            message += renderer.message("why.no_other_way", facts, result.proven)
            more, chart = Message(()), _stock_picture(turn, subject, old)
        else:
            other, better = facts_about(new, self.article), self._keep(turn, new) if is_beaten else None
            message += renderer.message("why.otherwise", facts, other, comparison, better)
            runs = [run for run, _ in other.runs if run not in dict(facts.runs) and facts.shortage and may_try]
            pins = [pin for run in runs for pin in _pins(new.plan, run)]
            buttons += renderer.message("why.actions", scenario.write(pins[:10]), better)
            more = renderer.message("why.other_way_in_full", facts, comparison, result.proven)
            titles = renderer.text("plan.title", self.record.number), renderer.text("why.other_title", facts)
            chart = _picture("why", self.record, comparison_chart(old, new, renderer, titles), titles[1])
        message += renderer.message("why.facts", self.record, facts, self.published)
        turn.post(message + buttons + _notes(turn, subject, old), [chart], more=more)

    def _keep(self, turn: Turn, found: Evaluation) -> PlanRecord | None:
        """Store an alternative that turned out cheaper than the current plan, so that it is not lost."""
        record = self.record
        if self.published or current_plan(turn) != record:
            return None
        bound = record.result.lower_bound and min(record.result.lower_bound, found.total)
        result = Result("feasible", found.plan, found.costs, bound, self.seconds, record.result.engine)
        return turn.store.add_plan(self.plant, result, record.version, record.kind, base=record.number)


def _pins(plan: Plan, run: Run) -> Iterator[scenario.Booking]:
    """Yield pins for the run's days, except for those on which the machine is idle, as a pinned day never is."""
    days = (run.first + timedelta(days=offset) for offset in range(run.days))
    for first, last in periods(day for day in days if not plan.idle_on(run.machine, day)):
        yield scenario.Booking("pin", run.machine, first, last, run.article)


def _notes(turn: Turn, subject: Subject, evaluation: Evaluation) -> Message:
    return sum(subject.notes, turn.renderer.message("ahead.covers", evaluation))


def _picture(kind: str, record: PlanRecord, png: bytes, title: str) -> Attachment:
    """Name a picture by its checksum, since a plan has many and the terminal saves them all in one folder."""
    return Attachment(f"{kind}-{record.number}-{zlib.crc32(png):08x}.png", png, title)


def _stock_picture(turn: Turn, subject: Subject, evaluation: Evaluation) -> Attachment:
    title = turn.renderer.text("why.stock_title", subject.article, subject.record.number, subject.published)
    return _picture("stock", subject.record, stock_chart(evaluation, subject.article, turn.renderer, title), title)


def _post(turn: Turn, message: Message, subject: Subject, evaluation: Evaluation) -> None:
    turn.post(message + _notes(turn, subject, evaluation), [_stock_picture(turn, subject, evaluation)])


def _why(turn: Turn, words: str) -> None:
    subject = subject_of(turn, words)
    evaluation = evaluate(subject.plant, subject.plan)
    facts = facts_about(evaluation, subject.article)
    if facts.question or may_have_obstacles(facts):
        seconds, solver = quick_seconds(turn, evaluation.plant), turn.config.solver
        task = WhyTask(subject.plant, subject.record, subject.article, seconds, solver)
        turn.submit(replace(task, plan=subject.plan, published=subject.published, notes=subject.notes))
    else:
        message = turn.renderer.message("why.answer", facts)
        message += turn.renderer.message("why.facts", subject.record, facts, subject.published)
        _post(turn, message, subject, evaluation)


def _stock(turn: Turn, words: str) -> None:
    subject = subject_of(turn, words)
    evaluation = evaluate(subject.plant, subject.plan)
    facts, first = facts_about(evaluation, subject.article), evaluation.plan.start
    cover = days_of_cover(subject.plant, subject.article, first, facts.stock_t - facts.backlog_t)
    message = turn.renderer.message("why.cover", facts, cover, first, turn.today)
    _post(
        turn,
        message + turn.renderer.message("why.stock", subject.record, facts, subject.published),
        subject,
        evaluation,
    )


COMMANDS = (
    Command("why", ("por-que", "explain", "explicar"), _why, "why.help_why"),
    Command("stock", ("estoque",), _stock, "why.help_stock"),
)
