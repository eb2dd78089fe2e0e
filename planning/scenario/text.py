"""Typed text, made comparable, and the readers that find words and names in it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

END = r"(?![^\W_]|[-_./][^\W_])"
"""A word ends here. `LN355` does not end inside `LN355-99`, so an unknown name is never read as a known one."""

JOINT = re.compile(r",? (?:and|e|&) |, ?")
"""What stands between the items of a list."""

_END = re.compile(END)
_AUTOCORRECTED = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-")
    | dict.fromkeys("“”„«»", '"')
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff", "")
    | {"…": "...", "→": "..", "\n": ";"}
)


@dataclass(frozen=True)
class Typed:
    """`plain` is `shown` without case or accents, letter for letter, so that a place in one is a place in both."""

    shown: str
    plain: str

    @classmethod
    def of(cls, text: str) -> Typed:
        shown = " ".join(unicodedata.normalize("NFC", text).translate(_AUTOCORRECTED).split())
        return cls(shown, "".join(unicodedata.normalize("NFKD", char.lower())[0] for char in shown))


Reader = Callable[[Typed, int], Iterable[tuple[int, Any]]]
"""Yields where each possible reading ends, and its value."""


@cache
def phrase(words: str) -> re.Pattern[str]:
    """A space in `words` also stands for `_` and `-`, as in `melt_cost`."""
    return re.compile(f"(?:{words.replace(' ', '[ _-]')}){END}")


def keywords(meanings: dict[Any, str]) -> Reader:
    """Reads any of the alternatives, giving its key."""
    patterns = [(phrase(each), meaning) for meaning, words in meanings.items() for each in _alternatives(words)]

    def read(typed: Typed, at: int) -> Iterator[tuple[int, Any]]:
        for pattern, meaning in patterns:
            if found := pattern.match(typed.plain, at):
                yield found.end(), meaning

    return read


def several(read_one: Reader) -> Reader:
    """Reads a list such as `A, B and C`, giving a tuple for each of its beginnings."""

    def read(typed: Typed, at: int) -> Iterator[tuple[int, tuple[Any, ...]]]:
        waiting: list[tuple[int, tuple[Any, ...]]] = [(at, ())]
        while waiting:
            start, before = waiting.pop()
            for end, value in read_one(typed, start):
                if value not in before:
                    yield end, (*before, value)
                    if joint := JOINT.match(typed.plain, end):
                        waiting.append((joint.end(), (*before, value)))

    return read


def _alternatives(words: str) -> list[str]:
    """Split at the bars outside brackets, so that a short alternative cannot hide a longer one."""
    found: list[str] = []
    for piece in words.split("|"):
        if found and found[-1].count("(") > found[-1].count(")"):
            found[-1] += f"|{piece}"
        else:
            found.append(piece)
    return found


def names(known: Iterable[str]) -> Reader:
    """Reads the longest of these names, bare or in quotes. Case and accents count only between twins."""
    spelled = [(name, Typed.of(name)) for name in known if name]

    def read(typed: Typed, at: int) -> Iterator[tuple[int, str]]:
        found = []
        for quote in ("", '"', "'"):
            if typed.plain.startswith(quote, at):
                for name, spelling in spelled:
                    end = at + len(spelling.plain) + 2 * len(quote)
                    whole = typed.plain.startswith(spelling.plain + quote, at + len(quote))
                    if whole and (quote or _END.match(typed.plain, end)):
                        found.append((end, typed.shown.startswith(spelling.shown, at + len(quote)), name))
        best = max(found)[:2] if found else None
        yield from ((end, name) for end, exact, name in found if (end, exact) == best)

    return read
