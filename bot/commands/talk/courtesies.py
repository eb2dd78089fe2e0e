"""Messages that need no plant: greetings, thanks, and questions about what a word means."""

from __future__ import annotations

import re

from bot.commands.talk import tidy
from bot.commands.talk.heard import outline_of
from bot.commands.talk.lexicon import cues_in, pattern_of, respelt
from bot.commands.turn import Turn
from bot.message import Message
from planning.fields import TABLES, Field
from planning.vocabulary.text import Sentence

_KINDS = {"farewell": tidy.FAREWELL, "thanks": tidy.THANKS, "greeting": tidy.GREETING, "agreement": tidy.AGREEMENT}
_COURTESIES = re.compile(rf"(?:(?:{'|'.join(_KINDS.values())}|{tidy.ADDRESS}|and|e|very|muito|then|entao)(?: |$))*")
_OPENS_OR_CLOSES = re.compile(rf"\b(?:{tidy.THANKS}|{tidy.FAREWELL})\b|^(?:{tidy.AGREEMENT}|{tidy.GREETING})\b")
_YES_OR_NO = re.compile(
    r"(?:yes|yep|yeah|sure|no|nope|sim|nao|pode|pode ser|pode sim|isso|claro|do it|go ahead|confirmo?"
    r"|(?:\w+ )?(?:(?:book|record|save) (?:it|that)|(?:pode )?(?:registra|grava|lanca|salva)r?(?: ai| isso)?))"
)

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


def courtesy(turn: Turn, text: str, *, loosely: bool = False) -> bool:
    """Answer a message that is only a greeting, thanks or the like, and return whether it was.

    Taken `loosely`, it may have other words too, if it has no figure and asks nothing much.
    """
    words = " ".join(re.findall(r"[^\W_]+", Sentence.of(tidy.without_emoji(text[:200])).folded.replace("'", "")))
    if _YES_OR_NO.fullmatch(words):
        turn.say("talk.yes_or_no")
    elif (_COURTESIES.fullmatch(words) and (words or tidy.without_emoji(text) != text)) or (
        loosely and not re.search(r"\d|.{30}\?", text) and _OPENS_OR_CLOSES.search(words)
    ):
        kind = next((kind for kind, phrases in _KINDS.items() if re.search(rf"\b(?:{phrases})\b", words)), "")
        turn.say(f"talk.{kind or ('greeting' if words else 'agreement')}", has_plant=bool(turn.store.version()))
    else:
        return False
    return True


def explanation(turn: Turn, text: str) -> bool:
    """Say what a word of the trade or a column means, and return whether that was the question."""
    outline = " ".join(map(respelt, outline_of(tidy.tidied(text[:200])).split()))
    asked = _WHAT_IS_IN_PORTUGUESE.search(outline) or _WHAT_IS.search(outline)
    if "difference" in outline or "diferenca" in outline:
        terms = [term for term, each in TERMS.items() if pattern_of(each).search(outline)]
        if len(terms) == 2 and not re.search(r"(?<!t)\d", outline):
            turn.post(sum((turn.renderer.message("glossary.term", each) for each in terms), Message(())))
        return len(terms) == 2 and not re.search(r"(?<!t)\d", outline)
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
