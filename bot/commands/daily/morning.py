"""The morning post, and `today`, which gives the same on demand.

Both first wait for a replan, so that they can propose it. They are posted even if the replan fails or is cancelled.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta

from bot.commands.command import Command
from bot.commands.daily.alerts import ReportedAlerts, ReportedOrders, forward_alerts, outlook_of
from bot.commands.daily.proposal import propose, unpublished_plan
from bot.commands.daily.schedule import PostSchedule
from bot.commands.infeasible import report_infeasible
from bot.commands.lookup import current_plan, is_outdated, numbered_plan, plant_today
from bot.commands.task import Control, Task
from bot.commands.turn import CommandError, Turn
from bot.history import Outlook, rules_broken
from bot.logs import log_failure
from bot.message import Attachment, Message
from bot.render.charts import schedule_chart
from bot.store.records import PlanRecord
from planning.alerts import Alert
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.running.floor import followed, stops_to_come
from planning.running.news import News, OrderNews, find_news, find_order_news
from planning.running.replan import Replan, replan

ON_DEMAND_SECONDS = 4.0
REPLAN_WAIT = timedelta(minutes=30)  # how long a replan may have to wait in a busy queue


@dataclass(frozen=True)
class MorningTask(Task[Replan]):
    """Replans today's plant, and then sends the morning post for `day`.

    Attributes:
        start: For the search to start from: a newer plan than the published one, or that with its tentative days.
    """

    kind = "morning"
    returns = Replan
    waiting = "morning.waiting"

    plant: Plant
    day: date
    seconds: float
    solver: str
    start: Plan | None = None

    def run(self, control: Control) -> Replan:
        seed, stop = self.day.toordinal(), control.should_stop
        return replan(
            self.plant, seconds=self.seconds, solver=self.solver, seed=seed, start=self.start, should_stop=stop
        )

    def finish(self, turn: Turn, result: Replan) -> None:
        self._post(turn, result)

    def cancelled(self, turn: Turn, result: Replan | None) -> None:
        self._post(turn, None)

    def failed(self, turn: Turn, reference: str) -> None:
        self._post(turn, None, reference)

    def _post(self, turn: Turn, outcome: Replan | None, reference: str = "") -> None:
        if turn.request.source == "schedule" and turn.today > self.day:
            return  # the bot was down overnight, and today has a post of its own
        if outlook := _outlook_or_advice(turn):
            current = outlook.plant == self.plant  # false if someone has uploaded or published meanwhile
            _post(turn, outlook, outcome if current else None, reference)


@dataclass(frozen=True)
class TodayTask(MorningTask):
    """The same for `today`. Someone is waiting for it, so it may pass solves in the queue."""

    kind = "today"
    quick = True


def _today(turn: Turn, words: str) -> None:
    """Answer from the published plan, unless the words name another."""
    named = re.fullmatch(r"(?:(?:in|on|no|do|em) )?((?:plano? )?#?\d+)\W*", words.lower())
    record = numbered_plan(turn, named[1]) if named else None
    if record and (outlook := outlook_of(turn)) and outlook.number != record.number:
        _post_other_plan(turn, outlook, record)
    else:
        _begin(turn, TodayTask, min(turn.config.solve_seconds, ON_DEMAND_SECONDS))


def _post_other_plan(turn: Turn, outlook: Outlook, record: PlanRecord) -> None:
    plan, first = record.firm_plan, outlook.plant.dates[0]
    if not plan.start <= first <= plan.last:
        raise CommandError("morning.not_covered", record=record, day=first)
    window = replace(outlook.plant.with_settings(days=(plan.last - first).days + 1), commitment=None)
    other = replace(outlook, evaluation=evaluate(window, followed(window, plan)), broken=rules_broken(window, plan))
    turn.say(
        "morning.in_other_plan", o=other, stops=stops_to_come(window.calendar, outlook.today), number=record.number
    )


def _morning(turn: Turn, words: str) -> None:
    """Begin the scheduled post for the date in `words`, unless that date has passed or the schedule is now off."""
    schedule = turn.store.get(PostSchedule)
    upcoming = schedule.next_post(turn.now, turn.zone)
    if upcoming and upcoming.date() == turn.today == date.fromisoformat(words):
        turn.store.put(replace(schedule, posted=turn.today))
        _begin(turn, MorningTask, turn.config.solve_seconds)


def _begin(turn: Turn, task: type[MorningTask], seconds: float) -> None:
    """Queue the replan that precedes the post, or post at once where a replan would not help."""
    if outlook := _outlook_or_advice(turn):
        if outlook.next_start:
            _post(turn, outlook, None)  # newer data are waiting, so a replan would be outdated at once
        elif task is MorningTask and (turn.now + REPLAN_WAIT).astimezone(turn.zone).date() > turn.today:
            _post(turn, outlook, None)  # midnight is near, and waiting could lose this date's post
        else:
            record = turn.store.plan(outlook.number)
            start = record.plan if record and record.tentative_days else None
            current = unpublished_plan(turn, outlook)
            if current and not rules_broken(outlook.plant, current.plan):
                start = current.plan
            turn.submit(task(outlook.plant, turn.today, seconds, turn.config.solver, start))


def _outlook_or_advice(turn: Turn) -> Outlook | None:
    """Return today's outlook. If there is none, post advice on what to do and return `None`."""
    try:
        if outlook := outlook_of(turn):
            return outlook
        state = plant_today(turn)
    except CommandError as error:
        advice = turn.renderer.message(error.macro, **error.data)
    else:
        latest = current_plan(turn)
        ready = latest and not is_outdated(turn, latest)
        published = state.publications[-1] if state.publications else None
        advice = turn.renderer.message("morning.idle", turn.today, state.stored, published, latest if ready else None)
    turn.post(turn.renderer.message("morning.heading", turn.today) + advice)
    return None


