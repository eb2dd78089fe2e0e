"""`show` and `history`, and the reply that presents a plan."""

from __future__ import annotations

from collections.abc import Iterable

from bot.commands.command import Command
from bot.commands.daily.alerts import thresholds_of
from bot.commands.daily.publish import departures
from bot.commands.lookup import is_outdated, numbered_plan
from bot.commands.plan.offer import days_to_offer
from bot.commands.turn import CommandError, Turn
from bot.message import Attachment, Message
from bot.render.charts import schedule_chart
from bot.render.plan_workbook import plan_workbook
from bot.store.records import PlanRecord
from planning.alerts import find_alerts
from planning.evaluate import evaluate
from planning.plant import Plant

HISTORY_ROWS = 12


def post_plan(turn: Turn, record: PlanRecord, plant: Plant, notes: Iterable[Message] = ()) -> None:
    """Post the full reply for a plan, with `notes` under its headline and its chart and workbook in the thread."""
    renderer, evaluation = turn.renderer, evaluate(plant, record.plan)
    alerts = find_alerts(evaluation, thresholds_of(turn.store))
    title = renderer.text("plan.title", record.number)
    message = renderer.message("plan.headline", title, record.result, evaluation, alerts)
    message += renderer.message("plan.origin", record, is_outdated(turn, record))
    message = sum(notes, message)
    message += renderer.message("plan.costs", evaluation)
    message += renderer.message("plan.actions", record, evaluation, days_to_offer(turn, record, evaluation))
    message += renderer.message("plan.details", evaluation, alerts)
    chart = schedule_chart(evaluation, alerts, renderer, title)
    workbook = plan_workbook(evaluation, record.result, alerts, renderer, title)
    name = f"plan-{record.number}"
    turn.post(message, [Attachment(f"{name}.png", chart, title), Attachment(f"{name}.xlsx", workbook, title)])


def _show(turn: Turn, words: str) -> None:
    record = numbered_plan(turn, words)
    post_plan(turn, record, turn.store.plant_of(record), departures(turn, record))


def _history(turn: Turn, words: str) -> None:
    most = min(int(words), 90) if words.isdecimal() and 0 < len(words) < 6 and int(words) else HISTORY_ROWS
    store = turn.store
    if not (versions := store.versions(most)):
        raise CommandError("general.no_plant")
    published = next((each.plan for each in store.publications(1)), None)
    turn.say("plan.history", plans=store.plans(most), versions=versions, published=published, zone=turn.zone)


COMMANDS = (
    Command("show", ("mostrar", "ver", "plan", "plano"), _show, "plan.help_show"),
    Command("history", ("histórico", "plans", "planos"), _history, "plan.help_history"),
)
