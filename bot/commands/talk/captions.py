"""The words that come with files. Most only present the files, but some ask for something."""

from __future__ import annotations

import re

from bot.commands.talk.heard import clauses_of
from bot.commands.talk.tidy import tidied

# Stricter than `is_question`, since a caption may begin with "have a look", "will send the rest" or "como combinado".
_ASKS = re.compile(
    r"(?:(?:and|e|so|then|now|entao|agora) )?(?:what(?! (?:you|i|we)\b)|whats|which|who|why|how"
    r"|(?:when|where)s?(?! (?:you|i|we)\b)|(?:is|are|was|were|does|did) (?!the (?:new|latest)\b)"
    r"(?=\w)|(?:do|can|could|will|would|should|have) (?:we|i)"
    r"|qual|quais|quant[ao]s?|onde|quem|cade|sera|(?:ate )?quando(?! (?:puder|der|voce)\b)"
    r"|(?:o|por) que(?! (?:voce|eu|pediu|faltava)\b)|como (?:esta|estao|estamos|fica|ficam)|da para|tem como)\b"
)
# "Can you load these?" and "pode atualizar?" are answered by storing the files.
_ASKS_TO_STORE = re.compile(
    r"^(?:(?:can|could|would|will) (?:you|u)|(?:voce )?(?:pode|poderia|consegue)|da para|tem como)?(?: please)? ?"
    r"(?:load|upload|import|store|save|read|use|add|take|update|check|(?:have a )?look"
    r"|(?:carreg|import|salv|guard|grav|atualiz|lanc|adicion|us|olh)(?:ar?|e)|subir|sobe|ler|conferir|confere)\b"
)
_LAST_CLAUSE = re.compile(
    r"(?:^|[,.;:!](?=\s)|\n|\s(?:and|then|e|depois)(?=\s))(?:\s*(?:and|then|now|e|depois|agora)\b)*"
)


def asks_a_question(text: str) -> bool:
    """Whether the words ask something that storing the files does not answer."""
    clauses = (clause for line in text[:1000].splitlines() for clause in clauses_of(tidied(line), ()))
    return any(
        len(clause.removesuffix(" ?").split()) > 1
        and (clause.endswith("?") or _ASKS.match(clause))
        and not _ASKS_TO_STORE.match(clause)
        for clause in clauses
    )


def last_clause(text: str) -> str:
    """Return the words' last clause without its courtesies: `solve` of "here is the stock, please solve"."""
    return tidied(_LAST_CLAUSE.split(tidied(text[-500:]).original.rstrip(" .!"))[-1]).original
