"""`why` and `stock`: explaining what a plan does with one article."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import product

from bot.commands.command import Command
from bot.commands.daily.alerts import outlook_of
from bot.commands.lookup import current_plan, is_outdated, numbered_plan, stored_plant
from bot.commands.task import Control, Task, quick_seconds
from bot.commands.turn import CommandError, Turn
from bot.message import Attachment, Message
from bot.render.charts import comparison_chart, stock_chart
from bot.store.records import PlanRecord
from planning import scenario
from planning.analysis.compare import compare
from planning.analysis.explain import Alternative, Facts, facts_about, try_otherwise
from planning.evaluate import Evaluation, evaluate
from planning.names import fold
from planning.plan import Plan, Run
from planning.plant import Plant
from planning.problems import InputError
from planning.result import Result
from planning.rules.calendar_rows import periods

_IN_PLAN = re.compile(r"(.+?),?\s+(?:(?:in|on|no|em|do)\s+)?(?:plan\s+|plano\s+|#|(?<=in )|(?<=no ))(\d{1,9})\W*", re.I)
_QUESTION_WORDS = (
    "is are was do does did we the of for on in so not no make making made run runs running produce produced short "
    "shortage late served out a o de do da em na no nao esta falta faltou faltando fazer faz fazemos produzir produz "
    "produzimos roda rodar rodando atrasa atrasado atraso ha tem vai faltar"
)
MOST_QUESTION_WORDS = 14


@dataclass(frozen=True)
class WhyTask(Task[Alternative]):
    """Looks for a plan that treats one article differently, to show what the alternative would cost."""

    kind = "why"
    returns = Alternative
    waiting = "why.waiting"
    quick = True

    plant: Plant
    record: PlanRecord
    article: str
    seconds: float
    solver: str

    def run(self, control: Control) -> Alternative:
        plan, stop = self.record.plan, control.should_stop
        return try_otherwise(self.plant, plan, self.article, seconds=self.seconds, solver=self.solver, should_stop=stop)

    def finish(self, turn: Turn, result: Alternative) -> None:
        renderer, old = turn.renderer, evaluate(self.plant, self.record.plan)
        facts = facts_about(old, self.article)
        message = _facts(turn, self.record, old, facts)
        if result.plan is None:
            message += renderer.message("why.no_other_way", facts, result.proven)
            turn.post(message, [_stock_picture(turn, self.record, old, self.article)])
            return
        new = evaluate(self.plant, result.plan)
        comparison, other = compare(old, new), facts_about(new, self.article)
        better = self._keep(turn, new) if comparison.total.difference < 0 else None
        message += renderer.message("why.otherwise", facts, other, comparison, result.proven, better)
        if facts.shortage and not better and self.record.kind != "whatif":
            runs = [run for run, reason in other.runs if (run, reason) not in facts.runs]
            pins = [pin for run in runs for pin in _pins(new.plan, run)]
            message += renderer.message("why.actions", scenario.write(pins[:10]))
        titles = renderer.text("plan.title", self.record.number), renderer.text("why.other_title", facts)
        chart = comparison_chart(old, new, renderer, titles)
        turn.post(message, [Attachment(f"why-{self.record.number}.png", chart, titles[1])])

    def _keep(self, turn: Turn, found: Evaluation) -> PlanRecord | None:
        """Store an alternative that turned out cheaper than the current plan, so that it is not lost."""
        record = self.record
        if current_plan(turn) != record:
            return None
        bound = record.result.lower_bound and min(record.result.lower_bound, found.total)
        result = Result("feasible", found.plan, found.costs, bound, self.seconds, record.result.engine)
        return turn.store.add_plan(self.plant, result, record.version, record.kind, base=record.number)


def _pins(plan: Plan, run: Run) -> Iterator[scenario.Booking]:
    """Yield pins for the run's days, except for those on which the machine is idle, as a pinned day never is."""
    days = (run.first + timedelta(days=offset) for offset in range(run.days))
    for first, last in periods(day for day in days if not plan.idle_on(run.machine, day)):
        yield scenario.Booking("pin", run.machine, first, last, run.article)


