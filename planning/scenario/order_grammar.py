"""The forms of clauses that add, move and cancel orders, and finding an order's number and customer in them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from planning import changes
from planning.changes import Change
from planning.demand import orders_in
from planning.names import fold, suggest
from planning.plant import Demand, Plant
from planning.problems import InputError, Problem
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.grammar import WHEN
from planning.scenario.moving import moving_forms, new_days, source_days, way_of
from planning.scenario.parts import FILLERS, Finder, keyword_finder, name_finder
from planning.vocabulary.numbers import find_numbers
from planning.vocabulary.text import Sentence

_MOST_CHARACTERS = 80
_ORDER = "(?:orders?|pedidos?)"
_ORDERS = f"{_ORDER}|rush|wants?|needs?|ordered|asked for|encomend(?:a|ou)|pedi[ru]|quiser|quer|precisa"
_CANCELS = "cancel|cancell?ed|cancels|cancel(?:ar?|e|asse|ou|ados?|aram|amos|armos)|withdr(?:aws?|ew)|desist(?:iu|ir|e)"
_LOSES = "loses?|lost|losing|perd(?:er|ermos|emos|eu|e|essemos)"
_ORDER_FILLERS = (
    "rush|new|extra|urgent|add|another|(?:comes?|came) in|received?|placed|book(?:ed)?|delivery"
    "|nov[ao]|urgente|(?:entr|cheg|fech)(?:ar?|ou|amos|asse)|recebemos|fez|inclu(?:ir?|a)|adicion(?:ar?|e)|entrega"
)

_NUMBER = re.compile(
    r'(?P<mark># ?|(?:n[º°]\.?|no\.|nr\.?|num\.) ?|(?:number|n[uú]mero) )?(?:"(?P<quoted>[^"]+)"|\w(?:[\w./-]*\w)?)',
    re.IGNORECASE,
)
_BEFORE_A_NUMBER = re.compile(rf"\b(?:{_ORDER}|encomenda|{_CANCELS})(?: firme?)? $")
_BEFORE_A_CUSTOMER = re.compile(r"(?P<word>customer|client|cliente):? |(?:for|from|para|d[ao]) ")
_ALL_ORDERS = re.compile(rf"\b(?:orders|pedidos|encomendas|all|every|todos|tudo|demanda?|{_LOSES})\b")
_CUSTOMER_WORD = re.compile(r"[^\s,;]+")
_find_other_word = keyword_finder(
    {True: f"{_ORDERS}|{_ORDER_FILLERS}|and|e|by|due|ate|to|pra|pro|customer|client|cliente"}
)


class OrderNumber(NamedTuple):
    """An order's number as it was typed.

    It `may_be_amount` if it is a plain figure that nothing marks as a number. It `is_reentered` if an earlier clause
    cancels it in the words of `write`, as those of a moved or changed order do.
    """

    text: str
    may_be_amount: bool = False
    is_reentered: bool = False


def order_finders(plant: Plant, finders: Mapping[str, Finder]) -> dict[str, Finder]:
    """Return the finders of an order's number and customer, which must not take what the other `finders` find."""

    def is_at(sentence: Sentence, at: int, *parts: str) -> bool:
        return any(True for part in parts for _ in finders[part](sentence, at))

    def number(sentence: Sentence, at: int) -> Iterator[tuple[int, OrderNumber]]:
        """Without a mark such as `#`, it comes straight after "order", and is a known one or has a digit."""
        if not (found := _NUMBER.match(sentence.original, at)):
            return
        text = found["quoted"] or found[0].removeprefix(found["mark"] or "")
        if found["mark"]:
            is_reentered = f'cancel order #"{text}"' in sentence.original[:at]
            yield found.end(), OrderNumber(text[:_MOST_CHARACTERS], is_reentered=is_reentered)
        elif _BEFORE_A_NUMBER.search(sentence.folded, 0, at) and not is_at(sentence, at, "article"):
            figures = list(find_numbers(sentence, at))
            is_amount = any(len(each.digits) > len(text) or (each.unit and end == found.end()) for end, each in figures)
            is_new = re.search(r"\d", text) and not is_amount and not is_at(sentence, at, "period")
            if is_new or _lines(plant, text):
                yield found.end(), OrderNumber(text[:_MOST_CHARACTERS], bool(figures))

    def customer(sentence: Sentence, at: int) -> Iterator[tuple[int, str]]:
        """It is in quotes, or runs up to the next part. After a mere "for", it has to begin with a capital."""
        if not (lead := _BEFORE_A_CUSTOMER.match(sentence.folded, at)):
            return
        start = end = lead.end()
        if in_quotes := re.compile(r'"([^"]+)"').match(sentence.original, start):
            if lead["word"] or not is_at(sentence, start, "article"):
                yield in_quotes.end(), in_quotes[1][:_MOST_CHARACTERS]
            return
        position = start
        while word := _CUSTOMER_WORD.match(sentence.folded, position):
            is_code = position == start and word[0].isdigit() and len(word[0]) > 4
            is_part = is_at(sentence, position, "article", "period", "firm", *(() if is_code else ("amount",)))
            if is_part or any(_find_other_word(sentence, position)) or any(number(sentence, position)):
                break
            if not re.fullmatch(f"{FILLERS}|para|from", word[0]):
                end = word.end()
            position = word.end() + sentence.folded.startswith(" ", word.end())
        name, articles = sentence.original[start:end].strip("*_`"), (each.name for each in plant.articles)
        if name and (lead["word"] or (name[0].isupper() and not suggest(name, articles))):
            yield end, name[:_MOST_CHARACTERS]

    known = name_finder({row.customer for row in _open_orders(plant)})

    def whose(sentence: Sentence, at: int) -> list[tuple[int, str]]:
        """A customer who has orders needs no word before the name."""
        lead = _BEFORE_A_CUSTOMER.match(sentence.folded, at)
        named = [found for start in {at, lead.end() if lead else at} for found in known(sentence, start)]
        with_s = [(end + len("'s"), name) for end, name in named if sentence.folded.startswith("'s ", end)]
        return [*named, *with_s] or (list(customer(sentence, at)) if lead and lead["word"] else [])

    return {
        "number": number,
        "customer": customer,
        "whose": whose,
        "order": keyword_finder({True: f"{_ORDER}|encomendas?|deliver(?:y|ies)|entregas?"}),
        "business": keyword_finder({True: f"{_ORDER}|customers?|clientes?|account|contract|contrato"}),
    }


