"""The command behind a promise's buttons, which books it as a firm order."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date

from bot.commands.command import Command
from bot.commands.lookup import plant_today
from bot.commands.sales.footing import Footing, footing
from bot.commands.sales.promise import answer, require_new_number
from bot.commands.sales.quotes import OfferedReplan, Quote, Quotes, keep_quote, order_for, orders_like, renderer_for
from bot.commands.turn import CommandError, Turn
from bot.history import VersionTree
from bot.store.records import PlanRecord, Version, plan_kind
from planning import scenario
from planning.evaluate import evaluate
from planning.files import Draft


def _book(turn: Turn, words: str) -> None:
    """Book `7`, or `7 replan`, if it still holds on today's figures. If not, answer the enquiry afresh."""
    typed = re.fullmatch(r"(\d{1,9})( replan)?", words.strip())
    if not typed or not (quote := turn.store.get(Quotes).by_number.get(int(typed[1]))):
        raise CommandError("promise.forgotten")
    basis, enquiry, replan = footing(turn), quote.enquiry, quote.replan if typed[2] else None
    _require_unbooked(turn, basis, quote)
    stock, tonnes = basis.availability(enquiry.article), enquiry.tonnes or 0.0
    if replan and _is_current(turn, basis, replan):
        day, inroads = replan.day, None
    elif not typed[2] and quote.day and stock.fits(tonnes, quote.day):
        day, inroads = quote.day, stock.inroads(tonnes, quote.day)
    else:
        is_open = enquiry.by is None or enquiry.by >= basis.first
        answer(turn, basis, enquiry if is_open else replace(enquiry, by=None), again=True)
        return
    version = _store(turn, basis, quote, day)
    keep_quote(turn.store, replace(quote, booked=(version.number, day)), int(typed[1]))
    plan = _store_plan(turn, replan, version) if replan else None
    renderer = renderer_for(turn, enquiry)
    turn.post(renderer.message("promise.booked", enquiry, basis, stock.supply.article, day, inroads, version, plan))


def _require_unbooked(turn: Turn, basis: Footing, quote: Quote) -> None:
    """It may have been booked by this button, or by that of the same question asked twice."""
    alike = orders_like(quote.enquiry, basis.state.plant)
    if quote.booked and VersionTree(turn.store).still_stands(quote.booked[0], basis.state.version):
        raise CommandError("promise.already_booked", enquiry=quote.enquiry, day=quote.booked[1])
    if len(alike) > quote.alike:
        raise CommandError("promise.already_booked", enquiry=quote.enquiry, day=alike[-1].date)
    require_new_number(basis, quote.enquiry)


def _is_current(turn: Turn, basis: Footing, replan: OfferedReplan) -> bool:
    same_data = VersionTree(turn.store).same_data(replan.version, basis.state.version)
    return same_data and (replan.on, replan.beside) == (turn.today, basis.number)


def _store(turn: Turn, basis: Footing, quote: Quote, day: date) -> Version:
    order = order_for(quote.enquiry, day)
    changed = scenario.apply(basis.state.stored, [order])
    return turn.store.add_version(Draft.of(changed), "set", scenario.write([order]))


def _store_plan(turn: Turn, replan: OfferedReplan, version: Version) -> PlanRecord | None:
    """Price it again, since the booked order may also change what a forecast is taken to have sold."""
    plant = plant_today(turn).with_days(replan.days).plant
    if replan.result.plan is None:
        return None
    result = replace(replan.result, costs=evaluate(plant, replan.result.plan).costs)
    return turn.store.add_plan(plant, result, version.number, plan_kind(plant))


COMMANDS = (Command("book-promise", ("registrar-promessa",), _book, role="planner"),)
