"""What a message holds: the names, dates and amounts that it mentions, and the cues in its other words."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

from bot.commands.talk import lexicon
from bot.commands.talk.tidy import tidied
from planning.problems import InputError
from planning.scenario.clause import PlanHorizon
from planning.scenario.writing import quoted
from planning.vocabulary.date_phrases import looking_back
from planning.vocabulary.dates import WrittenPeriod
from planning.vocabulary.text import Sentence

NAME_KINDS = ("article", "machine", "furnace", "family", "colour", "customer", "order")
_RECENT_DAYS = 27

_QUESTION = re.compile(
    r"^(?:(?:and|e|but|mas) )?(?:whats?|which|whens?|where|whos?|hows?|why|is|are|was|were|does|do(?! not)|did"
    r"|can|could|will|would|should|has|have|any"
    r"|qual|quais|quando|quant[ao]s?|como|onde|quem|cade|(?:o |em |por |ate )?que|sera"
    r"|ate quando|tem como|da para|consigo|posso)\b"
)
_SUPPOSING = re.compile(
    r"(?<!\bsabe )(?<!\bver )(?<!\bknow )(?<!\bsee )(?<!\bcheck )\b"
    r"(?:se (?:[oa]s? |eu |nos |tiver|houver|MACHINE|ARTICLE|FURNACE)|if (?!we can\b))"
)
_NO = re.compile(r"\bno (?:more )?(?:changeovers?|job changes?|mou?ld changes?|changes)\b|^no (?:more )?ARTICLE")
_DENIED = frozenset(("changeover", "publish", "solve", "undo", "run", "make"))
_THOUSANDS = re.compile(r"\d ?(?:k|mil\w*|thousand)\b|\d\d[.,]?\d{3}\b", re.IGNORECASE)
_BY = re.compile(r"(?:by|until|till|at[eé]) ", re.IGNORECASE)


@dataclass(frozen=True)
class Mention:
    """Words of a message that stand for a thing, a time or an amount.

    Attributes:
        kind: One of `NAME_KINDS`, `when`, `days`, `amount` or `plan`; or `unknown` if it only looks like a name.
        text: The words as they were typed.
        names: The names that it may mean or, if it is unknown, those that it resembles.
        period: The dates of a `when`.
        number: The length of `days`, or a plan's number.
        unit: An amount's unit.
        part: For `end of March` and the like, which part of the period it is.
    """

    kind: str
    start: int
    end: int
    text: str
    names: tuple[str, ...] = ()
    period: WrittenPeriod | None = None
    number: int = 0
    unit: tuple[str, ...] = ()
    part: str = ""


@dataclass(frozen=True)
class Heard:
    """A message, read against a plant.

    Attributes:
        sentence: Its tidied text.
        mentions: What it mentions, in order.
        clauses: Its folded words, with each mention's kind in capitals in the mention's place, cut at punctuation.
        horizon: What its dates are read against, in the language that it is written in.
    """

    sentence: Sentence
    mentions: tuple[Mention, ...]
    clauses: tuple[str, ...]
    horizon: PlanHorizon

    @cached_property
    def outline(self) -> str:
        return " ".join(self.clauses).replace(" ?", "")

    @property
    def respelt(self) -> Heard:
        """The same with the known word in the place of each that is a slip of one letter from it."""
        mended = (
            " ".join(lexicon.respelt(word) if word.islower() else word for word in e.split()) for e in self.clauses
        )
        return replace(self, clauses=tuple(mended))

    @property
    def question_alone(self) -> Heard:
        """Its last question, with the names and amounts of what leads up to that, but none of the other words."""
        asking = [place for place, each in enumerate(self.clauses) if each.endswith("?") or _QUESTION.match(each)]
        if not asking or len(self.clauses) == 1:
            return self
        clause, before = self.clauses[asking[-1]], " ".join(self.clauses[: asking[-1]]).split()
        first = sum(word.isupper() for word in before)
        own = self.mentions[first : first + sum(word.isupper() for word in clause.split())]
        kinds = {each.kind for each in own}
        others = [each for each in self.mentions if each.kind not in kinds]
        rest = " ".join(each.kind.upper() for each in others)
        return replace(self, mentions=(*own, *others), clauses=(clause.removesuffix(" ?"), rest))

    @cached_property
    def _signs(self) -> frozenset[str]:
        kinds = {each.kind for each in self.mentions}
        units = {f"in_{each.unit[0] if each.unit else 'nothing'}" for each in self.of("amount")}
        groups = {
            "goods": {"article", "family", "colour"},
            "place": {"machine", "furnace"},
            "name": set(NAME_KINDS),
            "quantity": {f"in_{unit}" for unit in ("t", "kg", "kt", "bottle", "pallet", "nothing")},
        }
        asked = {"question"} if "?" in self.sentence.folded or _QUESTION.match(self.outline) else set()
        found = kinds | units | asked | (lexicon.cues_in(self.outline) - {"not"})
        if _SUPPOSING.search(self.outline):
            found |= {"if"}
        # "M2 broke, not sure why" denies nothing that matters.
        telling = [each for each in self.clauses if not each.islower() or len(lexicon.cues_in(each) & _DENIED)]
        if any("not" in lexicon.cues_in(each) or _NO.search(each) for each in telling or self.clauses):
            found |= {"not"}
        return frozenset(found | {group for group, members in groups.items() if members & found})

    def has(self, condition: str, more: frozenset[str] = frozenset()) -> bool:
        """Whether it has all the signs that are named, as in `stock|cover article !amount`.

        A sign is a cue, the kind of a mention, `in_` with an amount's unit, or `question`. `goods`, `place`, `name` and
        `quantity` each stand for several. A bar means "or", and `!` "none of". The caller may know of `more` signs.
        """
        signs = self._signs | more
        return all(signs.isdisjoint(term.lstrip("!").split("|")) == term.startswith("!") for term in condition.split())

    def of(self, *kinds: str) -> list[Mention]:
        return [each for each in self.mentions if each.kind in kinds]

    def names(self, *kinds: str) -> list[str]:
        return list(dict.fromkeys(name for each in self.of(*kinds) for name in each.names))

    def after(self, cue: str, kind: str) -> list[Mention]:
        """The mentions of that kind that follow the cue."""
        if (at := lexicon.position_of(cue, self.outline)) is None:
            return []
        return self.of(kind)[self.outline[:at].split().count(kind.upper()) :]

    @property
    def strange_words(self) -> list[str]:
        """The words that mean nothing to the bot."""
        return [word for word in self.outline.split() if word.islower() and not lexicon.is_known(word)]

    @property
    def means_all(self) -> bool:
        """Whether words that fit several articles mean them all, as in "POTE demand +10%", and not one of them."""
        return self.has("demand !quantity|promise|reason") or (self.has("swap") and len(self.of("article")) == 1)

    def dates(self, when: Mention) -> tuple[date, date]:
        """Return the first and last day of a `when`. Raises `InputError` if there is no such day, or it is unclear."""
        horizon, period = self.horizon, when.period or WrittenPeriod(None, None)
        if self.has("past|changed !order_word") or when.text.lower().startswith(("since", "desde")):
            first = horizon.today - timedelta(days=_RECENT_DAYS)
            horizon, period = replace(horizon, first=first, last=horizon.today), looking_back(period)
        try:
            first, last = horizon.resolve(period)
        except InputError as error:
            if error.problems[0].code != "change_outside_horizon":
                raise
            first, last = replace(horizon, allows_later=period.last is None).resolve(period, anywhere=True)
        week, half = timedelta(days=6), first + timedelta(days=(last - first).days // 2 - ((last - first).days > 29))
        parts = {
            "first_day": (first, first),
            "last_day": (last, last),
            "middle": (half, half),
            "first_week": (first, first + week),
            "last_week": (last - week, last),
            "first_half": (first, half),
            "second_half": (half + timedelta(days=1), last),
            "rest": (min(max(first, horizon.today), last), last),
        }
        first, last = parts.get(when.part, (first, last))
        return (min(horizon.now, first), last) if when.part and _BY.match(when.text) else (first, last)

    def written(self, mention: Mention) -> str:
        """The mention as the commands read it. Of several names that it may mean, that has the first."""
        if mention.kind == "article" and self.means_all:
            return " and ".join(map(quoted, mention.names))
        if mention.kind in NAME_KINDS:
            return mention.text if mention.text == mention.names[0] else quoted(mention.names[0])
        if mention.kind == "amount" and not mention.unit and self.has("goods !stop"):
            # As in "300 mil de POTE 250" and "2 million LN355 bottles"
            unit = next((unit for unit in ("pallets", "bottles") if self.has(unit)), "")
            unit = unit or "bottles" * bool(_THOUSANDS.search(mention.text))
            return f"{mention.text} {unit}".strip()
        if mention.kind == "when" and (mention.part or (mention.period and not mention.period.text)):
            first, last = self.dates(mention)
            if _BY.match(mention.text):
                return f"until {last}"
            return f"{first}" if first == last else f"{first}..{last}"
        return mention.text

    def replacing(self, words: dict[Mention, str]) -> str:
        """The text with other words in the place of some mentions."""
        text = self.sentence.original
        for mention in sorted(words, key=lambda each: -each.start):
            is_quoted = text[mention.start - 1 : mention.start] == '"' == text[mention.end : mention.end + 1]
            new = words[mention].strip('"') if is_quoted else words[mention]
            text = text[: mention.start] + new + text[mention.end :]
        return text

    @property
    def spelt_out(self) -> str:
        """The text with each name in full."""
        return self.replacing({each: self.written(each) for each in self.mentions})


def is_question(text: str) -> bool:
    sentence = tidied(text[:500])
    return "?" in text + sentence.folded or bool(_QUESTION.match(outline_of(sentence)))


def outline_of(sentence: Sentence) -> str:
    """The words of a message that is read without a plant, as in `Heard.outline`."""
    return " ".join(clauses_of(sentence, ())).replace(" ?", "")


def clauses_of(sentence: Sentence, mentions: Sequence[Mention]) -> tuple[str, ...]:
    """A clause that is a question keeps its mark."""
    text = sentence.folded
    for each in reversed(mentions):
        text = f"{text[: each.start]} {each.kind.upper()} {text[each.end :]}"
    parts = re.split(r"[,.;:!]+| - |(?<=\?)", re.sub(r"(?<= )'s\b|'", "", text))
    clauses = (" ".join(re.findall(r"[^\W_]+|\?", part)) for part in parts)
    return tuple(each for each in clauses if each.strip("?"))
