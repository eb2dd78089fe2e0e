"""`week`: a week's schedule on one page, to pin up on the floor."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date

from bot.commands.ask.subject import asked_plan
from bot.commands.command import Command
from bot.commands.daily.alerts import thresholds_of
from bot.commands.lookup import is_outdated, plant_today
from bot.commands.reports.period import read_week, week_of
from bot.commands.turn import CommandError, Turn
from bot.history import Outlook, look_ahead, plant_state
from bot.history.periods import eras
from bot.message import Attachment, Message
from bot.render.charts import WeekSheet, week_pdf
from bot.store.records import PlanRecord
from planning.evaluate import evaluate
from planning.running.machine_days import ScheduledDay, machine_days
from planning.running.past import DAY
from planning.vocabulary.periods import Period

_IN_PLAN = re.compile(r"(?:\b(?:in|on|of|for|from|no|em|do) )?(?:\bplano? ?#?|#)(\d{1,9})\b", re.I)


def post_week(turn: Turn, words: str = "", number: str = "") -> None:
    """Post the sheet for the week that the words name, which without any is the first that is not over.

    It is of the plan with that number, or else of the published one or, while none is in force, the current one.
    """
    if (asked := asked_plan(turn, number)) is None:
        raise CommandError("why.no_plan")
    if asked.outlook:
        _post_published(turn, words, asked.outlook, asked.newer)
    else:
        _post_as_made(turn, words, asked.record, is_named=bool(number))


def _post_published(turn: Turn, words: str, outlook: Outlook, newer: PlanRecord | None) -> None:
    state, outlooks = plant_today(turn), [outlook]
    if outlook.next_start:
        later = plant_state(turn.store, turn.zone, outlook.next_start)
        outlooks += filter(None, [look_ahead(turn.store, turn.zone, later, thresholds_of(turn.store))])
    outlooks = [each for each in outlooks if not each.basis.ran_out]
    begins = outlook.evaluation.plan.start
    ends = max((each.evaluation.plan.last for each in outlooks), default=outlook.ends)
    week = _week(turn, words, begins, max(ends, begins))

    gone = eras(turn.store, turn.zone, state, week.first, min(week.last + DAY, turn.today))
    days = {(each.date, each.machine): each for era in gone for each in era.days if era.plan_on(each.date)}
    numbers = {each.date: era.plan_on(each.date) for era in gone for each in era.days}
    for each in outlooks:
        for day in _within(machine_days(each.evaluation), week):
            in_force = state.published_on(day.date)
            days[day.date, day.machine], numbers[day.date] = day, in_force.publication.plan if in_force else each.number
    other = newer if newer and ends < week.last and week.first <= newer.plan.last > ends else None
    if not days:
        begins = min(each.plan.start for each in state.publications)
        raise CommandError("week.not_covered", week=week, first=begins, last=ends, number=None, other=other)
    plans = tuple(dict.fromkeys(filter(None, numbers.values())))
    sheet = _sheet(turn, week, days.values(), outlook.plant.settings.name, plans, "published")
    _post(turn, sheet, turn.renderer.message("week.published_notes", sheet, outlook, newer, other), ends)


def _post_as_made(turn: Turn, words: str, record: PlanRecord, *, is_named: bool) -> None:
    plant, plan = turn.store.plant_of(record), record.plan
    week, evaluation = _week(turn, words, plan.start, plan.last), evaluate(plant, plan)
    if not (days := _within(machine_days(evaluation), week)):
        raise CommandError("week.not_covered", week=week, first=plan.start, last=plan.last, number=record.number)
    was_published = any(each.plan == record.number for each in turn.store.publications())
    sheet = _sheet(turn, week, days, plant.settings.name, (record.number,), "as_made" if was_published else "draft")
    broken = [each for each in evaluation.violations if week.first <= each.date <= week.last]
    notes = turn.renderer.message("week.draft_notes", record, is_outdated(turn, record), is_named, broken)
    _post(turn, sheet, notes, plan.last, record.number if is_named else None)


def _week(turn: Turn, words: str, first: date, last: date) -> Period:
    if words.strip(" ?!.,"):
        return read_week(turn, words, min(week_of(turn.today).first, first) if turn.today <= last else first, last)
    return week_of(turn.today if first <= turn.today <= last else first)


def _within(days: Iterable[ScheduledDay], week: Period) -> list[ScheduledDay]:
    return [each for each in days if week.first <= each.date <= week.last]


def _sheet(
    turn: Turn, week: Period, days: Iterable[ScheduledDay], name: str, plans: tuple[int, ...], source: str
) -> WeekSheet:
    return WeekSheet(week.first, tuple(days), name, plans, source, turn.now.astimezone(turn.zone))


def _post(turn: Turn, sheet: WeekSheet, notes: Message, ends: date, number: int | None = None) -> None:
    renderer = turn.renderer
    after = sheet.last + DAY if sheet.last < ends else None
    message = renderer.message("week.reply", sheet) + notes + renderer.message("week.actions", after, number)
    name, title = f"week-{sheet.first}-plan-{sheet.plans[-1]}.pdf", renderer.text("week.title", sheet)
    turn.post(message, [Attachment(name, week_pdf(sheet, renderer), title)])


def _run(turn: Turn, words: str) -> None:
    named = _IN_PLAN.search(words := " ".join(words.split()))
    post_week(turn, _IN_PLAN.sub(" ", words, count=1), named[1] if named else "")


COMMANDS = (Command("week", ("semana", "pdf"), _run, "week.help"),)
