"""Telling a planner as of when their figures count."""

from __future__ import annotations

from bot.commands.books import WHOLE_COUNT, Books, read_books
from bot.commands.lineage import arrived
from bot.commands.state import books_of
from bot.commands.table import Command
from bot.commands.turn import CommandError, Turn
from bot.message import Message
from bot.store.records import Version
from planning.arrays import TOLERANCE_T
from planning.plant import Plant


def as_of_note(turn: Turn) -> Message:
    """What the upload that this turn stored does to a running plant; empty if nothing was ever published."""
    version = turn.ledger.version()
    if version is None or version.previous is None or not turn.ledger.publications(1):
        return Message(())
    if turn.ledger.draft().missing or turn.ledger.draft(version.previous).missing:
        return Message(())
    before, after = read_books(turn.ledger, turn.zone, version.previous), books_of(turn)
    if not after.past.has_begun(turn.today):
        opening = after.entries and (arrived(version, "articles") or arrived(version, "machines"))
        return turn.voice.message("roll.opening", after.past.first) if opening else Message(())
    old, new = before.on(turn.today), after.on(turn.today)
    note = _stock_note(turn, version, before, after, old, new)
    if arrived(version, "machines"):
        as_of = max(after.past.mounted)
        if as_of < turn.today and after.past.mounted == before.past.mounted:
            return note + turn.voice.message("roll.machines_unchanged", as_of)
        expected = {machine.name: machine.article for machine in old.machines}
        odd = [
            (each, expected[each.name])
            for each in new.machines
            if expected.get(each.name, each.article) != each.article
        ]
        note += turn.voice.message("roll.machines_counted", as_of, odd)
    return note


def _stock_note(turn: Turn, version: Version, before: Books, after: Books, old: Plant, new: Plant) -> Message:
    as_of = min(after.past.stock_as_of.values())
    note = Message(())
    if arrived(version, "articles"):
        if as_of >= turn.today or as_of > min(before.past.stock_as_of.values()):
            figures = _figures(before.stored).items() & _figures(after.stored).items()
            same = sum(any(figure) for _, figure in figures)
            return turn.voice.message("roll.stock_counted", as_of, _net(new), _net(old), same, len(new.articles))
        note = turn.voice.message("roll.stock_unchanged", as_of)
    shared = _figures(old).keys() & _figures(new).keys()
    if abs(moved := _net(new, shared) - _net(old, shared)) > TOLERANCE_T and old.dates[0] == new.dates[0]:
        note += turn.voice.message("roll.past_corrected", moved)
    return note


def _figures(plant: Plant) -> dict[str, tuple[float, float]]:
    return {each.name: (each.stock_t, each.backlog_t) for each in plant.articles}


def _net(plant: Plant, names: set[str] | None = None) -> float:
    return sum(each.stock_t - each.backlog_t for each in plant.articles if names is None or each.name in names)


def _counted(turn: Turn, words: str) -> None:
    """The stored stock figures are today's, although they have not changed."""
    if words:
        raise CommandError("roll.counted_usage")
    before = books_of(turn)
    if not before.past.has_begun(turn.today):
        raise CommandError("roll.opening", day=before.past.first)
    turn.ledger.add_version(turn.ledger.draft(), "set", turn.request.text, counted=(WHOLE_COUNT,))
    new = before.stored
    turn.say("roll.stock_counted", day=turn.today, net=_net(new), projected=_net(before.on(turn.today)))


COMMANDS = (Command("counted", ("contado",), _counted, role="planner"),)
