"""Greetings, thanks and the like, which get a short, civil word."""

from __future__ import annotations

import re

from bot.commands.talk import tidy
from bot.commands.turn import Turn
from planning.vocabulary.text import Sentence

_KINDS = {"farewell": tidy.FAREWELL, "thanks": tidy.THANKS, "greeting": tidy.GREETING, "agreement": tidy.AGREEMENT}
_COURTESIES = re.compile(rf"(?:(?:{'|'.join(_KINDS.values())}|{tidy.ADDRESS}|and|e|very|muito|then|entao)(?: |$))*")
_OPENS_OR_CLOSES = re.compile(rf"\b(?:{tidy.THANKS}|{tidy.FAREWELL})\b|^(?:{tidy.AGREEMENT}|{tidy.GREETING})\b")
_YES_OR_NO = re.compile(
    r"(?:yes|yep|yeah|sure|no|nope|sim|nao|pode|pode ser|pode sim|isso|claro|do it|go ahead|confirmo?"
    r"|(?:\w+ )?(?:(?:book|record|save) (?:it|that)|(?:pode )?(?:registra|grava|lanca|salva)r?(?: ai| isso)?))"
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
