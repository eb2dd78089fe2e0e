"""Comparing names the way people type them: loosely, and with mistakes."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches


def fold(text: str) -> str:
    """Return the text in lower case, without accents or extra spaces, so that two spellings compare equal."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(char for char in letters if not unicodedata.combining(char)).split())


def suggest(typed: str, names: Iterable[str], most: int = 3) -> tuple[str, ...]:
    """Return up to `most` of the names that resemble or contain what was typed, the closest first."""
    known = {fold(name): name for name in names}
    key = fold(typed)[:100]
    close = get_close_matches(key, known, n=most, cutoff=0.6)
    containing = [name for name in known if len(key) > 1 and key in name]
    return tuple(known[name] for name in dict.fromkeys(close + containing))[:most]
