"""A sentence as it was typed, prepared so that patterns can be matched against it."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

WORD_END = r"(?![^\W_]|[-_./][^\W_])"
"""Matches where a word ends. `LN355` does not end inside `LN355-99`, so an unknown name never matches a known one."""

_WORD_END = re.compile(WORD_END)
_UNDO_AUTOCORRECT = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-")
    | dict.fromkeys("“”„«»", '"')
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff", "")
    | {"…": "...", "→": "..", "\n": ";"}
)


@dataclass(frozen=True)
class Sentence:
    """Typed text in two spellings of equal length, so that a position means the same in both.

    Attributes:
        original: The text with plain dashes, quotes and spaces. Replies quote this spelling.
        folded: The same without case or accents. Patterns are matched against this spelling.
    """

    original: str
    folded: str

    @classmethod
    def of(cls, text: str) -> Sentence:
        original = " ".join(unicodedata.normalize("NFC", text).translate(_UNDO_AUTOCORRECT).split())
        return cls(original, "".join(unicodedata.normalize("NFKD", char.lower())[0] for char in original))

    def word_ends_at(self, position: int) -> bool:
        return _WORD_END.match(self.folded, position) is not None
