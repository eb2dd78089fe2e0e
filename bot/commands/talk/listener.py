"""Finding the names, dates and amounts that a message mentions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import chain

from bot.commands.talk import lexicon
from bot.commands.talk.heard import Heard, Mention, clauses_of
from bot.commands.talk.names import FoundName, NameIndex
from bot.commands.talk.tidy import tidied
from planning.lookahead import window_days
from planning.names import suggest
from planning.plant import Plant
from planning.scenario.clause import PlanHorizon
from planning.scenario.parts import finders_for
from planning.vocabulary.date_phrases import find_duration
from planning.vocabulary.dates import WrittenDate, WrittenPeriod
from planning.vocabulary.numbers import find_numbers
from planning.vocabulary.text import WORD_END, Sentence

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
    r"(?:(?:in |over |for )?the )?(?:next|coming|(?:n[oa]s )?proxim[oa]s) (?:(?:few )?(?:days|dias)\b)?"
)
_BARE_DAY = re.compile(r"(?P<word>by|until|till|on|ate) (?P<day>[0-3]?\d)(?=[^\w%]*$)")
_VERB_TER = re.compile(r"(?<!\bna )(?<!\bate )(?<!proxima )\bter\b(?!\.| ?-| a (?:qu|sex))")
_CODE = re.compile(rf"[a-z]{{2,}}[- ]?\d[\w-]*{WORD_END}|[a-z]\d[\w-]*{WORD_END}")


class Listener:
    """Reads messages about one plant on one day. `language` is taken for those that do not show their own."""

    def __init__(self, plant: Plant, today: date, language: str) -> None:
        self._plant, self._finders = plant, finders_for(plant)
        last = plant.dates[0] + timedelta(days=window_days(plant) - 1)
        self._horizon = PlanHorizon(plant.dates[0], last, today, language, firm_last=plant.dates[-1])
        self._names = {
            "article": [each.name for each in plant.articles],
            "machine": [each.name for each in plant.machines],
            "furnace": [each.name for each in plant.furnaces],
            "family": [each.family for each in plant.articles],
            "colour": [each.colour for each in plant.articles],
            "customer": sorted({row.customer for row in (*plant.overdue, *plant.demand)}),
        }

    def hear(self, text: str) -> Heard:
        sentence = tidied(text, chain.from_iterable(self._names.values()))
        index = self._index(sentence)
        mentions = tuple(self._with_numbers_placed(sentence, list(self._mentions(sentence, index)), index))
        clauses = clauses_of(sentence, mentions)
        language = lexicon.language_of(" ".join(clauses)) or self._horizon.language
        return Heard(sentence, mentions, clauses, replace(self._horizon, language=language))

    def _index(self, sentence: Sentence) -> NameIndex:
        rows = (*self._plant.overdue, *self._plant.demand)
        typed = {number.lstrip("0") for number in re.findall(r"\d+", sentence.folded)}
        # There may be 100,000 orders, of which only those whose digits were typed can be meant.
        orders = {row.order for row in rows if row.order} if typed else set()
        meant = sorted(name for name in orders if any(number in name for number in typed if number))
        return NameIndex({**self._names, "order": meant})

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
