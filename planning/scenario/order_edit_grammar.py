"""The forms of clauses that change an open order's amount, or whether it is firm."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from planning.arrays import TOLERANCE_T
from planning.changes import Cancellation, Change, Order
from planning.fields import DEMAND
from planning.plant import Demand
from planning.problems import InputError, Problem
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.demand_effects import orders_cancelled
from planning.scenario.moving import AR
from planning.scenario.order_grammar import orders_meant
from planning.scenario.parts import Finder, WrittenAmount, keyword_finder
from planning.vocabulary.text import Sentence

_FORM = "change_order"
_CHANGES = (
    "change[sd]?|update[sd]?|amend(?:ed)?|correct(?:ed)?|(?:is|are) now|now (?:is|has)|becomes?|became|should be"
    f"|(?:mud|alter|atualiz|pass|vir){AR}|corrig(?:ir|e)|agora (?:e|sao|tem|esta)|(?:e|esta) agora|ficou"
)
_RAISES = (
    f"increase[sd]?|raise[sd]?|(?:went|goes|is) up|grew|grows|rose|aument{AR}|sobe|subi[ru]|cresce[ru]?"
    f"|(?:add|(?:adicion|acrescent){AR})(?= [^;]*\\b(?:to|ao|no) (?:the )?(?:order|pedido))"
)
_LOWERS = (
    "reduce[sd]?|decrease[sd]?|lower(?:ed)?|cut|(?:went|goes|is) down|drop(?:s|ped)|fell"
    f"|reduz(?:ir|a|iu|ido)?|diminu(?:ir?|a|iu)|(?:a?baix|cort){AR}|cai[ru]?"
)
_FIRMS = "firm up|confirm|(?:firm|confirm)(?:ar?|ou|aram)"
_FIRM = "firm|firmes?|confirmed|confirmados?"
_NOT = "not|no longer|isn't|non|nao(?: e| esta)?(?: mais)?|deix(?:a|ou) de ser"
_FILLERS = (
    "now|agora|due|as|como|ser|tonnage|amount|quantity|quantidade|all|todos|ao|to(?= (?:the )?order)"
    "|firm(?= orders?)|(?<=pedido )firme(?= [^;])"
    r"|(?:from|de) \d[\d.,]*(?: ?t)?(?= (?:to|para|pra) \d[\d.,]* ?t)"
)
_STEP = re.compile(r"(?:to |para |pra |by |= ?)?(?:[-+] ?)?")
_SPEAKS_OF_AN_ORDER = re.compile(r"\b(?:order|pedido|encomenda)s?\b")
_SEVERAL = re.compile(r"\b(?:orders|pedidos|encomendas)\b")
_AFTER_ORDER = re.compile(r"\b(?:orders?|pedidos?) $")

_find_firmness = keyword_finder(
    {True: f"(?:to |para |pra )?(?:{_FIRM})", False: f"(?:to |para )?(?:{_NOT}) (?:{_FIRM})"}
)


def order_edit_finders(finders: Mapping[str, Finder]) -> dict[str, Finder]:
    """Return the finders of what an order is changed to."""

    def new_amount(sentence: Sentence, at: int) -> Iterator[tuple[int, WrittenAmount]]:
        """The figure of a date, a length of time or an order's number is none."""
        start = _STEP.match(sentence.folded, at).end()  # type: ignore[union-attr]
        others = [end for part in ("period", "duration", "number") for end, _ in finders[part](sentence, start)]
        return (found for found in finders["amount"](sentence, at) if found[0] > max(others, default=0))

    def firmness(sentence: Sentence, at: int) -> Iterator[tuple[int, bool]]:
        """In `firm order JAR` and `pedido firme JAR`, the word only says what kind of order it is."""
        for end, is_firm in _find_firmness(sentence, at):
            rest = sentence.folded[end:].partition(";")[0].strip(" .!?")
            if not (rest.startswith("order") or (rest and is_firm and _AFTER_ORDER.search(sentence.folded, 0, at))):
                yield end, is_firm

    def marked(*signs: int) -> Finder:
        return lambda sentence, at: [
            (end, each)
            for end, each in new_amount(sentence, at)
            if each.sign in signs or each.text.lower().startswith(("to ", "para ", "pra "))
        ]

    return {"new_amount": new_amount, "firmness": firmness, "step": marked(-1, 1), "cut_or_total": marked(-1)}


