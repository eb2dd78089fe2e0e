"""Questions about what a word of the trade or a column means."""

from __future__ import annotations

import re

from bot.commands.talk import tidy
from bot.commands.talk.heard import outline_of
from bot.commands.talk.lexicon import cues_in, pattern_of, respelt
from bot.commands.turn import Turn
from bot.message import Message
from planning.fields import TABLES, Field
from planning.vocabulary.text import Sentence

TERMS = {
    "pull_variation": "pull variation, extraction variation, variacao d[ae] extracao, pull step, degrau",
    "safety_stock": "safety stock, estoque de seguranca",
    "gap": "gap, lower bound, bound, limite inferior",
    "optimal": "optimal, proven, otimo, comprovad*",
    "infeasible": "infeasible, inviavel",
    "t1": "t1, t2, setup, set up, warm up, warmup, aquecimento",
    "lost_sale": "lost sale*, unserved, vendas? perdidas?",
    "backlog": "backlog, atraso, shortage, falta, ruptura",
    "cover": "cover, coverage, cobertura",
    "frozen": "frozen, congelad*",
    "tentative": "tentative, look ahead, lookahead, provisori*, olhar a frente, dias a frente",
    "colour_change": "colou?r change*, trocas? de cor",
    "changeover": "changeover*, job change*, troca*",
    "pull": "pull, extraction, extracao, tiragem",
    "firm": "firm, firme*",
    "holding": "holding, custo de estoque, estocagem",
    "pin": "pin, pins, pinned, fixar, fixad*, fixacao",
    "whatif": "what if, whatif, e se, cenario, simulacao",
    "publish": "publish*, publica*",
    "replan": "replan*",
    "horizon": "horizon*",
    "mould_set": "mou?ld sets?, jogos? de moldes?",
    "idle": "idle, idling, ocios*",
    "drain": "drain*, dren*",
    "on_time": "on time, service level, no prazo, nivel de servico",
    "forecast": "forecast*, previsao",
    "efficiency": "efficiency, eficiencia, good rate, rendimento",
    "campaign": "campaign*, campanha*, run, corrida",
}  # fmt: skip
"""The words that `templates/glossary.j2` explains. A longer term comes before the terms that are part of it."""

_WHAT_IS = re.compile(
    r"\b(?:whats|what is|what are|o que (?:e|sao|seria)|que e|explain|explique|explica)"
    r"(?: an?| uma?| ess[ea]| this)? (?P<term>.+)"
)
_WHAT_IS_IN_PORTUGUESE = re.compile(r"o que (?:e|sao) (?:[oa]s? )(?P<term>.+)")
_AROUND_A_TERM = re.compile(
    r"\b(?:days?|dias?|orders?|pedidos?|cost|custo|of|de|and|e|t1|t2|time|furnace|forno|do|plano?|exactly|again|mesmo"
    r"|exatamente)\b"
)


def explanation(turn: Turn, text: str) -> bool:
    """Say what a word of the trade or a column means, and return whether that was the question."""
    outline = " ".join(map(respelt, outline_of(tidy.tidied(text[:200])).split()))
    asked = _WHAT_IS_IN_PORTUGUESE.search(outline) or _WHAT_IS.search(outline)
    if "difference" in outline or "diferenca" in outline:
        terms = [term for term, each in TERMS.items() if pattern_of(each).search(outline)]
        if are_two_terms := len(terms) == 2 and not re.search(r"(?<!t)\d", outline):
            turn.post(sum((turn.renderer.message("glossary.term", each) for each in terms), Message(())))
        return are_two_terms
    says_meaning = "meaning" in cues_in(outline) and not outline.startswith(("i mean", "no i mean"))
    if not (says_meaning or asked):
        return False
    words = asked["term"] if asked and not says_meaning else outline
    term, found = next(
        ((term, found) for term, each in TERMS.items() if (found := pattern_of(each).search(words))), ("", None)
    )
    field = _field_in(words, whole=not says_meaning)
    if field and not (found and len(found[0]) >= len(field[1])):
        turn.say("glossary.field", field=field[0])
    elif found and (says_meaning or not _AROUND_A_TERM.sub("", words.replace(found[0], "")).strip()):
        turn.say("glossary.term", term=term)
    else:
        return False
    return True


def _field_in(words: str, *, whole: bool) -> tuple[Field, str] | None:
    """The column or setting with the longest name, of several words, that the words have or are."""
    names = (
        (field, outline_of(Sentence.of(name)))
        for table in TABLES.values()
        for field in table.fields
        for name in (field.name, field.header_pt, field.keyword, *field.label)
    )
    found = [(field, name) for field, name in names if " " in name and (name == words or (not whole and name in words))]
    return max(found, key=lambda each: len(each[1]), default=None)
