"""Asking what an edit meant, where its words leave something open. Each answer is a button with explicit words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import TypeGuard

from bot.commands.turn import Turn
from bot.history import PlantState
from planning import scenario
from planning.plant import ANY, Demand, Produced
from planning.scenario import Booking, Cancellation, Change, RateChange, Release

_FRIDAY = 4
_MOST_ORDERS = 6


def ask_if_open(turn: Turn, state: PlantState, changes: Sequence[Change]) -> bool:
    """Ask the first question that the changes raise, and return whether there was one."""
    ended = {each.machine for each in changes if isinstance(each, Release) and each.rule == "down"}
    stops = [each for each in changes if isinstance(each, Booking) and each.guessed and each.machine not in ended]
    rates = [each for each in changes if isinstance(each, RateChange) and each.may_be_output]
    if rates and state.past.first <= turn.today:
        _ask_output_or_rate(turn, state, rates, has_others=len(changes) > len(rates))
    elif endless := [each for each in stops if each.guessed == "last"]:
        _ask_until_when(turn, state, changes, endless)
    elif stops:
        turn.say("edits.not_down_yet", stops=stops, words=scenario.write(changes))
    else:
        return any(_ask_which_order(turn, state, changes, each) for each in changes if isinstance(each, Cancellation))
    return True


def _ask_which_order(turn: Turn, state: PlantState, changes: Sequence[Change], vague: Cancellation) -> bool:
    """Ask if the words cancel one order, and several fit them."""
    rows = scenario.orders_cancelled(state.plant, vague) if vague.may_be_one else []
    if len({row.order or n for n, row in enumerate(rows)}) < 2:
        return False

    def words(row: Demand) -> str:
        one = replace(vague, article=row.article, first=row.date, last=row.date, firm=row.kind == "firm")
        one = replace(one, order=row.order, customer="" if row.order else row.customer)
        if len(scenario.orders_cancelled(state.plant, one)) > 1:
            one = replace(one, tonnes=row.demand_t)
        return scenario.write(one if each is vague else each for each in changes)

    choices = [(row, words(row)) for row in rows[:_MOST_ORDERS]]
    turn.say("edits.which_order", choices=choices, orders=rows, every=scenario.write(changes))
    return True


def _ask_until_when(turn: Turn, state: PlantState, changes: Sequence[Change], stops: Sequence[Booking]) -> None:
    first, plan_ends = max(each.first for each in stops), state.plant.dates[-1]
    begins = max(first, turn.today) if turn.today <= plan_ends else first
    offsets = (0, 1, 2, (_FRIDAY - begins.weekday()) % 7, 6)
    days = sorted({first, max(first, plan_ends), *(begins + timedelta(days=offset) for offset in offsets)})
    choices = [
        (day, scenario.write(replace(each, last=day) if _is_among(each, stops) else each for each in changes))
        for day in days
    ]
    machines = list(dict.fromkeys(each.machine for each in stops))
    turn.say("edits.until_when", machines=machines, first=first, choices=choices, today=turn.today, plan_ends=plan_ends)


def _is_among(change: Change, stops: Sequence[Booking]) -> TypeGuard[Booking]:
    return any(change is each for each in stops)


def _ask_output_or_rate(turn: Turn, state: PlantState, rates: Sequence[RateChange], *, has_others: bool) -> None:
    made = [("" if each.machine == ANY else each.machine, each.scope.article, each.amount.value) for each in rates]
    days = [day for day in (turn.today - timedelta(days=1), turn.today) if day >= state.past.first]
    choices = [(day, scenario.write_output(Produced(day, *each) for each in made)) for day in days]
    as_rate = scenario.write(rates)
    turn.post(turn.renderer.message("edits.output_or_rate", rates, choices, as_rate, turn.today, has_others))