def _edit(clause: Clause) -> list[Change]:
    """A line that only shrinks is cut. Any other is cancelled, and ordered again with all that has not changed."""
    parts, rows = clause.parts, orders_meant(clause, _FORM)
    written = next((parts[part] for part in ("new_amount", "step", "cut_or_total") if part in parts), None)
    if written and "number" in parts and len(articles := sorted({row.article for row in rows})) > 1:
        raise InputError(Problem("change_which_line", {"articles": articles}, value=rows[0].order))
    are_several = len({row.order or n for n, row in enumerate(rows)}) > 1 and not _SEVERAL.search(clause.words)
    if are_several or (written and len(rows) > 1):
        raise InputError(Problem("change_which_order", {"orders": rows, "form": _FORM}))
    edited = {}
    for row in rows:
        tonnes = _new_tonnes(clause, row, written) if written else row.demand_t
        is_firm = parts.get("firmness", row.kind == "firm")
        if (new := replace(row, demand_t=tonnes, kind="firm" if is_firm else "order")) != row:
            edited[row] = new
    if not edited:
        raise InputError(Problem("change_order_as_it_is", {"line": rows[0]}))
    cuts, again = dict[Cancellation, None](), dict[Demand, int]()
    for row, new in edited.items():
        cut = Cancellation(row.article, None, row.date, row.date, order=row.order)
        cut = cut if row.order else replace(cut, customer=row.customer)
        hit = orders_cancelled(clause.plant, cut)
        if hit == [row] and new.kind == row.kind and new.demand_t < row.demand_t:
            return [replace(cut, tonnes=round(row.demand_t - new.demand_t, 9))]
        if row.date < clause.horizon.first:
            raise InputError(Problem("change_order_overdue", {"line": row}))
        cuts[cut] = None
        again |= {each: hit.count(each) for each in hit}
    lines = [edited.get(row, row) for row, times in again.items() for _ in range(times)]
    return [*cuts, *(_ordered(row) for row in lines if row.demand_t)]


def _new_tonnes(clause: Clause, row: Demand, written: WrittenAmount) -> float:
    way = clause.keyword
    parts = {"article": row.article, "amount": written, "direction": way, "dates": (row.date, row.date)}
    tonnes = replace(clause, parts=parts).amount(DEMAND.field("demand_t")).of(row.demand_t)
    if tonnes < -TOLERANCE_T or (tonnes - row.demand_t) * way < 0:
        raise InputError(Problem("change_order_amount", {"line": row}, value=written.text))
    return max(tonnes, 0.0)


def _confirm(clause: Clause) -> list[Change]:
    return _edit(replace(clause, parts=clause.parts | {"firmness": True}))


def _ordered(row: Demand) -> Order:
    return Order(row.article, row.demand_t, row.date, firm=row.kind == "firm", order=row.order, customer=row.customer)


def _verb_finder(meanings: dict[int, str]) -> Finder:
    """The verbs are common ones, so they count only in a text that speaks of an order."""
    find = keyword_finder(meanings)
    return lambda sentence, at: find(sentence, at) if _SPEAKS_OF_AN_ORDER.search(sentence.folded) else ()


_WHICH = ("number", "article", "whose", "source")
_find_resize = _verb_finder({0: _CHANGES, 1: _RAISES, -1: _LOWERS})
_find_mark = _verb_finder({0: f"{_CHANGES}|make|mark|(?:torn|deix|marc){AR}"})
# These do without a verb, as in `set order #7 to 50 t`. But `order JAR +100 t 12 Mar` is a new order.
_find_before_amount = keyword_finder({0: r"(?:order|pedido)(?=[^;]* (?:to |para |pra |[-+] ?)\d)"})
_find_before_firmness = keyword_finder({0: rf"(?:order|pedido)(?=[^;]* (?:{_FIRM})\W*(?:;|$))"})

ORDER_EDIT_FORMS: tuple[ClauseForm[Change], ...] = (
    ClauseForm(_FORM, _find_resize, ("order", "new_amount"), (*_WHICH, "firmness"), _edit, _FILLERS),
    ClauseForm(_FORM, _find_mark, ("order", "firmness"), _WHICH, _edit, _FILLERS),
    ClauseForm(_FORM, _verb_finder({0: _FIRMS}), ("order",), _WHICH, _confirm, _FILLERS),
    ClauseForm(_FORM, _find_before_amount, ("number", "step"), ("article", "firmness"), _edit, _FILLERS),
    ClauseForm(_FORM, _find_before_amount, ("cut_or_total",), (*_WHICH, "firmness"), _edit, _FILLERS),
    ClauseForm(_FORM, _find_before_firmness, ("firmness",), _WHICH, _edit, _FILLERS),
)
