"""Finding the figure of the data that a message names, such as the minimum run."""

from __future__ import annotations

import re
from functools import cache

from bot.commands.talk.heard import Heard
from planning.fields import ARTICLES, SETTINGS, Field, chat_fields
from planning.scenario.parts import alternatives

_TOO_PLAIN = re.compile(
    r"\w+|changeovers? a day|trocas de fabricacao|\w+ pull|extracao do forno|\w+ perdidas?|lost sales?"
)


@cache
def _keywords() -> list[tuple[re.Pattern[str], Field]]:
    fields = (field for table in (SETTINGS, ARTICLES) for field in chat_fields(table).values() if field.kind != "text")
    return [(re.compile(rf"\b(?:{each})\b"), field) for field in fields for each in alternatives(field.chat)]


def field_in(heard: Heard) -> Field | None:
    """Return the setting or the article's column that the message names by words which can mean nothing else."""
    if heard.has("weight article"):
        return ARTICLES.field("weight_g")
    found = ((words[0], field) for keyword, field in _keywords() for words in keyword.finditer(heard.outline))
    telling = [(len(words), field) for words, field in found if not _TOO_PLAIN.fullmatch(words)]
    return max(telling, key=lambda each: each[0])[1] if telling else None
