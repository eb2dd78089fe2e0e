"""Finding the figure of the data that a message names, such as the minimum run."""

from __future__ import annotations

import re

from bot.commands.talk.heard import Heard
from planning.fields import ARTICLES, SETTINGS, Field, chat_fields

_TOO_PLAIN = re.compile(
    r"\w+|changeovers? a day|trocas de fabricacao|\w+ pull|extracao do forno|\w+ perdidas?|lost sales?"
)


def field_in(heard: Heard) -> Field | None:
    """Return the setting or the article's column that the message names by words which can mean nothing else."""
    if heard.has("weight article"):
        return ARTICLES.field("weight_g")
    found = [
        (len(words[0]), field)
        for table in (SETTINGS, ARTICLES)
        for field in chat_fields(table).values()
        for keyword in (field.chat, *re.split(r"\|(?![^(]*\))", field.chat))
        for words in re.finditer(rf"\b(?:{keyword})\b", heard.outline)
        if field.kind != "text" and not _TOO_PLAIN.fullmatch(words[0])
    ]
    return max(found, key=lambda each: each[0])[1] if found else None
