"""What an edit has done that its own words do not say: how a stop now stands, or that a forecast took up an order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from bot.commands.turn import Turn
from bot.history import PlantState
from bot.message import Message
from planning import scenario
from planning.arrays import TOLERANCE_T
from planning.changes import STOP_RULES
from planning.demand import due, forecasts_in, tonnes_of
from planning.lookahead import window_days
from planning.plant import Article, CalendarRule, Plant
from planning.problems import InputError
from planning.running.floor import is_down
from planning.running.output import stock_moves
from planning.scenario import ArticleChange, Booking, Change, Release, RunEdit


def edit_notes(turn: Turn, changes: Sequence[Change], before: PlantState, after: PlantState) -> Message:
    """Return the notes on changes that took the plant from `before` to `after`. Most changes have none."""
    say, notes = turn.renderer.message, []
    stops = [each for each in changes if isinstance(each, Booking | Release) and each.rule in STOP_RULES]
    for machine in dict.fromkeys(each.machine for each in stops if each.rule == "down"):
        notes.append(_stops_note(turn, machine, stops, before.plant, after.plant))
    for each in stops:
        if isinstance(each, Booking) and each.rule != "down":
            replaced = _replaced(each, before.plant)
            notes.append(say("edits.part_stop", each, replaced, _already_lower(each, after.plant)))
    if stops and len(stops) == len(changes):
        notes.append(say("made.stock_moved", stock_moves(before.plant, after.plant), after.plant))
    if {each.kind for each in changes} <= {"order", "cancellation"}:
        moved = _forecast_left(after.plant) - _forecast_left(before.plant)
        articles = {getattr(each, "article", "") for each in changes}
        if abs(moved) > TOLERANCE_T:
            notes.append(say("edits.forecast_moved", moved, articles.pop() if len(articles) == 1 else ""))
    notes.append(say("edits.figures_now", list(_figures(changes, before.plant, after.plant)), after.is_running))
    last = after.plant.dates[0] + timedelta(days=window_days(after.plant) - 1)
    if later := [each for each in changes if getattr(each, "first", getattr(each, "due", last)) > last]:
        notes.append(say("edits.after_the_plan", last, len(later) == len(changes)))
    clashes = (clash for each in changes if isinstance(each, RunEdit) for clash in each.clashes)
    if frozen := [clash.day for clash in clashes if clash.rule == "frozen"]:
        notes.append(say("edits.frozen_gives_way", min(frozen)))
    notes += [say("edits.still_held", rule, change) for rule, change in held_by_rolling(after, changes)]
    return sum(notes, Message(()))


def held_by_rolling(state: PlantState, changes: Sequence[Change]) -> Iterator[tuple[CalendarRule, Release]]:
    """Yield each row that a change would lift, but that is in no table: it follows from the days gone by.

    Those are the mould sets that are in the shop after a run, and the machines that wait for a colour change to end.
    """
    releases = [each for each in changes if isinstance(each, Release)]
    if not releases or not state.is_running:
        return
    for rule in Counter(state.plant.calendar) - Counter(state.stored.calendar + state.past.stops):
        for change in releases if rule.last >= state.today else ():
            with suppress(InputError):
                scenario.apply_trusted(replace(state.plant, calendar=(rule,)), [change])
                yield rule, change
                break


def _figures(changes: Sequence[Change], old: Plant, new: Plant) -> Iterator[tuple[str, Article, Article]]:
    """Yield each field of an article that was counted or moved by a step, with the article before and after."""
    edits = [each for each in changes if isinstance(each, ArticleChange)]
    edits = [each for each in edits if each.amount.how != "to" or each.field in ("stock_t", "backlog_t")]
    for was, now in zip(old.articles, new.articles, strict=True):
        for field in dict.fromkeys(each.field for each in edits if each.scope.covers(now)):
            if getattr(was, field) != getattr(now, field):
                yield field, was, now


def _stops_note(turn: Turn, machine: str, changes: Sequence[Booking | Release], old: Plant, new: Plant) -> Message:
    """Give the machine's stops to come, and any that a lift without an end took away beside the one under way."""

    def to_come(plant: Plant) -> list[tuple[date, date]]:
        return [stop for stop in scenario.stops_of(plant, machine) if stop[1] >= plant.dates[0]]

    since = min((each.first for each in changes if each.machine == machine and each.last is None), default=date.max)
    stops = to_come(new)
    lifted = [stop for stop in to_come(old) if stop[0] > since and stop not in stops]
    is_one = len(new.machines_named(machine)) == 1
    has_hours = any(each.rule == "hours_down" for each in changes)
    resumes = is_down(old, machine, turn.today) and not (is_down(new, machine, turn.today) or has_hours)
    return turn.renderer.message("edits.stops_now", machine, stops, lifted, is_one, resumes)


def _replaced(change: Booking, plant: Plant) -> list[CalendarRule]:
    machines = set(plant.machines_named(change.machine))
    return [
        rule
        for rule in plant.calendar
        if rule.rule == change.rule and rule.first <= change.last and change.first <= rule.last
        if (rule.hours, rule.share) != (change.hours, change.share) and machines & {*plant.machines_named(rule.machine)}
    ]


def _already_lower(change: Booking, plant: Plant) -> list[str]:
    """List the articles on which a dated efficiency has no effect, as their usual one is lower still."""
    rates = (rate for rate in plant.rates if rate.machine in plant.machines_named(change.machine))
    share = change.share or 0
    return sorted({rate.article for rate in rates if rate.good_t_per_day < share * rate.pull_t_per_day - TOLERANCE_T})


def _forecast_left(plant: Plant) -> float:
    return tonnes_of(forecasts_in(due(plant.demand)))
