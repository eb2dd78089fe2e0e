"""`report`: how a week or a month went, against the published plans."""

from __future__ import annotations

from datetime import date

from bot.commands.command import Command
from bot.commands.lookup import plant_today
from bot.commands.reports.period import read_days_gone, week_of
from bot.commands.turn import CommandError, Turn
from bot.history.periods import eras, review
from bot.message import Attachment
from bot.render.charts import review_chart
from planning.running.past import DAY
from planning.vocabulary.periods import month_of

MOST_DAYS = 93


def post_report(turn: Turn, first: date, last: date) -> None:
    """Post the report on those of the days from `first` to `last` that have come."""
    state, today, renderer = plant_today(turn), turn.today, turn.renderer
    if not state.publications:
        raise CommandError("report.unpublished")
    begins = min(each.plan.start for each in state.publications)
    if first > today:
        raise CommandError("report.to_come", first=first, last=last)
    found = eras(turn.store, turn.zone, state, first, min(last, today) + DAY)
    if found and (found[-1].end - found[0].first).days > MOST_DAYS:
        raise CommandError("report.too_long", most=MOST_DAYS)
    if (result := review(turn.store, turn.zone, found, today)) is None:
        raise CommandError("report.no_days", first=first, last=last, today=today, begins=begins)
    plans = {each.date: era.plan_on(each.date) for era in found for each in era.days if each.date <= result.last}
    message = renderer.message(
        "report.reply",
        result,
        numbers=list(dict.fromkeys(filter(None, plans.values()))),
        unplanned=[day for day, number in plans.items() if number is None],
        asked_from=first,
        exported=any(book.exported and book.on >= result.cover_day for book in found[-1].state.past.books.values()),
        others=_other_periods(first, last, today, begins),
    )
    title, name = renderer.text("report.title", result), f"report-{result.first}-{result.last}.png"
    turn.post(message, [Attachment(name, review_chart(result, renderer, title), title)])


def _other_periods(first: date, last: date, today: date, begins: date) -> list[str]:
    usual = {"last week": week_of(today - 7 * DAY), "this month": month_of(today)}
    return [words for words, period in usual.items() if period[:2] != (first, last) and begins <= period.last]


def _report(turn: Turn, words: str) -> None:
    """Without words it is the week of the last day that is over, or of the plant's first day."""
    if words.strip(" ?!."):
        period = read_days_gone(turn, words)
    else:
        begins = min((each.plan.start for each in plant_today(turn).publications), default=turn.today)
        period = week_of(turn.today - DAY if begins < turn.today else turn.today)
    post_report(turn, period.first, period.last)


COMMANDS = (Command("report", ("relatório", "reports", "relatórios"), _report, "report.help"),)
