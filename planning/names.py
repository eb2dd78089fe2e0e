"""Comparing names the way people type them: loosely, and with mistakes."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches


def fold(text: str) -> str:
    """Return the text in lower case, without accents or extra spaces, so that two spellings compare equal."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(char for char in letters if not unicodedata.combining(char)).split())


def bare_code(name: str) -> str:
    """Return a name without what ERPs put around a code: `[A1] Bottle` gives `A1`, and `000123` gives `123`."""
    code = bracketed[1] if (bracketed := re.match(r"\[(.+?)\]", name)) else name
    return digits[1] if (digits := re.fullmatch(r"0*(\d+)(?:\.0)?", code)) else code


def codes_in(name: str) -> tuple[str, ...]:
    """Return the bare codes that a name may stand for. The last is a guess if it reads like `A1 - Bottle`."""
    described = re.match(r"(.+?)(?: [-–] |: ).*[^\W\d_]{3}", name)
    return (bare_code(name), bare_code(described[1])) if described else (bare_code(name),)


def suggest(typed: str, names: Iterable[str], most: int = 3) -> tuple[str, ...]:
    """Return up to `most` of the names that resemble or contain what was typed, the closest first."""
    known = {fold(name): name for name in names}
    key = fold(typed)[:100]
    close = get_close_matches(key, known, n=most, cutoff=0.6)
    containing = [name for name in known if len(key) > 1 and key in name]
    containing += [name for name in known if key.startswith(f"{name} ")]
    return tuple(known[name] for name in dict.fromkeys(close + containing))[:most]
