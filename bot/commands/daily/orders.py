"""What an upload did to the open orders, and the commands that say why one of them is gone."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from bot.commands.command import Command
from bot.commands.daily.counts import next_morning
from bot.commands.lookup import plant_today
from bot.commands.turn import CommandError, Turn
from bot.history import PlantState, VersionTree, arrived
from bot.message import Message
from planning import scenario
from planning.changes import Amount, ArticleChange, Scope
from planning.demand import by_article, tonnes_of
from planning.files import Draft, Reading, is_other_plant
from planning.names import suggest
from planning.plant import Demand, Plant
from planning.running.corrections import CORRECTABLE_DAYS, misjudged
from planning.running.matching import SAME_T
from planning.running.output import stock_moves
from planning.running.past import OrderChange, Reconciled
from planning.running.reconcile import compare
from planning.running.revise import SOME_ORDERS


def marks(reading: Reading, adding: Collection[str]) -> list[str]:
    """Return the key for `Version.counted` that keeps an upload of only some demand from passing for all of it."""
    is_part = "demand" in adding or any(note.code == "orders_kept" for note in reading.notes)
    return [SOME_ORDERS] if is_part else []


def without_ended(reading: Reading) -> Reading:
    """Take the stored lines that added rows mark as delivered or cancelled out of the demand."""
    ended = {(line.order, line.article, line.date) for line in reading.statuses if line.status}
    ended -= {(line.order, line.article, line.date) for line in reading.statuses if not line.status}
    demand = tuple(row for row in reading.draft.demand or () if (row.order, row.article, row.date) not in ended)
    return replace(reading, draft=replace(reading.draft, demand=demand))


def orders_note(turn: Turn, state: PlantState, before: Draft, after: Draft) -> Message:
    """Say how the orders that this turn has just stored differ from the last, and what was assumed of those gone."""
    version = turn.store.version()
    if version is None or not arrived(version, "demand") or is_other_plant(before, after):
        return Message(())
    if found := state.past.reconciled:
        counted = state.past.closing.figures if state.past.closing else ()
        to_count = {name: tonnes for name, tonnes in found.unexplained.items() if ("stock", name) not in counted}
        found = replace(found, unexplained=to_count)
        late = state.plant.overdue if found.is_export else ()
        listed = {(row.date, row.article, row.order) for row in state.stored.demand}
        overdue = [row for row in late if (row.date, row.article, row.order) in listed]
        relisted = found.taken_as == "history" and any(
            row.order and row.date < turn.today for row in after.demand or ()
        )
        once = {each.order.article: _counting_once(state.plant, each.order) for each in found.doubts}
        return turn.renderer.message("orders.note", _by_fate(found.changes), found, overdue, relisted, once)
    if state.is_running or before.settings is None or before.settings.start_date != state.plant.dates[0]:
        return Message(())
    changes = compare(before.demand or (), after.demand or (), turn.today, VersionTree(turn.store).statuses(version))
    return turn.renderer.message("orders.note", _by_fate(changes), Reconciled(turn.today), (), False, {})


def _by_fate(changes: Sequence[OrderChange]) -> dict[str, list[OrderChange]]:
    """Group the changes, the largest first. Where a part of a line is gone, that is `part_delivered` or `cut`."""
    partly = {"delivered": "part_delivered", "cancelled": "cut"}
    groups: dict[str, list[OrderChange]] = {
        name: [] for name in ("new", "raised", "redated", "reversed", *partly, *partly.values())
    }
    for change in sorted(changes, key=lambda each: -each.order.demand_t):
        groups[partly[change.what] if change.is_gone and change.left_t else change.what].append(change)
    return groups


def _counting_once(plant: Plant, redated: Demand) -> str:
    """Write the change that takes tonnes with a new date off their article's backlog."""
    backlog = next(each.backlog_t for each in plant.articles if each.name == redated.article)
    left = Amount("to", round(max(backlog - redated.demand_t, 0), 6))
    return scenario.write([ArticleChange("backlog_t", Scope(redated.article), left)])


def _correct(what: str, turn: Turn, words: str) -> None:
    """Record that orders which have left the export were delivered, or cancelled, against what was assumed."""
    before = plant_today(turn)
    gone = {each.order.order.casefold(): each.order.order for each in before.past.gone}
    typed = words.strip(" .*_`")
    names = [typed] if typed.casefold() in gone else [*filter(None, re.split(r"[\s,;]+", typed))]
    names = [name.removeprefix("#") if name.casefold() not in gone else name for name in names]
    names = [
        name for name in names if name.casefold() in gone or name.casefold() not in ("order", "pedido", "and", "e")
    ]
    if not names:
        raise CommandError("orders.usage")
    if unknown := next((name for name in names if name.casefold() not in gone), None):
        is_open = any(row.order.casefold() == unknown.casefold() for row in before.open_orders)
        near = () if is_open else suggest(unknown, sorted(gone.values()))
        raise CommandError("orders.not_gone", name=unknown[:60], is_open=is_open, near=near, days=CORRECTABLE_DAYS)
    orders = {gone[name.casefold()] for name in names}
    wrong = misjudged(before.past, what, orders)
    if not wrong:
        raise CommandError("orders.as_assumed")
    keys = tuple(f"{what}:{order}" for order in sorted(orders))
    version = turn.store.add_version(turn.store.draft(), "set", " ".join(turn.request.text.split()), counted=keys)
    tomorrow = any(each.due_by == turn.today for each in wrong)  # this evening's export leaves today's opening alone
    before, after = next_morning(turn, version) if tomorrow else (before, plant_today(turn))
    turn.say(
        "orders.corrected",
        what=what,
        rows=[each.order for each in wrong],
        stock=[{each.name: each.stock_t for each in state.plant.articles} for state in (before, after)],
        lacking=_lacking(before, after, wrong) if what == "delivered" else {},
        tomorrow=tomorrow,
        version=version,
    )


def _lacking(before: PlantState, after: PlantState, delivered: Sequence[OrderChange]) -> dict[str, float]:
    """By article, the delivered tonnes for which there was no stock. What left before its count needed none."""
    rows = by_article(each.order for each in delivered if each.due_by >= after.past.counts[each.order.article].on)
    moves = {name: move for name, (_, move) in stock_moves(before.plant, after.plant).items()}
    return {name: tonnes for name, own in rows.items() if (tonnes := tonnes_of(own) + moves.get(name, 0.0)) > SAME_T}


COMMANDS = (
    Command("delivered", ("entregue",), partial(_correct, "delivered"), "orders.help", "planner"),
    Command("cancelled", ("cancelado", "canceled"), partial(_correct, "cancelled"), role="planner"),
)
