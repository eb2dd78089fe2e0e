"""The dates that `promise` has offered, kept so that a button can book one, and only once."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice
from typing import ClassVar

from bot.commands.turn import Turn
from bot.render.renderer import Renderer
from bot.store.plants import PlantStore
from planning.plant import Article, Demand, Plant
from planning.result import Result
from planning.scenario import Order
from planning.scenario.enquiry import Enquiry

MOST_QUOTES = 100
MOST_REPLANS = 5
"""A replan can be booked only until the figures change, so few are worth keeping."""


@dataclass(frozen=True)
class OfferedReplan:
    """A plan that delivers on `day`. It was made on the day `on`, for that data version, beside the plan `beside`."""

    day: date
    result: Result
    days: int
    on: date
    version: int
    beside: int


@dataclass(frozen=True)
class Quote:
    """An answer to an enquiry.

    Attributes:
        enquiry: What was asked.
        day: The day that the plan in force can deliver on, if any.
        alike: How many firm orders of that article, amount and customer there were already.
        replan: What a replan can do instead.
        booked: The data version that booked it, and the day.
    """

    enquiry: Enquiry
    day: date | None
    alike: int = 0
    replan: OfferedReplan | None = None
    booked: tuple[int, date] | None = None


@dataclass(frozen=True)
class Quotes:
    """A conversation's latest quotes by their numbers."""

    document: ClassVar[str] = "quotes"

    by_number: dict[int, Quote] = field(default_factory=dict)


def keep_quote(store: PlantStore, quote: Quote, number: int | None = None) -> int:
    """Store the quote, in place of the one with that number if any, and return its number."""
    known = store.get(Quotes).by_number
    number = number or max(known, default=0) + 1
    kept = dict(islice(sorted((known | {number: quote}).items(), reverse=True), MOST_QUOTES))
    for old in [key for key, each in kept.items() if each.replan and key != number][MOST_REPLANS - 1 :]:
        kept[old] = replace(kept[old], replan=None)
    store.put(Quotes(kept))
    return number


def order_for(enquiry: Enquiry, day: date) -> Order:
    tonnes = enquiry.tonnes or 0.0
    return Order(enquiry.article, tonnes, day, firm=True, order=enquiry.order, customer=enquiry.customer)


def orders_like(enquiry: Enquiry, plant: Plant) -> list[Demand]:
    """The firm orders of the same article, amount and customer, on any day."""
    same = enquiry.article, enquiry.tonnes, "firm", enquiry.customer.casefold()
    return [row for row in plant.demand if (row.article, row.demand_t, row.kind, row.customer.casefold()) == same]


def renderer_for(turn: Turn, enquiry: Enquiry) -> Renderer:
    """The conversation's renderer, but counting in the unit that was asked in."""
    if not enquiry.unit:
        return turn.renderer
    one = Article(enquiry.article, weight_g=enquiry.unit_t * 1e6, pieces_per_pallet=1)
    return turn.renderer.in_units(enquiry.unit, [one])