def _post(turn: Turn, outlook: Outlook, outcome: Replan | None, reference: str = "") -> None:
    scheduled = turn.request.source == "schedule"
    status = outcome.result.status if outcome else ""
    news = _news(turn, outlook, status, remember=scheduled)
    orders = _order_news(turn, outlook, remember=scheduled)
    proposal = propose(turn, outlook, outcome) if outcome else None
    mentions = Message(())
    if scheduled and (news.raised or news.cleared or orders.raised or orders.cleared):
        digest = turn.renderer.message("alerts.news", news, orders, outlook.plant)
        mentions = forward_alerts(turn, digest, mention=bool(news.raised or orders.raised))
    renderer, stops = turn.renderer, stops_to_come(outlook.plant.calendar, outlook.today)
    message = renderer.message("morning.post", outlook, stops, news, orders, proposal, status, reference, scheduled)
    message += mentions
    message += renderer.message("morning.footer", outlook, outlook.in_force.publication.at.astimezone(turn.zone))
    turn.post(message, _chart(turn, outlook))
    if outcome and status == "infeasible" and any(alert.kind == "infeasible" for alert, _ in news.raised):
        report_infeasible(turn, outcome.plant)


def _news(turn: Turn, outlook: Outlook, status: str, *, remember: bool) -> News:
    """Sort the open alerts into those to report and those that have cleared.

    Args:
        turn: The current turn.
        outlook: Today's outlook.
        status: The replan's status, or empty if there was no replan.
        remember: Whether to report only what has changed since the last post, and to record this one. Without it, every
            open alert is listed and none counts as reported.
    """
    reported = turn.store.get(ReportedAlerts)
    # Only finding a plan clears an infeasibility. A replan that ran out of time does not.
    infeasible = [] if status in ("optimal", "feasible") else reported.infeasible
    if status == "infeasible" and not infeasible:
        infeasible = [Alert("infeasible", outlook.today)]
    told = [each for each in reported.told if remember and each.alert.kind != "firm_order"]  # 0.1.0 stored those too
    news = find_news([*infeasible, *outlook.other_alerts], told, outlook.today)
    if remember:
        turn.store.put(ReportedAlerts(news.told))
    return news


def _order_news(turn: Turn, outlook: Outlook, *, remember: bool) -> OrderNews:
    """Do the same for the firm orders that are in danger."""
    reported = turn.store.get(ReportedOrders)
    news = find_order_news(outlook.late_firm, reported.told if remember else ())
    if remember and news.told != reported.told:
        turn.store.put(ReportedOrders(news.told))
    return news


def _chart(turn: Turn, outlook: Outlook) -> list[Attachment]:
    title = turn.renderer.text("morning.chart_title", outlook.number if not outlook.basis.ran_out else None)
    try:
        chart = schedule_chart(outlook.evaluation, outlook.alerts, turn.renderer, title, outlook.today)
    except Exception:  # the day's changeovers matter more than their picture
        log_failure("chart failed", request=turn.request.key)
        return []
    return [Attachment(f"today-{outlook.today}.png", chart, title)]


COMMANDS = (
    Command("today", ("hoje",), _today, "morning.help_today"),
    Command("morning-post", (), _morning, role="schedule"),
)