def _subject(turn: Turn, words: str) -> tuple[PlanRecord, Plant, str]:
    """Return the plan, its plant and the article that a question is about.

    The question is of the form `ARTICLE`, `is ARTICLE short?` or `ARTICLE in plan 12`.
    """
    latest = stored_plant(turn)
    if not words.strip(" ?"):
        raise CommandError("why.usage", article=latest.articles[0].name)
    if numbered := _in_plan(words, latest):
        words, record = numbered[1], numbered_plan(turn, numbered[2])
    elif current := current_plan(turn):
        record = current
    else:
        raise CommandError("why.no_plan")
    plant = turn.store.plant_of(record)
    known = {article.name: article for article in (*latest.articles, *plant.articles)}
    article = _article(words, replace(plant, articles=tuple(known.values())))
    if article not in plant.arrays.article_index:
        raise CommandError("why.too_new", article=article, record=record)
    return record, plant, article


def _in_plan(words: str, plant: Plant) -> re.Match[str] | None:
    """Split off a closing plan number, unless it is part of an article's name, as in `Flask No 5`."""
    try:
        _article(words, plant)
    except InputError:
        return _IN_PLAN.fullmatch(words[:300])
    return None


def _article(words: str, plant: Plant) -> str:
    """Find the article that a question names.

    That is the longest run of words which is a name and has only question words, machines and furnaces around it.

    Raises:
        InputError: No article matches.
    """
    places = [each.name for each in plant.machines] + [each.name for each in plant.furnaces]
    small = {*_QUESTION_WORDS.split(), *fold(" ".join(places)).split()}
    typed = words.split(maxsplit=MOST_QUESTION_WORDS)
    others = [place for place, word in enumerate(typed) if fold(word).strip("?!.,") not in small]
    first, end = (others[0], others[-1] + 1) if others else (len(typed) - 1, len(typed))
    spans = product(range(first + 1), range(end, len(typed) + 1))
    for start, stop in sorted(spans, key=lambda span: span[0] - span[1])[:-1]:
        with suppress(InputError):
            return scenario.find_article(" ".join(typed[start:stop]), plant)
    return scenario.find_article(" ".join(typed[first:end]), plant)


def _facts(turn: Turn, record: PlanRecord, evaluation: Evaluation, facts: Facts, macro: str = "why.facts") -> Message:
    origin = turn.renderer.message("plan.origin", record, is_outdated(turn, record))
    return turn.renderer.message(macro, record, facts) + origin + turn.renderer.message("ahead.covers", evaluation)


def _stock_picture(turn: Turn, record: PlanRecord, evaluation: Evaluation, article: str) -> Attachment:
    title = turn.renderer.text("why.stock_title", article, record.number)
    return Attachment(f"stock-{record.number}.png", stock_chart(evaluation, article, turn.renderer, title), title)


def _why(turn: Turn, words: str) -> None:
    record, plant, article = _subject(turn, words)
    evaluation = evaluate(plant, record.plan)
    facts = facts_about(evaluation, article)
    if facts.question:
        turn.submit(WhyTask(plant, record, article, quick_seconds(turn, evaluation.plant), turn.config.solver))
    else:
        turn.post(_facts(turn, record, evaluation, facts), [_stock_picture(turn, record, evaluation, article)])


def _stock(turn: Turn, words: str) -> None:
    record, plant, article = _subject(turn, words)
    overtaken = is_outdated(turn, record) or record.plan.start < turn.today
    if overtaken and not _in_plan(words, stored_plant(turn)) and _post_todays_stock(turn, article):
        return
    evaluation = evaluate(plant, record.plan)
    message = _facts(turn, record, evaluation, facts_about(evaluation, article), "why.stock")
    turn.post(message, [_stock_picture(turn, record, evaluation, article)])


def _post_todays_stock(turn: Turn, article: str) -> bool:
    """Post the article's stock as the morning post sees it: under the published plan, from today's figures.

    Returns:
        False, having posted nothing, if no published plan covers the article.
    """
    outlook = outlook_of(turn)
    record = turn.store.plan(outlook.number) if outlook else None
    if not outlook or not record or article not in outlook.plant.arrays.article_index:
        return False
    message = turn.renderer.message("why.stock", record, facts_about(outlook.evaluation, article), as_made=False)
    message += turn.renderer.message("roll.basis", outlook.basis)
    turn.post(message, [_stock_picture(turn, record, outlook.evaluation, article)])
    return True


COMMANDS = (
    Command("why", ("por-que", "explain", "explicar"), _why, "why.help_why"),
    Command("stock", ("estoque",), _stock, "why.help_stock"),
)
