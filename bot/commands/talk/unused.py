"""The mentions of a message that a wording has yet to use."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise

from bot.commands.talk.heard import Heard
from planning.names import fold

_LEADING = re.compile(
    r"^(?:(?:on|for|from|by|until|till|due(?: on| by)?|before|antes d[eoa]|n[oa]|para|de|do|em|até|ate) )+",
    re.IGNORECASE,
)
_JUST_NOW = re.compile("now|agora|this morning|hoje cedo|hoje de manha")
_INSTEAD_OF = re.compile(
    r"(?:\b(?:rather than|instead of|em vez d[eoa]|ao inves d[eoa]|e nao)|, (?:not|nao)) (?:on )?$"
)
_IS_FINE = re.compile(r"(?:'s| is| esta| segue| continua)? (?:still )?(?:fine|ok|okay|normal|running|rodando|bem)\W*$")
_LISTED = re.compile(r",? (?:and|e|&) (?:[oa] |the )?|, ?")


class UnfitError(Exception):
    """The message lacks a mention that a wording needs."""


class Unused:
    """Hands out a message's mentions as words, each once."""

    def __init__(self, heard: Heard) -> None:
        self.heard, self.has = heard, heard.has
        text, has_several = heard.sentence.folded, len(heard.of("machine")) > 1
        self.left = [
            each
            for each in heard.mentions
            if not _INSTEAD_OF.search(text, 0, each.start)
            and not (each.kind == "machine" and has_several and _IS_FINE.match(text, each.end))
        ]

    def maybe(self, *kinds: str, after: str = "", lead: str = "", bare: bool = False) -> str:
        """The first mention of those kinds, if any, with `lead` before it. A `bare` date loses its preposition."""
        fitting = [each for kind in kinds for each in (self.heard.after(after, kind) if after else self.heard.of(kind))]
        mention = min((each for each in fitting if each in self.left), key=lambda each: each.start, default=None)
        if mention is None:
            return ""
        self.left.remove(mention)
        words = self.heard.written(mention)
        return f"{lead} {_LEADING.sub('', words) if bare else words}".strip()

    def one(self, *kinds: str, after: str = "", lead: str = "", bare: bool = False) -> str:
        if not (words := self.maybe(*kinds, after=after, lead=lead, bare=bare)):
            raise UnfitError
        return words

    def every(self, *kinds: str) -> str:
        """The first mention of those kinds, and those that are listed right after it."""
        own = [each for each in self.left if each.kind in kinds]
        found = [self.one(*kinds)]
        for before, each in pairwise(own):
            if not _LISTED.fullmatch(self.heard.sentence.folded, before.end, each.start):
                break
            found.append(self.one(*kinds))
        return " and ".join(found)

    @property
    def are_spent(self) -> bool:
        """Whether all are used, but for the "now" or "this morning" that only says when the news came."""
        return all(each.kind == "when" and _JUST_NOW.fullmatch(fold(each.text)) for each in self.left)

    def during(self) -> str:
        return f"{self.maybe('when')} {self.maybe('days', lead='for')}"

    def signed(self) -> str:
        """An amount with the sign that the words give it. After "to" it is a new value."""
        mention, amount = next((each for each in self.left if each.kind == "amount"), None), self.one("amount")
        before = self.heard.sentence.folded[: mention.start if mention else 0]
        rises, falls = self.has("up|more"), self.has("fall|less")
        if amount[0] in "+-":
            return amount
        if re.search(r"\b(?:to|at|para|a) (?:only |so |apenas )?$", before):
            return f"to {amount}"
        if rises and falls:
            raise UnfitError
        return "+" * rises + "-" * falls + amount

    def for_each_article(self, wording: Callable[[str], str]) -> str:
        """Word a change for each article, as in "610 t of JAR and 140 t of BEER", where each has one amount."""
        if len(self.heard.of("article")) != sum(each.kind == "amount" for each in self.left):
            raise UnfitError
        return "; ".join(wording(self.one("article")) for _ in self.heard.of("article"))

    def pass_over(self, *kinds: str) -> None:
        self.left = [each for each in self.left if each.kind not in kinds]

    def pass_over_now(self) -> None:
        self.left = [each for each in self.left if not _JUST_NOW.fullmatch(fold(each.text))]

    def run(self) -> str:
        """The words that pick a run: its article or machine, and a day of it."""
        article, machine = self.maybe("article"), self.maybe("machine", lead="on" * self.has("article"))
        if not (article or machine):
            raise UnfitError
        return f"{article} {machine}"