def _open_orders(plant: Plant) -> list[Demand]:
    """Where nothing has been rolled forward, an overdue order is in the demand table too."""
    rows = (*plant.overdue, *(row for row in plant.demand if row not in plant.overdue))
    return list(orders_in(rows))


def _numbered(plant: Plant) -> list[Demand]:
    return [row for row in _open_orders(plant) if row.order]


def _lines(plant: Plant, typed: str) -> list[Demand]:
    """The rows of the order with that number. Case and leading zeros matter only to tell two orders apart."""
    named = _numbered(plant)
    if exact := [row for row in named if row.order == typed]:
        return exact
    alike = {name for name in {row.order for row in named} if fold(name).lstrip("0") == fold(typed).lstrip("0")}
    return [row for row in named if row.order in alike] if len(alike) == 1 else []


def _order(clause: Clause) -> Change:
    """An order may fall due after the horizon, in which case it is kept for later days."""
    period, article = clause.parts["period"], clause.scope.article
    try:
        first, last = clause.dates()
    except InputError:
        clause = replace(clause, horizon=clause.horizon.open_ended())
        first, last = clause.dates()
    if period.first and (first != last or period.last is None):
        raise InputError(Problem("change_one_day", value=period.text))
    if period.first and clause.parts["amount"].text.lower().startswith(("to ", "para ", "pra ")):
        raise InputError(Problem("change_order_tonnes", value=clause.parts["amount"].text))  # it changes an order
    number = clause.parts.get("number", OrderNumber(""))
    if number.may_be_amount and not clause.parts["amount"].found.unit:
        raise InputError(Problem("change_number_or_amount", {"other": clause.parts["amount"].text}, value=number.text))
    lines = _lines(clause.plant, number.text) if number.text else []
    if same := [row for row in lines if row.article == article and not number.is_reentered]:
        raise InputError(Problem("change_order_exists", {"line": same[0]}))
    name, customer = (lines[0].order, lines[0].customer) if lines else (number.text, "")
    customer = clause.parts.get("customer", customer)
    return changes.Order(article, clause.tonnes(), last, firm="firm" in clause.parts, order=name, customer=customer)


def _cancellation(clause: Clause) -> Change:
    tonnes = clause.tonnes() if "amount" in clause.parts else None
    may_be_one = not (tonnes or clause.is_dated or _ALL_ORDERS.search(clause.words))
    days, is_firm = clause.coming_dates(), "firm" in clause.parts
    return changes.Cancellation(clause.scope.article, tonnes, *days, firm=is_firm, may_be_one=may_be_one)


def _orders_of_customer(clause: Clause) -> list[Demand]:
    typed, rows = clause.parts["whose"], _open_orders(clause.plant)
    if not (own := [row for row in rows if row.customer == typed]):
        near = suggest(typed, sorted({row.customer for row in rows} - {""}))
        raise InputError(Problem("change_no_such_customer", value=typed, suggestions=near))
    return own


def _cancellation_by_customer(clause: Clause) -> Change:
    """Without dates, it takes all the customer's open orders, as a number takes all its lines."""
    rows, article = _orders_of_customer(clause), clause.scope.article
    days = [clause.horizon.first, *(row.date for row in rows)]
    first, last = clause.dates() if clause.is_dated else (min(days), max(days))
    tonnes = clause.tonnes() if "amount" in clause.parts else None
    if tonnes and not article:
        raise InputError(Problem("change_incomplete", {"form": "cancel", "part": "article"}, value=rows[0].customer))
    change = changes.Cancellation(article, tonnes, first, last, firm="firm" in clause.parts, customer=rows[0].customer)
    return replace(change, may_be_one=not (tonnes or clause.is_dated or _ALL_ORDERS.search(clause.words)))


