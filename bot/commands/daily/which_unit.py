"""Asking what an amount without a unit counts, where replies are in pallets or bottles. Each answer is a button."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from bot.commands.infeasible import MOST_BUTTON_LETTERS
from bot.commands.lookup import plan_to_edit, read_changes
from bot.commands.turn import Turn
from planning import scenario
from planning.plant import Plant
from planning.problems import InputError
from planning.scenario import Booking, Cancellation, OutputReport, RateChange


def ask_unit_of_changes(turn: Turn, plant: Plant, words: str, command: str) -> bool:
    """Ask about the words that follow `command`, which may be empty. Return whether there was anything to ask."""
    if not (articles := _counted(turn)):
        return False
    language, later, plan = turn.renderer.language, command != "whatif", plan_to_edit(turn, plant)
    amounts = scenario.unitless_amounts(words, plant, articles, language, turn.today, later=later, plan=plan)

    def reading(unit: str) -> str:
        text = scenario.with_unit(words, amounts, unit)
        return (command and button_for(turn, plant, text, command)) or f"{command} {text}".strip()

    return _ask(turn, [each.text for each in amounts], reading)


def ask_unit_of_output(
    turn: Turn, reports: Sequence[OutputReport], ran: Mapping[tuple[date, str], Sequence[str]]
) -> bool:
    """Do the same for dated reports of output. `ran` has the articles of each day and machine."""
    articles = _counted(turn)

    def is_open(report: OutputReport) -> bool:
        made = [report.article] if report.article or not report.day else ran.get((report.day, report.machine), ())
        return report.amount.lacks_unit and not articles.isdisjoint(made)

    def reading(unit: str) -> str:
        return "made " + scenario.write_reports(
            replace(each, amount=replace(each.amount, text=each.amount.text_in(unit))) if is_open(each) else each
            for each in reports
        )

    return _ask(turn, [each.amount.text for each in reports if is_open(each)], reading)


def button_for(turn: Turn, plant: Plant, words: str, command: str) -> str:
    """Return the command for a button that does `set` or `whatif` with these words, or nothing if it cannot read them.

    It spells out the dates, so that it means the same tomorrow, unless that would hide a question that `set` has.
    """
    with suppress(InputError):
        changes = read_changes(turn, plant, words, later=command != "whatif")
        is_open = any(
            (isinstance(each, Booking) and each.guessed)
            or (isinstance(each, RateChange) and each.may_be_output)
            or (isinstance(each, Cancellation) and each.may_be_one and command == "set")
            for each in changes
        )
        written = scenario.write(changes)
        is_usable = not is_open and len(written) <= MOST_BUTTON_LETTERS and _reads(turn, plant, written)
        return f"{command} {written if is_usable else words}"
    return ""


def _reads(turn: Turn, plant: Plant, written: str) -> bool:
    """A moved line of an order does not read back while the order has another line of that article."""
    with suppress(InputError):
        return bool(read_changes(turn, plant, written, later=True))
    return False


def _counted(turn: Turn) -> set[str]:
    """The articles whose amounts replies give in another figure than tonnes."""
    return {name for name, tonnes in turn.renderer.unit.sizes.items() if tonnes != 1}


def _ask(turn: Turn, amounts: Sequence[str], reading: Callable[[str], str]) -> bool:
    if amounts:
        unit, typed = turn.renderer.unit.name, list(dict.fromkeys(amounts))
        turn.say("units.which", amounts=typed, unit=unit, counted=reading(unit), weighed=reading("t"))
    return bool(amounts)
