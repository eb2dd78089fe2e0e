"""`promise`: whether and when an amount of an article can be delivered, or how much of it is free."""

from __future__ import annotations

import math
import re
from datetime import date

from bot.commands.command import Command
from bot.commands.sales.footing import Footing, footing, named_footing, split_plan
from bot.commands.sales.quotes import Quote, keep_quote, orders_like, renderer_for
from bot.commands.sales.sooner import look_for_sooner
from bot.commands.turn import CommandError, Turn
from bot.render.renderer import Renderer
from planning.arrays import TOLERANCE_T
from planning.names import fold
from planning.plant import Plant
from planning.problems import InputError, Problem
from planning.scenario import with_unit
from planning.scenario.enquiry import Enquiry, TypedEnquiry, parse_enquiry
from planning.scenario.writing import quoted
from planning.vocabulary.text import Sentence

MOST_STEPS = 6


def run(turn: Turn, words: str) -> None:
    """Answer `ARTICLE [AMOUNT] [by DATE] [customer NAME] [#NUMBER]`."""
    if not words.strip(" ?"):
        turn.say("promise.usage")
        return
    basis, (words, number) = footing(turn), split_plan(words)
    if number and (named := named_footing(turn, number)).number != basis.number:
        raise CommandError("promise.other_plan", number=named.number, own=basis.number, words=words)
    words, (enquiry, amount) = _read(turn, basis.state.plant, Sentence.of(words).original)
    if amount is None:
        _say_free(turn, basis, enquiry)
    elif amount.lacks_unit and (unit := _other_unit(turn, basis.state.plant, enquiry)):
        counted, weighed = (with_unit(f"promise {words}", [amount], each) for each in (unit, "t"))
        turn.say("units.which", amounts=[amount.text], unit=unit, counted=counted, weighed=weighed)
    else:
        answer(turn, basis, enquiry)


def _other_unit(turn: Turn, plant: Plant, enquiry: Enquiry) -> str:
    """What a bare amount may count besides tonnes: the conversation's unit or, if no plan could make it, bottles."""
    if turn.renderer.unit.sizes.get(enquiry.article, 1) != 1:
        return turn.renderer.unit.name
    best = {rate.machine: rate.good_t_per_day for rate in sorted(plant.rates, key=lambda rate: rate.good_t_per_day)}
    return "bottles" if (enquiry.tonnes or 0) > sum(best.values()) * plant.settings.days else ""


def answer(turn: Turn, basis: Footing, enquiry: Enquiry, *, again: bool = False) -> None:
    """Say yes or no, or give the earliest date, and look for a better one. `again` says that the figures changed."""
    require_new_number(basis, enquiry)
    stock, tonnes, by = basis.availability(enquiry.article), enquiry.tonnes or 0.0, enquiry.by
    renderer, earliest = renderer_for(turn, enquiry), stock.earliest(tonnes)
    day = by if by and stock.fits(tonnes, by) else earliest
    alike = orders_like(enquiry, basis.state.plant)
    number = keep_quote(turn.store, Quote(enquiry, day, len(alike)))
    in_time = bool(day and day <= (by or basis.first))
    free = 0.0 if in_time else stock.free()[min(by or basis.plan.last, basis.plan.last)]
    turn.post(
        renderer.message(
            "promise.answer",
            enquiry,
            basis,
            stock.supply.article,
            number=number,
            earliest=earliest,
            day=day,
            free=_rounded_down(free, enquiry.article, renderer),
            inroads=stock.inroads(tonnes, day) if day else None,
            alike=alike,
            again=again,
        )
    )
    if not in_time:
        look_for_sooner(turn, basis, enquiry, number, earliest)


def require_new_number(basis: Footing, enquiry: Enquiry) -> None:
    """Raise `InputError` if the order that the enquiry names already has a line for its article."""
    plant, named = basis.state.plant, (fold(enquiry.order), enquiry.article)
    for row in (*plant.overdue, *plant.demand) if enquiry.order else ():
        if (fold(row.order), row.article) == named:
            raise InputError(Problem("change_order_exists", {"line": row}))


def _read(turn: Turn, plant: Plant, words: str) -> tuple[str, TypedEnquiry]:
    """Return the words with the article's name spelt out, and what they mean. A doubtful name gets buttons."""
    try:
        return words, parse_enquiry(words, plant, turn.renderer.language, turn.today)
    except InputError as error:
        problem = error.problems[0]
        if problem.code == "promise_needs_packing":
            raise CommandError("promise.which_packing", words=words, **problem.details) from error
        if problem.code != "change_unknown_name" or not problem.suggestions or problem.value not in words:
            raise
        spelt = {name: words.replace(problem.value, quoted(name), 1) for name in problem.suggestions}
        sure = [each.name for each in plant.articles if fold(problem.value) in fold(each.name)]
        figures = re.findall(r"\d+", problem.value)
        sure = sure or [name for name in spelt if figures and re.findall(r"\d+", name) == figures]
        if len(sure) != 1 or sure[0] not in spelt:
            raise CommandError("promise.which_article", typed=problem.value, spelt=spelt) from error
    return _read(turn, plant, spelt[sure[0]])


def _say_free(turn: Turn, basis: Footing, enquiry: Enquiry) -> None:
    stock, last = basis.availability(enquiry.article), basis.plan.last
    free = {day: _rounded_down(tonnes, enquiry.article, turn.renderer) for day, tonnes in stock.free().items()}
    by = min(enquiry.by or basis.first, last)
    most = min(day for day, tonnes in free.items() if tonnes == free[last])
    inroads = stock.inroads(free[last], most) if free[last] else None
    turn.say(
        "promise.free", article=stock.supply.article, basis=basis, by=by, free=free, steps=_steps(free), inroads=inroads
    )


def _steps(free: dict[date, float]) -> list[date]:
    """The days on which more becomes free: the first, the last, and others evenly between them."""
    first_days = {tonnes: day for day, tonnes in reversed(free.items()) if tonnes}
    days = sorted(first_days.values())
    if len(days) <= MOST_STEPS:
        return days
    return [days[round(n * (len(days) - 1) / (MOST_STEPS - 1))] for n in range(MOST_STEPS)]


def _rounded_down(tonnes: float, article: str, renderer: Renderer) -> float:
    """To whole pallets or bottles, or a tenth of a tonne, so that the figure which is shown can be promised."""
    step = renderer.unit.sizes.get(article, 0.1)
    return math.floor((tonnes + TOLERANCE_T / 2) / step) * step


COMMANDS = (Command("promise", ("prometer", "prometa"), run, "promise.help"),)
