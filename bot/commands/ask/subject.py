"""The article and the plan that a question is about."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

from bot.commands.daily.alerts import outlook_of
from bot.commands.lookup import current_plan, is_outdated, numbered_plan, rival_plans, stored_plant
from bot.commands.turn import CommandError, Turn
from bot.history import Outlook
from bot.history.state import PlantState
from bot.message import Message
from bot.store.records import PlanRecord
from planning import scenario
from planning.lookahead import extended
from planning.names import fold
from planning.plan import Plan
from planning.plant import Commitment, Plant
from planning.problems import InputError
from planning.running.floor import followed

_IN_PLAN = re.compile(r"(.+?),?\s+(?:(?:in|on|no|em|do)\s+)?(?:plan\s+|plano\s+|#|(?<=in )|(?<=no ))(\d{1,9})\W*", re.I)
_QUESTION_WORDS = (
    "is are was do does did we the of for on in so not no make making made run runs running produce produced short "
    "shortage late served out a o de do da em na no nao esta falta faltou faltando fazer faz fazemos produzir produz "
    "produzimos roda rodar rodando atrasa atrasado atraso ha tem vai faltar"
)
MOST_QUESTION_WORDS = 14


@dataclass(frozen=True)
class Subject:
    """An article in a plan.

    Attributes:
        plant: The plant to price `plan` on.
        plan: The record's plan as it was made or, if `published`, what is left of it on today's figures.
        notes: Remarks on where the figures come from.
    """

    article: str
    record: PlanRecord
    plant: Plant
    plan: Plan
    published: bool = False
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True)
class AskedPlan:
    """The plan that answers come from.

    Attributes:
        plant: The plant to price `plan` on.
        plan: The record's plan as it was made or, with an `outlook`, what is left of it on today's figures.
        outlook: It is given if this is the published plan.
        newer: The current plan, if this is the published one and that is newer.
    """

    record: PlanRecord
    plant: Plant
    plan: Plan
    outlook: Outlook | None = None
    newer: PlanRecord | None = None


def published_plan(turn: Turn, state: PlantState | None = None) -> AskedPlan | None:
    """Return the published plan, unless there is none, or it is over and a later plan has been made."""
    current, outlook = current_plan(turn), outlook_of(turn, state)
    superseded = outlook and outlook.basis.ran_out and current and current.plan.last >= turn.today
    if outlook and not superseded and (record := turn.store.plan(outlook.number)):
        newer = current if current and current.number > record.number else None
        return AskedPlan(record, *_rest_of(outlook, record), outlook, newer)
    return None


def asked_plan(turn: Turn, number: str = "", state: PlantState | None = None) -> AskedPlan | None:
    """Return the plan with that number, or else the published one, or else the current one.

    A caller that has today's `state` passes it, which saves rolling the plant forward again.
    """
    record = numbered_plan(turn, number) if number else None
    if (published := published_plan(turn, state)) and record in (None, published.record):
        return published
    record = record or current_plan(turn)
    return AskedPlan(record, turn.store.plant_of(record), record.plan) if record else None


def subject_of(turn: Turn, words: str) -> Subject:
    """Read `ARTICLE`, `is ARTICLE short?` or `ARTICLE in plan 12`.

    Without a number the plan is the published one or, while none is in force, the current one.
    """
    latest = stored_plant(turn)
    if not words.strip(" ?"):
        raise CommandError("why.usage", article=latest.articles[0].name)
    if numbered := _in_plan(words, latest):
        return _as_made(turn, numbered[1], numbered_plan(turn, numbered[2]))
    if asked := published_plan(turn):
        article = _article(words, _with_articles_of(latest, asked.plant))
        if article in asked.plant.arrays.article_index:
            note = turn.renderer.message("why.published", asked.outlook, asked.newer)
            return Subject(article, asked.record, asked.plant, asked.plan, published=True, notes=(note,))
    if (current := current_plan(turn)) is None:
        raise CommandError("why.no_plan")
    subject = _as_made(turn, words, current)
    earlier = [each for each in rival_plans(turn, current)[:1] if round(each.total - current.total, 2) > 0]
    notes = (turn.renderer.message("why.took_over", current, each) for each in earlier)
    return replace(subject, notes=(*notes, *subject.notes))


def _as_made(turn: Turn, words: str, record: PlanRecord) -> Subject:
    plant = turn.store.plant_of(record)
    article = _article(words, _with_articles_of(stored_plant(turn), plant))
    if article not in plant.arrays.article_index:
        raise CommandError("why.too_new", article=article, record=record)
    origin = turn.renderer.message("plan.origin", record, is_outdated(turn, record))
    return Subject(article, record, plant, record.plan, notes=(origin,))


def _rest_of(outlook: Outlook, record: PlanRecord) -> tuple[Plant, Plan]:
    """Return the published plan as the morning post has it, and the tentative days that its last runs prepare for."""
    own, commitment = outlook.evaluation, outlook.plant.commitment
    if commitment is None:
        return own.plant, own.plan
    later = (record.plan.last - own.plan.last).days if record.tentative_days else 0
    plant = own.plant.with_settings(lookahead_days=max(later, 0) if own.plant.settings.lookahead_days else 0)
    plant = replace(plant, commitment=Commitment(own.plan, commitment.frozen_days))
    if not plant.settings.lookahead_days:
        return plant, own.plan
    return plant, followed(extended(plant), commitment.plan.followed_by(record.plan))


def _with_articles_of(latest: Plant, plant: Plant) -> Plant:
    known = {article.name: article for article in (*latest.articles, *plant.articles)}
    return replace(plant, articles=tuple(known.values()))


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
