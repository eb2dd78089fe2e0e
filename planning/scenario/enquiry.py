"""Reading the words of `promise`: an order as `whatif` takes it, whose amount and date may be left out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from planning.fields import ARTICLES
from planning.plant import Article, Plant
from planning.problems import InputError, Problem
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.parser import ClauseParser, sentence_of
from planning.scenario.parts import WrittenAmount, keyword_finder
from planning.scenario.writing import quoted
from planning.vocabulary import units
from planning.vocabulary.numbers import find_numbers
from planning.vocabulary.periods import Horizon
from planning.vocabulary.text import Sentence

_KEYWORD = "promise"
_FILLERS = (
    "orders?|pedidos?|encomenda|new|novo|rush|urgente?|ship|deliver|entregar|entrega|to|para|pra|pro|with|com|each|cada"
    "|please|por favor|me|firm|firme|by|until|ate|due|within|dentro"
)
_BEFORE_A_SIZE = re.compile(r"(?:of|de|with|com|at|a|x) ")
_PER_PALLET = re.compile(r" ?(?:/ ?|per |a |por |each|cada ?)(?:pall?ete?s?)?(?!\w)")
_PER_PIECE = re.compile(r" ?(?:/ ?|per |a |por |cada )(?:bottle|jar|piece|garrafa|pote|peca|unidade)(?!\w)|")


@dataclass(frozen=True)
class Enquiry:
    """What a customer asks for. This is stored.

    Attributes:
        article: The article's name.
        tonnes: The amount, or `None` to ask how much is free.
        by: The last day that will do, or `None` to ask for the earliest.
        customer: Who is asking, if that was said.
        order: The number to book it under, if any.
        unit: `pallets` or `bottles` if the amount was given in those, `tonnes` if by weight, and else empty.
        unit_t: The tonnes in one of that unit.
    """

    article: str
    tonnes: float | None = None
    by: date | None = None
    customer: str = ""
    order: str = ""
    unit: str = ""
    unit_t: float = 1.0


class TypedEnquiry(NamedTuple):
    """An enquiry, and its amount as it was typed."""

    enquiry: Enquiry
    amount: WrittenAmount | None


def parse_enquiry(text: str, plant: Plant, language: str, today: date) -> TypedEnquiry:
    """Read `ARTICLE [AMOUNT] [by DATE] [customer NAME] [#NUMBER]`, in any order and in either language.

    The amount may bring its own pallet size and weight, as in `200 pallets of 1200 of 450 g`.

    Raises:
        InputError: The words are unclear or name several articles, or the amount needs a figure that is not known.
    """
    sentence = sentence_of(f"{_KEYWORD} {text}")
    horizon = Horizon(max(plant.dates[0], today), max(plant.dates[-1], today), today, language)
    parser = ClauseParser(sentence, plant, horizon, [_FORM], _write)
    parser.finders |= {"size": _find_size, "weight": _find_weight}
    found = list(parser.clauses())
    if isinstance(first := found[0], Problem):
        if first.code == "change_incomplete":
            first = Problem("promise_needs_article")
        elif first.code == "change_stray_words":
            first = Problem("promise_stray_words", value=first.value)
        raise InputError(first)
    if found[1:]:
        raise InputError(Problem("promise_one_at_a_time", value=text[:80]))
    return first


def _find_size(sentence: Sentence, at: int) -> Iterator[tuple[int, WrittenAmount]]:
    """`of 1200`, `1200 bottles per pallet` or `of 900 kg`."""
    lead = _BEFORE_A_SIZE.match(sentence.folded, at)
    start = lead.end() if lead else at
    for end, found in find_numbers(sentence, start):
        per = _PER_PALLET.match(sentence.folded, end)
        unit = units.without_divisors(found.unit, ("pallet",))
        if (lead or per or unit != found.unit) and unit in ((), ("bottle",), ("t",), ("kg",)):
            yield per.end() if per else end, WrittenAmount(sentence.original[start:end], found._replace(unit=unit))


def _find_weight(sentence: Sentence, at: int) -> Iterator[tuple[int, WrittenAmount]]:
    for end, found in find_numbers(sentence, at):
        if found.unit[:1] == ("g",) and (per := _PER_PIECE.match(sentence.folded, end)):
            yield per.end(), WrittenAmount(sentence.original[at:end], found._replace(unit=("g",)))


def _reading(clause: Clause) -> TypedEnquiry:
    parts, number = clause.parts, clause.parts.get("number")
    enquiry = Enquiry(parts["article"], None, _day(clause), parts.get("customer", ""), number.text if number else "")
    amount: WrittenAmount | None = parts.get("amount")
    if number and number.may_be_amount and not (amount and amount.found.unit):
        raise InputError(Problem("promise_needs_unit", value=number.text))
    given = amount.found.unit if amount else ()
    unit = "pallets" if "pallet" in given else "bottles" if "bottle" in given else "tonnes" if given else ""
    for part, fitting in (("size", ("pallets",)), ("weight", ("pallets", "bottles"))):
        if part in parts and unit not in fitting:
            raise InputError(Problem("promise_needs_unit", value=parts[part].text))
    if amount is None:
        return TypedEnquiry(enquiry, None)
    if given == ("g",):
        raise InputError(Problem("promise_needs_unit", value=amount.text))
    article = _as_packed(clause, unit)
    tonnes = replace(clause, plant=replace(clause.plant, articles=(article,))).tonnes()
    one = units.Conversion(bottles=unit in ("pallets", "bottles"), pallets=unit == "pallets")
    return TypedEnquiry(replace(enquiry, tonnes=tonnes, unit=unit, unit_t=units.tonnes_in(one, article) or 1.0), amount)


def _as_packed(clause: Clause, unit: str) -> Article:
    """The article with the weight and pallet size that the words give. A pallet of known weight is one piece."""
    article = next(each for each in clause.plant.articles if each.name == clause.parts["article"])

    def figure(part: str, field: str) -> float:
        written = clause.parts[part]
        value = replace(clause, parts={"amount": written}).amount(ARTICLES.field(field)).value
        if value <= 0 or (field == "pieces_per_pallet" and not float(value).is_integer()):
            raise InputError(Problem("change_bad_number", value=written.text))
        return value

    if "size" in clause.parts and clause.parts["size"].found.unit in (("t",), ("kg",)):
        return replace(article, pieces_per_pallet=1, weight_g=figure("size", "stock_t") * 1e6)
    if "size" in clause.parts:
        article = replace(article, pieces_per_pallet=int(figure("size", "pieces_per_pallet")))
    if "weight" in clause.parts:
        article = replace(article, weight_g=figure("weight", "weight_g"))
    size, weight = unit == "pallets" and not article.pieces_per_pallet, not article.weight_g
    if size or (weight and unit in ("pallets", "bottles")):
        amount = clause.parts["amount"].text
        details = {"article": article.name, "size": size, "weight": weight}
        raise InputError(Problem("promise_needs_packing", details, value=amount))
    return article


def _day(clause: Clause) -> date | None:
    """The last day of whatever is named, such as `next week`. It may be after the plan."""
    if not clause.is_dated:
        return None
    if (period := clause.parts.get("period")) and period.last is None:
        raise InputError(Problem("change_one_day", value=period.text))
    try:
        return clause.dates()[1]
    except InputError:
        pass
    try:
        return replace(clause, horizon=clause.horizon.open_ended()).dates()[1]
    except InputError as error:
        if (problem := error.problems[0]).code != "change_outside_horizon":
            raise
        raise InputError(Problem("promise_too_early", {"first": clause.horizon.first}, value=problem.value)) from error


def _write(readings: Iterable[TypedEnquiry]) -> str:
    enquiry, amount = next(iter(readings))
    parts = quoted(enquiry.article), amount.text if amount else "", f"by {enquiry.by}" if enquiry.by else ""
    named = enquiry.customer and f"customer {quoted(enquiry.customer)}", enquiry.order and f"#{enquiry.order}"
    return " ".join(filter(None, (*parts, *named)))


_FORM = ClauseForm(
    "promise",
    keyword_finder({True: _KEYWORD}),
    ("article",),
    ("amount", "period", "duration", "customer", "number", "size", "weight"),
    _reading,
    _FILLERS,
)