def orders_meant(clause: Clause, form: str) -> list[Demand]:
    """All the lines of a numbered order, or else the one order that fits the words."""
    plant, parts, days = clause.plant, clause.parts, source_days(clause)
    if not parts.keys() & {"number", "article", "whose"}:
        raise InputError(Problem("change_incomplete", {"form": form, "part": "article"}, value=clause.words))
    own = _orders_of_customer(clause) if "whose" in parts else _open_orders(plant)
    if "number" in parts:
        own = [row for row in _known_lines(plant, parts["number"].text) if row in own]
    else:  # late backlog is told from stock only by its number or its customer
        own = [row for row in own if row.date >= clause.horizon.first or "whose" in parts]
    own = sorted((row for row in own if clause.scope.article in ("", row.article)), key=lambda row: row.date)
    if not (rows := [row for row in own if not days or days[0] <= row.date <= days[1]]):
        raise InputError(Problem("change_no_order_to_move", {"orders": own}))
    if len({row.order or row.date for row in rows}) > 1 and not _ALL_ORDERS.search(clause.words):
        raise InputError(Problem("change_which_order", {"orders": rows, "form": form}))
    return rows


def _move_orders(clause: Clause) -> list[Change]:
    """Each line is cancelled, and ordered again with its number, its customer and its firmness."""
    rows, cancelled, ordered = orders_meant(clause, "move_order"), [], []
    for row in rows:
        first, day = new_days(clause, row.date, "move_order")
        if first != day:
            raise InputError(Problem("change_one_day", value=clause.parts["target"].text))
        if day < clause.horizon.now or day == row.date or (day - row.date).days * way_of(clause) < 0:
            details = {"line": row, "day": day, "is_past": day < clause.horizon.now}
            raise InputError(Problem("change_order_not_moved", details))
        by_number = row.order if all(each.order for each in rows) else ""
        whose = row.customer if "whose" in clause.parts and not by_number else ""
        cancelled.append(changes.Cancellation(row.article, None, row.date, row.date, order=by_number, customer=whose))
        is_firm = row.kind == "firm"
        ordered.append(
            changes.Order(row.article, row.demand_t, day, firm=is_firm, order=row.order, customer=row.customer)
        )
    return [*dict.fromkeys(cancelled), *ordered]


def _known_lines(plant: Plant, typed: str) -> list[Demand]:
    if not (lines := _lines(plant, typed)):
        known = [*sorted({row.order for row in _numbered(plant)}), *(each.name for each in plant.articles)]
        raise InputError(Problem("change_no_such_order", value=typed, suggestions=suggest(typed, known)))
    return lines


def _cancellation_by_number(clause: Clause) -> Change:
    """Without dates, it takes every line of the order, also those that are overdue or due after the horizon."""
    lines, article = _known_lines(clause.plant, clause.parts["number"].text), clause.scope.article
    articles, tonnes = sorted({row.article for row in lines}), None
    if (article and article not in articles) or (not article and "amount" in clause.parts and len(articles) > 1):
        raise InputError(Problem("change_which_line", {"articles": articles}, value=lines[0].order))
    if "amount" in clause.parts:
        article = article or articles[0]
        tonnes = replace(clause, parts=clause.parts | {"article": article}).tonnes()
    days = [clause.horizon.first, *(row.date for row in lines)]
    first, last = clause.dates() if clause.is_dated else (min(days), max(days))
    return changes.Cancellation(article, tonnes, first, last, firm="firm" in clause.parts, order=lines[0].order)


_find_cancel, _find_loss = keyword_finder({1: _CANCELS}), keyword_finder({1: _LOSES})
_CANCEL_FILLERS = f"{_ORDER}|encomendas?|demand|demanda|all|every|todos|tudo"

ORDER_FORMS: tuple[ClauseForm[Change], ...] = (
    ClauseForm(
        "order",
        keyword_finder({1: _ORDERS}),
        ("article", "amount", "period"),
        ("firm", "number", "customer"),
        _order,
        f"{_ORDER_FILLERS}|{_ORDER}",
    ),
    ClauseForm("cancel", _find_cancel, ("article",), ("amount", "firm", *WHEN), _cancellation, _CANCEL_FILLERS),
    ClauseForm(
        "cancel",
        _find_cancel,
        ("number",),
        ("article", "amount", "firm", *WHEN),
        _cancellation_by_number,
        _CANCEL_FILLERS,
    ),
    ClauseForm(
        "cancel",
        _find_cancel,
        ("whose",),
        ("article", "amount", "firm", *WHEN),
        _cancellation_by_customer,
        _CANCEL_FILLERS,
    ),
    ClauseForm("cancel", _find_loss, ("business", "article"), WHEN, _cancellation, "all|todos"),
    ClauseForm("cancel", _find_loss, ("number",), (), _cancellation_by_number, _ORDER),
    ClauseForm("cancel", _find_loss, ("whose",), ("article", *WHEN), _cancellation_by_customer, _CANCEL_FILLERS),
    *moving_forms(
        "move_order", ("order",), ("number", "article", "whose"), _move_orders, "all|todos|due|date|data|prazo"
    ),
)
