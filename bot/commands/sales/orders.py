"""`orders`: when each open order is expected to leave."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from bot.commands.command import Command
from bot.commands.sales.footing import footing, named_footing, split_plan
from bot.commands.sales.order_filter import read_filter
from bot.commands.turn import CommandError, Turn
from planning.running.service import ExpectedOrder, expected_orders

MOST_ROWS = 15
MOST_ROWS_ASKED = 90
"""How many lines are listed after `all`."""


def run(turn: Turn, words: str) -> None:
    """Answer `[CUSTOMER | ORDER NUMBER | ARTICLE ...] [late | on time] [firm] [DATES] [all] [in plan N]`."""
    narrowing, number = split_plan(words)
    basis = named_footing(turn, number) if number else footing(turn)
    everything = expected_orders(basis.evaluation, rolled=basis.state.is_running)
    lines = [each.line for each in everything]
    try:
        wanted = read_filter(narrowing, basis.plant, lines, turn.renderer.language, turn.today)
    except CommandError as error:
        raise CommandError(error.macro, **error.data, plan=number and f"in plan {number}") from error
    chosen = [each for each in everything if wanted.covers(each.line)]
    late = sorted((each for each in chosen if each.is_late), key=_urgency)
    rest = [each for each in chosen if not each.is_late and (each.expected or not wanted.on_time)]
    listed = rest if wanted.on_time else late if wanted.late else late + rest
    unplanned = [each for each in chosen if each.after_plan and not each.expected]
    turn.say(
        "order_dates.listing",
        wanted=wanted,
        basis=basis,
        count=_orders(chosen),
        late=late,
        late_count=_orders(late),
        never_count=_orders(each for each in late if not each.expected),
        unplanned=_orders(unplanned),
        rows=listed[: MOST_ROWS_ASKED if wanted.in_full else MOST_ROWS],
        total=len(listed),
        words=words,
    )


def _urgency(order: ExpectedOrder) -> tuple[bool, date]:
    return order.line.kind != "firm", order.line.date


def _orders(lines: Iterable[ExpectedOrder]) -> int:
    """The lines of one numbered order count once."""
    return len({each.line.order or n for n, each in enumerate(lines)})


COMMANDS = (Command("orders", ("pedidos", "encomendas"), run, "order_dates.help"),)
