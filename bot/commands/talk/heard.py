"""What a message holds: the names, dates and amounts that it mentions, and the cues in its other words."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

from bot.commands.talk import lexicon
from bot.commands.talk.names import FoundName, NameIndex
from bot.commands.talk.tidy import tidied
from planning.lookahead import window_days
from planning.names import suggest
from planning.plant import Plant
from planning.problems import InputError
from planning.scenario.clause import PlanHorizon
from planning.scenario.parts import finders_for
from planning.scenario.writing import quoted
from planning.vocabulary.date_phrases import find_duration, looking_back
from planning.vocabulary.dates import WrittenDate, WrittenPeriod
from planning.vocabulary.numbers import find_numbers
from planning.vocabulary.periods import Horizon
from planning.vocabulary.text import WORD_END, Sentence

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
_PLAN = re.compile(
    r"(?:(?:plan|plano|what-?if|cenario) ?#?(\d{1,6}))(?![\d/])(?! ?(?:t|days?|dias?|weeks?|semanas?)\b)"
)
_PARTS = {
    "last_day": "end|close|fim|final|fechamento", "first_day": "start|beginning|inicio|comeco",
    "middle": "middle|meio|meados",
    "first_week": "first week|primeira semana", "last_week": "last week|final week|ultima semana",
    "first_half": "first half|primeira quinzena|primeira metade",
    "second_half": "second half|segunda quinzena|segunda metade", "rest": "rest|remainder|resto|restante",
}  # fmt: skip
_PART_OF = re.compile(
    r"(?:(?:by|until|ate|at|in|for|during|n[oa]) )?(?:the |[oa] )?"
    rf"(?:{'|'.join(f'(?P<{part}>{words})' for part, words in _PARTS.items())}) (?:of|d[eoa]) "
)
_PIECE_OF_A_NAME = re.compile(r"(?:\b(?P<word>the|[oa]|d[aeo]|n[ao]|para)) $")
_NEXT_DAYS = re.compile(
    r"(?:(?:in |over |for )?the )?(?:next|coming|(?:n[oa]s )?proxim[oa]s) (?:(?P<few>few )?(?:days|dias)\b)?"
)
_BARE_DAY = re.compile(r"(?P<word>by|until|till|on|ate) (?P<day>[0-3]?\d)(?=[^\w%]*$)")
_VERB_TER = re.compile(r"(?<!\bna )(?<!\bate )(?<!proxima )\bter\b(?!\.| ?-| a (?:qu|sex))")
_CODE = re.compile(rf"[a-z]{{2,}}[- ]?\d[\w-]*{WORD_END}|[a-z]\d[\w-]*{WORD_END}")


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
    horizon: Horizon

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


class Listener:
    """Reads messages about one plant on one day. `language` is taken for those that do not show their own."""

    def __init__(self, plant: Plant, today: date, language: str) -> None:
        self._plant, self._finders = plant, finders_for(plant)
        last = plant.dates[0] + timedelta(days=window_days(plant) - 1)
        self._horizon = PlanHorizon(plant.dates[0], last, today, language, firm_last=plant.dates[-1])

    def hear(self, text: str) -> Heard:
        sentence = tidied(text)
        index = self._index(sentence)
        mentions = tuple(self._with_numbers_placed(sentence, list(self._mentions(sentence, index)), index))
        clauses = _clauses_of(sentence, mentions)
        language = lexicon.language_of(" ".join(clauses)) or self._horizon.language
        return Heard(sentence, mentions, clauses, replace(self._horizon, language=language))

    def _index(self, sentence: Sentence) -> NameIndex:
        plant, rows = self._plant, (*self._plant.overdue, *self._plant.demand)
        typed = {number.lstrip("0") for number in re.findall(r"\d+", sentence.folded)}
        # There may be 100,000 orders, of which only those whose digits were typed can be meant.
        orders = {row.order for row in rows if row.order} if typed else set()
        return NameIndex(
            {
                "article": (each.name for each in plant.articles),
                "machine": (each.name for each in plant.machines),
                "furnace": (each.name for each in plant.furnaces),
                "family": (each.family for each in plant.articles),
                "colour": (each.colour for each in plant.articles),
                "customer": sorted({row.customer for row in rows}),
                "order": sorted(name for name in orders if any(number in name for number in typed if number)),
            }
        )

    def _mentions(self, sentence: Sentence, index: NameIndex) -> Iterator[Mention]:
        """A name of several pieces, or a whole one, comes first. Any other gives way to a date or an amount."""
        names = {each.start: each for each in index.find(sentence)}
        masked = _VERB_TER.sub("§§§", sentence.folded)
        for each in names.values():
            if each.is_whole or not sentence.folded[each.start : each.end].isalpha():
                masked = masked[: each.start] + "§" * (each.end - each.start) + masked[each.end :]
        rest, at = replace(sentence, folded=masked), 0
        for word in re.finditer(r"(?<![\w/.,])[-+]?\w|(?<=[^\d][.,])\w|(?<=\d,)[^\W\d]", sentence.folded):
            if (start := word.start()) < at:
                continue
            found = [*self._times(rest, start), *self._others(rest, start)]
            if name := names.get(start):
                found.append(self._named(sentence, name, rest))
            if mention := max(found, key=lambda each: each.end, default=None) or self._unknown(rest, start):
                at = mention.end
                yield replace(mention, text=sentence.original[start:at])

    def _with_numbers_placed(self, sentence: Sentence, mentions: list[Mention], index: NameIndex) -> Iterator[Mention]:
        """A bare number may be short for a name, as in "the 275" and "a 3", or count something else, as in "bay 4"."""
        kinds = {each.kind for each in mentions}
        for each in mentions:
            before = sentence.folded[: each.start]
            if each.kind != "amount" or not each.text.isdigit():
                yield each
                continue
            lead = _PIECE_OF_A_NAME.search(before)
            is_machine = lead and lead["word"] in ("a", "da", "na", "para") and len(each.text) == 1
            kind = "machine" if is_machine else "article"
            is_short = lead and kind not in kinds and (is_machine or len(each.text) > 2 or each.text[0] == "0")
            if names := index.with_number(kind, each.text) if is_short else ():
                yield replace(each, kind=kind, names=names)
                continue
            word = re.search(r"\b([a-z]{3,}) $", before)
            if not word or lexicon.is_known(word[1]) or any(other.end == each.start - 1 for other in mentions):
                yield each

    def _named(self, sentence: Sentence, name: FoundName, rest: Sentence) -> Mention:
        """`POTE 750` is no `POTE 500` beside an amount, but a name that the plant lacks, as "Bebidas Sul" may be."""
        number = re.compile(rf"[- ]\d+{WORD_END}").match(rest.folded, name.end)
        is_open = name.kind == "article" and not name.is_whole and not any(self._times(rest, name.end + 1))
        if number and is_open and all(end == number.end() for end, _ in find_numbers(rest, name.end + 1)):
            return Mention("unknown", name.start, number.end(), "", name.names)
        after = re.compile(r" ([a-z]{2,})\b").match(rest.folded, name.end)
        if name.kind == "customer" and not name.is_whole and after and not lexicon.is_known(after[1]):
            is_of_the_name = sentence.original[after.start(1)].isupper() or after.end() >= len(
                rest.folded.rstrip("?. ")
            )
            if is_of_the_name and not any(self._times(rest, after.start(1))):
                return Mention("unknown", name.start, after.end(), "", name.names)
        return Mention(name.kind, name.start, name.end, "", name.names)

    def _times(self, sentence: Sentence, at: int) -> Iterator[Mention]:
        text = sentence.folded
        part = _PART_OF.match(text, at)
        for end, periods in self._finders["period"](sentence, part.end()) if part else ():
            yield Mention("when", at, end, "", period=periods[0], part=(part and part.lastgroup) or "")
        for end, periods in self._finders["period"](sentence, at):
            if len(periods) == 1 or not periods[0].text.isalpha() or "," not in text[at:end]:
                yield (
                    Mention("when", at, end, "", period=periods[0]) if len(periods) == 1 else _listed(at, end, periods)
                )
        if coming := _NEXT_DAYS.match(text, at):
            lengths = [(end, each.days) for end, each in find_duration(sentence, coming.end())]
            for end, days in lengths or ([] if coming[0].endswith(" ") else [(coming.end(), 7)]):
                yield Mention(
                    "when", at, end, "", period=WrittenPeriod(WrittenDate(), WrittenDate(days_ahead=days - 1))
                )
        if bare := _BARE_DAY.match(text, at):
            day = WrittenDate(int(bare["day"]))
            yield Mention("when", at, bare.end(), "", period=WrittenPeriod(day if bare["word"] == "on" else None, day))
        for end, length in find_duration(sentence, at):
            yield Mention("days", at, end, "", number=length.days)

    def _others(self, sentence: Sentence, at: int) -> Iterator[Mention]:
        if (plan := _PLAN.match(sentence.folded, at)) and not any(self._times(sentence, plan.start(1))):
            yield Mention("plan", at, plan.end(), "", number=int(plan[1]))
        for end, colour in self._finders["colour"](sentence, at):
            yield Mention("colour", at, end, "", (colour,))
        if re.compile(r"(?:machine|maquina|line|linha|furnace|forno) \d").match(sentence.folded, at):
            furnaces = [each.name for each in self._plant.furnaces]
            for end, (name, *more) in self._finders["machine"](sentence, sentence.folded.index(" ", at) + 1):
                if not more:
                    yield Mention("furnace" if name in furnaces else "machine", at, end, "", (name,))
        for end, found in find_numbers(sentence, at + (sentence.folded[at] in "+-")):
            yield Mention("amount", at, end, "", unit=found.unit)

    def _unknown(self, sentence: Sentence, at: int) -> Mention | None:
        """Find a code that is shaped like one of the plant's names, such as `IS9`."""
        code = _CODE.match(sentence.folded, at)
        if not code or lexicon.is_known(code[0].split()[0]) or (" " in code[0] and not sentence.original[at].isupper()):
            return None
        known = [each.name for group in (self._plant.articles, self._plant.machines) for each in group]
        near = suggest(code[0], [*known, *(each.name for each in self._plant.furnaces)])
        letters = re.split(r"[-\d ]", code[0])[0]
        near = near or tuple(name for name in known if re.fullmatch(rf"{letters}\d+", name.lower()))[:3]
        return Mention("unknown", at, code.end(), "", near) if near else None


def _listed(start: int, end: int, periods: Sequence[WrittenPeriod]) -> Mention:
    """A list of days, which a question takes from its first to its last."""
    return Mention("when", start, end, "", period=WrittenPeriod(periods[0].first, periods[-1].last, text="list"))


def is_question(text: str) -> bool:
    sentence = tidied(text[:500])
    return "?" in text + sentence.folded or bool(_QUESTION.match(outline_of(sentence)))


def outline_of(sentence: Sentence) -> str:
    """The words of a message that is read without a plant, as in `Heard.outline`."""
    return " ".join(_clauses_of(sentence, ())).replace(" ?", "")


def _clauses_of(sentence: Sentence, mentions: Sequence[Mention]) -> tuple[str, ...]:
    """A clause that is a question keeps its mark."""
    text = sentence.folded
    for each in reversed(mentions):
        text = f"{text[: each.start]} {each.kind.upper()} {text[each.end :]}"
    parts = re.split(r"[,.;:!]+| - |(?<=\?)", re.sub(r"(?<= )'s\b|'", "", text))
    clauses = (" ".join(re.findall(r"[^\W_]+|\?", part)) for part in parts)
    return tuple(each for each in clauses if each.strip("?"))
